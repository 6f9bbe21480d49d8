//! QMK's run-length encoding.
//!
//! A marker of 1 to 127 repeats the next byte that often. One of 128 to 255 is followed by `marker - 127` literal
//! bytes. After a final literal of the full 128 bytes, QMK's converter writes a lone `0x7F`, the marker of an empty
//! literal.

use super::{Fault, damaged};

const SHORT_REPEAT: usize = 32;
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

/// A `likely` size, which is no more than `most`, saves measuring the stream if it is large enough.
pub(super) fn decode(stored: &[u8], likely: Option<usize>, most: usize) -> Result<Vec<u8>, Fault> {
    let size = likely.map_or_else(|| measure(stored), Ok)?;
    if size > most {
        return Err(Fault::TooLarge);
    }
    let (mut out, mut length) = (vec![0; size + LONGEST_LITERAL], 0);
    walk(stored, |bytes, times| {
        if let Some(room) = out.get_mut(length..).and_then(<[u8]>::first_chunk_mut::<LONGEST_LITERAL>) {
            // A fixed length is filled with a few stores and no call. The next run overwrites the excess.
            match *bytes {
                [byte] if times <= SHORT_REPEAT => room[..SHORT_REPEAT].fill(byte),
                [byte] => room.fill(byte),
                _ => room[..bytes.len()].copy_from_slice(bytes),
            }
        }
        length += bytes.len() * times;
    })?;
    if length > size {
        return if length > most { Err(Fault::TooLarge) } else { decode(stored, Some(length), most) };
    }
    out.truncate(length);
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

/// The shortest stream for `bytes`. The converter's is often longer, because it ends a literal at every pair.
pub(super) fn encode_shortest(bytes: &[u8]) -> Vec<u8> {
    // Going backwards, `markers[at]` is the first marker of the shortest stream for `bytes[at..]`. A repeat looks no
    // further ahead than its longest length, so the streams' lengths fit in a ring.
    let (mut markers, mut lengths) = (vec![0; bytes.len()], [0usize; 256]);
    let (mut run, mut literal, mut literal_total) = (0, LONGEST_LITERAL, 0);
    let mut following = None;
    for (at, &byte) in bytes.iter().enumerate().rev() {
        run = if following == Some(byte) { LONGEST_REPEAT.min(run + 1) } else { 1 };
        following = Some(byte);
        // Of the streams that begin with a literal, the shortest whose literal has the most room left to grow.
        let fresh = 2 + lengths[(at + 1) % 256];
        let grows = literal < LONGEST_LITERAL && literal_total + 1 < fresh;
        (literal, literal_total) = if grows { (literal + 1, literal_total + 1) } else { (1, fresh) };
        let repeat_total = 2 + lengths[(at + run) % 256];
        (markers[at], lengths[at % 256]) =
            if repeat_total < literal_total { (run as u8, repeat_total) } else { (literal as u8 + 127, literal_total) };
    }
    let (mut out, mut at) = (Vec::with_capacity(lengths[0]), 0);
    while let Some(&marker) = markers.get(at) {
        let (stored, decoded) = if marker > 127 { (marker - 127, marker - 127) } else { (1, marker) };
        out.push(marker);
        out.extend_from_slice(&bytes[at..][..stored.into()]);
        at += usize::from(decoded);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least length of any stream, by trying every packet at every position.
    fn least_length(bytes: &[u8]) -> usize {
        let mut least = vec![0; bytes.len() + 1];
        for at in (0..bytes.len()).rev() {
            let run = bytes[at..].iter().take(LONGEST_REPEAT).take_while(|&&byte| byte == bytes[at]).count();
            let literals = (1..=LONGEST_LITERAL.min(bytes.len() - at)).map(|length| 1 + length + least[at + length]);
            least[at] = literals.chain((1..=run).map(|length| 2 + least[at + length])).min().unwrap();
        }
        least[0]
    }

    #[test]
    fn a_pair_does_not_end_a_literal_when_that_costs_more() {
        assert_eq!(encode(&[1, 2, 2, 3]), [128, 1, 2, 2, 128, 3]);
        assert_eq!(encode_shortest(&[1, 2, 2, 3]), [131, 1, 2, 2, 3]);
    }

    #[test]
    fn a_wrong_likely_size_changes_nothing() {
        let bytes: Vec<u8> = [7; 300].into_iter().chain(0..=255).chain([9; 2]).collect();
        for likely in [0, 1, 301, bytes.len() - 1, bytes.len(), 1000] {
            assert!(decode(&encode(&bytes), Some(likely), 1000).is_ok_and(|decoded| decoded == bytes), "{likely}");
        }
        assert!(matches!(decode(&encode(&bytes), Some(1), bytes.len() - 1), Err(Fault::TooLarge)));
    }

    #[test]
    fn no_stream_is_shorter_than_the_shortest() {
        let mut seed = 1u32;
        for change_in in [1, 2, 3, 5, 100, 400] {
            for length in [0, 1, 127, 128, 129, 256, 700] {
                let mut value = 0u8;
                let mut next = || {
                    seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                    value = value.wrapping_add((seed >> 16).is_multiple_of(change_in).into());
                    value
                };
                let bytes: Vec<u8> = (0..length).map(|_| next()).collect();
                let stream = encode_shortest(&bytes);
                assert_eq!(stream.len(), least_length(&bytes), "{bytes:?}");
                assert!(decode(&stream, None, length).is_ok_and(|decoded| decoded == bytes), "{bytes:?}");
            }
        }
    }
}
