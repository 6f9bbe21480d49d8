//! Arrays: by count, by size, and to a last item or a terminator.

use super::Form;
use super::items::{load_array, load_while, store_item, store_loop};
use crate::binary::{Input, Length, Output, int};
use crate::{Error, Result};

const MISCOUNTED: &str = "wrong number of items";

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

/// An array form that can read and write items which are in no `Vec`.
pub trait Counted<T>: Form<Vec<T>> {
    fn load_array<const N: usize>(&self, cx: &mut Input<'_>) -> Result<[T; N]> {
        self.load(cx)?.try_into().map_err(|_| cx.invalid(MISCOUNTED))
    }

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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load_array<const N: usize>(&self, cx: &mut Input<'_>) -> Result<[T; N]> {
        if cx.count(self.0, self.1.least_size())? != N {
            return Err(cx.invalid(MISCOUNTED));
        }
        load_array(&self.1, cx)
    }

    #[inline(always)]
    fn store_slice(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        self.0.state(cx, values.len() as u64, "items")?;
        if values.is_empty() { Ok(()) } else { self.1.store_many(values, cx) }
    }
}

impl<T, F: Form<T>> Form<Vec<T>> for List<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        Ok(match cx.count(self.0, self.1.least_size())? {
            0 => Vec::new(),
            count => self.1.load_many(count, cx)?,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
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
#[inline(always)]
pub fn array<F>(list: F) -> Array<F> {
    Array(list)
}

impl<T, F: Counted<T>, const N: usize> Form<[T; N]> for Array<F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<[T; N]> {
        self.0.load_array(cx)
    }

    #[inline(always)]
    fn store(&self, values: &[T; N], cx: &mut Output<'_>) -> Result<()> {
        self.0.store_slice(values, cx)
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        self.0.can_warn()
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (size, outer_end) = (self.0.size(cx)?, cx.end());
        if !cx.narrow(size) {
            return Err(cx.truncated(size));
        }
        let items = self.1.load_rest(cx)?;
        cx.enter(cx.pos()..outer_end);
        Ok(items)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let size = self.0.begin(cx);
        let start = cx.pos();
        if self.1.least_size() > 0 {
            self.1.store_many(values, cx)?;
        } else {
            store_loop(
                &self.1,
                values,
                cx,
                #[cfg_attr(not(debug_assertions), inline(always))]
                |value, index, cx| store_item(&self.1, value, index, false, cx),
            )?;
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        load_while(&self.1, cx, |_, last| last.map_or(Ok(true), |last| Ok(!self.0(last)?)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let mut is_ended = false;
        store_loop(
            &self.1,
            values,
            cx,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |value, index, cx| {
                is_ended = self.0(value)?;
                if is_ended && index + 1 < values.len() {
                    cx.refuse(move || {
                        Error::unwritable("this item ends the array, but more follow it").in_item(index)
                    })?;
                }
                store_item(&self.1, value, index, is_ended, cx)
            },
        )?;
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

impl<F> Before<'_, F> {
    /// Whether the terminator begins these bytes. The first of them usually tells, with no call.
    #[inline(always)]
    fn begins(&self, bytes: &[u8]) -> bool {
        self.0.first().is_none_or(|first| bytes.first() == Some(first))
            && (self.0.len() == 1 || bytes.starts_with(self.0))
    }
}

impl<T, F: Form<T>> Form<Vec<T>> for Before<'_, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let items = load_while(
            &self.1,
            cx,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx, _| Ok((cx.left().len() < self.0.len() && cx.rest() < self.0.len()) || !self.begins(cx.left())),
        )?;
        cx.take(self.0.len() as u64)?;
        Ok(items)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        store_loop(
            &self.1,
            values,
            cx,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |value, index, cx| {
                let (start, logged, unfinished) = (cx.pos(), cx.log.len(), cx.unfinished());
                store_item(&self.1, value, index, false, cx)?;
                // The first bytes may belong to what follows the item, or be filled in later.
                let is_terminator = match cx.log.get(logged..logged + self.0.len()) {
                    Some(head) if cx.unfinished() == unfinished => self.begins(head),
                    _ => cx.seldom(move |cx| cx.will_hold(start, self.0)),
                };
                if is_terminator {
                    cx.refuse(move || {
                        Error::unwritable("this item would read back as the array's terminator").in_item(index)
                    })?;
                }
                Ok(())
            },
        )?;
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
