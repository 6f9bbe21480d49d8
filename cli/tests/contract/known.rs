//! The formats that need no `--schema`.

use std::fs;

use formwork_codegen::Schemas;
use formwork_codegen::diff::Diff;
use formwork_tests::repository;

use crate::formwork;

const EMPTY_ZIP: &[u8] = b"PK\x05\x06\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

#[test]
fn every_schema_is_listed_and_can_be_saved_alone() {
    let folder = tempfile::tempdir().unwrap();
    let list = formwork(folder.path(), "formats", b"");
    let listed: Vec<_> = list.text().lines().filter_map(|line| line.split(' ').next()).collect();
    let mut count = 0;
    for original in ["schemas", "gallery"].map(|name| Schemas::load([repository(name)]).unwrap()) {
        for header in original.formats.iter().map(|schema| schema.header()) {
            assert!(listed.contains(&&*header.name), "{}", header.name);
            let printed = formwork(folder.path(), &format!("formats {}", header.name), b"");
            let alone = Schemas::from_text(folder.path().join("mine.form"), printed.stdout).unwrap();
            let original = Schemas::load([original.sources.path(header.span.file)]).unwrap();
            assert_eq!(Diff::new(&original, &alone).changes().count(), 0, "{}", header.name);
            count += 1;
        }
    }
    assert_eq!(listed.len(), count);
}

#[test]
fn the_gallery_is_known_by_content_by_extension_and_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str, stdin: &[u8]| formwork(folder.path(), arguments, stdin);
    fs::write(folder.path().join("archive.px"), EMPTY_ZIP).unwrap();
    fs::write(folder.path().join("text.PNG"), "this is text").unwrap();
    assert_eq!(run("validate archive.px", b"").text(), "archive.px: ok (zip)\n");
    assert!(run("validate text.PNG", b"").stderr.contains("signature at offset 0"));
    assert!(run("validate archive.px --format png", b"").stderr.contains("signature at offset 0"));
    assert!(run("inspect -", EMPTY_ZIP).text().contains("comment: text"));
    assert_eq!(run("build - -o -", &run("dump -", EMPTY_ZIP).stdout).stdout, EMPTY_ZIP);

    let signed = run("set - comment=hi", EMPTY_ZIP).stdout;
    assert_eq!(signed, [&EMPTY_ZIP[..20], b"\x02\0hi"].concat());
    assert_eq!(run("get - comment", &signed).text(), "\"hi\"\n");
    for command in ["info archive.px", "extract archive.px -o out", "convert archive.px -o out.png"] {
        let refused = run(command, b"");
        assert!(refused.status == 1 && refused.stderr.contains("formwork inspect"), "{}", refused.stderr);
    }
}

#[test]
fn a_folder_of_schemas_is_chosen_from_by_name() {
    let folder = tempfile::tempdir().unwrap();
    for (name, int) in [("narrow", "u8"), ("wide", "u16")] {
        let schema = format!("format {name} {{ endian: big, root: A }} struct A {{ n: {int} }}");
        fs::write(folder.path().join(format!("{name}.form")), schema).unwrap();
    }
    let run = |arguments: &str, stdin: &[u8]| formwork(folder.path(), &format!("{arguments} --schema ."), stdin);
    assert_eq!(run("build - -o -", br#"{"$format": "wide", "n": 1}"#).stdout, [0, 1]);
    assert_eq!(run("get - n --format wide", &[1, 0]).text(), "256\n");
    assert!(run("build - -o -", br#"{"$format": "tall"}"#).stderr.contains("only narrow, wide"));
}
