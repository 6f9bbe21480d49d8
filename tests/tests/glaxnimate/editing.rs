//! What an edit changes in the text, and what it leaves.

use formwork_formats::glaxnimate::*;
use formwork_runtime::ErrorKind;
use formwork_runtime::json::{Typed, Walk};
use serde_json::json;

use crate::{BALL, changed, document, findings, json, text, written};

#[test]
fn only_the_edited_line_differs_in_any_layout() {
    let plain = text("v8");
    let by_script = format!("{:#}", json(&plain)).replace("\"fps\": 24", "\"fps\": 24.0").replace('ä', "\\u00E4");
    for source in [plain.replace('\n', "\r\n"), plain.replace("1.5e-07", "1e-04"), by_script, plain] {
        let mut document = Document::from_bytes(&source).unwrap();
        document.each_mut(|ellipse: &mut Ellipse| ellipse.name = "moon".into());
        assert_eq!(written(&document), source.replace("\"disc\"", "\"moon\""));
    }
}

#[test]
fn an_absent_property_is_written_in_its_place_once_it_is_changed() {
    let mut document = document("v8");
    document.each_mut(|ellipse: &mut Ellipse| ellipse.locked = true);
    let indent = " ".repeat(44);
    assert_eq!(
        written(&document),
        text("v8").replace("\"name\": \"disc\"", &format!("\"locked\": true,\n{indent}\"name\": \"disc\""))
    );
}

#[test]
fn a_new_node_has_every_property_of_the_documents_version_and_no_other() {
    let keys = |name: &str| {
        let mut document = document(name);
        document.each_mut(|group: &mut Group| group.shapes.insert(0, Layer::default().into()));
        let text = written(&document);
        assert_eq!(findings(&text), Ok(vec![]));
        let reread = Document::from_bytes(&text).unwrap();
        let layer = reread.each::<Group>().next().unwrap().shapes[0].to_value().unwrap();
        document.wire.forget_layout();
        assert_eq!(written(&document), text);
        (layer.as_object().unwrap().keys().skip(1).cloned().collect::<Vec<_>>().join(" "), layer["mask"].clone())
    };
    let (old, old_mask) = keys("v2");
    assert_eq!(old, "name group_color visible locked transform opacity shapes animation parent render mask start_time");
    assert_eq!(old_mask, json!({ "__type__": "MaskSettings" }));
    let (new, new_mask) = keys("v8-as-9");
    assert_eq!(new, "name group_color visible locked transform blend_mode opacity shapes animation parent render mask");
    assert_eq!(new_mask, json!({ "__type__": "MaskSettings", "mask": "NoMask", "inverted": false }));
}

#[test]
fn what_the_schema_does_not_know_survives_an_edit_and_a_move() {
    let shapes = json!([
        { "__type__": "Blur", "name": "new", "radius": { "value": 2 } },
        { "__type__": "Stroke", "cap": "Arrow", "dash": [1, 2], "width": { "value": 3, "keyframes": [], "unit": "pt" } },
    ]);
    let mut document =
        Document::from_bytes(&changed(&format!("{BALL}/shapes"), Some(shapes.clone())).to_string()).unwrap();
    document.each_mut(|group: &mut Group| {
        assert_eq!((group.shapes[0].tag(), group.shapes[0].name().as_str()), ("Blur", "new"));
        group.shapes.reverse();
    });
    document.each_mut(|stroke: &mut Stroke| {
        assert_eq!((&stroke.cap, &stroke.wire.unknown()["dash"]), (&Cap::Unknown("Arrow".into()), &json!([1, 2])));
        stroke.width = Animated::Value(4.0);
    });
    let mut expected = json!([shapes[1], shapes[0]]);
    expected[0]["width"]["value"] = 4.into();
    assert_eq!(json(written(&document)).pointer(&format!("{BALL}/shapes")), Some(&expected));
}

#[test]
fn a_value_that_would_not_read_back_is_not_written() {
    let mut document = document("v2");
    document.each_mut(|color: &mut NamedColor| color.color = Animated::Value("#12345".into()));
    let error = document.to_bytes().unwrap_err();
    assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::Unwritable, "defs.colors[0].color.value"));

    let mut document = crate::document("v2");
    document.each_mut(|group: &mut Group| group.shapes.push(ShapeElement::default()));
    assert_eq!(document.to_bytes().unwrap_err().path(), "animation.shapes[2].shapes[0].shapes[2]");

    let mut document = crate::document("v2");
    document.format.wire.unknown_mut().insert("generator".into(), 1.into());
    assert_eq!(document.to_bytes().unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn null_stands_for_a_number_that_is_not_finite() {
    let source = text("v2").replace("\"fps\": 24", "\"fps\": null");
    let mut document = Document::from_bytes(&source).unwrap();
    assert!(document.animation.as_ref().unwrap().fps.is_nan());
    document.animation.as_mut().unwrap().fps = f64::INFINITY;
    assert_eq!(written(&document), source);
}
