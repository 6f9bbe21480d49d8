//! Follows offsets, and accounts for the bytes that they lead to.

use std::ops::Range;

use super::sharing::STEPS_A_SHARED_BYTE;
use super::{Heap, Jump};
use crate::binary::form::Extent;
use crate::binary::{Input, Int, Kept, Length, int};
use crate::{Error, Result};

const OVERLAP: &str = "two offsets lead to the same bytes";

/// The pieces that have been read and that no heap has yet accounted for.
#[derive(Default)]
pub(in crate::binary) struct Claims {
    pieces: Vec<Range<usize>>,
    bytes: usize,
    /// Once a stable heap has been opened, the bytes that no two pieces may share.
    sealed: Option<Vec<Range<usize>>>,
}

impl Claims {
    /// How many pieces there are, and how many sealed ranges.
    pub fn count(&self) -> (usize, usize) {
        (self.pieces.len(), self.sealed.as_ref().map_or(0, Vec::len))
    }

    pub fn claim(&mut self, piece: Range<usize>) {
        self.bytes += piece.len();
        self.pieces.push(piece);
    }

    /// Drops all but the first `count` pieces, and says how many bytes they had.
    fn forget(&mut self, count: usize) -> usize {
        let bytes = self.pieces.drain(count.min(self.pieces.len())..).map(|piece| piece.len()).sum();
        self.bytes -= bytes;
        bytes
    }

    /// The same for going back to an earlier [`count`](Self::count).
    pub fn rewind(&mut self, (pieces, seals): (usize, usize)) -> usize {
        self.sealed.iter_mut().for_each(|sealed| sealed.truncate(seals));
        self.forget(pieces)
    }
}

/// The stretches of a heap that are not one piece's alone, in order.
#[derive(Default)]
pub(in crate::binary) struct Survey {
    pub gaps: Vec<Range<usize>>,
    shared: Vec<Range<usize>>,
    /// How many bytes have been read again.
    repeated: usize,
}

impl Input<'_> {
    /// Makes this record the owner of the pieces that are read from now on.
    pub fn open_heap(&self) -> Heap {
        let (earlier, earlier_seals) = self.reader.claims.borrow().count();
        Heap { earlier, earlier_seals, ..Heap::default() }
    }

    /// The same for pieces that may overlap.
    pub fn open_stable_heap(&self) -> Heap {
        self.reader.claims.borrow_mut().sealed.get_or_insert_default();
        Heap { is_stable: true, ..self.open_heap() }
    }

    /// Moves past the heap's bytes.
    pub fn heap(&mut self, heap: Heap, length: Length) -> Result<Heap> {
        let range = length.find(self).map_err(|error| error.in_field("heap"))?;
        Ok(Heap { start: range.start, size: range.len(), ..heap })
    }

    /// Checks that the pieces lie inside the heap and apart, and gives the gaps between them.
    pub fn close_heap(&self, heap: Heap) -> Result<Option<Kept>> {
        self.close_stable_heap(heap).map(|[gaps, _]| gaps)
    }

    /// The same for pieces that may overlap. After the gaps, it gives the bytes that they share.
    pub fn close_stable_heap(&self, heap: Heap) -> Result<[Option<Kept>; 2]> {
        let Survey { gaps, shared, repeated } = self.survey(heap)?;
        self.look().spend(repeated.saturating_mul(STEPS_A_SHARED_BYTE))?;
        let mut claims = self.reader.claims.borrow_mut();
        claims.forget(heap.earlier);
        for own in claims.sealed.iter().filter(|_| !shared.is_empty()).flat_map(|all| &all[heap.earlier_seals..]) {
            let next = shared.get(shared.partition_point(|other| other.end <= own.start));
            if next.is_some_and(|next| next.start < own.end) {
                let message = format!("{OVERLAP}, which hold a checksum or what a pointer leads into");
                return Err(Error::invalid(message).at(own.start as u64).in_field("heap"));
            }
        }
        let run = |range: Range<usize>| (range.start as u64, self.data().slice(range));
        Ok([gaps, shared].map(|all| (!all.is_empty()).then(|| Kept::Gaps(all.into_iter().map(run).collect()))))
    }

    pub(in crate::binary) fn survey(&self, heap: Heap) -> Result<Survey> {
        let mut claims = self.reader.claims.borrow_mut();
        let pieces = &mut claims.pieces[heap.earlier..];
        pieces.sort_by_key(|piece| piece.start);
        let (mut next, end, mut survey) = (heap.start, heap.start + heap.size, Survey::default());
        for piece in pieces.iter().cloned().chain(std::iter::once(end..end)) {
            let fault = |message: String| Err(Error::invalid(message).at(piece.start as u64).in_field("heap"));
            if piece.start < heap.start || piece.end > end {
                return fault(format!("an offset leads to bytes {piece:?}, outside {:?}", heap.start..end));
            }
            let again = piece.start..next.min(piece.end);
            survey.repeated += again.len();
            match survey.shared.last_mut() {
                _ if piece.start > next => survey.gaps.push(next..piece.start),
                _ if again.is_empty() => {}
                _ if !heap.is_stable => return fault(OVERLAP.into()),
                Some(last) if last.end >= again.start => last.end = last.end.max(again.end),
                _ => survey.shared.push(again),
            }
            next = next.max(piece.end);
        }
        Ok(survey)
    }

    /// Notes bytes whose meaning depends on where they are, so that no two pieces may share them.
    #[inline]
    pub(in crate::binary) fn seal(&self, range: Range<usize>) {
        if let Some(sealed) = &mut self.reader.claims.borrow_mut().sealed {
            sealed.push(range);
        }
    }

    /// Goes to the piece at `offset`. `name` stands for it in the path of an error.
    #[inline]
    pub fn jump_to(&mut self, name: &str, offset: Int) -> Result<Jump> {
        self.reader.expect_whole("it is reached by an offset").map_err(|error| error.in_field(name))?;
        let Some(start) = offset.to().filter(|_| offset <= self.file_size()) else {
            return Err(self.seldom(move |cx| {
                let error = Error::new(crate::ErrorKind::Truncated, "the offset leads outside the data");
                error.expecting(format!("at most {}", cx.file_size()), offset).at(cx.pos() as u64).in_field(name)
            }));
        };
        let jump = Jump { start, resume: self.pos(), outer: self.end(), ..Jump::default() };
        self.enter(start..self.data().len());
        Ok(jump)
    }

    /// Comes back from a piece, and gives its offset to keep.
    #[inline]
    pub fn jump_back(&mut self, jump: Jump) -> Result<Option<Kept>> {
        let (mut claims, piece) = (self.reader.claims.borrow_mut(), jump.start..self.pos());
        if !piece.is_empty() {
            claims.claim(piece.clone());
        }
        // Caught here, before many offsets to one large piece have multiplied it.
        if claims.bytes > self.data().len() {
            if claims.sealed.is_none() {
                return Err(Error::invalid(OVERLAP).at(jump.start as u64));
            }
            self.look().spend(piece.len().saturating_mul(STEPS_A_SHARED_BYTE))?;
        }
        self.enter(jump.resume..jump.outer);
        Ok(Some(Kept::Int(int(jump.start))))
    }
}
