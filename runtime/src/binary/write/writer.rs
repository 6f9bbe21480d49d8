//! The passes of one write.
//!
//! Most lengths and offsets are patched in once they are known, so most files take one pass. A number that the layout
//! or a formula needs before it is known, such as the size of the file, is a label. A pass guesses each label from the
//! pass before, and is the last if every guess turns out right. Until then its refusals are held back, because a wrong
//! guess may be their cause.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use super::Output;
use super::output::Place;
use super::parts::Parts;
use crate::binary::checksum::PendingChecksum;
use crate::binary::form::{Counters, Later};
use crate::binary::heap::Pieces;
use crate::binary::packed::Session;
use crate::binary::spaces::Spaces;
use crate::binary::spelling::Spellings;
use crate::binary::{AsInt, FromInt, Int, Kept, int};
use crate::{Error, Options, Result};

/// Each pass settles at least one more link in a chain of labels. Two more are allowed for each level of nesting.
const MOST_PASSES: u32 = 32;
/// Not zero, so that a field behind `if offset != 0` is laid out in the first pass.
const UNKNOWN: u64 = 1;

/// A number that is set later in the pass than it is needed.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::binary) struct Label(usize);

/// What a label stands for. A wrong guess can take another branch, after which a label's place may go to another kind.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::binary) enum Meaning {
    Offset,
    Size,
    Piece,
    HeapRoom,
}

/// An offset that an expression uses.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark {
    offset: u64,
    label: Option<Label>,
}

impl AsInt for Mark {
    #[inline(always)]
    fn int(&self) -> Int {
        int(self.offset)
    }
}

impl crate::binary::Input<'_> {
    /// The current offset.
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { offset: (self.pos() + self.reader.hidden.get()) as u64, label: None }
    }
}

/// What one pass hands on to the next.
#[derive(Default)]
struct Plan {
    labels: Vec<u64>,
    meanings: Vec<Meaning>,
    file_size: Option<u64>,
    /// What the file had no longer stands in for what is worked out. See [`Output::recall`].
    forgets: bool,
    /// Nothing is patched in that a label can give. See [`Writer::take_care`].
    careful: bool,
    /// The guesses are right, so a refusal is an error.
    strict: bool,
    /// Which of the `suspects` was found to stand in the finished file.
    culprit: Option<usize>,
    /// The labels of the pieces that no longer have the bytes which they shared.
    evicted: BTreeSet<usize>,
}

/// The bytes of a file, with what the writer chose wherever a reader must guess.
pub(in crate::binary) struct Written {
    pub bytes: Vec<u8>,
    pub choices: Vec<u64>,
    /// It has pointers or pools, which a reader has to find.
    pub is_indirect: bool,
}

/// The state of one pass. An [`Output`] moves through it, and leaves its bytes here for callers that share the writer.
pub struct Writer {
    pub(super) log: Cell<Vec<u8>>,
    pub(super) place: Cell<Place>,
    pub(in crate::binary) parts: RefCell<Parts>,
    /// The bytes of padding that are in no part.
    pub(super) holes: Cell<u64>,
    plan: RefCell<Plan>,
    next_label: Cell<usize>,
    /// The depth of the deepest record that has a label.
    deepest: Cell<u32>,
    guessing: Cell<bool>,
    guessed_wrong: Cell<bool>,
    refused: Cell<bool>,
    /// The size of the file, if this pass has guessed it.
    size_guess: Cell<Option<u64>>,
    size_recalled: Cell<Option<u64>>,
    recalled_wrong: Cell<bool>,
    /// See [`Output::recall_extent`].
    pub(in crate::binary) extent_recalled: Cell<Option<u32>>,
    /// Counts the times that an offset in the file has mattered, to tell whether a piece can be moved as it is.
    observed: Cell<u64>,
    /// Offsets, each with bytes that must not stand there in the finished file.
    suspects: RefCell<Vec<(usize, Box<[u8]>)>>,
    /// The labels of the pieces to evict, if this pass's guesses turn out right.
    evicting: RefCell<Vec<usize>>,
    pub(in crate::binary) options: Options,
    pub(in crate::binary) session: Rc<Session>,
    pub(in crate::binary) later: Cell<Later>,
    pub(in crate::binary) pieces: RefCell<Pieces>,
    pub(in crate::binary) checksums: RefCell<Vec<PendingChecksum>>,
    pub(in crate::binary) choices: RefCell<Vec<u64>>,
    /// The indices among those of the quirks that would not read back.
    pub(in crate::binary) dropped_quirks: RefCell<Vec<usize>>,
    pub(in crate::binary) spellings: RefCell<Spellings>,
    pub(in crate::binary) spaces: RefCell<Spaces>,
    pub(in crate::binary) counters: RefCell<Counters>,
    pub(in crate::binary) batch: Cell<Option<crate::binary::stream::Batch>>,
    pub(in crate::binary) empty_items: Cell<u64>,
    pub(in crate::binary) work: crate::binary::work::Work,
}

