//! The fixtures that `fixtures/gallery/make_archives.py` makes.

use formwork_gallery::{gzip, java_class, pcapng, tar, wasm};
use formwork_runtime::FormatInfo;
use formwork_tests::fixture;

use crate::{damage_is_refused_or_kept, read_exactly, the_interpreter_agrees};

#[test]
fn gzip_members_have_their_names_and_data() {
    let bytes = fixture("gallery/members.gz");
    let file: gzip::File = read_exactly(&bytes);
    let names: Vec<_> = file.members.iter().map(|member| member.name.as_deref()).collect();
    assert_eq!(names, [Some("a.txt"), Some("é.txt")]);
    assert_eq!(file.members[1].data.get().unwrap().to_vec(), b"again ".repeat(5));
    damage_is_refused_or_kept::<gzip::File>(&bytes);
}

#[test]
fn a_tar_entry_holds_its_pax_records() {
    let bytes = fixture("gallery/pax.tar");
    let mut archive: tar::Archive = read_exactly(&bytes);
    let tar::ExtensionBody::Pax(records) = &mut archive.entries[0].extensions[0].body else { panic!("not pax") };
    assert_eq!(records[0].value.as_deref(), Some("é.txt"));
    records[0].value = Some("n".repeat(91).into());
    assert!(archive.to_bytes().unwrap()[512..].starts_with(b"101 path=nnn"));
    the_interpreter_agrees(&FormatInfo::of::<tar::Archive>(), &bytes);
}

#[test]
fn a_wasm_section_keeps_its_padded_size() {
    let bytes = fixture("gallery/padded.wasm");
    let mut module: wasm::Module = read_exactly(&bytes);
    let wasm::Body::Exports(section) = &mut module.sections[4].body else { panic!("not the exports") };
    assert_eq!(section.exports[0].name, "main");
    section.exports[0].name += "_loop";
    assert_eq!(module.to_bytes().unwrap().len(), bytes.len() + 5);
    damage_is_refused_or_kept::<wasm::Module>(&bytes);
}

#[test]
fn java_constants_have_their_numbers_as_indices() {
    let bytes = fixture("gallery/Small.class");
    let class: java_class::Class = read_exactly(&bytes);
    assert_eq!(class.constants[12].value, Some(java_class::Constant::Long(1 << 40)));
    assert_eq!(class.constants[13].value, None);
    assert!(matches!(&class.constants[17].value, Some(java_class::Constant::Utf8(value)) if value.text == "a\0é"));
    assert_eq!(class.fields[0].attributes[0].body, java_class::AttributeBody::ConstantValue(12));
    damage_is_refused_or_kept::<java_class::Class>(&bytes);
}

#[test]
fn pcapng_sections_read_alike_in_both_orders() {
    let bytes = fixture("gallery/orders.pcapng");
    let capture: pcapng::Capture = read_exactly(&bytes);
    let [big, little] = &capture.sections[..] else { panic!("not two sections") };
    assert!(big.big_endian.is_some() && little.big_endian.is_none());
    assert_eq!(big.blocks, little.blocks);
    assert!(matches!(&big.blocks[1].body, pcapng::Body::Packet(packet) if packet.time_low == 77));
    damage_is_refused_or_kept::<pcapng::Capture>(&bytes);
}
