//! What a stream and its reader tell each other.

use std::any::Any;
use std::ops::Range;

use super::out_of_order;
use super::pour::Block;
use crate::binary::{Input, Int, Reader, int};
use crate::{Bytes, Error, Options, Result};

/// How much of the file a reader has.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Arrival {
    /// More may come.
    #[default]
    Open,
    /// All but the last bytes of its footer, for which zeros stand in.
    Padded,
    Whole,
}

/// Why what has just been read may not be handed over.
#[derive(Clone, Copy, Default)]
pub(in crate::binary) struct Doubts {
    /// It used the size of the file, which is not known.
    pub size: bool,
    /// It is inside something whose size or place would be wrong if bytes were cut out.
    pub is_enclosed: bool,
}

pub(super) enum Note {
    Field(&'static str),
    Items(&'static str),
}

/// Bytes that have been handed over and are no longer held: the first items of an array, or most of a block.
#[derive(Default)]
pub(in crate::binary) struct Cut {
    /// Where they were among the bytes that are held.
    pub start: usize,
    pub size: usize,
    pub crc32: u32,
    pub(super) items: usize,
    /// The warnings of those items, with the number of others that come before them.
    pub(super) warnings: (usize, Vec<Error>),
}

impl Cut {
    /// Moves the `length` bytes that follow it out of `held`.
    pub(super) fn grow(&mut self, held: &mut Vec<u8>, length: usize) {
        #[cfg(feature = "checksums")]
        {
            let mut hasher = crc32fast::Hasher::new_with_initial(self.crc32);
            hasher.update(&held[self.start..][..length]);
            self.crc32 = hasher.finalize();
        }
        held.drain(self.start..self.start + length);
        self.size += length;
    }
}

#[derive(Default)]
pub(in crate::binary) struct Tap {
    root: Option<Box<dyn Any + Send>>,
    pub(super) arrival: Arrival,
    /// The fields of the root that have been handed over.
    pub(super) whole: Vec<&'static str>,
    pub(super) notes: Vec<Note>,
    pub(super) cuts: Vec<Cut>,
    /// How many of them the read has passed.
    pub(super) passed: usize,
    /// The index of each cut that this read has handed over more items for, with their bytes and their warnings.
    pub(super) handed: Vec<(usize, usize, Range<usize>)>,
    /// The block that the read stopped in.
    pub(super) block: Option<Block>,
    pub(super) footer_size: usize,
    pub(super) is_in_footer: bool,
    pub(super) is_in_item: bool,
    /// A check has been left for the end, and its error would come before any later one.
    pub(super) has_deferred: bool,
    /// The cuts as the last read had them, each as its start and its size.
    before: Vec<(usize, usize)>,
}

impl Tap {
    pub(super) fn new(root: impl Any + Send) -> Self {
        Self { root: Some(Box::new(root)), ..Self::default() }
    }

    pub(super) fn root<F: 'static>(&mut self) -> &mut F {
        self.root
            .as_mut()
            .and_then(|root| root.downcast_mut())
            .expect("a tap is used with the root that it was made for")
    }

    /// A reader of `bytes` that holds this tap until it is [taken back](Self::take_back).
    pub(super) fn lend(&mut self, bytes: Bytes, options: &Options, arrival: Arrival) -> Reader {
        (self.arrival, self.passed, self.block) = (arrival, 0, None);
        (self.is_in_footer, self.is_in_item, self.has_deferred) = (false, false, false);
        let mut cx = Reader::new(bytes, options);
        cx.tap = Some(Box::new(std::mem::take(self).into()));
        cx
    }

    pub(super) fn take_back(&mut self, mut cx: Reader) {
        *self = cx.tap.take().map(|tap| tap.into_inner()).unwrap_or_default();
        self.before = self.cuts.iter().map(|cut| (cut.start, cut.size)).collect();
        let warnings = cx.take_warnings();
        for (index, _, own) in self.handed.clone() {
            /// As many as one read keeps.
            const MOST: usize = 1000;
            let placed: Vec<_> =
                warnings.get(own).into_iter().flatten().map(|warning| self.placed(warning.clone())).collect();
            let kept = &mut self.cuts[index].warnings.1;
            kept.extend(placed.into_iter().take(MOST - kept.len()));
        }
    }

    /// Cuts out the items that the last read handed over.
    pub(super) fn cut_items(&mut self, held: &mut Vec<u8>) {
        for (index, length, _) in std::mem::take(&mut self.handed).into_iter().rev() {
            self.cuts[index].grow(held, length);
            self.cuts[index + 1..].iter_mut().for_each(|later| later.start -= length);
            self.block.iter_mut().for_each(|block| block.start -= length);
        }
    }

    /// An error of the last read, at its offset in the file.
    pub(super) fn placed(&self, error: Error) -> Error {
        let Some(offset) = error.offset().map(|offset| offset as usize) else { return error };
        let is_before = |(index, (start, _)): &(usize, &(usize, usize))| {
            *start < offset || (*start == offset && (*index < self.passed || self.is_in_footer))
        };
        let hidden: usize = self.before.iter().enumerate().filter(is_before).map(|(_, (_, size))| size).sum();
        error.moved_to(Some((offset + hidden) as u64))
    }

    pub(super) fn all_warnings(&mut self, own: Vec<Error>) -> Vec<Error> {
        let mut all: Vec<_> = own.into_iter().map(|warning| self.placed(warning)).collect();
        for (place, warnings) in self.cuts.iter_mut().rev().map(|cut| std::mem::take(&mut cut.warnings)) {
            all.splice(place.min(all.len())..place.min(all.len()), warnings);
        }
        all
    }

    /// The cut at `pos`, if it is the next one.
    pub(super) fn cut_at(&self, pos: usize) -> Option<&Cut> {
        self.cuts.get(self.passed).filter(|cut| cut.start == pos)
    }
}

impl Reader {
    #[inline(always)]
    pub(in crate::binary) fn tapped<T>(&self, work: impl FnOnce(&mut Tap) -> T) -> Option<T> {
        #[cold]
        #[inline(never)]
        fn run<T>(tap: &std::cell::RefCell<Tap>, work: impl FnOnce(&mut Tap) -> T) -> T {
            work(&mut tap.borrow_mut())
        }
        self.tap.as_deref().map(|tap| run(tap, work))
    }

