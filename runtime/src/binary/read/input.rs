//! The place that a read has reached.

use std::mem::ManuallyDrop;
use std::ops::Range;

use super::Reader;
use crate::binary::{Form, Int, int};
use crate::{Bytes, Error, ErrorKind, Limit, Result};

/// A place in a read. It is a few words that its holder alone can change, so that they stay in registers.
///
/// Whatever makes an error takes a copy of it, because lending it would keep it in memory.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// What is left of the innermost region. Nothing reads past it.
    left: &'a [u8],
    /// The offset at which that region ends.
    end: usize,
    pub(in crate::binary) depth: u32,
    pub(in crate::binary) reader: &'a Reader,
}

impl<'a> Input<'a> {
    #[inline(always)]
    pub(super) fn resume(reader: &'a Reader) -> Self {
        let window = reader.window();
        Self { end: window.end, left: &reader.data()[window], depth: reader.depth.get(), reader }
    }

    #[inline(always)]
    pub(super) fn pause(&self) {
        self.reader.pos.set(self.pos());
        self.reader.end.set(self.end);
        self.reader.depth.set(self.depth);
    }

    /// Lets `read` go on from here through the shared [`Reader`].
    #[inline(always)]
    pub fn shared<T>(&mut self, read: impl FnOnce(&'a Reader) -> T) -> T {
        self.pause();
        let value = read(self.reader);
        *self = Self::resume(self.reader);
        value
    }

    /// Runs `read` on a copy of this place, which a loop can keep in registers even if this one is in memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn nearby<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let value = read(&mut copy);
        (self.left, self.end) = (copy.left, copy.end);
        value
    }

