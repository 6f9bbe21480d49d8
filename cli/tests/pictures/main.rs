//! `info`, `extract`, `convert`, `optimize` and `.qgf.c` files, as a user meets them.
#![cfg(feature = "formats")]

mod awkward;
mod pxnt;
mod usable;

use std::fs;
use std::process::{Command, Stdio};

use formwork_formats::pxnt::{Page, Plane};
use formwork_formats::voidsprite::{Property, Session};
use formwork_media::qgf::c_source;
use formwork_media::{Document, Picture};
use formwork_runtime::serde_json::{self, Value, json};
use formwork_tests::fixture;

/// A folder to run commands in.
struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with these fixtures, each under the last part of its name.
    fn with(fixtures: &[&str]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fixtures.iter().for_each(|name| folder.write(name.rsplit('/').next().unwrap(), fixture(name)));
        folder
    }

    /// A folder with every awkward fixture.
    fn awkward() -> Self {
        let folder = Self::with(&[]);
        formwork_tests::fixtures("awkward").iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn names(&self, inner: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(inner)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn frame(&self, name: &str, index: usize) -> Picture {
        Document::open(self.0.path().join(name)).unwrap().animation().unwrap().frame(index).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    /// Standard output and standard error of a command that must end with `status`.
    fn run(&self, status: i32, line: &str) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(status), "{line}: {err}");
        (out, err)
    }

    /// Runs a command that must end with `status` and say `text` on standard error.
    #[track_caller]
    fn says(&self, status: i32, line: &str, text: &str) {
        let (_, err) = self.run(status, line);
        assert!(err.contains(text), "{line}: {err}");
    }

    fn info(&self, name: &str) -> Value {
        serde_json::from_str(&self.run(0, &format!("info --json {name}")).0).unwrap()
    }
}

#[test]
fn info_shows_the_layer_tree_as_the_app_does() {
    let folder = Folder::with(&["pictures/harbour.px"]);
    let (table, _) = folder.run(0, "info harbour.px");
    let expected = "\
Frames       12 of 120 ms, 1440 ms in all
Layers       Beam (75%, screen)
             Lighthouse (group)
               Tower
                 Shade (clipping mask, multiply)
               Rock
             Boat
             Sea
             Stars
             Sky
Tags         sweep (frames 0 to 5, pingpong, 3 plays)
";
    assert!(table.contains(expected), "{table}");
    assert_eq!(folder.info("harbour.px")["layers"][4]["children"][1]["clipping_masks"][0]["blend_mode"], "multiply");
}

#[test]
fn info_has_the_same_four_keys_for_every_format() {
    let cases = [
        ("pixquare/old.px", json!(["pixquare", 2, 2, 2])),
        ("voidsprite/v5.voidsn", json!(["voidsprite", 5, 2, 2])),
        ("qgf/animation.qgf", json!(["qgf", 1, 4, 2])),
        ("pxnt/indexed.pxnt", json!(["pxnt", 1, 2, 2])),
    ];
    let folder = Folder::with(&["glaxnimate/v8.rawr"]);
    for (name, expected) in cases {
        folder.write("file", fixture(name));
        let info = folder.info("file");
        assert_eq!(json!([info["format"], info["version"], info["width"], info["height"]]), expected);
    }
    let info = folder.info("v8.rawr");
    assert!(info["format"] == "glaxnimate" && info["version"] == 8 && info["width"].is_u64(), "{info}");
}

#[test]
fn info_skips_the_checksums_of_a_large_page_and_says_so() {
    let folder = Folder::with(&["pxnt/invalid/1002.pxnt"]);
    assert!(folder.run(1, "info 1002.pxnt").1.contains("1002"));
    let mut bytes = Page::new(2048, 1400, Plane::new(vec![0; 2048 * 1400 * 4]), Plane::new(vec![0; 2048 * 1400 * 2]))
        .to_bytes()
        .unwrap();
    bytes[1000] = 1;
    folder.write("large.pxnt", bytes);
    assert_eq!(folder.info("large.pxnt")["checksums"], "skipped");
}

