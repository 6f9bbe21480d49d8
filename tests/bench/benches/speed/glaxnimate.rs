//! Glaxnimate beside untyped JSON.

use formwork_bench::work::PARSE_DOCUMENT;
use formwork_bench::{Goal, Report};
use serde_json::Value;

use crate::compare;

pub fn rows(report: &mut Report) {
    report.row(PARSE_DOCUMENT.name, "`serde_json::Value`", Goal::Faster(1.5), || {
        let file = (PARSE_DOCUMENT.input)(1);
        assert_eq!(file.len() / 1_000_000, 15, "the document has {} bytes", file.len());
        let untyped = |json: &[u8]| serde_json::from_slice::<Value>(json).unwrap();
        compare(&PARSE_DOCUMENT, &file, || untyped(&file), |ours, value| untyped(&ours.to_bytes().unwrap()) == value)
    });
}
