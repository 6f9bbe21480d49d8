//! Formats that are laid out by tables of offsets, on the files of `fixtures/gallery/make_tables.py`.

use std::fmt::Debug;

use formwork_gallery::{elf, jpeg, tiff, truetype};
use formwork_runtime::{Format, FormatInfo, Options};
use formwork_tests::promises::dump;
use formwork_tests::{fixture, without_wire};
use serde_json::{Value, json};

use crate::{read_exactly, the_interpreter_agrees};

const LONG: &str = "a text that does not fit where the old one was";

/// The content of a fixture after the text `old` at the JSON pointer `place` is made longer, which changes nothing else.
fn lengthen<F: Format + PartialEq + Debug>(name: &str, place: &str, old: &str) -> Value {
    let (bytes, options) = (fixture(&format!("gallery/{name}")), Options::default());
    the_interpreter_agrees(&FormatInfo::of::<F>(), &bytes);
    let mut all = dump(&read_exactly::<F>(&bytes));
    assert_eq!(std::mem::replace(all.pointer_mut(place).unwrap(), json!(LONG)), old);
    let edited = F::from_dump(&all.to_string(), &options).unwrap().encode(&options).unwrap();
    let content = without_wire(&dump(&read_exactly::<F>(&edited)));
    assert_eq!(content, without_wire(&all));
    content
}

#[test]
fn an_elf_symbol_is_renamed() {
    let object = lengthen::<elf::Elf>("call.elf", "/sections/5/symbols/2/name", "elsewhere");
    assert_eq!(object["sections"][4]["zeros"], 64);
}

#[test]
fn a_font_name_leaves_the_one_that_it_shared_its_bytes_with() {
    let font = lengthen::<truetype::Font>("shared-names.ttf", "/tables/7/names/records/2/text", "Café");
    assert_eq!(font["tables"][7]["names"]["records"][3]["text"], "Café");
}

#[test]
fn a_tiff_text_outgrows_its_entry() {
    let picture = lengthen::<tiff::Tiff>("motorola.tif", "/directories/0/entries/9/body/value/text", "Me");
    assert_eq!(picture["image_data"], "AAECAwQFBgc=");
}

#[test]
fn a_jpeg_has_its_exif_data_and_its_comment() {
    let artist = "/segments/1/body/value/value/tiff/data/directories/0/entries/0/body/value/text";
    assert_eq!(lengthen::<jpeg::Jpeg>("exif.jpg", artist, "Me")["segments"][2]["body"]["value"], "Old");
}
