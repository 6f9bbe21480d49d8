//! Deflate in its two zlib wrappings.

use std::io::Write;

use flate2::write::ZlibEncoder;

use super::{Codec, Fault, damaged, deflate};
use crate::Result;

pub(super) fn encode(codec: Codec, bytes: &[u8], best: bool) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), deflate::level(best));
    encoder.write_all(bytes)?;
    let mut stored = encoder.finish()?;
    if codec == Codec::ZlibNoAdler {
        stored.truncate(stored.len() - 4);
        // A reader that skips the header may still compare it, and this is the usual one.
        stored[1] = 0x9C;
    }
    Ok(stored)
}

pub(super) fn decode(
    codec: Codec,
    stored: &[u8],
    likely: Option<usize>,
    most: usize,
) -> Result<(Vec<u8>, usize), Fault> {
    let stream = after_header(stored)?;
    let (bytes, used) = deflate::decode(stream, likely, most)?;
    match stream[used..].first_chunk() {
        Some(adler) if u32::from_be_bytes(*adler) == simd_adler32::adler32(&&bytes[..]) => Ok((bytes, 2 + used + 4)),
        Some(_) => damaged("the Adler-32 is wrong"),
        None if codec == Codec::ZlibNoAdler => Ok((bytes, 2 + used)),
        None => damaged("the Adler-32 is missing"),
    }
}

/// What follows a sound zlib header.
pub(super) fn after_header(stored: &[u8]) -> Result<&[u8], Fault> {
    let Some((&[method, flags], stream)) = stored.split_first_chunk() else {
        return damaged("the header is cut short");
    };
    if method & 0x8F != 0x08 || flags & 0x20 != 0 || !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        return damaged(format!("{method:02X} {flags:02X} is not a zlib header"));
    }
    Ok(stream)
}
