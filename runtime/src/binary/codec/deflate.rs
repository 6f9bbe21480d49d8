//! Deflate, bare and in its two zlib wrappings.

use std::cell::RefCell;
use std::io::Write;

use flate2::write::{DeflateEncoder, ZlibEncoder};
use flate2::{Compression, Decompress, FlushDecompress, Status};

use super::{Codec, Fault, damaged};
use crate::Result;
use crate::binary::Checksum;

thread_local! {
    /// Setting up an inflater costs more than a small block takes to decode.
    static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
}

pub(super) fn encode(codec: Codec, bytes: &[u8], level: Compression) -> Result<Vec<u8>> {
    if codec == Codec::Deflate {
        let mut encoder = DeflateEncoder::new(Vec::new(), level);
        encoder.write_all(bytes)?;
        return Ok(encoder.finish()?);
    }
    let mut encoder = ZlibEncoder::new(Vec::new(), level);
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
    if codec == Codec::Deflate {
        return inflate(stored, likely, most);
    }
    let stream = after_header(stored)?;
    let (bytes, used) = inflate(stream, likely, most)?;
    match stream[used..].first_chunk() {
        Some(adler) if u32::from_be_bytes(*adler) == Checksum::Adler32.of(&bytes) => Ok((bytes, 2 + used + 4)),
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

fn inflate(stream: &[u8], likely: Option<usize>, most: usize) -> Result<(Vec<u8>, usize), Fault> {
    /// The inflater's fast loop runs only while it has room for the longest match.
    const SLACK: usize = 320;
    let mut bytes = Vec::with_capacity(likely.unwrap_or(stream.len().saturating_mul(4).min(most)) + SLACK);
    INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        loop {
            let before = (inflater.total_in() as usize, bytes.len());
            let status = inflater.decompress_vec(&stream[before.0..], &mut bytes, FlushDecompress::Finish);
            let used = inflater.total_in() as usize;
            match status {
                _ if bytes.len() > most => return Err(Fault::TooLarge),
                Ok(Status::StreamEnd) => return Ok((bytes, used)),
                Ok(_) if bytes.len() == bytes.capacity() => {
                    bytes.reserve_exact(bytes.len().min(most + 1 - bytes.len()))
                }
                Ok(_) if before == (used, bytes.len()) => return damaged("the stream is cut short"),
                Ok(_) => {}
                Err(error) => return damaged(error.message().unwrap_or("the stream is damaged")),
            }
        }
    })
}
