//! Choosing a union's variant: by its tag, or by what fits.

use std::fmt;

use super::Form;
use crate::binary::{Input, Output};
use crate::{Error, ErrorKind, Result};

/// The error for a tag that no variant of a union is for.
#[cold]
pub fn unlisted(expected: &str, tag: impl fmt::Debug) -> Error {
    Error::invalid("unknown tag").expecting(expected, format!("{tag:?}"))
}

/// The error for a union's variant that would be stored under another variant's tag.
#[cold]
pub fn wrong_variant(name: &str, tag: impl fmt::Debug) -> Error {
    Error::unwritable(format!("this is not the variant that is stored when `{name}` is {tag:?}"))
}

impl Input<'_> {
    /// The error for a tag that is none of those `expected`.
    #[inline(always)]
    pub fn unlisted(&self, expected: &str, tag: impl fmt::Debug) -> Error {
        self.seldom(move |cx| unlisted(expected, tag).at(cx.pos() as u64))
    }
}

impl Output<'_> {
    /// Refuses a variant unless it `goes_with` the `tag` that the parameter `name` has.
    #[inline(always)]
    pub fn variant(&self, goes_with: bool, name: &str, tag: impl fmt::Debug) -> Result<()> {
        if goes_with { Ok(()) } else { self.refuse(move || wrong_variant(name, tag)) }
    }

    /// Notes which variant of a first-fit union comes next.
    #[inline]
    pub fn alternative(&mut self, index: usize) -> &mut Self {
        self.choose(index as u64);
        self
    }
}

/// See [`alternatives`].
#[derive(Debug)]
pub struct Alternatives {
    count: usize,
    failures: Vec<(&'static str, Error)>,
}

/// The `count` variants of a first-fit union, which are tried one after another.
#[inline]
pub fn alternatives(count: usize) -> Alternatives {
    Alternatives { count, failures: Vec::new() }
}

impl Alternatives {
    /// The value of the next variant, if it reads.
    ///
    /// # Errors
    /// It failed in a way that trying another must not hide.
    #[inline]
    pub fn next<T>(&mut self, name: &'static str, form: impl Form<T>, cx: &mut Input<'_>) -> Result<Option<T>> {
        match cx.get("value", attempt("", name, self.failures.len(), self.count, form)) {
            Ok(value) => Ok(Some(value)),
            Err(error) if is_fatal(&error) => Err(error),
            Err(error) => {
                self.failures.push((name, error));
                Ok(None)
            }
        }
    }

    /// The error when none has read.
    #[cold]
    pub fn error(mut self) -> Error {
        self.failures.pop_if(|_| self.count == 1).map_or_else(|| first_fit(self.failures), |(_, only)| only)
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
