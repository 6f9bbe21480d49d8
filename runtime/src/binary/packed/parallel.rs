//! Decoding many blocks on every core.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::{Content, Packed};
use crate::Result;

/// Below this many stored bytes, starting a thread costs more than it saves.
const WORTH_A_THREAD: usize = 16 << 10;

/// Decodes blocks on all cores, so that [`Packed::get`] then has nothing left to do.
///
/// # Errors
/// That of the first block which fails.
pub fn decode_all<'a, T: Content + Send + Sync + 'a>(blocks: impl IntoIterator<Item = &'a Packed<T>>) -> Result<()> {
    let blocks: Vec<_> = blocks.into_iter().filter(|block| block.value().is_none()).collect();
    let stored: usize = blocks.iter().filter_map(|block| block.stored()).map(|(_, stored)| stored.len()).sum();
    let wanted = blocks.len().min(stored / WORTH_A_THREAD);
    if wanted > 1 {
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(wanted);
        let batch = (blocks.len() / (threads * 16)).max(1);
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(batch) = blocks.chunks(batch).nth(next.fetch_add(1, Ordering::Relaxed)) {
                if batch.iter().any(|block| block.get().is_err()) {
                    break;
                }
            }
        };
        thread::scope(|scope| {
            // If no thread can be started, this one does it all.
            (1..threads).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
    }
    blocks.iter().try_for_each(|block| block.get().map(drop))
}
