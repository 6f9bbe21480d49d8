//! Arrays: by count, by size, to a last item or a terminator, and with their payloads after them.

use super::Form;
use crate::binary::{AsInt, Int, Kept, Length, Let, Reader, Verdict, Writer, int};
use crate::{Error, Limit, Result};

/// The most memory that is reserved on the word of a count alone. Past it, an array grows as items are really read.
const MOST_RESERVED: usize = 4 << 20;

#[inline]
pub(super) fn room_for<T>(count: usize, cx: &Reader) -> Vec<T> {
    let count = count.min(cx.left());
    if count <= MOST_RESERVED / size_of::<T>().max(1) { Vec::with_capacity(count) } else { room_for_many(count, cx) }
}

/// A long array is given all its room at once for as long as the file's size vouches for that.
#[cold]
fn room_for_many<T>(count: usize, cx: &Reader) -> Vec<T> {
    let mut items = Vec::new();
    match cx.reservable.get().checked_sub(count.saturating_mul(size_of::<T>())) {
        Some(rest) if items.try_reserve_exact(count).is_ok() => cx.reservable.set(rest),
        _ => items.reserve_exact(MOST_RESERVED / size_of::<T>().max(1)),
    }
    items
}

#[inline(always)]
fn read_item<T>(form: &(impl Form<T> + ?Sized), items: &mut Vec<T>, cx: &Reader) -> Result<()> {
    let index = items.len();
    let place = |error: Error| error.in_item(index);
    items.push(cx.placing_warnings(|| form.read(cx), place).map_err(place)?);
    Ok(())
}

#[inline]
pub(super) fn read_each<T>(form: &(impl Form<T> + ?Sized), count: usize, cx: &Reader) -> Result<Vec<T>> {
    let mut items = room_for(count, cx);
    for _ in 0..count {
        let start = cx.pos();
        read_item(form, &mut items, cx)?;
        if cx.pos() == start {
            cx.count_empty_item()?;
        }
    }
    Ok(items)
}

/// Reads items while `more` says so. With no count to stop at, an empty item would repeat for ever.
pub(super) fn read_while<T>(
    form: &(impl Form<T> + ?Sized),
    cx: &Reader,
    more: impl Fn(Option<&T>) -> Result<bool>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    let mut start = None;
    while more(items.last())? {
        if start.replace(cx.pos()) == Some(cx.pos()) {
            return Err(cx.invalid(ENDLESS).in_item(items.len() - 1));
        }
        read_item(form, &mut items, cx)?;
    }
    Ok(items)
}

const ENDLESS: &str = "this item takes up no bytes, so the array would never end";

#[inline]
pub(super) fn write_each<T>(form: &(impl Form<T> + ?Sized), values: &[T], cx: &Writer) -> Result<()> {
    write_with(values, true, cx, |value| form.write(value, cx))
}

/// The size of the first few items tells the writer how much room the others will need. A value that is not
/// `in_array` has no index in the path of an error, and is not an empty item.
#[inline(always)]
pub(super) fn write_with<T>(values: &[T], in_array: bool, cx: &Writer, write: impl Fn(&T) -> Result<()>) -> Result<()> {
    let (first, sample) = (cx.pos(), values.len().div_ceil(16).max(2));
    for (index, value) in values.iter().enumerate() {
        let start = cx.pos();
        if index == sample {
            cx.foresee((start.saturating_sub(first) / sample).saturating_mul(values.len() - sample));
        }
        write(value).map_err(|error| if in_array { error.in_item(index) } else { error })?;
        if cx.pos() == start && in_array {
            cx.empty_items.set(cx.empty_items.get() + 1);
            if cx.empty_items.get() > cx.options.limits.max_empty_items {
                cx.refuse(cx.options.limits.exceeded(Limit::EmptyItems, "too many array items take up no bytes"))?;
            }
        }
    }
    Ok(())
}

/// Writes an item of an array that has no count, and so cannot hold an empty one.
fn write_nonempty<T>(form: &impl Form<T>, value: &T, index: usize, cx: &Writer) -> Result<()> {
    let start = cx.pos();
    let written = form.write(value, cx);
    written
        .and_then(|()| if cx.pos() == start { cx.refuse(Error::unwritable(ENDLESS)) } else { Ok(()) })
        .map_err(|error| error.in_item(index))
}

