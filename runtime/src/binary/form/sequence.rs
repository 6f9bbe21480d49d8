//! Arrays that look ahead for their end, whose items see their place, or whose sizes are in a table.

use std::cell::Cell;

use super::Form;
use super::items::{load_while, store_item};
use crate::Result;
use crate::binary::write::Meaning;
use crate::binary::{Input, Int, Output, exactly, int};

/// See [`during`].
#[derive(Debug, Clone, Copy)]
pub struct During<P, F>(P, F);

/// An array that goes on while its region has bytes and `goes_on` holds.
pub fn during<P: Fn(&Input<'_>) -> Result<bool>, F>(goes_on: P, item: F) -> During<P, F> {
    During(goes_on, item)
}

impl<T, P: Fn(&Input<'_>) -> Result<bool>, F: Form<T>> Form<Vec<T>> for During<P, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let items = load_while(&self.1, cx, |cx, _| Ok(cx.has_more() && self.0(cx)?))?;
        cx.confirm("", items.len() as u64, || format!("as {} items", items.len()));
        Ok(items)
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        values
            .iter()
            .enumerate()
            .try_for_each(|(index, value)| store_item(&self.1, value, index, index + 1 == values.len(), cx))?;
        cx.choose(values.len() as u64);
        Ok(())
    }
}

/// See [`running`].
#[derive(Debug)]
pub struct Running<M, N> {
    least_size: u64,
    form: M,
    next: N,
    /// The index of the next item, and the running value for it.
    state: Cell<(Int, Int)>,
}

/// The items of one array. `form` gives each one's from its index and a running value, and `next` the value after it.
pub fn running<T, F, M, N>(least_size: u64, form: M, next: N) -> Running<M, N>
where
    M: Fn(Int, Int) -> Result<F>,
    N: Fn(Int, Int, &T) -> Result<Int>,
{
    Running { least_size, form, next, state: Cell::new((Int::ZERO, Int::ZERO)) }
}

impl<T, F: Form<T>, M: Fn(Int, Int) -> Result<F>, N: Fn(Int, Int, &T) -> Result<Int>> Form<T> for Running<M, N> {
    #[inline]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (index, value) = self.state.get();
        let item = (self.form)(index, value)?.load(cx)?;
        self.state.set((index + 1, (self.next)(index, value, &item)?));
        Ok(item)
    }

    #[inline]
    fn store(&self, item: &T, cx: &mut Output<'_>) -> Result<()> {
        let (index, value) = self.state.get();
        (self.form)(index, value)?.store(item, cx)?;
        self.state.set((index + 1, (self.next)(index, value, item)?));
        Ok(())
    }

    fn least_size(&self) -> u64 {
        self.least_size
    }
}

/// See [`Running::during`].
#[derive(Debug)]
pub struct RunningDuring<P, M, N>(P, Running<M, N>);

impl<M, N> Running<M, N> {
    /// [`during`] for these items, where `goes_on` is also given the index and the running value of the next one.
    pub fn during<P: Fn(&Input<'_>, Int, Int) -> Result<bool>>(self, goes_on: P) -> RunningDuring<P, M, N> {
        RunningDuring(goes_on, self)
    }
}

impl<T, P: Fn(&Input<'_>, Int, Int) -> Result<bool>, M, N> Form<Vec<T>> for RunningDuring<P, M, N>
where
    Running<M, N>: Form<T>,
{
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let Self(goes_on, items) = self;
        during(|cx| goes_on(cx, items.state.get().0, items.state.get().1), By(items)).load(cx)
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        during(|_| Ok(true), By(&self.1)).store(values, cx)
    }
}

/// What the numbers in the table of a [`by_sizes`] are.
#[derive(Debug, Clone, Copy)]
pub enum Listed {
    /// The size of each item.
    Sizes,
    /// Where each item ends, counted from an offset in the file, or else from the end of the table.
    Ends(Option<Int>),
}

/// See [`by_sizes`].
#[derive(Debug, Clone, Copy)]
pub struct BySizes<S, F>(Listed, S, F);

/// A `table`, and then an item of each size that it gives.
pub fn by_sizes<S: Form<Vec<u64>>, F>(listed: Listed, table: S, item: F) -> BySizes<S, F> {
    BySizes(listed, table, item)
}

impl Listed {
    /// What the number of an item that begins at `start` counts from.
    fn base(self, first: usize, start: usize) -> Int {
        match self {
            Self::Sizes => int(start),
            Self::Ends(base) => base.unwrap_or(int(first)),
        }
    }

    fn name(self) -> &'static str {
        if matches!(self, Self::Sizes) { "sizes" } else { "ends" }
    }
}

impl<T, S: Form<Vec<u64>>, F: Form<T>> Form<Vec<T>> for BySizes<S, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let Self(listed, table, form) = self;
        let (numbers, first) = (cx.get(listed.name(), By(table))?, cx.pos());
        let item = |(index, number): (usize, u64)| {
            let place = move |error: crate::Error| error.in_item(index);
            let size = listed.base(first, cx.pos()) + int(number) - int(cx.pos());
            let region = cx.open("", exactly(size)).map_err(place)?;
            let item = cx.placed(form, place)?;
            cx.close_exact("", region).map(|()| item).map_err(place)
        };
        numbers.into_iter().enumerate().map(item).collect()
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let Self(listed, table, form) = self;
        let (labels, numbers): (Vec<_>, Vec<_>) = values.iter().map(|_| cx.label(Meaning::Size, 1)).unzip();
        cx.put(listed.name(), &numbers, By(table))?;
        if matches!(listed, Listed::Ends(Some(_))) {
            cx.writer.observe();
        }
        let first = cx.pos();
        for (index, (value, label)) in values.iter().zip(labels).enumerate() {
            let base = listed.base(first, cx.pos());
            form.store(value, cx).map_err(|error| error.in_item(index))?;
            cx.take_open_end();
            let number = (int(cx.pos()) - base).to();
            if number.is_none() {
                cx.refuse(|| crate::Error::unwritable("this ends before what its table counts from").in_item(index))?;
            }
            cx.writer.set(label, number.unwrap_or(0));
        }
        Ok(())
    }
}

/// A form that is only borrowed.
struct By<'a, F>(&'a F);

impl<T, F: Form<T>> Form<T> for By<'_, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        self.0.load(cx)
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        self.0.store(value, cx)
    }
}
