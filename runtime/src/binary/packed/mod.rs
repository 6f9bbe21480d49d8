//! Compressed data that is decoded on request and encoded again only when it has changed.

mod field;
mod front;
mod parallel;

use std::fmt;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub use field::{Holding, PackedForm, packed};
pub use parallel::decode_all;

use super::codec::{Bounds, wrong_size};
use super::{Codec, Form, Layout, Reader};
use crate::{Bytes, Error, IntoBytes, Limit, Options, Result};

/// What all the blocks of one file may decode to between them.
pub(super) struct Budget {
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

/// What a [`Packed`] can hold: bytes, or a generated struct or union.
pub trait Content: Sized {
    /// The value, if it is nothing but these bytes.
    fn from_plain(bytes: Bytes) -> Option<Self>;

    /// The bytes, if the value is nothing else.
    fn as_plain(&self) -> Option<&Bytes>;
}

impl Content for Bytes {
    fn from_plain(bytes: Bytes) -> Option<Self> {
        Some(bytes)
    }

    fn as_plain(&self) -> Option<&Bytes> {
        Some(self)
    }
}

impl<T: Layout> Content for T {
    fn from_plain(_: Bytes) -> Option<Self> {
        None
    }

    fn as_plain(&self) -> Option<&Bytes> {
        None
    }
}

/// Compressed data. It is decoded when it is first asked for, and its stored bytes are written back for as long as
/// they still stand for it.
pub struct Packed<T = Bytes> {
    /// Boxed, because most blocks of an open file are never decoded, and a struct may hold itself packed.
    value: OnceLock<Box<T>>,
    /// The stored bytes from a file or a dump.
    pub(super) stored: Option<Bytes>,
    /// The size that the file gave as a hint, right or wrong.
    pub(super) hint: Option<u64>,
    /// Set while the value is known to be what `stored` decodes to.
    origin: Option<Origin<T>>,
    /// The last encoding, so that each pass of the writer does not repeat it.
    encoded: Mutex<Option<Box<Encoded>>>,
}

#[derive(Clone)]
struct Encoded {
    codec: Codec,
    plain: Bytes,
    stored: Bytes,
}

type ContentForm<T> = Arc<dyn Form<T> + Send + Sync>;

/// How to decode the stored bytes, and where they were.
struct Origin<T> {
    codec: Codec,
    size: Option<u64>,
    /// The size that it was found to have. It counts against the budget once.
    measured: OnceLock<u64>,
    /// The size that its codec worked out without decoding, or 0. It only spares doing that again.
    counted: AtomicU32,
    offset: Option<u64>,
    code: Option<u32>,
    depth: u32,
    budget: Arc<Budget>,
    content: Option<ContentForm<T>>,
}

impl<T> Origin<T> {
    fn place(&self, error: Error) -> Error {
        error.moved_to(self.offset).with_code(self.code)
    }

    /// Decodes the stream at the front of `stored`, and says how many bytes it took up.
    fn decode_front(&self, stored: &Bytes, hint: Option<u64>) -> Result<(Bytes, usize)> {
        if self.codec == Codec::None {
            return Ok((stored.clone(), stored.len()));
        }
        let known = self.measured.get().copied();
        let (most, limit) = known.map_or_else(|| self.budget.allowance(), |size| (size, Limit::Block));
        let bounds = Bounds { size: self.size.or(known), hint: self.counted().or(hint), most };
        let (bytes, used) = self.codec.decode_front(stored, bounds, &|what| self.budget.exceeded(limit, what))?;
        self.charge(bytes.len() as u64);
        Ok((bytes.into(), used))
    }

    fn counted(&self) -> Option<u64> {
        Some(self.counted.load(Ordering::Relaxed).into()).filter(|&size| size > 0)
    }

    /// The decoded size, if the codec can find it without decoding.
    fn count(&self, stored: &[u8]) -> Option<u64> {
        let size = self.counted().or_else(|| self.codec.measure(stored))?;
        self.counted.store(size.try_into().unwrap_or(0), Ordering::Relaxed);
        Some(size)
    }

    fn charge(&self, size: u64) {
        if self.measured.set(size).is_ok() {
            self.budget.spent.fetch_add(size, Ordering::Relaxed);
        }
    }

