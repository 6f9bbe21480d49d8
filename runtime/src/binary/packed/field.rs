//! Reading and writing a `packed` field.

use std::sync::{Arc, OnceLock, PoisonError};

use super::session::content_bytes;
use super::{Content, ContentForm, Encoded, Held, Origin, Packed, Setting, missing};
use crate::binary::form::Extent;
use crate::binary::{Checksum, Codec, Form, Input, Int, Length, Output, exactly, int};
use crate::{Bytes, Decode, ErrorKind, Limit, Result};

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
    fn load(&self, cx: &mut Input<'_>) -> Result<Packed> {
        self.read_block(None, cx)
    }

    #[inline(always)]
    fn store(&self, packed: &Packed, cx: &mut Output<'_>) -> Result<()> {
        self.write_block(packed, true, |_| packed.get().cloned(), cx)
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }
}

impl<T: Content> Form<Packed<T>> for Holding<T> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Packed<T>> {
        self.block.read_block(Some(&self.content), cx)
    }

    fn store(&self, packed: &Packed<T>, cx: &mut Output<'_>) -> Result<()> {
        let arguments = if self.has_arguments { self.content.arguments() } else { Some(Vec::new()) };
        let old = packed.origin.as_ref().and_then(|origin| origin.content.as_ref()?.arguments());
        // A block that does not decode is still written back as it was.
        let is_current = !self.has_arguments || (old.is_some() && old == arguments) || packed.get().is_err();
        let address = std::ptr::from_ref(packed).addr();
        let plain = |cx: &Output<'_>| content_bytes(address, packed.get()?, &**self.content, arguments, cx);
        self.block.write_block(packed, is_current, plain, cx)
    }
}

impl PackedForm {
    /// Writes a block as [`holding`](Self::holding) would, for a `content` form that borrows. Its stored bytes will do
    /// if they are `current`. Otherwise they are made from `value`.
    pub fn store_as<'v, T: 'v>(
        self,
        packed: &Packed,
        is_current: bool,
        value: impl FnOnce() -> Result<&'v T>,
        content: &impl Form<T>,
        cx: &mut Output<'_>,
    ) -> Result<()> {
        let address = std::ptr::from_ref(packed).addr();
        self.write_block(
            packed,
            is_current,
            |cx| content_bytes(address, value()?, content, content.arguments(), cx),
            cx,
        )
    }
}

