//! The progress bar. It shows on a terminal only, once the work has taken a moment, and has no colours.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(250);

/// The bar on the screen, which messages have to move aside.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// A bar that goes away when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(doing: &'static str) -> Self {
        let style =
            ProgressStyle::with_template("{msg} [{wide_bar}] {pos}/{len}").expect("the template is well formed");
        Self(ProgressBar::hidden().with_style(style.progress_chars("=> ")).with_message(doing))
    }

    pub fn set(&self, done: usize, total: usize) {
        self.0.set_length(total as u64);
        self.0.set_position(done as u64);
        if self.0.elapsed() >= PATIENCE {
            shown().get_or_insert_with(|| {
                // This target draws nothing unless standard error is a terminal.
                self.0.set_draw_target(ProgressDrawTarget::stderr());
                self.0.tick();
                self.0.clone()
            });
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        shown().take();
        self.0.finish_and_clear();
    }
}

/// Runs `print` with the bar out of the way.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    let bar = shown().clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

fn shown() -> std::sync::MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}