impl Writer {
    fn new(options: &Options, depth: u32, session: &Rc<Session>, plan: Plan, log: Vec<u8>) -> Self {
        Self {
            log: Cell::new(log),
            place: Cell::new(Place::start(depth)),
            parts: RefCell::default(),
            holes: Cell::new(0),
            work: crate::binary::work::Work::new(plan.file_size.unwrap_or(0) as usize),
            plan: RefCell::new(plan),
            next_label: Cell::new(0),
            deepest: Cell::new(0),
            guessing: Cell::new(false),
            guessed_wrong: Cell::new(false),
            refused: Cell::new(false),
            size_guess: Cell::new(None),
            size_recalled: Cell::new(None),
            recalled_wrong: Cell::new(false),
            extent_recalled: Cell::new(None),
            observed: Cell::new(0),
            suspects: RefCell::default(),
            evicting: RefCell::default(),
            options: *options,
            session: session.clone(),
            later: Cell::default(),
            pieces: RefCell::default(),
            checksums: RefCell::default(),
            choices: RefCell::default(),
            dropped_quirks: RefCell::default(),
            spellings: RefCell::default(),
            spaces: RefCell::default(),
            counters: RefCell::default(),
            batch: Cell::new(None),
            empty_items: Cell::new(0),
        }
    }

