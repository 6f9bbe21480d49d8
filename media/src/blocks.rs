//! Making and remaking the compressed blocks that hold pixels.

use std::sync::atomic::{AtomicUsize, Ordering};

use formwork_runtime::{Bytes, Codec, Error, Options, Packed, Result};
use rayon::prelude::*;

use crate::budget::Budget;
use crate::pictures::picture::enlarge;

/// Changes blocks on all cores, and tells `progress` how many are done out of how many.
pub(crate) fn change_all(
    blocks: Vec<&mut Packed>,
    progress: impl Fn(usize, usize) + Sync,
    change: impl Fn(&mut Packed) -> Result<()> + Sync,
) -> Result<()> {
    let (done, total) = (AtomicUsize::new(0), blocks.len());
    let change = |block| change(block).map(|()| progress(done.fetch_add(1, Ordering::Relaxed) + 1, total));
    // Collecting first makes the error that of the first block, whichever thread is faster.
    blocks.into_par_iter().map(change).collect::<Vec<_>>().into_iter().collect()
}

/// A block that is compressed now, so that its decoded bytes need not be held until the file is written.
pub(crate) fn compressed(codec: Codec, bytes: impl Into<Bytes>) -> Result<Packed> {
    let bytes = bytes.into();
    let size = bytes.len() as u64;
    Ok(stored(codec, if codec == Codec::None { bytes } else { codec.encode(&bytes)?.into() }, size))
}

/// A block of a `size` that the caller has checked against the limits.
pub(crate) fn stored(codec: Codec, stored: Bytes, size: u64) -> Packed {
    let mut options = Options::default();
    (options.limits.max_block, options.limits.max_total) = (size, size);
    Packed::from_stored(codec, stored, Some(size), &options)
}

/// Replaces a block of `width` x `height` pixels, of whatever depth, with one `factor` times as wide and high.
pub(crate) fn scale(block: &mut Packed, (width, height): (u32, u32), factor: u32, budget: &Budget) -> Result<()> {
    budget.spend_pictures(width.saturating_mul(factor), height.saturating_mul(factor), 1)?;
    let (small, pixels, factor) = (block.decode()?, width as usize * height as usize, factor as usize);
    if small.is_empty() || small.len() % pixels != 0 {
        return Err(Error::invalid(format!("{} bytes are not a picture of {width} x {height}", small.len())));
    }
    let mut large = vec![0; small.len() * factor * factor];
    enlarge(&small, width as usize, small.len() / pixels, (factor, factor), &mut large);
    *block = compressed(block.stored().map_or(Codec::None, |(codec, _)| codec), large)?;
    Ok(())
}
