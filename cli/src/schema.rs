//! `--schema`: reading a file by the user's own schema instead of as a known format.

use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;
use formwork_codegen::interpret::Interpreter;
use formwork_runtime::{Bytes, Error, Result};

use crate::console::{Failure, Outcome};
use crate::input::{self, Input, ReadArgs};
use crate::reader::Reader;

#[derive(clap::Args)]
pub struct SchemaArgs {
    /// Follow this schema, or the one in this folder that fits, instead of a known format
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

/// The one file that `path` holds.
pub fn open<'a>(path: &Path, read: &ReadArgs, schemas: Option<&'a Schemas>) -> Outcome<Input<'a>> {
    input::only_one(open_all(path, read, schemas)?, path, |opened| &opened.symbol)
}

/// What `path` holds, in a format of `schemas` or else in a known one.
pub fn open_all<'a>(path: &Path, read: &ReadArgs, schemas: Option<&'a Schemas>) -> Outcome<Vec<Input<'a>>> {
    if schemas.is_none() {
        read.require_known_format()?;
    }
    let open = |bytes| {
        let Some(schemas) = schemas else { return read.identify(bytes, path) };
        let input = |(bytes, symbol)| {
            let format = match &read.format {
                Some(name) => named(schemas, name)?,
                None => detect(schemas, &bytes, path)?,
            };
            Ok(Input { bytes, format, symbol })
        };
        unwrapped(bytes, path, read, schemas)?.into_iter().map(input).collect()
    };
    input::load(path, &read.limits.options()).and_then(open).map_err(|error| input::in_file(path, &error))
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

/// The format of this name.
pub fn named<'a>(schemas: &'a Schemas, name: &str) -> Result<Reader<'a>> {
    let found = schemas.formats.iter().find(|schema| schema.header().name == name);
    let unknown = || Error::invalid(format!("--schema has no format named {name:?}, only {}", names(schemas)));
    Ok(Reader::Interpreted(found.ok_or_else(unknown)?, &schemas.sources))
}

/// The only format, or the one that the content and then the extension suggest.
fn detect<'a>(schemas: &'a Schemas, bytes: &Bytes, path: &Path) -> Result<Reader<'a>> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let found = match &*schemas.formats {
        [only] => Some(only),
        formats => (formats.iter().find(|schema| Interpreter::new(schema).detect(bytes)))
            .or_else(|| formats.iter().find(|schema| schema.header().extensions.contains(&extension))),
    };
    let unknown = || {
        Error::invalid(format!(
            "the file is in none of the formats {}; give --schema the one file to follow",
            names(schemas)
        ))
    };
    Ok(Reader::Interpreted(found.ok_or_else(unknown)?, &schemas.sources))
}

fn names(schemas: &Schemas) -> String {
    schemas.formats.iter().map(|schema| &*schema.header().name).collect::<Vec<_>>().join(", ")
}
