//! Syntax to the checked model. Every mistake is found here, so the later stages cannot fail.

mod binary;
#[cfg(feature = "json")]
mod json;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Diagnostics, Report};
use crate::model::names::value_name;
use crate::source::Sources;
use crate::syntax::{Loader, Unit};
use crate::{Derives, Header, Schema};

/// Schemas that have passed every check.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Schemas {
    /// The text that the models' spans point into.
    pub sources: Sources,
    /// One model for each `format` line, in order of name.
    pub formats: Vec<Schema>,
    /// What passes, but cannot always be written or may not mean what it seems to.
    pub warnings: Vec<Diagnostic>,
}

impl Schemas {
    /// Loads and checks schema files, and the `.form` files in folders.
    ///
    /// # Errors
    /// Every mistake in them.
    pub fn load(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Report> {
        let mut loader = Loader::default();
        let files = paths.into_iter().flat_map(|path| loader.expand(path.as_ref())).collect();
        Self::check(loader, files)
    }

    /// Checks one schema that is already in memory. `path` names it in messages, and imports are found beside it.
    ///
    /// # Errors
    /// Every mistake in it.
    pub fn from_text(path: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> Result<Self, Report> {
        let path = path.into();
        Self::from_texts(path.clone(), [(path, text)])
    }

    /// Checks the schema at `path` among `files`, each a path with its text, which are also where imports are found.
    ///
    /// # Errors
    /// Every mistake in it.
    pub fn from_texts(
        path: impl Into<PathBuf>,
        files: impl IntoIterator<Item = (impl Into<PathBuf>, impl Into<Vec<u8>>)>,
    ) -> Result<Self, Report> {
        let mut loader = Loader::default();
        files.into_iter().for_each(|(path, text)| loader.provide(path.into(), text.into()));
        Self::check(loader, vec![path.into()])
    }

    fn check(mut loader: Loader, files: Vec<PathBuf>) -> Result<Self, Report> {
        let units: Vec<Unit> = files.iter().filter_map(|file| loader.unit(file)).collect();
        let Loader { sources, mut diagnostics, .. } = loader;
        let formats = check_units(&units, &sources, &mut diagnostics);
        match diagnostics.count() {
            0 => Ok(Self { sources, formats, warnings: diagnostics.into_warnings() }),
            _ => Err(diagnostics.into_report(sources)),
        }
    }

    /// Chooses what the Rust types of binary formats derive. A JSON format follows the runtime's features instead.
    #[must_use]
    pub fn derives(mut self, derives: Derives) -> Self {
        for schema in &mut self.formats {
            match schema {
                Schema::Binary(format) => format.derives = derives,
                #[cfg(feature = "json")]
                Schema::Json(_) => {}
            }
        }
        self
    }

    /// Refuses schemas that are all there only to be imported, and so would generate nothing.
    ///
    /// # Errors
    /// None of them has a `format` line.
    pub fn require_a_format(&self) -> formwork_runtime::Result<()> {
        if self.formats.is_empty() {
            let example = "format my_format { endian: little, root: MyFile }";
            let message = format!("nothing to generate: no schema has a line such as `{example}`");
            return Err(formwork_runtime::Error::invalid(message));
        }
        Ok(())
    }
}

/// The models of the units that have a format. They are sound only if no mistake was reported.
pub(crate) fn check_units(units: &[Unit], sources: &Sources, diagnostics: &mut Diagnostics) -> Vec<Schema> {
    let mut formats = Vec::new();
    for (index, unit) in units.iter().enumerate() {
        // A file without a format is checked as a part of the files that import it.
        let imported = || units.iter().any(|other| other.imports(unit));
        if units[..index].iter().any(|earlier| earlier.is(unit)) || (!unit.has_format() && imported()) {
            continue;
        }
        formats.extend(match unit.is_json() {
            #[cfg(feature = "json")]
            true => json::check(unit, sources, diagnostics).map(Schema::Json),
            #[cfg(not(feature = "json"))]
            true => {
                diagnostics
                    .error(unit.json_word(), "a JSON format needs the feature `json` of formwork-codegen")
                    .help("turn it on under `[build-dependencies]` in Cargo.toml");
                None
            }
            false => binary::check(unit, sources, diagnostics).map(Schema::Binary),
        });
    }
    formats.sort_by(|a, b| a.header().name.cmp(&b.header().name));
    check_names(&formats, diagnostics);
    formats
}

/// A format's name becomes a module and the stem of several files.
fn check_names(formats: &[Schema], diagnostics: &mut Diagnostics) {
    for (index, schema) in formats.iter().enumerate() {
        let Header { name, span, .. } = schema.header();
        if value_name(name).trim_start_matches("r#") != name || matches!(&**name, "lib" | "mod" | "runtime" | "f16") {
            diagnostics
                .error(*span, format!("`{name}` cannot name a format"))
                .help("the name becomes a Rust module and a file name: use lower case, as in `my_format`");
        }
        if let Some(twin) = formats[..index].iter().map(Schema::header).find(|other| other.name == *name) {
            diagnostics.error(*span, format!("two formats are named `{name}`")).related(twin.span, "the other one");
        }
    }
}
