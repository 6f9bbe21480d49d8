//! One value that is stored in several pieces.

use super::Form;
use crate::binary::spelling::{listed, unlisted};
use crate::binary::whole::serialize_inside;
use crate::binary::work::BYTES_A_STEP;
use crate::binary::{Input, Output, Reader};
use crate::{Bytes, Error, Result};

/// See [`pieces`].
#[derive(Debug, Clone, Copy)]
pub struct Pieces<A, G, M> {
    array: A,
    most: usize,
    held: G,
    piece: M,
}

/// An `array` of pieces, in each of which something is `held`. A new `piece` has at most so many bytes or items.
pub fn pieces<P, H, A, G, M>(array: A, most: usize, held: G, piece: M) -> Pieces<A, G, M>
where
    A: Form<Vec<P>>,
    G: Fn(P) -> H,
    M: Fn(H) -> P,
{
    Pieces { array, most: most.max(1), held, piece }
}

impl<A, G, M> Pieces<A, G, M> {
    fn load<P, H>(&self, cx: &mut Input<'_>) -> Result<Vec<H>>
    where
        A: Form<Vec<P>>,
        G: Fn(P) -> H,
    {
        Ok(cx.placed(&self.array, |error| error.in_field("pieces"))?.into_iter().map(&self.held).collect())
    }

    fn store<P, H>(&self, parts: impl IntoIterator<Item = H>, cx: &mut Output<'_>) -> Result<()>
    where
        A: Form<Vec<P>>,
        M: Fn(H) -> P,
    {
        self.array.store(&parts.into_iter().map(&self.piece).collect(), cx).map_err(|error| error.in_field("pieces"))
    }

    fn usual_cuts(&self, total: usize) -> Vec<usize> {
        (0..total).step_by(self.most).map(|start| self.most.min(total - start)).collect()
    }

    /// What to keep of the sizes of the pieces in a file.
    fn spelling(&self, cuts: Vec<usize>) -> Option<Bytes> {
        (cuts != self.usual_cuts(cuts.iter().sum())).then(|| listed(cuts))
    }

    /// The sizes of the pieces to write: the `old` ones if they add up to the `total`.
    fn cuts(&self, old: Option<Bytes>, total: usize) -> Vec<usize> {
        let is_whole = |cuts: &Vec<usize>| cuts.iter().try_fold(total, |left, cut| left.checked_sub(*cut)) == Some(0);
        old.map(|old| unlisted(&old)).filter(is_whole).unwrap_or_else(|| self.usual_cuts(total))
    }
}

/// Reads what fills some pieces, which begin at `start` in the file. `place` adds to the paths of its faults.
fn load_joined<T>(
    content: &impl Form<T>,
    parts: &[Bytes],
    start: usize,
    place: impl Fn(Error) -> Error,
    cx: &Input<'_>,
) -> Result<T> {
    let (outer, joined) = (cx.reader, if let [only] = parts { only.clone() } else { parts.concat().into() });
    cx.look().spend(joined.len() / BYTES_A_STEP as usize)?;
    let inner = Reader::sharing(joined, &outer.options, outer.budget.clone());
    inner.depth.set(cx.depth);
    inner.code.set(outer.code.get());
    inner.decode.set(outer.decode.get());
    inner.work.follow(&outer.work, 0);
    let value = inner.read_whole(content);
    outer.work.follow(&inner.work, 0);
    let inside = |error: Error| match error.offset() {
        Some(offset) => error.context(format!("at byte {offset} of the joined pieces")).moved_to(Some(start as u64)),
        None => error,
    };
    inner.take_warnings().into_iter().for_each(|warning| outer.warn(place(inside(warning))));
    value.map_err(|error| place(inside(error)))
}

/// The bytes that fill some pieces.
fn joined<T>(content: &impl Form<T>, value: &T, cx: &Output<'_>) -> Result<Bytes> {
    match serialize_inside(value, content, &cx.writer.options, cx.depth(), &cx.writer.session) {
        Ok(bytes) => Ok(bytes.into()),
        Err(error) => cx.refuse(|| error).map(|()| Bytes::new()),
    }
}

/// See [`across`].
#[derive(Debug, Clone, Copy)]
pub struct Across<F, S>(F, S);

/// A `content` that fills the bytes of all the `pieces`.
pub fn across<F, A, G, M>(content: F, pieces: Pieces<A, G, M>) -> Across<F, Pieces<A, G, M>> {
    Across(content, pieces)
}

impl<T, F: Form<T>, P, A: Form<Vec<P>>, G: Fn(P) -> Bytes, M: Fn(Bytes) -> P> Form<T> for Across<F, Pieces<A, G, M>> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, keep, parts) = (cx.pos(), cx.reader.speller(), self.1.load(cx)?);
        keep(self.1.spelling(parts.iter().map(Bytes::len).collect()));
        load_joined(&self.0, &parts, start, |error| error, cx)
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let (old, mut bytes) = (cx.spelling(), joined(&self.0, value, cx)?);
        self.1.store(self.1.cuts(old, bytes.len()).into_iter().map(|cut| bytes.split_to(cut)), cx)
    }
}

