//! The parts of schema expressions that are not about single integers.

use super::{Input, Int, IntForm, Reader, Text};
use crate::{Bytes, Result};

/// Something that an expression can use as a string.
pub trait AsBytes {
    /// Its bytes as they are stored.
    fn stored(&self) -> &[u8];

    /// A copy of those bytes.
    fn to_stored(&self) -> Bytes {
        Bytes::copy_from_slice(self.stored())
    }
}

impl AsBytes for [u8] {
    #[inline(always)]
    fn stored(&self) -> &[u8] {
        self
    }
}

impl<const N: usize> AsBytes for [u8; N] {
    #[inline(always)]
    fn stored(&self) -> &[u8] {
        self
    }
}

impl AsBytes for Bytes {
    #[inline(always)]
    fn stored(&self) -> &[u8] {
        self
    }

    fn to_stored(&self) -> Bytes {
        self.clone()
    }
}

impl AsBytes for str {
    #[inline]
    fn stored(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl AsBytes for String {
    #[inline]
    fn stored(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl AsBytes for Text {
    fn stored(&self) -> &[u8] {
        self.stored_bytes()
    }
}

impl<T: AsBytes> AsBytes for Option<T> {
    fn stored(&self) -> &[u8] {
        self.as_ref().map_or(&[], T::stored)
    }
}

/// The opposite of a comparison. An undefined number fails both `<` and `>=`, so one cannot stand for `not` the other.
#[inline(always)]
pub fn not(truth: bool) -> bool {
    !truth
}

/// A number from a field that is under an `if`, or zero if the field is not there.
#[inline(always)]
pub fn or_zero<T>(field: &Option<T>, number: impl FnOnce(&T) -> Int) -> Int {
    field.as_ref().map_or(Int::ZERO, number)
}

/// An array as the argument of a record.
pub type Items<T> = std::sync::Arc<[T]>;

/// A copy of an array that records can pass on cheaply.
pub fn lend<T: Clone>(items: &[T]) -> Items<T> {
    items.into()
}

/// Whether the whole file reads in the format `F`, with no warning.
pub fn reads_cleanly<F: crate::Format>(cx: &Reader) -> bool {
    F::parse(cx.data().clone(), &cx.options).is_ok_and(|parsed| parsed.warnings.is_empty())
}

/// Whether `test` holds for every item.
pub fn all<T>(items: &[T], test: impl Fn(&T) -> Result<bool>) -> Result<bool> {
    any(items, |item| Ok(!test(item)?)).map(|failed| !failed)
}

/// Whether `test` holds for some item.
pub fn any<T>(items: &[T], test: impl Fn(&T) -> Result<bool>) -> Result<bool> {
    for item in items {
        if test(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The total of `term` over the items.
pub fn sum<T>(items: &[T], term: impl Fn(&T) -> Result<Int>) -> Result<Int> {
    items.iter().try_fold(Int::ZERO, |total, item| Ok(total + term(item)?))
}

/// Looking ahead, for signatures and quirks.
impl Reader {
    fn bytes_at(&self, offset: Int, length: usize) -> Option<&[u8]> {
        let start: usize = self.held_at(offset).to()?;
        let found = self.data().get(start..start.checked_add(length)?);
        if found.is_none() {
            self.notice_end();
        }
        found
    }

    /// The integer at an offset in the file, or an undefined one past its end.
    pub fn peek(&self, form: IntForm, offset: Int) -> Int {
        self.bytes_at(offset, form.size()).map_or(Int::UNDEFINED, |bytes| form.decode(bytes))
    }

    /// Whether these bytes stand at an offset in the file.
    pub fn peek_is(&self, expected: &[u8], offset: Int) -> bool {
        self.bytes_at(offset, expected.len()) == Some(expected)
    }
}

impl Input<'_> {
    /// See [`Reader::peek`].
    #[inline]
    pub fn peek(&self, form: IntForm, offset: Int) -> Int {
        self.reader.peek(form, offset)
    }

    /// See [`Reader::peek_is`].
    #[inline]
    pub fn peek_is(&self, expected: &[u8], offset: Int) -> bool {
        self.reader.peek_is(expected, offset)
    }
}
