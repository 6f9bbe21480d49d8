//! Arrays whose items' payloads follow all their heads.

use super::Form;
use super::items::{load_each, store_each};
use super::list::Counted;
use crate::Result;
use crate::binary::{AsInt, Input, Int, Kept, Length, Let, Output, Verdict, int};

/// Where the payloads of an [`indexed`] array are.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::binary) struct Later {
    start: usize,
    next: usize,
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

impl<T, F: Form<T>> Counted<T> for Indexed<F> {
    fn store_slice(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        self.0.state(cx, values.len() as u64, "items")?;
        let outer = cx.writer.later.replace(Later::after(cx.pos(), values.len(), self.1));
        store_each(&self.2, values, cx)?;
        cx.seek(cx.writer.later.replace(outer).next);
        Ok(())
    }
}

impl<T, F: Form<T>> Form<Vec<T>> for Indexed<F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let count = cx.count(self.0, self.1)?;
        let outer = cx.reader.later.replace(Later::after(cx.pos(), count, self.1));
        let items = load_each(&self.2, count, cx)?;
        cx.seek(cx.reader.later.replace(outer).next);
        Ok(items)
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        self.store_slice(values, cx)
    }
}

impl Input<'_> {
    /// Goes to the next payload, and gives the offset to come back to.
    pub fn open_later(&mut self) -> Int {
        let resume = crate::int(self.pos());
        self.reader.enclose();
        self.seek(self.reader.later.get().next);
        resume
    }

    /// Comes back from a payload.
    pub fn close_later(&mut self, resume: Int) {
        self.reader.later.set(Later { next: self.pos(), ..self.reader.later.get() });
        self.seek(resume.index());
    }

    /// Verifies a `later_offset` field, and gives the base to keep. The array's first item sets the base.
    pub fn later_offset<T: AsInt>(&self, name: &str, field: &Let<T>, verdict: Verdict<'_>) -> Result<Option<Kept>> {
        let mut later = self.reader.later.get();
        let expected = later.offset(field.int());
        self.reader.later.set(later);
        self.verify(name, field, || Ok(Some(expected)), verdict)?;
        Ok(later.base.filter(|base| *base != 0).map(Kept::Int))
    }
}

impl Output<'_> {
    /// Goes to the next payload, and gives the offset to come back to.
    pub fn open_later(&mut self) -> Int {
        let resume = int(self.pos());
        self.seek(self.writer.later.get().next);
        resume
    }

    /// Comes back from a payload.
    pub fn close_later(&mut self, resume: impl AsInt) {
        self.writer.later.set(Later { next: self.pos(), ..self.writer.later.get() });
        self.seek(resume.int().index());
    }

    /// The value of a `later_offset` field.
    pub fn later_offset(&self, base: Option<&Kept>) -> Int {
        let mut later = self.writer.later.get();
        let offset = later.offset(base.and_then(Kept::int).unwrap_or(Int::ZERO));
        self.writer.later.set(later);
        offset
    }
}
