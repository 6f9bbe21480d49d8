//! Forms that depend on a condition.

use super::Form;
use crate::binary::{AsInt, Input, Output};
use crate::{Error, Result};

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

    #[inline(always)]
    fn can_warn(&self) -> bool {
        self.1.can_warn() || self.2.can_warn()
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
