//! Offset tables in which several entries may lead to one stored value.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::{AsInt, Form, Input, Int, IntForm, Kept, Length, Output, int};
use crate::{Error, Result};

/// An entry of an offset table. A clone refers to the same stored value, and is written as a repeated offset.
///
/// Changing a value through an entry changes that entry alone: if others share it, it gets a copy of its own first.
#[derive(Debug, Default)]
pub struct Shared<T> {
    pub(super) value: Arc<T>,
    /// Where the value was in the file, which fixes its order among the stored ones.
    pub(super) offset: Option<u64>,
}

impl<T> Shared<T> {
    /// An entry with a value of its own.
    pub fn new(value: T) -> Self {
        Self { value: Arc::new(value), offset: None }
    }

    /// Whether both entries lead to one stored value.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value)
    }

    /// Where the value was in the file that it was read from.
    pub fn offset(&self) -> Option<u64> {
        self.offset
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), offset: self.offset }
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T> From<T> for Shared<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Clone> DerefMut for Shared<T> {
    fn deref_mut(&mut self) -> &mut T {
        Arc::make_mut(&mut self.value)
    }
}

/// An offset table. It derefs to a `Vec` of [`Shared`] entries, and its dump holds each stored value once.
#[derive(Debug, Clone, PartialEq)]
pub struct SharedList<T>(pub Vec<Shared<T>>);

impl<T> Default for SharedList<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for SharedList<T> {
    type Target = Vec<Shared<T>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for SharedList<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T> FromIterator<T> for SharedList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().map(Shared::new).collect())
    }
}

impl<T> From<Vec<T>> for SharedList<T> {
    fn from(values: Vec<T>) -> Self {
        values.into_iter().collect()
    }
}

impl<'a, T> IntoIterator for &'a SharedList<T> {
    type Item = &'a Shared<T>;
    type IntoIter = std::slice::Iter<'a, Shared<T>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// See [`shared`].
#[derive(Debug, Clone, Copy)]
pub struct SharedForm<F> {
    count: Length,
    offset: IntForm,
    base: Int,
    target: F,
}

/// A table of `count` offsets, counted from `base`, that each lead to a `target` in the heap.
pub fn shared<F>(count: Length, offset: IntForm, base: impl AsInt, target: F) -> SharedForm<F> {
    SharedForm { count, offset, base: base.int(), target }
}

/// Paths follow the dump, in which an entry holds its `value`.
fn place(index: usize) -> impl Fn(Error) -> Error + Copy {
    move |error| error.in_field("value").in_item(index)
}

impl<T, F: Form<T>> Form<SharedList<T>> for SharedForm<F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<SharedList<T>> {
        let count = cx.count(self.count, self.offset.size() as u64)?;
        let mut entries: Vec<Shared<T>> = super::form::room_for(count, cx);
        // Offsets that only rise cannot repeat, so the earlier ones are indexed only once one does not.
        let mut seen = None::<HashMap<Option<u64>, usize>>;
        for index in 0..count {
            let offset = self.base + cx.placed::<Int>(&self.offset, place(index))?;
            if seen.is_none() && entries.last().is_some_and(|last| offset.to() <= last.offset) {
                seen = Some(entries.iter().map(|entry| entry.offset).zip(0..).collect());
            }
            let first = seen.as_mut().map_or(index, |seen| *seen.entry(offset.to()).or_insert(index));
            entries.push(match entries.get(first) {
                Some(earlier) => earlier.clone(),
                None => {
                    let jump = cx.jump_to("", offset).map_err(place(index))?;
                    let value = Arc::new(cx.placed(&self.target, place(index))?);
                    cx.jump_back(jump).map_err(place(index))?;
                    Shared { value, offset: offset.to() }
                }
            });
        }
        Ok(SharedList(entries))
    }

    fn store(&self, entries: &SharedList<T>, cx: &mut Output<'_>) -> Result<()> {
        self.count.state(cx, entries.len() as u64, "items")?;
        let mut seen = HashMap::new();
        for (index, entry) in entries.iter().enumerate() {
            // Only a value that nothing else refers to is sure to have one offset, which can be patched in.
            let is_alone = Arc::strong_count(&entry.value) == 1;
            let slot = if is_alone { cx.offset_slot(self.offset, self.base) } else { None };
            let start = match if is_alone { None } else { seen.get(&Arc::as_ptr(&entry.value)) } {
                Some(start) => *start,
                None => {
                    let jump = cx.jump(slot, entry.offset);
                    let start = if slot.is_none() { cx.here() } else { Int::ZERO };
                    self.target.store(entry, cx).map_err(place(index))?;
                    cx.jump_back(jump, entry.offset.map(|offset| Kept::Int(int(offset))).as_ref());
                    seen.extend((!is_alone).then_some((Arc::as_ptr(&entry.value), start)));
                    start
                }
            };
            if slot.is_none() {
                self.offset.store(&(start - self.base), cx).map_err(|error| error.in_item(index))?;
            }
        }
        Ok(())
    }
}
