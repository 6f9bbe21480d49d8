//! Derived fields, checksums, regions and checks.

use formwork_language_tests::*;
use formwork_runtime::{Checksum, ErrorKind, Format};
use insta::assert_snapshot;

use crate::{bytes, edited, fault, refusal, sample};

#[test]
fn derived_fields_follow_an_edit() {
    let edit = |record: &mut derived::Record| {
        record.name = "x".into();
        record.table.rows.push(9);
        record.data = Bytes::new();
        record.note = None;
    };
    // The version was 1, which is tolerated, and so stays.
    assert_eq!(edited(edit).unwrap(), b"RC\x01\x08\0\xf7\xff\x17\0\0\0\x03\0\0\x01x\x07\0\x08\0\x09\0x");
    assert_snapshot!(refusal(|record: &mut derived::Record| record.data = vec![0; 3].into()), @"data: the length disagrees with the other fields: expected 2 bytes, found 3");
}

#[test]
fn a_formula_is_verified_as_its_schema_says() {
    assert_snapshot!(fault::<derived::Record>(2, 3), @"version at offset 2 (0x2): wrong value: expected 2, found 3");
    assert_snapshot!(fault::<derived::Record>(5, 0), @"inverse at offset 5 (0x5): this should be `!length`: expected 65529, found 65280");
    let mut odd = bytes::<derived::Record>();
    odd[27] = b'!';
    let parsed = derived::Record::from_bytes_with(&odd, &Options::default()).unwrap();
    assert_snapshot!(parsed.warnings[0], @r#"echo at offset 26 (0x1a): the two names differ: expected "id", found "i!""#);
    assert_eq!(parsed.value.to_bytes().unwrap(), odd);
}

#[test]
fn a_checksum_is_written_after_those_that_it_covers() {
    let mut written = edited(|packet: &mut checksums::Packet| packet.data = "123456789".into()).unwrap();
    assert_eq!(written[17], 0x31);
    assert_eq!(written[15..17], Checksum::Crc16Xmodem.of(b"\x09\x09123456789").to_be_bytes()[2..]);
    let stored: Vec<_> = written.splice(..4, [0; 4]).collect();
    assert_eq!(stored, Checksum::Crc32.of(&written).to_be_bytes());
}

#[test]
fn checksums_can_be_absent_or_skipped() {
    let mut bytes = bytes::<checksums::Packet>();
    bytes[..4].fill(0);
    let mut packet = checksums::Packet::from_bytes(&bytes).unwrap();
    packet.kind = 1;
    assert_eq!(packet.to_bytes().unwrap()[..5], [0, 0, 0, 0, 1]);

    bytes[0] = 1;
    let error = checksums::Packet::from_bytes(&bytes).unwrap_err();
    assert_eq!(
        (error.kind(), error.code(), error.offset(), &*error.path()),
        (ErrorKind::Checksum, Some(7), Some(0), "whole")
    );
    let mut options = Options::default();
    options.checksums = false;
    assert_eq!(checksums::Packet::from_bytes_with(&bytes, &options).unwrap().value, sample());
}

#[test]
fn absent_fields_stay_absent_until_a_later_one_is_set() {
    let tag: regions::Tag = sample();
    assert_eq!((tag.loops, tag.enabled), (0, true));
    assert_eq!(tag.wire.absent().collect::<Vec<_>>(), ["loops", "enabled"]);
    let body = |edit: fn(&mut regions::Tag)| {
        let bytes = edited(edit).unwrap();
        bytes[8..8 + usize::from(bytes[0])].to_vec()
    };
    assert_eq!(body(|tag| tag.speed = 1), b"ab\x01\0");
    assert_eq!(body(|tag| tag.loops = 2), b"ab\x32\0\x02\0");
    assert_eq!(body(|tag| tag.enabled = false), b"ab\x32\0\0\0\0");
    assert_eq!(regions::Tag::new("", 7).to_bytes().unwrap(), [5, 0, 0, 0, 0, 0, 0, 0, 100, 0, 0, 0, 1, 0, 0, 0, 1, 7]);
}

#[test]
fn half_a_field_is_an_error() {
    assert_snapshot!(fault::<regions::Tag>(0, 5), @"loops at offset 12 (0xc): this runs past the end of its region: expected 2 bytes, found 1");
    assert_snapshot!(fault::<regions::Tag>(16, 2), @"region at offset 18 (0x12): 1 byte left over that no field accounts for");
}

#[test]
fn the_usual_file_keeps_nothing() {
    let plain = regions::Tag::new("a", 7).to_bytes().unwrap();
    assert!(regions::Tag::from_bytes(plain).unwrap().wire.is_empty());
}

#[test]
fn checks_have_codes_and_paths() {
    use checks::Sheet;
    assert_snapshot!(fault::<Sheet>(0, 0), @"width at offset 0 (0x0): the sheet is empty (width is 0) (code 3)");
    assert_snapshot!(fault::<Sheet>(0, 5), @"tiles[1] at offset 4 (0x4): `tile.x < width` does not hold (tile.x is 13, width is 5) (code 9)");
    assert_snapshot!(fault::<Sheet>(1, 200), @"tiles at offset 2 (0x2): the data ends too early: expected at least 200 bytes for 200 items, found 4 (code 4)");
    assert_snapshot!(fault::<Sheet>(4, 0), @"total at offset 4 (0x4): this should be `sum(tile in tiles: tile.x)`: expected 13, found 0 (code 9)");
    assert_snapshot!(refusal(|sheet: &mut Sheet| sheet.tiles[1].x = 20), @"tiles[1]: `tile.x < width` does not hold (tile.x is 20, width is 20)");
    let warnings = Sheet::from_bytes_with(bytes::<Sheet>(), &Options::default()).unwrap().warnings;
    assert_snapshot!(format!("{warnings:?}"), @"[Invalid(tiles[1].x at offset 3 (0x3): unlucky (x is 13))]");
}

#[test]
fn a_signature_can_ask_for_a_clean_read() {
    assert!(checks::Sheet::detect(&Bytes::from_static(&[5, 0, 0, 0])));
    assert!(!checks::Sheet::detect(&Bytes::from_static(&[5, 0, 0])));
    assert!(!checks::Sheet::detect(&bytes::<checks::Sheet>().into()), "it has a warning");
    assert!(derived::Record::detect(&"RC".into()), "the default is the leading magic");
    assert!(!derived::Record::detect(&"R".into()));
}
