//! What a document reads as, and that it comes back.

use std::collections::BTreeMap;

use formwork_formats::glaxnimate::*;
use formwork_media::glaxnimate::{EmbeddedKind, embedded, summary};
use formwork_runtime::json::{Typed, Walk};
use formwork_runtime::{Format, Options};
use formwork_tests::corpus;
use serde_json::{Value, json};

use crate::{document, dump, json, samples, text, written};

fn keyframes(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(keyframes).sum(),
        Value::Object(members) => {
            members.get("keyframes").and_then(Value::as_array).map_or(0, Vec::len)
                + members.values().map(keyframes).sum::<usize>()
        }
        _ => 0,
    }
}

#[test]
fn the_corpus_agrees_with_its_index() {
    for sample in corpus("glaxnimate") {
        let parsed = Document::from_bytes_with(&sample.bytes, &Options::default()).unwrap();
        let (document, expected, name) = (parsed.value, sample.expected, sample.name);
        let summary = summary(&document).unwrap();
        let stated = ["format_version", "width", "height", "fps"].map(|key| expected[key].as_f64().unwrap());
        assert_eq!([summary.version.into(), summary.width, summary.height, summary.fps], stated, "{name}");

        let mut objects = BTreeMap::new();
        let stored = document.nodes().filter(|node| node.wire().was_read());
        stored.filter_map(|node| node.tag()).for_each(|tag| *objects.entry(tag).or_insert(0) += 1);
        assert_eq!(json!(objects), expected["objects"], "{name}");
        assert_eq!(keyframes(&document.to_value().unwrap()), expected["keyframes"], "{name}");
        assert!(parsed.warnings.iter().all(|warning| warning.message().contains("reference")), "{name}");
        assert_eq!(parsed.warnings.len(), expected["dangling_references"], "{name}");

        if expected["upstream_layout"].as_array().unwrap().contains(&json!("qt5")) {
            let mut bare = document.clone();
            bare.wire.forget_layout();
            assert!(bare.to_bytes().unwrap() == sample.bytes, "{name} in the format's own layout");
            let built = Document::from_dump(&dump(&document), &Options::default()).unwrap();
            assert!(built.to_bytes().unwrap() == sample.bytes, "{name} through a dump");
        }
    }
}

#[test]
fn every_file_comes_back() {
    for (name, bytes) in samples() {
        assert!(Document::detect(&bytes.clone().into()), "{name}");
        let document = Document::from_bytes(&bytes).unwrap();
        assert!(document.to_bytes().unwrap() == bytes, "{name}");
        let mut dumped = json(dump(&document));
        assert_eq!(dumped.as_object_mut().unwrap().remove("$format").unwrap(), "glaxnimate");
        assert!(dumped == json(&bytes), "{name}");
    }
}

#[test]
fn the_formats_own_layout_is_that_of_the_fixtures() {
    for name in ["v1", "v2", "v4", "v8", "v8-as-9"] {
        let mut document = Document::from_bytes(&json(text(name)).to_string()).unwrap();
        document.wire.forget_layout();
        assert_eq!(written(&document), text(name));
    }
}

#[test]
fn a_dump_builds_the_applications_layout_whatever_its_own() {
    let compact = json(dump(&document("v8"))).to_string().replace('ä', "\\u00e4").replace("e-7", "e-07");
    assert_eq!(written(&Document::from_dump(&compact, &Options::default()).unwrap()), text("v8"));
}

#[test]
fn properties_are_typed_and_absent_ones_have_their_defaults() {
    let document = document("v8");
    let main = &document.assets.as_ref().unwrap().compositions.values[0];
    let names: Vec<_> = main.shapes.iter().map(|shape| shape.name().as_str()).collect();
    assert_eq!(names, ["sky", "anchor", "main", "masked"]);
    let ellipse = document.each::<Ellipse>().next().unwrap();
    assert_eq!(ellipse.size, Animated::Value(Size { width: 16.0, height: 12.0, ..Size::default() }));
    assert_eq!((ellipse.visible, ellipse.group_color.as_str(), ellipse.reversed), (true, "#00000000", false));
    let Animated::Keyframes(path) = &document.each::<Group>().next().unwrap().transform.position else { panic!() };
    assert_eq!((path[1].time, path[1].value.x, path[1].before.is_none()), (12.5, 50.0, true));
    assert_eq!(document.each::<MaskSettings>().last().unwrap().mask, Mask::Mode(MaskMode::Alpha));
    assert_eq!(crate::document("v4").each::<MaskSettings>().last().unwrap().mask, Mask::Enabled(true));
}