impl PackedForm {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_block<T: Content>(self, content: Option<&ContentForm<T>>, cx: &mut Input<'_>) -> Result<Packed<T>> {
        let (size, hint) = (stated(self.size, cx)?, stated(self.hint, cx)?);
        let range = match self.stored {
            Some(length) if cx.reader.tap.is_some() => {
                match cx.shared(|cx| cx.input(|cx| cx.streamed_block(length, self.codec, size, content.is_none())))? {
                    Some(range) => range,
                    None => return Ok(Packed { held: OnceLock::new(), stored: None, hint, origin: None }),
                }
            }
            Some(length) => length.find(cx)?,
            None if self.codec.refuses_start(cx.left()) => cx.pos()..cx.end(),
            None => cx.pos()..cx.pos() + cx.rest(),
        };
        let (setting, offset, length) = (Setting::at(cx, self.codec), range.start as u64, range.len());
        let stored = Some(cx.data().slice(range));
        let origin = Origin::new(setting, size, Some(offset), content.cloned());
        if let (Some(_), Some(size)) = (self.stored, size) {
            self.codec.expect_possible(length, size).map_err(|error| origin.place(error))?;
        }
        let mut packed = Packed { held: OnceLock::new(), stored, hint, origin: Some(origin) };
        let lazy = cx.reader.decode.get() == Decode::Lazy;
        if self.stored.is_none() || !lazy {
            packed.decode_in_passing(cx, self.stored.is_none())?;
        }
        if lazy && !matches!(self.codec, Codec::None) {
            cx.reader.skipped_block.set(true);
        }
        Ok(packed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_block<T: Content>(
        self,
        packed: &Packed<T>,
        is_current: bool,
        plain: impl FnOnce(&Output<'_>) -> Result<Bytes>,
        cx: &mut Output<'_>,
    ) -> Result<()> {
        let encoded;
        let (stored, size, hint) =
            match self.unchanged(packed).filter(|(stored, size)| is_current && self.takes(stored, *size)) {
                Some((stored, size)) => (stored, size, packed.hint.or(size)),
                None => {
                    encoded = match cx.seldom(|cx| plain(cx)) {
                        // A wrong guess may have led to the codec, or to the arguments of what is inside.
                        Err(error) if !matches!(error.kind(), ErrorKind::Limit(_)) => return cx.refuse(|| error),
                        plain => cx.seldom(|cx| packed.encode(self, plain?, cx))?,
                    };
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
        self.stored.unwrap_or(exactly(stored.len())).frame(stored, cx, |cx| cx.append_shared(stored))
    }

    /// Whether a reader would find the end of these stored bytes. Some that decode are not a whole stream, or are more.
    #[inline(always)]
    fn takes(self, stored: &[u8], size: Option<u64>) -> bool {
        self.stored.is_some() || self.codec.is_one_stream(stored, size.unwrap_or(0))
    }

    /// The stored bytes and the decoded size, if the block can be written as it was read, without decoding it.
    #[inline(always)]
    fn unchanged<T: Content>(self, packed: &Packed<T>) -> Option<(&Bytes, Option<u64>)> {
        let (origin, stored) = packed.pristine()?;
        let size = origin.size.or_else(|| origin.measured());
        let sizes_known = size.is_some() || (self.size.is_none() && (self.hint.is_none() || packed.hint.is_some()));
        (origin.codec() == self.codec && sizes_known).then_some((stored, size))
    }
}

/// Reads a decoded size, if the block has a field for it.
#[inline(always)]
fn stated(length: Option<Length>, cx: &mut Input<'_>) -> Result<Option<u64>> {
    match length {
        Some(length) => length.size(cx).map(Some),
        None => Ok(None),
    }
}

/// Writes a decoded size, if the block has a field for it.
#[inline(always)]
fn state(length: Option<Length>, size: Option<u64>, cx: &mut Output<'_>) -> Result<()> {
    match (length, size) {
        (Some(length), Some(size)) => length.finish(cx, size, "bytes when decoded"),
        _ => Ok(()),
    }
}

impl<T: Content> Packed<T> {
    /// Decodes a block that `cx` has just read, as far as its options ask. A `stream` holds the rest of the region
    /// until this finds its end, and moves `cx` there.
    fn decode_in_passing(&mut self, cx: &mut Input<'_>, stream: bool) -> Result<()> {
        let (origin, stored) = self.origin.as_ref().zip(self.stored.as_mut()).ok_or_else(missing)?;
        let plain = if stream {
            stored.truncate(origin.stream_end(stored).map_err(|error| origin.place(error))?.unwrap_or(usize::MAX));
            let (plain, used) = origin.decode_front(stored, self.hint).map_err(|error| origin.place(error))?;
            stored.truncate(used);
            cx.seek(cx.pos() + used);
            plain
        } else {
            origin.decode(stored, self.hint)?
        };
        match cx.reader.decode.get() {
            Decode::Lazy => {}
            Decode::Check => drop(origin.parse(plain, Some(cx.reader))?),
            Decode::Keep => self.held = Held::boxed(origin.parse(plain, Some(cx.reader))?).into(),
        }
        Ok(())
    }

    fn encode(&self, form: PackedForm, plain: Bytes, cx: &Output<'_>) -> Result<Encoded> {
        let (codec, limits, Held { encoded, .. }) = (form.codec, &cx.writer.options.limits, self.hold()?);
        if codec == Codec::None {
            return Ok(Encoded { codec, stored: plain.clone(), plain });
        }
        let size = plain.len() as u64;
        if size > limits.max_block {
            return Err(limits.exceeded(Limit::Block, format!("the block holds {size} bytes")));
        }
        let mut cache = encoded.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |old: &Bytes| (old.as_ptr(), old.len()) == (plain.as_ptr(), plain.len()) || *old == plain;
        let takes = |stored: &[u8]| form.takes(stored, Some(size));
        if let Some(encoded) = cache.as_ref().filter(|old| old.codec == codec && same(&old.plain) && takes(&old.stored))
        {
            return Ok(Encoded::clone(encoded));
        }
        let stored = match self.stored.as_ref().filter(|old| takes(old)) {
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
}