/// See [`each_across`].
#[derive(Debug, Clone, Copy)]
pub struct EachAcross<F, S>(F, S);

/// An array in which each `item` fills the bytes of some `pieces`, the last of which is not full.
pub fn each_across<F, A, G, M>(item: F, pieces: Pieces<A, G, M>) -> EachAcross<F, Pieces<A, G, M>> {
    EachAcross(item, pieces)
}

impl<T, F: Form<T>, P, A: Form<Vec<P>>, G: Fn(P) -> Bytes, M: Fn(Bytes) -> P> Form<Vec<T>>
    for EachAcross<F, Pieces<A, G, M>>
{
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (start, most, parts) = (cx.pos(), self.1.most, self.1.load(cx)?);
        let load = |(index, own): (usize, &[Bytes])| match own.last() {
            Some(last) if last.len() < most => load_joined(&self.0, own, start, |error| error.in_item(index), cx),
            _ => {
                let error = Error::invalid(format!("this does not end with a piece of less than {most} bytes"));
                Err(error.at(start as u64).in_item(index))
            }
        };
        parts.split_inclusive(|part| part.len() != most).enumerate().map(load).collect()
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let mut parts = Vec::new();
        for (index, value) in values.iter().enumerate() {
            let mut bytes = joined(&self.0, value, cx).map_err(|error| error.in_item(index))?;
            parts.extend((0..bytes.len() / self.1.most).map(|_| bytes.split_to(self.1.most)));
            parts.push(bytes);
        }
        self.1.store(parts, cx)
    }
}

/// See [`gathered`].
#[derive(Debug, Clone, Copy)]
pub struct Gathered<S>(S);

/// The items of all the `pieces`, as one array.
pub fn gathered<A, G, M>(pieces: Pieces<A, G, M>) -> Gathered<Pieces<A, G, M>> {
    Gathered(pieces)
}

impl<T: Clone, P, A: Form<Vec<P>>, G: Fn(P) -> Vec<T>, M: Fn(Vec<T>) -> P> Form<Vec<T>> for Gathered<Pieces<A, G, M>> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let (keep, parts) = (cx.reader.speller(), self.0.load(cx)?);
        keep(self.0.spelling(parts.iter().map(Vec::len).collect()));
        Ok(parts.into_iter().flatten().collect())
    }

    fn store(&self, values: &Vec<T>, cx: &mut Output<'_>) -> Result<()> {
        let (cuts, mut left) = (self.0.cuts(cx.spelling(), values.len()), values.iter().cloned());
        self.0.store(cuts.into_iter().map(|cut| left.by_ref().take(cut).collect()), cx)
    }
}
