//! The formatter, and the answers that the language server gives. `editor/run` tests the protocol.

mod completion;
mod fmt;
mod names;

use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;
use formwork_codegen::editor::Workspace;
use formwork_tests::random;

const FORMAT: &str = "format test { endian: little, root: Root }\n";

/// Every sound schema of the project, with its text.
fn own_schemas() -> Vec<(PathBuf, String)> {
    let folders = ["schemas", "gallery", "tests/language/schemas", "tests/language/tests/awkward"];
    let folders = folders.map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder));
    let paths = folders.iter().flat_map(|folder| formwork_codegen::editor::schema_files(folder).unwrap());
    paths.map(|path| (path.canonicalize().unwrap(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The random schemas that pass, of those whose seeds `FORMWORK_SEEDS` gives, or of the first hundred.
fn random_schemas() -> Vec<(PathBuf, String)> {
    let texts =
        random::seeds("FORMWORK_SEEDS", 0..100).map(|seed| (format!("{seed}.form").into(), random::schema(seed)));
    let sound: Vec<_> = texts.filter(|(path, text)| Schemas::from_text(path, &**text).is_ok()).collect();
    assert!(!sound.is_empty());
    sound
}

/// A workspace with one open file, and the offset of the `$` that has been taken out of it.
fn open(text: &str) -> (Workspace, &'static Path, usize) {
    let (mut workspace, path) = (Workspace::default(), Path::new("open.form"));
    workspace.unsaved.insert(path.into(), text.replace('$', ""));
    (workspace, path, text.find('$').unwrap_or(0))
}
