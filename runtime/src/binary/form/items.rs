//! The loops that read and write the items of an array.
//!
//! A loop over records is a function of its own, with the record's code inside it and the place in registers, however
//! many other fields hold that record. A loop over other items is part of its caller, which knows their lengths' forms.

use std::iter::once;
use std::mem::ManuallyDrop;

use super::Form;
use crate::binary::{Input, Output};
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
    let item = cx.placed(&Inlined(form), move |error| error.in_item(index))?;
    // `Vec::push` keeps the item in memory, to drop it should growing panic, and copying it from there stalls.
    items.extend(once(ManuallyDrop::new(item)).map(ManuallyDrop::into_inner));
    Ok(())
}

/// A form whose record is read and written in place, and not by a call.
struct Inlined<'a, F: ?Sized>(&'a F);

impl<T, F: Form<T> + ?Sized> Form<T> for Inlined<'_, F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        self.0.load_inline(cx)
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        self.0.can_warn()
    }
}

/// A form that cannot warn holds no record.
#[inline(always)]
fn is_apart<T>(form: &(impl Form<T> + ?Sized)) -> bool {
    !cfg!(debug_assertions) && form.can_warn()
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn load_loop<T>(
    form: &(impl Form<T> + ?Sized),
    cx: &mut Input<'_>,
    run: impl FnOnce(&mut Input<'_>) -> Result<Vec<T>>,
) -> Result<Vec<T>> {
    #[inline(never)]
    fn apart<R>(cx: &mut Input<'_>, run: impl FnOnce(&mut Input<'_>) -> R) -> R {
        cx.nearby(run)
    }
    if is_apart(form) {
        cx.nearby(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx| apart(cx, run),
        )
    } else {
        run(cx)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn load_each<T>(form: &(impl Form<T> + ?Sized), count: usize, cx: &mut Input<'_>) -> Result<Vec<T>> {
    load_loop(
        form,
        cx,
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |cx| {
            let mut items = room_for(count, cx);
            for _ in 0..count {
                let start = cx.pos();
                load_item(form, &mut items, cx)?;
                if form.least_size() == 0 && cx.pos() == start {
                    cx.seldom(Input::count_empty_item)?;
                }
            }
            Ok(items)
        },
    )
}

/// Reads the items of a Rust array, with no allocation.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn load_array<T, const N: usize>(form: &impl Form<T>, cx: &mut Input<'_>) -> Result<[T; N]> {
    let mut items = [const { None }; N];
    for (index, item) in items.iter_mut().enumerate() {
        let start = cx.pos();
        *item = Some(cx.placed(form, move |error| error.in_item(index))?);
        if form.least_size() == 0 && cx.pos() == start {
            cx.seldom(Input::count_empty_item)?;
        }
    }
    Ok(std::array::from_fn(|index| items[index].take().expect("each item has been read")))
}

/// Reads items while `more` says so. With no count to stop at, an empty item would repeat for ever.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn load_while<T>(
    form: &(impl Form<T> + ?Sized),
    cx: &mut Input<'_>,
    more: impl Fn(&Input<'_>, Option<&T>) -> Result<bool>,
) -> Result<Vec<T>> {
    load_loop(
        form,
        cx,
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |cx| {
            let (mut items, mut start) = (Vec::new(), None);
            while more(cx, items.last())? {
                if form.least_size() == 0 && start.replace(cx.pos()) == Some(cx.pos()) {
                    return Err(cx.invalid(ENDLESS).in_item(items.len() - 1));
                }
                load_item(form, &mut items, cx)?;
            }
            Ok(items)
        },
    )
}

#[inline(always)]
pub(super) fn load_rest<T>(form: &(impl Form<T> + ?Sized), cx: &mut Input<'_>) -> Result<Vec<T>> {
    load_while(
        form,
        cx,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |cx, _| Ok(cx.has_more()),
    )
}

/// Calls `store` with each item and its index. The size of the first few tells how much room the others will need.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn store_loop<T>(
    form: &(impl Form<T> + ?Sized),
    values: &[T],
    cx: &mut Output<'_>,
    mut store: impl FnMut(&T, usize, &mut Output<'_>) -> Result<()>,
) -> Result<()> {
    #[inline(never)]
    fn apart(cx: &mut Output<'_>, run: impl FnOnce(&mut Output<'_>) -> Result<()>) -> Result<()> {
        cx.aside(run)
    }
    #[inline(always)]
    fn either(is_apart: bool, cx: &mut Output<'_>, run: impl FnOnce(&mut Output<'_>) -> Result<()>) -> Result<()> {
        if is_apart {
            cx.aside(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |cx| apart(cx, run),
            )
        } else {
            run(cx)
        }
    }
    either(
        is_apart(form),
        cx,
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |cx| {
            let (first, sample) = (cx.log.len(), values.len().div_ceil(16).max(16));
            for (index, value) in values.iter().enumerate() {
                if index == sample {
                    let length = (cx.log.len() - first).div_ceil(sample).saturating_mul(values.len() - sample);
                    cx.seldom(move |cx| cx.foresee(length));
                }
                store(value, index, cx)?;
            }
            Ok(())
        },
    )
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn store_each<T>(form: &(impl Form<T> + ?Sized), values: &[T], cx: &mut Output<'_>) -> Result<()> {
    store_loop(
        form,
        values,
        cx,
        #[cfg_attr(not(debug_assertions), inline(always))]
        move |value, index, cx| {
            let start = cx.pos();
            form.store_inline(value, cx).map_err(move |error| error.in_item(index))?;
            if form.least_size() == 0 && cx.pos() == start {
                let (limits, empty_items) = (&cx.writer.options.limits, &cx.writer.empty_items);
                if empty_items.replace(empty_items.get() + 1) >= limits.max_empty_items {
                    cx.refuse(|| limits.exceeded(Limit::EmptyItems, "too many array items take up no bytes"))?;
                }
            }
            Ok(())
        },
    )
}

/// Writes an item of an array that has no count, and so cannot hold an empty one unless that `is_last`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn store_item<T>(
    form: &impl Form<T>,
    value: &T,
    index: usize,
    is_last: bool,
    cx: &mut Output<'_>,
) -> Result<()> {
    let start = cx.pos();
    let mut stored = form.store_inline(value, cx);
    if form.least_size() == 0 && !is_last && stored.is_ok() && cx.pos() == start {
        stored = cx.refuse(|| Error::unwritable(ENDLESS));
    }
    stored.map_err(move |error| error.in_item(index))
}
