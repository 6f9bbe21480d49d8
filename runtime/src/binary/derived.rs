//! Fields that the writer works out, and the checks that the reader makes.

use std::ops::{Deref, Range};

use super::form::not_utf8;
use super::verdict::dumpable;
use super::{AsBytes, AsInt, Form, FromInt, Input, Int, IntForm, Kept, Output, Text};
use super::{Odd, Verdict};
use crate::{Bytes, Error, ErrorKind, Result};

/// The choice of a quirk that is written, which no count or offset can be.
pub(super) const QUIRK: u64 = u64::MAX;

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

impl<T> Deref for Let<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

fn quoted(bytes: &[u8]) -> String {
    const MOST_SHOWN: usize = 64;
    let more = if bytes.len() > MOST_SHOWN { "…" } else { "" };
    format!("\"{}\"{more}", bytes[..bytes.len().min(MOST_SHOWN)].escape_ascii())
}

/// Adds what a failed check was looking at: the field that it is about, and the numbers that it used.
#[cold]
pub(super) fn explain(
    message: &str,
    field: &str,
    values: &[(&str, Int)],
    error: impl FnOnce(String) -> Error,
) -> Error {
    let values: Vec<_> = values.iter().map(|(name, value)| format!("{name} is {value}")).collect();
    error(if values.is_empty() { message.into() } else { format!("{message} ({})", values.join(", ")) }).in_field(field)
}

impl Input<'_> {
    /// Reads a `let` field.
    #[inline(always)]
    pub fn derived<T>(&mut self, name: &str, form: impl Form<T>) -> Result<Let<T>> {
        let start = self.pos();
        let value = self.get(name, form)?;
        Ok(Let { value, range: start..self.pos() })
    }

    /// Reads a `let` field and compares it with its formula at once.
    #[inline(always)]
    pub fn expect<T: AsInt>(
        &mut self,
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
    #[inline(always)]
    pub fn magic(&mut self, name: &str, expected: &[u8], verdict: Verdict<'_>) -> Result<Let<()>> {
        let start = self.pos();
        if !self.left().starts_with(expected) {
            self.seldom(|cx| {
                let found = cx.left().get(..expected.len()).unwrap_or_else(|| &cx.left()[..cx.rest()]);
                let describe = |error: Error| error.expecting(quoted(expected), quoted(found)).at(start as u64);
                if expected.starts_with(found) {
                    Ok(())
                } else {
                    verdict.pass(cx.reader, |e| describe(e).in_field(name))
                }
            })?;
        }
        let range = self.advance(expected.len() as u64).map_err(|error| error.in_field(name))?;
        Ok(Let { value: (), range })
    }

    /// Reads `let` fields that are constant numbers, whose bytes together are `expected`.
    #[inline(always)]
    pub fn constants(&mut self, expected: &[u8], fields: &[(&str, IntForm)]) -> Result<()> {
        if !self.left().starts_with(expected) {
            self.seldom(|mut cx| {
                let mut left = expected;
                fields.iter().try_for_each(|(name, form)| {
                    let number = form.decode(left.split_off(..form.size()).unwrap_or_default());
                    cx.expect::<Int>(name, *form, number, super::refuse("wrong value")).map(drop)
                })
            })?;
        }
        self.take(expected.len() as u64).map(drop)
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
    ) -> Result<Odd> {
        let found = field.int();
        // Spares the work of a checksum that the file says was never computed.
        if verdict.kind == ErrorKind::Checksum && verdict.lists(found) {
            return Ok(Odd { found: Some(Kept::Int(found)), expected: None });
        }
        let Some(expected) = expected().map_err(|error| error.in_field(name))?.filter(|right| *right != found) else {
            let kept = || verdict.is_always_kept.then_some(Kept::Int(found));
            return Ok(Odd { found: kept(), expected: kept() });
        };
        let at = field.range.start as u64;
        self.seldom(move |cx| {
            if cx.reader.defers() {
                return Ok(Odd::default());
            }
            let show = |number: Int| match (verdict.kind, number.get()) {
                (ErrorKind::Checksum, Some(number)) => format!("{number:#010x}"),
                _ => number.to_string(),
            };
            if !verdict.is_silent() && !verdict.lists(found) {
                verdict.pass(cx.reader, |error| error.expecting(show(expected), show(found)).at(at).in_field(name))?;
            }
            let expected = (!verdict.lists(found)).then(|| Kept::Int(dumpable(expected)));
            Ok(Odd { found: Some(Kept::Int(found)), expected })
        })
    }

    /// [`verify`](Self::verify) for a string.
    pub fn verify_bytes(&self, name: &str, field: &Let<Bytes>, expected: &[u8], verdict: Verdict<'_>) -> Result<Odd> {
        if field.value == expected {
            return Ok(Odd::default());
        }
        let describe = |error: Error| error.expecting(quoted(expected), quoted(&field.value));
        verdict.pass(self.reader, |error| describe(error).at(field.range.start as u64).in_field(name))?;
        self.look().spend(expected.len())?;
        Ok(Odd { found: Some(Kept::Bytes(field.value.clone())), expected: Some(Kept::Bytes(expected.to_stored())) })
    }

    /// Takes note of a quirk, and gives what to keep for it.
    pub fn quirk(&self, name: &str, found: bool) -> Result<Option<Kept>> {
        self.reader.defers();
        self.confirm("", if found { QUIRK } else { 0 }, || {
            format!("{} the quirk `{name}`", if found { "with" } else { "without" })
        });
        Ok(found.then_some(Kept::Flag))
    }

    /// Refuses a quirk that the file has where it is not possible, which is so unless `is_fine`.
    #[inline]
    pub fn possible(&self, name: &str, is_fine: bool) -> Result<()> {
        self.look().check(
            is_fine,
            name,
            self.here(),
            &[],
            super::refuse("the file has this quirk where it is not possible"),
        )
    }

    /// A union's integer tag as the field that holds it.
    #[inline(always)]
    pub fn tag<T: FromInt>(&self, name: &str, tag: Int) -> Result<T> {
        tag.to().ok_or_else(|| super::form::no_such_value::<T>(tag).at(self.pos() as u64).in_field(name))
    }

    /// A union's string tag as the field that holds it.
    pub fn tag_string(&self, name: &str, tag: &[u8]) -> Result<String> {
        // Each item of an array can hold a copy of the same tag.
        self.look().spend(tag.len())?;
        let text = std::str::from_utf8(tag).map_err(|error| not_utf8(tag, error).at(self.pos() as u64).in_field(name));
        text.map(str::to_owned)
    }

    /// The same for a field of lenient text.
    pub fn tag_text(&self, tag: &[u8]) -> Result<Text> {
        self.look().spend(tag.len()).map(|()| Text::from_bytes(tag))
    }
}

