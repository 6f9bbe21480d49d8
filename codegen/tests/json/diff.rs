//! Each kind of change to the manual's example, and what it is said to break.

use std::fmt::Write;

use formwork_codegen::Schemas;
use formwork_codegen::diff::Diff;
use formwork_runtime::Options;

use crate::{checked, manual};

/// A file with no warnings, which has every type of the example.
const FILE: &str = r##"{"version": 2, "title": "", "items": [
    {"kind": "circle", "name": "a", "r": {"value": 200}, "at": {"x": 0.5, "y": 0}, "fill": "#abcdef", "cap": "flat"},
    {"kind": "group", "items": [{"kind": "copy", "of": "a"}, {"kind": "circle", "r": {"steps": [1]}, "cap": "round"}]}
]}"##;

/// What to replace, and with what.
const CHANGES: &[(&str, &str)] = &[
    ("/// A drawing.", "/// Other words."),
    ("x: f64, y: f64", "y: f64, x: f32"),
    ("indent: 2", "indent: tab"),
    ("1..=2", "1..=3"),
    ("title: str", "note?: str, title: str"),
    ("Round = \"round\",", "Round = \"round\", Square,"),
    ("struct Point", "object Dot: Item {} struct Point"),
    ("in 0.. else warning", "in -1.. else warning"),
    ("Point", "Position"),
    ("title: str", "heading: str as \"title\""),
    ("Flat", "Butt"),
    ("version: u32", "version: i64"),
    ("of: ref<Item>", "of: ref<Item> | null"),
    ("steps: [T]", "steps: [T], formula: str"),
    ("title: str", "note: str, title: str"),
    ("title: str default \"\",", ""),
    ("title: str", "title: str as \"heading\""),
    ("title: str default \"\"", "title: str"),
    ("default (0, 0)", "default (1, 0)"),
    ("x: f64", "x: i32"),
    ("in 0.. else warning", "in 0..=100"),
    ("[0-9a-f]{6}", "[0-9]{6}"),
    ("steps: [T]", "steps: [T; 2..]"),
    ("\"round\", ..", "\"round\""),
    ("Round = \"round\"", "Round = \"rounded\""),
    ("as \"circle\"", "as \"disc\""),
    ("tag: \"kind\"", "tag: \"type\""),
    ("ref<Item>", "ref<Group>"),
    ("since 2", "until 1"),
    ("indent: 2", "unknown: error"),
];

#[test]
fn each_change_is_classed_and_what_is_safe_for_files_reads_them() {
    let (text, mut shown) = (manual::example(), String::new());
    let old = Schemas::from_text("old.form", &*text).unwrap();
    for (from, to) in CHANGES {
        assert!(text.contains(from), "{from}");
        let changed = text.replace(from, to);
        let new = Schemas::from_text("new.form", &*changed).unwrap();
        let diff = Diff::new(&old, &new);
        writeln!(shown, "{from}  =>  {to}").unwrap();
        for (_, change) in diff.changes() {
            writeln!(shown, "    {}: {}\n        {}", change.subject, change.message, change.breaks).unwrap();
        }
        if !diff.breaks().wire() {
            let findings = checked(&changed).with_schema(|schema| schema.validate(&FILE.into(), &Options::default()));
            assert_eq!(findings, Ok(Vec::new()), "{from} => {to}");
        }
    }
    insta::assert_snapshot!(shown);
}