#[test]
fn text_from_a_file_reaches_neither_the_terminal_nor_a_path() {
    let name = "../\x1b[2J\u{9b}\u{202e}up";
    let mut session = Session::from_bytes(fixture("voidsprite/v7.voidsn")).unwrap();
    session.frames.as_mut().unwrap()[1].layers[0].entries[0].content = Property::Name(name.into());
    let folder = Folder::with(&[]);
    folder.write("a.voidsn", session.to_bytes().unwrap());
    for line in ["info a.voidsn", "info --json a.voidsn"] {
        assert!(!folder.run(0, line).0.contains(['\x1b', '\u{9b}', '\u{202e}']), "{line}");
    }
    assert_eq!(folder.info("a.voidsn")["frames"][1]["layers"][0]["name"], name);
    assert_eq!(folder.run(0, "extract a.voidsn -o out/deep").0, "saved 5 files in out/deep\n");
    let expected = [
        "frame-0-layer-0-Himmel-variant-0-Variant.png",
        "frame-0-layer-0-Himmel-variant-1-Variant.png",
        "frame-0.png",
        "frame-1-layer-0-2J-up.png",
        "frame-1.png",
    ];
    assert_eq!(folder.names("out/deep"), expected);
}

#[test]
fn convert_goes_by_the_extension_and_warns_once_for_each_loss() {
    let folder = Folder::with(&["pictures/harbour.px", "voidsprite/v7.voidsn"]);
    let (out, err) = folder.run(0, "convert harbour.px -o a.GIF --scale 2");
    let expected = "warning: harbour.px: loses layers: 8 layers are flattened into one picture\n\
        warning: harbour.px: loses tags: GIF has no place for 1 tag\n";
    assert_eq!((out.as_str(), err.as_str()), ("", expected));
    assert_eq!(folder.frame("a.GIF", 7), folder.frame("harbour.px", 7).scaled(2, 2, &Default::default()).unwrap());

    folder.run(0, "convert harbour.px -o a.png --frame 3");
    assert_eq!(
        (folder.info("a.png")["frame_count"].clone(), folder.frame("a.png", 0)),
        (json!(1), folder.frame("harbour.px", 3))
    );
    folder.run(0, "convert v7.voidsn -o a.voidsnv4");
    assert_eq!(folder.read("a.voidsnv4")[0], 4);
    let (_, err) = folder.run(0, "convert a.png -o a.qgf --pixel-format PAL256");
    assert!(err.contains("pal256; it needs the build option QUANTUM_PAINTER_SUPPORTS_256_PALETTE"), "{err}");
}

#[test]
fn wrong_usage_is_status_2_and_writes_nothing() {
    let folder = Folder::with(&["qgf/still.qgf"]);
    let cases = [
        ("convert still.qgf -o a.tga", "cannot tell what to write"),
        ("convert still.qgf -o -", "--to"),
        ("convert still.qgf -o a.png --pixel-format pal4", "--pixel-format is for writing QGF"),
        ("convert still.qgf -o a.png --to-version 2", "--to-version is for"),
        ("convert still.qgf -o a.voidsn --to-version 8", "versions 1 to 7"),
        ("convert still.qgf -o a.voidsnv3 --to-version 5", "disagrees"),
        ("convert still.qgf -o a.gif --sheet", "two files"),
        ("optimize still.qgf -o a.png", "formwork convert"),
        ("extract still.qgf -o -", "needs a folder"),
    ];
    for (line, expected) in cases {
        assert!(folder.run(2, line).1.contains(expected), "{line}");
    }
    assert_eq!(folder.names("."), ["still.qgf"]);
}

