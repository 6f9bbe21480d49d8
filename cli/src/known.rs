//! The formats that need no `--schema`: the built-in ones, which have generated code, and the gallery.

use std::ffi::OsStr;
use std::path::Path;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use formwork_runtime::{Bytes, Error, Result};

pub use this_build::*;

use crate::reader::Reader;

#[cfg(feature = "formats")]
mod this_build {
    use formwork_catalogue as catalogue;
    pub use formwork_formats::FORMATS;

    use super::*;

    pub fn names() -> Vec<&'static str> {
        catalogue::all().map(catalogue::Entry::name).collect()
    }

    /// The schema of a format, even if it has generated code.
    pub fn interpreted(name: &str) -> Result<Reader<'static>> {
        let schemas = catalogue::named(name)?.schemas()?;
        Ok(Reader::Interpreted(&schemas.formats[0], &schemas.sources))
    }

    /// The format of the gallery whose signature `bytes` have.
    pub fn in_gallery(bytes: &Bytes, path: &Path) -> Option<&'static str> {
        catalogue::by_content(catalogue::gallery(), bytes, path).map(catalogue::Entry::name)
    }

    pub fn by_extension(path: &Path) -> Option<&'static str> {
        catalogue::all().find(|entry| entry.has_extension_of(path)).map(catalogue::Entry::name)
    }
}

#[cfg(not(feature = "formats"))]
mod this_build {
    use super::*;

    pub const FORMATS: &[formwork_runtime::FormatInfo] = &[];

    pub fn names() -> Vec<&'static str> {
        Vec::new()
    }

    pub fn interpreted(_: &str) -> Result<Reader<'static>> {
        Err(Error::invalid("this build has no built-in formats; give one with --schema"))
    }

    pub fn in_gallery(_: &Bytes, _: &Path) -> Option<&'static str> {
        None
    }

    pub fn by_extension(_: &Path) -> Option<&'static str> {
        None
    }
}

/// What reads the format of this name.
pub fn named(name: &str) -> Result<Reader<'static>> {
    let generated = FORMATS.iter().find(|format| format.name == name);
    generated.map_or_else(|| interpreted(name), |format| Ok(Reader::Generated(format)))
}

/// The error for a file whose format is not found.
pub fn unknown(bytes: &Bytes) -> Error {
    let what = if bytes.is_empty() { "the file is empty" } else { "the file is in no known format" };
    Error::invalid(match &*names() {
        [] => format!("{what}; this build has no built-in formats, so give one with --schema"),
        names => format!("{what}; the formats are {}, and --format NAME picks one", names.join(", ")),
    })
}

/// Offers the known names in help and completions, but takes any, because `--schema` can bring others.
#[derive(Clone)]
pub struct FormatName;

impl TypedValueParser for FormatName {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(names().into_iter().map(PossibleValue::new)))
    }
}
