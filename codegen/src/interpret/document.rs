//! A file that is open for looking up and changing values.

use std::io::Write;

use formwork_runtime::dump::Repr;
use formwork_runtime::{Bytes, CustomCodec, Error, ErrorKind, Options, Parsed, Result};

use super::binary::{Pass, Value};
use super::json::Tree;
use super::{Interpreter, Node, Origin, Path, View, counted};
use crate::Schema;
use crate::model::binary::Format;

/// A new value, as a person gives it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Given<'a> {
    /// JSON as in a dump or, if the field does not take that, bare text: a string, bytes, a name or a hex number.
    Text(&'a str),
    /// The content of a string, of bytes or of a packed block, as it is. For any other field, JSON.
    Bytes(Bytes),
}

/// A file that has been read. Only the blocks that a path leads into are decoded, and only those that change are
/// compressed again.
pub struct Document<'a> {
    content: Content<'a>,
    warnings: Vec<Error>,
}

enum Content<'a> {
    Binary(Open<'a>),
    Json(Tree<'a>),
}

/// A file of a binary format.
struct Open<'a> {
    format: &'a Format,
    codecs: Vec<&'static CustomCodec>,
    options: Options,
    /// As it was read.
    bytes: Bytes,
    root: Value<'a>,
}

impl<'a> Open<'a> {
    fn pass(&self) -> Pass<'a> {
        Pass::new(self.format, &self.codecs, &self.options)
    }

    fn get(&self, path: &Path, out: &mut dyn Write) -> Result<()> {
        let Err(error) = self.pass().get(&self.root, path, out) else { return Ok(()) };
        let row = self.layout(path, error)?;
        let value = row.value.map_or_else(|| Bytes::from(row.bytes).dump(serde_json::value::Serializer), Ok)?;
        Ok(writeln!(out, "{value}")?)
    }

    fn get_raw(&self, path: &Path) -> Result<Option<Bytes>> {
        self.pass().get_raw(&self.root, path).or_else(|error| {
            let row = self.layout(path, error)?;
            Ok((!row.value.is_some_and(|value| value.is_number())).then(|| row.bytes.into()))
        })
    }

    fn set(&mut self, path: &Path, value: &Given<'_>) -> Result<()> {
        self.root = self.pass().set(&self.root, path, value).or_else(|error| {
            self.layout(path, error)?;
            Err(path.placed(Error::unwritable("these bytes belong to no field, so they cannot be set")))
        })?;
        Ok(())
    }

    /// What an inspection lists at `path` that is no value, such as padding or the size of a region. If there is no such
    /// thing, `error` stands.
    fn layout(&self, path: &Path, error: Error) -> Result<Node> {
        // An error with a place is about a value that was found.
        if error.kind() != ErrorKind::Invalid || !error.path().is_empty() {
            return Err(error);
        }
        let view = View { path: path.clone(), depth: Some(0), items: usize::MAX, ..View::default() };
        let rows = Pass::new(self.format, &self.codecs, &self.options).inspect(&self.bytes, &view).nodes;
        match rows.into_iter().next().filter(|row| row.origin == Origin::Layout) {
            Some(row) if row.omitted > 0 => Err(Error::invalid(format!(
                "`{path}` is a list of {}; name one by its index",
                counted(row.omitted, "run")
            ))),
            row => row.ok_or(error),
        }
    }
}

impl<'a> Interpreter<'a> {
    /// Reads a file, to look up and change its values.
    ///
    /// # Errors
    /// The first fault in the file.
    pub fn open(&self, bytes: &Bytes, options: &Options) -> Result<Document<'a>> {
        match self.schema {
            Schema::Binary(format) => {
                let pass = Pass::new(format, &self.codecs, options);
                let Parsed { value: root, warnings, .. } = pass.parse(bytes, options.decode)?;
                let file = Open { format, codecs: self.codecs.clone(), options: *options, bytes: bytes.clone(), root };
                Ok(Document { content: Content::Binary(file), warnings })
            }
            Schema::Json(format) => {
                let Parsed { value, warnings, .. } = Tree::open(format, bytes, options)?;
                Ok(Document { content: Content::Json(value), warnings })
            }
        }
    }

    /// The bytes of the file that a dump describes.
    ///
    /// # Errors
    /// The first mistake in the dump, or a value that cannot be stored.
    pub fn build(&self, dump: &str, options: &Options) -> Result<Vec<u8>> {
        match self.schema {
            Schema::Binary(format) => {
                let pass = Pass::new(format, &self.codecs, options);
                pass.encode(&pass.load(dump)?)
            }
            Schema::Json(format) => format.with_schema(|schema| schema.build(dump, options)),
        }
    }
}

impl Document<'_> {
    /// What is odd about the file, as far as it was decoded when it was opened.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Writes the value at `path` as JSON, as a dump has it. A `let` field, and padding or anything else that only an
    /// inspection lists, is given as it was read.
    ///
    /// # Errors
    /// Nothing is at `path`, a block does not decode, or `out` fails.
    pub fn get(&self, path: &Path, out: &mut dyn Write) -> Result<()> {
        match &self.content {
            Content::Binary(file) => file.get(path, out),
            Content::Json(tree) => tree.get(path, out),
        }
    }

    /// The text or the bytes at `path` as they are, or `None` if the value there is neither.
    ///
    /// # Errors
    /// Nothing is at `path`, or a block does not decode.
    pub fn get_raw(&self, path: &Path) -> Result<Option<Bytes>> {
        match &self.content {
            Content::Binary(file) => file.get_raw(path),
            Content::Json(tree) => tree.get_raw(path),
        }
    }

    /// Changes the value at `path`. An index just past the end of an array adds an item, `null` takes away a field
    /// that is under an `if` or an optional key, and a union's `kind` gives it a new value of that variant.
    ///
    /// # Errors
    /// Nothing is at `path`, or the value is not of the field's type. The document is then unchanged. Some values are
    /// refused only by [`to_bytes`](Self::to_bytes), since a later change may make them right.
    pub fn set(&mut self, path: &Path, value: &Given<'_>) -> Result<()> {
        match &mut self.content {
            Content::Binary(file) => file.set(path, value),
            Content::Json(tree) => tree.set(path, value),
        }
    }

    /// The bytes of the file.
    ///
    /// # Errors
    /// A value cannot be stored, or would read back as something else.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        match &self.content {
            Content::Binary(file) => file.pass().encode(&file.root),
            Content::Json(tree) => tree.to_bytes(),
        }
    }
}
