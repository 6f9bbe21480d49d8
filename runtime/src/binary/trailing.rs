//! Fields at the end of a region, which a file may lack.

use std::fmt;

use super::{Output, Wire};

impl<T> Wire<T> {
    /// Notes that the file lacks the trailing field with this bit.
    #[inline(always)]
    #[doc(hidden)]
    pub fn lacks(&mut self, bit: u64) {
        self.absent |= bit;
    }

    /// The bits of the fields that are not [`written`](Self::written) of the run that begins at `first`, which moves on.
    #[inline(always)]
    #[doc(hidden)]
    pub fn left_out<const N: usize>(&self, first: &mut usize, changed: impl FnOnce() -> [bool; N]) -> u64 {
        let below = |index: usize| ((1u128 << index) - 1) as u64;
        *first += N;
        if self.absent == 0 { 0 } else { below(*first) & !below(self.written(*first - N, changed)) }
    }

    /// The index of the first trailing field not to write, in the run that begins at `first`. A field is written if
    /// the file had it, or if `changed` says that it or a later one differs from its default.
    #[inline(always)]
    #[doc(hidden)]
    pub fn written<const N: usize>(&self, first: usize, changed: impl FnOnce() -> [bool; N]) -> usize {
        if self.absent == 0 { first + N } else { written(self.absent, first, N, changed) }
    }
}

/// [`Wire::written`] for a run of `count` fields, of which those with a bit in `absent` were not in the file.
#[inline(always)]
pub fn written<C: AsRef<[bool]>>(absent: u64, first: usize, count: usize, changed: impl FnOnce() -> C) -> usize {
    match (absent >> first).trailing_zeros() as usize {
        had if had >= count => first + count,
        had => first + had.max(changed().as_ref().iter().rposition(|&changed| changed).map_or(0, |last| last + 1)),
    }
}

/// Whether a trailing field has another value than its default.
#[inline(always)]
pub fn differs<T: PartialEq>(value: &T, default: T) -> bool {
    *value != default
}

/// The same for a value that holds floats, whose `==` does not tell -0 from 0 as its `Debug` text does.
pub fn differs_exactly<T: PartialEq + fmt::Debug>(value: &T, default: T) -> bool {
    let (own, usual) = (format!("{value:?}"), format!("{default:?}"));
    *value != default || (own != usual && (own.contains("-0.0") || usual.contains("-0.0")))
}

impl Output<'_> {
    /// Whether the trailing field with this bit is written, given those that are [left out](Wire::left_out).
    #[inline(always)]
    pub fn includes(&mut self, left_out: u64, bit: u64) -> bool {
        self.writes(usize::from(left_out & bit == 0), 0)
    }

    /// Whether the trailing field at `index` is among those that are [`written`](Wire::written).
    #[inline(always)]
    pub fn writes(&mut self, written: usize, index: usize) -> bool {
        if index >= written {
            self.end_open();
        }
        index < written
    }
}
