//! The one error type.

use std::fmt::{self, Write as _};

use crate::Limit;
use crate::encoding::printable;

/// The result of reading, writing or converting a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data ends before a field does.
    Truncated,
    /// A value is not one that the format allows.
    Invalid,
    /// A checksum differs from the bytes that it covers.
    Checksum,
    /// Compressed data does not decode, or not to the right size.
    Codec,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit(Limit),
    /// The value cannot be stored, or would read back as something else.
    Unwritable,
    /// The operating system refused to read or write.
    Io,
    /// The program was built without something that this needs, such as a codec's cargo feature.
    Unsupported,
}

/// A fault in a file or a value, with its place. Warnings have the same type.
///
/// Displaying it never prints a control character, whatever the file held.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    code: Option<u32>,
    offset: Option<u64>,
    line_column: Option<(usize, usize)>,
    /// Innermost first, because the path grows as the error travels outwards.
    path: Vec<Segment>,
    mismatch: Option<(String, String)>,
}

#[derive(Clone, PartialEq)]
enum Segment {
    Field(String),
    Index(usize),
}

impl Error {
    /// An error with no place yet.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            code: None,
            offset: None,
            line_column: None,
            path: Vec::new(),
            mismatch: None,
        }))
    }

    /// An error of kind [`ErrorKind::Invalid`].
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// An error of kind [`ErrorKind::Unwritable`].
    #[doc(hidden)]
    pub fn unwritable(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unwritable, message)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The format's own number for this error, if its schema gives one.
    pub fn code(&self) -> Option<u32> {
        self.0.code
    }

    /// The byte offset in the file.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The line and column in a text file, both counted from 1.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.0.line_column
    }

    /// The field, such as `layers[2].frames[0].opacity`. Empty for the file as a whole.
    pub fn path(&self) -> String {
        let mut text = String::new();
        for segment in self.0.path.iter().rev() {
            match segment {
                Segment::Field(name) if text.is_empty() => text.push_str(name),
                Segment::Field(name) => _ = write!(text, ".{name}"),
                Segment::Index(index) => _ = write!(text, "[{index}]"),
            }
        }
        text
    }

    /// What should have been there, where one value is right.
    pub fn expected(&self) -> Option<&str> {
        self.0.mismatch.as_ref().map(|(expected, _)| &**expected)
    }

    /// What was there instead of [`expected`](Self::expected).
    pub fn found(&self) -> Option<&str> {
        self.0.mismatch.as_ref().map(|(_, found)| &**found)
    }

    /// Sets the byte offset, unless a more exact one is already known.
    #[must_use]
    #[doc(hidden)]
    pub fn at(mut self, offset: u64) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Replaces the byte offset, for an error whose offset counted from something other than the file.
    #[must_use]
    #[doc(hidden)]
    pub fn moved_to(mut self, offset: Option<u64>) -> Self {
        self.0.offset = offset;
        self
    }

    /// Sets the line and column, unless they are already known.
    #[must_use]
    #[doc(hidden)]
    pub fn at_line(mut self, line: usize, column: usize) -> Self {
        self.0.line_column.get_or_insert((line, column));
        self
    }

    /// Puts a field name in front of the path, unless it is empty.
    #[must_use]
    #[cold]
    #[doc(hidden)]
    pub fn in_field(mut self, name: impl Into<String>) -> Self {
        self.0.path.extend(Some(name.into()).filter(|name| !name.is_empty()).map(Segment::Field));
        self
    }

    /// Puts an array index in front of the path.
    #[must_use]
    #[cold]
    #[doc(hidden)]
    pub fn in_item(mut self, index: usize) -> Self {
        self.0.path.push(Segment::Index(index));
        self
    }

    /// Sets the code, unless there already is one. A limit, an I/O fault or a missing feature says nothing about the
    /// file, so it takes none.
    #[must_use]
    #[doc(hidden)]
    pub fn with_code(mut self, code: impl Into<Option<u32>>) -> Self {
        if !matches!(self.0.kind, ErrorKind::Limit(_) | ErrorKind::Io | ErrorKind::Unsupported) {
            self.0.code = self.0.code.or(code.into());
        }
        self
    }

    /// Records the right value and the one that was met.
    #[must_use]
    #[doc(hidden)]
    pub fn expecting(mut self, expected: impl fmt::Display, found: impl fmt::Display) -> Self {
        self.0.mismatch = Some((expected.to_string(), found.to_string()));
        self
    }

    /// Puts some context in front of the cause.
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Deep recursion makes paths that would bury the cause.
        const LONGEST_PATH: usize = 240;
        let mut text = self.path();
        let length = text.chars().count();
        if length > LONGEST_PATH {
            let head: String = text.chars().take(LONGEST_PATH / 2).collect();
            let tail: String = text.chars().skip(length - LONGEST_PATH / 2).collect();
            text = format!("{head}…{tail}");
        }
        let gap = if text.is_empty() { "" } else { " " };
        if let Some((line, column)) = self.0.line_column {
            write!(text, "{gap}at line {line}, column {column}")?;
        } else if let Some(offset) = self.0.offset {
            write!(text, "{gap}at offset {offset} ({offset:#x})")?;
        }
        if !text.is_empty() {
            text.push_str(": ");
        }
        text.push_str(&self.0.message);
        if let Some((expected, found)) = &self.0.mismatch {
            write!(text, ": expected {expected}, found {found}")?;
        }
        if let Some(code) = self.0.code {
            write!(text, " (code {code})")?;
        }
        f.write_str(&printable(&text))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    #[cold]
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::new(ErrorKind::Io, error.to_string()))
    }
}

#[cfg(feature = "dump")]
impl From<serde_json::Error> for Error {
    #[cold]
    fn from(error: serde_json::Error) -> Self {
        if error.is_io() {
            return std::io::Error::from(error).into();
        }
        let (line, column) = (error.line(), error.column());
        let text = error.to_string();
        match text.strip_suffix(&format!(" at line {line} column {column}")) {
            Some(message) => Self::invalid(message).at_line(line, column.max(1)),
            None => Self::invalid(text),
        }
    }
}
