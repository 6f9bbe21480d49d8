//! Arrays: by count, by size, and to a last item or a terminator.

use std::iter::once;
use std::mem::ManuallyDrop;

use super::Form;
use crate::binary::{Input, Length, Output, int};
use crate::{Error, Limit, Result};

/// The most memory that is reserved on the word of a count alone. Past it, an array grows as items are really read.
const MOST_RESERVED: usize = 4 << 20;
const ENDLESS: &str = "this item takes up no bytes, so the array would never end";

#[inline]
pub(in crate::binary) fn room_for<T>(count: usize, cx: &Input<'_>) -> Vec<T> {
    let count = count.min(cx.left().len());
    if count <= MOST_RESERVED / size_of::<T>().max(1) {
        return Vec::with_capacity(count);
    }
    // A long array is given all its room at once for as long as the file's size vouches for that.
    cx.seldom(|cx| {
        let (mut items, reservable) = (Vec::new(), &cx.reader.reservable);
        match reservable.get().checked_sub(count.saturating_mul(size_of::<T>())) {
            Some(rest) if items.try_reserve_exact(count).is_ok() => reservable.set(rest),
            _ => items.reserve_exact(MOST_RESERVED / size_of::<T>().max(1)),
        }
        items
    })
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn load_item<T>(form: &(impl Form<T> + ?Sized), items: &mut Vec<T>, cx: &mut Input<'_>) -> Result<()> {
    let index = items.len();
    let item = cx.placed(form, move |error| error.in_item(index))?;
    // `Vec::push` keeps the item in memory, to drop it should growing panic, and copying it from there stalls.
    items.extend(once(ManuallyDrop::new(item)).map(ManuallyDrop::into_inner));
    Ok(())
}

#[inline]
pub(super) fn load_each<T>(form: &(impl Form<T> + ?Sized), count: usize, outer: &mut Input<'_>) -> Result<Vec<T>> {
    outer.nearby(|cx| {
        let mut items = room_for(count, cx);
        for _ in 0..count {
            let start = cx.pos();
            load_item(form, &mut items, cx)?;
            if form.least_size() == 0 && cx.pos() == start {
                cx.seldom(Input::count_empty_item)?;
            }
        }
        Ok(items)
    })
}

/// Reads items while `more` says so. With no count to stop at, an empty item would repeat for ever.
#[inline]
pub(super) fn load_while<T>(
    form: &(impl Form<T> + ?Sized),
    outer: &mut Input<'_>,
    more: impl Fn(&Input<'_>, Option<&T>) -> Result<bool>,
) -> Result<Vec<T>> {
    outer.nearby(|cx| {
        let (mut items, mut start) = (Vec::new(), None);
        while more(cx, items.last())? {
            if form.least_size() == 0 && start.replace(cx.pos()) == Some(cx.pos()) {
                return Err(cx.invalid(ENDLESS).in_item(items.len() - 1));
            }
            load_item(form, &mut items, cx)?;
        }
        Ok(items)
    })
}

/// The size of the first few items tells the writer how much room the others will need.
#[inline]
pub(super) fn store_each<T>(form: &(impl Form<T> + ?Sized), values: &[T], cx: &mut Output<'_>) -> Result<()> {
    let (first, sample) = (cx.log.len(), values.len().div_ceil(16).max(16));
    for (index, value) in values.iter().enumerate() {
        let start = cx.pos();
        if index == sample {
            cx.foresee((cx.log.len() - first).div_ceil(sample).saturating_mul(values.len() - sample));
        }
        form.store(value, cx).map_err(|error| error.in_item(index))?;
        if form.least_size() == 0 && cx.pos() == start {
            let (limits, empty_items) = (&cx.writer.options.limits, &cx.writer.empty_items);
            if empty_items.replace(empty_items.get() + 1) >= limits.max_empty_items {
                cx.refuse(|| limits.exceeded(Limit::EmptyItems, "too many array items take up no bytes"))?;
            }
        }
    }
    Ok(())
}

/// Writes an item of an array that has no count, and so cannot hold an empty one.
#[inline]
pub(super) fn store_nonempty<T>(form: &impl Form<T>, value: &T, index: usize, cx: &mut Output<'_>) -> Result<()> {
    let start = cx.pos();
    let stored = form.store(value, cx);
    stored
        .and_then(|()| if cx.pos() == start { cx.refuse(|| Error::unwritable(ENDLESS)) } else { Ok(()) })
        .map_err(|error| error.in_item(index))
}

impl Input<'_> {
    /// Reads a count, and refuses one that the bytes left cannot hold.
    #[inline(always)]
    pub(in crate::binary) fn count(&mut self, count: Length, least_size: u64) -> Result<usize> {
        let count = count.size(self)?;
        if count > usize::MAX as u64 || count.saturating_mul(least_size) > self.left().len() as u64 {
            return Err(self.seldom(move |cx| {
                let expected = format!("at least {} bytes for {count} items", int(count) * least_size);
                cx.ends_early().expecting(expected, cx.rest())
            }));
        }
        Ok(count as usize)
    }
}

/// An array form that can write items which are in no `Vec`.
pub trait Counted<T> {
    fn store_slice(&self, values: &[T], cx: &mut Output<'_>) -> Result<()>;
}

/// See [`list`].
#[derive(Debug, Clone, Copy)]
pub struct List<F>(Length, F);

/// An array of `count` items.
#[inline(always)]
pub fn list<F>(count: Length, item: F) -> List<F> {
    List(count, item)
}

impl<T, F: Form<T>> Counted<T> for List<F> {
    #[inline(always)]
    fn store_slice(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        self.0.state(cx, values.len() as u64, "items")?;
        if values.is_empty() { Ok(()) } else { self.1.store_many(values, cx) }
    }
}

impl<T, F: Form<T>> Form<Vec<T>> for List<F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        Ok(match cx.count(self.0, self.1.least_size())? {
            0 => Vec::new(),
            count => self.1.load_many(count, cx)?,
        })
    }

    #[inline(always)]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        self.store_slice(values, cx)
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        self.1.can_warn()
    }
}