    /// Reads the field `name`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get<T>(&mut self, name: &str, form: impl Form<T>) -> Result<T> {
        self.placed(&form, move |error| error.in_field(name))
    }

    /// Reads a value, and passes its error and its warnings through `place`, which adds to their paths.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn placed<T>(
        &mut self,
        form: &(impl Form<T> + ?Sized),
        place: impl Fn(Error) -> Error + Copy,
    ) -> Result<T> {
        let (reader, warns) = (self.reader, form.can_warn());
        let before = if warns { reader.warning_count() } else { 0 };
        let place_warnings = move || {
            if warns {
                reader.place_warnings_since(before, place);
            }
        };
        // A value that a panic would have to drop is kept in memory, and copying it from there stalls.
        match form.load(self).map(ManuallyDrop::new) {
            Ok(value) => {
                place_warnings();
                Ok(ManuallyDrop::into_inner(value))
            }
            Err(error) => {
                place_warnings();
                Err(place(error))
            }
        }
    }

    /// The offset of the next byte.
    #[inline(always)]
    pub fn pos(&self) -> usize {
        self.end - self.left.len()
    }

    /// The offset of the next byte, for an expression.
    #[inline(always)]
    pub fn here(&self) -> Int {
        int(self.pos() + self.reader.hidden.get())
    }

    /// The length of the file.
    #[inline(always)]
    pub fn file_size(&self) -> Int {
        self.reader.file_size()
    }

    #[inline(always)]
    pub(in crate::binary) fn data(&self) -> &'a Bytes {
        self.reader.data()
    }

    #[inline(always)]
    pub(in crate::binary) fn end(&self) -> usize {
        self.end
    }

    /// Goes to the start of `window`, as a region of its own.
    #[inline(always)]
    pub(in crate::binary) fn enter(&mut self, window: Range<usize>) {
        (self.end, self.left) = (window.end, &self.data()[window]);
    }

    /// Goes elsewhere in the innermost region.
    #[inline(always)]
    pub(in crate::binary) fn seek(&mut self, pos: usize) {
        self.enter(pos.min(self.end)..self.end);
    }

    /// Ends the innermost region after `size` bytes, if it has that many.
    #[inline(always)]
    pub(in crate::binary) fn narrow(&mut self, size: u64) -> bool {
        let Some(left) = size.try_into().ok().and_then(|size| self.left.get(..size)) else { return false };
        (self.end, self.left) = (self.pos() + left.len(), left);
        true
    }

    /// The bytes left in the innermost region.
    #[inline(always)]
    pub(in crate::binary) fn left(&self) -> &'a [u8] {
        self.left
    }

    /// How many those are, for a field whose meaning depends on where the region ends.
    #[inline(always)]
    pub(in crate::binary) fn rest(&self) -> usize {
        if self.end == self.data().len() {
            self.reader.notice_end();
        }
        self.left.len()
    }

    /// Whether the region holds another trailing field.
    #[inline(always)]
    pub fn has_more(&self) -> bool {
        !self.left.is_empty() || self.rest() > 0
    }

    /// Moves past `length` bytes and gives them, if they are there.
    #[inline(always)]
    pub(in crate::binary) fn try_take(&mut self, length: usize) -> Option<&'a [u8]> {
        let (taken, left) = self.left.split_at_checked(length)?;
        self.left = left;
        Some(taken)
    }

    /// Moves past `length` bytes and gives them.
    #[inline(always)]
    pub(in crate::binary) fn take(&mut self, length: u64) -> Result<&'a [u8]> {
        match self.try_take(length.try_into().unwrap_or(usize::MAX)) {
            Some(bytes) => Ok(bytes),
            None => Err(self.truncated(length)),
        }
    }

    /// Moves past `length` bytes and gives their range.
    #[inline(always)]
    pub(in crate::binary) fn advance(&mut self, length: u64) -> Result<Range<usize>> {
        let start = self.pos();
        Ok(start..start + self.take(length)?.len())
    }

    #[inline(always)]
    pub(in crate::binary) fn truncated(self, needed: u64) -> Error {
        self.seldom(move |cx| cx.ends_early().expecting(byte_count(needed), cx.rest()))
    }

    /// Runs `work` out of line. It is given the place word by word, so that the caller need not store it first.
    #[inline(always)]
    pub(in crate::binary) fn seldom<T>(self, work: impl FnOnce(Self) -> T) -> T {
        #[cold]
        #[inline(never)]
        fn run<'a, T>(
            left: &'a [u8],
            end: usize,
            depth: u32,
            reader: &'a Reader,
            work: impl FnOnce(Input<'a>) -> T,
        ) -> T {
            work(Input { left, end, depth, reader })
        }
        run(self.left, self.end, self.depth, self.reader, work)
    }

    pub(in crate::binary) fn ends_early(&self) -> Error {
        let message = match self.end == self.data().len() {
            true => "the data ends too early",
            false => "this runs past the end of its region",
        };
        Error::new(ErrorKind::Truncated, message).at(self.pos() as u64)
    }

    /// An error at the current offset.
    #[inline(always)]
    pub fn invalid(&self, message: impl Into<String>) -> Error {
        self.seldom(|cx| Error::invalid(message).at(cx.pos() as u64))
    }

    /// Fails unless the innermost region has been read to its end.
    #[inline]
    pub(in crate::binary) fn expect_end(self) -> Result<()> {
        match self.rest() {
            0 => Ok(()),
            left => Err(self.invalid(format!("{} left over that no field accounts for", byte_count(left as u64)))),
        }
    }

    /// Runs `read` one record deeper. `least_size` is that of the record.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::binary) fn deeper<T>(
        &mut self,
        least_size: u64,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (depth, start) = (self.depth, self.pos());
        if depth >= self.reader.options.limits.max_depth {
            return Err(self.exceeded(Limit::Depth, "records nest too deeply"));
        }
        self.depth = depth + 1;
        let value = read(self);
        self.depth = depth;
        if least_size == 0 && value.is_ok() && self.pos() == start {
            self.seldom(Self::count_empty_record)?;
        }
        value
    }

    /// A recursive record that takes up no bytes could branch without end. A few for each byte of the file are usual.
    fn count_empty_record(self) -> Result<()> {
        let Reader { empty_records, options, .. } = self.reader;
        empty_records.set(empty_records.get() + 1);
        match empty_records.get() > options.limits.max_empty_items.saturating_add(4 * self.data().len() as u64) {
            true => Err(self.exceeded(Limit::EmptyItems, "too many records take up no bytes")),
            false => Ok(()),
        }
    }

    /// Counts an array item that took up no bytes.
    pub(in crate::binary) fn count_empty_item(self) -> Result<()> {
        let Reader { empty_items, options, .. } = self.reader;
        empty_items.set(empty_items.get() + 1);
        match empty_items.get() > options.limits.max_empty_items {
            true => Err(self.exceeded(Limit::EmptyItems, "too many array items take up no bytes")),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn exceeded(self, limit: Limit, what: &'static str) -> Error {
        self.seldom(move |cx| cx.reader.options.limits.exceeded(limit, what).at(cx.pos() as u64))
    }
}

pub(in crate::binary) fn byte_count(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}
