//! Reads a file as its bytes arrive.
//!
//! There is no second parser. The root is read again and again from the bytes so far, by a [`Reader`] with a
//! [`Tap`] that takes each field once it is sure. What has been handed over for good is cut out of those bytes, and the
//! tap tells the reader where. The last read is an ordinary one, so it makes every check.

mod cut_short;
mod items;
mod pour;
mod tap;

use std::io::{ErrorKind as IoKind, Read};

pub use cut_short::{CutShort, read_beginning};
pub(super) use items::Batch;
pub use items::{Itemwise, itemwise, write_items};
use pour::Pour;
use tap::{Arrival, Note};
pub(super) use tap::{Doubts, Tap};

use super::{Input, Output, Reader};
use crate::{Bytes, Error, ErrorKind, Format, Options, Parsed, Result};

/// With more bytes held than this, they are read again only once they have grown by an eighth.
const CHEAP: usize = 1 << 20;
/// How much is taken from a source at a time.
const CHUNK: usize = 1 << 16;

/// The root of a binary format, which can be read as its bytes arrive.
pub trait Streamed: Format + Default + Send + 'static {
    #[doc(hidden)]
    fn load(cx: &mut Input<'_>) -> Result<Self>;

    #[doc(hidden)]
    fn store(&self, cx: &mut Output<'_>) -> Result<()>;
}

/// What a [`Stream`] has to hand over. Fields go by their names in the schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This field of the root is complete.
    Field(&'a str),
    /// Items have been added to this array of the root. They may be taken out.
    Items(&'a str),
    /// More decoded bytes of the packed block at this path, which is still arriving. A block that arrives all at once
    /// is only in its field.
    Data(&'a str, &'a [u8]),
}

/// Reads a file from bytes that are fed in, and hands over the root's fields as each is complete.
///
/// Each event comes with the root as far as it is known. Its other fields have their defaults.
pub struct Stream<F> {
    options: Options,
    held: Vec<u8>,
    /// How many bytes were held after the last read.
    tried: usize,
    tap: Tap,
    pour: Option<Pour>,
    keeps_blocks: bool,
    /// The file cannot be read in order, and that has been said.
    is_waiting: bool,
    root: std::marker::PhantomData<F>,
}

impl<F: Streamed> Stream<F> {
    /// A stream that has had no bytes.
    pub fn new(options: &Options) -> Self {
        let (held, tap, root) = (Vec::new(), Tap::new(F::default()), std::marker::PhantomData);
        Self { options: *options, held, tried: 0, tap, pour: None, keeps_blocks: true, is_waiting: false, root }
    }

    /// Drops the bytes of a block once they have been in an [`Event::Data`]. In the root, such a block is then hollow:
    /// it cannot be decoded or written, and a check of the schema that looks into it fails.
    #[must_use]
    pub fn dropping_blocks(self) -> Self {
        Self { keeps_blocks: false, ..self }
    }

    /// Reads all of `source`, which need not seek.
    ///
    /// # Errors
    /// `source` fails, or as for [`feed`](Self::feed) and [`finish`](Self::finish).
    pub fn read(mut self, mut source: impl Read, mut visit: impl FnMut(Event<'_>, &mut F)) -> Result<Parsed<F>> {
        let mut chunk = vec![0; CHUNK];
        loop {
            match source.read(&mut chunk) {
                Ok(0) => return self.finish(visit),
                Ok(length) => self.feed(&chunk[..length], &mut visit)?,
                Err(error) if error.kind() == IoKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// Takes the next bytes of the file.
    ///
    /// # Errors
    /// The file has a fault that no later byte can change, or a block that is being handed over is damaged. An error of
    /// the kind [`ErrorKind::Unsupported`] says that the rest cannot be read in order; it comes once, and feeding can go on.
    pub fn feed(&mut self, bytes: &[u8], mut visit: impl FnMut(Event<'_>, &mut F)) -> Result<()> {
        self.held.extend_from_slice(bytes);
        loop {
            if let Some(pour) = &mut self.pour {
                let is_done = pour.go_on(&mut self.held, &mut self.tap, self.keeps_blocks, &mut visit)?;
                if !is_done {
                    return Ok(());
                }
                (self.pour, self.tried) = (None, 0);
            }
            if self.is_waiting || (self.tried > CHEAP && self.held.len() - self.tried < self.tried / 8) {
                return Ok(());
            }
            let outcome = self.read_so_far();
            self.tap.tell(&mut visit);
            outcome?;
            if self.pour.is_none() {
                return Ok(());
            }
        }
    }

    fn read_so_far(&mut self) -> Result<()> {
        let bytes = Bytes::from(std::mem::take(&mut self.held));
        let cx = self.tap.lend(bytes.clone(), &self.options, Arrival::Open);
        let failure = cx.input(F::load).err();
        let is_sure = !cx.saw_end() && !cx.skipped_block.get();
        self.tap.take_back(cx);
        self.held = bytes.into();
        self.tap.cut_items(&mut self.held);
        self.tried = self.held.len();
        let Some(error) = failure.map(|error| self.tap.placed(error)) else { return Ok(()) };
        self.pour = self.tap.block.take().map(|block| Pour::new(block, &error, &self.options));
        self.is_waiting = error.kind() == ErrorKind::Unsupported;
        let is_final = is_sure && !self.tap.has_deferred && self.pour.is_none();
        if is_final || self.is_waiting { Err(error) } else { Ok(()) }
    }

    /// Says that the file has ended, makes the checks that needed that, and hands over what is left.
    ///
    /// # Errors
    /// The first fault in the file, as `from_bytes` gives it.
    pub fn finish(mut self, mut visit: impl FnMut(Event<'_>, &mut F)) -> Result<Parsed<F>> {
        let bytes = Bytes::from(self.held);
        let cx = self.tap.lend(bytes.clone(), &self.options, Arrival::Whole);
        let (outcome, warnings) = (cx.read_whole(&Root::<F>::FORM), cx.take_warnings());
        self.tap.take_back(cx);
        match outcome {
            Ok(value) => {
                *self.tap.root() = value;
                self.tap.tell(&mut visit);
                Ok(Parsed::new(std::mem::take(self.tap.root()), self.tap.all_warnings(warnings)))
            }
            Err(error) if self.tap.cuts.is_empty() => Err(F::parse(bytes, &self.options).err().unwrap_or(error)),
            Err(error) => Err(self.tap.placed(error)),
        }
    }
}

impl Tap {
    fn tell<F: 'static>(&mut self, visit: &mut impl FnMut(Event<'_>, &mut F)) {
        for note in std::mem::take(&mut self.notes) {
            let event = match note {
                Note::Field(name) => Event::Field(name),
                Note::Items(name) => Event::Items(name),
            };
            visit(event, self.root());
        }
    }
}

/// The form of a whole file.
struct Root<F>(std::marker::PhantomData<F>);

impl<F> Root<F> {
    const FORM: Self = Self(std::marker::PhantomData);
}

impl<F: Streamed> super::Form<F> for Root<F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<F> {
        F::load(cx)
    }

    fn store(&self, value: &F, cx: &mut Output<'_>) -> Result<()> {
        value.store(cx)
    }
}

fn out_of_order(why: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("this cannot be read in order, because {why}"))
}

impl Reader {
    /// Fails for a file that is still arriving or has had bytes cut out, whose layout has something that `why` names.
    #[inline(always)]
    pub(super) fn expect_whole(&self, why: &str) -> Result<()> {
        let is_whole = |tap: &mut Tap| tap.arrival != Arrival::Open && tap.cuts.is_empty();
        if self.tapped(is_whole).unwrap_or(true) { Ok(()) } else { Err(out_of_order(why)) }
    }
}
