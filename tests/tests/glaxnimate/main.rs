//! Glaxnimate documents, through the generated code, the exported schemas and the upgrades.

mod editing;
mod hostile;
mod json_schema;
mod mistakes;
mod reading;
mod upgrades;

use formwork_formats::glaxnimate::Document;
use formwork_runtime::{Format, Options};
use formwork_tests::{corpus, fixture};
use serde_json::Value;

fn text(name: &str) -> String {
    String::from_utf8(fixture(&format!("glaxnimate/{name}.rawr"))).unwrap()
}

fn document(name: &str) -> Document {
    Document::from_bytes(&text(name)).unwrap()
}

fn json(bytes: impl AsRef<[u8]>) -> Value {
    serde_json::from_slice(bytes.as_ref()).unwrap()
}

fn written(document: &Document) -> String {
    String::from_utf8(document.to_bytes().unwrap()).unwrap()
}

fn dump(document: &Document) -> String {
    let mut dump = Vec::new();
    document.write_dump(&mut dump).unwrap();
    String::from_utf8(dump).unwrap()
}

/// The warnings, or else the errors, as they are shown.
fn findings(text: &str) -> Result<Vec<String>, Vec<String>> {
    let shown = |findings: Vec<formwork_runtime::Error>| findings.iter().map(ToString::to_string).collect();
    Document::validate(text.to_owned().into(), &Options::default()).map(shown).map_err(shown)
}

/// Our own files, then the corpus.
fn samples() -> Vec<(String, Vec<u8>)> {
    let own = ["v1", "v2", "v4", "v8", "v1-as-9", "v8-as-9"].map(|name| (name.to_owned(), text(name).into_bytes()));
    own.into_iter().chain(corpus("glaxnimate").into_iter().map(|sample| (sample.name, sample.bytes))).collect()
}

/// The fixture `v8` with the value at `pointer` set, or removed.
fn changed(pointer: &str, value: Option<Value>) -> Value {
    let mut document = json(text("v8"));
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let parent = document.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    match value {
        Some(value) => _ = parent.insert(key.into(), value),
        None => _ = parent.shift_remove(key).unwrap(),
    }
    document
}

/// The main composition of the fixture `v8`.
const MAIN: &str = "/assets/compositions/values/0";
/// Its animated group.
const BALL: &str = "/assets/compositions/values/0/shapes/2/shapes/0";
