//! The place that a write has reached.

use std::io;

use super::Writer;
use super::parts::Part;
use crate::binary::{Form, FromInt, Int, int};
use crate::{Bytes, Error, Limit, Result};

/// Longer padding is left as a hole, which takes up no memory until the whole file is known to be within the limits.
const SHORT_PADDING: usize = 256;
/// A shorter run is quicker to copy twice than to refer to.
const LONG_RUN: usize = 4096;
const NOWHERE: usize = usize::MAX;

/// A place in a write, with the bytes so far. Its holder alone can change it, so that it stays in registers.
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
        self.log = self.writer.log.replace(std::mem::take(&mut self.log));
        self.place = self.writer.place.replace(self.place);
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
    #[inline(always)]
    pub fn append(&mut self, bytes: &[u8]) {
        self.log.extend_from_slice(bytes);
    }

    /// The same for bytes that can be shared. A long run is copied when the file is put together, if that saves work.
    #[inline(always)]
    pub(in crate::binary) fn append_shared(&mut self, bytes: &Bytes) {
        if bytes.len() < LONG_RUN { self.append(bytes) } else { self.append_long(bytes) }
    }

    #[inline(never)]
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
    #[inline(always)]
    pub(in crate::binary) fn skip(&mut self, length: u64) -> Result<()> {
        match [0; SHORT_PADDING].get(..length.try_into().unwrap_or(usize::MAX)) {
            Some([]) => Ok(()),
            Some(zeros) => {
                self.log.resize(self.log.len() + zeros.len(), 0);
                Ok(())
            }
            None => self.leave_hole(length),
        }
    }

    #[cold]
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
        std::mem::replace(&mut self.place.open_end, NOWHERE) == self.log.len()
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
