//! One face for generated code and for the interpreter.

use std::io::Write;

use formwork_codegen::interpret::Interpreter;
use formwork_codegen::{Schema, Sources};
use formwork_runtime::{Bytes, Error, FormatInfo, Options, Result};

use crate::known;

/// What reads a file, and builds one.
#[derive(Clone, Copy)]
pub enum Reader<'a> {
    Generated(&'static FormatInfo),
    Interpreted(&'a Schema, &'a Sources),
}

impl<'a> Reader<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Generated(format) => format.name,
            Self::Interpreted(schema, _) => &schema.header().name,
        }
    }

    /// The format's interpreter and the text of its schema, for what generated code cannot do.
    pub fn interpreter(self) -> Result<(Interpreter<'a>, &'a Sources)> {
        match self {
            Self::Generated(format) => known::interpreted(format.name)?.interpreter(),
            Self::Interpreted(schema, sources) => Ok((Interpreter::new(schema), sources)),
        }
    }

    pub fn validate(self, bytes: Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        match self {
            Self::Generated(format) => (format.validate)(bytes, options),
            Self::Interpreted(schema, _) => Interpreter::new(schema).validate(&bytes, options),
        }
    }

    pub fn dump(self, bytes: Bytes, options: &Options, out: &mut dyn Write) -> Result<Vec<Error>> {
        match self {
            Self::Generated(format) => (format.dump)(bytes, options, out),
            Self::Interpreted(schema, _) => Interpreter::new(schema).dump(&bytes, options, out),
        }
    }

    pub fn build(self, dump: &str, options: &Options) -> Result<Vec<u8>> {
        match self {
            Self::Generated(format) => (format.build)(dump, options),
            Self::Interpreted(schema, _) => Interpreter::new(schema).build(dump, options),
        }
    }
}
