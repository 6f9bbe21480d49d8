//! Where a block was read, and what is needed to decode it later.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use super::{Content, ContentForm};
use crate::binary::codec::{Bounds, wrong_size};
use crate::binary::{Codec, Form, Input, Reader};
use crate::{Bytes, Decode, Error, Limit, Options, Result};

/// Stands for `None` in half the room. No offset or decoded size can be this large.
const UNKNOWN: u64 = u64::MAX;

fn known(number: u64) -> Option<u64> {
    (number != UNKNOWN).then_some(number)
}

/// What all the blocks of one file may decode to between them.
pub(in crate::binary) struct Budget {
    options: Options,
    spent: AtomicU64,
}

impl Budget {
    pub fn new(options: &Options) -> Self {
        Self { options: *options, spent: AtomicU64::new(0) }
    }

    /// The most that the next block may decode to, and the limit that says so.
    fn allowance(&self) -> (u64, Limit) {
        let limits = &self.options.limits;
        let left = limits.max_total.saturating_sub(self.spent.load(Ordering::Relaxed));
        if left < limits.max_block { (left, Limit::Total) } else { (limits.max_block, Limit::Block) }
    }

    fn exceeded(&self, limit: Limit, what: String) -> Error {
        let what = if limit == Limit::Total { "the file's blocks decode to too many bytes".into() } else { what };
        self.options.limits.exceeded(limit, what)
    }
}

/// The part of an [`Origin`] that blocks which follow one another usually share.
pub(in crate::binary) struct Setting {
    codec: Codec,
    code: Option<u32>,
    depth: u32,
    budget: Arc<Budget>,
}

impl Setting {
    /// For a block that is in no file.
    pub(super) fn alone(codec: Codec, options: &Options) -> Arc<Self> {
        Arc::new(Self { codec, code: None, depth: 0, budget: Arc::new(Budget::new(options)) })
    }

    /// For a block that `cx` is at: that of the block before, if it is the same.
    #[inline(always)]
    pub(super) fn at(cx: &Input<'_>, codec: Codec) -> Arc<Self> {
        let (cx, depth) = (cx.reader, cx.depth);
        let code = cx.code.get();
        match &mut *cx.last_setting.borrow_mut() {
            Some(last) if (last.codec, last.code, last.depth) == (codec, code, depth) => last.clone(),
            last => last.insert(Arc::new(Self { codec, code, depth, budget: cx.budget.clone() })).clone(),
        }
    }
}

/// How to decode the stored bytes, and where they were.
pub(super) struct Origin<T> {
    setting: Arc<Setting>,
    /// The size that it must decode to.
    pub size: Option<u64>,
    /// The size that it was found to have. It counts against the budget once.
    measured: AtomicU64,
    /// The size that its codec worked out without decoding, or 0. It only spares doing that again.
    counted: AtomicU32,
    offset: u64,
    pub content: Option<ContentForm<T>>,
}

impl<T> Origin<T> {
    #[inline(always)]
    pub fn new(setting: Arc<Setting>, size: Option<u64>, offset: Option<u64>, content: Option<ContentForm<T>>) -> Self {
        Self { setting, size, measured: UNKNOWN.into(), counted: 0.into(), offset: offset.unwrap_or(UNKNOWN), content }
    }

    #[inline(always)]
    pub fn codec(&self) -> Codec {
        self.setting.codec
    }

    #[cfg(feature = "zlib")]
    pub fn options(&self) -> &Options {
        &self.setting.budget.options
    }

    #[inline(always)]
    pub fn measured(&self) -> Option<u64> {
        known(self.measured.load(Ordering::Relaxed))
    }

    pub fn place(&self, error: Error) -> Error {
        error.moved_to(known(self.offset)).with_code(self.setting.code)
    }

    /// Decodes the stream at the front of `stored`, and says how many bytes it took up.
    pub fn decode_front(&self, stored: &Bytes, hint: Option<u64>) -> Result<(Bytes, usize)> {
        let Setting { codec, budget, .. } = &*self.setting;
        if *codec == Codec::None {
            return Ok((stored.clone(), stored.len()));
        }
        let measured = self.measured();
        let (most, limit) = measured.map_or_else(|| budget.allowance(), |size| (size, Limit::Block));
        let bounds = Bounds { size: self.size.or(measured), hint: self.counted().or(hint), most };
        let (bytes, used) = codec.decode_front(stored, bounds, &|what| budget.exceeded(limit, what))?;
        self.charge(bytes.len() as u64);
        Ok((bytes.into(), used))
    }