impl Reader {
    /// Reads a count, and refuses one that the bytes left cannot hold.
    #[inline(always)]
    pub(in crate::binary) fn count(&self, count: Length, least_size: u64) -> Result<usize> {
        #[cold]
        fn too_many(cx: &Reader, count: u64, least_size: u64) -> Error {
            cx.ends_early()
                .expecting(format!("at least {} bytes for {count} items", int(count) * least_size), cx.rest())
        }
        let count = count.size(self)?;
        if count > 0 && (count > usize::MAX as u64 || count.saturating_mul(least_size) > self.left() as u64) {
            return Err(too_many(self, count, least_size));
        }
        Ok(count as usize)
    }
}

/// See [`list`].
#[derive(Debug, Clone, Copy)]
pub struct List<F>(Length, F);

/// An array of `count` items.
#[inline(always)]
pub fn list<F>(count: Length, item: F) -> List<F> {
    List(count, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for List<F> {
    #[inline(always)]
    fn read(&self, cx: &Reader) -> Result<Vec<T>> {
        Ok(match cx.count(self.0, self.1.least_size())? {
            0 => Vec::new(),
            count => self.1.read_many(count, cx)?,
        })
    }

    #[inline(always)]
    fn write(&self, values: &Vec<T>, cx: &Writer) -> Result<()> {
        self.0.begin(cx).finish(cx, values.len() as u64, "items")?;
        if values.is_empty() { Ok(()) } else { self.1.write_many(values, cx) }
    }
}

/// See [`array()`].
#[derive(Debug, Clone, Copy)]
pub struct Array<F>(F);

/// A list with a constant count, as a Rust array.
pub fn array<F>(list: F) -> Array<F> {
    Array(list)
}

impl<T: Clone, F: Form<Vec<T>>, const N: usize> Form<[T; N]> for Array<F> {
    fn read(&self, cx: &Reader) -> Result<[T; N]> {
        self.0.read(cx)?.try_into().map_err(|_| cx.invalid("wrong number of items"))
    }

    fn write(&self, values: &[T; N], cx: &Writer) -> Result<()> {
        self.0.write(&values.to_vec(), cx)
    }
}

/// See [`sized`].
#[derive(Debug, Clone, Copy)]
pub struct BySize<F>(Length, F);

/// An array that fills `size` bytes.
pub fn sized<F>(size: Length, item: F) -> BySize<F> {
    BySize(size, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for BySize<F> {
    fn read(&self, cx: &Reader) -> Result<Vec<T>> {
        let (range, outer_end) = (cx.advance(self.0.size(cx)?)?, cx.end());
        cx.seek(range.start);
        cx.set_end(range.end);
        let items = self.1.read_rest(cx)?;
        cx.set_end(outer_end);
        Ok(items)
    }

    fn write(&self, values: &Vec<T>, cx: &Writer) -> Result<()> {
        let size = self.0.begin(cx);
        let start = cx.pos();
        if self.1.least_size() > 0 {
            self.1.write_many(values, cx)?;
        } else {
            values.iter().enumerate().try_for_each(|(index, value)| write_nonempty(&self.1, value, index, cx))?;
        }
        size.finish(cx, (cx.pos() - start) as u64, "bytes")
    }
}

/// See [`until`].
#[derive(Debug, Clone, Copy)]
pub struct Until<P, F>(P, F);

/// An array that ends with the first item for which `is_last` holds.
pub fn until<T, P: Fn(&T) -> Result<bool>, F>(is_last: P, item: F) -> Until<P, F> {
    Until(is_last, item)
}

impl<T, P: Fn(&T) -> Result<bool>, F: Form<T>> Form<Vec<T>> for Until<P, F> {
    fn read(&self, cx: &Reader) -> Result<Vec<T>> {
        read_while(&self.1, cx, |last| last.map_or(Ok(true), |last| Ok(!self.0(last)?)))
    }

    fn write(&self, values: &Vec<T>, cx: &Writer) -> Result<()> {
        for (index, value) in values.iter().enumerate() {
            if !self.0(value)? {
                write_nonempty(&self.1, value, index, cx)?;
            } else if index + 1 < values.len() {
                cx.refuse(Error::unwritable("this item ends the array, but more follow it").in_item(index))?;
            } else {
                return self.1.write(value, cx).map_err(|error| error.in_item(index));
            }
        }
        cx.refuse(Error::unwritable("the array lacks the item that ends it"))
    }
}

/// See [`before`].
#[derive(Debug, Clone, Copy)]
pub struct Before<'a, F>(&'a [u8], F);

/// An array that ends where `terminator` stands in place of an item.
pub fn before<F>(terminator: &[u8], item: F) -> Before<'_, F> {
    Before(terminator, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for Before<'_, F> {
    fn read(&self, cx: &Reader) -> Result<Vec<T>> {
        let items = read_while(&self.1, cx, |_| Ok(!(cx.left() >= self.0.len() && cx.peek_is(self.0, cx.here()))))?;
        cx.advance(self.0.len() as u64)?;
        Ok(items)
    }

    fn write(&self, values: &Vec<T>, cx: &Writer) -> Result<()> {
        let mut starts = Vec::with_capacity(values.len());
        for (index, value) in values.iter().enumerate() {
            starts.push(cx.pos());
            write_nonempty(&self.1, value, index, cx)?;
        }
        cx.put(self.0);
        match starts.iter().position(|&start| cx.edit(start, self.0.len(), |head| head == self.0) == Some(true)) {
            Some(index) => Err(Error::unwritable("this item would read back as the array's terminator").in_item(index)),
            None => Ok(()),
        }
    }
}

/// Where the payloads of an [`indexed`] array are.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::binary) struct Later {
    start: usize,
    pub next: usize,
    /// What the array's offsets count from, once the first item has said.
    base: Option<Int>,
}

impl Later {
    fn after(heads: usize, count: usize, head_size: u64) -> Self {
        let start = heads + count * head_size as usize;
        Self { start, next: start, base: None }
    }

    /// The offset of the next payload. `first` is the base if this is the first item.
    fn offset(&mut self, first: Int) -> Int {
        *self.base.get_or_insert(first) + (self.next - self.start)
    }
}

/// See [`indexed`].
#[derive(Debug, Clone, Copy)]
pub struct Indexed<F>(Length, u64, F);

/// An array of `count` heads of `head_size` bytes each, followed by each item's `later` block in the same order.
pub fn indexed<F>(count: Length, head_size: u64, item: F) -> Indexed<F> {
    Indexed(count, head_size, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for Indexed<F> {
    fn read(&self, cx: &Reader) -> Result<Vec<T>> {
        let count = cx.count(self.0, self.1)?;
        let outer = cx.later.replace(Later::after(cx.pos(), count, self.1));
        let items = read_each(&self.2, count, cx)?;
        cx.seek(cx.later.replace(outer).next);
        Ok(items)
    }

    fn write(&self, values: &Vec<T>, cx: &Writer) -> Result<()> {
        self.0.begin(cx).finish(cx, values.len() as u64, "items")?;
        let outer = cx.later.replace(Later::after(cx.pos(), values.len(), self.1));
        write_each(&self.2, values, cx)?;
        cx.seek(cx.later.replace(outer).next);
        Ok(())
    }
}

impl Reader {
    /// Verifies a `later_offset` field, and gives the base to keep. The array's first item sets the base.
    pub fn later_offset<T: AsInt>(&self, name: &str, field: &Let<T>, verdict: Verdict<'_>) -> Result<Option<Kept>> {
        let mut later = self.later.get();
        let expected = later.offset(field.int());
        self.later.set(later);
        self.verify(name, field, || Ok(Some(expected)), verdict)?;
        Ok(later.base.filter(|base| *base != 0).map(Kept::Int))
    }
}

impl Writer {
    /// The value of a `later_offset` field.
    pub fn later_offset(&self, base: Option<&Kept>) -> Int {
        let mut later = self.later.get();
        let offset = later.offset(base.and_then(Kept::int).unwrap_or(Int::ZERO));
        self.later.set(later);
        offset
    }
}
