//! What becomes of a check that fails, and of a `let` field that differs from its formula.

use super::{AsBytes, Int, Kept, Reader, int};
use crate::{Bytes, Error, ErrorKind, Result};

/// What becomes of a check that fails, or of a `let` field that has another value than its formula's.
#[derive(Debug, Clone, Copy)]
pub struct Verdict<'a> {
    severity: Severity,
    pub(super) message: &'a str,
    pub(super) code: Option<u32>,
    pub(super) kind: ErrorKind,
    literals: &'a [i128],
    pub(super) is_always_kept: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Severity {
    Error,
    Warning,
    Silent,
}

/// The file is refused.
#[inline(always)]
pub const fn refuse(message: &str) -> Verdict<'_> {
    Verdict {
        severity: Severity::Error,
        message,
        code: None,
        kind: ErrorKind::Invalid,
        literals: &[],
        is_always_kept: false,
    }
}

/// The value is kept, with a warning.
#[inline(always)]
pub const fn warn(message: &str) -> Verdict<'_> {
    Verdict { severity: Severity::Warning, ..refuse(message) }
}

/// The value is kept, and nothing is said.
#[inline(always)]
pub const fn tolerate() -> Verdict<'static> {
    Verdict { severity: Severity::Silent, ..refuse("") }
}

impl<'a> Verdict<'a> {
    /// With the format's own number for the fault.
    #[must_use]
    pub const fn code(self, code: u32) -> Self {
        Self { code: Some(code), ..self }
    }

    /// With values that are kept in silence.
    #[must_use]
    pub const fn or(self, literals: &'a [i128]) -> Self {
        Self { literals, ..self }
    }

    /// With the right value kept too, for a checksum that the writer may be able to confirm but not to work out.
    #[must_use]
    pub const fn always_kept(self) -> Self {
        Self { is_always_kept: true, ..self }
    }

    /// For a checksum.
    #[must_use]
    pub const fn checksum(self) -> Self {
        Self { kind: ErrorKind::Checksum, ..self }
    }

    /// Whether `number` is one of the values that are kept in silence.
    pub fn lists(self, number: Int) -> bool {
        self.literals.iter().any(|literal| number == *literal)
    }

    /// The number that was kept, if a reader would accept it.
    #[inline]
    pub fn literal(self, kept: Option<&Kept>) -> Option<Int> {
        kept?.int().filter(|number| self.severity != Severity::Error || self.lists(*number))
    }

    /// What to write in place of the formula's value: `found`, which the file had when the formula gave `expected`.
    #[inline(always)]
    pub fn kept<'k>(self, found: Option<&'k Kept>, expected: Option<&'k Kept>) -> Tolerated<'k> {
        match found.and_then(Kept::int) {
            Some(number) if self.lists(number) => Tolerated { found, expected: None, is_listed: true },
            _ if self.refuses() => Tolerated::NONE,
            _ => Tolerated { found, expected, is_listed: false },
        }
    }

    #[inline(always)]
    pub(super) fn refuses(self) -> bool {
        self.severity == Severity::Error
    }

    #[inline(always)]
    pub(super) fn is_silent(self) -> bool {
        self.severity == Severity::Silent
    }

    #[cold]
    pub(super) fn pass(self, cx: &Reader, describe: impl FnOnce(Error) -> Error) -> Result<()> {
        let error = || describe(Error::new(self.kind, self.message).with_code(self.code));
        match self.severity {
            _ if cx.defers() || cx.spaces.borrow().defers() => {}
            Severity::Error => return Err(error()),
            Severity::Warning => cx.warn(error()),
            Severity::Silent => {}
        }
        Ok(())
    }
}

/// What to keep of a `let` field that was read. If it is what its formula gives, that is nothing.
#[derive(Debug, Default)]
pub struct Odd {
    /// The value that the file has.
    pub found: Option<Kept>,
    /// What the formula gives, unless the value is one that stays whatever that is.
    pub expected: Option<Kept>,
}

/// A value that a file had in place of its formula's. It is written for as long as the formula gives what it gave then.
#[derive(Debug, Clone, Copy)]
pub struct Tolerated<'k> {
    pub(super) found: Option<&'k Kept>,
    pub(super) expected: Option<&'k Kept>,
    /// It is one of the values that are kept in silence.
    pub(super) is_listed: bool,
}

impl Tolerated<'_> {
    /// Nothing was kept.
    pub const NONE: Self = Self { found: None, expected: None, is_listed: false };

    /// The number to write, now that the formula gives `number`.
    #[inline(always)]
    pub fn or(self, number: Int) -> Int {
        let stands = |_: &Int| self.expected.is_none_or(|old| *old == Kept::Int(dumpable(number)));
        self.found.and_then(Kept::int).filter(stands).unwrap_or(number)
    }

    /// The same for a string.
    pub fn or_bytes(self, bytes: Bytes) -> Bytes {
        let stands = |_: &&Kept| self.expected.is_none_or(|old| old.bytes() == bytes);
        self.found.filter(stands).map_or_else(|| bytes.clone(), |found| found.bytes().to_stored())
    }

    /// What a checksum's field holds until the checksum is filled in.
    #[inline(always)]
    pub fn or_zero(self) -> Int {
        self.found.and_then(Kept::int).unwrap_or(Int::ZERO)
    }
}

/// The nearest number that a dump can hold.
pub(super) fn dumpable(number: Int) -> Int {
    int(number.get().unwrap_or(i128::MIN).clamp(i64::MIN.into(), u64::MAX.into()))
}
