//! Names that are awkward in Rust keep their keys.

use formwork_language_tests::json_names::{Option_, Result_, Vec_};
use formwork_runtime::json::Typed;
use serde_json::json;

use crate::written;

#[test]
fn each_name_keeps_its_key() {
    let value = json!({ "fooBar": 1, "foo_bar": 2, "wire": "Unknown", "\"\\{}\n": "odd", "self": { "crate": 3 } });
    let root = Result_::from_value(&value).unwrap();
    assert_eq!((root.foo_bar, root.foo_bar_, root.n1.as_str(), root.self_.crate_), (1.0, 2.0, "odd", 3));
    assert_eq!((&root.wire, root.to_value().unwrap()), (&Option_::Unknown, value));
    assert_eq!(Result_::default().self_.crate_, i64::MIN);
}

#[test]
fn a_type_named_unknown_is_not_the_fallback() {
    let items = json!({ "items": [{ "type\"": "Unknown", "tag": "a" }, { "type\"": "Other", "tag": "b" }] });
    let root = Result_::from_value(&items).unwrap();
    assert!(matches!(root.items[..], [Vec_::Unknown(_), Vec_::Unknown_(_)]));
    assert_eq!((root.items[1].tag(), root.items[1].tag_().as_str()), ("Other", "b"));
}

#[test]
fn presence_is_kept_for_any_number_of_properties() {
    let mut root = Result_::from_value(&json!({ "wide": { "p62": 0, "p63": 0, "p65": 0 } })).unwrap();
    root.wide.p1 = 1;
    assert_eq!(
        written(&root),
        "{\n\t\"wide\": {\n\t\t\"p1\": 1,\n\t\t\"p62\": 0,\n\t\t\"p63\": 0,\n\t\t\"p65\": 0\n\t}\n}\n"
    );
}
