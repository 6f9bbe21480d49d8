//! Lays out a heap in which each piece stays where it was, for as long as it fits there.

use std::ops::Range;

use super::sharing::{STEPS_A_SHARED_BYTE, Sharing};
use super::{Heap, NEW, Piece, aligned};
use crate::binary::{Kept, Output};
use crate::{Bytes, Result};

/// Looking through every hole for every piece would take the square of their number.
const MOST_HOLES: usize = 64;

/// A heap whose bytes are being given out, from its start.
struct Room {
    /// Where what has been placed ends, and where the last gap does.
    end: usize,
    floor: usize,
    holes: Vec<Range<usize>>,
    /// The longest hole that is allowed.
    farthest: u64,
    /// How many bytes have been given out again.
    repeated: usize,
}

impl Room {
    /// Gives out `size` bytes at `offset`, unless some are taken and cannot be shared.
    fn take(&mut self, offset: u64, size: usize, sharing: &Sharing) -> Option<usize> {
        let is_near = |start: &usize| *start >= self.floor && start.saturating_sub(self.end) as u64 <= self.farthest;
        let start = usize::try_from(offset).ok().filter(is_near)?;
        let again = start..self.end.min(start + size);
        if sharing.end_from(start) < again.end {
            return None;
        }
        self.holes.extend((start > self.end && self.holes.len() < MOST_HOLES).then_some(self.end..start));
        (self.end, self.repeated) = (self.end.max(start + size), self.repeated + again.len());
        Some(start)
    }
}

/// Whether a piece would reach one of the `starts` of the others, at a byte that it did not share.
fn runs_into(piece: &Piece, starts: &[u64], sharing: &Sharing) -> bool {
    let mut passed = piece.order.saturating_add(1);
    while let Some(&next) = starts.get(starts.partition_point(|start| *start < passed))
        && next - piece.order < piece.size as u64
    {
        passed = next.try_into().map_or(next, |next| sharing.end_from(next) as u64);
        if passed == next {
            return true;
        }
    }
    false
}

impl Output<'_> {
    /// [`open_heap`](Self::open_heap) for pieces and gaps that stay where they were.
    pub fn open_stable_heap(&self) -> Heap {
        let earlier_seals = self.writer.pieces.borrow_mut().sealed.get_or_insert_default().len();
        Heap { is_stable: true, earlier_seals, ..self.open_heap() }
    }

    /// [`close_heap`](Self::close_heap) for those, with the bytes that were kept of its `gaps` and of what was `shared`.
    pub fn close_stable_heap(&mut self, heap: Heap, gaps: Option<&Kept>, shared: Option<&Kept>) -> Result<()> {
        let (sharing, mut repeated) = (Sharing::new(shared), 0);
        self.close_heap_with(heap, |cx, all, resume| {
            let (room, stayed) = cx.lay_out_stable(heap, &all.list[heap.earlier..], gaps, &sharing, resume);
            sharing.evict_changed(cx, &stayed, all.sealed.as_ref().map_or(&[], |all| &all[heap.earlier_seals..]));
            repeated = room.repeated;
            room.end - heap.start
        });
        self.look().spend(repeated.saturating_mul(STEPS_A_SHARED_BYTE))
    }

    /// Gives each piece its place and writes the gaps. Says what room that took, and which pieces have stayed.
    fn lay_out_stable<'p>(
        &mut self,
        heap: Heap,
        pieces: &'p [Piece],
        kept: Option<&Kept>,
        sharing: &Sharing,
        resume: usize,
    ) -> (Room, Vec<&'p Piece>) {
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
        let starts: Vec<_> = order.iter().map(|piece| piece.order).collect();

        let mut room = Room { end: heap.start, floor: heap.start, holes: Vec::new(), farthest, repeated: 0 };
        let (mut gaps, mut stayed, mut moved) = (gaps.into_iter().peekable(), Vec::new(), Vec::new());
        for piece in order.into_iter().map(Some).chain([None]) {
            while let Some((offset, gap)) = gaps.next_if(|(offset, _)| piece.is_none_or(|piece| *offset <= piece.order))
            {
                // What the start of the heap has moved past is dropped.
                let lost = (room.end as u64).saturating_sub(offset).min(gap.len() as u64) as usize;
                if let Some(start) = room.take(offset.saturating_add(lost as u64), gap.len() - lost, sharing) {
                    self.seek(start);
                    self.append_shared(&gap.slice(lost..));
                    room.floor = room.end;
                }
            }
            let Some(piece) = piece else { break };
            let fits = piece.order != NEW
                && gaps.peek().is_none_or(|(next, _)| piece.size as u64 <= next - piece.order)
                && !runs_into(piece, &starts, sharing)
                && !self.writer.is_evicted(piece.label);
            match if fits { room.take(piece.order, piece.size, sharing) } else { None } {
                Some(start) => {
                    self.place(piece, start, false);
                    stayed.push(piece);
                }
                None => moved.push(piece),
            }
        }
        for piece in moved {
            let fits = |hole: &&mut Range<usize>| aligned(hole.start, piece) + piece.size <= hole.end;
            let next = room.holes.iter_mut().find(fits).map_or(&mut room.end, |hole| &mut hole.start);
            let start = aligned(*next, piece);
            *next = start + piece.size;
            self.place(piece, start, false);
        }
        (room, stayed)
    }
}
