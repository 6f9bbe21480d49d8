//! One change, and what it breaks.

use std::ops::BitOr;

use crate::Span;

/// One thing that differs between two schemas.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What has changed, such as `Rect` or `Rect.size`, by its old name if it had one.
    pub subject: String,
    /// How it has changed.
    pub message: String,
    /// Where it is in the old schema.
    pub old: Option<Span>,
    /// Where it is in the new schema.
    pub new: Option<Span>,
    /// What that breaks.
    pub breaks: Breaks,
}

/// What becomes of files that the old schema reads, from best to worst.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Files {
    /// They all read, with the same values.
    #[default]
    Safe,
    /// Neither that nor the opposite could be shown. This counts as a break.
    Unknown,
    /// Some may be refused.
    Refused,
    /// Some may read with other values, or be refused.
    Misread,
}

/// What a [`Difference`] breaks. `|` gives the worse of two in each respect.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaks {
    /// What becomes of old files.
    pub files: Files,
    /// Rust code that was written against the old schema may not compile, or may do something else.
    pub code: bool,
    /// A dump that was made with the old schema may not build, or may build other content.
    pub dumps: bool,
}

impl Breaks {
    /// A safe change.
    pub const NOTHING: Self = Self { files: Files::Safe, code: false, dumps: false };
    /// Only Rust code.
    pub const CODE: Self = Self { code: true, ..Self::NOTHING };
    /// Only dumps.
    pub const DUMPS: Self = Self { dumps: true, ..Self::NOTHING };
    /// What a new name breaks: Rust code and dumps.
    pub const NAMES: Self = Self { code: true, ..Self::DUMPS };

    /// Whether anything breaks.
    pub fn anything(self) -> bool {
        self != Self::NOTHING
    }

    /// Whether old files break, or may.
    pub fn wire(self) -> bool {
        self.files != Files::Safe
    }

    /// This if `condition` holds, and otherwise nothing.
    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NOTHING }
    }
}

impl From<Files> for Breaks {
    fn from(files: Files) -> Self {
        Self { files, ..Self::NOTHING }
    }
}

impl<T: Into<Breaks>> BitOr<T> for Breaks {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        let other = other.into();
        Self { files: self.files.max(other.files), code: self.code || other.code, dumps: self.dumps || other.dumps }
    }
}