    fn decode(&self, stored: &Bytes, hint: Option<u64>) -> Result<Bytes> {
        let decoded = self.decode_front(stored, hint);
        decoded
            .and_then(|(bytes, used)| self.codec.expect_used(stored, used).map(|()| bytes))
            .map_err(|e| self.place(e))
    }
}

impl<T: Content> Origin<T> {
    /// The value in the decoded bytes. A `reader` that is decoding as it goes has its warnings added to.
    fn parse(&self, plain: Bytes, reader: Option<&Reader>) -> Result<T> {
        let Some(content) = &self.content else {
            return T::from_plain(plain).ok_or_else(|| Error::invalid("the block's content has no known form"));
        };
        self.read_inside(plain, &**content, reader)
    }

    fn read_inside<V>(&self, plain: Bytes, content: &(impl Form<V> + ?Sized), reader: Option<&Reader>) -> Result<V> {
        let cx = Reader::sharing(plain, &self.budget.options, self.budget.clone());
        cx.depth.set(self.depth);
        cx.code.set(self.code);
        cx.decode.set(reader.map_or(crate::Decode::Lazy, |outer| outer.decode.get()));
        let inside = |error: Error| {
            let error = match error.offset() {
                Some(offset) if !error.message().starts_with("at byte") => {
                    error.context(format!("at byte {offset} of the decoded data"))
                }
                _ => error,
            };
            error.in_field("data").moved_to(self.offset)
        };
        let value = cx.read_whole(content).map_err(|error| inside(error).with_code(self.code))?;
        reader.into_iter().for_each(|outer| cx.take_warnings().into_iter().for_each(|w| outer.warn(inside(w))));
        Ok(value)
    }
}

impl<T> Packed<T> {
    /// Data that will be compressed when it is written.
    pub fn new(value: T) -> Self {
        Self::with_candidate(value, None, None)
    }

    /// Data with stored bytes that are used if they turn out to decode to it.
    pub(super) fn with_candidate(value: T, stored: Option<Bytes>, hint: Option<u64>) -> Self {
        Self { value: Box::new(value).into(), stored, hint, origin: None, encoded: Mutex::new(None) }
    }

    /// The codec and the stored bytes, if the data is unchanged since it was read.
    pub fn stored(&self) -> Option<(Codec, &Bytes)> {
        Some((self.origin.as_ref()?.codec, self.stored.as_ref()?))
    }

    /// Replaces the data.
    pub fn set(&mut self, value: impl Into<T>) {
        *self = Self::with_candidate(value.into(), self.stored.take(), self.hint);
    }

    fn pristine(&self) -> Option<(&Origin<T>, &Bytes)> {
        self.origin.as_ref().zip(self.stored.as_ref())
    }
}

impl<T: Content> Packed<T> {
    /// The data, which is decoded the first time and then held.
    ///
    /// # Errors
    /// It is damaged, has the wrong size or is past a limit.
    pub fn get(&self) -> Result<&T> {
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let value = Box::new(self.decode_anew()?);
        Ok(self.value.get_or_init(|| value))
    }

    /// The data, to change it.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn get_mut(&mut self) -> Result<&mut T> {
        self.get()?;
        self.origin = None;
        self.value.get_mut().map(|value| &mut **value).ok_or_else(missing)
    }

    /// The data, without holding on to it, so that going through many blocks needs the memory of only one.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn decode(&self) -> Result<T>
    where
        T: Clone,
    {
        self.value.get().map_or_else(|| self.decode_anew(), |value| Ok(T::clone(value)))
    }

    /// The decoded size, if it is known without any work.
    pub(super) fn decoded_size(&self) -> Option<u64> {
        let plain = self.value.get().and_then(|value| T::as_plain(value)).map(|bytes| bytes.len() as u64);
        plain.or_else(|| {
            let (origin, stored) = self.pristine()?;
            origin.measured.get().copied().or((origin.codec == Codec::None).then_some(stored.len() as u64))
        })
    }

    fn decode_anew(&self) -> Result<T> {
        let (origin, stored) = self.pristine().ok_or_else(missing)?;
        origin.parse(origin.decode(stored, self.hint)?, None)
    }
}

