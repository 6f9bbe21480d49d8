//! Schemas, dumps and C sources give the same result however an editor saved them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const COMMON: &str = "/// Čtyři bajty.\nstruct Point {\n    x: u16, // → right\n    y: u16,\n}\n";
const BINARY: &str = r#"import "common.form";

/// A café's menu.
///
///     An indented line.
format menu { endian: little, root: Menu }

struct Menu {
    let magic = "MÉ",
    /* 位置 */
    at_most: Point,
    /// - one
    ///   and more
    note: str[prefix u8] default "déjà",
    check at_most.x > 0
        && at_most.y > 0,
}
// The end.
"#;
const JSON: &str =
    "/// Größe.\nformat card json {\n    root: Card,\n}\nstruct Card {\n    name: str default \"é\",\n}\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Each way of saving `text`, with its name.
fn ways(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, crlf) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("byte-order mark", marked.clone().into()),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace("    ", "\t").into()),
        ("spaces at line ends", text.replace('\n', " \t\n").into()),
        ("no final newline", text.trim_end().into()),
        ("UTF-16 as Notepad saves it", utf16(&format!("\u{FEFF}{crlf}"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
    ]
}

/// Encodings that are refused, each with what the message must say.
fn refused(text: &str) -> [(Vec<u8>, &'static str); 2] {
    [
        (text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect(), "Windows-1252; save it as UTF-8"),
        (format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "UTF-32"),
    ]
}

/// Runs a command in a new folder that holds `inputs`, and gives what it wrote under `out`.
fn run(command: &str, inputs: &[(&str, &[u8])]) -> (Output, BTreeMap<PathBuf, Vec<u8>>) {
    let folder = tempfile::tempdir().unwrap();
    inputs.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut formwork = Command::new(env!("CARGO_BIN_EXE_formwork"));
    let output = formwork.args(command.split(' ')).current_dir(&folder).output().unwrap();
    let (mut files, mut open) = (BTreeMap::new(), vec![folder.path().join("out")]);
    while let Some(path) = open.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.extend(fs::read(&path).map(|bytes| (path.strip_prefix(&folder).unwrap().into(), bytes))),
        }
    }
    (output, files)
}

fn written(command: &str, inputs: &[(&str, &[u8])]) -> BTreeMap<PathBuf, Vec<u8>> {
    let (output, files) = run(command, inputs);
    assert!(output.status.success() && !files.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    files
}

fn assert_refused(command: &str, inputs: &[(&str, &[u8])], words: &[&str]) {
    let (output, files) = run(command, inputs);
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), files.len()), (Some(1), 0), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn schemas_generate_the_same_files() {
    let generate = |[common, binary, json]: [&[u8]; 3]| {
        written("generate . -o out", &[("common.form", common), ("menu.form", binary), ("card.form", json)])
    };
    let expected = generate([COMMON, BINARY, JSON].map(str::as_bytes));
    assert!(String::from_utf8_lossy(&expected[Path::new("out/src/menu.rs")]).contains("/// Čtyři bajty."));
    for (((way, common), (_, binary)), (_, json)) in ways(COMMON).iter().zip(ways(BINARY)).zip(ways(JSON)) {
        let files = generate([common, &binary, &json]);
        assert!(files.keys().eq(expected.keys()), "{way}");
        files.iter().for_each(|(path, bytes)| assert!(*bytes == expected[path], "{way} changes {}", path.display()));
    }
}

#[test]
fn a_mistake_is_on_the_same_line() {
    for (_, bytes) in ways(&JSON.replace("str", "stt").replace("sttuct", "struct")) {
        assert_refused("check card.form", &[("card.form", &bytes)], &["card.form:6:", "`stt`"]);
    }
}

#[test]
fn a_schema_in_another_encoding_is_refused_by_name() {
    for (bytes, cause) in refused(JSON) {
        assert_refused("generate card.form -o out", &[("card.form", &bytes)], &["card.form", cause]);
    }
}

#[cfg(feature = "formats")]
mod built_in {
    use formwork_tests::fixture;

    use super::*;

    fn text(command: &str, name: &str, bytes: &[u8]) -> String {
        String::from_utf8(written(command, &[(name, bytes)]).pop_first().unwrap().1).unwrap()
    }

    #[test]
    fn dumps_build_the_same_file() {
        for name in ["pixquare/old.px", "qgf/still.qgf", "glaxnimate/v8.rawr"] {
            let dump = text("dump file -o out", "file", &fixture(name));
            let expected = written("build dump.json -o out", &[("dump.json", dump.as_bytes())]);
            assert!(expected[Path::new("out")] == fixture(name), "{name}");
            for (way, bytes) in ways(&dump) {
                assert!(written("build dump.json -o out", &[("dump.json", &bytes)]) == expected, "{name}: {way}");
            }
        }
    }

    #[test]
    fn a_dump_in_another_encoding_is_refused_by_name() {
        let dump = text("dump file -o out", "file", &fixture("qgf/still.qgf")).replacen('{', "{\"é\": 1,", 1);
        for (bytes, cause) in refused(&dump) {
            assert_refused("build dump.json -o out", &[("dump.json", &bytes)], &["dump.json", cause]);
        }
    }

    #[test]
    fn c_sources_hold_the_same_image() {
        let image = fixture("qgf/animation.qgf");
        let expected = text("dump file -o out", "file", &image);
        let source = format!("// © Zoë\n{}", formwork_media::qgf::c_source::source("gfx_a", &image));
        let [(code_page, _), (utf32, cause)] = refused(&source);
        // Only a comment can be outside ASCII, so a code page leaves nothing to guess.
        for (way, bytes) in ways(&source).into_iter().chain([("Windows-1252", code_page)]) {
            assert_eq!(text("dump a.qgf.c -o out", "a.qgf.c", &bytes), expected, "{way}");
        }
        assert_refused("dump a.qgf.c -o out", &[("a.qgf.c", &utf32)], &["a.qgf.c", cause]);
    }
}
