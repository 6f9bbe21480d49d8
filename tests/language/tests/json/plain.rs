//! A format with no tag and no version.

use formwork_language_tests::json_plain::*;
use formwork_runtime::json::{Typed, Walk};
use formwork_runtime::{ErrorKind, Format};
use serde_json::json;

use crate::{findings, written};

#[test]
fn the_mime_type_is_that_of_the_schema() {
    assert_eq!(formwork_runtime::FormatInfo::of::<Manifest>().mime_type, Some("application/manifest+json"));
}

#[test]
fn absent_properties_read_as_their_defaults_and_stay_absent() {
    let manifest = Manifest::from_bytes(r#"{"name": "a"}"#).unwrap();
    assert_eq!((manifest.content_type.as_str(), manifest.port, manifest.level), ("text/plain", 8080, Level::Loud));
    assert_eq!((&manifest.origin, manifest.limits.high, manifest.limits.inclusive), (&vec![0.0, 1.5], 9, true));
    assert_eq!(manifest.needs["core"], Need::Version("1".into()));
    assert_eq!(manifest.extra, json!({ "a": [1, 2.5, "x", null, true] }));
    assert_eq!(manifest.to_value().unwrap(), json!({ "name": "a" }));
}

#[test]
fn a_value_in_the_file_replaces_the_whole_default() {
    let manifest = Manifest::from_bytes(r#"{"name": "a", "origin": [3, 4], "needs": {}, "extra": null}"#).unwrap();
    assert_eq!((manifest.origin, manifest.needs.len(), manifest.extra), (vec![3.0, 4.0], 0, json!(null)));
}

#[test]
fn absent_null_and_present_stay_apart() {
    for (member, expected) in
        [("", None), (r#","parent":null"#, Some(None)), (r#","parent":"p""#, Some(Some("p".into())))]
    {
        let text = format!(r#"{{"name":"a"{member}}}"#);
        let manifest = Manifest::from_bytes(&text).unwrap();
        assert_eq!((&manifest.parent, manifest.to_value().unwrap().to_string()), (&expected, text));
    }
}

#[test]
fn a_new_document_is_written_in_the_order_of_the_schema() {
    let manifest = Manifest { name: "new".into(), big: Some(u64::MAX), extra: json!({}), ..Manifest::default() };
    insta::assert_snapshot!(written(&manifest));
    assert_eq!(Manifest::from_bytes(&written(&manifest)).unwrap(), manifest);
}

#[test]
fn a_union_is_chosen_by_the_kind_of_value_and_can_contain_itself() {
    let text =
        r#"{"name": "a", "needs": {"x": false, "y": {"version": "2"}}, "tree": [1, {"left": [2]}], "priority": 5}"#;
    let manifest = Manifest::from_bytes(text).unwrap();
    assert!(matches!((&manifest.needs["x"], &manifest.needs["y"]), (Need::Off(false), Need::Detailed(_))));
    assert_eq!(manifest.tree.as_ref().unwrap().each::<f64>().collect::<Vec<_>>(), [&1.0, &2.0]);
    assert_eq!(
        (manifest.priority, Priority::High.number(), Level::Quiet.as_str()),
        (Some(Priority::Unknown(5)), 1, "quiet")
    );
    assert_eq!(written(&manifest), text);
}

#[test]
fn an_integer_can_be_an_id() {
    let users = r#""users": [{"number": 1, "name": "Ann"}, {"number": 2, "name": "Bo"}]"#;
    let manifest = Manifest::from_bytes(&format!(r#"{{"name": "a", "owner": 2, {users}}}"#)).unwrap();
    assert_eq!(manifest.index().get(manifest.owner.as_ref().unwrap()).unwrap().name, "Bo");
    assert_eq!(
        findings::<Manifest>(&format!(r#"{{"name": "a", "owner": 3, {users}}}"#)),
        "owner at line 1, column 24: dangling reference: no User has the id 3"
    );
}

#[test]
fn constraints_are_errors_unless_they_say_otherwise() {
    insta::assert_snapshot!(findings::<Manifest>(
        r#"{
"name": "Capital", "port": 80, "ratio": 1, "big": 18446744073709551616,
"origin": [1], "tags": ["a", "b", "c"], "level": "lound", "priority": 200,
"needs": {"x": 1}, "limits": {"low": null}
}"#
    ));
}

#[test]
fn what_could_not_be_read_is_not_written() {
    let sound = || Manifest { name: "a".into(), ..Manifest::default() };
    for (manifest, path) in [
        (Manifest { ratio: f64::NAN, ..sound() }, "ratio"),
        (Manifest { port: 1, ..sound() }, "port"),
        (Manifest { origin: Vec::new(), ..sound() }, "origin"),
    ] {
        let error = manifest.to_bytes().unwrap_err();
        assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::Unwritable, path));
    }
}

#[test]
fn a_file_is_detected_by_its_required_keys() {
    assert!(Manifest::detect(&r#" {"port": 1, "name": ""}"#.into()));
    assert!(!Manifest::detect(&r#"{"users": [{"name": ""}]}"#.into()));
}
