//! What `formwork diff` says of each kind of change.

mod cases;
mod files;
mod tried;

use std::fmt::Write;
use std::path::Path;

use formwork_codegen::Schemas;
use formwork_codegen::diff::{Breaks, Diff, Files};
use formwork_codegen::inspect::Interpreter;
use formwork_runtime::Bytes;

const OTHERS: &str = include_str!("reports.txt");

fn checked([old, new]: [&str; 2]) -> [Schemas; 2] {
    [("old.form", old), ("new.form", new)].map(|(path, text)| Schemas::from_text(path, text).unwrap())
}

/// As a case states it.
fn verdict(diff: &Diff<'_>) -> String {
    let breaks = diff.breaks();
    let words = [
        (diff.changes().next().is_none(), "same".into()),
        (diff.changes().next().is_some() && !breaks.anything(), "safe".into()),
        (breaks.wire(), format!("{:?}", breaks.files).to_lowercase()),
        (breaks.code, "code".into()),
        (breaks.dumps, "dumps".into()),
    ];
    words.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect::<Vec<String>>().join(" ")
}

fn reports(list: &'static str) -> String {
    let (mut shown, mut wrong) = (String::new(), Vec::new());
    for case in cases::cases(list) {
        let [old, new] = checked(case.schemas.each_ref().map(String::as_str));
        let diff = Diff::new(&old, &new);
        writeln!(shown, "== {}\n{diff}\n", case.name).unwrap();
        if verdict(&diff) != case.verdict {
            wrong.push(format!("{}: expected `{}`, found `{}`\n{diff}", case.name, case.verdict, verdict(&diff)));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
    shown
}

#[test]
fn everyday_changes() {
    insta::assert_snapshot!(reports(cases::WITH_CODECS));
}

#[test]
fn other_changes() {
    insta::assert_snapshot!(reports(OTHERS));
}

fn dump(schemas: &Schemas, file: &Bytes) -> Option<String> {
    let mut text = Vec::new();
    Interpreter::new(&schemas.formats[0]).dump(file, &Default::default(), &mut text).ok()?;
    String::from_utf8(text).ok()
}

#[test]
fn what_is_safe_for_files_reads_them_in_the_interpreter() {
    let mut tried = 0;
    for case in cases::cases(OTHERS).into_iter().flat_map(|case| [case.reversed(), case]) {
        let [old, new] = checked(case.schemas.each_ref().map(String::as_str));
        let breaks = Diff::new(&old, &new).breaks();
        for file in files::candidates().take_while(|_| !breaks.wire()) {
            let Some(was) = dump(&old, &file).filter(|was| !case.fills_tail(was)) else { continue };
            let is = dump(&new, &file).unwrap_or_else(|| panic!("{}: {file:?} is refused", case.name));
            // A break of code or dumps may be a new name for a value.
            assert!(breaks.anything() || case.keeps_values(&was, &is), "{}: {was} became {is}", case.name);
            tried += 1;
        }
    }
    assert!(tried > 5000, "only {tried} files were read");
}

#[test]
fn no_schema_differs_from_itself() {
    for folder in ["../schemas", "../tests/language/schemas"] {
        let schemas = Schemas::load([Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)]).unwrap();
        assert!(schemas.formats.len() >= 5);
        assert_eq!(Diff::new(&schemas, &schemas).to_string(), "no change to files, Rust code or dumps");
    }
}

/// Formats with these names, in a folder.
fn folder(names: &[&str]) -> Schemas {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        let text = format!("format {name} {{ endian: little, root: Root }} struct Root {{ a: u8 }}");
        std::fs::write(folder.path().join(format!("{name}.form")), text).unwrap();
    }
    Schemas::load([folder.path()]).unwrap()
}

#[test]
fn formats_are_paired_by_name() {
    let breaks = |old, new| Diff::new(&folder(old), &folder(new)).breaks();
    assert_eq!(breaks(&["a"], &["a", "b"]), Breaks::NOTHING);
    assert_eq!(breaks(&["a", "b"], &["b"]), Breaks::NAMES | Files::Refused);
    assert_eq!(breaks(&["a", "b"], &["a", "c"]), Breaks::NAMES);
}

#[test]
fn the_report_for_scripts() {
    let schema = |ty| format!("format f {{ endian: little, root: Root }}\nstruct Root {{\n    size: {ty},\n}}");
    let [old, new] = checked([&schema("u8"), &schema("u16")]);
    insta::assert_snapshot!(format!("{:#}", Diff::new(&old, &new).to_json()));
}

#[test]
fn a_source_line_stays_text() {
    let schema = |ty| format!("format f {{ endian: little, root: Root }} struct Root {{ a: {ty} }} // \x1b[2J");
    let [old, new] = checked([&schema("u8"), &schema("u16")]);
    let report = Diff::new(&old, &new).to_string();
    assert!(report.contains("[2J") && !report.contains('\x1b'), "{report}");
}

/// Found by the random schemas.
#[test]
fn these_changes_break_dumps() {
    let changes = [
        ["items: [u8; bytes 2]", "items: [leb128; bytes 2]"],
        ["let sum: u8 = sum8(0..file_size - 1)", "let sum: u8 = sum8(0..file_size - 2)"],
        ["n: u8, region[n] exact { a: u8, b: u8 }", "n: u8, a: u8, region[n] exact { b: u8 }"],
        [r#"footer find "E" within 9 { let _ = "E", a: u8 }"#, r#"footer find "E" within 1 { let _ = "E", a: u8 }"#],
        ["let a: i8 = 3 or any", "let a: u8 = 3 or any"],
        ["c: bool, a: if c { i8 } else { u32 }", "c: bool, a: if !c { i8 } else { u32 }"],
        ["let a: u8 = 1, let b: u8 = a, if b == 1 { c: u8 }", "let a: u8 = 2, let b: u8 = a, if b == 1 { c: u8 }"],
        ["a: u8, let size: leb128 = file_size", "a: u8"],
        ["a: u8, let b: u8 = a or any", "a: u8, let b: u8 = 0 or any"],
    ];
    for fields in changes {
        let texts =
            fields.map(|fields| format!("format f {{ endian: little, root: Root }} struct Root {{ {fields} }}"));
        let [old, new] = checked(texts.each_ref().map(String::as_str));
        assert!(Diff::new(&old, &new).breaks().dumps, "{fields:?}");
    }
}

#[test]
fn a_checksum_that_may_be_anything_still_needs_its_bytes() {
    let schema =
        |end| format!("format f {{ endian: little, root: R }} struct R {{ let s: u8 = sum8(0..{end}) or any }}");
    let [old, new] = checked([&schema(1), &schema(2)]);
    assert!(Diff::new(&old, &new).breaks().wire());
}

#[test]
fn a_change_to_a_harder_layout_is_never_called_safe() {
    let (line, root) = ("format f { endian: little, root: Root }\n", "struct Root { size: decimal(2), item: Item }\n");
    let item = "struct Item { x: u8 }\nstruct Spare { y: u8 }\n";
    let old = [line, root, item].concat();
    let found = |new: &str| {
        let [old, new] = checked([&old, new]);
        verdict(&Diff::new(&old, &new))
    };
    assert_eq!(found(&[line, item, "// Moved.\n", root].concat()), "same");
    assert_eq!(found(&old.replace("x: u8", "x: u8, z: u8 default 0")).split(' ').next(), Some("unknown"));
}
