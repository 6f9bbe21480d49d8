//! The schemas that Formwork knows by name and by content: those of the built-in formats, and the gallery.
//!
//! [`named`] and [`detect`] give an [`Entry`], and [`Entry::interpreter`] reads and writes its files. A schema is
//! checked only when it is first needed.

use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use formwork_codegen::interpret::Interpreter;
use formwork_codegen::{Header, Schemas};
use formwork_runtime::encoding::{closest, decode_text};
use formwork_runtime::{Bytes, Error, Result};

/// The path and the text of each schema in a folder.
type Folder = &'static [(&'static str, &'static [u8])];

const GALLERY: Folder = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// A format of the catalogue.
#[derive(Debug)]
pub struct Entry {
    header: Header,
    path: &'static str,
    folder: Folder,
    checked: OnceLock<Result<Schemas>>,
}

impl Entry {
    /// The name in the schema's `format` line.
    pub fn name(&self) -> &str {
        &self.header.name
    }

    /// That whole line, with the extensions and the doc comment.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The checked schema, which is the only one of `formats`.
    ///
    /// # Errors
    /// The schema has a mistake, which the project's tests rule out.
    pub fn schemas(&self) -> Result<&Schemas> {
        let check = || {
            let checked = Schemas::from_texts(self.path, self.folder.iter().copied());
            checked.map_err(|_| Error::invalid(format!("this build's {} does not pass `formwork check`", self.path)))
        };
        self.checked.get_or_init(check).as_ref().map_err(Error::clone)
    }

    /// What reads and writes the format's files.
    ///
    /// # Errors
    /// As for [`schemas`](Self::schemas).
    pub fn interpreter(&self) -> Result<Interpreter<'_>> {
        Ok(Interpreter::new(&self.schemas()?.formats[0]))
    }

    /// The schema as one text that imports nothing.
    ///
    /// # Errors
    /// As for [`schemas`](Self::schemas).
    pub fn text(&self) -> Result<String> {
        Ok(formwork_codegen::joined(&self.schemas()?.sources))
    }

    /// Whether `path` has one of the format's extensions, in any letter case.
    pub fn has_extension_of(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.header.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own))
    }
}

fn entries(folder: Folder) -> Vec<Entry> {
    // A file with no `format` line is there to be imported.
    let entry = |&(path, text): &(&'static str, &[u8])| {
        Some(Entry { header: Header::of_text(&decode_text(text).ok()?)?, path, folder, checked: OnceLock::new() })
    };
    folder.iter().filter_map(entry).collect()
}

/// The formats that `formwork-formats` has generated code for.
pub fn built_in() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| entries(formwork_schemas::FILES));
    &ENTRIES
}

/// The formats of the gallery.
pub fn gallery() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| entries(GALLERY));
    &ENTRIES
}

/// The built-in formats, and then the gallery.
pub fn all() -> impl Iterator<Item = &'static Entry> {
    [built_in, gallery].into_iter().flat_map(|entries| entries())
}

/// The format of this name.
///
/// # Errors
/// There is none. The message says which there are.
pub fn named(name: &str) -> Result<&'static Entry> {
    all().find(|entry| entry.name() == name).ok_or_else(|| {
        let names: Vec<_> = all().map(Entry::name).collect();
        let hint = closest(name, &names).map(|near| format!("did you mean {near}?"));
        let hint = hint.unwrap_or_else(|| format!("the formats are {}", names.join(", ")));
        Error::invalid(format!("there is no format named {name:?}; {hint}"))
    })
}

/// The format of a file: a built-in one by content, else one of the gallery by content, else any by extension. `path`
/// may be empty.
pub fn detect(bytes: &Bytes, path: &Path) -> Option<&'static Entry> {
    by_content(built_in(), bytes, path)
        .or_else(|| by_content(gallery(), bytes, path))
        .or_else(|| all().find(|entry| entry.has_extension_of(path)))
}

/// The one of `entries` whose signature `bytes` have. Those with the extension of `path` are tried first, so that a
/// file with its usual name needs only its own schema checked.
pub fn by_content<'e>(entries: &'e [Entry], bytes: &Bytes, path: &Path) -> Option<&'e Entry> {
    let (likely, others): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| entry.has_extension_of(path));
    likely.into_iter().chain(others).find(|entry| entry.interpreter().is_ok_and(|format| format.detect(bytes)))
}
