//! A long array of the root, which is read and written a few items at a time.

use std::cell::Cell;
use std::io::Write;
use std::ops::Range;
use std::rc::Rc;

use super::tap::{Arrival, Cut, Note};
use super::{Root, Streamed};
use crate::binary::whole::serialize_inside;
use crate::binary::{Form, Input, Int, Length, Output, Writer, int, list, sized};
use crate::{Error, ErrorKind, Options, Result};

/// See [`itemwise`].
pub struct Itemwise<R, T, F> {
    name: &'static str,
    field: fn(&mut R) -> &mut Vec<T>,
    count: Length,
    item: F,
    is_writable: bool,
}

/// The array `name` of the root `R`: `count` items, or with [`REST`](crate::REST) as many as there are.
#[inline(always)]
pub fn itemwise<R, T, F>(
    name: &'static str,
    field: fn(&mut R) -> &mut Vec<T>,
    count: Length,
    item: F,
) -> Itemwise<R, T, F> {
    Itemwise { name, field, count, item, is_writable: false }
}

impl<R: 'static, T, F: Form<T> + Copy> Itemwise<R, T, F> {
    /// As the array that [`write_items`] writes.
    #[inline(always)]
    #[must_use]
    pub fn writable(self) -> Self {
        Self { is_writable: true, ..self }
    }

    fn stream(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (count, reader) = (self.count.get(cx)?, cx.reader);
        let (start, least, first_warning) = (cx.pos(), self.item.least_size(), reader.warning_count());
        let (was_sure, left) = (cx.is_sure(), cx.left().len());
        let state = reader.tapped(|tap| {
            let (done, hidden) = tap.cut_at(start).map_or((0, 0), |cut| (cut.items, cut.size));
            (tap.arrival == Arrival::Open, tap.footer_size, done, hidden)
        });
        let (is_open, footer_size, done, hidden) = state.unwrap_or_default();
        let is_short = count.filter(|count| int(count) * least > left + hidden);
        if let Some(count) = is_short.filter(|_| !is_open) {
            let expected = format!("at least {} bytes for {count} items", int(count) * least);
            return Err(cx.ends_early().expecting(expected, left + hidden));
        }
        if is_open && !was_sure {
            return Err(cx.pause_here());
        }
        reader.hidden.set(reader.hidden.get() + hidden);
        let taken = reader.tapped(|tap| {
            tap.passed += usize::from(done > 0);
            (tap.is_in_item, tap.has_deferred) = (true, tap.has_deferred || is_short.is_some());
            std::mem::take((self.field)(tap.root()))
        });
        let (mut items, last) = (taken.unwrap_or_default(), cx.data().len().saturating_sub(footer_size));
        let (mut index, mut end, mut warnings) = (done, start, first_warning);
        let outcome = cx.nearby(|cx| {
            while count.map_or_else(|| cx.has_more(), |count| (index as u64) < count) {
                let item = cx.placed(&self.item, move |error| error.in_item(index))?;
                if is_open && !(cx.is_sure() && cx.pos() <= last) {
                    return Err(cx.pause_here());
                }
                items.push(item);
                (index, end, warnings) = (index + 1, cx.pos(), reader.warning_count());
            }
            Ok(())
        });
        let rest = reader.tapped(|tap| {
            tap.is_in_item = false;
            tap.notes.extend((index > done).then_some(Note::Items(self.name)));
            if !is_open {
                return items;
            }
            if index > done {
                if done == 0 {
                    tap.cuts.push(Cut { start, warnings: (first_warning, Vec::new()), ..Cut::default() });
                    tap.passed += 1;
                }
                tap.cuts[tap.passed - 1].items = index;
                tap.handed.push((tap.passed - 1, end - start, first_warning..warnings));
            }
            *(self.field)(tap.root()) = items;
            if outcome.is_ok() && count.is_some() && !tap.whole.contains(&self.name) {
                tap.whole.push(self.name);
                tap.notes.push(Note::Field(self.name));
            }
            Vec::new()
        });
        outcome.map(|()| rest.unwrap_or_default())
    }
}

