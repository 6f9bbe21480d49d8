//! The state of one read: the position, the region's end, the limits and the warnings.

use std::cell::{Cell, RefCell};
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::form::{Choices, Later};
use super::heap::Claims;
use super::packed::{Budget, Setting};
use super::{Int, int};
use crate::{Bytes, Decode, Error, ErrorKind, Limit, Options, Result};

/// A damaged file can repeat an oddity without end.
const MOST_WARNINGS: usize = 1000;

/// The state of one read. Generated code holds it by shared reference, beside the stream that binrw reads.
pub struct Reader {
    data: Bytes,
    pos: Cell<usize>,
    /// Where the innermost region ends. Nothing reads past it.
    end: Cell<usize>,
    pub(super) options: Options,
    pub(super) budget: Arc<Budget>,
    /// That of the last compressed block, for the next to share.
    pub(super) last_setting: RefCell<Option<Arc<Setting>>>,
    pub(super) depth: Cell<u32>,
    pub(super) code: Cell<Option<u32>>,
    pub(super) decode: Cell<Decode>,
    pub(super) later: Cell<Later>,
    pub(super) claims: RefCell<Claims>,
    /// When a file is read back after writing, the choices that the writer made.
    pub(super) choices: Option<Choices>,
    /// Whether a compressed block was passed over without being decoded.
    pub(super) skipped_block: Cell<bool>,
    /// What long arrays may still reserve between them before their items are read, in bytes.
    pub(super) reservable: Cell<usize>,
    warnings: RefCell<Vec<Error>>,
    warning_count: Cell<usize>,
    empty_items: Cell<u64>,
    empty_records: Cell<u64>,
    /// What failed alternatives may still cost, in bytes, so that backtracking stays linear.
    fuel: Cell<u64>,
    /// An error that no other alternative may hide.
    fatal: RefCell<Option<Error>>,
    saw_end: Cell<bool>,
}

/// Everything that a failed alternative must undo.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pos: usize,
    end: usize,
    depth: u32,
    code: Option<u32>,
    later: Later,
    claims: usize,
    warnings: usize,
}

impl Reader {
    /// A reader at the start of `data`.
    pub fn new(data: Bytes, options: &Options) -> Self {
        Self::sharing(data, options, Arc::new(Budget::new(options)))
    }

    pub(super) fn sharing(data: Bytes, options: &Options, budget: Arc<Budget>) -> Self {
        Self {
            pos: Cell::new(0),
            end: Cell::new(data.len()),
            options: *options,
            budget,
            last_setting: RefCell::default(),
            depth: Cell::new(0),
            code: Cell::new(None),
            decode: Cell::new(options.decode),
            later: Cell::default(),
            claims: RefCell::default(),
            choices: None,
            skipped_block: Cell::new(false),
            reservable: Cell::new(data.len().saturating_mul(4)),
            warnings: RefCell::default(),
            warning_count: Cell::new(0),
            empty_items: Cell::new(0),
            empty_records: Cell::new(0),
            fuel: Cell::new((data.len() as u64).saturating_mul(64).saturating_add(1 << 20)),
            fatal: RefCell::new(None),
            saw_end: Cell::new(false),
            data,
        }
    }

    /// All the bytes that are being read.
    #[inline(always)]
    pub fn data(&self) -> &Bytes {
        &self.data
    }

    /// The offset of the next byte.
    #[inline(always)]
    pub fn pos(&self) -> usize {
        self.pos.get()
    }

    /// The offset of the next byte, for an expression.
    #[inline(always)]
    pub fn here(&self) -> Int {
        int(self.pos())
    }

    /// The bytes that are left in the innermost region.
    pub fn window(&self) -> Range<usize> {
        self.pos()..self.end()
    }

    /// Goes to the start of `window`, as a region of its own. It is cut to the length of the data.
    pub fn set_window(&self, window: Range<usize>) {
        self.set_end(window.end.min(self.data.len()));
        self.seek(window.start.min(self.end()));
    }

    /// When the blocks that are met from here on are decoded.
    pub fn decoding(&self) -> Decode {
        self.decode.get()
    }

    /// The length of the file.
    pub fn file_size(&self) -> Int {
        self.notice_end();
        int(self.data.len())
    }

    #[inline(always)]
    pub(super) fn seek(&self, pos: usize) {
        self.pos.set(pos);
    }

    #[inline(always)]
    pub(super) fn end(&self) -> usize {
        self.end.get()
    }

    #[inline(always)]
    pub(super) fn set_end(&self, end: usize) {
        self.end.set(end);
    }

