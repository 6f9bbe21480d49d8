//! The place that a write has reached.

use std::io;
use std::mem::{forget, replace, take};
use std::ops::Range;

use super::Writer;
use super::parts::Part;
use crate::binary::{Form, FromInt, Int, int};
use crate::{Bytes, Error, Limit, Result};

/// Longer padding is left as a hole, which takes up no memory until the whole file is known to be within the limits.
const SHORT_PADDING: usize = 256;
/// A shorter run is quicker to copy twice than to refer to.
const LONG_RUN: usize = 4096;
const FEW_ZEROS: usize = 32;
const NOWHERE: usize = usize::MAX;

/// A place in a write, with the bytes so far. Its holder alone can change it, so that it stays in registers.
///
/// That holds only while it is lent to no function that is not inlined. Such a one is given it by `aside`.
pub struct Output<'a> {
    pub(in crate::binary) log: Vec<u8>,
    pub(super) place: Place,
    pub(in crate::binary) writer: &'a Writer,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// What to add to the length of the log for the offset in the file.
    shift: usize,
    /// The length of the log when a field that reads to the end of its region stopped. Nothing may follow it there.
    open_end: usize,
    depth: u32,
}

impl Place {
    pub fn start(depth: u32) -> Self {
        Self { shift: 0, open_end: NOWHERE, depth }
    }

    pub fn offset(self, log: &[u8]) -> usize {
        log.len().wrapping_add(self.shift)
    }
}

impl<'a> Output<'a> {
    /// Lets `write` go on from here through the shared [`Writer`].
    #[inline(always)]
    pub fn shared<T>(&mut self, write: impl FnOnce(&'a Writer) -> T) -> T {
        self.trade();
        let value = write(self.writer);
        self.trade();
        value
    }

    /// Swaps the log and the place with those that the writer holds.
    #[inline(always)]
    pub(super) fn trade(&mut self) {
        self.log = self.writer.log.replace(take(&mut self.log));
        self.place = self.writer.place.replace(self.place);
    }

    /// Moves this elsewhere for `work`, and back again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut moved = Self { log: take(&mut self.log), place: self.place, writer: self.writer };
        let value = work(&mut moved);
        forget(replace(&mut self.log, moved.log));
        self.place = moved.place;
        value
    }

