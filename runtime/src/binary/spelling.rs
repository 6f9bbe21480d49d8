//! The ways in which a file stores values that could be stored in several.
//!
//! Such values are numbered as their struct meets them. The struct keeps each odd spelling under that number, and the
//! writer uses it only if it suits the value that it is handed.

use std::collections::HashMap;

use super::{Input, Kept, Output, Reader};
use crate::Bytes;

/// The spellings of the innermost struct that keeps any.
#[derive(Default)]
pub(super) struct Spellings {
    next: u64,
    /// Reading: those of the structs around it come first.
    odd: Vec<(u64, Bytes)>,
    /// Writing: those that were used for numbers as text, by offset, for a checksum that is filled in later.
    pub used: HashMap<usize, Bytes>,
}

/// Where the struct around this one had got to.
#[derive(Debug, Default)]
pub struct Spelled {
    next: u64,
    count: usize,
    odd: Vec<(u64, Bytes)>,
}

impl Spellings {
    pub fn checkpoint(&self) -> (u64, usize) {
        (self.next, self.odd.len())
    }

    pub fn rewind(&mut self, (next, count): (u64, usize)) {
        self.next = next;
        self.odd.truncate(count);
    }

    fn number(&mut self) -> u64 {
        self.next += 1;
        self.next - 1
    }
}

impl Input<'_> {
    /// Makes this struct the keeper of the spellings that are met from now on.
    pub fn open_spellings(&self) -> Spelled {
        let mut own = self.reader.spellings.borrow_mut();
        Spelled { next: std::mem::take(&mut own.next), count: own.odd.len(), odd: Vec::new() }
    }

    /// Gives the odd ones to keep.
    pub fn close_spellings(&self, outer: Spelled) -> Option<Kept> {
        let mut own = self.reader.spellings.borrow_mut();
        own.next = outer.next;
        let mut odd = own.odd.split_off(outer.count);
        odd.sort_by_key(|(number, _)| *number);
        (!odd.is_empty()).then_some(Kept::Gaps(odd))
    }
}

impl Reader {
    /// Numbers the next value. The result takes its spelling, if that is odd.
    pub(super) fn speller(&self) -> impl FnOnce(Option<Bytes>) {
        let all = &self.spellings;
        let number = all.borrow_mut().number();
        move |spelling| all.borrow_mut().odd.extend(spelling.map(|bytes| (number, bytes)))
    }
}

impl Output<'_> {
    /// Has the values that are written from now on use the spellings that were `kept`.
    pub fn open_spellings(&self, kept: Option<&Kept>) -> Spelled {
        let mut own = self.writer.spellings.borrow_mut();
        let odd = std::mem::replace(&mut own.odd, kept.map_or(&[][..], Kept::gaps).to_vec());
        Spelled { next: std::mem::take(&mut own.next), count: 0, odd }
    }

    /// Goes back to those of the struct around this one.
    pub fn close_spellings(&self, outer: Spelled) {
        let mut own = self.writer.spellings.borrow_mut();
        (own.next, own.odd) = (outer.next, outer.odd);
    }

    /// The spelling that was kept for the next value.
    pub(super) fn spelling(&self) -> Option<Bytes> {
        let mut own = self.writer.spellings.borrow_mut();
        let number = own.number();
        let index = own.odd.binary_search_by_key(&number, |(number, _)| *number).ok()?;
        Some(own.odd[index].1.clone())
    }
}

/// A spelling that is a list of offsets or lengths.
pub(super) fn listed(numbers: impl IntoIterator<Item = usize>) -> Bytes {
    let mut bytes = Vec::new();
    numbers.into_iter().for_each(|number| super::Varint::Leb128.encode(number as u64, &mut bytes));
    bytes.into()
}

/// The numbers of such a spelling.
pub(super) fn unlisted(mut bytes: &[u8]) -> Vec<usize> {
    let mut numbers = Vec::new();
    while let Some((number, size)) = super::Varint::Leb128.decode_short(bytes) {
        numbers.push(number.try_into().unwrap_or(usize::MAX));
        bytes = &bytes[size..];
    }
    numbers
}
