//! What `formwork diff` says of a change, against what the codecs from before and after it do.

#[path = "../../../codegen/tests/diff/cases.rs"]
mod cases;
#[path = "../../../codegen/tests/diff/files.rs"]
mod files;

use cases::Case;
use formwork_codegen::Schemas;
use formwork_codegen::diff::{Breaks, Diff};
use formwork_runtime::{Bytes, FormatInfo, Options};

include!(concat!(env!("OUT_DIR"), "/codecs.rs"));

struct Change {
    case: Case,
    old: FormatInfo,
    new: FormatInfo,
    said: Breaks,
}

fn dump(codec: &FormatInfo, file: &Bytes) -> Option<String> {
    let mut text = Vec::new();
    (codec.dump)(file.clone(), &Options::default(), &mut text).ok()?;
    String::from_utf8(text).ok()
}

impl Change {
    fn new(case: Case, [old, new]: [FormatInfo; 2]) -> Self {
        let [was, is] = case.schemas.clone().map(|text| Schemas::from_text(case.name, text).unwrap());
        Self { said: Diff::new(&was, &is).breaks(), case, old, new }
    }

    fn forwards() -> impl Iterator<Item = Self> {
        cases::cases(cases::WITH_CODECS).into_iter().zip(CODECS).map(|(case, codecs)| Self::new(case, *codecs))
    }

    fn both_ways() -> impl Iterator<Item = Self> {
        Self::forwards().flat_map(|change| [Self::new(change.case.reversed(), [change.new, change.old]), change])
    }

    /// Files that the old codec reads, each with its dump.
    fn old_files(&self) -> Vec<(Bytes, String)> {
        let read = files::candidates().filter_map(|file| dump(&self.old, &file).map(|dump| (file, dump)));
        let found: Vec<_> = read.filter(|(_, dump)| !self.case.fills_tail(dump)).collect();
        assert!(!found.is_empty(), "{}: no file reads ({})", self.case.name, self.case.verdict);
        found
    }

    /// Whether the new codec reads a file to the same values, and writes it back byte for byte.
    fn keeps_file(&self, file: &Bytes, old_dump: &str) -> bool {
        dump(&self.new, file).is_some_and(|new_dump| self.case.keeps_values(old_dump, &new_dump))
            && (self.new.rewrite)(file.clone(), &Options::default()).is_ok_and(|bytes| bytes == *file)
    }

    /// Whether the new codec builds an old dump into a file with the same values.
    fn keeps_dump(&self, old_dump: &str) -> bool {
        let built = (self.new.build)(old_dump, &Options::default()).ok();
        built.and_then(|file| dump(&self.new, &file.into())).is_some_and(|new| self.case.keeps_values(old_dump, &new))
    }
}

#[test]
fn what_is_safe_for_files_reads_them_to_the_same_values_and_bytes() {
    for change in Change::both_ways().filter(|change| !change.said.wire()) {
        for (file, dump) in change.old_files() {
            assert!(change.keeps_file(&file, &dump), "{}: {file:?}", change.case.name);
        }
    }
}

#[test]
fn what_breaks_files_breaks_one() {
    for change in Change::forwards().filter(|change| change.said.wire()) {
        assert!(change.old_files().iter().any(|(file, dump)| !change.keeps_file(file, dump)), "{}", change.case.name);
    }
}

#[test]
fn what_is_safe_for_dumps_builds_them() {
    for change in Change::both_ways().filter(|change| !change.said.dumps) {
        for (_, dump) in change.old_files() {
            assert!(change.keeps_dump(&dump), "{}: {dump}", change.case.name);
        }
    }
}

#[test]
fn what_breaks_only_dumps_breaks_one() {
    for change in Change::forwards().filter(|change| change.said.dumps && !change.said.wire()) {
        assert!(change.old_files().iter().any(|(_, dump)| !change.keeps_dump(dump)), "{}", change.case.name);
    }
}