    /// Runs `work` out of line.
    #[inline(always)]
    pub(in crate::binary) fn seldom<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        #[cold]
        #[inline(never)]
        fn run<'a, T>(cx: &mut Output<'a>, work: impl FnOnce(&mut Output<'a>) -> T) -> T {
            work(cx)
        }
        self.aside(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx| run(cx, work),
        )
    }

    /// Writes the field `name`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put<T>(&mut self, name: &str, value: &T, form: impl Form<T>) -> Result<()> {
        form.store(value, self).map_err(|error| error.in_field(name))
    }

    /// The offset of the next byte. Inside a piece it may only be a guess, so it is good for distances alone.
    #[inline(always)]
    pub(in crate::binary) fn pos(&self) -> usize {
        self.place.offset(&self.log)
    }

    /// The offset of the next byte, for an expression.
    #[inline(always)]
    pub fn here(&self) -> Int {
        self.writer.observe();
        int(self.pos())
    }

    /// The length that the file will have.
    pub fn file_size(&self) -> Int {
        self.writer.file_size()
    }

    #[inline(always)]
    pub(in crate::binary) fn depth(&self) -> u32 {
        self.place.depth
    }

    /// Where these bytes of the file are in the log, if they were written since the last move.
    #[inline]
    pub(in crate::binary) fn logged(&self, range: Range<usize>) -> Option<Range<usize>> {
        let first = self.writer.parts.borrow().list.last().map_or(0, |part| part.start);
        let [start, end] = [range.start, range.end].map(|offset| offset.wrapping_sub(self.place.shift));
        (first <= start && start <= end && end <= self.log.len()).then_some(start..end)
    }

    /// Goes on at another offset.
    #[inline]
    pub(in crate::binary) fn seek(&mut self, offset: usize) {
        self.writer.parts.borrow_mut().list.push(Part { start: self.log.len(), offset });
        self.place.shift = offset.wrapping_sub(self.log.len());
        self.place.open_end = NOWHERE;
    }

    /// Fails with `error`, unless a guess that is not yet known to be right may be the cause.
    #[inline(always)]
    pub fn refuse(&self, error: impl FnOnce() -> Error) -> Result<()> {
        self.writer.refuse_with(error)
    }

    /// `number` as the type of the derived field `name`. `measured` is the field that it was worked out from.
    #[inline(always)]
    pub fn fit<T: FromInt + Default>(&self, number: Int, name: &str, measured: &str) -> Result<T> {
        self.writer.fit(number, name, measured)
    }

    /// Writes bytes as they are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn append(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        self.log.extend_from_slice(bytes);
    }

    /// Makes room in the log. Unlike `Vec::reserve`, it lends the log to nothing, and the optimiser sees that it worked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn reserve(&mut self, length: usize) {
        #[cold]
        #[inline(never)]
        fn grown(mut log: Vec<u8>, length: usize) -> Vec<u8> {
            log.reserve(length);
            log
        }
        while length > self.log.capacity().wrapping_sub(self.log.len()) {
            let log = grown(take(&mut self.log), length);
            forget(replace(&mut self.log, log));
        }
    }

    /// Writes bytes that can be shared. A long run is copied when the file is put together, if that saves work.
    #[inline(always)]
    pub(in crate::binary) fn append_shared(&mut self, bytes: &Bytes) {
        if bytes.len() < LONG_RUN { self.append(bytes) } else { self.seldom(move |cx| cx.append_long(bytes)) }
    }

    fn append_long(&mut self, bytes: &Bytes) {
        let mut parts = self.writer.parts.borrow_mut();
        let index = parts.list.len();
        if (index == 0 && bytes.len() < self.log.len()) || self.writer.spaces.borrow().is_capturing {
            return self.append(bytes);
        }
        parts.runs.push((index, bytes.clone()));
        drop(parts);
        self.seek(self.pos() + bytes.len());
    }

    /// Makes room for about `length` more bytes, so that the log is moved while there is little in it.
    pub(in crate::binary) fn foresee(&mut self, length: usize) {
        /// The most that is reserved on a guess.
        const MOST: usize = 1 << 30;
        if length > self.log.capacity() - self.log.len() {
            // A little more, for what follows. If there is not that much, the log grows as it is filled.
            _ = self.log.try_reserve(length.saturating_add(length / 2).min(MOST));
        }
    }

    /// Moves past `length` zero bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn skip(&mut self, length: u64) -> Result<()> {
        match [0; SHORT_PADDING].get(..length.try_into().unwrap_or(usize::MAX)) {
            Some([]) => {}
            // A constant number of zeros is stored with no call.
            Some(zeros) if zeros.len() <= FEW_ZEROS => {
                let end = self.log.len() + zeros.len();
                self.append(&[0; FEW_ZEROS]);
                self.log.truncate(end);
            }
            Some(zeros) => self.append(zeros),
            None => return self.seldom(move |cx| cx.leave_hole(length)),
        }
        Ok(())
    }

    fn leave_hole(&mut self, length: u64) -> Result<()> {
        let Writer { options, holes, .. } = self.writer;
        let total = holes.get().saturating_add(length);
        if length > options.limits.max_block {
            return self
                .refuse(|| options.limits.exceeded(Limit::Block, format!("the padding is {length} bytes long")));
        }
        if total > options.limits.max_total.min(isize::MAX as u64) {
            return self
                .refuse(|| options.limits.exceeded(Limit::Total, format!("the padding comes to {total} bytes")));
        }
        holes.set(total);
        self.seek(self.pos() + length as usize);
        Ok(())
    }

    /// Notes that what was just written reads to the end of its region.
    #[inline(always)]
    pub(in crate::binary) fn end_open(&mut self) {
        self.place.open_end = self.log.len();
    }

    /// Whether the region that ends here would take anything more as part of its last field.
    #[inline(always)]
    pub(in crate::binary) fn take_open_end(&mut self) -> bool {
        replace(&mut self.place.open_end, NOWHERE) == self.log.len()
    }

    /// Runs `write` one record deeper.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn deeper(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (depth, limits) = (self.place.depth, &self.writer.options.limits);
        if depth >= limits.max_depth {
            return Err(limits.exceeded(Limit::Depth, "records nest too deeply"));
        }
        self.place.depth = depth + 1;
        write(self)?;
        self.place.depth = depth;
        Ok(())
    }
}

/// A [`Writer`] as a stream for binrw.
pub(in crate::binary) struct Stream<'a>(pub &'a Writer);

impl io::Write for Stream<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.output(|cx| cx.append(bytes));
        Ok(bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes).map(drop)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl io::Seek for Stream<'_> {
    /// Generated code moves through the [`Writer`] only.
    fn seek(&mut self, _: io::SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }

    #[inline]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.0.output(|cx| cx.pos()) as u64)
    }
}
