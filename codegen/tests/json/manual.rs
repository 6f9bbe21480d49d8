//! The examples in `docs/json-formats.md`.

use formwork_codegen::Schemas;
use formwork_runtime::Options;

use crate::checked;

/// The fenced blocks of one language.
fn blocks(language: &str) -> Vec<String> {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/json-formats.md")).unwrap();
    let opening = format!("{language}\n");
    manual.split("```").skip(1).step_by(2).filter_map(|block| Some(block.strip_prefix(&opening)?.to_owned())).collect()
}

/// The schema that the page opens with.
pub fn example() -> String {
    blocks("form").remove(0)
}

#[test]
fn every_other_schema_example_can_be_added_to_the_first() {
    let examples = blocks("form");
    assert!(examples.len() > 5);
    Schemas::from_text("json-formats.md", examples.concat()).unwrap();
}

#[test]
fn the_example_file_gives_the_warnings_that_are_shown() {
    let file = blocks("json").remove(0).into();
    let warnings = checked(&example()).with_schema(|schema| schema.validate(&file, &Options::default())).unwrap();
    let shown: String = warnings.iter().map(|warning| format!("warning: face.sketch: {warning}\n")).collect();
    assert_eq!(blocks("text")[0], shown + "face.sketch: ok (sketch, 2 warnings)\n");
}
