//! Fields that the writer works out, and the checks that the reader makes.

use std::io::{Seek, Write};
use std::ops::Range;

use binrw::{BinResult, BinWrite, Endian};

use super::form::not_utf8;
use super::{AsBytes, AsInt, Form, FromInt, Int, Kept, Reader, Writer};
use crate::{Bytes, Error, ErrorKind, Result};

/// The value and place of a `let` field. It has been written by the time that it exists.
#[derive(Debug, Clone, Default)]
pub struct Let<T> {
    value: T,
    range: Range<usize>,
}

impl<T> Let<T> {
    /// A field that was read from `range`.
    pub fn new(value: T, range: Range<usize>) -> Self {
        Self { value, range }
    }

    /// Its value.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The bytes that it takes up.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

impl<T: AsInt> AsInt for Let<T> {
    #[inline]
    fn int(&self) -> Int {
        // Only a field under a false `if` ends at zero. It counts as zero, which an enum's default may not be.
        if self.range.end == 0 { Int::ZERO } else { self.value.int() }
    }
}

impl<T: AsBytes> AsBytes for Let<T> {
    fn stored(&self) -> &[u8] {
        self.value.stored()
    }

    fn to_stored(&self) -> Bytes {
        self.value.to_stored()
    }
}

impl<T> BinWrite for Let<T> {
    type Args<'a> = ();

    #[inline(always)]
    fn write_options<W: Write + Seek>(&self, _: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(())
    }
}

/// What becomes of a check that fails, or of a `let` field that has another value than its formula's.
#[derive(Debug, Clone, Copy)]
pub struct Verdict<'a> {
    severity: Severity,
    message: &'a str,
    code: Option<u32>,
    kind: ErrorKind,
    literals: &'a [i128],
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Severity {
    Error,
    Warning,
    Silent,
}

/// The file is refused.
#[inline(always)]
pub const fn refuse(message: &str) -> Verdict<'_> {
    Verdict { severity: Severity::Error, message, code: None, kind: ErrorKind::Invalid, literals: &[] }
}

/// The value is kept, with a warning.
#[inline(always)]
pub const fn warn(message: &str) -> Verdict<'_> {
    Verdict { severity: Severity::Warning, ..refuse(message) }
}

/// The value is kept, and nothing is said.
#[inline(always)]
pub const fn tolerate() -> Verdict<'static> {
    Verdict { severity: Severity::Silent, ..refuse("") }
}

impl<'a> Verdict<'a> {
    /// With the format's own number for the fault.
    #[must_use]
    pub const fn code(self, code: u32) -> Self {
        Self { code: Some(code), ..self }
    }

    /// With values that are kept in silence.
    #[must_use]
    pub const fn or(self, literals: &'a [i128]) -> Self {
        Self { literals, ..self }
    }

    /// For a checksum.
    #[must_use]
    pub const fn checksum(self) -> Self {
        Self { kind: ErrorKind::Checksum, ..self }
    }

    /// Whether `number` is one of the values that are kept in silence.
    pub fn lists(self, number: Int) -> bool {
        self.literals.iter().any(|literal| number == *literal)
    }

    /// The number that was kept, if a reader would accept it.
    #[inline]
    pub fn literal(self, kept: Option<&Kept>) -> Option<Int> {
        kept?.int().filter(|number| self.severity != Severity::Error || self.lists(*number))
    }

    #[cold]
    fn pass(self, cx: &Reader, describe: impl FnOnce(Error) -> Error) -> Result<()> {
        let error = || describe(Error::new(self.kind, self.message).with_code(self.code));
        match self.severity {
            Severity::Error => return Err(error()),
            Severity::Warning => cx.warn(error()),
            Severity::Silent => {}
        }
        Ok(())
    }
}

fn quoted(bytes: &[u8]) -> String {
    const MOST_SHOWN: usize = 64;
    let more = if bytes.len() > MOST_SHOWN { "…" } else { "" };
    format!("\"{}\"{more}", bytes[..bytes.len().min(MOST_SHOWN)].escape_ascii())
}