    /// The bytes left in the innermost region.
    #[inline(always)]
    pub(super) fn left(&self) -> usize {
        self.end().saturating_sub(self.pos())
    }

    /// [`left`](Self::left), for a field whose meaning depends on where the region ends.
    #[inline]
    pub(super) fn rest(&self) -> usize {
        if self.end() == self.data.len() {
            self.notice_end();
        }
        self.left()
    }

    /// Whether the region holds another trailing field.
    #[inline(always)]
    pub fn has_more(&self) -> bool {
        if self.pos() < self.end() {
            return true;
        }
        self.reach_end();
        false
    }

    /// Cold for the reason that [`take_or`](Self::take_or) gives.
    #[cold]
    fn reach_end(&self) {
        self.rest();
    }

    #[inline]
    pub(super) fn notice_end(&self) {
        self.saw_end.set(true);
    }

    /// Whether more data after the end could have changed the result.
    pub(super) fn saw_end(&self) -> bool {
        self.saw_end.get()
    }

    /// Moves past `length` bytes and gives their range.
    #[inline(always)]
    pub(super) fn advance(&self, length: u64) -> Result<Range<usize>> {
        let (start, bytes) = (self.pos(), self.take(length)?);
        Ok(start..start + bytes.len())
    }

    /// Moves past `length` bytes and gives them.
    #[inline(always)]
    pub(super) fn take(&self, length: u64) -> Result<&[u8]> {
        self.take_or(length, move || self.truncated(length))
    }

    /// The optimiser takes a branch for unlikely only if it leads straight to a cold function. Otherwise it holds
    /// that the later fields of a record are seldom reached, and does not inline binrw's reads of them.
    #[inline(always)]
    fn take_or<E>(&self, length: u64, error: impl FnOnce() -> E) -> Result<&[u8], E> {
        #[cold]
        #[inline(never)]
        fn seldom<E>(error: impl FnOnce() -> E) -> E {
            error()
        }
        let start = self.pos();
        // Of these three tests, only the last is made again for the next field.
        let left = self.data.get(start..self.end());
        let Some(bytes) = left.and_then(|left| left.get(..length.try_into().ok()?)) else { return Err(seldom(error)) };
        self.seek(start + bytes.len());
        Ok(bytes)
    }

    #[cold]
    pub(super) fn truncated(&self, needed: u64) -> Error {
        self.ends_early().expecting(byte_count(needed), self.rest())
    }

    #[cold]
    pub(super) fn ends_early(&self) -> Error {
        let message = match self.end() == self.data.len() {
            true => "the data ends too early",
            false => "this runs past the end of its region",
        };
        Error::new(ErrorKind::Truncated, message).at(self.pos() as u64)
    }

    /// An error at the current offset.
    #[cold]
    pub fn invalid(&self, message: impl Into<String>) -> Error {
        Error::invalid(message).at(self.pos() as u64)
    }

    /// Fails unless the innermost region has been read to its end.
    pub(super) fn expect_end(&self) -> Result<()> {
        match self.rest() {
            0 => Ok(()),
            left => Err(self.invalid(format!("{} left over that no field accounts for", byte_count(left as u64)))),
        }
    }

