//! Generating Rust from a build script.

use std::error::Error;
use std::path::{Path, PathBuf};

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::names::{type_name, value_name};
use crate::{Derives, Schema, Schemas, Target};

/// The file in `OUT_DIR` that a crate includes.
const INDEX: &str = "formwork.rs";
/// The folder in `OUT_DIR` that holds what `formwork generate` would write.
const FOLDER: &str = "formwork";

/// Generates Rust for schema files, and for the `.form` files in folders. Call it once, from `build.rs`:
///
/// ```no_run
/// formwork_codegen::build(["tiny.form"]);
/// ```
///
/// The crate needs `formwork-runtime` as a dependency, and this line in any of its modules:
///
/// ```text
/// include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
/// ```
///
/// The line declares a module for each format, named after it, and `FORMATS`, which lists them. A module holds the same
/// code as `formwork generate` writes. A format's `feature` option has no effect here.
///
/// Paths start at the crate's folder. Cargo runs the script again when a schema, an import or a folder changes. If a
/// schema has mistakes, they are shown and the process exits, which fails the build.
pub fn build(paths: impl IntoIterator<Item = impl AsRef<Path>>) {
    Builder::new().build(paths);
}

/// [`build`] with other choices.
///
/// ```no_run
/// use formwork_codegen::{Builder, Derives};
///
/// Builder::new().derives(Derives::None).build(["tiny.form"]);
/// ```
#[derive(Debug, Clone, Default)]
pub struct Builder {
    derives: Derives,
}

impl Builder {
    /// The choices that [`build`] makes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses what the types of binary formats derive.
    #[must_use]
    pub fn derives(mut self, derives: Derives) -> Self {
        self.derives = derives;
        self
    }

    /// Generates Rust as [`build`] does.
    pub fn build(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        if let Err(message) = generate(&paths, self.derives) {
            eprintln!("{message}");
            std::process::exit(1);
        }
    }
}

fn generate(paths: &[PathBuf], derives: Derives) -> Result<(), Box<dyn Error>> {
    let out = std::env::var_os("OUT_DIR").ok_or("error: OUT_DIR is not set: call `build` from a crate's build.rs")?;
    // Cargo always runs a script again after a failure, so only a success has to say what it read.
    let schemas = Schemas::load(paths)?.derives(derives);
    for warning in &schemas.warnings {
        warning.render_warning(&schemas.sources, false).lines().for_each(|line| println!("cargo::warning={line}"));
    }
    let mut watched: Vec<&Path> = paths.iter().map(PathBuf::as_path).chain(schemas.sources.paths()).collect();
    watched.sort();
    watched.dedup();
    for path in watched {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    write(&schemas, Path::new(&out)).map_err(|error| format!("error: {error}").into())
}

fn write(schemas: &Schemas, out: &Path) -> formwork_runtime::Result<()> {
    schemas.require_a_format()?;
    schemas.emit(&[Target::Rust]).exclusive(true).write(&out.join(FOLDER))?;
    formwork_runtime::file::save(out.join(INDEX), index(&schemas.formats).as_bytes())
}

/// Unlike the generated `lib.rs`, it imports nothing, because it lands among the user's own items.
fn index(formats: &[Schema]) -> String {
    let mut code = Code::new("    ");
    code.line(format!("// {NOTICE}"));
    for header in formats.iter().map(Schema::header) {
        let file = format!("/{FOLDER}/{}/{}.rs", Target::Rust.folder(), header.name);
        code.gap();
        doc_comment(&mut code, &header.docs, &format!("The `{}` format.", header.name));
        code.line(format!("pub mod {} {{", value_name(&header.name)));
        code.indented(|code| code.line(format!("include!(concat!(env!(\"OUT_DIR\"), {file:?}));")));
        code.line("}");
    }
    code.gap();
    code.line("/// Every format that is compiled in.\n#[allow(dead_code)]");
    code.line("pub const FORMATS: &[::formwork_runtime::FormatInfo] = &[");
    code.indented(|code| {
        for header in formats.iter().map(Schema::header) {
            let (module, root) = (value_name(&header.name), type_name(&header.root));
            code.line(format!("::formwork_runtime::FormatInfo::of::<self::{module}::{root}>(),"));
        }
    });
    code.line("];");
    code.finish()
}