    /// Runs `write` as often as its labels need.
    pub(in crate::binary) fn run(
        options: &Options,
        depth: u32,
        session: &Rc<Session>,
        write: &dyn Fn(&mut Output<'_>) -> Result<()>,
    ) -> Result<Written> {
        let (mut plan, mut log, mut passes) = (Plan::default(), Vec::new(), 0);
        let mut spaces = Spaces::default();
        loop {
            let cx = Self::new(options, depth, session, plan, log);
            cx.spaces.replace(spaces.handed_on());
            cx.output(write)?;
            spaces = cx.spaces.take();
            (plan, log) = (cx.plan.take(), cx.log.take());
            let size = cx.place.get().offset(&log);
            let is_other = |guess: &Cell<Option<u64>>| guess.get().is_some_and(|guess| guess != size as u64);
            let is_settled = !cx.guessed_wrong.get() && spaces.is_settled() && !is_other(&cx.size_guess);
            let is_stale = cx.recalled_wrong.get() || is_other(&cx.size_recalled);
            (plan.file_size, plan.strict, passes) = (Some(size as u64), false, passes + 1);
            let is_late = passes > MOST_PASSES.saturating_add(cx.deepest.get().saturating_mul(2));
            if is_stale && (is_settled || is_late) {
                (plan.forgets, passes) = (true, 0);
            } else if is_late {
                return Err(Error::unwritable("the offsets and sizes depend on one another and never settle"));
            } else if is_settled && !cx.evicting.borrow().is_empty() {
                plan.evicted.extend(cx.evicting.take());
            } else if is_settled && cx.refused.get() {
                plan.strict = true;
            } else if is_settled {
                let bytes = cx.finish(std::mem::take(&mut log), size)?;
                let stands = |(offset, wrong): &(usize, Box<[u8]>)| bytes[*offset..].starts_with(wrong);
                (plan.culprit, plan.strict) = (cx.suspects.take().iter().position(stands), true);
                if plan.culprit.is_none() {
                    return Ok(Written { bytes, choices: cx.choices.take(), is_indirect: spaces.is_used() });
                }
            }
            log.clear();
        }
    }

    fn finish(&self, log: Vec<u8>, size: usize) -> Result<Vec<u8>> {
        if !self.pieces.borrow().is_empty() {
            return Err(Error::unwritable("this record stores data at an offset, so only its owner can write it"));
        }
        let mut bytes = self.parts.take().assemble(log, size)?;
        PendingChecksum::fill_in(self.checksums.take(), &mut bytes, &self.options.limits)?;
        Ok(bytes)
    }

    /// Writes on from the writer's place, and leaves it where `write` ends.
    #[inline(always)]
    pub fn output<T>(&self, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        let mut output = Output { log: self.log.take(), place: self.place.get(), writer: self };
        let value = write(&mut output);
        output.trade();
        value
    }

    /// Whether a guess has been made that is not yet known to be right.
    #[inline(always)]
    pub(in crate::binary) fn is_guessing(&self) -> bool {
        self.guessing.get()
    }

    pub(in crate::binary) fn begin_guessing(&self) {
        self.guessing.set(!self.plan.borrow().strict);
    }

    #[cold]
    #[inline(never)]
    pub(in crate::binary) fn refuse_with(&self, error: impl FnOnce() -> Error) -> Result<()> {
        if !self.is_guessing() {
            return Err(error());
        }
        self.refused.set(true);
        Ok(())
    }

    /// `number` as the type of the derived field `name`. `measured` is the field that it was worked out from.
    #[inline(always)]
    pub fn fit<T: FromInt + Default>(&self, number: Int, name: &str, measured: &str) -> Result<T> {
        if let Some(value) = number.to() {
            return Ok(value);
        }
        self.refuse_with(move || cannot_hold(name, measured, T::EXPECTED, number))?;
        // The stand-in is not zero, or an `if offset != 0` would come and go from pass to pass.
        Ok(int(UNKNOWN).to().unwrap_or_default())
    }

    #[inline(always)]
    pub(in crate::binary) fn observe(&self) {
        self.observed.set(self.observed.get() + 1);
    }

    #[inline(always)]
    pub(in crate::binary) fn observations(&self) -> u64 {
        self.observed.get()
    }

    /// Asks for another pass.
    pub(in crate::binary) fn guess_again(&self) {
        self.guessed_wrong.set(true);
    }

    /// Whether something could not be patched in, so that labels are used instead.
    #[inline]
    pub(in crate::binary) fn is_careful(&self) -> bool {
        self.plan.borrow().careful
    }

    /// Gives up this pass, because something cannot be patched in.
    #[cold]
    pub(in crate::binary) fn take_care(&self) {
        self.plan.borrow_mut().careful = true;
        self.guessing.set(true);
        self.guess_again();
    }

    /// Has the piece with this label moved from its old offset, unless a wrong guess turns out to be the reason.
    pub(in crate::binary) fn evict(&self, label: Label) {
        self.evicting.borrow_mut().push(label.0);
    }

    pub(in crate::binary) fn is_evicted(&self, label: Label) -> bool {
        self.plan.borrow().evicted.contains(&label.0)
    }

    /// Gives a label its value for the next pass, and says what it was.
    #[inline]
    pub(in crate::binary) fn foretell(&self, label: Label, value: u64) -> u64 {
        std::mem::replace(&mut self.plan.borrow_mut().labels[label.0], value)
    }

    /// Gives a label the value that it should have been guessed to have.
    pub(in crate::binary) fn set(&self, label: Label, value: u64) {
        if self.foretell(label, value) != value {
            self.guess_again();
        }
    }

    /// The length that the file will have.
    pub fn file_size(&self) -> Int {
        self.begin_guessing();
        int(self.size_recalled.get().unwrap_or_else(|| {
            let guess = self.plan.borrow().file_size.unwrap_or(UNKNOWN);
            self.size_guess.set(Some(guess));
            guess
        }))
    }
}

/// The error for a number that is not `expected` of the derived field `name`, which was worked out from `measured`.
pub fn cannot_hold(name: &str, measured: &str, expected: &str, number: Int) -> Error {
    Error::unwritable(format!("`{name}` cannot hold this")).expecting(expected, number).in_field(measured)
}

impl Output<'_> {
    /// The next label, with its value in the pass before, or else `guess`.
    #[inline]
    pub(in crate::binary) fn label(&self, meaning: Meaning, guess: u64) -> (Label, u64) {
        let Writer { next_label, plan, deepest, .. } = self.writer;
        self.writer.begin_guessing();
        self.writer.observe();
        deepest.set(deepest.get().max(self.depth()));
        let (index, Plan { labels, meanings, .. }) =
            (next_label.replace(next_label.get() + 1), &mut *plan.borrow_mut());
        if labels.len() == index {
            labels.push(guess);
            meanings.push(meaning);
        } else if std::mem::replace(&mut meanings[index], meaning) != meaning {
            labels[index] = guess;
        }
        (Label(index), labels[index])
    }

