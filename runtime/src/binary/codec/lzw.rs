//! The LZW of GIF and of TIFF.

use weezl::decode::Decoder;
use weezl::encode::Encoder;
use weezl::{BitOrder, LzwStatus};

use super::{Codec, Fault, damaged};
use crate::{Error, Result};

/// The bits of a value in GIF's kind, or nothing for TIFF's.
fn bits(codec: Codec) -> Result<Option<u8>, &'static str> {
    match codec {
        Codec::Lzw(bits @ 2..=11) => Ok(Some(bits)),
        Codec::Lzw(_) => Err("its values must have 2 to 11 bits"),
        _ => Ok(None),
    }
}

pub(super) fn encode(codec: Codec, bytes: &[u8]) -> Result<Vec<u8>> {
    let refusal = |why| Error::unwritable(format!("the lzw codec cannot encode this: {why}"));
    let mut encoder = match bits(codec).map_err(refusal)? {
        Some(bits) => Encoder::new(BitOrder::Lsb, bits),
        None => Encoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    encoder.encode(bytes).map_err(|_| refusal("a byte has too many bits"))
}

fn decoder(codec: Codec) -> Result<Decoder, Fault> {
    Ok(match bits(codec).or_else(damaged)? {
        Some(bits) => Decoder::new(BitOrder::Lsb, bits),
        None => Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    })
}

/// The decoded bytes, and how many of `stream` they took up. Real files often lack the code that ends them.
pub(super) fn decode(codec: Codec, stream: &[u8], most: usize) -> Result<(Vec<u8>, usize), Fault> {
    let mut decoder = decoder(codec)?;
    let (mut bytes, mut used, mut buffer) = (Vec::new(), 0, [0; 4096]);
    loop {
        let step = decoder.decode_bytes(&stream[used..], &mut buffer);
        used += step.consumed_in;
        bytes.extend(&buffer[..step.consumed_out]);
        match step.status {
            _ if bytes.len() > most => return Err(Fault::TooLarge),
            Ok(LzwStatus::Ok) => {}
            Ok(LzwStatus::Done | LzwStatus::NoProgress) => return Ok((bytes, used)),
            Err(_) => return damaged("a code is not in the table"),
        }
    }
}

/// The size of the stream at the front of `stored`. The decoder reads ahead, so its last bytes are given one at a time.
pub(super) fn stream_size(codec: Codec, stored: &[u8], most: usize) -> Result<usize, Fault> {
    /// More than the decoder reads ahead.
    const AHEAD: usize = 16;
    let near = decode(codec, stored, most)?.1.saturating_sub(AHEAD);
    let mut decoder = decoder(codec)?;
    let (mut used, mut given, mut buffer) = (0, near, [0; 4096]);
    while given <= stored.len() {
        let step = decoder.decode_bytes(&stored[used..given], &mut buffer);
        used += step.consumed_in;
        match step.status {
            Ok(LzwStatus::Ok) => {}
            Ok(LzwStatus::NoProgress) => given += 1,
            Ok(LzwStatus::Done) | Err(_) => return Ok(given),
        }
    }
    damaged("the stream is cut short")
}
