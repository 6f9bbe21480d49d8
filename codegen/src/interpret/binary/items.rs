//! The items of an array, kept small.
//!
//! A value in memory can be a hundred times the size of its bytes. So an item that is cheap to read is not held: only
//! its place is, and it is read again when it is needed. Items of one size share one entry, however many there are.

use std::ops::Range;
use std::sync::Arc;

use formwork_runtime::{Bytes, Reader, Result};

use super::Pass;
use super::eval::Scope;
use super::plan::Plan;
use super::value::Value;

/// The most work that reading an item again may take, in values.
pub(super) const CHEAP: u64 = 256;
/// The most bytes in such an item.
pub(super) const SHORT: usize = 4096;

#[derive(Clone, Default)]
pub(crate) struct Items<'m> {
    len: usize,
    /// Each with the index of its first item.
    stretches: Vec<(usize, Stretch<'m>)>,
    source: Option<Source<'m>>,
}

#[derive(Clone)]
enum Stretch<'m> {
    Held(Value<'m>),
    /// Items of `size` bytes, one after another.
    Stored {
        start: usize,
        size: usize,
    },
}

/// What it takes to read an item again.
#[derive(Clone)]
struct Source<'m> {
    plan: Arc<Plan<'m>>,
    data: Bytes,
    region_end: usize,
}

impl Source<'_> {
    fn reader(&self, pass: &Pass<'_>) -> Reader {
        let reader = Reader::new(self.data.clone(), &pass.options);
        // Whether the pieces may overlap was settled when they were first read.
        reader.input(|cx| cx.open_stable_heap());
        reader
    }
}

impl<'m> Items<'m> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn hold(&mut self, item: Value<'m>) {
        self.stretches.push((self.len, Stretch::Held(item)));
        self.len += 1;
    }

    /// Adds `count` items of the size of the `first`, which `cx` has moved past.
    pub(super) fn note(&mut self, plan: &Arc<Plan<'m>>, cx: &Reader, first: Range<usize>, count: usize) {
        let source = || Source { plan: plan.clone(), data: cx.data().clone(), region_end: cx.window().end };
        self.source.get_or_insert_with(source);
        let continues = matches!(self.stretches.last(), Some((index, Stretch::Stored { start, size }))
            if *size == first.len() && start + (self.len - index) * size == first.start);
        if !continues {
            self.stretches.push((self.len, Stretch::Stored { start: first.start, size: first.len() }));
        }
        self.len += count;
    }

    /// Replaces the item at `index`, or adds one if that is the length.
    pub fn set(&mut self, index: usize, item: Value<'m>) {
        if index == self.len {
            return self.hold(item);
        }
        let at = self.stretches.partition_point(|(first, _)| *first <= index) - 1;
        let (first, end) = (self.stretches[at].0, self.stretches.get(at + 1).map_or(self.len, |(next, _)| *next));
        let after = match self.stretches[at].1 {
            Stretch::Stored { start, size } if index + 1 < end => {
                Some((index + 1, Stretch::Stored { start: start + (index + 1 - first) * size, size }))
            }
            Stretch::Stored { .. } | Stretch::Held(_) => None,
        };
        self.stretches
            .splice(at + usize::from(first < index)..=at, [(index, Stretch::Held(item))].into_iter().chain(after));
    }

    /// The items from the one at `index` on.
    pub fn from<'a>(&'a self, pass: &'a Pass<'m>, index: usize) -> impl Iterator<Item = Result<Value<'m>>> {
        let mut reader = None;
        let mut at = self.stretches.partition_point(|(first, _)| *first <= index).saturating_sub(1);
        (index..self.len).map(move |index| {
            while self.stretches.get(at + 1).is_some_and(|(next, _)| *next <= index) {
                at += 1;
            }
            let (first, stretch) = &self.stretches[at];
            match (stretch, &self.source) {
                (Stretch::Held(item), _) => Ok(item.clone()),
                (Stretch::Stored { start, size }, Some(source)) => {
                    let cx = reader.get_or_insert_with(|| source.reader(pass));
                    cx.set_window(start + (index - first) * size..source.region_end);
                    pass.untraced(|| Scope::new(pass, cx).read(&source.plan))
                }
                (Stretch::Stored { .. }, None) => unreachable!("`note` sets the source"),
            }
        })
    }
}

impl<'m> FromIterator<Value<'m>> for Items<'m> {
    fn from_iter<I: IntoIterator<Item = Value<'m>>>(values: I) -> Self {
        let mut items = Self::default();
        values.into_iter().for_each(|value| items.hold(value));
        items
    }
}

impl<'m> Value<'m> {
    /// The items of an array or the targets of an offset table, from the one at `index` on.
    pub fn items<'a>(&'a self, pass: &'a Pass<'m>, index: usize) -> impl Iterator<Item = Result<Value<'m>>> {
        let (array, table) = match self {
            Self::Array(items) => (Some(items.from(pass, index)), None),
            Self::Shared(entries) => (None, entries.get(index..)),
            _ => (None, None),
        };
        array.into_iter().flatten().chain(table.into_iter().flatten().map(|entry| Ok(Value::clone(entry))))
    }
}
