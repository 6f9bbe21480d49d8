//! `get`, `set` and `build --schema`.

use std::fs;

use formwork_runtime::serde_json::{self, Value};
use formwork_tests::{corpus, fixture, fixtures, repository};
use tempfile::TempDir;

use crate::{Run, formwork};

const NOTES: &str = "format notes { endian: little, root: Notes }
    flags Style: u8 { Bold = 1, Wide = 2 }
    struct Notes {
        let size: u16 = file_size,
        title: str[prefix u8],
        style: Style,
        pad[2],
        if style.Wide { scale: f32 }
        let kind: u8,
        mark: Mark(kind),
        pages: [packed(zlib)[prefix u8]; prefix u8],
    }
    union Mark(kind: u8) { 0 => Plain, 1 => Dot { x: u8, y: u8 } }";

const NOTES_DUMP: &str = r#"{"$format": "notes", "title": "a", "style": [],
    "mark": {"kind": "Dot", "value": {"x": 1, "y": 2}}, "pages": [{"data": "b25l"}, {"data": "dHdv"}]}"#;

/// A folder with `notes.form`, a file `n` in that format, and a copy of some fixtures.
struct Desk(TempDir);

impl Desk {
    fn with(names: &[&str]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        names.iter().for_each(|name| desk.write(name.rsplit('/').next().unwrap(), fixture(name)));
        desk.write("notes.form", NOTES);
        assert_eq!(formwork(desk.0.path(), "build - -o n --schema notes.form", NOTES_DUMP.as_bytes()).stderr, "");
        desk
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        let is_notes = arguments.split(' ').nth(1) == Some("n");
        formwork(self.0.path(), &format!("{arguments}{}", if is_notes { " --schema notes.form" } else { "" }), b"")
    }