    /// How many of the `stored` bytes a stream takes up, unless decoding it finds that out.
    pub fn stream_end(&self, stored: &[u8]) -> Result<Option<usize>> {
        let (budget, (most, limit)) = (&self.setting.budget, self.setting.budget.allowance());
        let too_large = || match self.size.filter(|size| *size <= most) {
            Some(size) => wrong_size(size, "more"),
            None => budget.exceeded(limit, format!("the block decodes to more than {most} bytes")),
        };
        let size =
            if self.codec().ends_by_itself() { self.size.unwrap_or(most).min(most) } else { self.size.unwrap_or(0) };
        self.codec().stream_end(stored, size, too_large)
    }

    fn counted(&self) -> Option<u64> {
        Some(self.counted.load(Ordering::Relaxed).into()).filter(|&size| size > 0)
    }

    /// The decoded size, if the codec can find it without decoding.
    pub fn count(&self, stored: &[u8]) -> Option<u64> {
        let size = self.counted().or_else(|| self.codec().measure(stored))?;
        self.counted.store(size.try_into().unwrap_or(0), Ordering::Relaxed);
        Some(size)
    }

    fn charge(&self, size: u64) {
        if self.measured.swap(size, Ordering::Relaxed) == UNKNOWN {
            self.setting.budget.spent.fetch_add(size, Ordering::Relaxed);
        }
    }

    pub fn decode(&self, stored: &Bytes, hint: Option<u64>) -> Result<Bytes> {
        let decoded = self.decode_front(stored, hint);
        decoded
            .and_then(|(bytes, used)| self.codec().expect_used(stored, used).map(|()| bytes))
            .map_err(|e| self.place(e))
    }
}

impl<T: Content> Origin<T> {
    /// The value in the decoded bytes. A `reader` that is decoding as it goes has its warnings added to.
    pub fn parse(&self, plain: Bytes, reader: Option<&Reader>) -> Result<T> {
        let Some(content) = &self.content else {
            return T::from_plain(plain).ok_or_else(|| Error::invalid("the block's content has no known form"));
        };
        self.read_inside(plain, &***content, reader)
    }

    pub fn read_inside<V>(
        &self,
        plain: Bytes,
        content: &(impl Form<V> + ?Sized),
        reader: Option<&Reader>,
    ) -> Result<V> {
        let Setting { code, depth, budget, .. } = &*self.setting;
        let cx = Reader::sharing(plain, &budget.options, budget.clone());
        cx.depth.set(*depth);
        cx.code.set(*code);
        cx.decode.set(reader.map_or(Decode::Lazy, |outer| outer.decode.get()));
        let inside = |error: Error| {
            let error = match error.offset() {
                Some(offset) if !error.message().starts_with("at byte") => {
                    error.context(format!("at byte {offset} of the decoded data"))
                }
                _ => error,
            };
            error.in_field("data").moved_to(known(self.offset))
        };
        // What is read along with the file draws on the same allowance of work.
        reader.inspect(|outer| cx.work.follow(&outer.work, cx.data().len()));
        let value = cx.read_whole(content);
        reader.inspect(|outer| outer.work.follow(&cx.work, 0));
        let value = value.map_err(|error| inside(error).with_code(*code))?;
        reader.into_iter().for_each(|outer| cx.take_warnings().into_iter().for_each(|w| outer.warn(inside(w))));
        Ok(value)
    }
}

impl<T> Clone for Origin<T> {
    fn clone(&self) -> Self {
        Self {
            setting: self.setting.clone(),
            measured: self.measured.load(Ordering::Relaxed).into(),
            counted: self.counted.load(Ordering::Relaxed).into(),
            content: self.content.clone(),
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binary::{Packed, coded, exactly, packed};

    /// A larger one is moved by calls to `memcpy`, several times for each record that holds one.
    #[test]
    fn a_block_is_small() {
        assert!(size_of::<Packed>() <= 128, "{} bytes", size_of::<Packed>());
    }

    #[test]
    fn neighbouring_blocks_keep_their_own_codec_code_and_offset() {
        let blocks = [(Codec::Zlib, 1), (Codec::Zlib, 1), (Codec::Zlib, 2), (Codec::Deflate, 2), (Codec::Zlib, 1)];
        let cx = Reader::new(vec![0xFF; 4 * blocks.len()].into(), &Options::default());
        let read = blocks.map(|(codec, code)| coded(code, packed(codec, exactly(4))).read(&cx).unwrap());
        for (index, (block, (codec, code))) in read.iter().zip(blocks).enumerate() {
            let error = block.get().unwrap_err();
            assert_eq!(block.stored().unwrap().0, codec);
            assert_eq!((error.code(), error.offset()), (Some(code), Some(4 * index as u64)));
        }
    }
}
