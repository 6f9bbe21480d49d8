//! Compressed data that is decoded on request and encoded again only when it has changed.

mod field;
mod front;
mod origin;
mod parallel;
mod session;

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

pub use field::{Holding, PackedForm, packed};
use origin::Origin;
pub(super) use origin::{Budget, Setting};
pub use parallel::decode_all;
pub(super) use session::Session;

use super::codec::wrong_size;
use super::{Codec, Form, Layout, Reader};
use crate::{Bytes, Error, IntoBytes, Options, Result};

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
    held: OnceLock<Box<Held<T>>>,
    /// The stored bytes from a file or a dump.
    pub(super) stored: Option<Bytes>,
    /// The size that the file gave as a hint, right or wrong.
    pub(super) hint: Option<u64>,
    /// Set while the value is known to be what `stored` decodes to.
    origin: Option<Origin<T>>,
}

/// A decoded or new value.
struct Held<T> {
    value: T,
    /// The last encoding, so that each pass of the writer does not repeat it.
    encoded: Mutex<Option<Box<Encoded>>>,
}

impl<T> Held<T> {
    fn boxed(value: T) -> Box<Self> {
        Box::new(Self { value, encoded: Mutex::new(None) })
    }
}

#[derive(Clone)]
struct Encoded {
    codec: Codec,
    plain: Bytes,
    stored: Bytes,
}

/// Boxed as well, so that it takes up one word.
type ContentForm<T> = Arc<Box<dyn Form<T> + Send + Sync>>;

impl<T> Packed<T> {
    /// Data that will be compressed when it is written.
    pub fn new(value: T) -> Self {
        Self::with_candidate(value, None, None)
    }

    /// Data with stored bytes that are used if they turn out to decode to it.
    pub(super) fn with_candidate(value: T, stored: Option<Bytes>, hint: Option<u64>) -> Self {
        Self { held: Held::boxed(value).into(), stored, hint, origin: None }
    }

    /// The codec and the stored bytes, if the data is unchanged since it was read.
    pub fn stored(&self) -> Option<(Codec, &Bytes)> {
        Some((self.origin.as_ref()?.codec(), self.stored.as_ref()?))
    }

    /// Replaces the data.
    pub fn set(&mut self, value: impl Into<T>) {
        *self = Self::with_candidate(value.into(), self.stored.take(), self.hint);
    }

    fn value(&self) -> Option<&T> {
        self.held.get().map(|held| &held.value)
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
        self.hold().map(|held| &held.value)
    }

    fn hold(&self) -> Result<&Held<T>> {
        if let Some(held) = self.held.get() {
            return Ok(held);
        }
        let held = Held::boxed(self.decode_anew()?);
        Ok(self.held.get_or_init(|| held))
    }

    /// The data, to change it.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn get_mut(&mut self) -> Result<&mut T> {
        self.get()?;
        self.origin = None;
        self.held.get_mut().map(|held| &mut held.value).ok_or_else(missing)
    }

    /// The data, without holding on to it, so that going through many blocks needs the memory of only one.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    pub fn decode(&self) -> Result<T>
    where
        T: Clone,
    {
        self.value().map_or_else(|| self.decode_anew(), |value| Ok(T::clone(value)))
    }

    /// The decoded size, if it is known without any work.
    #[cfg(feature = "dump")]
    pub(super) fn decoded_size(&self) -> Option<u64> {
        let plain = self.value().and_then(|value| T::as_plain(value)).map(|bytes| bytes.len() as u64);
        plain.or_else(|| {
            let (origin, stored) = self.pristine()?;
            origin.measured().or((origin.codec() == Codec::None).then_some(stored.len() as u64))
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
        let origin = Origin::new(Setting::alone(codec, options), size, None, None);
        Self { held: OnceLock::new(), stored: Some(stored), hint: None, origin: Some(origin) }
    }

    /// The decoded size. The data is decoded for it only if the file does not say.
    ///
    /// # Errors
    /// As for [`get`](Self::get).
    #[inline]
    pub fn size(&self) -> Result<u64> {
        let (None, Some((origin, stored))) = (self.value(), self.pristine()) else {
            return Ok(self.get()?.len() as u64);
        };
        match origin.measured().or(origin.size).or_else(|| origin.count(stored)) {
            Some(size) => Ok(size),
            None => Ok(origin.decode(stored, self.hint)?.len() as u64),
        }
    }

    /// [`read_as`](Self::read_as), at any time after the block was read.
    #[doc(hidden)]
    pub fn decode_as<T>(&self, content: &impl Form<T>) -> Result<T> {
        self.origin.as_ref().ok_or_else(missing)?.read_inside(self.decode()?, content, None)
    }

    /// Reads the decoded bytes as the record that they hold, for a block that `cx` has just read. It is
    /// [`PackedForm::holding`] for a form that borrows.
    ///
    /// # Errors
    /// As for [`get`](Self::get), or the record has a fault.
    #[doc(hidden)]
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
    pub(super) fn expect_size(&mut self, size: u64) -> Result<()> {
        let (Some(origin), Some(stored)) = (&mut self.origin, &self.stored) else { return Ok(()) };
        let known = origin.measured().or(origin.size.replace(size));
        match known {
            Some(known) if known != size => Err(wrong_size(size, known)),
            _ => origin.codec().expect_possible(stored.len(), size),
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
        let held = self.value().map_or_else(OnceLock::new, |value| Held::boxed(value.clone()).into());
        Self { held, stored: self.stored.clone(), hint: self.hint, origin: self.origin.clone() }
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
        let value = self.value();
        match (self.stored(), value.and_then(|value| T::as_plain(value))) {
            (Some((codec, stored)), _) => write!(f, "Packed({} stored bytes, {})", stored.len(), codec.name()),
            (_, Some(bytes)) => write!(f, "Packed({} bytes)", bytes.len()),
            _ => f.debug_tuple("Packed").field(&value).finish(),
        }
    }
}