    /// What a command that succeeds prints.
    fn ok(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.status, 0, "{arguments}: {}", run.stderr);
        String::from_utf8_lossy(&run.stdout).into()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(arguments)).unwrap()
    }

    fn refuses(&self, arguments: &str, message: &str) {
        let run = self.run(arguments);
        assert!(
            run.status == 1 && run.stdout.is_empty() && run.stderr.contains(message),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn every_file_comes_back_through_dump_and_build_with_a_schema() {
    for format in ["glaxnimate", "pixquare", "pxnt", "qgf", "voidsprite"] {
        let samples = corpus(format).into_iter().map(|sample| (sample.name, sample.bytes));
        let mut exact = 0;
        for (name, bytes) in fixtures(format).into_iter().chain(samples).filter(|(name, _)| !name.ends_with(".c")) {
            let run = |command: &str, stdin: &[u8]| formwork(&repository("schemas"), command, stdin);
            let dump = run(&format!("dump - --schema {format}.form"), &bytes);
            if dump.status != 0 {
                assert_eq!(run(&format!("validate - --format {format}"), &bytes).status, 1, "{name}: {}", dump.stderr);
                continue;
            }
            let built = run(&format!("build - -o - --schema {format}.form"), &dump.stdout);
            exact += usize::from(built.stdout == bytes);
            if built.stdout != bytes {
                // JSON that is not in the application's layout comes back in it.
                let value = |bytes: &[u8]| serde_json::from_slice::<Value>(bytes).expect(&name);
                assert!(value(&built.stdout) == value(&bytes), "{name}: {}", built.stderr);
                assert!(built.stdout == run("build - -o -", &dump.stdout).stdout, "{name}");
                println!("{name} is laid out again");
            }
        }
        println!("{format}: {exact} files are exact");
        assert!(exact >= 2);
    }
}

#[test]
fn a_set_gives_what_an_edited_dump_builds() {
    for (file, path, pointer, value) in [
        ("pixquare/complete.px", "layers[0].name", "/layers/0/name", "a=longer_name"),
        ("voidsprite/v7.voidsn", "extended_data[1].value", "/extended_data/1/value", "12345"),
        ("qgf/animation.qgf", "frames[0].value.compression", "/frames/0/value/compression", "Rle"),
        ("pxnt/indexed.pxnt", "text.title", "/text/title", "[draft]"),
        ("glaxnimate/v8.rawr", "assets.name", "/assets/name", "true"),
    ] {
        let (desk, name) = (Desk::with(&[file]), file.split_once('/').unwrap().1);
        let mut dump = desk.json(&format!("dump {name}"));
        assert_eq!(desk.json(&format!("get {name} {path}")), *dump.pointer(pointer).unwrap());
        *dump.pointer_mut(pointer).unwrap() = value.into();
        desk.write("dump.json", dump.to_string());
        desk.ok("build dump.json -o built");

        assert_eq!(desk.ok(&format!("set {name} {path}={value} -o copy")), "");
        assert!(desk.read(name) == fixture(file) && desk.read("copy") != fixture(file));
        assert_eq!(desk.json("dump copy"), desk.json("dump built"), "{name}");
        assert_eq!(desk.ok(&format!("get copy {path} --raw")), value);
        assert!(formwork(desk.0.path(), &format!("set - {path}={value}"), &fixture(file)).stdout == desk.read("copy"));
        desk.ok(&format!("set {name} {path}={value}"));
        assert!(desk.read(name) == desk.read("copy"));
    }
}

#[test]
fn values_are_json_words_or_files() {
    let desk = Desk::with(&[]);
    desk.write("page", b"\xFF\x00");
    desk.write("title", "\"as it is\"\n");
    desk.ok("set n style=Bold|Wide scale=.5 mark.value.x=0x10 pages[0]=@page pages[2]=three title=@title");
    assert_eq!(desk.json("get n style"), serde_json::json!(["Bold", "Wide"]));
    assert_eq!([desk.ok("get n scale"), desk.ok("get n mark.value.x --raw")], ["0.5\n", "16"]);
    assert_eq!(desk.run("get n pages[0] --raw").stdout, b"\xFF\x00");
    assert_eq!([desk.ok("get n pages[2].data"), desk.ok("get n title --raw")], ["\"dGhyZWU=\"\n", "\"as it is\"\n"]);

    desk.ok("set n style=[] scale=null mark.kind=Dot title=\"@home\"");
    assert_eq!([desk.ok("get n mark.value.x"), desk.ok("get n title --raw")], ["16\n", "@home"]);
    desk.refuses("get n scale", "there is no `scale`; it is there only when `style.Wide`");
    desk.ok("set n mark=Plain");
    assert_eq!(desk.ok("get n mark.kind --raw"), "Plain");
}

#[test]
fn text_that_is_not_utf8_keeps_its_bytes() {
    let desk = Desk::with(&["voidsprite/v7.voidsn"]);
    for latin in [b"caf\xE9", b"caf\xE8"] {
        desk.write("latin", latin);
        desk.ok("set v7.voidsn extended_data[1].value=@latin");
        assert_eq!(desk.run("get v7.voidsn extended_data[1].value --raw").stdout, latin);
    }
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let desk = Desk::with(&[]);
    let before = desk.read("n");
    for (change, message) in [
        ("titel=b", "there is no `titel`; did you mean `title`?"),
        ("mark.value.z=1", "the fields there are x, y"),
        ("mark.x=1", "did you mean `mark.value.x`?"),
        ("pages[3]=x", "the array has 2 items"),
        ("mark.value.x=256", "mark.value.x: invalid value"),
        ("mark=7", "set its `value`"),
        ("pages[0].data=\"?\"", "pages[0].data"),
        ("size=1", "size: this is worked out"),
        ("padding=1", "belong to no field"),
        ("style=Wide", "scale: this is missing"),
        ("title=@nowhere", "cannot read nowhere"),
        (&format!("title={}", "x".repeat(256)), "title"),
        ("pages[0]=four --max-block 3", "--max-block"),
    ] {
        desk.refuses(&format!("set n title=fine {change}"), message);
        assert!(desk.read("n") == before, "{change}");
    }
    desk.refuses("get n mark --raw", "leave out --raw");
}

#[test]
fn an_untouched_block_is_neither_decoded_nor_compressed() {
    let desk = Desk::with(&[]);
    let mut bytes = desk.read("n");
    // The checksum of the last page.
    *bytes.last_mut().unwrap() ^= 1;
    desk.write("n", &bytes);
    desk.refuses("get n pages[1]", "pages[1]");
    desk.ok("set n title=longer pages[0]=first");
    assert_eq!(desk.ok("get n pages[0] --raw"), "first");
    assert!(desk.read("n").ends_with(&bytes[bytes.len() - 12..]));
    // A damaged block can be replaced.
    desk.ok("set n pages[1]=second");
    desk.ok("validate n");
}

#[test]
fn get_takes_every_path_that_inspect_lists() {
    let desk = Desk::with(&["qgf/still.qgf"]);
    for file in ["n", "still.qgf"] {
        for row in desk.json(&format!("inspect {file} --json"))["fields"].as_array().unwrap() {
            let value = desk.json(&format!("get {file} {}", row["path"].as_str().unwrap()));
            // A layout gives one name to several `let` fields, and a union's row shows only its kind.
            if file == "n" && !row["value"].is_null() {
                assert_eq!(*value.get("kind").unwrap_or(&value), row["value"], "{row}");
            }
        }
    }
    assert_eq!(desk.ok("get n size --raw"), desk.read("n").len().to_string());
    assert_eq!([desk.ok("get n padding"), desk.ok("get n padding --raw")], ["\"AAA=\"\n", "\0\0"]);
}

#[test]
fn a_shared_entry_is_parted_only_by_a_change() {
    let desk = Desk::with(&["qgf/animation.qgf"]);
    desk.ok("set animation.qgf frames[1].value.delay=100");
    assert!(desk.read("animation.qgf") == fixture("qgf/animation.qgf"));
    desk.ok("set animation.qgf frames[1].value.delay=9");
    assert_eq!(desk.json("get animation.qgf frames[3]")["value"]["delay"], 100);
    desk.write("entry", desk.ok("get animation.qgf frames[1]"));
    desk.ok("set animation.qgf frames[4]=@entry");
    assert_eq!(desk.ok("get animation.qgf frames[4].value.delay"), "9\n");
}

#[test]
fn a_json_edit_changes_only_its_own_text() {
    let desk = Desk::with(&[]);
    let schema = "format doc json { root: Doc }
        struct Doc { name: str, size: u8, icon?: bytes, note?: str, extra: map<any> }";
    let text = "{ \"size\": 1.0,\r\n\t\"name\" : \"\\u00e9\", \"note\": \"n\", \"extra\": {\"a=b.c\": 1E2} }";
    desk.write("doc.form", schema);
    desk.write("icon", b"\xFF\x00");
    for (change, old, new) in [
        ("size=2", "1.0", "2"),
        ("name=12", "\\u00e9", "12"),
        ("extra[\"a=b.c\"]=x=y", "1E2", "\"x=y\""),
        ("extra.\"a=b.c\"=null", "1E2", "null"),
    ] {
        desk.write("doc", text);
        desk.ok(&format!("set doc {change} --schema doc.form"));
        assert_eq!(String::from_utf8(desk.read("doc")).unwrap(), text.replace(old, new));
    }
    desk.ok("set doc note=null icon=@icon --schema doc.form");
    assert_eq!(desk.ok("get doc icon --schema doc.form"), "\"/wA=\"\n");
    assert_eq!(desk.run("get doc icon --raw --schema doc.form").stdout, b"\xFF\x00");
    desk.refuses("get doc note --schema doc.form", "there is no `note`");
    desk.refuses("set doc notes=1 --schema doc.form", "did you mean `note`?");
    desk.refuses("set doc size=256 --schema doc.form", "size: ");
}

#[test]
fn c_source_is_changed_in_its_array() {
    let desk = Desk::with(&["qgf/animation.qgf"]);
    desk.ok("convert animation.qgf -o logo.qgf.c");
    desk.write("logo.qgf.c", [&desk.read("logo.qgf.c")[..], b"// mine\n"].concat());
    desk.ok("set logo.qgf.c frames[1].value.delay=9");
    assert!(desk.read("logo.qgf.c").ends_with(b"// mine\n"));
    assert_eq!(desk.ok("get logo.qgf.c frames[1].value.delay"), "9\n");
    desk.ok("set logo.qgf.c version=1 -o plain.qgf");
    assert!(
        String::from_utf8(desk.read("logo.qgf.c")).unwrap().contains(&format!("[{}]", desk.read("plain.qgf").len()))
    );
}
