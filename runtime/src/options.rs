//! Limits and other choices for reading.

use crate::{Error, ErrorKind};

/// How much a file may ask for. Real files stay far below the defaults.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes in one decoded block or picture. Default: 1 GiB.
    pub max_block: u64,
    /// The bytes in all decoded blocks of one file. Default: 2 GiB.
    pub max_total: u64,
    /// How deeply records or objects may nest. Default: 256.
    pub max_depth: u32,
    /// How many array items of one file may take up no bytes at all. Default: 65,536.
    pub max_empty_items: u64,
    /// How many steps of repeated work each byte of a file allows: alternatives that fail, loops inside loops and
    /// checksums. A small file may always take some millions. Default: 64.
    pub max_work: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_block: 1 << 30, max_total: 2 << 30, max_depth: 256, max_empty_items: 1 << 16, max_work: 64 }
    }
}

/// Names one of the [`Limits`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_block`].
    Block,
    /// [`Limits::max_total`].
    Total,
    /// [`Limits::max_depth`].
    Depth,
    /// [`Limits::max_empty_items`].
    EmptyItems,
    /// [`Limits::max_work`].
    Work,
}

impl Limits {
    /// The error for going past `limit`, which names it and says how to raise it. `what` is a clause such as
    /// "the picture needs 5000 bytes".
    #[cold]
    #[doc(hidden)]
    pub fn exceeded(&self, limit: Limit, what: impl std::fmt::Display) -> Error {
        let (name, value) = match limit {
            Limit::Block => ("max_block", self.max_block),
            Limit::Total => ("max_total", self.max_total),
            Limit::Depth => ("max_depth", self.max_depth.into()),
            Limit::EmptyItems => ("max_empty_items", self.max_empty_items),
            Limit::Work => ("max_work", self.max_work),
        };
        let flag = name.replace('_', "-");
        Error::new(
            ErrorKind::Limit(limit),
            format!("{what}, past the limit of {value}; raise it with --{flag} or `Limits::{name}`"),
        )
    }
}

/// When compressed blocks are decoded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decode {
    /// When their content is first asked for.
    #[default]
    Lazy,
    /// While reading, only to find faults: the content is not held.
    Check,
    /// While reading, and the content is held.
    Keep,
}

/// Choices for reading a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How much the file may ask for.
    pub limits: Limits,
    /// When compressed blocks are decoded.
    pub decode: Decode,
    /// Whether checksums are compared, which reads every byte that they cover. Default: `true`.
    pub checksums: bool,
    /// Whether a file of 4 MiB or more is mapped into memory instead of being read. Default: `false`. It needs Unix and
    /// the feature `mmap`.
    ///
    /// Turn it on only if nothing changes the file in place while a value that was read from it is alive. `save` is
    /// safe, but `File::create` or `fs::write` on that path, in any program, can end this one with `SIGBUS`.
    pub map: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { limits: Limits::default(), decode: Decode::Lazy, checksums: true, map: false }
    }
}

impl Options {
    /// These options with another choice of when to decode.
    #[must_use]
    pub fn decoding(self, decode: Decode) -> Self {
        Self { decode, ..self }
    }
}
