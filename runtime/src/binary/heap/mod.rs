//! Data that is reached by offset.
//!
//! A heap is a stretch of the file that holds such data. Reading records which bytes each offset claimed, and keeps
//! the rest as gaps. Writing lays the pieces and the gaps out again in their old order, with new pieces last.

mod read;
mod row;
mod sharing;
mod stable;

use std::ops::Range;

pub(super) use read::Claims;
use row::{Entry, Row};

use super::write::{Label, Meaning};
use super::{Form, FromInt, Int, IntForm, Kept, Length, Mark, Output, Slot, int};
use crate::{Error, Result};

/// The pieces that have been written and that no heap has yet given a place.
#[derive(Default)]
pub(super) struct Pieces {
    list: Vec<Piece>,
    /// Where the last one was guessed to end.
    last_end: usize,
    /// The last heap that runs to the end of its region.
    elastic: Option<Elastic>,
    /// Once a stable heap has been opened, the bytes that no two pieces may share.
    sealed: Option<Vec<Range<usize>>>,
}

impl Pieces {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

struct Piece {
    label: Label,
    /// Where it was guessed to be.
    start: usize,
    size: usize,
    /// Its offset in the file that was read, or else one past all others.
    order: u64,
    /// The parts of the output that it is made of, and whether those would be the same at another offset.
    parts: Range<usize>,
    is_movable: bool,
    /// Whether another piece was written in the middle of it.
    is_parent: bool,
    /// The field that leads to it, if that is to be patched, with what it counts from.
    field: Option<(Slot, i64)>,
    /// What its offset must be a multiple of if it is moved.
    alignment: u32,
    is_pinned: bool,
}

/// The first offset from `offset` on at which a piece may be.
#[inline]
fn aligned(offset: usize, piece: &Piece) -> usize {
    let is_free = piece.alignment <= 1 || piece.order == offset as u64;
    if is_free { offset } else { offset.next_multiple_of(piece.alignment as usize) }
}

struct Elastic {
    room: Label,
    size: usize,
}

/// In a piece's label, says that it comes straight after the piece that is written before it. A guess that goes by
/// this is right at once where each piece's size depends on its offset.
const FOLLOWS: u64 = u64::MAX;
/// In a heap's label, says that it may have any size.
const UNBOUNDED: u64 = u64::MAX;
const NEW: u64 = u64::MAX;
/// No file is this large, and offsets that are could overflow.
const FARTHEST: u64 = (usize::MAX / 4) as u64;

/// An open heap.
#[derive(Debug, Clone, Copy, Default)]
pub struct Heap {
    /// How many pieces, which belong to outer heaps, there were when it was opened, and how many sealed ranges.
    earlier: usize,
    earlier_seals: usize,
    start: usize,
    size: usize,
    /// Writing: the bytes of the pieces and gaps that were known when room was left for it, and the label of the rest.
    known: usize,
    unknown: Label,
    is_stable: bool,
    /// Writing: its size does not follow its pieces.
    has_room: bool,
}

impl Heap {
    /// How many bytes it takes up.
    pub fn size(&self) -> Int {
        int(self.size)
    }
}

/// A visit to a piece.
#[derive(Debug, Clone, Copy, Default)]
pub struct Jump {
    pub(super) start: usize,
    resume: usize,
    /// Reading: where the enclosing region ends. Writing: the first part of the output that belongs to the piece.
    outer: usize,
    label: Label,
    observations: u64,
    earlier: usize,
    was_open: bool,
    field: Option<(Slot, i64)>,
}

/// A field that holds the offset of a piece which is written further on.
#[derive(Debug, Clone, Copy, Default)]
pub struct Offset {
    slot: Option<(Slot, i64)>,
    planned: Mark,
}

fn gap_bytes(kept: Option<&Kept>) -> usize {
    kept.map_or(0, |kept| kept.gaps().iter().map(|(_, gap)| gap.len()).sum())
}

impl Output<'_> {
    /// Makes this record the owner of the pieces that are written from now on.
    pub fn open_heap(&self) -> Heap {
        Heap { earlier: self.writer.pieces.borrow().list.len(), ..Heap::default() }
    }

    /// Leaves room for a heap whose size follows its pieces and its `gaps`. If it runs to the end of a region of a
    /// given size, it fills that region.
    pub fn heap(&mut self, heap: Heap, length: Length, gaps: Option<&Kept>) -> Result<Heap> {
        let Some((label, room)) = length.is_rest().then(|| self.label(Meaning::HeapRoom, UNBOUNDED)) else {
            return self.leave_room(heap, length, None, gaps);
        };
        let heap = self.leave_room(heap, length, (room != UNBOUNDED).then_some(room), gaps)?;
        self.writer.pieces.borrow_mut().elastic = Some(Elastic { room: label, size: heap.size });
        Ok(heap)
    }

