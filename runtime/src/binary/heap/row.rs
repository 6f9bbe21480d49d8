//! The order of a heap in which the pieces and the gaps follow one another.

use super::{NEW, Piece, aligned};
use crate::Bytes;

pub(super) struct Row<'a> {
    pub start: usize,
    pub pieces: &'a [Piece],
    /// The indices of the pieces, in their order in the file.
    pub order: Vec<usize>,
    pub gaps: &'a [(u64, Bytes)],
}

pub(super) enum Entry {
    Gap(Bytes),
    Piece(usize),
}

impl Row<'_> {
    /// Visits each piece and each gap with its offset, and says where the last ends. The gaps use up the `spare` bytes,
    /// and are cut short when there are no more.
    pub fn walk(&self, spare: &mut usize, mut visit: impl FnMut(usize, Entry)) -> usize {
        let (mut next, mut gaps) = (self.start, self.gaps.iter().peekable());
        for index in self.order.iter().copied().map(Some).chain([None]) {
            let order = index.map_or(NEW, |index| self.pieces[index].order);
            while let Some((_, gap)) = gaps.next_if(|(offset, _)| order == NEW || *offset < order) {
                let size = gap.len().min(*spare);
                visit(next, Entry::Gap(gap.slice(..size)));
                (next, *spare) = (next + size, *spare - size);
            }
            if let Some(index) = index {
                let start = aligned(next, &self.pieces[index]);
                visit(start, Entry::Piece(index));
                next = start + self.pieces[index].size;
            }
        }
        next
    }

    /// How many bytes the gaps may have, for all to fit in `size`. Aligning the pieces can take up some of them.
    pub fn spare_within(&self, size: usize) -> usize {
        let (mut spare, mut step) = (size.saturating_sub(self.pieces.iter().map(|piece| piece.size).sum()), 1);
        while spare > 0 && self.walk(&mut { spare }, |_, _| ()) > self.start + size {
            (spare, step) = (spare.saturating_sub(step), step * 2);
        }
        spare
    }
}
