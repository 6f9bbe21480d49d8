//! Forms that depend on a condition, or on what fits.

use super::Form;
use crate::binary::{AsInt, Input, Output};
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
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<Option<T>> {
        self.0.then(|| self.2.load(cx)).transpose()
    }

    #[inline(always)]
    fn store(&self, value: &Option<T>, cx: &mut Output<'_>) -> Result<()> {
        match (value, self.0) {
            (Some(value), true) => self.2.store(value, cx),
            (None, false) => Ok(()),
            _ => cx.misplaced(self.0, self.1),
        }
    }
}

impl Output<'_> {
    /// Refuses a field that is missing although it `is_needed`, or set although it is not. `condition` says when it is.
    #[inline(always)]
    pub fn misplaced(&self, is_needed: bool, condition: &str) -> Result<()> {
        let verdict = if is_needed { "is missing, but is needed" } else { "is set, but is only stored" };
        self.refuse(move || Error::unwritable(format!("this {verdict} when {condition}")))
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
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        if self.0 { self.1.load(cx) } else { self.2.load(cx) }
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        if self.0 { self.1.store(value, cx) } else { self.2.store(value, cx) }
    }

    #[inline(always)]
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
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let outer = cx.reader.code.replace(Some(self.0));
        let value = self.1.load(cx).map_err(|error| error.with_code(self.0));
        cx.reader.code.set(outer);
        value
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        self.1.store(value, cx)
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        self.1.least_size()
    }
}

/// See [`attempt`].
#[derive(Debug, Clone, Copy)]
pub struct Attempt<'a, F> {
    variant: &'a str,
    index: usize,
    last: bool,
    form: F,
}

/// The alternative at `index` of the `count` in a first-fit union. If it fails, the reader is left as it was.
pub fn attempt<'a, F>(_union: &'a str, variant: &'a str, index: usize, count: usize, form: F) -> Attempt<'a, F> {
    Attempt { variant, index, last: index + 1 == count, form }
}

impl<T, F: Form<T>> Form<T> for Attempt<'_, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        cx.still_going()?;
        let before = cx.checkpoint();
        cx.confirm("", self.index as u64, || format!("as `{}`", self.variant));
        let value = if self.last { self.form.load(cx) } else { cx.strictly(&self.form) };
        if let Err(error) = &value {
            // The error is the same one, unless the attempts have gone on for too long.
            cx.rewind(before, Some(error)).or_else(|fatal| if is_fatal(error) { Ok(()) } else { Err(fatal) })?;
        }
        value
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        cx.choose(self.index as u64);
        self.form.store(value, cx)
    }
}

fn is_fatal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Limit(_))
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