    /// Leaves room for a heap of a given size. Its last gaps give way to pieces that grow, and spare bytes are zeros.
    pub fn fixed_heap(&mut self, heap: Heap, length: Length, gaps: Option<&Kept>) -> Result<Heap> {
        let room = length.given(self).map_err(|error| error.in_field("heap"))?;
        self.leave_room(heap, length, room, gaps)
    }

    fn leave_room(&mut self, heap: Heap, length: Length, room: Option<u64>, gaps: Option<&Kept>) -> Result<Heap> {
        let pieces: usize = self.writer.pieces.borrow().list[heap.earlier..].iter().map(|piece| piece.size).sum();
        // The size of a stable heap is no sum, so all of it is guessed.
        let (pieces, gaps) = if heap.is_stable { (0, 0) } else { (pieces, gap_bytes(gaps)) };
        let recalled = self.writer.extent_recalled.take().map_or(0, u64::from);
        let (unknown, more) = self.label(Meaning::Size, recalled.saturating_sub((pieces + gaps) as u64));
        let needed = pieces.saturating_add(more as usize);
        let spare = room.map_or(gaps as u64, |room| room.saturating_sub(needed as u64));
        let length = length.begin(self);
        let start = self.pos();
        self.seek(start + needed + gaps.min(spare as usize));
        let size = needed as u64 + spare;
        let filled = self.skip(spare.saturating_sub(gaps as u64)).and_then(|()| length.finish(self, size, "bytes"));
        filled.map_err(|error| error.in_field("heap"))?;
        Ok(Heap { start, size: self.pos() - start, known: pieces + gaps, unknown, has_room: room.is_some(), ..heap })
    }

    /// Has the heap that ends a region of a given size make up for the region being `written` bytes and not `size`.
    pub(super) fn stretch_heap(&self, size: u64, written: u64) {
        if let Some(Elastic { room, size: own }) = self.writer.pieces.borrow_mut().elastic.take() {
            self.writer.set(room, (own as u64).saturating_add(size).saturating_sub(written).min(UNBOUNDED - 1));
        }
    }

    /// Gives each piece its place, and writes the gaps.
    pub fn close_heap(&mut self, heap: Heap, kept: Option<&Kept>) {
        self.close_heap_with(heap, |cx, all, resume| cx.lay_out(heap, &all.list[heap.earlier..], kept, resume));
    }

    /// `lay_out` is given the offset to come back to, and says how many bytes the heap needs.
    fn close_heap_with(&mut self, heap: Heap, lay_out: impl FnOnce(&mut Self, &mut Pieces, usize) -> usize) {
        let (writer, resume, was_open) = (self.writer, self.pos(), self.take_open_end());
        let mut all = writer.pieces.borrow_mut();
        let size = lay_out(self, &mut all, resume);
        writer.set(heap.unknown, size.saturating_sub(heap.known) as u64);
        all.list.truncate(heap.earlier);
        self.come_back(resume, was_open);
    }

    /// Puts the pieces and the gaps one after another. Says how many bytes the heap needs.
    fn lay_out(&mut self, heap: Heap, pieces: &[Piece], kept: Option<&Kept>, resume: usize) -> usize {
        let mut order: Vec<_> = (0..pieces.len()).filter(|at| !self.place_if_empty(&pieces[*at], resume)).collect();
        order.sort_by_key(|index| pieces[*index].order);
        let row = Row { start: heap.start, pieces, order, gaps: kept.map_or(&[][..], Kept::gaps) };
        let mut spare = if heap.has_room { row.spare_within(heap.size) } else { usize::MAX };
        let (mut last, given) = (None, spare);
        let end = row.walk(&mut spare, |start, entry| match entry {
            Entry::Gap(gap) => {
                self.seek(start);
                self.append_shared(&gap);
            }
            Entry::Piece(index) => {
                let piece = &pieces[index];
                self.place(piece, start, !piece.is_parent && last == Some((index, start)));
                last = Some((index + 1, start + piece.size));
            }
        });
        end - heap.start - (given - spare) + gap_bytes(kept)
    }

    /// An empty piece claims nothing, so it keeps its offset, which can be anything in the file and often is zero.
    #[inline]
    fn place_if_empty(&mut self, piece: &Piece, resume: usize) -> bool {
        let is_empty = piece.size == 0 && piece.order != NEW;
        let stays = is_empty && (piece.order <= resume as u64 || self.file_size() >= piece.order);
        if stays {
            self.place(piece, piece.order as usize, false);
        }
        stays
    }

    /// Says how the piece that was just written may be moved: to a multiple of `alignment`, or not at all.
    pub fn restrict(&mut self, name: &str, alignment: Int, is_pinned: bool) -> Result<()> {
        /// A larger one would only waste room.
        const MOST: u32 = 1 << 24;
        let mut pieces = self.writer.pieces.borrow_mut();
        let Some(piece) = pieces.list.last_mut() else { return Ok(()) };
        (piece.alignment, piece.is_pinned) = (alignment.min(MOST).to().unwrap_or(1), is_pinned);
        // It is then written at its real offset in the last pass.
        piece.is_movable &= !is_pinned;
        let message = match piece.order {
            _ if !is_pinned || piece.order == piece.start as u64 => return Ok(()),
            NEW => "this must stay at its old offset, and `_wire` does not have that".into(),
            old => format!("this must stay at offset {old}, and no longer fits there"),
        };
        self.refuse(|| Error::unwritable(message).in_field(name))
    }

