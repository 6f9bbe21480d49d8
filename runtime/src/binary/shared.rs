//! Offset tables in which several entries may lead to one stored value.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::{AsInt, Form, Int, IntForm, Kept, Length, Reader, Writer, int};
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
    fn read(&self, cx: &Reader) -> Result<SharedList<T>> {
        let count = cx.count(self.count, self.offset.size() as u64)?;
        let mut seen = HashMap::new();
        let mut entry = || -> Result<Shared<T>> {
            let offset = self.base + Form::<Int>::read(&self.offset, cx)?;
            let value = match seen.entry(offset.get()) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(unknown) => {
                    let jump = cx.jump_to("", offset)?;
                    let value = Arc::new(self.target.read(cx)?);
                    cx.jump_back(jump)?;
                    unknown.insert(value).clone()
                }
            };
            Ok(Shared { value, offset: offset.to() })
        };
        let entries = (0..count).map(|index| cx.placing_warnings(&mut entry, place(index)).map_err(place(index)));
        entries.collect::<Result<_>>().map(SharedList)
    }

    fn write(&self, entries: &SharedList<T>, cx: &Writer) -> Result<()> {
        self.count.begin(cx).finish(cx, entries.len() as u64, "items")?;
        let mut seen = HashMap::new();
        for (index, entry) in entries.iter().enumerate() {
            let start = match seen.entry(Arc::as_ptr(&entry.value)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    let jump = cx.jump();
                    self.target.write(entry, cx).map_err(place(index))?;
                    cx.jump_back(jump, entry.offset.map(|offset| Kept::Int(int(offset))).as_ref());
                    *unknown.insert(jump.start)
                }
            };
            self.offset.write(&(int(start) - self.base), cx).map_err(|error| error.in_item(index))?;
        }
        Ok(())
    }
}
