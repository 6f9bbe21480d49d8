//! Glaxnimate documents.

use formwork_runtime::Bytes;
use serde::Serialize;
use serde_json::ser::PrettyFormatter;
use serde_json::{Serializer, Value};

use super::random::Random;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/glaxnimate/v8.rawr");
const SHAPES: &str = "/assets/compositions/values/0/shapes";

/// 15 MB in the application's own layout: a fixture whose layers are repeated under new UUIDs.
pub fn document(scale: usize) -> Bytes {
    let mut document: Value = serde_json::from_slice(&std::fs::read(FIXTURE).unwrap()).unwrap();
    let random = &mut Random::default();
    let layers = document.pointer(SHAPES).unwrap().to_string();
    let uuids: Vec<_> = layers.split(r#""uuid":""#).skip(1).map(|rest| &rest[..36]).collect();
    let copy = |_| {
        let text = uuids.iter().fold(layers.clone(), |text, old| text.replace(old, &random.uuid().to_lowercase()));
        serde_json::from_str::<Vec<Value>>(&text).unwrap()
    };
    *document.pointer_mut(SHAPES).unwrap() = (0..1850 * scale).flat_map(copy).collect();
    let mut text = Vec::new();
    document.serialize(&mut Serializer::with_formatter(&mut text, PrettyFormatter::with_indent(b"    "))).unwrap();
    text.push(b'\n');
    text.into()
}
