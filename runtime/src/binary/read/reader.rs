//! The state of one read: the data, the limits and the warnings.

use std::cell::{Cell, RefCell};
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::Input;
use crate::binary::form::{Counters, Later, Missing};
use crate::binary::heap::Claims;
use crate::binary::packed::{Budget, Setting};
use crate::binary::spaces::Spaces;
use crate::binary::spelling::Spellings;
use crate::binary::stream::{Doubts, Tap};
use crate::binary::work::Work;
use crate::binary::{Int, int};
use crate::{Bytes, Decode, Error, ErrorKind, Options};

/// A damaged file can repeat an oddity without end.
const MOST_WARNINGS: usize = 1000;

/// The state of one read. An [`Input`] moves through it, and leaves its place here for callers that share the reader.
pub struct Reader {
    data: Bytes,
    pub(super) pos: Cell<usize>,
    pub(super) end: Cell<usize>,
    pub(in crate::binary) depth: Cell<u32>,
    pub(in crate::binary) options: Options,
    pub(in crate::binary) budget: Arc<Budget>,
    /// That of the last compressed block, for the next to share.
    pub(in crate::binary) last_setting: RefCell<Option<Arc<Setting>>>,
    pub(in crate::binary) code: Cell<Option<u32>>,
    pub(in crate::binary) decode: Cell<Decode>,
    pub(in crate::binary) later: Cell<Later>,
    pub(in crate::binary) claims: RefCell<Claims>,
    /// When a file is read back after writing, what the writer chose wherever the reader must guess, in order.
    pub(in crate::binary) choices: Option<Vec<u64>>,
    pub(in crate::binary) next_choice: Cell<usize>,
    /// Whether checksums are compared here.
    pub(in crate::binary) checksums: Cell<bool>,
    /// Whether a compressed block was passed over without being decoded.
    pub(in crate::binary) skipped_block: Cell<bool>,
    /// What long arrays may still reserve between them before their items are read, in bytes.
    pub(in crate::binary) reservable: Cell<usize>,
    pub(in crate::binary) missing: RefCell<Vec<Missing>>,
    pub(in crate::binary) spellings: RefCell<Spellings>,
    pub(in crate::binary) spaces: RefCell<Spaces>,
    pub(in crate::binary) counters: RefCell<Counters>,
    /// In a read-back, the index of the first choice that came out otherwise.
    pub(in crate::binary) wrong_choice: Cell<usize>,
    /// Set while a file is read as its bytes arrive, with the bytes before this place that are no longer held.
    pub(in crate::binary) tap: Option<Box<RefCell<Tap>>>,
    pub(in crate::binary) hidden: Cell<usize>,
    pub(in crate::binary) doubts: Cell<Doubts>,
    pub(in crate::binary) work: Work,
    pub(super) warnings: RefCell<Vec<Error>>,
    pub(super) warning_count: Cell<usize>,
    pub(super) empty_items: Cell<u64>,
    pub(super) empty_records: Cell<u64>,
    /// An error that no other alternative may hide.
    pub(super) fatal: RefCell<Option<Error>>,
    pub(in crate::binary) saw_end: Cell<bool>,
}

impl Reader {
    /// A reader at the start of `data`.
    pub fn new(data: Bytes, options: &Options) -> Self {
        Self::sharing(data, options, Arc::new(Budget::new(options)))
    }

    pub(in crate::binary) fn sharing(data: Bytes, options: &Options, budget: Arc<Budget>) -> Self {
        Self {
            pos: Cell::new(0),
            end: Cell::new(data.len()),
            depth: Cell::new(0),
            options: *options,
            budget,
            last_setting: RefCell::default(),
            code: Cell::new(None),
            decode: Cell::new(options.decode),
            later: Cell::default(),
            claims: RefCell::default(),
            choices: None,
            next_choice: Cell::new(0),
            checksums: Cell::new(options.checksums),
            skipped_block: Cell::new(false),
            reservable: Cell::new(data.len().saturating_mul(4)),
            missing: RefCell::default(),
            spellings: RefCell::default(),
            spaces: RefCell::default(),
            counters: RefCell::default(),
            wrong_choice: Cell::new(usize::MAX),
            tap: None,
            hidden: Cell::new(0),
            doubts: Cell::default(),
            work: Work::new(data.len()),
            warnings: RefCell::default(),
            warning_count: Cell::new(0),
            empty_items: Cell::new(0),
            empty_records: Cell::new(0),
            fatal: RefCell::new(None),
            saw_end: Cell::new(false),
            data,
        }
    }

    /// Reads on from the reader's place, and leaves it where `read` ends.
    #[inline(always)]
    pub fn input<T>(&self, read: impl FnOnce(&mut Input<'_>) -> T) -> T {
        let mut input = Input::resume(self);
        let value = read(&mut input);
        input.pause();
        value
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

    /// The bytes that are left in the innermost region.
    #[inline]
    pub fn window(&self) -> Range<usize> {
        self.pos()..self.end.get()
    }

    /// Goes to the start of `window`, as a region of its own. It is cut to the length of the data.
    pub fn set_window(&self, window: Range<usize>) {
        self.end.set(window.end.min(self.data.len()));
        self.pos.set(window.start.min(self.end.get()));
    }

    /// When the blocks that are met from here on are decoded.
    pub fn decoding(&self) -> Decode {
        self.decode.get()
    }

    /// The length of the file.
    #[inline]
    pub fn file_size(&self) -> Int {
        self.tapped(|tap| self.streamed_size(tap)).unwrap_or_else(|| {
            self.notice_end();
            int(self.data.len())
        })
    }

    #[inline]
    pub(in crate::binary) fn notice_end(&self) {
        self.saw_end.set(true);
    }

    /// Whether more data after the end could have changed the result.
    pub(in crate::binary) fn saw_end(&self) -> bool {
        self.saw_end.get()
    }

    /// Records something odd that does not stop the read. In a read-back, only another guess than the writer's counts.
    #[cold]
    pub fn warn(&self, warning: Error) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MOST_WARNINGS && (self.choices.is_none() || warning.kind() == ErrorKind::Unwritable) {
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
    pub(in crate::binary) fn warning_count(&self) -> usize {
        self.warning_count.get()
    }

    /// Passes all but the first `before` warnings through `place`.
    #[inline(always)]
    pub(in crate::binary) fn place_warnings_since(&self, before: usize, place: impl Fn(Error) -> Error) {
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

    pub(in crate::binary) fn take_warnings(&self) -> Vec<Error> {
        self.warning_count.set(0);
        self.warnings.take()
    }
}

/// A [`Reader`] as a stream for binrw: its bytes, up to the end of its innermost region.
pub(in crate::binary) struct Stream<'a>(pub &'a Reader);

impl io::Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.0.input(|cx| cx.rest()));
        self.read_exact(&mut buffer[..length])?;
        Ok(length)
    }

    #[inline]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let taken = self.0.input(|cx| cx.take(buffer.len() as u64).map(|bytes| buffer.copy_from_slice(bytes)));
        taken.map_err(|error| io::Error::new(io::ErrorKind::UnexpectedEof, error))
    }
}

impl io::Seek for Stream<'_> {
    /// binrw seeks only to go back after a failure.
    #[inline]
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        match to {
            io::SeekFrom::Start(pos) => self.0.pos.set((pos as usize).min(self.0.end.get())),
            _ => return Err(io::ErrorKind::Unsupported.into()),
        }
        self.stream_position()
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.0.pos() as u64)
    }
}
