//! Data that is reached by offset.
//!
//! A heap is a stretch of the file that holds such data. Reading records which bytes each offset claimed, and keeps
//! the rest as gaps. Writing lays the pieces and the gaps out again in their old order, with new pieces last.

use std::ops::Range;

use super::writer::Label;
use super::{Int, Kept, Length, Reader, Writer, int};
use crate::{Error, Result};

/// The pieces that have been read and that no heap has yet accounted for.
#[derive(Default)]
pub(super) struct Claims {
    pieces: Vec<Range<usize>>,
    bytes: usize,
}

impl Claims {
    pub fn count(&self) -> usize {
        self.pieces.len()
    }

    /// Removes and gives all but the first `count`.
    pub fn truncate(&mut self, count: usize) -> Vec<Range<usize>> {
        let removed = self.pieces.split_off(count.min(self.pieces.len()));
        self.bytes -= removed.iter().map(Range::len).sum::<usize>();
        removed
    }
}

/// A piece that has been written and that no heap has yet given a place.
pub(super) struct Placed {
    label: Label,
    size: usize,
    old_offset: Option<u64>,
}

/// An open heap.
#[derive(Debug, Clone, Copy, Default)]
pub struct Heap {
    /// How many pieces, which belong to outer heaps, there were when it was opened.
    earlier: usize,
    start: usize,
    size: usize,
    label: Label,
}

/// A visit to a piece.
#[derive(Debug, Clone, Copy, Default)]
pub struct Jump {
    pub(super) start: usize,
    resume: usize,
    outer_end: usize,
    label: Label,
}

const OVERLAP: &str = "two offsets lead to the same bytes";

impl Reader {
    /// Makes this record the owner of the pieces that are read from now on.
    pub fn open_heap(&self) -> Heap {
        Heap { earlier: self.claims.borrow().count(), ..Heap::default() }
    }

    /// Moves past the heap's bytes.
    pub fn heap(&self, heap: Heap, length: Length) -> Result<Heap> {
        let range = super::Run::take(&length, self).map_err(|error| error.in_field("heap"))?;
        Ok(Heap { start: range.start, size: range.len(), ..heap })
    }

    /// Checks that the pieces lie inside the heap and apart, and gives the gaps between them.
    pub fn close_heap(&self, heap: Heap) -> Result<Option<Kept>> {
        let mut pieces = self.claims.borrow_mut().truncate(heap.earlier);
        pieces.sort_by_key(|piece| piece.start);
        let (mut next, end) = (heap.start, heap.start + heap.size);
        let mut gaps = Vec::new();
        for piece in pieces.into_iter().chain(std::iter::once(end..end)) {
            let fault = |message: String| Err(Error::invalid(message).at(piece.start as u64).in_field("heap"));
            if piece.start < heap.start || piece.end > end {
                return fault(format!("an offset leads to bytes {piece:?}, outside {:?}", heap.start..end));
            }
            if piece.start < next {
                return fault(OVERLAP.into());
            }
            if piece.start > next {
                gaps.push((next as u64, self.data().slice(next..piece.start)));
            }
            next = piece.end;
        }
        Ok((!gaps.is_empty()).then_some(Kept::Gaps(gaps)))
    }

    /// Goes to the piece at `offset`. `name` stands for it in the path of an error.
    pub fn jump_to(&self, name: &str, offset: Int) -> Result<Jump> {
        let Some(start) = offset.to().filter(|_| offset <= self.file_size()) else {
            let error = Error::new(crate::ErrorKind::Truncated, "the offset leads outside the data");
            return Err(error
                .expecting(format!("at most {}", self.file_size()), offset)
                .at(self.pos() as u64)
                .in_field(name));
        };
        let jump = Jump { start, resume: self.pos(), outer_end: self.end(), label: Label::default() };
        self.seek(start);
        self.set_end(self.data().len());
        Ok(jump)
    }

    /// Comes back from a piece, and gives its offset to keep.
    pub fn jump_back(&self, jump: Jump) -> Result<Option<Kept>> {
        let mut claims = self.claims.borrow_mut();
        if self.pos() > jump.start {
            claims.pieces.push(jump.start..self.pos());
            claims.bytes += self.pos() - jump.start;
        }
        // Caught here, before many offsets to one large piece have multiplied it.
        if claims.bytes > self.data().len() {
            return Err(Error::invalid(OVERLAP).at(jump.start as u64));
        }
        self.seek(jump.resume);
        self.set_end(jump.outer_end);
        Ok(Some(Kept::Int(int(jump.start))))
    }
}

impl Writer {
    /// Makes this record the owner of the pieces that are written from now on.
    pub fn open_heap(&self) -> Heap {
        Heap { earlier: self.placed.borrow().len(), ..Heap::default() }
    }

    /// Leaves room for the heap's bytes.
    pub fn heap(&self, heap: Heap, length: Length) -> Result<Heap> {
        let label = self.label();
        let size = self.get(label);
        let length = length.begin(self);
        let heap = Heap { start: self.pos(), label, ..heap };
        self.seek(heap.start + size as usize);
        length.finish(self, size, "bytes").map_err(|error| error.in_field("heap"))?;
        Ok(heap)
    }

    /// Gives each piece its place, and writes the gaps.
    pub fn close_heap(&self, heap: Heap, kept: Option<&Kept>) {
        let mut pieces = self.placed.borrow_mut().split_off(heap.earlier);
        pieces.sort_by_key(|piece| piece.old_offset.unwrap_or(u64::MAX));
        let mut gaps = kept.map_or(&[][..], Kept::gaps).iter().peekable();
        let mut next = heap.start;
        let mut put_gaps_before = |old_offset: Option<u64>, next: &mut usize| {
            while let Some((_, gap)) = gaps.next_if(|(offset, _)| old_offset.is_none_or(|old| *offset < old)) {
                self.put_at(*next, gap);
                *next += gap.len();
            }
        };
        for piece in pieces {
            match piece.old_offset {
                // An empty piece claims nothing, so its offset can be anything, and often is zero.
                Some(old) if piece.size == 0 && self.file_size() >= old => self.set(piece.label, old),
                old_offset => {
                    put_gaps_before(old_offset, &mut next);
                    self.set(piece.label, next as u64);
                    next += piece.size;
                }
            }
        }
        put_gaps_before(None, &mut next);
        self.set(heap.label, (next - heap.start) as u64);
    }

    /// Goes to where the next piece will be.
    pub(super) fn jump(&self) -> Jump {
        let label = self.label();
        let jump = Jump { start: self.get(label) as usize, resume: self.pos(), outer_end: 0, label };
        self.seek(jump.start);
        jump
    }

    /// Goes to where the next piece will be, which `offset` must agree with.
    pub fn jump_to(&self, name: &str, offset: Int) -> Result<Jump> {
        let jump = self.jump();
        if offset != jump.start {
            self.refuse(
                Error::unwritable("the offset does not lead to the data").expecting(jump.start, offset).in_field(name),
            )?;
        }
        Ok(jump)
    }

    /// Comes back from a piece, whose offset in the file that was read is `kept`.
    pub fn jump_back(&self, jump: Jump, kept: Option<&Kept>) {
        let (size, old_offset) = (self.pos().saturating_sub(jump.start), kept.and_then(Kept::int).and_then(Int::to));
        self.placed.borrow_mut().push(Placed { label: jump.label, size, old_offset });
        self.seek(jump.resume);
    }
}
