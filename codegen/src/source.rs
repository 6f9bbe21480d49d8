//! Schema files and places in them.

use std::path::{Path, PathBuf};

/// Names a file in [`Sources`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(usize);

/// A range of bytes in a schema file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `other`.
    #[must_use]
    pub fn to(self, other: Span) -> Span {
        if self.file == other.file { Span { end: other.end.max(self.end), ..self } } else { self }
    }
}

/// The text of every schema file that was loaded, as UTF-8 with LF line ends.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    files: Vec<(PathBuf, String)>,
    /// Each file that was asked for, followed by all that it imports.
    units: Vec<Vec<FileId>>,
}

impl Sources {
    pub(crate) fn add(&mut self, path: PathBuf, text: &str) -> FileId {
        self.files.push((path, text.replace("\r\n", "\n").replace('\r', "\n")));
        FileId(self.files.len() - 1)
    }

    pub(crate) fn add_unit(&mut self, files: Vec<FileId>) {
        self.units.push(files);
    }

    /// The files that would have been loaded for `file` alone.
    pub(crate) fn used_by(&self, file: FileId) -> Self {
        let unit = self.units.iter().find(|unit| unit.first() == Some(&file)).into_iter().flatten();
        Self { files: unit.map(|id| self.files[id.0].clone()).collect(), units: Vec::new() }
    }

    /// The path that a file was loaded from.
    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.0].0
    }

    /// The paths of all files, imports included.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(path, _)| path.as_path())
    }

    /// The path and the text of each file, in the order in which they were loaded.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().map(|(path, text)| (path.as_path(), text.as_str()))
    }

    /// The whole text of a file.
    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0].1
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        &self.text(span.file)[span.start..span.end]
    }

    /// The line and column where a span starts, both from 1.
    pub fn line_column(&self, span: Span) -> (usize, usize) {
        formwork_runtime::encoding::line_column(self.text(span.file), span.start)
    }
}