#[test]
fn a_uuid_is_32_hex_digits_and_four_hyphens() {
    use formwork_runtime::json::Uuid;
    let text = "01234567-89ab-cdef-FEDC-BA9876543210";
    assert_eq!(Uuid::from(text).to_u128(), Some(0x0123_4567_89ab_cdef_fedc_ba98_7654_3210));
    for at in 0..text.len() {
        assert_eq!(Uuid::from(format!("{}g{}", &text[..at], &text[at + 1..])).to_u128(), None, "{at}");
    }
}

#[test]
fn references_resolve_whatever_the_spelling_of_the_uuid() {
    let accent = document("v2").each::<NamedColor>().next().unwrap().uuid.clone().unwrap();
    let braced = text("v2")
        .replace(&format!("\"use\": \"{accent}"), &format!("\"use\": \"{{{}}}", accent.as_str().to_uppercase()));
    let document = Document::from_bytes(&braced).unwrap();
    let index = document.index();
    let brush = document.each::<Fill>().find_map(|fill| fill.r#use.as_ref()).unwrap();
    assert!(brush.id.as_str().starts_with('{'));
    assert!(matches!(index.get(brush), Some(BrushStyleRef::NamedColor(color)) if color.name == "accent"));
    assert_eq!(index.get(document.each::<Image>().next().unwrap().image.as_ref().unwrap()).unwrap().name, "pixel");
    assert!(index.get(&formwork_runtime::json::Ref::<Bitmap>::new(accent)).is_none());
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let (plain, expected) = (text("v8"), document("v8"));
    let marked = format!("\u{FEFF}{plain}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    for bytes in [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert!(Document::detect(&bytes.clone().into()));
        assert_eq!(written(&Document::from_bytes(bytes).unwrap()), plain);
    }
    for other in [plain.replace('\n', "\r\n"), json(&plain).to_string(), plain.replace("    ", "\t")] {
        let document = Document::from_bytes(&other).unwrap();
        assert_eq!((&document, written(&document)), (&expected, other));
    }
}

#[test]
fn serde_reads_and_writes_the_same_json() {
    let document: Document = serde_json::from_str(&text("v4")).unwrap();
    assert_eq!(serde_json::to_value(&document).unwrap(), json(text("v4")));
    let size: Animated<Size> = serde_json::from_value(json!({ "value": { "width": 1, "height": 2.5 } })).unwrap();
    assert!(matches!(size, Animated::Value(Size { height: 2.5, .. })));
    let error = serde_json::from_value::<Animated<Size>>(json!({ "value": { "width": 1 } })).unwrap_err();
    assert_eq!(error.to_string(), "value: the key \"height\" is missing");
}

#[test]
fn the_summary_is_the_same_for_every_version() {
    let old = summary(&document("v1")).unwrap();
    assert_eq!((old.width, old.height, old.fps, old.first_frame, old.last_frame), (64.0, 48.0, 24.0, 0.0, 48.0));
    let tree: Vec<_> =
        old.compositions[0].layers.iter().map(|entry| format!("{}{}", entry.depth, entry.kind)).collect();
    assert_eq!(tree.join(" "), "0SolidColorLayer 0EmptyLayer 0ShapeLayer 1Group 2Fill 2Ellipse");

    let mut new = summary(&document("v4-as-9")).unwrap();
    let names: Vec<_> = new.compositions.iter().map(|composition| composition.name.as_str()).collect();
    assert_eq!((names, new.assets.images, new.assets.fonts), (vec!["scene", "inner"], 2, 1));
    new.version = 4;
    assert_eq!(summary(&document("v4")).unwrap(), new);

    let open_ended = Document::from_bytes(&text("v4").replace("\"last_frame\": 48", "\"unused\": 0")).unwrap();
    assert_eq!(summary(&open_ended).unwrap().last_frame, 180.0);
    assert_eq!(summary(&Document::default()).unwrap_err().message(), "the document has no composition");
}

#[test]
fn embedded_files_leave_out_links() {
    let files = embedded(&document("v8"));
    let found: Vec<_> = files.iter().map(|file| (file.kind, file.name.as_str(), file.extension)).collect();
    assert_eq!(found, [(EmbeddedKind::Bitmap, "pixel", "png"), (EmbeddedKind::Font, "face", "otf")]);
    assert_eq!(files[1].bytes, b"OTTO"[..]);
}
