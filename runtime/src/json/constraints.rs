//! What narrows a type: versions, ranges and patterns.

use std::fmt;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::sync::OnceLock;

use regex::Regex;

/// The first and the last version that has something.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Versions {
    /// The first version, or 0.
    pub since: u32,
    /// The last version, or `u32::MAX`.
    pub until: u32,
}

impl Versions {
    /// Every version.
    pub const ALL: Self = Self { since: 0, until: u32::MAX };

    /// These versions, but beginning at `since`.
    #[must_use]
    pub const fn since(self, since: u32) -> Self {
        Self { since, ..self }
    }

    /// These versions, but ending at `until`.
    #[must_use]
    pub const fn until(self, until: u32) -> Self {
        Self { until, ..self }
    }

    /// Whether `version` is one of these.
    pub fn contains(self, version: u32) -> bool {
        (self.since..=self.until).contains(&version)
    }

    /// The versions that are in both.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self { since: self.since.max(other.since), until: self.until.min(other.until) }
    }

    /// Whether there is no such version.
    pub fn is_empty(self) -> bool {
        self.since > self.until
    }
}

impl fmt::Display for Versions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.since, self.until) {
            (0, u32::MAX) => f.write_str("every version"),
            (since, until) if since == until => write!(f, "version {since} only"),
            (since, u32::MAX) => write!(f, "version {since} and later"),
            (0, until) => write!(f, "versions up to {until}"),
            (since, until) => write!(f, "versions {since} to {until}"),
        }
    }
}

/// A range of numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds(pub Bound<f64>, pub Bound<f64>);

impl Bounds {
    /// Every number.
    pub const ANY: Self = Self(Unbounded, Unbounded);

    /// Whether `number` is in the range.
    pub fn contains(self, number: f64) -> bool {
        std::ops::RangeBounds::contains(&(self.0, self.1), &number)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0, self.1) {
            (Included(low), Included(high)) if low == high => write!(f, "{low}"),
            (Included(low), Included(high)) => write!(f, "{low} to {high}"),
            (Included(low), Unbounded) => write!(f, "{low} or more"),
            (Excluded(low), Unbounded) => write!(f, "more than {low}"),
            (Unbounded, Included(high)) => write!(f, "{high} or less"),
            (Unbounded, Excluded(high)) => write!(f, "less than {high}"),
            (Unbounded, Unbounded) => f.write_str("any number"),
            (low, high) => write!(f, "{} and {}", Self(low, Unbounded), Self(Unbounded, high)),
        }
    }
}

/// Regular expressions, compiled when the first is needed.
#[derive(Debug)]
pub struct Patterns<'a> {
    texts: &'a [&'a str],
    compiled: OnceLock<Vec<Option<Regex>>>,
}

impl<'a> Patterns<'a> {
    /// Each of `texts` must match a whole string.
    pub const fn new(texts: &'a [&'a str]) -> Self {
        Self { texts, compiled: OnceLock::new() }
    }

    /// Why `text` is not a regular expression, if it is not.
    pub fn fault(text: &str) -> Option<String> {
        let error = Regex::new(text).and_then(|_| Regex::new(&anchored(text))).err()?.to_string();
        Some(error.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned())
    }

    /// Whether all of `text` matches the pattern at `index`.
    pub fn matches(&self, index: usize, text: &str) -> bool {
        let compile = || self.texts.iter().map(|text| Regex::new(&anchored(text)).ok()).collect();
        self.compiled.get_or_init(compile)[index].as_ref().is_some_and(|regex| regex.is_match(text))
    }

    pub(super) fn text(&self, index: usize) -> &'a str {
        self.texts[index]
    }
}

pub(super) fn anchored(pattern: &str) -> String {
    format!("^(?:{pattern})$")
}
