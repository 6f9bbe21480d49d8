//! Decodes a block while it is still arriving.

use super::Event;
use super::tap::{Arrival, Cut, Tap};
use crate::binary::read::byte_count;
use crate::binary::{Codec, Input, Length};
use crate::{Decode, Error, Options, Result};

/// A block whose beginning has arrived.
#[cfg_attr(not(feature = "zlib"), allow(dead_code))]
pub(super) struct Block {
    /// Where it is among the bytes that are held.
    pub start: usize,
    stored: usize,
    codec: Codec,
    /// The size that it must decode to.
    size: Option<u64>,
}

#[cfg_attr(not(feature = "zlib"), allow(dead_code))]
pub(super) struct Pour {
    block: Block,
    /// The error that the block's being cut short gave, which has its place.
    place: Error,
    path: String,
    /// How many stored bytes have been decoded, and what they came to.
    used: usize,
    made: u64,
    most: u64,
    #[cfg(feature = "zlib")]
    inflater: Option<(flate2::Decompress, Vec<u8>, bool)>,
}

impl Pour {
    pub fn new(block: Block, error: &Error, options: &Options) -> Self {
        Self {
            most: block.size.unwrap_or(options.limits.max_total),
            #[cfg(feature = "zlib")]
            inflater: (block.codec == Codec::Zlib)
                .then(|| (flate2::Decompress::new(true), vec![0; super::CHUNK], false)),
            block,
            place: error.clone(),
            path: error.path(),
            used: 0,
            made: 0,
        }
    }

    /// Hands over what has arrived, and says whether that is all. The last bytes stay held, for they may be the footer.
    pub fn go_on<F: 'static>(
        &mut self,
        held: &mut Vec<u8>,
        tap: &mut Tap,
        keeps: bool,
        visit: &mut impl FnMut(Event<'_>, &mut F),
    ) -> Result<bool> {
        let Block { start, stored, .. } = self.block;
        if !keeps && self.used == 0 && tap.cuts.last().is_none_or(|cut| cut.start != start || cut.items > 0) {
            tap.cuts.push(Cut { start, ..Cut::default() });
        }
        let dropped = tap.cuts.last().filter(|_| !keeps).map_or(0, |cut| cut.size);
        let end = held.len().min(start + stored - dropped);
        let (new, path) = (&held[start + self.used - dropped..end], self.path.clone());
        self.used += new.len();
        self.decode(new, &mut |data| visit(Event::Data(&path, data), tap.root()))?;
        let spare = (end - start).saturating_sub(tap.footer_size);
        tap.cuts.last_mut().filter(|_| !keeps).into_iter().for_each(|cut| cut.grow(held, spare));
        Ok(self.used == stored)
    }

    #[cfg_attr(not(feature = "zlib"), allow(unused_mut))]
    fn decode(&mut self, mut stored: &[u8], visit: &mut dyn FnMut(&[u8])) -> Result<()> {
        #[cfg(feature = "zlib")]
        if let Some((inflater, buffer, has_ended)) = &mut self.inflater {
            let fault = |why: &str| {
                let error = Error::new(crate::ErrorKind::Codec, format!("bad zlib data: {why}"));
                Err(error.moved_to(self.place.offset()).with_code(self.place.code()).in_field(&*self.path))
            };
            while !*has_ended {
                let before = (inflater.total_in(), inflater.total_out());
                let Ok(status) = inflater.decompress(stored, buffer, flate2::FlushDecompress::None) else {
                    return fault("the stream is damaged");
                };
                let (used, made) =
                    ((inflater.total_in() - before.0) as usize, (inflater.total_out() - before.1) as usize);
                (stored, self.made, *has_ended) =
                    (&stored[used..], inflater.total_out(), status == flate2::Status::StreamEnd);
                if self.made > self.most {
                    return fault(&format!("it decodes to more than {} bytes", self.most));
                }
                if made > 0 {
                    visit(&buffer[..made]);
                } else if used == 0 {
                    break;
                }
            }
            let is_sound = *has_ended && stored.is_empty() && self.block.size.is_none_or(|size| size == self.made);
            return if self.used < self.block.stored || is_sound {
                Ok(())
            } else {
                fault("it does not end with its block")
            };
        }
        self.made += stored.len() as u64;
        (!stored.is_empty()).then(|| visit(stored));
        Ok(())
    }
}

impl Input<'_> {
    /// Moves past a block of a file that is being streamed, and gives its range unless most of it has been cut out.
    pub(in crate::binary) fn streamed_block(
        &mut self,
        length: Length,
        codec: Codec,
        size: Option<u64>,
        holds_bytes: bool,
    ) -> Result<Option<std::ops::Range<usize>>> {
        let (stored, reader) = (length.size(self)?, self.reader);
        let (start, was_sure, left) = (self.pos(), self.is_sure(), self.left().len());
        let cut = reader.tapped(|tap| tap.cut_at(start).filter(|cut| cut.items == 0).map(|cut| cut.size)).flatten();
        if let Some(cut) = cut.filter(|_| holds_bytes) {
            if self.try_take((stored as usize).saturating_sub(cut)).is_none() {
                return Err(self.ends_early().expecting(byte_count(stored), left + cut));
            }
            reader.hidden.set(reader.hidden.get() + cut);
            reader.tapped(|tap| tap.passed += 1);
            return Ok(None);
        }
        let can_decode = match codec {
            Codec::None => size.is_none_or(|size| size == stored),
            other => cfg!(feature = "zlib") && other == Codec::Zlib,
        };
        let is_free =
            !reader.doubts.get().is_enclosed && reader.decode.get() == Decode::Lazy && self.end() == self.data().len();
        if stored > left as u64 && was_sure && is_free && can_decode && holds_bytes {
            let block = stored.try_into().ok().filter(|stored| *stored < usize::MAX / 2).map(|stored| Block {
                start,
                stored,
                codec,
                size,
            });
            reader.tapped(|tap| tap.block = block.filter(|_| tap.arrival == Arrival::Open && !tap.is_in_item));
        }
        self.advance(stored).map(Some)
    }
}
