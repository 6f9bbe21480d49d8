//! Reading and writing a `packed` field.

use std::sync::{Arc, OnceLock, PoisonError};

use super::{Content, ContentForm, Encoded, Held, Origin, Packed, Setting, missing};
use crate::binary::bridge::serialize_at_depth;
use crate::binary::length::wrong_length;
use crate::binary::{Checksum, Codec, Form, Int, Length, Reader, Run, Writer, exactly, int};
use crate::{Bytes, Decode, Limit, Result};

/// See [`packed`]. It has nothing to drop, which lets the optimiser fold its lengths into the record's code.
#[derive(Debug, Clone, Copy)]
pub struct PackedForm {
    codec: Codec,
    stored: Option<Length>,
    size: Option<Length>,
    hint: Option<Length>,
}

/// See [`PackedForm::holding`].
pub struct Holding<T> {
    block: PackedForm,
    content: ContentForm<T>,
    /// Whether the content's layout depends on other fields, which may have changed.
    has_arguments: bool,
}

/// Bytes compressed with `codec`. They take up `stored` bytes or, with `None`, end where the stream itself does.
#[inline(always)]
pub fn packed(codec: Codec, stored: impl Into<Option<Length>>) -> PackedForm {
    PackedForm { codec, stored: stored.into(), size: None, hint: None }
}

impl PackedForm {
    /// With the size that the data must decode to.
    #[must_use]
    #[inline(always)]
    pub fn size(self, size: Length) -> Self {
        Self { size: Some(size), ..self }
    }

    /// With a field that holds the decoded size, but is not to be trusted.
    #[must_use]
    #[inline(always)]
    pub fn hint(self, hint: Length) -> Self {
        Self { hint: Some(hint), ..self }
    }

    /// With decoded bytes that hold a record.
    pub fn holding<T>(self, content: impl Form<T> + Send + Sync + 'static, has_arguments: bool) -> Holding<T> {
        Holding { block: self, content: Arc::new(Box::new(content)), has_arguments }
    }
}

impl Form<Packed> for PackedForm {
    #[inline(always)]
    fn read(&self, cx: &Reader) -> Result<Packed> {
        self.read_block(None, cx)
    }

    #[inline(always)]
    fn write(&self, packed: &Packed, cx: &Writer) -> Result<()> {
        self.write_block(packed, None, false, cx)
    }
}

impl<T: Content> Form<Packed<T>> for Holding<T> {
    fn read(&self, cx: &Reader) -> Result<Packed<T>> {
        self.block.read_block(Some(&self.content), cx)
    }

    fn write(&self, packed: &Packed<T>, cx: &Writer) -> Result<()> {
        self.block.write_block(packed, Some(&self.content), self.has_arguments, cx)
    }
}

impl PackedForm {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_block<T: Content>(self, content: Option<&ContentForm<T>>, cx: &Reader) -> Result<Packed<T>> {
        let (size, hint) = (stated(self.size, cx)?, stated(self.hint, cx)?);
        let range = match self.stored {
            Some(length) => length.take(cx)?,
            None => cx.pos()..cx.pos() + cx.rest(),
        };
        let (setting, offset, length) = (Setting::at(cx, self.codec), range.start as u64, range.len());
        let stored = Some(cx.data().slice(range));
        let origin = Origin::new(setting, size, Some(offset), content.cloned());
        if let (Some(_), Some(size)) = (self.stored, size) {
            self.codec.expect_possible(length, size).map_err(|error| origin.place(error))?;
        }
        let mut packed = Packed { held: OnceLock::new(), stored, hint, origin: Some(origin) };
        let lazy = cx.decode.get() == Decode::Lazy;
        if self.stored.is_none() || !lazy {
            packed.decode_in_passing(cx, self.stored.is_none())?;
        }
        if lazy && !matches!(self.codec, Codec::None) {
            cx.skipped_block.set(true);
        }
        Ok(packed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_block<T: Content>(
        self,
        packed: &Packed<T>,
        content: Option<&ContentForm<T>>,
        has_arguments: bool,
        cx: &Writer,
    ) -> Result<()> {
        let encoded;
        let (stored, size, hint) = match self.unchanged(packed, has_arguments) {
            Some((stored, size)) => (stored, size, packed.hint.or(size)),
            None => {
                encoded = packed.encode(self.codec, content, cx)?;
                let size = Some(encoded.plain.len() as u64);
                (
                    &encoded.stored,
                    size,
                    packed.hint.filter(|_| packed.stored.as_ref() == Some(&encoded.stored)).or(size),
                )
            }
        };
        state(self.size, size, cx)?;
        state(self.hint, hint, cx)?;
        self.stored.unwrap_or(exactly(stored.len())).put(stored, cx)
    }

    /// The stored bytes and the decoded size, if the block can be written as it was read, without decoding it.
    #[inline(always)]
    fn unchanged<T: Content>(self, packed: &Packed<T>, has_arguments: bool) -> Option<(&Bytes, Option<u64>)> {
        let (origin, stored) = packed.pristine()?;
        let size = origin.size.or_else(|| origin.measured());
        let sizes_known = size.is_some() || (self.size.is_none() && (self.hint.is_none() || packed.hint.is_some()));
        // A block that does not decode is still written back as it was.
        (origin.codec() == self.codec && sizes_known && (!has_arguments || packed.get().is_err()))
            .then_some((stored, size))
    }
}

/// Reads a decoded size, if the block has a field for it.
#[inline(always)]
fn stated(length: Option<Length>, cx: &Reader) -> Result<Option<u64>> {
    match length {
        Some(length) => length.size(cx).map(Some),
        None => Ok(None),
    }
}

/// Writes a decoded size, if the block has a field for it.
#[inline(always)]
fn state(length: Option<Length>, size: Option<u64>, cx: &Writer) -> Result<()> {
    match (length, size) {
        (Some(length), Some(size)) => length.finish(cx, size, "bytes when decoded"),
        _ => Ok(()),
    }
}

impl<T: Content> Packed<T> {
    /// Decodes a block that `cx` has just read, as far as its options ask. A `stream` holds the rest of the region
    /// until this finds its end, and moves `cx` there.
    fn decode_in_passing(&mut self, cx: &Reader, stream: bool) -> Result<()> {
        let (origin, stored) = self.origin.as_ref().zip(self.stored.as_mut()).ok_or_else(missing)?;
        let plain = if stream {
            let (plain, used) = origin.decode_front(stored, self.hint).map_err(|error| origin.place(error))?;
            stored.truncate(used);
            cx.seek(cx.pos() + used);
            plain
        } else {
            origin.decode(stored, self.hint)?
        };
        match cx.decode.get() {
            Decode::Lazy => {}
            Decode::Check => drop(origin.parse(plain, Some(cx))?),
            Decode::Keep => self.held = Held::boxed(origin.parse(plain, Some(cx))?).into(),
        }
        Ok(())
    }

