//! QMK's run-length encoding.
//!
//! A marker of 1 to 127 repeats the next byte that often. One of 128 to 255 is followed by `marker - 127` literal
//! bytes. After a final literal of the full 128 bytes, QMK's converter writes a lone `0x7F`, the marker of an empty
//! literal.

use super::{Fault, damaged};

const LONGEST_REPEAT: usize = 127;
const LONGEST_LITERAL: usize = 128;
const STRAY_MARKER: u8 = 0x7F;

/// Passes each run to `visit` as some bytes and how often they occur.
#[inline]
fn walk(stored: &[u8], mut visit: impl FnMut(&[u8], usize)) -> Result<(), Fault> {
    let mut rest = stored;
    while let Some((&marker, after)) = rest.split_first() {
        let (length, times) = match marker {
            0 => return damaged(format!("the marker at byte {} is 0", stored.len() - rest.len())),
            STRAY_MARKER if after.is_empty() => break,
            1..=127 => (1, marker.into()),
            _ => (usize::from(marker) - 127, 1),
        };
        let Some((bytes, after)) = after.split_at_checked(length) else {
            return damaged("the last run is cut short");
        };
        visit(bytes, times);
        rest = after;
    }
    Ok(())
}

pub(super) fn measure(stored: &[u8]) -> Result<usize, Fault> {
    let mut size = 0;
    walk(stored, |bytes, times| size += bytes.len() * times)?;
    Ok(size)
}

pub(super) fn decode(stored: &[u8], most: usize) -> Result<Vec<u8>, Fault> {
    let size = measure(stored)?;
    if size > most {
        return Err(Fault::TooLarge);
    }
    let mut out = Vec::with_capacity(size);
    walk(stored, |bytes, times| match bytes {
        &[byte] => out.resize(out.len() + times, byte),
        _ => out.extend_from_slice(bytes),
    })?;
    Ok(out)
}

/// Makes the same choices as QMK's converter, so the same bytes give the same stream.
pub(super) fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len() / 2);
    let mut rest = bytes;
    while let Some(&first) = rest.first() {
        let mut length = rest.iter().take(LONGEST_REPEAT).take_while(|&&byte| byte == first).count();
        if length > 1 {
            out.extend([length as u8, first]);
        } else {
            // A pair that begins on the literal's last byte is not seen, and so is split.
            let window = &rest[..rest.len().min(LONGEST_LITERAL)];
            length = window.windows(2).position(|pair| pair[0] == pair[1]).unwrap_or(window.len());
            out.push(length as u8 + 127);
            out.extend_from_slice(&rest[..length]);
            if length == LONGEST_LITERAL && rest.len() == length {
                out.push(STRAY_MARKER);
            }
        }
        rest = &rest[length..];
    }
    out
}
