//! Tidying a GIF's blocks, since viewers accept more than the decoder does.

use std::borrow::Cow;

const EXTENSION: u8 = b'!';
const IMAGE: u8 = b',';
const TRAILER: u8 = b';';

/// The bytes of the signature and the screen's descriptor, and those of an image's descriptor.
const HEADER: usize = 13;
const DESCRIPTOR: usize = 10;

/// The GIF without stray bytes between its blocks, and with the trailer that some programs leave out. One that ends
/// inside a block stays cut there.
pub(super) fn tidied(bytes: &[u8]) -> Cow<'_, [u8]> {
    let Some(&flags) = bytes.get(HEADER - 3) else { return bytes.into() };
    // What lies before `start` has been copied to `tidy`, or dropped.
    let (mut tidy, mut start, mut at) = (Vec::new(), 0, HEADER + palette_length(flags));
    loop {
        match bytes.get(at) {
            Some(&EXTENSION) => at = after_data(bytes, at + 2),
            Some(&IMAGE) => {
                let palette = bytes.get(at + DESCRIPTOR - 1).copied().map_or(0, palette_length);
                // One byte, the size of the codes, comes between the palette and the data.
                at = after_data(bytes, at + DESCRIPTOR + palette + 1);
            }
            Some(&TRAILER) => break,
            Some(_) => {
                tidy.extend_from_slice(&bytes[start..at]);
                at += 1;
                start = at;
            }
            None if at == bytes.len() => return [&tidy, &bytes[start..], &[TRAILER]].concat().into(),
            None => break,
        }
    }
    if start == 0 { bytes.into() } else { [&tidy, &bytes[start..]].concat().into() }
}

fn palette_length(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) }
}

/// Where the chain of pieces that begins `at` ends, which is past the end of a cut file.
fn after_data(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&length @ 1..) = bytes.get(at) {
        at += 1 + usize::from(length);
    }
    at + 1
}
