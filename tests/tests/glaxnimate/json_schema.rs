//! The exported JSON Schemas, under an independent validator.

use std::sync::LazyLock;

use formwork_formats::glaxnimate::Document;
use formwork_runtime::schemars::schema_for;
use formwork_tests::repository;
use jsonschema::Validator;
use serde_json::{Value, json};

use crate::{BALL, MAIN, changed, document, dump, findings, json, samples};

fn load(name: &str) -> Validator {
    let schema = json(std::fs::read(repository(format!("generated/json-schema/{name}.schema.json"))).unwrap());
    jsonschema::draft202012::new(&schema).unwrap()
}

static ANY_VERSION: LazyLock<[Validator; 2]> =
    LazyLock::new(|| [load("glaxnimate"), jsonschema::draft202012::new(schema_for!(Document).as_value()).unwrap()]);

pub fn of_version(version: u32) -> &'static Validator {
    static STRICT: LazyLock<Vec<Validator>> =
        LazyLock::new(|| (1..=9).map(|version| load(&format!("glaxnimate.v{version}"))).collect());
    &STRICT[version as usize - 1]
}

/// Whether the reader, the exported schema and the schema from schemars each accept `value`.
pub fn verdicts(value: &Value) -> [bool; 3] {
    [findings(&value.to_string()).is_ok(), ANY_VERSION[0].is_valid(value), ANY_VERSION[1].is_valid(value)]
}

#[test]
fn each_file_passes_the_schema_of_its_version_and_of_no_other() {
    for (name, bytes) in samples() {
        let value = json(bytes);
        assert_eq!(verdicts(&value), [true; 3], "{name}");
        let passed: Vec<_> = (1..=9).filter(|version| of_version(*version).is_valid(&value)).collect();
        assert_eq!(json!(passed), json!([value["format"]["format_version"]]), "{name}");
    }
    let dump = json(dump(&document("v8")));
    assert!(ANY_VERSION[0].is_valid(&dump) && of_version(8).is_valid(&dump));
}

#[test]
fn a_mistake_at_any_depth_is_refused_as_the_reader_refuses_it() {
    let mistakes = [
        (format!("{MAIN}/fps"), Some(json!("24"))),
        (format!("{BALL}/shapes/0/color/value"), Some(json!("#12345"))),
        (format!("{BALL}/shapes/0/color"), Some(json!("#123456"))),
        (format!("{BALL}/shapes/0/color/value"), None),
        (format!("{BALL}/shapes/0/__type__"), None),
        (format!("{BALL}/shapes/0/__type__"), Some(json!("Bitmap"))),
        (format!("{BALL}/transform/__type__"), Some(json!("Rect"))),
        (format!("{BALL}/transform/position/keyframes/1/time"), None),
        (format!("{BALL}/transform/position/keyframes/1/value/y"), None),
        ("/assets/images/values/0/data".into(), Some(json!("data:image/png;base64,AAAA"))),
        ("/format/format_version".into(), Some(json!(7))),
        ("/format".into(), None),
    ];
    for (pointer, value) in mistakes {
        let document = changed(&pointer, value);
        assert_eq!(verdicts(&document), [false; 3], "{pointer}");
        assert!(!of_version(8).is_valid(&document), "{pointer}");
    }
}

#[test]
fn only_a_versions_own_schema_refuses_what_it_does_not_have() {
    let novelties = [
        (format!("{BALL}/shapes/0/__type__"), json!("Hatch")),
        (format!("{BALL}/shapes/0/fill_rule"), json!("Positive")),
        (format!("{BALL}/shapes/0/color/unit"), json!("srgb")),
        (format!("{BALL}/transform/auto_orient"), json!(true)),
        (format!("{MAIN}/shapes/3/mask/mask"), json!(true)),
        ("/defs".into(), json!({ "__type__": "Defs" })),
    ];
    for (pointer, value) in novelties {
        let document = changed(&pointer, Some(value));
        assert_eq!(verdicts(&document), [true; 3], "{pointer}");
        assert!(!of_version(8).is_valid(&document), "{pointer}");
    }
}
