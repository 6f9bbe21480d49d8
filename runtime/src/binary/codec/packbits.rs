//! PackBits: a marker of 0 to 127 is followed by one more literal byte than that, and one of 129 to 255 repeats the
//! next byte `257 - marker` times.

use super::{Fault, damaged};

const LONGEST: usize = 128;

/// The size of the run at the front of `stored`, and how many bytes it stands for.
pub(super) fn run(stored: &[u8]) -> Option<(usize, usize)> {
    Some(match usize::from(*stored.first()?) {
        marker @ ..128 => (marker + 2, marker + 1),
        128 => (1, 0),
        marker => (2, 257 - marker),
    })
}

pub(super) fn decode(mut stored: &[u8], most: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    while let Some((size, count)) = run(stored) {
        let Some([_, data @ ..]) = stored.split_off(..size) else { return damaged("the last run is cut short") };
        if bytes.len() + count > most {
            return Err(Fault::TooLarge);
        }
        bytes.extend(data.iter().cycle().take(count));
    }
    Ok(bytes)
}

pub(super) fn encode(mut bytes: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    while let Some(&first) = bytes.first() {
        let window = &bytes[..bytes.len().min(LONGEST)];
        let mut length = window.iter().take_while(|byte| **byte == first).count();
        if length > 1 {
            stored.extend([(257 - length) as u8, first]);
        } else {
            length = window.windows(3).position(|three| three == [three[0]; 3]).unwrap_or(window.len());
            stored.push(length as u8 - 1);
            stored.extend(&window[..length]);
        }
        bytes = &bytes[length..];
    }
    stored
}
