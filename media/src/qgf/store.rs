//! Storing frames in few bytes.

use std::collections::HashMap;

use formwork_formats::qgf::{Compression, Frame};
use formwork_runtime::{Bytes, Codec, Packed, Result, Shared};

use crate::blocks;

/// A frame's `packed` pixels as they are or, if `rle` allows and that is shorter, compressed.
pub(super) fn shortest(packed: Bytes, rle: bool) -> Result<(Compression, Packed)> {
    let size = packed.len() as u64;
    let compressed = rle.then(|| Codec::QmkRle.encode_best(&packed)).transpose()?;
    Ok(match compressed.filter(|compressed| compressed.len() < packed.len()) {
        Some(compressed) => (Compression::Rle, blocks::stored(Codec::QmkRle, compressed.into(), size)),
        None => (Compression::None, blocks::stored(Codec::None, packed, size)),
    })
}

/// The frames stored so far, so that an equal one can refer to them. They are filed by their stored pixels.
#[derive(Default)]
pub(super) struct Store(HashMap<Bytes, Vec<Shared<Frame>>>);

impl Store {
    /// Frames that differ only in delay or palette are compared one by one, so only this many are remembered.
    const MOST_ALIKE: usize = 64;

    fn find(&self, frame: &Frame) -> Option<&Shared<Frame>> {
        self.0.get(frame.pixels.stored()?.1)?.iter().find(|stored| ***stored == *frame)
    }

    pub fn has(&self, frame: &Frame) -> bool {
        self.find(frame).is_some()
    }

    /// The entry for `frame` in an offset table.
    pub fn share(&mut self, frame: Frame) -> Shared<Frame> {
        if let Some(stored) = self.find(&frame) {
            return stored.clone();
        }
        let frame = Shared::new(frame);
        let alike = frame.pixels.stored().map(|(_, pixels)| self.0.entry(pixels.clone()).or_default());
        if let Some(alike) = alike.filter(|alike| alike.len() < Self::MOST_ALIKE) {
            alike.push(frame.clone());
        }
        frame
    }
}
