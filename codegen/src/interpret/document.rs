//! A file that is open for looking up and changing values.

use std::io::Write;

use formwork_runtime::{Bytes, Error, Options, Result};

use super::binary::{Pass, Value};
use super::{Interpreter, Path};
use crate::Schema;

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
    interpreter: Interpreter<'a>,
    options: Options,
    root: Value<'a>,
    warnings: Vec<Error>,
}

impl<'a> Interpreter<'a> {
    /// Reads a file, to look up and change its values.
    ///
    /// # Errors
    /// The first fault in the file.
    pub fn open(&self, bytes: &Bytes, options: &Options) -> Result<Document<'a>> {
        let parsed = self.pass(options)?.parse(bytes, options.decode)?;
        Ok(Document { interpreter: self.clone(), options: *options, root: parsed.value, warnings: parsed.warnings })
    }

    /// The bytes of the file that a dump describes.
    ///
    /// # Errors
    /// The first mistake in the dump, or a value that cannot be stored.
    pub fn build(&self, dump: &str, options: &Options) -> Result<Vec<u8>> {
        let pass = self.pass(options)?;
        pass.encode(&pass.load(dump)?)
    }

    fn pass(&self, options: &Options) -> Result<Pass<'a>> {
        match self.schema {
            Schema::Binary(format) => Ok(Pass::new(format, &self.codecs, options)),
            Schema::Json(_) => Err(Error::invalid("only a binary format can be edited or built from its schema")),
        }
    }
}

impl Document<'_> {
    /// What is odd about the file, as far as it was decoded when it was opened.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Writes the value at `path` as JSON, as a dump has it.
    ///
    /// # Errors
    /// Nothing is at `path`, a block does not decode, or `out` fails.
    pub fn get(&self, path: &Path, out: &mut dyn Write) -> Result<()> {
        self.interpreter.pass(&self.options)?.get(&self.root, path, out)
    }

    /// The text or the bytes at `path` as they are, or `None` if the value there is neither.
    ///
    /// # Errors
    /// Nothing is at `path`, or a block does not decode.
    pub fn get_raw(&self, path: &Path) -> Result<Option<Bytes>> {
        self.interpreter.pass(&self.options)?.get_raw(&self.root, path)
    }

    /// Changes the value at `path`. An index just past the end of an array adds an item, `null` takes away a field
    /// that is under an `if`, and a union's `kind` gives it a new value of that variant.
    ///
    /// # Errors
    /// Nothing is at `path`, or the field cannot have this value. The document is then unchanged.
    pub fn set(&mut self, path: &Path, value: &Given<'_>) -> Result<()> {
        self.root = self.interpreter.pass(&self.options)?.set(&self.root, path, value)?;
        Ok(())
    }

    /// The bytes of the file.
    ///
    /// # Errors
    /// A value cannot be stored, or would read back as something else.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.interpreter.pass(&self.options)?.encode(&self.root)
    }
}
