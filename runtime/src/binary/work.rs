//! Keeps the time that a read or a write takes in proportion to the size of the data.

use std::cell::Cell;

use crate::{Limit, Limits, Result};

/// The steps that any file may take, however small it is.
const FREE_STEPS: u64 = 1 << 25;
/// The same for the bytes that failed alternatives read.
const FREE_RETRIES: u64 = 1 << 20;
/// What a failed alternative costs besides its bytes.
const ATTEMPT: u64 = 16;
/// The bytes that a checksum takes in the time of one step.
pub(super) const BYTES_A_STEP: u64 = 16;

/// The work that is not bound to one visit of each byte.
#[derive(Default, Clone)]
pub(super) struct Work {
    /// The bytes that pay for it: those of the file, and of the blocks that are read along with it.
    pub size: Cell<u64>,
    steps: Cell<u64>,
    retries: Cell<u64>,
}

impl Work {
    pub fn new(size: usize) -> Self {
        Self { size: Cell::new(size as u64), ..Self::default() }
    }

    /// Goes on from `other`, with `more` bytes to pay.
    pub fn follow(&self, other: &Self, more: usize) {
        self.size.set(other.size.get() + more as u64);
        self.steps.set(other.steps.get());
        self.retries.set(other.retries.get());
    }

    /// Counts the steps of a loop inside a loop, of a checksum or of a copy.
    #[inline]
    pub fn spend(&self, steps: u64, limits: &Limits) -> Result<()> {
        self.charge(&self.steps, steps, FREE_STEPS, limits, "the same data is gone through too often")
    }

    /// Counts an alternative that failed after reading this many bytes.
    pub fn retry(&self, bytes: u64, limits: &Limits) -> Result<()> {
        let what = "alternatives keep failing on the same bytes";
        self.charge(&self.retries, bytes.saturating_add(ATTEMPT), FREE_RETRIES, limits, what)
    }

    #[inline]
    fn charge(&self, spent: &Cell<u64>, cost: u64, free: u64, limits: &Limits, what: &str) -> Result<()> {
        spent.set(spent.get().saturating_add(cost));
        match spent.get() > self.size.get().saturating_mul(limits.max_work).saturating_add(free) {
            true => Err(limits.exceeded(Limit::Work, what)),
            false => Ok(()),
        }
    }
}