/// See [`array()`].
#[derive(Debug, Clone, Copy)]
pub struct Array<F>(F);

/// A list with a constant count, as a Rust array.
pub fn array<F>(list: F) -> Array<F> {
    Array(list)
}

impl<T, F: Form<Vec<T>> + Counted<T>, const N: usize> Form<[T; N]> for Array<F> {
    #[inline]
    fn load(&self, cx: &mut Input<'_>) -> Result<[T; N]> {
        self.0.load(cx)?.try_into().map_err(|_| cx.invalid("wrong number of items"))
    }

    #[inline]
    fn store(&self, values: &[T; N], cx: &mut Output<'_>) -> Result<()> {
        self.0.store_slice(values, cx)
    }
}

/// See [`sized`].
#[derive(Debug, Clone, Copy)]
pub struct BySize<F>(Length, F);

/// An array that fills `size` bytes.
#[inline(always)]
pub fn sized<F>(size: Length, item: F) -> BySize<F> {
    BySize(size, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for BySize<F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (size, outer_end) = (self.0.size(cx)?, cx.end());
        if !cx.narrow(size) {
            return Err(cx.truncated(size));
        }
        let items = self.1.load_rest(cx)?;
        cx.enter(cx.pos()..outer_end);
        Ok(items)
    }

    #[inline(always)]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let size = self.0.begin(cx);
        let start = cx.pos();
        if self.1.least_size() > 0 {
            self.1.store_many(values, cx)?;
        } else {
            values.iter().enumerate().try_for_each(|(index, value)| store_nonempty(&self.1, value, index, cx))?;
        }
        size.finish(cx, (cx.pos() - start) as u64, "bytes")
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        self.1.can_warn()
    }
}

/// See [`until`].
#[derive(Debug, Clone, Copy)]
pub struct Until<P, F>(P, F);

/// An array that ends with the first item for which `is_last` holds.
#[inline(always)]
pub fn until<T, P: Fn(&T) -> Result<bool>, F>(is_last: P, item: F) -> Until<P, F> {
    Until(is_last, item)
}

impl<T, P: Fn(&T) -> Result<bool>, F: Form<T>> Form<Vec<T>> for Until<P, F> {
    #[inline]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        load_while(&self.1, cx, |_, last| last.map_or(Ok(true), |last| Ok(!self.0(last)?)))
    }

    #[inline]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let mut is_ended = false;
        for (index, value) in values.iter().enumerate() {
            is_ended = self.0(value)?;
            if !is_ended {
                store_nonempty(&self.1, value, index, cx)?;
                continue;
            }
            if index + 1 < values.len() {
                cx.refuse(|| Error::unwritable("this item ends the array, but more follow it").in_item(index))?;
            }
            self.1.store(value, cx).map_err(|error| error.in_item(index))?;
        }
        if is_ended { Ok(()) } else { cx.refuse(|| Error::unwritable("the array lacks the item that ends it")) }
    }
}

/// See [`before`].
#[derive(Debug, Clone, Copy)]
pub struct Before<'a, F>(&'a [u8], F);

/// An array that ends where `terminator` stands in place of an item.
#[inline(always)]
pub fn before<F>(terminator: &[u8], item: F) -> Before<'_, F> {
    Before(terminator, item)
}

impl<T, F: Form<T>> Form<Vec<T>> for Before<'_, F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let items = load_while(&self.1, cx, |cx, _| {
            Ok((cx.left().len() < self.0.len() && cx.rest() < self.0.len()) || !cx.left().starts_with(self.0))
        })?;
        cx.take(self.0.len() as u64)?;
        Ok(items)
    }

    #[inline(always)]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        for (index, value) in values.iter().enumerate() {
            let (start, logged, unfinished) = (cx.pos(), cx.log.len(), cx.unfinished());
            store_nonempty(&self.1, value, index, cx)?;
            // The first bytes may belong to what follows the item, or be filled in later.
            let is_terminator = match cx.log.get(logged..logged + self.0.len()) {
                Some(head) if cx.unfinished() == unfinished => head == self.0,
                _ => cx.will_hold(start, self.0),
            };
            if is_terminator {
                cx.refuse(|| Error::unwritable("this item would read back as the array's terminator").in_item(index))?;
            }
        }
        cx.append(self.0);
        Ok(())
    }
}

impl Output<'_> {
    /// Changes whenever something is written that is not in its final state in the log.
    #[inline(always)]
    fn unfinished(&self) -> usize {
        self.writer.parts.borrow().list.len() + self.writer.checksums.borrow().len()
    }
}