/// Adds what a failed check was looking at: the field that it is about, and the numbers that it used.
#[cold]
fn explain(message: &str, field: &str, values: &[(&str, Int)], error: impl FnOnce(String) -> Error) -> Error {
    let values: Vec<_> = values.iter().map(|(name, value)| format!("{name} is {value}")).collect();
    error(if values.is_empty() { message.into() } else { format!("{message} ({})", values.join(", ")) }).in_field(field)
}

impl Reader {
    /// Reads a `let` field.
    #[inline(always)]
    pub fn derived<T>(&self, name: &str, form: impl Form<T>) -> Result<Let<T>> {
        let start = self.pos();
        let value = form.read(self).map_err(|error| error.in_field(name))?;
        Ok(Let { value, range: start..self.pos() })
    }

    /// Reads a `let` field and compares it with its formula at once.
    #[inline(always)]
    pub fn expect<T: AsInt>(
        &self,
        name: &str,
        form: impl Form<T>,
        expected: Int,
        verdict: Verdict<'_>,
    ) -> Result<Let<T>> {
        let field = self.derived(name, form)?;
        self.verify(name, &field, || Ok(Some(expected)), verdict)?;
        Ok(field)
    }

    /// Reads bytes that must be `expected`. Wrong ones are reported even if the data then ends too early.
    pub fn magic(&self, name: &str, expected: &[u8], verdict: Verdict<'_>) -> Result<Let<()>> {
        let start = self.pos();
        let found = &self.data()[start..start + self.left().min(expected.len())];
        if !expected.starts_with(found) {
            verdict.pass(self, |e| e.expecting(quoted(expected), quoted(found)).at(start as u64).in_field(name))?;
        }
        let range = self.advance(expected.len() as u64).map_err(|error| error.in_field(name))?;
        Ok(Let { value: (), range })
    }

    /// Compares a `let` field with its formula, and gives the number to keep if another one is tolerated. With no
    /// `expected` value, which is so when checksums are skipped, any number passes.
    #[inline(always)]
    pub fn verify<T: AsInt>(
        &self,
        name: &str,
        field: &Let<T>,
        expected: impl FnOnce() -> Result<Option<Int>>,
        verdict: Verdict<'_>,
    ) -> Result<Option<Kept>> {
        let found = field.int();
        // Spares the work of a checksum that the file says was never computed.
        if verdict.kind == ErrorKind::Checksum && verdict.lists(found) {
            return Ok(Some(Kept::Int(found)));
        }
        let Some(expected) = expected().map_err(|error| error.in_field(name))?.filter(|right| *right != found) else {
            return Ok(None);
        };
        if verdict.severity != Severity::Silent && !verdict.lists(found) {
            let show = |number: Int| match (verdict.kind, number.get()) {
                (ErrorKind::Checksum, Some(number)) => format!("{number:#010x}"),
                _ => number.to_string(),
            };
            verdict
                .pass(self, |e| e.expecting(show(expected), show(found)).at(field.range.start as u64).in_field(name))?;
        }
        Ok(Some(Kept::Int(found)))
    }

    /// [`verify`](Self::verify) for a string.
    pub fn verify_bytes(
        &self,
        name: &str,
        field: &Let<Bytes>,
        expected: &[u8],
        verdict: Verdict<'_>,
    ) -> Result<Option<Kept>> {
        if field.value == expected {
            return Ok(None);
        }
        let at = field.range.start as u64;
        verdict.pass(self, |error| error.expecting(quoted(expected), quoted(&field.value)).at(at).in_field(name))?;
        Ok(Some(Kept::Bytes(field.value.clone())))
    }

