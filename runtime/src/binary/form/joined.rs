//! One value that is stored in several pieces.

use super::Form;
use crate::binary::spelling::{listed, unlisted};
use crate::binary::whole::serialize_inside;
use crate::binary::work::BYTES_A_STEP;
use crate::binary::{Input, Output, Reader};
use crate::{Bytes, Error, Result};

/// See [`across`].
#[derive(Debug, Clone, Copy)]
pub struct Across<F, A, G, M> {
    content: F,
    pieces: A,
    most: usize,
    data: G,
    piece: M,
}

/// A `content` that fills the `data` of an array of `pieces`. Each new `piece` has `most` bytes, but for the last.
pub fn across<F, P, A, G, M>(content: F, pieces: A, most: usize, data: G, piece: M) -> Across<F, A, G, M>
where
    A: Form<Vec<P>>,
    G: Fn(P) -> Bytes,
    M: Fn(Bytes) -> P,
{
    Across { content, pieces, most: most.max(1), data, piece }
}

fn usual_cuts(total: usize, most: usize) -> Vec<usize> {
    (0..total).step_by(most).map(|start| most.min(total - start)).collect()
}

impl<T, F: Form<T>, P, A: Form<Vec<P>>, G: Fn(P) -> Bytes, M: Fn(Bytes) -> P> Form<T> for Across<F, A, G, M> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, outer, keep) = (cx.pos() as u64, cx.reader, cx.reader.speller());
        let pieces = cx.placed(&self.pieces, |error| error.in_field("pieces"))?;
        let pieces: Vec<_> = pieces.into_iter().map(&self.data).collect();
        let joined = if let [only] = &*pieces { only.clone() } else { pieces.concat().into() };
        let cuts: Vec<_> = pieces.iter().map(Bytes::len).collect();
        keep((cuts != usual_cuts(joined.len(), self.most)).then(|| listed(cuts)));
        cx.look().spend(joined.len() / BYTES_A_STEP as usize)?;

        let inner = Reader::sharing(joined, &outer.options, outer.budget.clone());
        inner.depth.set(cx.depth);
        inner.code.set(outer.code.get());
        inner.decode.set(outer.decode.get());
        inner.work.follow(&outer.work, 0);
        let value = inner.read_whole(&self.content);
        outer.work.follow(&inner.work, 0);
        let inside = |error: Error| match error.offset() {
            Some(offset) => error.context(format!("at byte {offset} of the joined pieces")).moved_to(Some(start)),
            None => error,
        };
        inner.take_warnings().into_iter().for_each(|warning| outer.warn(inside(warning)));
        value.map_err(inside)
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let old = cx.spelling().map(|old| unlisted(&old));
        let mut joined =
            match serialize_inside(value, &self.content, &cx.writer.options, cx.depth(), &cx.writer.session) {
                Ok(bytes) => Bytes::from(bytes),
                Err(error) => cx.refuse(|| error).map(|()| Bytes::new())?,
            };
        let is_whole =
            |cuts: &Vec<usize>| cuts.iter().try_fold(joined.len(), |left, cut| left.checked_sub(*cut)) == Some(0);
        let cuts = old.filter(is_whole).unwrap_or_else(|| usual_cuts(joined.len(), self.most));
        let pieces = cuts.into_iter().map(|cut| (self.piece)(joined.split_to(cut))).collect();
        self.pieces.store(&pieces, cx).map_err(|error| error.in_field("pieces"))
    }
}
