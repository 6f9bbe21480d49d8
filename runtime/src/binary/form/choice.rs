//! Forms that depend on a condition, or on what fits.

use std::collections::HashMap;

use super::Form;
use crate::binary::{AsInt, Reader, Writer};
use crate::{Error, ErrorKind, Result};

/// See [`optional`].
#[derive(Debug, Clone, Copy)]
pub struct Optional<'a, F>(bool, &'a str, F);

/// A field that is there only if `present`. `condition` is how the schema says so.
#[inline(always)]
pub fn optional<F>(present: impl AsInt, condition: &str, form: F) -> Optional<'_, F> {
    Optional(present.is_true(), condition, form)
}

impl<T, F: Form<T>> Form<Option<T>> for Optional<'_, F> {
    #[inline]
    fn read(&self, cx: &Reader) -> Result<Option<T>> {
        self.0.then(|| self.2.read(cx)).transpose()
    }

    #[inline]
    fn write(&self, value: &Option<T>, cx: &Writer) -> Result<()> {
        let verdict = match (value, self.0) {
            (Some(value), true) => return self.2.write(value, cx),
            (None, false) => return Ok(()),
            (Some(_), false) => "is set, but is only stored",
            (None, true) => "is missing, but is needed",
        };
        cx.refuse(Error::unwritable(format!("this {verdict} when {}", self.1)))
    }
}

/// See [`either`].
#[derive(Debug, Clone, Copy)]
pub struct Either<A, B>(bool, A, B);

/// One of two ways of storing the same type.
#[inline(always)]
pub fn either<A, B>(condition: bool, then: A, otherwise: B) -> Either<A, B> {
    Either(condition, then, otherwise)
}

impl<T, A: Form<T>, B: Form<T>> Form<T> for Either<A, B> {
    #[inline]
    fn read(&self, cx: &Reader) -> Result<T> {
        if self.0 { self.1.read(cx) } else { self.2.read(cx) }
    }

    #[inline]
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        if self.0 { self.1.write(value, cx) } else { self.2.write(value, cx) }
    }

    fn least_size(&self) -> u64 {
        if self.0 { self.1.least_size() } else { self.2.least_size() }
    }
}

/// See [`coded`].
#[derive(Debug, Clone, Copy)]
pub struct Coded<F>(u32, F);

/// Gives `code` to every fault inside `form` that has none of its own.
pub fn coded<F>(code: u32, form: F) -> Coded<F> {
    Coded(code, form)
}

impl<T, F: Form<T>> Form<T> for Coded<F> {
    fn read(&self, cx: &Reader) -> Result<T> {
        let outer = cx.code.replace(Some(self.0));
        let value = self.1.read(cx).map_err(|error| error.with_code(self.0));
        cx.code.set(outer);
        value
    }

    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        self.1.write(value, cx)
    }

    fn least_size(&self) -> u64 {
        self.1.least_size()
    }
}

/// What the writer chose wherever the reader must guess, by offset, depth and name. If there is any, the bytes are
/// read back, and a different guess is an error.
pub(in crate::binary) type Choices = HashMap<(usize, u32, String), u64>;

impl Writer {
    pub(in crate::binary) fn choose(&self, name: &str, pos: usize, choice: u64) {
        if !self.is_dry() {
            self.choices.borrow_mut().insert((pos, self.depth.get(), name.to_owned()), choice);
        }
    }
}

impl Reader {
    /// Fails if these bytes were just written with another choice here.
    pub(in crate::binary) fn confirm(&self, name: &str, pos: usize, choice: u64, reads_as: &str) -> Result<()> {
        let written = self.choices.as_ref().and_then(|all| all.get(&(pos, self.depth.get(), name.to_owned())));
        if written.is_none_or(|written| *written == choice) {
            return Ok(());
        }
        let error = Error::unwritable(format!("these bytes would read back {reads_as}"));
        self.abandon(error.clone());
        Err(error)
    }
}

/// See [`attempt`].
#[derive(Debug, Clone, Copy)]
pub struct Attempt<'a, F> {
    union: &'a str,
    variant: &'a str,
    index: usize,
    last: bool,
    form: F,
}

/// The alternative at `index` of the `count` in a first-fit union. If it fails, the reader is left as it was.
pub fn attempt<'a, F>(union: &'a str, variant: &'a str, index: usize, count: usize, form: F) -> Attempt<'a, F> {
    Attempt { union, variant, index, last: index + 1 == count, form }
}

impl<T, F: Form<T>> Form<T> for Attempt<'_, F> {
    fn read(&self, cx: &Reader) -> Result<T> {
        cx.still_going()?;
        let (before, start) = (cx.checkpoint(), cx.pos());
        let value = if self.last { self.form.read(cx) } else { cx.strictly(|| self.form.read(cx)) };
        match &value {
            Ok(_) if cx.choices.is_none() => {}
            Ok(_) => cx.confirm(self.union, start, self.index as u64, &format!("as `{}`", self.variant))?,
            // The error is the same one, unless the attempts have gone on for too long.
            Err(error) => cx.rewind(before, Some(error)).or_else(|fatal| match is_fatal(error) {
                true => Ok(()),
                false => Err(fatal),
            })?,
        }
        value
    }

    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        cx.choose(self.union, cx.pos(), self.index as u64);
        self.form.write(value, cx)
    }
}

fn is_fatal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Unwritable)
}

/// The error of a first-fit union, from the name and the error of each alternative: the one that got furthest.
pub fn first_fit(errors: Vec<(&str, Error)>) -> Error {
    const CONTEXT: &str = "no alternative fits";
    if let Some((_, fatal)) = errors.iter().find(|(_, error)| is_fatal(error)) {
        return fatal.clone();
    }
    match errors.into_iter().rev().max_by_key(|(_, error)| error.offset()) {
        Some((_, error)) if error.message().starts_with(CONTEXT) => error,
        Some((name, error)) => error.context(format!("{CONTEXT}; `{name}` got furthest")),
        None => Error::invalid(CONTEXT),
    }
}
