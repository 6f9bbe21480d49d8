//! The bytes that several pieces of a stable heap shared in the file that was read.
//!
//! Pieces may overlap only there, and only while each has the old bytes. One that has others is evicted: the write
//! is made again with that piece moved.

use std::ops::Range;

use super::Piece;
use crate::Bytes;
use crate::binary::{Kept, Output};

/// Each piece is a value of its own, so sharing multiplies memory. This keeps that to a few times the size of the file.
pub(super) const STEPS_A_SHARED_BYTE: usize = 16;

/// The stretches in order of offset, none touching another.
pub(super) struct Sharing(Vec<(Range<usize>, Bytes)>);

impl Sharing {
    pub fn new(kept: Option<&Kept>) -> Self {
        let mut stretches = Vec::<(Range<usize>, Bytes)>::new();
        for (offset, bytes) in kept.map_or(&[][..], Kept::gaps) {
            let range = usize::try_from(*offset).ok().and_then(|start| Some(start..start.checked_add(bytes.len())?));
            let range = range.filter(|range| stretches.last().is_none_or(|(last, _)| last.end < range.start));
            stretches.extend(range.map(|range| (range, bytes.clone())));
        }
        Self(stretches)
    }

    /// The parts of `range` that are shared, each with its old bytes.
    fn within(&self, range: Range<usize>) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        let later = self.0[self.0.partition_point(|(own, _)| own.end <= range.start)..].iter();
        later.take_while(move |(own, _)| own.start < range.end).map(move |(own, bytes)| {
            let part = own.start.max(range.start)..own.end.min(range.end);
            (part.clone(), &bytes[part.start - own.start..part.end - own.start])
        })
    }

    /// Where the stretch ends that has the byte at `offset`, or `offset` itself if that byte is not shared.
    pub fn end_from(&self, offset: usize) -> usize {
        let first = self.within(offset..usize::MAX).next();
        first.filter(|(part, _)| part.start == offset).map_or(offset, |(part, _)| part.end)
    }

    /// Evicts those of the pieces that lie over shared bytes and have others. All are at their old offsets.
    pub fn evict_changed(&self, cx: &Output<'_>, pieces: &[&Piece], sealed: &[Range<usize>]) {
        let mut sealed: Vec<_> = sealed.iter().flat_map(|own| self.within(own.clone())).map(|(own, _)| own).collect();
        sealed.sort_by_key(|own| own.start);
        // A range that lies inside an earlier one is dropped, so that the ends are in order too.
        sealed.dedup_by(|next, last| next.end <= last.end);
        for piece in pieces {
            let Range { start, end } = piece.order as usize..piece.order as usize + piece.size;
            let differs = |(offset, bytes): (usize, &[u8])| {
                let mut shared =
                    self.within(offset.clamp(start, end)..offset.saturating_add(bytes.len()).clamp(start, end));
                shared.any(|(own, old)| !old.is_empty() && bytes[own.start - offset..own.end - offset] != *old)
            };
            let is_sealed =
                sealed.get(sealed.partition_point(|own| own.end <= start)).is_some_and(|own| own.start < end);
            if self.within(start..end).next().is_some()
                && (is_sealed || cx.writer.parts.borrow().placed(&cx.log, piece.parts.clone()).any(differs))
            {
                cx.writer.evict(piece.label);
            }
        }
    }
}

impl Output<'_> {
    /// Notes bytes whose meaning depends on where they are, so that no two pieces may share them.
    #[inline]
    pub(in crate::binary) fn seal(&self, range: Range<usize>) {
        if let Some(sealed) = &mut self.writer.pieces.borrow_mut().sealed {
            sealed.push(range);
        }
    }
}
