//! What commit 8220cbc released keeps working. Nothing in the folders beside this file is ever edited or regenerated.
//!
//! That release's command made `modules/` from `schemas/`, and `dumps/` from `files/`. Each line in `faults/` is an
//! offset in a file, and the path that it reported when the byte there was inverted.

use formwork_runtime::{CustomCodec, Format, Options};
use formwork_tests::promises::{dump_text, read};
use formwork_tests::repository;

#[rustfmt::skip]
#[path = "modules"]
#[allow(clippy::all, dead_code)]
mod released {
    pub mod codecs;
    pub mod json_tagged;
    pub mod mixed;
    pub mod qgf;
    pub mod unions;
}

#[allow(dead_code)]
mod today {
    include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
}

/// The codec that `codecs.form` names.
static REVERSED: CustomCodec = CustomCodec {
    name: "reversed",
    decode: |stored, _| Ok(stored.iter().rev().copied().collect()),
    encode: |plain| Ok(plain.iter().rev().copied().collect()),
};

fn bytes(file: &str) -> Vec<u8> {
    std::fs::read(repository("tests/released/files").join(file)).unwrap()
}

/// The text in `folder` that goes with `file`.
fn text(folder: &str, file: &str, extension: &str) -> String {
    std::fs::read_to_string(repository("tests/released").join(folder).join(file).with_extension(extension)).unwrap()
}

fn dump_builds<F: Format>(file: &str) {
    let options = Options::default();
    let built = F::from_dump(&text("dumps", file, "json"), &options).unwrap().encode(&options).unwrap();
    assert!(built == bytes(file), "{file}");
}

fn round_trips<F: Format>(file: &str) {
    let value: F = read(&bytes(file)).unwrap();
    assert!(value.encode(&Options::default()).unwrap() == bytes(file), "{file}");
    assert_eq!(dump_text(&value).unwrap(), text("dumps", file, "json"));
    dump_builds::<F>(file);
}

fn faults_have_their_paths<F: Format>(file: &str) {
    for line in text("faults", file, "txt").lines() {
        let (offset, path) = line.split_once(' ').unwrap();
        let mut damaged = bytes(file);
        damaged[offset.parse::<usize>().unwrap()] ^= 0xFF;
        let errors = F::validate(damaged.into(), &Options::default()).unwrap_err();
        assert_eq!(errors[0].path(), path, "byte {offset} of {file}");
    }
}

#[test]
fn released_modules_read_write_and_dump_as_they_did() {
    round_trips::<released::codecs::Image>("codecs.bin");
    round_trips::<released::json_tagged::Sheet>("json_tagged.json");
    round_trips::<released::mixed::Book>("mixed.bin");
    round_trips::<released::qgf::Image>("animation.qgf");
    round_trips::<released::qgf::Image>("gaps.qgf");
    round_trips::<released::unions::Document>("unions.bin");
}

#[test]
fn released_modules_name_the_field_at_fault() {
    faults_have_their_paths::<released::codecs::Image>("codecs.bin");
    faults_have_their_paths::<released::mixed::Book>("mixed.bin");
    faults_have_their_paths::<released::qgf::Image>("animation.qgf");
    faults_have_their_paths::<released::unions::Document>("unions.bin");
}

#[test]
fn released_schemas_give_code_that_builds_released_dumps() {
    dump_builds::<today::codecs::Image>("codecs.bin");
    dump_builds::<today::json_tagged::Sheet>("json_tagged.json");
    dump_builds::<today::mixed::Book>("mixed.bin");
    dump_builds::<today::qgf::Image>("animation.qgf");
    dump_builds::<today::unions::Document>("unions.bin");
}

#[test]
fn the_built_in_formats_build_released_dumps() {
    dump_builds::<formwork_formats::pixquare::Artwork>("old.px");
    dump_builds::<formwork_formats::pxnt::Page>("indexed.pxnt");
    dump_builds::<formwork_formats::qgf::Image>("gaps.qgf");
    dump_builds::<formwork_formats::voidsprite::Session>("v7.voidsn");
}