fn missing() -> Error {
    Error::invalid("the block has neither data nor stored bytes")
}

impl Packed {
    /// Data that is already compressed, with the size that it must decode to.
    pub fn from_stored(codec: Codec, stored: Bytes, size: Option<u64>, options: &Options) -> Self {
        let budget = Arc::new(Budget::new(options));
        let measured = OnceLock::new();
        let origin = Origin {
            codec,
            size,
            measured,
            counted: AtomicU32::new(0),
            offset: None,
            code: None,
            depth: 0,
            budget,
            content: None,
        };
        Self {
            value: OnceLock::new(),
            stored: Some(stored),
            hint: None,
            origin: Some(origin),
            encoded: Mutex::new(None),
        }
    }

    /// The decoded size. The data is decoded for it only if the file does not say.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    #[inline]
    pub fn size(&self) -> Result<u64> {
        let (None, Some((origin, stored))) = (self.value.get(), self.pristine()) else {
            return Ok(self.get()?.len() as u64);
        };
        match origin.measured.get().copied().or(origin.size).or_else(|| origin.count(stored)) {
            Some(size) => Ok(size),
            None => Ok(origin.decode(stored, self.hint)?.len() as u64),
        }
    }

    /// Reads the decoded bytes as the record that they hold, for a block that `cx` has just read. It is
    /// [`PackedForm::holding`] for a form that borrows.
    ///
    /// # Errors
    /// As for [`get`](Self::get), or the record has a fault.
    pub fn read_as<T>(&self, content: &impl Form<T>, cx: &Reader) -> Result<T> {
        self.origin.as_ref().ok_or_else(missing)?.read_inside(self.decode()?, content, Some(cx))
    }

    /// Compresses the data again as tightly as its codec can, and keeps the result if it is smaller. New data, which
    /// has no codec until it is written, is left alone.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn shrink(&mut self) -> Result<()> {
        if let Some((codec, stored)) = self.stored().filter(|(codec, _)| *codec != Codec::None) {
            let tighter = codec.encode_best(&self.decode()?)?;
            if tighter.len() < stored.len() {
                self.stored = Some(tighter.into());
            }
        }
        Ok(())
    }

    /// Says what size the data must have, for a file that only tells after the block.
    #[inline(always)]
    fn expect_size(&mut self, size: u64) -> Result<()> {
        let (Some(origin), Some(stored)) = (&mut self.origin, &self.stored) else { return Ok(()) };
        let known = origin.measured.get().copied().or(origin.size.replace(size));
        match known {
            Some(known) if known != size => Err(wrong_size(size, known)),
            _ => origin.codec.expect_possible(stored.len(), size),
        }
        .map_err(|error| origin.place(error))
    }
}

impl<B: IntoBytes> From<B> for Packed {
    fn from(bytes: B) -> Self {
        Self::new(bytes.into_bytes())
    }
}

impl<T: Default> Default for Packed<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Clone> Clone for Packed<T> {
    fn clone(&self) -> Self {
        let origin = self.origin.as_ref().map(|origin| Origin {
            measured: origin.measured.clone(),
            counted: origin.counted.load(Ordering::Relaxed).into(),
            budget: origin.budget.clone(),
            content: origin.content.clone(),
            ..*origin
        });
        Self {
            value: self.value.clone(),
            stored: self.stored.clone(),
            hint: self.hint,
            origin,
            encoded: Mutex::new(None),
        }
    }
}

/// Compares the data, decoding it unless both have the same stored bytes.
impl<T: Content + PartialEq> PartialEq for Packed<T> {
    fn eq(&self, other: &Self) -> bool {
        (self.stored().is_some() && self.stored() == other.stored())
            || matches!((self.get(), other.get()), (Ok(a), Ok(b)) if a == b)
    }
}

impl<T: Content + fmt::Debug> fmt::Debug for Packed<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value.get();
        match (self.stored(), value.and_then(|value| T::as_plain(value))) {
            (Some((codec, stored)), _) => write!(f, "Packed({} stored bytes, {})", stored.len(), codec.name()),
            (_, Some(bytes)) => write!(f, "Packed({} bytes)", bytes.len()),
            _ => f.debug_tuple("Packed").field(&value).finish(),
        }
    }
}