    /// A `check` about `field`, which is at offset `at`. `values` go into the message.
    #[inline(always)]
    pub fn check(
        &self,
        holds: bool,
        field: &str,
        at: impl AsInt,
        values: &[(&str, Int)],
        verdict: Verdict<'_>,
    ) -> Result<()> {
        if holds {
            return Ok(());
        }
        let error = |message| Error::invalid(message).with_code(verdict.code).moved_to(at.int().to());
        verdict.pass(self, |_| explain(verdict.message, field, values, error))
    }

    /// Takes note of a quirk, and gives what to keep for it.
    pub fn quirk(&self, name: &str, found: bool) -> Result<Option<Kept>> {
        if self.choices.is_some() {
            let reads_as = format!("{} the quirk `{name}`", if found { "with" } else { "without" });
            self.confirm(name, self.pos(), found.into(), &reads_as)?;
        }
        Ok(found.then_some(Kept::Flag))
    }

    /// A union's integer tag as the field that holds it.
    pub fn tag<T: FromInt>(&self, name: &str, tag: Int) -> Result<T> {
        tag.to().ok_or_else(|| super::form::no_such_value::<T>(tag).at(self.pos() as u64).in_field(name))
    }

    /// A union's string tag as the field that holds it.
    pub fn tag_string(&self, name: &str, tag: &[u8]) -> Result<String> {
        let text = std::str::from_utf8(tag).map_err(|error| not_utf8(tag, error).at(self.pos() as u64).in_field(name));
        text.map(str::to_owned)
    }

    /// Applies `rules` to each item of the array `name`.
    pub fn each<I: Iterator>(&self, name: &str, items: I, rules: impl Fn(I::Item) -> Result<()>) -> Result<()> {
        items.enumerate().try_for_each(|(index, item)| {
            let place = |error: Error| error.in_item(index).in_field(name);
            self.placing_warnings(|| rules(item), place).map_err(place)
        })
    }
}

impl Writer {
    /// Writes a `let` field that is a number. `measured` is the field that it was worked out from.
    #[inline(always)]
    pub fn derived<T: FromInt + Default>(
        &self,
        name: &str,
        measured: &str,
        form: impl Form<T>,
        number: Int,
    ) -> Result<Let<T>> {
        self.put_derived(measured, form, self.fit(number, name, measured)?)
    }

    /// Writes a `let` field that is a string: the bytes that were kept, if there are any, or else `bytes`.
    pub fn derived_bytes(
        &self,
        name: &str,
        form: impl Form<Bytes>,
        bytes: Bytes,
        kept: Option<&Kept>,
    ) -> Result<Let<Bytes>> {
        self.put_derived(name, form, kept.map_or(bytes, |kept| kept.bytes().to_stored()))
    }

    #[inline(always)]
    fn put_derived<T>(&self, name: &str, form: impl Form<T>, value: T) -> Result<Let<T>> {
        let start = self.pos();
        form.write(&value, self).map_err(|error| error.in_field(name))?;
        Ok(Let { value, range: start..self.pos() })
    }

    /// Writes constant bytes.
    pub fn magic(&self, bytes: &[u8]) -> Let<()> {
        self.put(bytes);
        Let { value: (), range: self.pos() - bytes.len()..self.pos() }
    }

    /// A `check` whose failure is an error.
    #[inline(always)]
    pub fn check(&self, holds: bool, field: &str, values: &[(&str, Int)], message: &str) -> Result<()> {
        if holds { Ok(()) } else { self.refuse(explain(message, field, values, Error::unwritable)) }
    }

    /// Whether to write with a quirk: if the file had it, and it is still `possible`.
    pub fn quirk(&self, name: &str, kept: Option<&Kept>, possible: bool) -> bool {
        let chosen = kept.is_some() && possible;
        self.choose(name, self.pos(), chosen.into());
        chosen
    }

    /// Applies `rules` to each item of the array `name`.
    pub fn each<I: Iterator>(&self, name: &str, items: I, rules: impl Fn(I::Item) -> Result<()>) -> Result<()> {
        let apply = |(index, item)| rules(item).map_err(|error: Error| error.in_item(index).in_field(name));
        items.enumerate().try_for_each(apply)
    }
}
