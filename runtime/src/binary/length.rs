//! Where the length of a string, an array or a region comes from.

use std::fmt::Display;

use super::write::{Label, Meaning};
use super::{AsInt, Input, Int, IntForm, Output, Varint, int};
use crate::{Error, Result};

/// Where a length comes from. As a `Form`, it reads that many bytes.
#[derive(Debug, Clone, Copy)]
pub struct Length(Kind);

#[derive(Debug, Clone, Copy)]
enum Kind {
    Exactly(Int),
    /// A slot's number plus a constant.
    Slot(Slot, i64),
    Prefix(IntForm),
    Varint(Varint),
    /// Writing: such a prefix, which has been written from a guess.
    Guessed(Varint, Label),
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

impl Varint {
    /// The same as [`prefix`] for this integer.
    #[inline(always)]
    pub fn prefix(self) -> Length {
        Length(Kind::Varint(self))
    }
}

/// Everything up to the end of the region.
pub const REST: Length = Length(Kind::Rest);

impl Length {
    /// The length, or `None` for the rest of the region.
    #[inline(always)]
    pub(super) fn get(self, cx: &mut Input<'_>) -> Result<Option<u64>> {
        let length = match self.0 {
            Kind::Exactly(length) => length,
            Kind::Slot(slot, bias) => slot.int() + bias,
            Kind::Prefix(form) => form.decode(cx.take(form.size() as u64)?),
            Kind::Varint(form) | Kind::Guessed(form, _) => form.load_number(cx)?,
            Kind::Rest => return Ok(None),
        };
        match length.to() {
            Some(length) => Ok(Some(length)),
            None => Err(impossible(length, Error::invalid).at(cx.pos() as u64)),
        }
    }

    /// The length in bytes.
    #[inline(always)]
    pub(super) fn size(self, cx: &mut Input<'_>) -> Result<u64> {
        Ok(self.get(cx)?.unwrap_or_else(|| cx.rest() as u64))
    }

    #[inline(always)]
    pub(super) fn is_rest(self) -> bool {
        matches!(self.0, Kind::Rest)
    }

    /// Stores or checks a length that is known before what it measures is written. `unit` is what it counts.
    #[inline(always)]
    pub(super) fn state(self, cx: &mut Output<'_>, actual: u64, unit: &str) -> Result<()> {
        if let Kind::Varint(form) = self.0 {
            return form.store_number(int(form.expect_length(cx, actual, unit)?), cx);
        }
        let Kind::Prefix(form) = self.0 else {
            return if self.is_rest() { Ok(()) } else { self.finish(cx, actual, unit) };
        };
        let bytes = match form.encode(int(actual)) {
            Some(bytes) => bytes,
            None => cx.refuse(move || misfit(form, actual, unit)).map(|()| [0; 8])?,
        };
        cx.append(&bytes[..form.size()]);
        Ok(())
    }

    /// Leaves room for a prefix. The result is what [`finish`](Self::finish) is called on.
    #[inline(always)]
    pub(super) fn begin(self, cx: &mut Output<'_>) -> Self {
        match self.0 {
            Kind::Prefix(form) => cx.slot(form).length(),
            Kind::Varint(form) => {
                let (label, guess) = cx.label(Meaning::Size, 0);
                // A length that does not fit is refused when it is known.
                _ = form.store_number(int(guess), cx);
                Self(Kind::Guessed(form, label))
            }
            _ => self,
        }
    }

    /// Stores or checks the length of what has been written. `unit` is what it counts.
    #[inline(always)]
    pub(super) fn finish(self, cx: &mut Output<'_>, actual: u64, unit: &str) -> Result<()> {
        match self.0 {
            Kind::Exactly(length) if length == actual => Ok(()),
            Kind::Exactly(length) => cx.refuse(move || wrong_length(length, actual, unit)),
            Kind::Slot(slot, bias) if slot.fill(cx, int(actual) - bias) => Ok(()),
            Kind::Slot(slot, _) => cx.refuse(move || misfit(slot.form, actual, unit)),
            Kind::Guessed(form, label) => form.expect_length(cx, actual, unit).map(|fit| cx.writer.set(label, fit)),
            Kind::Prefix(_) | Kind::Varint(_) | Kind::Rest => {
                cx.end_open();
                Ok(())
            }
        }
    }

    /// The length, if an expression gives it and it does not follow the content.
    #[inline(always)]
    pub(super) fn given(self, cx: &Output<'_>) -> Result<Option<u64>> {
        let Kind::Exactly(length) = self.0 else { return Ok(None) };
        match length.to() {
            Some(length) => Ok(Some(length)),
            None => cx.refuse(move || impossible(length, Error::unwritable)).map(|()| Some(0)),
        }
    }
}

impl Varint {
    /// The length, or else its refusal or a stand-in.
    #[inline(always)]
    fn expect_length(self, cx: &Output<'_>, actual: u64, unit: &str) -> Result<u64> {
        if self.holds(actual.into()) { Ok(actual) } else { cx.refuse(move || misfit(self, actual, unit)).map(|()| 0) }
    }
}

#[cold]
pub(super) fn impossible(length: Int, error: fn(String) -> Error) -> Error {
    error(format!("the length comes out as {length}"))
}

#[cold]
pub(super) fn wrong_length(expected: Int, actual: u64, unit: &str) -> Error {
    Error::unwritable("the length disagrees with the other fields").expecting(format!("{expected} {unit}"), actual)
}

#[cold]
fn misfit(form: impl Display, actual: u64, unit: &str) -> Error {
    Error::unwritable(format!("a length of {actual} {unit} does not fit in its {form} field"))
}

/// A length field that the writer leaves empty, and patches once what it measures is written.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slot {
    /// When reading, the bits of the field's value; when writing, its place in the log.
    number: u64,
    form: IntForm,
}

impl Slot {
    #[inline(always)]
    pub(super) fn holding(number: Int, form: IntForm) -> Self {
        Self { number: number.get().unwrap_or_default() as u64, form }
    }

    /// Patches the number in, if it fits.
    #[inline(always)]
    pub(super) fn fill(self, cx: &mut Output<'_>, number: Int) -> bool {
        let Some(bytes) = self.form.encode(number) else { return false };
        cx.log[self.number as usize..][..self.form.size()].copy_from_slice(&bytes[..self.form.size()]);
        true
    }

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

impl Output<'_> {
    /// Leaves room for a slot.
    #[inline(always)]
    pub fn slot(&mut self, form: IntForm) -> Slot {
        let number = self.log.len() as u64;
        self.append(&[0; 8][..form.size()]);
        Slot { number, form }
    }
}

impl Input<'_> {
    /// Reads a slot.
    #[inline(always)]
    pub fn slot(&mut self, form: IntForm) -> Result<Slot> {
        Ok(Slot::holding(form.decode(self.take(form.size() as u64)?), form))
    }
}