    fn encode(&self, codec: Codec, content: Option<&ContentForm<T>>, cx: &Writer) -> Result<Encoded> {
        let (limits, Held { value, encoded }) = (&cx.options.limits, self.hold()?);
        let plain = match content {
            Some(content) => serialize_at_depth(value, &***content, &cx.options, cx.depth.get())
                .map_err(|error| error.in_field("data"))?
                .into(),
            None => value.as_plain().ok_or_else(missing)?.clone(),
        };
        if codec == Codec::None {
            return Ok(Encoded { codec, stored: plain.clone(), plain });
        }
        let size = plain.len() as u64;
        if size > limits.max_block {
            return Err(limits.exceeded(Limit::Block, format!("the block holds {size} bytes")));
        }
        let mut cache = encoded.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |old: &Bytes| (old.as_ptr(), old.len()) == (plain.as_ptr(), plain.len()) || *old == plain;
        if let Some(encoded) = cache.as_ref().filter(|encoded| encoded.codec == codec && same(&encoded.plain)) {
            return Ok(Encoded::clone(encoded));
        }
        let stored = match &self.stored {
            Some(old) if codec.decode(old, Some(size), limits).is_ok_and(|decoded| decoded == plain) => old.clone(),
            _ => codec.encode(&plain)?.into(),
        };
        Ok(Encoded::clone(cache.insert(Box::new(Encoded { codec, plain, stored }))))
    }
}

/// For expressions and rules. `name` stands for the block in the path of an error.
impl Packed {
    /// The decoded size.
    #[doc(hidden)]
    pub fn length(&self, name: &str) -> Result<Int> {
        self.size().map(int).map_err(|error| error.in_field(name))
    }

    /// The checksum of the decoded data.
    #[doc(hidden)]
    pub fn digest(&self, name: &str, algorithm: Checksum) -> Result<Int> {
        self.get().and_then(|bytes| algorithm.of_parts(&[bytes])).map(int).map_err(|error| error.in_field(name))
    }

    /// A `size` rule when reading: notes the size that the block must decode to.
    #[inline(always)]
    #[doc(hidden)]
    pub fn note_size(&mut self, cx: &Reader, name: &str, size: Int) -> Result<()> {
        exactly(size).size(cx).and_then(|size| self.expect_size(size)).map_err(|error| error.in_field(name))
    }

    /// A `size` rule when writing: refuses a block of another size.
    #[inline(always)]
    #[doc(hidden)]
    pub fn require_size(&self, cx: &Writer, name: &str, size: Int) -> Result<()> {
        let require =
            |actual| if size == actual { Ok(()) } else { cx.refuse(wrong_length(size, actual, "bytes when decoded")) };
        self.size().and_then(require).map_err(|error| error.in_field(name))
    }
}
