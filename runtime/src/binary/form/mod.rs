//! How a field is stored, where binrw's own directives would trust the file or could not write it.

mod choice;
mod counter;
mod digits;
mod encoded;
mod fixed;
mod indexed;
mod items;
mod joined;
mod linked;
mod list;
mod marked;
mod number;
mod plain;
mod record;
mod run;
mod sequence;
mod union;
mod varint;

pub use choice::{Coded, Either, Optional, coded, either, optional};
pub(super) use counter::Counters;
pub use counter::{Counting, counting};
pub use digits::Digits;
pub use encoded::{Encoded, encoded};
pub use fixed::Fixed;
pub(super) use indexed::Later;
pub use indexed::{Indexed, indexed};
pub(super) use items::room_for;
pub use joined::{Across, EachAcross, Gathered, Pieces, across, each_across, gathered, pieces};
pub use linked::{Linked, linked};
pub use list::{Array, Before, BySize, List, Until, array, before, list, sized, until};
pub use marked::{Marked, upto};
pub use number::*;
pub use plain::{BE, FixedRun, LE, Plain};
pub use record::{Arguments, Binary, Boxed, Nested, Record, boxed, nested, record};
pub(super) use run::{Extent, Missing, not_utf8};
pub use run::{Padded, Terminated, padded, terminated};
pub use sequence::{BySizes, During, Listed, Running, RunningDuring, by_sizes, during, running};
pub use union::{Alternatives, Attempt, alternatives, attempt, first_fit, unlisted, wrong_variant};
pub use varint::Varint;

use super::{Input, Kept, Output, Reader, Writer};
use crate::Result;

/// How a value of type `T` is stored. Forms are small values that nest, as in `list(prefix(U64LE), nested(()))`.
///
/// A form has either `load` and `store`, which hold the place themselves, or `read` and `write`, which share it.
pub trait Form<T> {
    /// Reads one value.
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        cx.shared(|cx| self.read(cx))
    }

    /// Writes one value.
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        cx.shared(|cx| self.write(value, cx))
    }

    /// [`load`](Self::load) for the loop of an array, which takes in a record's code whatever its size.
    #[inline(always)]
    fn load_inline(&self, cx: &mut Input<'_>) -> Result<T> {
        self.load(cx)
    }

    /// The same for [`store`](Self::store).
    #[inline(always)]
    fn store_inline(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        self.store(value, cx)
    }

    /// The fewest bytes that a value takes up, which bounds the counts that a file may claim.
    fn least_size(&self) -> u64 {
        0
    }

    /// Whether reading can raise a warning, whose path must then be filled in.
    fn can_warn(&self) -> bool {
        true
    }

    /// What a record's layout depends on, to tell whether bytes that were made for other arguments will do.
    fn arguments(&self) -> Option<Vec<Kept>> {
        None
    }

    /// Reads `count` values. The caller has checked that many against the bytes left.
    #[inline(always)]
    fn load_many(&self, count: usize, cx: &mut Input<'_>) -> Result<Vec<T>> {
        items::load_each(self, count, cx)
    }

    /// Reads values up to the end of the region.
    #[inline(always)]
    fn load_rest(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        items::load_rest(self, cx)
    }

    /// Writes values one after another.
    #[inline(always)]
    fn store_many(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        items::store_each(self, values, cx)
    }

    /// [`load`](Self::load) through a shared reader.
    fn read(&self, cx: &Reader) -> Result<T> {
        cx.input(|cx| self.load(cx))
    }

    /// [`store`](Self::store) through a shared writer.
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        cx.output(|cx| self.store(value, cx))
    }

    /// [`load_many`](Self::load_many) through a shared reader.
    fn read_many(&self, count: usize, cx: &Reader) -> Result<Vec<T>> {
        cx.input(|cx| self.load_many(count, cx))
    }

    /// [`load_rest`](Self::load_rest) through a shared reader.
    fn read_rest(&self, cx: &Reader) -> Result<Vec<T>> {
        cx.input(|cx| self.load_rest(cx))
    }

    /// [`store_many`](Self::store_many) through a shared writer.
    fn write_many(&self, values: &[T], cx: &Writer) -> Result<()> {
        cx.output(|cx| self.store_many(values, cx))
    }
}