#[test]
fn an_input_is_never_damaged() {
    let folder = Folder::with(&["qgf/animation.qgf"]);
    assert!(folder.run(1, "convert animation.qgf -o animation.qgf --frame 4").1.contains("there is no frame 4"));
    assert_eq!((folder.read("animation.qgf"), folder.names(".").len()), (fixture("qgf/animation.qgf"), 1));

    folder.run(0, "convert animation.qgf -o frame-0.png");
    let input = folder.read("frame-0.png");
    folder.run(0, "extract frame-0.png -o .");
    folder.run(0, "convert frame-0.png -o frame-0.json");
    assert_eq!(folder.read("frame-0.png"), input);
    assert_eq!(
        serde_json::from_slice::<Value>(&folder.read("frame-0.json")).unwrap()["meta"]["image"],
        "frame-0.sheet.png"
    );
    assert_eq!(folder.frame("frame-0.sheet.png", 0).width(), 8);

    let before = folder.frame("animation.qgf", 3);
    assert_eq!(
        folder.run(0, "optimize animation.qgf -o animation.qgf").0,
        "animation.qgf: 135 -> 134 bytes (0.7% smaller)\n"
    );
    assert_eq!(folder.frame("animation.qgf", 3), before);
}

#[test]
fn every_command_takes_a_qgf_as_c_source() {
    let folder = Folder::with(&["qgf/animation.qgf"]);
    folder.run(0, "dump animation.qgf -o dump.json");
    folder.run(0, "build dump.json -o my-logo.qgf.c");
    let header = String::from_utf8(folder.read("my-logo.qgf.h")).unwrap();
    assert!(
        header.ends_with("extern const uint32_t gfx_my_logo_length;\nextern const uint8_t  gfx_my_logo[135];\n"),
        "{header}"
    );
    folder.write("by-content", folder.read("my-logo.qgf.c"));
    assert_eq!(folder.run(0, "validate by-content").0, "by-content: ok (qgf)\n");
    assert_eq!(folder.run(0, "dump by-content").0.as_bytes(), folder.read("dump.json"));
    assert_eq!(folder.info("by-content")["symbol"], "gfx_my_logo");
    folder.run(0, "convert by-content -o raw.qgf");
    assert_eq!(folder.read("raw.qgf"), fixture("qgf/animation.qgf"));
    assert!(folder.run(1, "info my-logo.qgf.h").1.contains("the .qgf.c file beside it"));

    folder.run(0, "build dump.json -o named.qgf.c --symbol own_name");
    folder.run(0, "optimize named.qgf.c -o named.qgf.c");
    let info = folder.info("named.qgf.c");
    assert_eq!((&info["symbol"], &info["file_size"]), (&json!("own_name"), &json!(134)));
}

#[test]
fn a_c_file_may_hold_several_images() {
    let folder = Folder::with(&[]);
    let both =
        c_source::source("icon", &fixture("qgf/still.qgf")) + &c_source::source("anim", &fixture("qgf/animation.qgf"));
    folder.write("all.c", &both);
    assert_eq!(folder.run(0, "validate all.c").0, "all.c: ok (qgf, 2 images)\n");
    assert_eq!(folder.info("all.c")["other_images"][0]["symbol"], "anim");
    folder.run(0, "extract all.c -o out");
    assert_eq!(folder.names("out")[..2], ["0-icon-frame-0.png", "1-anim-frame-0.png"]);
    assert!(folder.run(2, "convert all.c -o a.gif").1.contains("--symbol: icon, anim"));
    assert!(folder.run(1, "dump all.c --symbol amim").1.contains("did you mean anim?"));
    folder.write("new.qgf", fixture("qgf/still.qgf"));
    assert!(folder.run(2, "convert new.qgf -o all.c").1.contains("icon, anim would be lost"));
    assert_eq!(folder.read("all.c"), both.as_bytes());

    folder.run(0, "optimize all.c --symbol anim -o smaller.qgf");
    folder.run(0, "optimize all.c --symbol anim -o all.c");
    let after =
        c_source::source("icon", &fixture("qgf/still.qgf")) + &c_source::source("anim", &folder.read("smaller.qgf"));
    assert!(after != both && folder.read("all.c") == after.as_bytes());
    assert!(!folder.names("").contains(&"all.h".into()));
}

