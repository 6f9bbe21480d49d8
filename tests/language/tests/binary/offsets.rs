//! Heaps, offset tables, footers and `later` blocks.

use formwork_language_tests::offsets::{Archive, Entry, Icon};
use formwork_language_tests::placement::{Bank, Sound};
use insta::assert_snapshot;

use crate::{edited, fault, refusal, sample};

#[test]
fn pieces_keep_their_order_and_their_gaps_when_one_grows() {
    let written = edited(|archive: &mut Archive| archive.entries[0].data = "hello".into()).unwrap();
    assert_eq!(written, [&[23, 2, 17, 5, 0, 0, 3, 13, 9, 13], &b"?BB--AAhello\0art\0end"[..]].concat());
}

#[test]
fn new_pieces_go_last_and_removed_ones_leave_no_hole() {
    let edit = |archive: &mut Archive| {
        archive.cover = None;
        archive.entries = vec![Entry::new(b"new")];
        archive.sequence.truncate(1);
    };
    assert_eq!(edited(edit).unwrap(), [&[0, 1, 15, 3, 1, 7], &b"?--AA\0endnew"[..]].concat());
}

#[test]
fn changing_a_shared_entry_changes_it_alone() {
    let mut archive: Archive = sample();
    assert!(archive.sequence[0].is_same(&archive.sequence[2]));
    archive.sequence[2].pixels = "CC".into();
    archive.sequence.push(Icon::new(b"DD").into());
    let repeated = archive.sequence[3].clone();
    archive.sequence.push(repeated);
    let written = archive.to_bytes().unwrap();
    assert_eq!(written.windows(2).filter(|pair| pair == b"DD").count(), 1);
    let again = Archive::from_bytes(written).unwrap().sequence;
    assert_eq!(again.iter().map(|icon| &*icon.pixels).collect::<Vec<_>>(), [b"AA", b"BB", b"CC", b"DD", b"DD"]);
}

#[test]
fn offsets_must_lead_to_separate_bytes_of_the_heap() {
    assert_snapshot!(fault::<Archive>(2, 16), @"heap at offset 16 (0x10): two offsets lead to the same bytes");
    assert_snapshot!(fault::<Archive>(2, 1), @"heap at offset 1 (0x1): an offset leads to bytes 1..3, outside 10..27");
    assert_snapshot!(fault::<Archive>(2, 200), @"entries[0].data at offset 4 (0x4): the offset leads outside the data: expected at most 27, found 200");
    assert_snapshot!(refusal(|archive: &mut Archive| archive.entries[0].data = vec![0; 250].into()), @"cover: `cover_offset` cannot hold this: expected a number that fits in u8, found 268");
}

#[test]
fn payloads_follow_their_index_from_the_first_offset() {
    let written = edited(|bank: &mut Bank| bank.sounds.insert(1, Sound::new(5, b"XYZ"))).unwrap();
    assert_eq!(written, [&[8, 40, 2, 5, 42, 3, 9, 45, 1], &b"abXYZcx\0yz\0\x02*END\x03\x02ok"[..]].concat());
    assert_snapshot!(fault::<Bank>(4, 43), @"sounds[1].offset at offset 4 (0x4): the offset does not follow on from the data before it: expected 42, found 43");
}

#[test]
fn a_footer_must_be_found_where_it_was_written() {
    assert_snapshot!(refusal(|bank: &mut Bank| bank.comment = "THE END".into()), @"footer: these bytes would read back from a later signature");
    assert_snapshot!(refusal(|bank: &mut Bank| bank.comment = "x".repeat(70)), @r#"footer at offset 27 (0x1b): the bytes would not read back: there is no "END" in the last 64 bytes"#);
    assert_snapshot!(fault::<Bank>(14, 1), @"at offset 11 (0xb): 3 bytes left over that no field accounts for");
}
