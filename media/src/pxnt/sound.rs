//! A page's PCM sound as a WAV file.

use formwork_formats::pxnt::AudioFormat;
use formwork_runtime::{Bytes, Error, Result};

use super::tail::Sound;
use crate::extract::extension_of;
use crate::loss::count;

/// The bytes before the samples.
const HEADER: u32 = 44;

/// Samples that can be played. They are taken to be as in a WAV: little-endian, the channels in turn, and signed above
/// 8 bits.
pub(super) struct Pcm<'a> {
    sound: Sound<'a>,
    bit_depth: u16,
    /// The bytes of one sample of every channel.
    block: u16,
    bytes_a_second: u32,
}

impl<'a> Pcm<'a> {
    /// `None` unless the sound is bare samples, and an error if its settings say nothing that can be played.
    pub fn of(sound: Sound<'a>) -> Option<Result<Self>> {
        (sound.format == AudioFormat::Pcm && extension_of(sound.data) != "wav").then(|| {
            // The inline layout has no bit depth. 16 is the usual one, if it gives whole samples.
            let is_even = sound.data.len().is_multiple_of(2 * usize::from(sound.channels));
            let bit_depth = sound.bit_depth.unwrap_or(if is_even { 16 } else { 8 });
            let block = sound.channels.checked_mul(bit_depth / 8).filter(|_| matches!(bit_depth, 8 | 16 | 24 | 32));
            let rate = block.and_then(|block| sound.sample_rate.checked_mul(block.into())).filter(|&rate| rate > 0);
            let (block, bytes_a_second) = block.zip(rate).ok_or_else(|| {
                let (channels, rate) = (count(sound.channels.into(), "channel"), sound.sample_rate);
                Error::invalid(format!("PCM with {channels} of {bit_depth} bits at {rate} Hz cannot be played"))
            })?;
            Ok(Self { sound, bit_depth, block, bytes_a_second })
        })
    }

    pub fn seconds(&self) -> f64 {
        self.sound.data.len() as f64 / f64::from(self.bytes_a_second)
    }

    /// The bytes at the end that make no whole sample.
    pub fn spare_bytes(&self) -> usize {
        self.sound.data.len() % usize::from(self.block)
    }

    pub fn to_wav(&self) -> Bytes {
        let samples = &self.sound.data[..self.sound.data.len() - self.spare_bytes()];
        // They come from a page, which is under 4 GiB with more around them than this header.
        let (length, padding) = (samples.len() as u32, samples.len() % 2);
        let parts: [&[u8]; 13] = [
            b"RIFF",
            &(length + padding as u32 + HEADER - 8).to_le_bytes(),
            b"WAVEfmt \x10\0\0\0",
            &1u16.to_le_bytes(),
            &self.sound.channels.to_le_bytes(),
            &self.sound.sample_rate.to_le_bytes(),
            &self.bytes_a_second.to_le_bytes(),
            &self.block.to_le_bytes(),
            &self.bit_depth.to_le_bytes(),
            b"data",
            &length.to_le_bytes(),
            samples,
            &[0][..padding],
        ];
        parts.concat().into()
    }
}
