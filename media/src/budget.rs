//! Keeping pictures within the limits.

use std::sync::atomic::{AtomicU64, Ordering};

use formwork_runtime::{Error, Limit, Limits, Result};

use crate::Picture;

/// Counts the pictures made from one file against the [`Limits`]. Threads may share it.
///
/// A few bytes can declare a huge canvas or thousands of frames, so the size of a file says nothing about the work
/// that it asks for.
#[derive(Debug)]
pub(crate) struct Budget {
    limits: Limits,
    spent: AtomicU64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: *limits, spent: AtomicU64::new(0) }
    }

    /// Counts `bytes` of work towards the total.
    pub fn spend(&self, bytes: u64) -> Result<()> {
        let add = |spent: u64| Some(spent.saturating_add(bytes));
        let (Ok(before) | Err(before)) = self.spent.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add);
        check_total(before.saturating_add(bytes), &self.limits)
    }

    /// Counts `count` pictures of one size.
    pub fn spend_pictures(&self, width: u32, height: u32, count: usize) -> Result<()> {
        self.spend(picture_bytes(width, height, &self.limits)?.saturating_mul(count as u64))
    }
}

/// The bytes in a picture of this size, if it is one that may be made.
pub(crate) fn picture_bytes(width: u32, height: u32, limits: &Limits) -> Result<u64> {
    if width == 0 || height == 0 {
        return Err(Error::invalid(format!("a picture of {width} x {height} has no pixels")));
    }
    let bytes = u128::from(width) * u128::from(height) * Picture::PIXEL_BYTES as u128;
    if bytes > u128::from(limits.max_block).min(isize::MAX as u128) {
        return Err(limits.exceeded(Limit::Block, format!("a picture of {width} x {height} needs {bytes} bytes")));
    }
    Ok(bytes as u64)
}

/// Refuses work of more than `max_total` bytes.
pub(crate) fn check_total(bytes: u64, limits: &Limits) -> Result<()> {
    if bytes > limits.max_total {
        return Err(limits.exceeded(Limit::Total, format!("the pictures need at least {bytes} bytes of drawing")));
    }
    Ok(())
}

/// How many jobs that each hold `bytes` to take on at once: enough to keep every core busy, in little memory.
pub(crate) fn batch_size(bytes: u64) -> usize {
    const COMFORTABLE: u64 = 4 << 20;
    const MOST: u64 = 256 << 20;
    let bytes = bytes.max(1);
    let threads = rayon::current_num_threads() as u64;
    (COMFORTABLE / bytes).min(32 * threads).max(threads).min(MOST / bytes).max(1) as usize
}
