//! The state of one write.
//!
//! Most lengths are patched in once their content is written. A value that is needed before it is known, such as the
//! size of the file or an offset, is a label. The first label turns the write into dry passes, which copy nothing and
//! only count; each sees the labels of the one before. When no label changes, one last pass writes the bytes.

use std::cell::{Cell, RefCell};
use std::io;

use super::checksum::PendingChecksum;
use super::form::{Choices, Later};
use super::heap::Placed;
use super::{AsInt, FromInt, Int, int};
use crate::{Error, Limit, Options, Result};

/// Each pass settles at least one more link in a chain of labels that depend on one another.
const MOST_PASSES: usize = 32;
/// Not zero, so that a field behind `if offset != 0` is laid out in the first pass.
const UNKNOWN: u64 = 1;
const FILE_SIZE: Label = Label(0);

/// A number that is set later in the pass than it is needed.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Label(usize);

/// An offset that an expression uses.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark {
    offset: u64,
    label: Option<Label>,
}

impl AsInt for Mark {
    #[inline]
    fn int(&self) -> Int {
        int(self.offset)
    }
}

impl super::Reader {
    /// The current offset.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { offset: self.pos() as u64, label: None }
    }
}

/// The state of one write. Generated code holds it by shared reference, beside the stream that binrw writes to.
pub struct Writer {
    /// Zero wherever nothing has been written. Its length says nothing about the file's.
    buffer: RefCell<Vec<u8>>,
    pos: Cell<usize>,
    dry: Cell<bool>,
    /// Whether this is the last pass, whose labels are right.
    settled: bool,
    labels: RefCell<Vec<u64>>,
    next_label: Cell<usize>,
    labels_changed: Cell<bool>,
    pub(super) options: Options,
    pub(super) depth: Cell<u32>,
    /// Where a field that reads to the end of its region stopped. Nothing may follow it there.
    open_end: Cell<Option<usize>>,
    pub(super) later: Cell<Later>,
    pub(super) placed: RefCell<Vec<Placed>>,
    pub(super) checksums: RefCell<Vec<PendingChecksum>>,
    pub(super) choices: RefCell<Choices>,
    pub(super) empty_items: Cell<u64>,
}

impl Writer {
    fn new(options: &Options, depth: u32, labels: Vec<u64>, dry: bool, settled: bool) -> Self {
        Self {
            buffer: RefCell::new(if settled { vec![0; labels[FILE_SIZE.0] as usize] } else { Vec::new() }),
            pos: Cell::new(0),
            dry: Cell::new(dry),
            settled,
            labels: RefCell::new(labels),
            next_label: Cell::new(FILE_SIZE.0 + 1),
            labels_changed: Cell::new(false),
            options: *options,
            depth: Cell::new(depth),
            open_end: Cell::new(None),
            later: Cell::default(),
            placed: RefCell::default(),
            checksums: RefCell::default(),
            choices: RefCell::default(),
            empty_items: Cell::new(0),
        }
    }

    /// Runs `write` as often as its labels need, and gives the bytes with the choices that were made.
    pub(super) fn run(
        options: &Options,
        depth: u32,
        write: &dyn Fn(&Self) -> Result<()>,
    ) -> Result<(Vec<u8>, Choices)> {
        let mut cx = Self::new(options, depth, vec![UNKNOWN], false, false);
        for _ in 0..MOST_PASSES {
            write(&cx)?;
            if !cx.dry.get() {
                return cx.finish();
            }
            cx.set(FILE_SIZE, cx.pos() as u64);
            let settled = !cx.labels_changed.get();
            cx = Self::new(options, depth, cx.labels.take(), !settled, settled);
        }
        Err(Error::unwritable("the offsets and sizes depend on one another and never settle"))
    }

    fn finish(self) -> Result<(Vec<u8>, Choices)> {
        if !self.placed.borrow().is_empty() {
            return Err(Error::unwritable("this record stores data at an offset, so only its owner can write it"));
        }
        let mut bytes = self.buffer.take();
        bytes.resize(self.pos(), 0);
        PendingChecksum::fill_in(self.checksums.take(), &mut bytes)?;
        Ok((bytes, self.choices.take()))
    }

    #[inline(always)]
    pub(super) fn pos(&self) -> usize {
        self.pos.get()
    }

    /// The offset of the next byte, for an expression.
    pub fn here(&self) -> Int {
        int(self.pos())
    }

    #[inline(always)]
    pub(super) fn seek(&self, pos: usize) {
        self.pos.set(pos);
    }

    pub(super) fn is_dry(&self) -> bool {
        self.dry.get()
    }

    /// Fails with `error`, except in a dry pass, where a label that is not yet right may be the cause.
    #[cold]
    pub fn refuse(&self, error: Error) -> Result<()> {
        if self.dry.get() { Ok(()) } else { Err(error) }
    }

    /// `number` as the type of the derived field `name`. `measured` is the field that it was worked out from.
    #[inline(always)]
    pub fn fit<T: FromInt + Default>(&self, number: Int, name: &str, measured: &str) -> Result<T> {
        #[cold]
        fn misfit(number: Int, expected: &str, name: &str, measured: &str) -> Error {
            Error::unwritable(format!("`{name}` cannot hold this")).expecting(expected, number).in_field(measured)
        }
        match number.to() {
            Some(value) => Ok(value),
            // The stand-in is not zero, or an `if offset != 0` would come and go from pass to pass.
            None => {
                self.refuse(misfit(number, T::EXPECTED, name, measured)).map(|()| int(UNKNOWN).to().unwrap_or_default())
            }
        }
    }