    /// The current offset.
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        self.writer.observe();
        Mark { offset: self.pos() as u64, label: None }
    }

    /// An offset further on, which [`reach`](Self::reach) will fix.
    pub fn plan(&self) -> Mark {
        let (label, offset) = self.label(Meaning::Offset, UNKNOWN);
        Mark { offset, label: Some(label) }
    }

    /// Says that the planned offset is the current one.
    pub fn reach(&self, planned: Mark) -> Mark {
        if let Some(label) = planned.label {
            self.writer.set(label, self.pos() as u64);
        }
        self.mark()
    }

    /// Whether to write what is under an `if`. Its condition may rest on a wrong guess, so until the guesses are
    /// known to be right, it goes by whether the value `has` the fields.
    #[inline(always)]
    pub fn branch(&self, condition: bool, has: bool) -> bool {
        if condition != has && self.writer.is_guessing() {
            self.writer.refused.set(true);
            return has;
        }
        condition
    }

    /// The value of a `let` field that decides the layout which it measures, so that several values may be right. The
    /// first passes use the one that the file had, which settles on the file's own layout if nothing has changed.
    pub fn recall(&self, kept: Option<&Kept>, worked_out: Int) -> Int {
        let Some(old) = self.recalled(kept) else { return worked_out };
        self.writer.recalled_wrong.set(self.writer.recalled_wrong.get() || worked_out != old);
        int(old)
    }

    /// The same for the size of the file.
    pub fn recall_size(&self, kept: Option<&Kept>) {
        let Writer { size_recalled, recalled_wrong, .. } = self.writer;
        if let Some(old) = self.recalled(kept).and_then(Int::to) {
            recalled_wrong
                .set(recalled_wrong.get() | size_recalled.replace(Some(old)).is_some_and(|other| other != old));
        }
    }

    /// Gives the first pass the old size of the next heap, or the old distance to the next footer, as its guess.
    pub fn recall_extent(&self, kept: Option<&Kept>) {
        self.writer.extent_recalled.set(kept.and_then(Kept::int).and_then(Int::to));
    }

    fn recalled(&self, kept: Option<&Kept>) -> Option<Int> {
        let old = kept?.int().filter(|_| !self.writer.plan.borrow().forgets)?;
        self.writer.begin_guessing();
        Some(old)
    }

    /// Whether `wrong` stands at `offset` in the finished file. That is known only in a pass which is run to report it.
    pub(in crate::binary) fn will_hold(&self, offset: usize, wrong: &[u8]) -> bool {
        let mut suspects = self.writer.suspects.borrow_mut();
        self.writer.observe();
        suspects.push((offset, wrong.into()));
        self.writer.plan.borrow().culprit == Some(suspects.len() - 1)
    }

    /// Notes a choice that a reader will have to guess. If there is any, the bytes are read back.
    #[inline]
    pub(in crate::binary) fn choose(&self, choice: u64) {
        self.writer.choices.borrow_mut().push(choice);
    }
}
