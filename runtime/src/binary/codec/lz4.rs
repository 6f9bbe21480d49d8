//! LZ4 blocks.

use lz4_flex::block::{DecompressError, decompress_into};

use super::{Fault, damaged};

pub(super) fn decode(stored: &[u8], size: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = vec![0; size];
    match decompress_into(stored, &mut bytes) {
        Ok(length) => bytes.truncate(length),
        Err(DecompressError::OutputTooSmall { .. }) => return Err(Fault::TooLarge),
        Err(error) => return damaged(error.to_string()),
    }
    Ok(bytes)
}
