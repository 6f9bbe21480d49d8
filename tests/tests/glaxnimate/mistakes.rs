//! What `validate` says.

use formwork_formats::glaxnimate::Document;
use formwork_runtime::{Format, Options};

use crate::{findings, text};

fn version_8(shapes: &str) -> String {
    let head = r#"{"format": {"format_version": 8}, "assets": {"__type__": "Assets", "compositions":"#;
    format!(
        "{head}\n{{\"__type__\": \"CompositionList\", \"values\": [{{\"__type__\": \"Composition\",{shapes}}}]}}}}}}"
    )
}

fn shortened(findings: &[String]) -> String {
    findings.join("\n").replace("assets.compositions.values[0]", "…")
}

#[test]
fn every_mistake_is_reported_with_its_place() {
    let errors = findings(&version_8(
        r##"
"fps": "fast", "shapes": [
  {"__type__": "Fill", "color": {"value": "#12345"}, "opacity": 1},
  {"__type__": "Rect", "position": {"keyframes": [{"value": {"x": 1}}]}, "size": {}},
  {"name": "é", "__type__": "Bitmap"}, {"name": "untyped"}, null,
  {"__type__": "PolyStar", "points": {"value": 2.5}, "type": 1}
]"##,
    ));
    insta::assert_snapshot!(shortened(&errors.unwrap_err()));
}

#[test]
fn what_is_only_odd_is_a_warning() {
    let warnings = findings(&version_8(
        r#"
"fps": 0, "widht": 3, "shapes": [
  {"__type__": "Fill", "uuid": "11111111-1111-4111-8111-11111111111a", "opacity": {"value": 1.5}},
  {"__type__": "Fill", "uuid": "{11111111-1111-4111-8111-11111111111A}", "fill_rule": "EvenOd"},
  {"__type__": "Fill", "use": "11111111-1111-4111-8111-11111111111a", "uuid": "mine"},
  {"__type__": "Fill", "use": "22222222-2222-4222-8222-222222222222"},
  {"__type__": "Fill", "use": "00000000-0000-0000-0000-000000000000"},
  {"__type__": "Elipse", "size": 1, "a.b": 2},
  {"__type__": "Layer", "mask": {"__type__": "MaskSettings", "mask": true}, "start_time": 0},
  {"__type__": "Trim", "end": {"keyframes": [], "value": 1, "a.b": 2}}
]"#,
    ));
    insta::assert_snapshot!(shortened(&warnings.unwrap()));
}

#[test]
fn a_mistake_of_syntax_names_its_cause() {
    let texts = [
        "",
        "[]",
        "{\"format\": {\"format_version\": 8,}}",
        "{\"format\": {\"format_version\": 8}, // note\n}",
        "{\"format\": {\"format_version\": 8}} x",
        "{\"format\": {\"format_version\": 8, \"format_version\": 8}}",
        "{\"format\": {\"format_version\": 8}, \"metadata\": {\"a\": [NaN]}}",
        "{\"format\": {\"format_version\": 8}, \"metadata\": {\"a\": 1e999}}",
        "{\"format\": {\"format_version\": 8, \"generator\": \"\\ud800\"}}",
        "{\"format\": {\"format_version\": 8, \"generator\": \"\u{1b}[2J\"}}",
        "{\"format\": {\"format_version\": 8, \"generator\": \"cut",
        "{\"format\": {\"format_version\": 7}}",
        "{\"format\": {}}",
    ];
    insta::assert_snapshot!(texts.map(|text| findings(text).unwrap_err().join("\n")).join("\n"));
}

#[test]
fn a_newer_version_opens_with_a_warning() {
    let newer = text("v8-as-9").replace("\"format_version\": 9", "\"format_version\": 12");
    let parsed = Document::from_bytes_with(&newer, &Options::default()).unwrap();
    let warnings: Vec<_> = parsed.warnings.iter().map(|warning| (warning.path(), warning.message())).collect();
    let message = "version 12 is newer than any that is known; it is read as version 9";
    assert_eq!(warnings, [("format.format_version".to_owned(), message)]);
    assert_eq!(parsed.value.to_bytes().unwrap(), newer.as_bytes());
}

#[test]
fn an_offset_counts_the_byte_order_mark() {
    assert_eq!(Document::from_bytes("\u{FEFF}{\"format\": 1}").unwrap_err().offset(), Some(14));
}

#[test]
fn other_json_is_not_taken_for_a_document() {
    for other in [&br#"{"v": "5.7.1", "layers": []}"#[..], br#"{"format": "x"}"#, b"[{}]", b"\x1F\x8B\x08"] {
        assert!(!Document::detect(&other.into()));
    }
    assert!(Document::from_bytes(b"\x1F\x8B\x08").unwrap_err().message().contains("gzip"));
}
