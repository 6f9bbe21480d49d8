//! Arrays whose items are pieces of a heap, each followed by the offset of the next.

use std::collections::HashSet;

use super::{Form, IntForm};
use crate::binary::spelling::{listed, unlisted};
use crate::binary::{AsInt, Input, Int, Kept, Mark, Output, int};
use crate::{Error, Result};

/// See [`linked`].
#[derive(Debug, Clone, Copy)]
pub struct Linked<F> {
    offset: IntForm,
    alignment: Int,
    item: F,
}

/// The `offset` of the first `item`. Another follows each item, and 0 ends them. The items' offsets are the spelling.
pub fn linked<F>(offset: IntForm, alignment: impl AsInt, item: F) -> Linked<F> {
    Linked { offset, alignment: alignment.int(), item }
}

impl<F> Linked<F> {
    /// Writes the offset of the next item, or 0 if there is none.
    fn link(&self, has_next: bool, cx: &mut Output<'_>) -> Result<Mark> {
        let next = if has_next { cx.plan() } else { Mark::default() };
        self.offset.store(&int(next), cx).map(|()| next)
    }
}

impl<T, F: Form<T>> Form<Vec<T>> for Linked<F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (keep, mut next): (_, Int) = (cx.reader.speller(), self.offset.load(cx)?);
        let (mut items, mut offsets, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        while next != 0 {
            let index = items.len();
            let place = move |error: Error| error.in_item(index);
            let jump = cx.jump_to("", next).map_err(place)?;
            if !seen.insert(cx.pos()) {
                return Err(place(cx.invalid("the offsets lead round in a circle")));
            }
            offsets.push(cx.pos());
            items.push(cx.placed(&self.item, place)?);
            next = cx.placed(&self.offset, place)?;
            cx.jump_back(jump).map_err(place)?;
        }
        keep((!offsets.is_empty()).then(|| listed(offsets)));
        Ok(items)
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let offsets = cx.spelling().map_or_else(Vec::new, |old| unlisted(&old));
        let mut next = self.link(!values.is_empty(), cx)?;
        for (index, value) in values.iter().enumerate() {
            let (place, old) = (|error: Error| error.in_item(index), offsets.get(index).map(|old| *old as u64));
            let jump = cx.jump(None, old);
            if int(cx.reach(next)) == 0 {
                cx.refuse(|| Error::unwritable("this would be at offset 0, which ends the array")).map_err(place)?;
            }
            self.item.store(value, cx).map_err(place)?;
            next = self.link(index + 1 < values.len(), cx).map_err(place)?;
            cx.jump_back(jump, old.map(|old| Kept::Int(int(old))).as_ref());
            cx.restrict("", self.alignment, false)?;
        }
        Ok(())
    }

    fn least_size(&self) -> u64 {
        self.offset.size() as u64
    }
}