    /// Moves a piece to `offset` if it can, and otherwise has the next pass write it there.
    #[inline]
    fn place(&mut self, piece: &Piece, offset: usize, follows: bool) {
        self.writer.foretell(piece.label, if follows { FOLLOWS } else { offset as u64 });
        if offset != piece.start && piece.is_movable {
            for part in &mut self.writer.parts.borrow_mut().list[piece.parts.clone()] {
                part.offset = part.offset.wrapping_add(offset).wrapping_sub(piece.start);
            }
        } else if offset != piece.start {
            self.writer.guess_again();
        }
        if piece.field.is_some_and(|(slot, base)| !slot.fill(self, int(offset) - base)) {
            self.writer.take_care();
        }
    }

    /// Leaves room for the field `name`, which holds the offset of a piece less `base`, and which nothing else uses.
    #[inline]
    pub fn offset<T: FromInt + Default>(&mut self, name: &str, form: IntForm, base: Int) -> Result<Offset>
    where
        IntForm: Form<T>,
    {
        if let Some(slot) = self.offset_slot(form, base) {
            return Ok(Offset { slot: Some(slot), planned: Mark::default() });
        }
        let planned = self.plan();
        self.derived::<T>(name, name, form, int(planned) - base)?;
        Ok(Offset { slot: None, planned })
    }

    /// Leaves room for an offset, unless it cannot be patched in.
    #[inline]
    pub(super) fn offset_slot(&mut self, form: IntForm, base: Int) -> Option<(Slot, i64)> {
        let base = base.to().filter(|_| !self.writer.is_careful())?;
        Some((self.slot(form), base))
    }

    /// Goes to the piece that an [`offset`](Self::offset) leads to. `kept` is where it was in the file that was read.
    #[inline]
    pub fn follow(&mut self, offset: Offset, kept: Option<&Kept>) -> Jump {
        let jump = self.jump(offset.slot, old_offset(kept));
        if offset.slot.is_none() {
            self.reach(offset.planned);
        }
        jump
    }

    #[inline]
    fn piece_label(&self, old: Option<u64>) -> (Label, u64) {
        self.label(Meaning::Piece, old.map_or(FOLLOWS, |old| old.min(FARTHEST)))
    }

    /// Stands for a piece that is stored in sequence, so that later labels keep their guesses if the next pass moves it.
    pub fn stay(&self, kept: Option<&Kept>) {
        self.piece_label(old_offset(kept));
    }

    /// Goes to where the next piece is guessed to be. `field` is patched once that is known.
    #[inline]
    pub(super) fn jump(&mut self, field: Option<(Slot, i64)>, old: Option<u64>) -> Jump {
        let (label, guess) = self.piece_label(old);
        let (writer, resume, was_open) = (self.writer, self.pos(), self.take_open_end());
        let Pieces { list, last_end, .. } = &*writer.pieces.borrow();
        let start = if guess == FOLLOWS { *last_end } else { guess as usize };
        let outer = writer.parts.borrow().list.len();
        self.seek(start);
        Jump { start, resume, outer, label, observations: writer.observations(), earlier: list.len(), was_open, field }
    }

    /// Goes to the next piece, which `offset` must lead to. `kept` is where it was in the file that was read.
    pub fn jump_to(&mut self, name: &str, offset: Int, kept: Option<&Kept>) -> Result<Jump> {
        let jump = self.jump(None, old_offset(kept));
        if offset != self.here() {
            let error = || Error::unwritable("the offset does not lead to the data").expecting(jump.start, offset);
            self.refuse(|| error().in_field(name))?;
        }
        Ok(jump)
    }

    /// Comes back from a piece, whose offset in the file that was read is `kept`.
    #[inline]
    pub fn jump_back(&mut self, jump: Jump, kept: Option<&Kept>) {
        let Jump { start, label, field, .. } = jump;
        let (writer, size, order) = (self.writer, self.pos().saturating_sub(start), old_offset(kept).unwrap_or(NEW));
        let mut pieces = writer.pieces.borrow_mut();
        let is_parent = pieces.list.len() > jump.earlier;
        pieces.list.push(Piece {
            label,
            start,
            size,
            order,
            parts: jump.outer..writer.parts.borrow().list.len(),
            is_movable: writer.observations() == jump.observations,
            is_parent,
            field,
            alignment: 1,
            is_pinned: false,
        });
        pieces.last_end = start + size;
        self.come_back(jump.resume, jump.was_open);
    }

    #[inline]
    fn come_back(&mut self, offset: usize, was_open: bool) {
        self.seek(offset);
        if was_open {
            self.end_open();
        }
    }
}

#[inline]
fn old_offset(kept: Option<&Kept>) -> Option<u64> {
    kept?.int()?.to()
}
