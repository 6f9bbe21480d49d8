//! Working on an animation's frames on all cores, while the later ones are still being drawn.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

use formwork_runtime::{Error, Result};
use rayon::Yield;

use crate::budget::batch_size;
use crate::{Animation, Picture};

impl Animation<'_> {
    /// Gives `work` each frame's number, the frame before it and the frame itself, and gives `take` the results in
    /// order. The frames before one that cannot be drawn are all taken.
    pub(crate) fn map_frames<T: Send>(
        &self,
        work: impl Fn(usize, Option<&Picture>, &Picture) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (most, work) = (batch_size(self.frame_bytes()), &work);
        let (mut before, mut pending) = (None::<Arc<Picture>>, VecDeque::new());
        rayon::in_place_scope(|scope| {
            let drawn = self.for_each_frame(|index, picture| {
                while pending.len() >= most
                    && let Some(oldest) = pending.pop_front()
                {
                    wait_for(&oldest).and_then(&mut take).inspect_err(|_| pending.clear())?;
                }
                let (sender, receiver) = sync_channel(1);
                pending.push_back(receiver);
                if index + 1 == self.frame_count() {
                    // Nothing is left to draw, so the last frame, which may be a huge still, needs no copy.
                    _ = sender.send(work(index, before.as_deref(), picture));
                } else {
                    let picture = Arc::new(picture.clone());
                    let before = before.replace(picture.clone());
                    scope.spawn(move |_| _ = sender.send(work(index, before.as_deref(), &picture)));
                }
                Ok(())
            });
            pending.iter().try_for_each(|result| take(wait_for(result)?)).and(drawn)
        })
    }
}

/// A thread of the pool helps with the jobs while it waits, since it may be the only one.
fn wait_for<T>(result: &Receiver<Result<T>>) -> Result<T> {
    loop {
        match result.try_recv() {
            Ok(result) => return result,
            Err(TryRecvError::Empty) if rayon::yield_now() == Some(Yield::Executed) => {}
            // A job sends nothing only if it panics, which the scope passes on.
            Err(_) => return result.recv().map_err(|_| Error::invalid("a frame's job failed"))?,
        }
    }
}