impl Output<'_> {
    /// Writes a `let` field that is a number. `measured` is the field that it was worked out from.
    #[inline(always)]
    pub fn derived<T: FromInt + Default>(
        &mut self,
        name: &str,
        measured: &str,
        form: impl Form<T>,
        number: Int,
    ) -> Result<Let<T>> {
        let value = self.fit(number, name, measured)?;
        self.put_derived(measured, form, value)
    }

    /// Writes a `let` field that is a string.
    #[inline(always)]
    pub fn derived_bytes(&mut self, name: &str, form: impl Form<Bytes>, bytes: Bytes) -> Result<Let<Bytes>> {
        self.put_derived(name, form, bytes)
    }

    #[inline(always)]
    fn put_derived<T>(&mut self, name: &str, form: impl Form<T>, value: T) -> Result<Let<T>> {
        let start = self.pos();
        self.put(name, &value, form)?;
        Ok(Let { value, range: start..self.pos() })
    }

    /// Refuses the field `name`, which holds its union's tag, unless it `agrees` with the tag that is written.
    #[inline(always)]
    pub fn held_tag(&self, name: &str, agrees: bool) -> Result<()> {
        self.look().check(
            agrees,
            name,
            0,
            &[],
            super::refuse("this differs from the tag that the variant is stored under"),
        )
    }

    /// Takes note of whether a quirk is written, and gives that.
    #[inline]
    pub fn quirk(&self, chosen: bool) -> bool {
        let chosen = chosen && !self.writer.dropped_quirks.borrow().contains(&self.writer.choices.borrow().len());
        self.choose(if chosen { QUIRK } else { 0 });
        chosen
    }
}
