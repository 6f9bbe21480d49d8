//! Sequence numbers.

use std::collections::HashMap;

use super::{Form, IntForm, no_such_value};
use crate::binary::{AsInt, FromInt, Input, Int, Output, int};
use crate::{Error, Result};

/// The sequences of one read or write.
#[derive(Default)]
pub(in crate::binary) struct Counters {
    next: HashMap<Option<i128>, u64>,
    /// Each key that has been counted, with what its next number was, so that an alternative can be undone.
    history: Vec<(Option<i128>, u64)>,
}

impl Counters {
    pub fn checkpoint(&self) -> usize {
        self.history.len()
    }

    pub fn rewind(&mut self, checkpoint: usize) {
        self.next.extend(self.history.drain(checkpoint.min(self.history.len())..).rev());
    }

    /// The next number of a sequence, which then goes on after the one that `stored` makes of it.
    fn count(&mut self, key: Int, stored: impl FnOnce(u64) -> u64) -> u64 {
        let next = self.next.entry(key.get()).or_default();
        let expected = std::mem::replace(next, stored(*next).wrapping_add(1));
        self.history.push((key.get(), expected));
        expected
    }
}

/// See [`counting`].
#[derive(Debug, Clone, Copy)]
pub struct Counting(IntForm, Int);

/// An unsigned number that goes up by one each time that it is stored with this `key`. The value is how many it skips.
pub fn counting(form: IntForm, key: impl AsInt) -> Counting {
    Counting(form, key.int())
}

impl Counting {
    fn wrapped(self, number: u64) -> u64 {
        number & u64::MAX >> (64 - 8 * self.0.size())
    }
}

impl<T: AsInt + FromInt> Form<T> for Counting {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, stored): (_, u64) = (cx.pos(), self.0.load(cx)?);
        let expected = cx.reader.counters.borrow_mut().count(self.1, |_| stored);
        let skipped = int(self.wrapped(stored.wrapping_sub(expected)));
        skipped.to().ok_or_else(|| no_such_value::<T>(skipped).at(start as u64))
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let skipped = value.int().to().filter(|skipped| self.wrapped(*skipped) == *skipped);
        if skipped.is_none() {
            cx.refuse(|| Error::unwritable(format!("{} does not fit in {}", value.int(), self.0)))?;
        }
        let stored = |expected: u64| self.wrapped(expected.wrapping_add(skipped.unwrap_or(0)));
        let expected = cx.writer.counters.borrow_mut().count(self.1, stored);
        self.0.store(&stored(expected), cx)
    }

    fn least_size(&self) -> u64 {
        self.0.size() as u64
    }
}
