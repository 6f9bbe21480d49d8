//! Where the length of a string, an array or a region comes from.

use std::io::{Read, Seek};

use binrw::{BinRead, BinResult, Endian};

use super::{AsInt, Form, Int, IntForm, Reader, Writer, int};
use crate::{Error, Result};

/// Where a length comes from. As a [`Form`], it reads that many bytes.
#[derive(Debug, Clone, Copy)]
pub struct Length(Kind);

#[derive(Debug, Clone, Copy)]
enum Kind {
    Exactly(Int),
    /// A slot's number plus a constant.
    Slot(Slot, i64),
    Prefix(IntForm),
    Rest,
}

/// The length is what an expression gives. The writer refuses any other.
#[inline(always)]
pub fn exactly(length: impl AsInt) -> Length {
    Length(Kind::Exactly(length.int()))
}

/// The length is stored just before what it measures.
#[inline(always)]
pub fn prefix(form: IntForm) -> Length {
    Length(Kind::Prefix(form))
}

/// Everything up to the end of the region.
pub const REST: Length = Length(Kind::Rest);

impl Length {
    /// The length, or `None` for the rest of the region.
    #[inline(always)]
    pub(super) fn get(self, cx: &Reader) -> Result<Option<u64>> {
        let length = match self.0 {
            Kind::Exactly(length) => length,
            Kind::Slot(slot, bias) => slot.int() + bias,
            Kind::Prefix(form) => form.decode(cx.take(form.size() as u64)?),
            Kind::Rest => return Ok(None),
        };
        match length.to() {
            Some(length) => Ok(Some(length)),
            None => Err(impossible(length, Error::invalid).at(cx.pos() as u64)),
        }
    }

    /// The length in bytes.
    #[inline(always)]
    pub(super) fn size(self, cx: &Reader) -> Result<u64> {
        Ok(self.get(cx)?.unwrap_or_else(|| cx.rest() as u64))
    }

    /// Leaves room for a prefix. The result is what [`finish`](Self::finish) is called on.
    #[inline(always)]
    pub(super) fn begin(self, cx: &Writer) -> Self {
        let Kind::Prefix(form) = self.0 else { return self };
        cx.slot(form).length()
    }

    /// Stores or checks the length of what has been written. `unit` is what it counts.
    #[inline(always)]
    pub(super) fn finish(self, cx: &Writer, actual: u64, unit: &str) -> Result<()> {
        match self.0 {
            Kind::Exactly(length) if length == actual => Ok(()),
            Kind::Exactly(length) => cx.refuse(wrong_length(length, actual, unit)),
            Kind::Slot(slot, bias) => match slot.form.encode(int(actual) - bias) {
                Some(bytes) => {
                    cx.put_at(slot.number as usize, &bytes[..slot.form.size()]);
                    Ok(())
                }
                None => cx.refuse(misfit(slot.form, actual, unit)),
            },
            Kind::Prefix(_) | Kind::Rest => {
                cx.end_open();
                Ok(())
            }
        }
    }

    /// The length, if an expression gives it and it does not follow the content.
    #[inline(always)]
    pub(super) fn given(self, cx: &Writer) -> Result<Option<u64>> {
        let Kind::Exactly(length) = self.0 else { return Ok(None) };
        match length.to() {
            Some(length) => Ok(Some(length)),
            None => cx.refuse(impossible(length, Error::unwritable)).map(|()| Some(0)),
        }
    }
}

#[cold]
fn impossible(length: Int, error: fn(String) -> Error) -> Error {
    error(format!("the length comes out as {length}"))
}

#[cold]
pub(super) fn wrong_length(expected: Int, actual: u64, unit: &str) -> Error {
    Error::unwritable("the length disagrees with the other fields").expecting(format!("{expected} {unit}"), actual)
}

#[cold]
fn misfit(form: IntForm, actual: u64, unit: &str) -> Error {
    Error::unwritable(format!("a length of {actual} {unit} does not fit in its {form} field"))
}

/// A length field that the writer leaves empty, and patches once what it measures is written.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slot {
    /// When reading, the bits of the field's value; when writing, its offset.
    number: u64,
    form: IntForm,
}

impl Slot {
    /// The slot's number as a length.
    #[inline(always)]
    pub fn length(self) -> Length {
        self.plus(0)
    }

    /// The slot's number plus `bias` as a length.
    #[inline(always)]
    pub fn plus(self, bias: i64) -> Length {
        Length(Kind::Slot(self, bias))
    }
}

impl AsInt for Slot {
    #[inline(always)]
    fn int(&self) -> Int {
        if self.form.is_signed() { int(self.number as i64) } else { int(self.number) }
    }
}

impl Writer {
    /// Leaves room for a slot.
    #[inline(always)]
    pub fn slot(&self, form: IntForm) -> Slot {
        let pos = self.pos();
        self.seek(pos + form.size());
        Slot { number: pos as u64, form }
    }
}

impl Reader {
    /// Reads a slot.
    pub fn slot(&self, form: IntForm) -> Result<Slot> {
        Ok(Slot { number: Form::<i128>::read(&form, self)? as u64, form })
    }
}

impl BinRead for Slot {
    type Args<'a> = (IntForm,);

    #[inline(always)]
    fn read_options<R: Read + Seek>(stream: &mut R, _: Endian, (form,): (IntForm,)) -> BinResult<Self> {
        let bytes = &mut [0; 8][..form.size()];
        stream.read_exact(bytes)?;
        Ok(Self { number: form.decode(bytes).get().unwrap_or_default() as u64, form })
    }
}