    #[inline(always)]
    pub(super) fn put(&self, bytes: &[u8]) {
        let pos = self.pos();
        self.put_at(pos, bytes);
        self.seek(pos + bytes.len());
    }

    #[inline(always)]
    pub(super) fn put_at(&self, pos: usize, bytes: &[u8]) {
        let mut buffer = self.buffer.borrow_mut();
        let end = pos.wrapping_add(bytes.len());
        if end < pos || end > buffer.len() {
            drop(buffer);
            return self.grow(pos, bytes);
        }
        buffer[pos..end].copy_from_slice(bytes);
    }

    /// Makes room for about `length` more bytes, so that the buffer is moved while there is little in it.
    pub(super) fn foresee(&self, length: usize) {
        /// The most that is reserved on a guess.
        const MOST: usize = 1 << 30;
        let mut buffer = self.buffer.borrow_mut();
        if !self.dry.get() && !self.settled && length > buffer.capacity().saturating_sub(self.pos()) {
            // Twice as much, for what follows. If there is not that much, the buffer grows as it is filled.
            _ = buffer.try_reserve(length.saturating_mul(2).min(MOST));
        }
    }

    #[cold]
    fn grow(&self, pos: usize, bytes: &[u8]) {
        /// Zeroed ahead of need, and small enough to stay in the cache until it is overwritten.
        const STEP: usize = 16 << 10;
        if !self.dry.get() {
            let mut buffer = self.buffer.borrow_mut();
            let ahead = (pos + bytes.len()).clamp(256, STEP);
            let more = (pos + bytes.len() + ahead).saturating_sub(buffer.len());
            buffer.reserve(more);
            buffer.resize(pos, 0);
            buffer.extend_from_slice(bytes);
            buffer.resize(pos + bytes.len() + ahead, 0);
        }
    }

    /// Passes the `length` bytes at `pos` to `edit`, except in a dry pass.
    pub(super) fn edit<T>(&self, pos: usize, length: usize, edit: impl FnOnce(&mut [u8]) -> T) -> Option<T> {
        let mut buffer = self.buffer.borrow_mut();
        (!self.dry.get()).then(|| {
            if buffer.len() < pos + length {
                buffer.resize(pos + length, 0);
            }
            edit(&mut buffer[pos..pos + length])
        })
    }

    /// Moves past `length` zero bytes.
    #[inline]
    pub(super) fn skip(&self, length: u64) -> Result<()> {
        if length > self.options.limits.max_block {
            return self.refuse_padding(length);
        }
        self.seek(self.pos() + length as usize);
        Ok(())
    }

    #[cold]
    fn refuse_padding(&self, length: u64) -> Result<()> {
        self.refuse(self.options.limits.exceeded(Limit::Block, format!("the padding is {length} bytes long")))
    }

    /// Notes that what was just written reads to the end of its region.
    #[inline]
    pub(super) fn end_open(&self) {
        self.open_end.set(Some(self.pos()));
    }

    /// Whether the region that ends here would take anything more as part of its last field.
    #[inline]
    pub(super) fn take_open_end(&self) -> bool {
        self.open_end.get().is_some() && self.open_end.take() == Some(self.pos())
    }

    /// Runs `write` one record deeper.
    #[inline(always)]
    pub(super) fn deeper(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        let depth = self.descend()?;
        write()?;
        self.depth.set(depth);
        Ok(())
    }

    /// Goes one record deeper, and gives the depth to come back to.
    #[inline]
    pub(super) fn descend(&self) -> Result<u32> {
        let depth = self.depth.get();
        if depth >= self.options.limits.max_depth {
            return Err(self.options.limits.exceeded(Limit::Depth, "records nest too deeply"));
        }
        self.depth.set(depth + 1);
        Ok(depth)
    }

    pub(super) fn label(&self) -> Label {
        let label = Label(self.next_label.replace(self.next_label.get() + 1));
        let mut labels = self.labels.borrow_mut();
        if labels.len() == label.0 {
            labels.push(UNKNOWN);
            self.labels_changed.set(true);
        }
        label
    }

    /// The label's value in the pass before.
    pub(super) fn get(&self, label: Label) -> u64 {
        if !self.settled && !self.dry.replace(true) {
            self.buffer.take();
        }
        self.labels.borrow()[label.0]
    }

    pub(super) fn set(&self, label: Label, value: u64) {
        if std::mem::replace(&mut self.labels.borrow_mut()[label.0], value) != value {
            self.labels_changed.set(true);
        }
    }

    /// The length that the file will have.
    pub fn file_size(&self) -> Int {
        int(self.get(FILE_SIZE))
    }

    /// The current offset.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { offset: self.pos() as u64, label: None }
    }

    /// An offset further on, which [`reach`](Self::reach) will fix.
    pub fn plan(&self) -> Mark {
        let label = self.label();
        Mark { offset: self.get(label), label: Some(label) }
    }

    /// Says that the planned offset is the current one.
    pub fn reach(&self, planned: Mark) -> Mark {
        if let Some(label) = planned.label {
            self.set(label, self.pos() as u64);
        }
        self.mark()
    }
}

/// The stream that binrw writes to.
pub(super) struct Output<'a>(pub &'a Writer);

impl io::Write for Output<'_> {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.put(bytes);
        Ok(bytes.len())
    }

    #[inline(always)]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.put(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl io::Seek for Output<'_> {
    /// Generated code moves through the [`Writer`] only.
    fn seek(&mut self, _: io::SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.0.pos() as u64)
    }
}
