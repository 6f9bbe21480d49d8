//! `inspect`, and `--schema` for `validate` and `dump`, as a user meets them.

use std::path::Path;
use std::process::Command;

use formwork_runtime::serde_json::{self, Value, json};
use formwork_tests::repository;

struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// The last column of the table.
    fn fields(&self) -> Vec<String> {
        let column = self.out.find("field").unwrap();
        self.out.lines().skip(1).map(|line| line.chars().skip(column).collect()).collect()
    }
}

fn run_in(folder: &Path, line: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
    let output = command.args(line.split(' ')).current_dir(folder).env_remove("CLICOLOR_FORCE").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn run_with(files: &[(&str, &[u8])], line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    run_in(folder.path(), line)
}

/// Runs a command on `bytes`, in a format whose root is `R` of these declarations.
fn run(command: &str, declarations: &str, bytes: &[u8]) -> Ran {
    let schema = format!("format t {{ endian: little, root: R }}\n{declarations}");
    run_with(&[("t.form", schema.as_bytes()), ("f", bytes)], &format!("{command} f --schema t.form"))
}

#[test]
fn the_manual_shows_what_the_command_prints() {
    let page = std::fs::read_to_string(repository("docs/inspect.md")).unwrap().replace("\r\n", "\n");
    let blocks = |kind| page.split("```").filter_map(move |block| block.strip_prefix(kind));
    let files: [(_, &[u8]); 3] = [
        ("tiny.form", blocks("form\n").next().unwrap().as_bytes()),
        ("dot.tny", b"TINY\x01\0\x01\x03ink\x02\x04*"),
        ("bad.tny", b"TINY\x07\0\x01\x03ink\x02\x04*"),
    ];
    let mut statuses = Vec::new();
    for (line, expected) in blocks("console\n$ formwork ").map(|block| block.split_once('\n').unwrap()) {
        let ran = run_with(&files, line);
        assert_eq!(ran.out + &ran.err, expected);
        statuses.extend(ran.status);
    }
    assert_eq!(statuses, [0, 1]);
}

#[test]
fn each_kind_of_row_is_shown() {
    let mut shown = String::new();
    for name in ["codecs", "enums", "first_fit", "offsets", "regions", "unions"] {
        let line = format!("inspect fixtures/language/{name}.bin --schema tests/language/schemas/{name}.form");
        shown += &format!("{name}\n{}\n", run_in(&repository(""), &line).ok());
    }
    insta::assert_snapshot!(shown);
}

const POINTS: &str = "struct R { ids: [u16; 100], points: [P; rest] }\nstruct P { x: u8, seen: bool }";

fn points() -> Vec<u8> {
    (0..100).flat_map(|id| [id, 0]).chain((0..50).flat_map(|x| [x, 1])).collect()
}

#[test]
fn long_arrays_are_folded_and_can_be_narrowed() {
    let fields = |flags: &str| run(&format!("inspect {flags}"), POINTS, &points()).fields();
    let folded = ["ids: [u16] = 100 items: 0, 1, …", "points: [P] = 50 items", "  [0]: P", "  [1]: P", "  … 48 more"];
    assert_eq!(fields("--items 2 --depth 2"), folded);
    assert_eq!(fields("--depth 1"), ["ids: [u16] = 100 items", "points: [P] = 50 items"]);
    assert_eq!(fields("--path ids[77]"), ["[77]: u16 = 77"]);
    assert_eq!(fields("--path ids --items 1"), ["ids: [u16] = 100 items", "  [0]: u16 = 0", "  … 99 more"]);
    assert_eq!(fields("--path points[40]"), ["[40]: P", "  x: u8 = 40", "  seen: bool = true"]);
    assert_eq!(fields("--all").len(), 2 + 100 + 3 * 50);
}

#[test]
fn a_path_that_leads_nowhere_says_what_there_is() {
    for (path, status, message) in [
        ("pionts", 1, "did you mean `points`?"),
        ("points[3].colour", 1, "the fields there are x, seen"),
        ("ids[100]", 1, "the array has 100 items"),
        ("ids[1].x", 1, "nothing is inside"),
        ("ids[", 2, "expected a path"),
    ] {
        let ran = run(&format!("inspect --path {path}"), POINTS, &points());
        assert_eq!((ran.status, ran.err.contains(message)), (Some(status), true), "{}", ran.err);
    }
}

#[test]
fn a_fault_is_shown_inside_a_folded_array() {
    let mut bytes = points();
    bytes[281] = 7;
    let ran = run("inspect --items 0", POINTS, &bytes);
    let fields =
        ["ids: [u16] = 100 items", "points: [P]", "  … 40 more", "  [40]: P", "    x: u8 = 40", "    seen: bool"];
    assert_eq!((ran.status, ran.fields()), (Some(1), fields.map(String::from).into()));
    assert!(ran.err.contains("t.form:3:19") && ran.err.contains("00000110  24 01"), "{}", ran.err);

    let report = run("inspect --json --path points[40].x", POINTS, &bytes).json();
    let field = json!({
        "path": "points[40].x", "name": "x", "depth": 0, "kind": "stored", "type": "u8", "offset": 280, "size": 1,
        "value": 40, "summary": "40", "bytes": "28",
    });
    assert_eq!((&report["valid"], &report["fields"]), (&json!(false), &json!([field])));
    let error = &report["errors"][0];
    assert_eq!((&error["path"], &error["offset"]), (&json!("points[40].seen"), &json!(281)));
    assert_eq!(error["schema"], json!({ "file": "t.form", "line": 3, "column": 19 }));
}

#[test]
fn a_fault_in_a_block_shows_the_decoded_bytes() {
    let ran = run("inspect", "struct R { b: packed<B>(qmk_rle)[rest] }\nstruct B { a: [u8; 2], c: bool }", b"\x03\x09");
    assert!(ran.err.contains("t.form:3:24") && ran.err.contains("decoded data:\n00000000  09 09 09 "), "{}", ran.err);
}

#[test]
fn of_failed_alternatives_the_furthest_is_shown() {
    let schema = "struct R { u: U }\nunion U first_of { A { a: bool } B { b: u8, c: bool } C { d: bool } }";
    assert_eq!(run("inspect", schema, b"\x05\x05").fields(), ["u: U", "  value: UB", "    b: u8 = 5", "    c: bool"]);
    let fields = ["u: U = B", "  value: UB", "    b: u8 = 5", "    c: bool = true"];
    assert_eq!(run("inspect", schema, b"\x05\x01").fields(), fields);
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    const NASTY: &str = "\x1b[2J\x7f\u{9b}\u{202e}\r";
    let document = json!({ NASTY: NASTY, "name": 1 }).to_string();
    let files = [("t.form", &b"format t json { root: R } struct R { name: str }"[..]), ("f", document.as_bytes())];
    for command in ["inspect", "inspect --json"] {
        let binary = run(command, "struct R { name: str[rest] }", NASTY.as_bytes());
        for Ran { out, err, .. } in [binary, run_with(&files, &format!("{command} f --schema t.form"))] {
            assert!(out.contains("202e"), "{out}");
            assert!(!(out + &err).contains(|c| NASTY.contains(c) && !"[2J".contains(c)));
        }
    }
    let report = run("inspect --json", "struct R { name: str[rest] }", NASTY.as_bytes()).json();
    assert_eq!(report["fields"][0]["value"], NASTY);
}

#[test]
fn a_custom_codec_is_said_not_to_run() {
    let schema = "codec own = \"crate::OWN\";
        struct R { b: packed(own)[2], let crc: u32 = crc32(decoded(b)), check len(b) == 9, last: u8 }";
    let bytes = b"ab\0\0\0\0\x07";
    let inspected = run("inspect", schema, bytes).ok();
    assert!(inspected.contains("61 62") && inspected.contains("own, not decoded") && inspected.contains("u8 = 7"));
    assert_eq!(run("validate", schema, bytes).ok(), "f: ok (t, 1 warning)\n");
    let dumped = run("dump", schema, bytes);
    assert_eq!((dumped.status, &*dumped.out), (Some(1), ""));
    assert!(dumped.err.contains("b at offset 0") && dumped.err.contains("the codec `own`"), "{}", dumped.err);
}

#[test]
fn a_json_format_is_read_from_its_schema() {
    let schema = b"format t json { root: R }\nstruct R { sizes: [u8], name: str }";
    let run = |command: &str, document: &str| {
        run_with(&[("t.form", schema), ("f", document.as_bytes())], &format!("{command} f --schema t.form"))
    };
    let sound = r#"{"sizes": [1, 2], "name": "a"}"#;
    assert_eq!(run("validate", sound).ok(), "f: ok (t)\n");
    assert_eq!(run("dump", sound).json(), json!({ "$format": "t", "sizes": [1, 2], "name": "a" }));
    let field = &run("inspect --json --path sizes[1]", sound).json()["fields"][0];
    assert_eq!([&field["offset"], &field["size"], &field["value"]], [14, 1, 2]);
    let faulty = run("inspect", r#"{"sizes": [1, 2], "name": 3}"#);
    assert!(faulty.status == Some(1) && faulty.err.contains("t.form:2:25"), "{}", faulty.err);
}

#[test]
fn a_folder_of_schemas_is_searched_for_the_format() {
    let schema = |name: &str| format!("format {name} {{ endian: big, root: R }} struct R {{ let magic = {name:?} }}");
    let (one, two) = (schema("one"), schema("two"));
    let files = [("one.form", one.as_bytes()), ("two.form", two.as_bytes()), ("a", b"two"), ("b", b"six")];
    let ran = run_with(&files, "validate a b --schema .");
    assert_eq!((ran.status, &*ran.out), (Some(1), "a: ok (two)\nb: invalid\n"));
    assert!(ran.err.contains("none of the formats one, two"), "{}", ran.err);
}

#[test]
fn hostile_schemas_and_files_end_in_an_error() {
    let arrays = format!("struct R {{ r: {}R{} }}", "[".repeat(40), "; prefix u8]".repeat(40));
    let doubling: String = (0..60).map(|n| format!("struct D{n} {{ a: D{0}, b: D{0} }}\n", n + 1)).collect();
    let doubling = format!("struct R {{ d: D0 default {{}} }}\n{doubling}struct D60 {{ x: u8 }}");
    let ones = vec![1; 500_000];
    for (command, schema, bytes, message) in [
        ("inspect", "struct R { more: bool, if more { r: R } }", &ones[..], "--max-depth"),
        ("dump --max-depth 10000", &arrays, &ones, "--max-depth"),
        ("inspect", "struct R { e: [E; prefix u64] } struct E {}", &[0xFF; 8], "--max-empty-items"),
        ("dump --max-block 1M", &doubling, &[], "--max-block"),
        ("dump", "struct R { b: B default {} } struct B { b: bytes[4000000000] }", &[], "--max-block"),
    ] {
        let ran = run(command, schema, bytes);
        assert!(ran.status == Some(1) && ran.err.contains(message), "{schema}: {:?} {}", ran.status, ran.err);
    }
}

#[test]
fn a_hundred_million_pixels_are_not_read_one_by_one() {
    let schema = "struct R { b: packed<B>(qmk_rle)[rest] }
        struct B { pixels: [P; rest], check pixels[99999999].g == 2 }
        struct P { bits u8 { r: u3, g: u3, b: u2 } }";
    let ran = run("inspect --path b.data.pixels --depth 0", schema, &[100, 0x10].repeat(1_000_000));
    assert!(ran.ok().contains("pixels: [P] = 100000000 items"));
}

#[cfg(feature = "formats")]
#[test]
fn each_built_in_format_needs_no_schema() {
    for (name, field) in [
        ("glaxnimate/v8.rawr", "format"),
        ("pixquare/complete.px", "layers"),
        ("pxnt/inline.pxnt", "width"),
        ("qgf/animation.qgf", "frames"),
        ("voidsprite/v7.voidsn", "version"),
    ] {
        let report =
            run_with(&[("f", &formwork_tests::fixture(name))], &format!("inspect f --json --path {field}")).json();
        assert_eq!(report["format"], name.split('/').next().unwrap());
        assert_eq!((&report["valid"], &report["fields"][0]["name"]), (&json!(true), &json!(field)));
    }
}

#[cfg(feature = "formats")]
#[test]
fn c_source_is_unwrapped_with_a_schema_and_without() {
    let (qgf, schema) =
        (formwork_tests::fixture("qgf/still.qgf"), std::fs::read(repository("schemas/qgf.form")).unwrap());
    let source = formwork_media::qgf::c_source::source("gfx_still", &qgf);
    let files = [("a.qgf", &qgf[..]), ("a.qgf.c", source.as_bytes()), ("q.form", &schema)];
    for command in ["inspect", "dump"] {
        let expected = run_with(&files, &format!("{command} a.qgf")).ok();
        assert_eq!(run_with(&files, &format!("{command} a.qgf.c")).ok(), expected);
        assert_eq!(run_with(&files, &format!("{command} a.qgf.c --schema q.form")).ok(), expected);
    }
}

/// `tests/editor/run` tests what the page does.
#[test]
fn a_page_is_written_even_for_a_faulty_file_and_never_over_it() {
    let schema = b"format t { endian: big, root: R } struct R { text: str[9], more: u8 }";
    let files: &[(&str, &[u8])] = &[("t.form", schema), ("t.bin", b"</script>")];
    let ran = run_with(files, "inspect t.bin --schema t.form --html -o -");
    assert!(ran.status == Some(1) && ran.err.contains("more at offset 9"), "{}", ran.err);
    assert!(ran.out.starts_with("<!doctype html>") && ran.out.contains(r"\u003c/script>"));
    assert_eq!(ran.out.matches("</script>").count(), ran.out.matches("<script").count());
    for flags in ["--html -o ./t.bin", "--html", "-o page.html", "--html --json -o page.html"] {
        assert_eq!(run_with(files, &format!("inspect t.bin --schema t.form {flags}")).status, Some(2), "{flags}");
    }
}
