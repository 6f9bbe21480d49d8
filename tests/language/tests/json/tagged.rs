//! Tags, inheritance and versions in a closed format.

use formwork_language_tests::json_tagged::*;
use formwork_runtime::json::{Ref, Walk};

use crate::{findings, written};

const SHEET: &str = r#"{"cells":{"a":{"left":{"value":1,"op":"num","label":"one"},"right":{"op":"link","to":"one"},"op":"+"}},"style":{"kind":"bold"}}"#;

#[test]
fn a_tag_can_be_anywhere_in_its_object() {
    let sheet = Sheet::from_bytes(SHEET).unwrap();
    let Expr::Add(sum) = &sheet.cells["a"] else { panic!() };
    let Expr::Link(link) = &sum.right else { panic!() };
    assert_eq!((sum.left.tag(), sum.left.label().as_deref()), ("num", Some("one")));
    assert!(matches!(sheet.index().get(&link.to), Some(ExprRef::Number(number)) if number.value == 1.0));
    assert!(matches!(&sheet.style, Some(style @ AnyStyle::Bold(bold)) if bold.weight == 700 && *style.size() == 10));
    assert_eq!((sheet.v, written(&sheet).as_str()), (1, SHEET));
}

#[test]
fn the_visitor_meets_parents_first() {
    let sheet = Sheet::from_bytes(SHEET).unwrap();
    let nodes: Vec<_> = sheet.nodes().map(|node| (node.depth(), node.tag())).collect();
    assert_eq!(nodes, [(0, None), (1, Some("+")), (2, Some("num")), (2, Some("link")), (1, Some("bold"))]);
    assert_eq!(sheet.nodes().find_map(|node| node.get::<Number>()).unwrap().value, 1.0);
}

#[test]
fn a_new_document_is_one_line() {
    let mut sheet = Sheet { style: Some(Style::default().into()), ..Sheet::default() };
    sheet.cells.insert("b".into(), Link { to: Ref::new("x"), ..Link::default() }.into());
    sheet.source = Some(Source::Nested(Box::new(Source::File("f".into()))));
    let expected = r#"{"v":1,"cells":{"b":{"op":"link","to":"x"}},"style":{"kind":"plain","size":10},"source":{"nested":{"file-name":"f"}}}"#;
    assert_eq!(written(&sheet), format!("{expected}\n"));
}

#[test]
fn a_property_is_required_only_in_its_versions() {
    assert_eq!(findings::<Sheet>(r#"{"cells": {}}"#), "");
    assert_eq!(findings::<Sheet>(r#"{"cells": {}, "v": 2}"#), "! at line 1, column 1: the key \"title\" is missing");
    assert_eq!(
        findings::<Sheet>(r#"{"cells": {}, "source": {"inline": "AA=="}}"#),
        "source.inline at line 1, column 26: the key \"inline\" is not in version 1: it belongs to version 2 and later"
    );
}

#[test]
fn a_closed_format_refuses_what_it_does_not_know() {
    assert_eq!(
        findings::<Sheet>(r#"{"cells": {"a": {"op": "nun"}}, "stile": 1}"#),
        "! cells.a.op at line 1, column 24: unknown type \"nun\"; did you mean \"num\"?\n\
         ! stile at line 1, column 33: unknown key; did you mean \"style\"?"
    );
}