    /// The size of a file that is being streamed, which is undefined until it has ended.
    pub(in crate::binary) fn streamed_size(&self, tap: &mut Tap) -> Int {
        if tap.arrival == Arrival::Whole {
            return int(self.data().len() + tap.cuts.iter().map(|cut| cut.size).sum::<usize>());
        }
        self.doubts.set(Doubts { size: true, ..self.doubts.get() });
        tap.has_deferred = true;
        Int::UNDEFINED
    }

    /// Where an offset in the file is among the bytes that are held.
    #[inline(always)]
    pub(in crate::binary) fn held_at(&self, offset: Int) -> Int {
        let inner = |tap: &mut Tap| {
            let pass =
                |offset: Int, cut: &Cut| if offset > cut.start { (offset - cut.size).max(cut.start) } else { offset };
            tap.cuts.iter().fold(offset, pass)
        };
        self.tapped(inner).unwrap_or(offset)
    }

    /// Whether the check that has just failed, or the quirk that has been guessed, is left for the end of the file.
    #[inline(always)]
    pub(in crate::binary) fn defers(&self) -> bool {
        let defers = |tap: &mut Tap| {
            let doubts = self.doubts.get();
            self.doubts.set(Doubts { size: doubts.size && tap.is_in_item, ..doubts });
            (doubts.size && !tap.is_in_item) || (tap.is_in_footer && tap.arrival == Arrival::Open)
        };
        self.tapped(defers).unwrap_or(false)
    }

    /// Notes that bytes cannot be cut out here.
    #[cold]
    pub(in crate::binary) fn enclose(&self) {
        self.doubts.set(Doubts { is_enclosed: true, ..self.doubts.get() });
    }

    /// The cuts inside a range of offsets, each as its start, its size and its CRC-32. There are none if the checksum
    /// of that range is left for the end of the file.
    pub(in crate::binary) fn cuts_in(&self, range: &Range<Int>, is_root: bool) -> Option<Vec<(usize, usize, u32)>> {
        let inside = |tap: &mut Tap| {
            tap.has_deferred |= is_root;
            let mut hidden = 0;
            let mut overlaps = |cut: &&Cut| {
                hidden += cut.size;
                cut.size > 0 && range.start < cut.start + hidden && range.end > cut.start + hidden - cut.size
            };
            let cuts = tap.cuts.iter().filter(|cut| overlaps(cut)).map(|cut| (cut.start, cut.size, cut.crc32));
            (tap.arrival == Arrival::Whole || !is_root).then(|| cuts.collect())
        };
        let cuts = self.tapped(inside).unwrap_or(Some(Vec::new()));
        if cuts.is_none() {
            self.defers();
        }
        cuts
    }
}

impl Input<'_> {
    /// Whether more bytes could not change what has been read.
    #[inline(always)]
    pub(super) fn is_sure(&self) -> bool {
        !self.reader.saw_end() && !self.reader.doubts.get().size
    }

    /// Why the read of a file that is still arriving stops here.
    #[cold]
    pub(super) fn pause_here(self) -> Error {
        if self.reader.doubts.get().size {
            return out_of_order("its layout depends on the size of the file");
        }
        self.reader.notice_end();
        self.ends_early()
    }

    /// Hands over a field of the root `F`, by letting `set` copy it there.
    #[inline(always)]
    pub fn ready<F: 'static>(self, name: &'static str, set: impl FnOnce(&mut F)) -> Result<()> {
        let hand_over = |tap: &mut Tap| {
            let is_open = tap.arrival == Arrival::Open;
            if self.depth > 1 || tap.root.is_none() || (is_open && tap.is_in_footer) || tap.whole.contains(&name) {
                return Ok(());
            }
            if is_open && !self.is_sure() {
                return Err(self.pause_here().in_field(name));
            }
            is_open.then(|| set(tap.root()));
            tap.whole.push(name);
            tap.notes.push(Note::Field(name));
            Ok(())
        };
        self.reader.tapped(hand_over).unwrap_or(Ok(()))
    }

    /// Fails for a file that is still arriving, because the fields that come next depend on its footer.
    pub fn needs_footer(&self) -> Result<()> {
        let is_open = self.reader.tapped(|tap| tap.arrival == Arrival::Open && self.depth == 1);
        if is_open == Some(true) { Err(out_of_order("its footer decides its layout")) } else { Ok(()) }
    }

    /// Notes the start of a footer of `size` bytes, or with none its end. Says whether it is the root's and has not
    /// arrived, so that the last bytes only stand in for it.
    pub(in crate::binary) fn at_footer(&self, size: Option<usize>) -> bool {
        let note = |tap: &mut Tap| {
            let is_own = self.depth == 1 && self.end() == self.data().len();
            if is_own {
                (tap.is_in_footer, tap.has_deferred) = (size.is_some(), true);
                tap.footer_size = size.unwrap_or(tap.footer_size);
            }
            is_own && tap.arrival == Arrival::Open
        };
        self.reader.tapped(note).unwrap_or(false)
    }
}
