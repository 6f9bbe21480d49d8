//! Reading and writing a `packed` field.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Content, ContentForm, Encoded, Origin, Packed, missing};
use crate::binary::bridge::serialize_at_depth;
use crate::binary::length::wrong_length;
use crate::binary::{Checksum, Codec, Form, Int, Length, Reader, Run, Writer, exactly, int};
use crate::{Bytes, Decode, Limit, Result};

/// See [`packed`].
pub struct PackedForm<T = Bytes> {
    codec: Codec,
    stored: Option<Length>,
    size: Option<Length>,
    hint: Option<Length>,
    content: Option<ContentForm<T>>,
    /// Whether the content's layout depends on other fields, which may have changed.
    has_arguments: bool,
}

/// Bytes compressed with `codec`. They take up `stored` bytes or, with `None`, end where the stream itself does.
#[inline(always)]
pub fn packed(codec: Codec, stored: impl Into<Option<Length>>) -> PackedForm {
    PackedForm { codec, stored: stored.into(), size: None, hint: None, content: None, has_arguments: false }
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
    pub fn holding<T>(self, content: impl Form<T> + Send + Sync + 'static, has_arguments: bool) -> PackedForm<T> {
        let Self { codec, stored, size, hint, .. } = self;
        PackedForm { codec, stored, size, hint, content: Some(Arc::new(content)), has_arguments }
    }
}

impl<T: Content> Form<Packed<T>> for PackedForm<T> {
    #[inline]
    fn read(&self, cx: &Reader) -> Result<Packed<T>> {
        let size = self.size.map(|size| size.size(cx)).transpose()?;
        let hint = self.hint.map(|hint| hint.size(cx)).transpose()?;
        let range = match self.stored {
            Some(length) => length.take(cx)?,
            None => cx.pos()..cx.pos() + cx.rest(),
        };
        let origin = Origin {
            codec: self.codec,
            size,
            measured: OnceLock::new(),
            offset: Some(range.start as u64),
            code: cx.code.get(),
            depth: cx.depth.get(),
            budget: cx.budget.clone(),
            content: self.content.clone(),
        };
        let (start, mut stored) = (range.start, cx.data().slice(range));
        let mut plain = None;
        if self.stored.is_none() {
            let (bytes, used) = origin.decode_front(&stored, hint).map_err(|error| origin.place(error))?;
            stored.truncate(used);
            cx.seek(start + used);
            plain = Some(bytes);
        } else if let Some(size) = size {
            self.codec.expect_possible(stored.len(), size).map_err(|error| origin.place(error))?;
        }
        let mut value = OnceLock::new();
        match cx.decode.get() {
            Decode::Lazy => cx.skipped_block.set(cx.skipped_block.get() || self.codec != Codec::None),
            decode => {
                let content = origin.parse(plain.map_or_else(|| origin.decode(&stored, hint), Ok)?, Some(cx))?;
                if decode == Decode::Keep {
                    value = Box::new(content).into();
                }
            }
        }
        Ok(Packed { value, stored: Some(stored), hint, origin: Some(origin), encoded: Mutex::new(None) })
    }

    #[inline]
    fn write(&self, packed: &Packed<T>, cx: &Writer) -> Result<()> {
        let encoded;
        let (stored, size, hint) = match self.unchanged(packed) {
            Some((stored, size)) => (stored, size, packed.hint.or(size)),
            None => {
                encoded = self.encode(packed, cx)?;
                let size = Some(encoded.plain.len() as u64);
                (
                    &encoded.stored,
                    size,
                    packed.hint.filter(|_| packed.stored.as_ref() == Some(&encoded.stored)).or(size),
                )
            }
        };
        for (length, number) in [(self.size, size), (self.hint, hint)] {
            if let Some((length, number)) = length.zip(number) {
                length.finish(cx, number, "bytes when decoded")?;
            }
        }
        match self.stored {
            Some(length) => length.put(stored, cx),
            None => exactly(stored.len()).put(stored, cx),
        }
    }
}

impl<T: Content> PackedForm<T> {
    /// The stored bytes and the decoded size, if the block can be written as it was read, without decoding it.
    #[inline]
    fn unchanged<'a>(&self, packed: &'a Packed<T>) -> Option<(&'a Bytes, Option<u64>)> {
        let (origin, stored) = packed.pristine().filter(|(origin, _)| origin.codec == self.codec)?;
        let size = origin.size.or(origin.measured.get().copied());
        let sizes_known = size.is_some() || (self.size.is_none() && (self.hint.is_none() || packed.hint.is_some()));
        // A block that does not decode is still written back as it was.
        (sizes_known && (!self.has_arguments || packed.get().is_err())).then_some((stored, size))
    }

    fn encode(&self, packed: &Packed<T>, cx: &Writer) -> Result<Encoded> {
        let (codec, limits, value) = (self.codec, &cx.options.limits, packed.get()?);
        let plain = match &self.content {
            Some(content) => serialize_at_depth(value, &**content, &cx.options, cx.depth.get())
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
        let mut cache = packed.encoded.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |old: &Bytes| (old.as_ptr(), old.len()) == (plain.as_ptr(), plain.len()) || *old == plain;
        if let Some(encoded) = cache.as_ref().filter(|encoded| encoded.codec == codec && same(&encoded.plain)) {
            return Ok(Encoded::clone(encoded));
        }
        let stored = match &packed.stored {
            Some(old) if codec.decode(old, Some(size), limits).is_ok_and(|decoded| decoded == plain) => old.clone(),
            _ => codec.encode(&plain)?.into(),
        };
        Ok(Encoded::clone(cache.insert(Box::new(Encoded { codec, plain, stored }))))
    }
}

/// For expressions and rules. `name` stands for the block in the path of an error.
impl Packed {
    /// The decoded size.
    pub fn length(&self, name: &str) -> Result<Int> {
        self.size().map(int).map_err(|error| error.in_field(name))
    }

    /// The checksum of the decoded data.
    pub fn digest(&self, name: &str, algorithm: Checksum) -> Result<Int> {
        self.get().map(|bytes| int(algorithm.of(bytes))).map_err(|error| error.in_field(name))
    }

    /// A `size` rule when reading: notes the size that the block must decode to.
    #[inline]
    pub fn note_size(&mut self, cx: &Reader, name: &str, size: Int) -> Result<()> {
        exactly(size).size(cx).and_then(|size| self.expect_size(size)).map_err(|error| error.in_field(name))
    }

    /// A `size` rule when writing: refuses a block of another size.
    #[inline]
    pub fn require_size(&self, cx: &Writer, name: &str, size: Int) -> Result<()> {
        let require =
            |actual| if size == actual { Ok(()) } else { cx.refuse(wrong_length(size, actual, "bytes when decoded")) };
        self.size().and_then(require).map_err(|error| error.in_field(name))
    }
}
