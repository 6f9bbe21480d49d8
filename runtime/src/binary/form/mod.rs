//! How a field is stored, where binrw's own directives would trust the file or could not write it.

mod choice;
mod list;
mod number;
mod record;
mod run;
mod varint;

pub(super) use choice::Choices;
pub use choice::{Attempt, Coded, Either, Optional, attempt, coded, either, first_fit, optional};
pub(super) use list::Later;
pub use list::{Array, Before, BySize, Indexed, List, Until, array, before, indexed, list, sized, until};
pub use number::*;
pub use record::{Boxed, Record, boxed, record};
pub(super) use run::not_utf8;
pub use run::{Padded, Run, Terminated, padded, terminated};
pub use varint::Varint;

use super::{Reader, Writer};
use crate::Result;

/// How a value of type `T` is stored. Forms are small values that nest, as in `list(prefix(U64LE), record(()))`.
pub trait Form<T> {
    /// Reads one value.
    fn read(&self, cx: &Reader) -> Result<T>;

    /// Writes one value.
    fn write(&self, value: &T, cx: &Writer) -> Result<()>;

    /// The fewest bytes that a value takes up, which bounds the counts that a file may claim.
    fn least_size(&self) -> u64 {
        0
    }

    /// Reads `count` values. The caller has checked that many against the bytes left.
    #[inline]
    fn read_many(&self, count: usize, cx: &Reader) -> Result<Vec<T>> {
        list::read_each(self, count, cx)
    }

    /// Reads values up to the end of the region.
    fn read_rest(&self, cx: &Reader) -> Result<Vec<T>> {
        list::read_while(self, cx, |_| Ok(cx.has_more()))
    }

    /// Writes values one after another.
    #[inline]
    fn write_many(&self, values: &[T], cx: &Writer) -> Result<()> {
        list::write_each(self, values, cx)
    }
}
