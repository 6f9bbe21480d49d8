//! Lays out a heap in which each piece stays where it was, for as long as it fits there.

use std::ops::Range;

use super::{Heap, NEW, Piece, aligned};
use crate::Bytes;
use crate::binary::{Kept, Output};

/// Looking through every hole for every piece would take the square of their number.
const MOST_HOLES: usize = 64;

impl Heap {
    /// The same heap, with its pieces and its gaps staying where they were.
    #[must_use]
    pub fn stable(self) -> Self {
        Self { is_stable: true, ..self }
    }
}

impl Output<'_> {
    /// Gives each piece its place and writes the gaps. Says how many bytes the heap needs.
    pub(super) fn lay_out_stable(&mut self, heap: Heap, pieces: &[Piece], kept: Option<&Kept>, resume: usize) -> usize {
        let farthest = self.writer.options.limits.max_block;
        let mut gaps: Vec<(u64, Bytes)> = kept.map_or(&[][..], Kept::gaps).to_vec();
        gaps.sort_by_key(|(offset, _)| *offset);
        // Where the size is given, the zeros at the end are spare room.
        gaps.pop_if(|(offset, gap)| {
            let is_last = pieces.iter().all(|piece| piece.order < *offset || piece.order == NEW || piece.size == 0);
            heap.has_room && is_last && gap.iter().all(|byte| *byte == 0)
        });
        let mut order: Vec<_> = pieces.iter().filter(|piece| !self.place_if_empty(piece, resume)).collect();
        order.sort_by_key(|piece| (piece.order, !piece.is_pinned));
        let mut starts: Vec<_> = gaps.iter().map(|(offset, _)| *offset).chain(order.iter().map(|p| p.order)).collect();
        starts.sort_unstable();

        let (mut end, mut holes, mut moved) = (heap.start, Vec::<Range<usize>>::new(), Vec::new());
        let mut take = |offset: u64, size: usize, end: &mut usize| {
            let hole = offset.checked_sub(*end as u64).filter(|hole| *hole <= farthest)? as usize;
            holes.extend((hole > 0 && holes.len() < MOST_HOLES).then_some(*end..*end + hole));
            *end += hole + size;
            Some(*end - size)
        };
        let mut gaps = gaps.into_iter().peekable();
        for piece in order.into_iter().map(Some).chain([None]) {
            while let Some((offset, gap)) = gaps.next_if(|(offset, _)| piece.is_none_or(|piece| *offset <= piece.order))
            {
                // What the start of the heap has moved past is dropped.
                let lost = (end as u64).saturating_sub(offset).min(gap.len() as u64) as usize;
                if let Some(start) = take(offset.saturating_add(lost as u64), gap.len() - lost, &mut end) {
                    self.seek(start);
                    self.append_shared(&gap.slice(lost..));
                }
            }
            let Some(piece) = piece else { break };
            let next = starts.get(starts.partition_point(|start| *start <= piece.order));
            let fits = piece.order != NEW && next.is_none_or(|next| piece.size as u64 <= next - piece.order);
            match if fits { take(piece.order, piece.size, &mut end) } else { None } {
                Some(start) => self.place(piece, start, false),
                None => moved.push(piece),
            }
        }
        for piece in moved {
            let fits = |hole: &&mut Range<usize>| aligned(hole.start, piece) + piece.size <= hole.end;
            let next = holes.iter_mut().find(fits).map_or(&mut end, |hole| &mut hole.start);
            let start = aligned(*next, piece);
            *next = start + piece.size;
            self.place(piece, start, false);
        }
        end - heap.start
    }
}
