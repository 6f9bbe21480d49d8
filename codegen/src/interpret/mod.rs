//! Reading and writing files straight from a schema, with no compile step.
//!
//! ```
//! use formwork_codegen::Schemas;
//! use formwork_codegen::interpret::{Interpreter, View};
//!
//! let text = "format note { endian: little, root: Note }  struct Note { id: u16, text: str[prefix u8] }";
//! let schemas = Schemas::from_text("note.form", text)?;
//! let file = b"\x07\x00\x02hi".to_vec().into();
//! let inspection = Interpreter::new(&schemas.formats[0]).inspect(&file, &Default::default(), &View::default());
//! let text = &inspection.nodes[1];
//! assert_eq!((text.offset, text.size, &*text.summary), (2, Some(3), "\"hi\""));
//! # Ok::<(), formwork_codegen::Report>(())
//! ```

mod binary;
mod document;
mod json;
mod outline;
mod tree;
pub mod values;
mod view;

use std::io::Write;

use formwork_runtime::{Bytes, CustomCodec, Error, Options, Result};

pub use document::{Document, Given};
pub(crate) use outline::{Outline, Rows};
pub use tree::{Excerpt, Fault, Inspection, Node, Origin};
pub(crate) use tree::{counted, quoted};
pub use view::{Label, Path, View};

use crate::{Schema, Span};
use binary::Pass;

/// Reads and writes the files of one format as its generated code would: with the same results, errors and limits.
///
/// It recurses as deeply as the file nests, so give it a thread with a large stack if the depth limit may be reached.
#[derive(Debug, Clone)]
pub struct Interpreter<'a> {
    schema: &'a Schema,
    codecs: Vec<&'static CustomCodec>,
}

impl<'a> Interpreter<'a> {
    /// An interpreter for this format.
    pub fn new(schema: &'a Schema) -> Self {
        Self { schema, codecs: Vec::new() }
    }

    /// With the code of the schema's `codec` of the same name. Without it, such a block is not decoded: it gives a
    /// warning, whatever checks its data is passed over, and the file cannot be dumped.
    #[must_use]
    pub fn with_codec(mut self, codec: &'static CustomCodec) -> Self {
        self.codecs.push(codec);
        self
    }

    /// The name in the schema's `format` line.
    pub fn name(&self) -> &'a str {
        &self.schema.header().name
    }

    /// The doc comment of the field or property that is declared at a node's [`span`](Node::span).
    pub fn docs(&self, span: Span) -> &'a str {
        let docs = match self.schema {
            Schema::Binary(format) => {
                let mut fields = format.decls.iter().flat_map(|decl| decl.fields());
                fields.find(|field| field.span == span).map(|field| &*field.docs)
            }
            Schema::Json(format) => {
                let mut properties =
                    format.decls.iter().filter_map(|decl| decl.object()).flat_map(|object| &object.properties);
                properties.find(|property| property.span == span).map(|property| &*property.docs)
            }
        };
        docs.unwrap_or_default()
    }

    /// Whether the content has the format's signature.
    pub fn detect(&self, bytes: &Bytes) -> bool {
        match self.schema {
            Schema::Binary(format) => Pass::new(format, &self.codecs, &Options::default()).detect(bytes),
            Schema::Json(format) => format.with_schema(|schema| schema.detect(bytes)),
        }
    }

    /// Reads and decodes everything, and gives the warnings.
    ///
    /// # Errors
    /// Every fault that was found. A binary format stops at the first.
    pub fn validate(&self, bytes: &Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        match self.schema {
            Schema::Binary(format) => {
                Pass::new(format, &self.codecs, options).validate(bytes).map_err(|error| vec![error])
            }
            Schema::Json(format) => format.with_schema(|schema| schema.validate(bytes, options)),
        }
    }

    /// Writes the dump of a file, and gives the warnings. Nothing is written for a faulty file.
    ///
    /// # Errors
    /// The first fault in the file, or `out` fails.
    pub fn dump(&self, bytes: &Bytes, options: &Options, out: &mut dyn Write) -> Result<Vec<Error>> {
        match self.schema {
            Schema::Binary(format) => Pass::new(format, &self.codecs, options).dump(bytes, out),
            Schema::Json(format) => format.with_schema(|schema| schema.dump(bytes, options, out)),
        }
    }

    /// Validates a file, and lists the values that `view` asks for, as far as the file reads.
    pub fn inspect(&self, bytes: &Bytes, options: &Options, view: &View) -> Inspection {
        match self.schema {
            Schema::Binary(format) => Pass::new(format, &self.codecs, options).inspect(bytes, view),
            Schema::Json(format) => json::inspect(format, bytes, options, view),
        }
    }
}