impl<R: 'static, T, F: Form<T> + Copy> Form<Vec<T>> for Itemwise<R, T, F> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        if cx.reader.tap.is_some() {
            return cx.shared(|reader| reader.input(|cx| self.stream(cx)));
        }
        if self.count.is_rest() { sized(self.count, self.item).load(cx) } else { list(self.count, self.item).load(cx) }
    }

    #[inline(always)]
    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let Some(batch) = cx.writer.batch.get().filter(|_| self.is_writable) else {
            let (count, item) = (self.count, self.item);
            return if count.is_rest() {
                sized(count, item).store(values, cx)
            } else {
                list(count, item).store(values, cx)
            };
        };
        self.count.state(cx, batch.total.unwrap_or(values.len() as u64), "items")?;
        let start = cx.pos();
        self.item.store_many(values, cx)?;
        cx.writer.batch.set(Some(Batch { items: Some((values.len(), start, cx.pos())), ..batch }));
        Ok(())
    }
}

/// A write of the root with only some items of its array.
#[derive(Clone, Copy)]
pub(in crate::binary) struct Batch {
    /// The count to state, if it is not theirs.
    total: Option<u64>,
    /// How many there were, and where they begin and end.
    items: Option<(usize, usize, usize)>,
}

impl Output<'_> {
    /// The count to state for the root's long array, of which `length` items are at hand.
    #[inline(always)]
    pub fn total(&self, length: usize) -> Int {
        int(self.writer.batch.get().and_then(|batch| batch.total).unwrap_or(length as u64))
    }
}

struct Batched(Cell<Batch>);

impl<F: Streamed> Form<F> for Batched {
    fn load(&self, cx: &mut Input<'_>) -> Result<F> {
        Root::FORM.load(cx)
    }

    fn store(&self, value: &F, cx: &mut Output<'_>) -> Result<()> {
        cx.writer.batch.set(Some(self.0.get()));
        value.store(cx)?;
        cx.writer.batch.get().into_iter().for_each(|batch| self.0.set(batch));
        Ok(())
    }
}

impl Batched {
    /// The bytes of the root, with the number of its items and their range. Only a true count can be read back.
    fn write<F: Streamed>(root: &F, total: Option<u64>, options: &Options) -> Result<(Vec<u8>, usize, Range<usize>)> {
        let (form, session) = (Self(Batch { total, items: None }.into()), Rc::default());
        let bytes = match total {
            Some(_) => Writer::run(options, 0, &session, &|cx| form.store(root, cx))?.bytes,
            None => serialize_inside(root, &form, options, 0, &session)?,
        };
        let why = "has no array that can be written in parts, or has something that depends on where its items are";
        let missing = || Error::new(ErrorKind::Unsupported, format!("`{}` {why}", F::NAME));
        form.0.get().items.map(|(count, start, end)| (bytes, count, start..end)).ok_or_else(missing)
    }
}

/// Writes a file whose long array has `count` items, without holding them all.
///
/// `fill` puts the next few items into the root's array in place of the last, and changes nothing else. It is called until
/// there have been `count`. With no `count`, which suits only an array that runs to the end, that is until it gives none.
///
/// # Errors
/// The format cannot be written in this way, a value cannot be stored, `fill` gives another number of items, or `out` fails.
pub fn write_items<F: Streamed>(
    mut root: F,
    count: Option<u64>,
    options: &Options,
    mut out: impl Write,
    mut fill: impl FnMut(&mut F),
) -> Result<()> {
    let frame = |root: &F, total| Batched::write(root, Some(total), options);
    let (bytes, _, items) = frame(&root, count.unwrap_or(0))?;
    if count.is_none() && frame(&root, 1)?.0 != bytes {
        return Err(Error::unwritable("the file states how many items it has, so their count is needed first"));
    }
    out.write_all(&bytes[..items.start])?;
    let mut written = 0;
    while count.is_none_or(|count| written < count) {
        fill(&mut root);
        let place = |error: Error| error.context(format!("in the items from {written} on"));
        let (own, added, items) = Batched::write(&root, None, options).map_err(place)?;
        written += added as u64;
        match count {
            Some(count) if added == 0 || written > count => {
                return Err(Error::unwritable("the count is wrong").expecting(format!("{count} items"), written));
            }
            None if added == 0 => break,
            _ => out.write_all(&own[items])?,
        }
    }
    Ok(out.write_all(&bytes[items.end..])?)
}