#[test]
fn only_the_array_and_its_length_change_in_c_files_that_exist() {
    let folder = Folder::with(&["qgf/animation.qgf", "qgf/still.qgf"]);
    let pair = |qgf: &str| {
        let qgf = folder.read(qgf);
        [
            format!("// SPDX-License-Identifier: MIT\n{}void draw(void) {{}}\n", c_source::source("own", &qgf)),
            format!("// SPDX-License-Identifier: MIT\n{}void draw(void);\n", c_source::header("own", &qgf)),
        ]
    };
    let names = ["logo.qgf.c", "logo.qgf.h"];
    names.iter().zip(pair("animation.qgf")).for_each(|(name, text)| folder.write(name, text));
    folder.run(0, "optimize animation.qgf -o smaller.qgf");
    folder.run(0, "dump animation.qgf -o dump.json");
    for (line, expected) in [
        ("optimize logo.qgf.c", "smaller.qgf"),
        ("convert still.qgf", "still.qgf"),
        ("build dump.json", "animation.qgf"),
    ] {
        folder.run(0, &format!("{line} -o logo.qgf.c"));
        assert_eq!(names.map(|name| String::from_utf8(folder.read(name)).unwrap()), pair(expected), "{line}");
    }

    folder.run(0, "build dump.json -o ours.qgf.c");
    folder.run(0, "build dump.json -o ours.qgf.c --symbol renamed");
    assert_eq!(folder.read("ours.qgf.h"), c_source::header("renamed", &fixture("qgf/animation.qgf")).as_bytes());
}

#[test]
fn c_that_is_not_ours_is_not_overwritten() {
    let other_image = c_source::source("icon", &fixture("qgf/animation.qgf")) + "void draw(void) {}";
    for (name, text, why) in [
        ("display.h", "void draw(void);", "display.h: it does not declare gfx_display"),
        ("display.c", "void draw(void) {}", "display.c: this C file has no array"),
        ("display.c", "const uint8_t gfx_display[] = { 1, 2 };", "display.c: no image is named gfx_display"),
        ("display.c", &other_image, "icon would be lost"),
    ] {
        let folder = Folder::with(&["qgf/still.qgf"]);
        folder.write(name, text);
        let message = folder.run(2, "convert still.qgf -o display.c").1;
        assert!(message.contains(why), "{message}");
        assert_eq!((folder.read(name), folder.names("")), (text.into(), vec![name.into(), "still.qgf".into()]));
    }
}

#[cfg(unix)]
#[test]
fn a_name_for_standard_output_adds_to_a_log() {
    use std::io::Write;

    let folder = Folder::with(&["qgf/animation.qgf"]);
    folder.run(0, "optimize animation.qgf -o smaller.qgf");
    std::os::unix::fs::symlink("/dev/stdout", folder.0.path().join("link")).unwrap();
    for (line, expected) in [
        ("optimize animation.qgf -o /dev/stdout", "smaller.qgf"),
        ("convert animation.qgf --to qgf -o link", "animation.qgf"),
    ] {
        let mut log = fs::File::create(folder.0.path().join("log")).unwrap();
        log.write_all(b"before").unwrap();
        assert!(folder.command(line).stdout(log.try_clone().unwrap()).output().unwrap().status.success());
        log.write_all(b"after").unwrap();
        assert_eq!(folder.read("log"), [b"before", &*folder.read(expected), b"after"].concat(), "{line}");
    }
}

#[test]
fn glaxnimate_is_upgraded_and_taken_apart_but_not_drawn() {
    let folder = Folder::with(&["glaxnimate/v8.rawr"]);
    folder.run(0, "convert v8.rawr -o new.rawr --to-version 9");
    assert_eq!(folder.read("new.rawr"), fixture("glaxnimate/v8-as-9.rawr"));
    assert!(folder.run(1, "convert v8.rawr -o a.png").1.contains("out of scope"));
    assert!(folder.run(0, "extract v8.rawr -o out").1.contains("not drawn"));
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let folder = Folder::with(&["pictures/harbour.px"]);
    for line in ["completions bash", "info harbour.px", "convert harbour.px -o - --to gif", "optimize harbour.px -o -"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder.command(line).stdout(writer).stderr(Stdio::null()).status().unwrap();
        assert!(status.success(), "{line}");
    }
    assert!(folder.run(0, "completions fish").0.contains("pixel-format"));
}
