//! Bare deflate streams.

use std::cell::RefCell;
use std::io::Write;

use flate2::write::DeflateEncoder;
use flate2::{Compression, Decompress, FlushDecompress, Status};

use super::{Fault, damaged};
use crate::Result;

thread_local! {
    /// Setting up an inflater costs more than a small block takes to decode.
    static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
}

pub(super) fn level(best: bool) -> Compression {
    if best { Compression::best() } else { Compression::default() }
}

pub(super) fn encode(bytes: &[u8], best: bool) -> Result<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(Vec::new(), level(best));
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// The decoded bytes, and how many of `stream` they took up.
pub(super) fn decode(stream: &[u8], likely: Option<usize>, most: usize) -> Result<(Vec<u8>, usize), Fault> {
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