    /// Runs `read` one record deeper.
    #[inline(always)]
    pub fn deeper<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let (depth, start) = (self.descend()?, self.pos());
        let value = read()?;
        self.depth.set(depth);
        if self.pos() == start {
            self.count_empty_record()?;
        }
        Ok(value)
    }

    /// Goes one record deeper, and gives the depth to come back to.
    #[inline]
    pub(super) fn descend(&self) -> Result<u32> {
        let depth = self.depth.get();
        if depth >= self.options.limits.max_depth {
            return Err(self.exceeded(Limit::Depth, "records nest too deeply"));
        }
        self.depth.set(depth + 1);
        Ok(depth)
    }

    /// A recursive record that takes up no bytes could branch without end. A few for each byte of the file are usual.
    #[cold]
    pub(super) fn count_empty_record(&self) -> Result<()> {
        self.empty_records.set(self.empty_records.get() + 1);
        let allowed = self.options.limits.max_empty_items.saturating_add(4 * self.data.len() as u64);
        match self.empty_records.get() > allowed {
            true => Err(self.exceeded(Limit::EmptyItems, "too many records take up no bytes")),
            false => Ok(()),
        }
    }

    #[cold]
    fn exceeded(&self, limit: Limit, what: &str) -> Error {
        self.options.limits.exceeded(limit, what).at(self.pos() as u64)
    }

    /// Counts an array item that took up no bytes.
    #[cold]
    pub(super) fn count_empty_item(&self) -> Result<()> {
        self.empty_items.set(self.empty_items.get() + 1);
        match self.empty_items.get() > self.options.limits.max_empty_items {
            true => Err(self.exceeded(Limit::EmptyItems, "too many array items take up no bytes")),
            false => Ok(()),
        }
    }

    /// Records something odd that does not stop the read.
    #[cold]
    pub fn warn(&self, warning: Error) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MOST_WARNINGS {
            warnings.push(warning);
            self.warning_count.set(warnings.len());
        }
    }

    /// Runs `read`, and passes the warnings that it raises through `place`, which adds to their paths.
    #[inline(always)]
    pub fn placing_warnings<T>(&self, read: impl FnOnce() -> T, place: impl Fn(Error) -> Error) -> T {
        let before = self.warning_count();
        let value = read();
        self.place_warnings_since(before, place);
        value
    }

    #[inline(always)]
    pub(super) fn warning_count(&self) -> usize {
        self.warning_count.get()
    }

    /// Passes all but the first `before` warnings through `place`.
    #[inline(always)]
    pub(super) fn place_warnings_since(&self, before: usize, place: impl Fn(Error) -> Error) {
        if self.warning_count() > before {
            self.place_warnings(before, &{ place });
        }
    }

    #[cold]
    fn place_warnings(&self, from: usize, place: &dyn Fn(Error) -> Error) {
        let mut warnings = self.warnings.borrow_mut();
        let placed: Vec<_> = warnings.drain(from..).map(place).collect();
        warnings.extend(placed);
    }

    pub(super) fn take_warnings(&self) -> Vec<Error> {
        self.warning_count.set(0);
        self.warnings.take()
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            pos: self.pos(),
            end: self.end(),
            depth: self.depth.get(),
            code: self.code.get(),
            later: self.later.get(),
            claims: self.claims.borrow().count(),
            warnings: self.warning_count.get(),
        }
    }

    /// Runs `read` with blocks decoded as they are met, because whether an alternative fits depends on them.
    pub(super) fn strictly<T>(&self, read: impl FnOnce() -> T) -> T {
        let decode = self.decode.get();
        self.decode.set(if decode == Decode::Lazy { Decode::Check } else { decode });
        let value = read();
        self.decode.set(decode);
        value
    }

    /// Goes back to `checkpoint` after an attempt that ended in `failure`.
    ///
    /// # Errors
    /// The failure was one that trying something else must not hide.
    pub(super) fn rewind(&self, checkpoint: Checkpoint, failure: Option<&Error>) -> Result<()> {
        let reached = failure.and_then(Error::offset).unwrap_or(0).max(self.pos() as u64);
        let cost = reached.saturating_sub(checkpoint.pos as u64) + 16;
        self.seek(checkpoint.pos);
        self.set_end(checkpoint.end);
        self.depth.set(checkpoint.depth);
        self.code.set(checkpoint.code);
        self.later.set(checkpoint.later);
        self.claims.borrow_mut().truncate(checkpoint.claims);
        self.warnings.borrow_mut().truncate(checkpoint.warnings);
        self.warning_count.set(checkpoint.warnings);
        match (failure, self.fuel.get().checked_sub(cost)) {
            (Some(error), _) if matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Unwritable) => {
                self.abandon(error.clone());
            }
            (_, Some(fuel)) => self.fuel.set(fuel),
            (_, None) => self.abandon(self.invalid("alternatives keep failing on the same bytes")),
        }
        self.still_going()
    }

    pub(super) fn abandon(&self, error: Error) {
        self.fatal.borrow_mut().get_or_insert(error);
    }

    pub(super) fn still_going(&self) -> Result<()> {
        self.fatal.borrow().clone().map_or(Ok(()), Err)
    }
}

pub(super) fn byte_count(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

/// The stream that binrw reads: the [`Reader`]'s bytes, up to the end of its innermost region.
pub(super) struct Input<'a>(pub &'a Reader);

impl io::Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.0.rest());
        self.read_exact(&mut buffer[..length])?;
        Ok(length)
    }

    #[inline(always)]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let (cx, length) = (self.0, buffer.len() as u64);
        let truncated = move || io::Error::new(io::ErrorKind::UnexpectedEof, cx.truncated(length));
        buffer.copy_from_slice(cx.take_or(length, truncated)?);
        Ok(())
    }
}

impl io::Seek for Input<'_> {
    /// binrw seeks only to go back after a failure. If that could fail, each of its reads would grow code to report it.
    #[inline]
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        match to {
            io::SeekFrom::Start(pos) => self.0.seek(pos as usize),
            _ => return Err(io::ErrorKind::Unsupported.into()),
        }
        self.stream_position()
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.0.pos() as u64)
    }
}
