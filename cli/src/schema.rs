//! `--schema`: reading a file straight from a schema instead of with a built-in format's code.

use std::io::Write;
use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;
use formwork_codegen::inspect::Interpreter;
use formwork_runtime::{Bytes, Error, FormatInfo, Options, Result};

use crate::console::{Failure, Outcome};
use crate::input::{self, ReadArgs};

/// The path and the text of each schema of the built-in formats.
#[cfg(feature = "formats")]
const BUILT_IN: &[(&str, &[u8])] = formwork_schemas::FILES;
#[cfg(not(feature = "formats"))]
const BUILT_IN: &[(&str, &[u8])] = &[];

#[derive(clap::Args)]
pub struct SchemaArgs {
    /// Follow this schema, or the one in this folder that fits, instead of a built-in format
    #[arg(long, value_name = "SCHEMA")]
    schema: Option<PathBuf>,
}

impl SchemaArgs {
    /// What `--schema` names, if it was given.
    pub fn load(&self) -> Outcome<Option<Schemas>> {
        let Some(path) = &self.schema else { return Ok(None) };
        let schemas = Schemas::load([path])?;
        if schemas.formats.is_empty() {
            return Err(Failure::Invalid(format!(
                "{} has no `format` line, so it can only be imported",
                path.display()
            )));
        }
        Ok(Some(schemas))
    }
}

/// The schema of a built-in format, alone.
pub fn built_in(name: &str) -> Outcome<Schemas> {
    let mut paths: Vec<_> = BUILT_IN.iter().map(|(path, _)| Path::new(path)).collect();
    paths.sort_by_key(|path| path.file_stem().is_none_or(|stem| stem != name));
    // A file that is only there to be imported may not pass by itself.
    let mut checked = paths.into_iter().filter_map(|path| Schemas::from_texts(path, BUILT_IN.iter().copied()).ok());
    let found = checked.find(|schemas| schemas.formats.iter().any(|schema| schema.header().name == name));
    found.ok_or_else(|| Failure::Invalid(format!("this build has no sound schema for {name}; give one with --schema")))
}

/// What reads a file.
pub enum Reader<'a> {
    Generated(&'static FormatInfo),
    Interpreted(Interpreter<'a>),
}

impl Reader<'_> {
    pub fn name(&self) -> &str {
        match self {
            Self::Generated(format) => format.name,
            Self::Interpreted(interpreter) => interpreter.name(),
        }
    }

    pub fn validate(&self, bytes: Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        match self {
            Self::Generated(format) => (format.validate)(bytes, options),
            Self::Interpreted(interpreter) => interpreter.validate(&bytes, options),
        }
    }

    pub fn dump(&self, bytes: Bytes, options: &Options, out: &mut dyn Write) -> Result<Vec<Error>> {
        match self {
            Self::Generated(format) => (format.dump)(bytes, options, out),
            Self::Interpreted(interpreter) => interpreter.dump(&bytes, options, out),
        }
    }
}

/// A whole input, or one array of a `.qgf.c`, with what reads it.
pub struct Opened<'a> {
    pub bytes: Bytes,
    pub format: Reader<'a>,
    /// The name of the array.
    pub symbol: Option<String>,
}

/// The one file that `path` holds.
pub fn open<'a>(path: &Path, read: &ReadArgs, schemas: Option<&'a Schemas>) -> Outcome<Opened<'a>> {
    input::only_one(open_all(path, read, schemas)?, path, |opened| &opened.symbol)
}

/// What `path` holds, in a format of `schemas` or else in a built-in one.
pub fn open_all<'a>(path: &Path, read: &ReadArgs, schemas: Option<&'a Schemas>) -> Outcome<Vec<Opened<'a>>> {
    let Some(schemas) = schemas else {
        let opened =
            |input::Input { bytes, format, symbol }| Opened { bytes, format: Reader::Generated(format), symbol };
        return Ok(read.open_all(path)?.into_iter().map(opened).collect());
    };
    let opened = |(bytes, symbol)| {
        let format = Reader::Interpreted(choose(schemas, read.format.as_deref(), &bytes, path)?);
        Ok(Opened { bytes, format, symbol })
    };
    let files = unwrapped(input::load(path, &read.limits.options())?, path, read, schemas);
    files.and_then(|files| files.into_iter().map(opened).collect()).map_err(|error| input::in_file(path, &error))
}

/// The arrays in `bytes`, each with its name, if they are the C form of a format of `schemas`. Else the bytes.
#[cfg_attr(not(feature = "formats"), allow(unused_variables))]
fn unwrapped(bytes: Bytes, path: &Path, read: &ReadArgs, schemas: &Schemas) -> Result<Vec<(Bytes, Option<String>)>> {
    #[cfg(feature = "formats")]
    if let Some(images) = crate::c_files::images_for(schemas, &bytes, path, read.symbol.as_deref()) {
        return Ok(images?.into_iter().map(|image| (image.bytes, image.symbol)).collect());
    }
    read.refuse_symbol()?;
    Ok(vec![(bytes, None)])
}

/// The format that is `named`, or the only one, or the one that the content and then the extension suggest.
fn choose<'a>(schemas: &'a Schemas, named: Option<&str>, bytes: &Bytes, path: &Path) -> Result<Interpreter<'a>> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let formats = || schemas.formats.iter();
    let chosen = match (named, &*schemas.formats) {
        (Some(name), _) => formats().find(|schema| schema.header().name == name),
        (None, [only]) => Some(only),
        (None, _) => formats()
            .find(|schema| Interpreter::new(schema).detect(bytes))
            .or_else(|| formats().find(|schema| schema.header().extensions.contains(&extension))),
    };
    chosen.map(Interpreter::new).ok_or_else(|| {
        let names = formats().map(|schema| &*schema.header().name).collect::<Vec<_>>().join(", ");
        Error::invalid(match named {
            Some(name) => format!("--schema has no format named {name:?}, only {names}"),
            None => format!("the file is in none of the formats {names}; give --schema the one file to follow"),
        })
    })
}
