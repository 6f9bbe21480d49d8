//! Helpers that tests share.

pub mod differential;
pub mod mutate;
pub mod promises;
pub mod random;
pub mod streams;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};

/// A path inside the repository.
pub fn repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("").join(path)
}

/// The bytes of a file in `fixtures/`.
pub fn fixture(name: &str) -> Vec<u8> {
    let path = repository("fixtures").join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The name and the bytes of each file in a folder of `fixtures/`.
pub fn fixtures(folder: &str) -> Vec<(String, Vec<u8>)> {
    let paths = std::fs::read_dir(repository("fixtures").join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let named = |path: PathBuf| (path.file_name().unwrap().to_string_lossy().into(), std::fs::read(path).unwrap());
    let mut files: Vec<_> = paths.filter(|path| path.is_file()).map(named).collect();
    assert!(!files.is_empty(), "fixtures/{folder} is empty");
    files.sort();
    files
}

/// One file of the corpus.
pub struct Sample {
    /// Its file name.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
    /// Its content.
    pub bytes: Vec<u8>,
    /// Its entry in `expected.json`.
    pub expected: Value,
}

/// The files that `../shared/corpus/FOLDER/expected.json` lists. Without the corpus there are none, and a line on
/// standard error says so, unless `FORMWORK_REQUIRE_CORPUS` is set, which makes that a failure.
pub fn corpus(folder: &str) -> Vec<Sample> {
    let folder = repository("../shared/corpus").join(folder);
    let Ok(index) = std::fs::read(folder.join("expected.json")) else {
        let is_required = std::env::var_os("FORMWORK_REQUIRE_CORPUS").is_some_and(|value| !value.is_empty());
        assert!(!is_required, "FORMWORK_REQUIRE_CORPUS is set, but {} has no expected.json", folder.display());
        // `eprintln!` would be captured, and so hidden for a test that passes.
        _ = writeln!(std::io::stderr(), "skipping the corpus: {} is not there", folder.display());
        return Vec::new();
    };
    let index: serde_json::Map<String, Value> = serde_json::from_slice(&index).unwrap();
    assert!(!index.is_empty(), "{} lists no files", folder.display());
    let sample = |(name, expected): (String, Value)| {
        let path = folder.join(&name);
        Sample { bytes: std::fs::read(&path).unwrap(), name, path, expected }
    };
    index.into_iter().map(sample).collect()
}

/// The SHA-256 of `bytes`, in lower-case hex.
pub fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// `bytes` in lower-case hex.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A dump with every `_wire` key deleted.
pub fn without_wire(dump: &Value) -> Value {
    match dump {
        Value::Object(members) => {
            members.iter().filter(|(key, _)| *key != "_wire").map(|(k, v)| (k.clone(), without_wire(v))).collect()
        }
        Value::Array(items) => items.iter().map(without_wire).collect(),
        other => other.clone(),
    }
}

/// Compiles the Rust examples in the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../docs/editing.md")]
    struct Editing;

    #[doc = include_str!("../../docs/glaxnimate.md")]
    struct Glaxnimate;

    #[doc = include_str!("../../docs/library.md")]
    struct Library;

    #[doc = include_str!("../../docs/limits.md")]
    struct Limits;

    #[doc = include_str!("../../docs/new-file.md")]
    struct NewFile;

    #[doc = include_str!("../../docs/streaming.md")]
    struct Streaming;

    #[doc = include_str!("../../docs/tools.md")]
    struct Tools;

    #[doc = include_str!("../../docs/formwork-formats.md")]
    struct Formats;
}
