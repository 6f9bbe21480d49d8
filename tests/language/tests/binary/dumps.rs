//! Mistakes in dumps, and values that JSON parsers would lose.

use formwork_language_tests::*;
use formwork_runtime::Format;
use formwork_tests::promises::{build, dump};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{bytes, sample};

/// Why the sample's dump does not build with a value put at `pointer`.
fn mistake<F: Format>(pointer: &str, value: Value) -> String {
    let mut dump = dump(&sample::<F>());
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    match dump.pointer_mut(parent).unwrap() {
        Value::Array(items) => items[key.parse::<usize>().unwrap()] = value,
        object => object[key] = value,
    }
    let error = build::<F>(&dump).unwrap_err();
    format!("{}: {}", error.path(), error.message())
}

#[test]
fn an_unknown_key_is_refused_at_any_depth() {
    assert_snapshot!(mistake::<regions::Tag>("/nmae", json!("x")), @"nmae: unknown key `nmae`; did you mean `name`?");
    assert_snapshot!(mistake::<regions::Tag>("/_wire/paddign", json!("")), @"_wire: unknown key `paddign`; did you mean `padding`?");
    assert_snapshot!(mistake::<unions::Document>("/shapes/1/body/value/lenght", json!(1)), @"shapes[1].body.value.lenght: unknown key `lenght`; did you mean `length`?");
    assert_snapshot!(mistake::<unions::Document>("/shapes/0/body/extra", json!(1)), @r#"shapes[0].body.extra: invalid value: string "extra", expected "kind" or "value""#);
    assert_snapshot!(mistake::<codecs::Image>("/tiles/0/pixels/date", json!("")), @"tiles[0].pixels.date: unknown key `date`; did you mean `data`?");
}

#[test]
fn a_wrong_value_is_refused_with_its_path() {
    assert_snapshot!(mistake::<values::Values>("/small", json!(128)), @"small: invalid value: integer `128`, expected i8");
    assert_snapshot!(mistake::<values::Values>("/large", json!("18446744073709551616")), @r#"large: invalid value: string "18446744073709551616", expected an integer from 0 to 18446744073709551615"#);
    assert_snapshot!(mistake::<values::Values>("/half", json!(1e6)), @r#"half: invalid value: floating point `1000000.0`, expected a number that fits in f16, "NaN", "Infinity", "-Infinity" or "-0""#);
    assert_snapshot!(mistake::<values::Values>("/raw", json!("not base64")), @"raw: this is not base64: Invalid symbol 32, offset 3.");
    assert_snapshot!(mistake::<enums::Settings>("/modes/1", json!("Spares")), @"modes[1]: unknown name `Spares`; did you mean `Sparse`?");
    assert_snapshot!(mistake::<enums::Settings>("/mode", json!(7)), @"mode: invalid type: number, expected one of `Raw`, `Packed`, `Sparse`");
    assert_snapshot!(mistake::<unions::Document>("/header/kind", json!("Olde")), @"header.kind: unknown variant `Olde`; did you mean `Old`?");
    assert_snapshot!(mistake::<arrays::Arrays>("/counted/1", json!({ "a": 1 })), @"counted[1]: missing key `b`");
    assert_snapshot!(mistake::<offsets::Archive>("/sequence/2/same_as", json!(9)), @"sequence: entry 2 is the `same_as` an `id` that no entry has");
    assert_snapshot!(mistake::<regions::Tag>("/$format", json!("values")), @r#": this is a dump of "values", not of "regions""#);
}

#[test]
fn a_repeated_key_is_refused() {
    let error =
        first_fit::Document::from_dump("{\n\"name\": \"a\",\n\"name\": \"b\"}", &Options::default()).unwrap_err();
    assert_snapshot!(error, @"at line 3, column 6: duplicate field `name`");
}

#[test]
fn a_dump_survives_a_parser_that_has_only_doubles() {
    fn through_doubles(value: &Value) -> Value {
        match value {
            // JavaScript writes a whole double with no fraction, and negative zero as `0`.
            Value::Number(number) => serde_json::from_str(&format!("{}", number.as_f64().unwrap() + 0.0)).unwrap(),
            Value::Object(members) => {
                members.iter().map(|(key, value)| (key.clone(), through_doubles(value))).collect()
            }
            other => other.clone(),
        }
    }
    let rounded = through_doubles(&dump(&sample::<values::Values>()));
    assert_eq!(build::<values::Values>(&rounded).unwrap(), bytes::<values::Values>());
}

#[test]
fn a_value_wins_over_its_wire() {
    let mut edited = dump(&sample::<values::Values>());
    edited["line"]["text"] = json!("tea");
    assert_eq!(
        values::Values::from_bytes(build::<values::Values>(&edited).unwrap()).unwrap().line.stored_bytes(),
        b"tea"
    );

    let mut edited = dump(&sample::<codecs::Image>());
    edited["pixels"]["data"] = json!("AAAAAAAAAAA=");
    assert_eq!(
        *codecs::Image::from_bytes(build::<codecs::Image>(&edited).unwrap()).unwrap().pixels.get().unwrap(),
        [0; 8][..]
    );
}
