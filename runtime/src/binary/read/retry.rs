//! Trying an alternative, and going back if it fails.

use super::Input;
use crate::binary::form::Later;
use crate::binary::{Form, Reader};
use crate::{Decode, Error, ErrorKind, Result};

/// Everything that a failed alternative must undo.
pub(in crate::binary) struct Checkpoint<'a> {
    place: Input<'a>,
    code: Option<u32>,
    later: Later,
    claims: (usize, usize),
    warnings: usize,
    next_choice: usize,
    size: u64,
    spellings: (u64, usize),
    spaces: (usize, usize),
    counters: usize,
}

impl<'a> Input<'a> {
    #[inline]
    pub(in crate::binary) fn checkpoint(&self) -> Checkpoint<'a> {
        let reader = self.reader;
        Checkpoint {
            place: *self,
            code: reader.code.get(),
            later: reader.later.get(),
            claims: reader.claims.borrow().count(),
            warnings: reader.warning_count(),
            next_choice: reader.next_choice.get(),
            size: reader.work.size.get(),
            spellings: reader.spellings.borrow().checkpoint(),
            spaces: reader.spaces.borrow().checkpoint(),
            counters: reader.counters.borrow().checkpoint(),
        }
    }

    /// Reads with blocks decoded and checksums compared, because whether an alternative fits depends on them.
    pub(in crate::binary) fn strictly<T>(&mut self, form: &impl Form<T>) -> Result<T> {
        let Reader { decode, checksums, options, .. } = self.reader;
        let outer = (decode.get(), checksums.replace(options.checksums));
        decode.set(if outer.0 == Decode::Lazy { Decode::Check } else { outer.0 });
        let value = form.load(self);
        decode.set(outer.0);
        checksums.set(outer.1);
        value
    }

    /// Goes back to `checkpoint` after an attempt that ended in `failure`.
    ///
    /// # Errors
    /// The failure was one that trying something else must not hide.
    pub(in crate::binary) fn rewind(&mut self, checkpoint: Checkpoint<'a>, failure: Option<&Error>) -> Result<()> {
        let reader = self.reader;
        let reached = failure.and_then(Error::offset).unwrap_or(0).max(self.pos() as u64);
        let decoded = reader.work.size.replace(checkpoint.size) - checkpoint.size;
        *self = checkpoint.place;
        reader.code.set(checkpoint.code);
        reader.later.set(checkpoint.later);
        let pieces = reader.claims.borrow_mut().rewind(checkpoint.claims);
        reader.warnings.borrow_mut().truncate(checkpoint.warnings);
        reader.warning_count.set(checkpoint.warnings);
        reader.next_choice.set(checkpoint.next_choice);
        reader.spellings.borrow_mut().rewind(checkpoint.spellings);
        reader.spaces.borrow_mut().rewind(checkpoint.spaces);
        reader.counters.borrow_mut().rewind(checkpoint.counters);
        let reread = reached.saturating_sub(self.pos() as u64) + decoded + pieces as u64;
        let fatal = match failure {
            Some(error) if matches!(error.kind(), ErrorKind::Limit(_)) => Some(error.clone()),
            _ => reader.work.retry(reread, &reader.options.limits).err().map(|error| error.at(self.pos() as u64)),
        };
        if let Some(error) = fatal {
            reader.fatal.borrow_mut().get_or_insert(error);
        }
        self.still_going()
    }

    #[inline]
    pub(in crate::binary) fn still_going(&self) -> Result<()> {
        self.reader.fatal.borrow().clone().map_or(Ok(()), Err)
    }

    /// Whether a value of this form could be read and decoded here.
    pub fn fits<T>(&self, form: impl Form<T>) -> Result<bool> {
        let mut cx = *self;
        let before = cx.checkpoint();
        let fits = cx.strictly(&form);
        cx.rewind(before, fits.as_ref().err())?;
        Ok(fits.is_ok())
    }

    /// Takes note of a guess. If these bytes were just written with another choice here, that becomes a warning, which
    /// is dropped if the guess turns out to be part of an alternative that fails.
    #[inline]
    pub(in crate::binary) fn confirm(&self, name: &str, guess: u64, reads_as: impl FnOnce() -> String) {
        let Reader { choices: Some(choices), next_choice, .. } = self.reader else { return };
        if choices.get(next_choice.replace(next_choice.get() + 1)) != Some(&guess) {
            if self.reader.warning_count() == 0 {
                self.reader.wrong_choice.set(next_choice.get() - 1);
            }
            let refusal = Error::unwritable(format!("these bytes would read back {}", reads_as()));
            self.reader.warn(refusal.in_field(name).with_code(self.reader.code.get()));
        }
    }
}
