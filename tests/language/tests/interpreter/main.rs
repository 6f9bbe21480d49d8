//! The interpreter agrees with the code that each schema generates.

use formwork_codegen::inspect::Interpreter;
use formwork_codegen::{Schema, Schemas};
use formwork_language_tests::{FORMATS, REVERSED};
use formwork_runtime::FormatInfo;
use formwork_tests::differential::{Pair, rounds};
use formwork_tests::mutate::Rng;
use formwork_tests::repository;

mod harder;

mod combined {
    include!(concat!(env!("OUT_DIR"), "/combined/src/combined.rs"));
}

/// A valid file of a format.
fn sample(name: &str) -> Vec<u8> {
    let document = match name {
        "json_names" => r#"{"fooBar": 1.5, "match": [{"a": [{"b": null}]}], "wide": {"p65": -1}, "x": []}"#,
        "json_plain" => r#"{"name": "a", "origin": [3, 4], "needs": {}, "extra": null}"#,
        "json_tagged" => {
            r#"{"cells": {"a": {"value": 1, "op": "num", "label": "one"}, "b": {"op": "link", "to": "one"}}}"#
        }
        _ => return formwork_tests::fixture(&format!("language/{name}.bin")),
    };
    document.into()
}

#[test]
fn on_every_schema_and_damaged_copies_of_its_file() {
    let schemas = Schemas::load([repository("tests/language/schemas")]).unwrap();
    assert_eq!(schemas.formats.len(), FORMATS.len());
    for (generated, schema) in FORMATS.iter().zip(&schemas.formats) {
        let mut pair = Pair::new(generated, Interpreter::new(schema).with_codec(&REVERSED));
        let (name, bytes) = ("its sample", sample(generated.name));
        assert!(pair.assert_agree(name, &bytes), "the sample of {} is not valid", generated.name);
        pair.assert_agree_when_damaged(name, &bytes, rounds(300));

        let limits = &mut pair.options.limits;
        (limits.max_depth, limits.max_total, limits.max_empty_items) = (2, 16, 1);
        // `Format::write_dump` takes no limits, so a JSON document is laid out under the default ones.
        if matches!(schema, Schema::Binary(_)) {
            limits.max_block = 10;
        }
        pair.options.checksums = false;
        pair.assert_agree_when_damaged(name, &bytes, rounds(50));
    }
}

/// Mostly zeros and ones, which are short lengths, listed values and true bools.
fn small_bytes(rng: &mut Rng) -> Vec<u8> {
    let (length, spread) = (if rng.bool() { rng.usize(..16) } else { rng.usize(..140) }, rng.u8(2..=5));
    let wild = [0, 1, 16][rng.usize(..3)];
    (0..length).map(|_| if rng.u8(..) < wild { rng.u8(..) } else { rng.u8(..spread) }).collect()
}

#[test]
fn on_features_in_combination() {
    const CASES: u8 = 16;
    let schemas = Schemas::load([repository("tests/language/tests/interpreter/combined.form")]).unwrap();
    let generated = FormatInfo::of::<combined::File>();
    let pair = Pair::new(&generated, Interpreter::new(&schemas.formats[0]));
    let mut rng = Rng::with_seed(1);
    for case in 0..CASES {
        let files: Vec<_> = (0..rounds(400)).map(|_| [vec![case], small_bytes(&mut rng)].concat()).collect();
        let valid: Vec<_> = files.iter().filter(|file| pair.assert_agree("random bytes", file)).collect();
        println!("case {case}: {} valid", valid.len());
        assert!((1..files.len()).contains(&valid.len()), "case {case}: {} files are valid", valid.len());
        for file in valid.iter().take(10) {
            pair.assert_agree_when_damaged("random bytes", file, rounds(10));
        }
    }
    assert!(!pair.assert_agree("the case after the last", &[CASES; 200]));
}
