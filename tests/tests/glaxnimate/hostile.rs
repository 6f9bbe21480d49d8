//! Deep, damaged and mutated documents, through the generated code and through the interpreter.

use std::sync::LazyLock;

use formwork_codegen::{Schema, Schemas};
use formwork_formats::glaxnimate::{Document, Group};
use formwork_media::glaxnimate::{summary, upgrade};
use formwork_runtime::json::{Typed, Walk};
use formwork_runtime::{Bytes, ErrorKind, Format, Limit, Options};
use formwork_tests::differential::rounds;
use formwork_tests::mutate::Rng;
use formwork_tests::repository;
use serde_json::{Value, json};

use crate::json_schema::verdicts;
use crate::{dump, json, samples, text, written};

/// Groups inside groups, with each tag after the content.
fn nested(depth: usize, metadata: &str) -> String {
    let (open, close) = (r#"{"shapes":["#.repeat(depth), r#"],"__type__":"Group"}"#.repeat(depth));
    let main = format!(r#"{{"shapes":[{open}{close}],"__type__":"MainComposition"}}"#);
    format!(r#"{{"animation":{main},"metadata":{{"a":{metadata}}},"format":{{"format_version":2}}}}"#)
}

#[test]
fn everything_works_at_the_limit_of_depth_on_a_small_stack() {
    let work = || {
        let free = r#"{"a":["#.repeat(254) + &"]}".repeat(254);
        let text = nested(254, &free);
        let mut document = Document::from_bytes(&text).unwrap();
        assert_eq!((written(&document), document.each::<Group>().count()), (text, 254));
        assert!(Document::from_dump(&dump(&document), &Options::default()).unwrap() == document.clone());
        assert!(format!("{document:?}").ends_with('}'));
        document.each_mut(|group: &mut Group| group.name = "deep".into());
        assert_eq!(written(&document).matches("deep").count(), 254);

        let (upgraded, _) = upgrade(Document::from_bytes(&nested(200, &free)).unwrap(), 9).unwrap();
        assert_eq!(summary(&upgraded).unwrap().compositions[0].layers.last().unwrap().depth, 199);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn past_the_limit_a_document_is_refused() {
    let arrays = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    for text in [nested(255, "0"), nested(100_000, "0"), nested(0, &arrays(256)), nested(0, &"[".repeat(1 << 20))] {
        assert_eq!(Document::from_bytes(&text).unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
    }
    let mut options = Options::default();
    options.limits.max_depth = 300;
    let document = Document::from_bytes_with(&nested(280, "0"), &options).unwrap().value;
    assert_eq!(document.to_bytes().unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
    assert!(Document::from_dump(&dump(&document), &options).unwrap() == document);
}

/// Checks that the schema, followed with no generated code, gives what the generated code does, and returns that.
fn read_both_ways(bytes: &[u8]) -> Option<Document> {
    static SCHEMAS: LazyLock<Schemas> =
        LazyLock::new(|| Schemas::load([repository("schemas/glaxnimate.form")]).unwrap());
    let Schema::Json(format) = &SCHEMAS.formats[0] else { panic!("not a JSON format") };
    let (bytes, options) = (Bytes::copy_from_slice(bytes), Options::default());
    let compiled = Document::parse(bytes.clone(), &options);
    let mut interpreted_dump = Vec::new();
    let interpreted = format.with_schema(|schema| schema.dump(&bytes, &options, &mut interpreted_dump));
    assert_eq!(interpreted.as_ref(), compiled.as_ref().map(|parsed| &parsed.warnings));
    let document = compiled.ok()?.value;
    assert!(dump(&document).into_bytes() == interpreted_dump, "{}", String::from_utf8_lossy(&bytes));
    Some(document)
}

#[test]
fn the_interpreter_agrees_on_sound_files() {
    for (name, bytes) in samples() {
        assert!(read_both_ways(&bytes).is_some(), "{name}");
    }
}

#[test]
fn the_version_of_a_long_document_is_not_confused_with_its_look_alikes() {
    let decoy = json!({ "a": 0, "format": { "format_version": 2 } });
    let decoys = json!({ "a": decoy, "format": decoy["format"], "text": format!("}}]\"{decoy}\\"), "z": [0, decoy] });
    for (padded, room) in [("assets", 0), ("assets", 1 << 16), ("metadata", 1 << 16)] {
        let mut document = json(text("v8"));
        document["format"]["format_version"] = 99.into();
        document["metadata"] = decoys.clone();
        document[padded]["padding"] = " ".repeat(room).into();
        let text = document.to_string();
        assert!(text.find("format_version\":99") < text.find("format_version\":2"));
        let warnings = Document::from_bytes_with(&text, &Options::default()).unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.message().starts_with("version 99 is newer")), "{warnings:?}");
    }
}

/// Numbers as `f64`, since `1.0` and `1` are the same JSON value.
fn loose(value: Value) -> Value {
    match value {
        Value::Number(number) => number.as_f64().into(),
        Value::Array(items) => items.into_iter().map(loose).collect(),
        Value::Object(members) => members.into_iter().map(|(key, value)| (key, loose(value))).collect(),
        other => other,
    }
}

fn check_comes_back(bytes: &[u8]) -> bool {
    let Some(document) = read_both_ways(bytes) else { return false };
    assert_eq!(written(&document).as_bytes(), bytes);
    assert_eq!(loose(document.to_value().unwrap()), loose(json(bytes)));
    if let Ok((upgraded, _)) = upgrade(document, 9) {
        Document::from_bytes(upgraded.to_bytes().unwrap()).unwrap();
    }
    true
}

#[test]
fn damaged_text_is_refused_or_comes_back() {
    const BYTES: &[u8] = b"{}[]\",:\\-.0189eEtfnu \n\0\xC3\xFF";
    let sources = ["v1", "v2", "v8"].map(|name| json(text(name)).to_string().into_bytes());
    let (mut random, mut read, rounds) = (Rng::with_seed(0x5EED), 0, rounds(600));
    for _ in 0..rounds {
        let mut bytes = sources[random.usize(..sources.len())].clone();
        let at = random.usize(..bytes.len());
        match random.usize(..8) {
            0 => bytes.truncate(at),
            1 | 2 => _ = bytes.drain(at..bytes.len().min(at + 1 + random.usize(..12))),
            3 | 4 => bytes.insert(at, BYTES[random.usize(..BYTES.len())]),
            _ => bytes[at] = BYTES[random.usize(..BYTES.len())],
        }
        read += usize::from(check_comes_back(&bytes));
    }
    assert!((rounds / 10..rounds).contains(&read), "{read} were read");
}

/// The value that a random walk down from `value` ends at.
fn somewhere<'a>(value: &'a mut Value, random: &mut Rng) -> &'a mut Value {
    let count = value.as_array().map(Vec::len).or(value.as_object().map(|members| members.len())).unwrap_or(0);
    let weight = |part: &Value| part.to_string().len();
    if count == 0 || random.usize(..weight(value)) < 20 {
        return value;
    }
    let mut parts: Vec<_> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        other => other.as_object_mut().unwrap().values_mut().collect(),
    };
    let mut mark = random.usize(..parts.iter().map(|part| weight(part)).sum::<usize>());
    let index = parts.iter().position(|part| mark.checked_sub(weight(part)).map(|rest| mark = rest).is_none());
    somewhere(parts.swap_remove(index.unwrap()), random)
}

#[test]
fn the_schemas_accept_a_mutated_document_exactly_when_the_reader_does() {
    let sources = ["v1", "v2", "v4", "v8"].map(|name| json(text(name)));
    let others = json!([null, true, -1, 2.5, 7, "", "Layer", "#abc", [], {}, { "value": 1 }, { "__type__": "New" }]);
    let (mut random, mut read, rounds) = (Rng::with_seed(0xFACE), 0, rounds(600));
    for _ in 0..rounds {
        let mut document = sources[random.usize(..sources.len())].clone();
        let graft = match random.usize(..2) {
            0 => others[random.usize(..12)].clone(),
            _ => somewhere(&mut document, &mut random).clone(),
        };
        match (somewhere(&mut document, &mut random), random.usize(..3)) {
            (Value::Object(members), 0) => {
                _ = members.insert(["extra", "keyframes", "shapes"][random.usize(..3)].into(), graft)
            }
            (Value::Object(members), 1) => members.retain(|_, _| random.usize(..4) > 0),
            (Value::Array(items), 0 | 1) => items.push(graft),
            (target, _) => *target = graft,
        }
        let accepted = check_comes_back(document.to_string().as_bytes());
        assert_eq!(verdicts(&document), [accepted; 3], "{document}");
        read += usize::from(accepted);
    }
    assert!((rounds / 10..rounds).contains(&read), "{read} were read");
}
