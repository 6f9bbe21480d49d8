//! Edits that a writer could easily get wrong.

use formwork_tests::without_wire;
use serde_json::json;

use super::layout;

#[test]
fn a_variant_that_would_read_back_in_another_field_is_refused() {
    let (letter, nothing) = (json!({ "kind": "Letter", "value": {} }), json!({ "kind": "Nothing", "value": {} }));
    assert_eq!(layout("two_guesses").build(json!({ "a": letter, "b": nothing })).unwrap(), b"A");
    let refusal = layout("two_guesses").build(json!({ "a": nothing, "b": letter })).unwrap_err();
    assert!(refusal.message().contains("would read back"), "{refusal}");
}

#[test]
fn a_wrong_size_is_kept_until_the_size_changes() {
    let layout = layout("tolerated_size");
    assert_eq!(layout.edit(b"\x09ab", "data", json!("eHk=")).unwrap(), b"\x09xy");
    assert_eq!(layout.edit(b"\x09ab", "data", json!("eHl6")).unwrap(), b"\x04xyz");
}

#[test]
fn a_wrong_count_gives_way_to_new_items() {
    layout("tolerated_count").assert_exact(&[0x0E]);
    assert_eq!(layout("tolerated_count").edit(&[0x0E], "items", json!([8, 9])).unwrap(), [2 << 1 | 1, 8, 9]);
}

#[test]
fn a_piece_grows_and_shrinks_within_a_heap_of_a_fixed_size() {
    let edit = |data: &str| layout("spare_heap").edit(b"\x01\x02ab\0\0\0\0", "data", json!(data));
    assert_eq!(edit("YWJjZGVm").unwrap(), b"\x01\x06abcdef");
    assert_eq!(edit("YQ==").unwrap(), b"\x01\x01a\0\0\0\0\0");
    assert_eq!(edit("YWJjZGVmZw==").unwrap_err().expected(), Some("8 bytes"));
}

#[test]
fn minus_zero_differs_from_a_default_of_zero() {
    assert_eq!(layout("signed_zero").edit(&[1], "point", json!({ "x": 0.0 })).unwrap(), [1]);
    assert_eq!(layout("signed_zero").edit(&[1], "point", json!({ "x": "-0" })).unwrap(), [1, 0, 0, 0, 0x80]);
}

/// The one exception that `docs/dump.md` states.
#[test]
fn odd_text_that_fills_its_field_needs_its_wire() {
    let layout = layout("odd_text");
    layout.assert_exact(b"A\xB2\0");
    assert_eq!(layout.build(without_wire(&layout.dump(b"A\xB2\0").unwrap())).unwrap_err().path(), "name");
}

#[test]
fn an_integer_may_be_spelled_with_a_point() {
    assert_eq!(layout("one_byte").build(json!({ "a": 1.0 })).unwrap(), [1]);
    assert_eq!(layout("one_byte").build(json!({ "a": 1.5 })).unwrap_err().path(), "a");
}

#[test]
fn a_kept_checksum_must_still_have_bytes_to_cover() {
    let build = |data: &str| layout("sum_of_the_middle").build(json!({ "data": data, "_wire": { "sum": 9 } }));
    assert_eq!(build("YWI=").unwrap(), b"\x09ab");
    assert!(build("").unwrap_err().message().contains("outside the data"));
}

#[test]
fn an_empty_piece_does_not_hide_the_next_one() {
    let refusal = layout("empty_or_not").build(json!({ "items": [{ "value": {} }, { "value": { "a": 1 } }] }));
    assert!(refusal.unwrap_err().message().contains("would not be read back"));
}

#[test]
fn stored_bytes_are_used_for_a_stream_only_if_they_end_where_it_does() {
    let build = |stored: &str| {
        layout("ended_codes").build(json!({ "codes": { "data": "AA==", "_wire": { "stored": stored } }, "end": 9 }))
    };
    // These are `44 01` with a spare byte after it, and without the code that ends it.
    assert_eq!(build("RAEH").unwrap(), [0x44, 1, 9]);
    assert_eq!(build("BA==").unwrap(), [0x44, 1, 9]);
}

#[test]
fn the_gaps_of_a_fixed_heap_give_way_to_alignment() {
    let edited = layout("aligned_in_fixed_heap").edit(&[0, 1, 2, 3, 4, 5, 9], "items", json!([7, 8]));
    assert_eq!(edited.unwrap(), [2, 1, 7, 4, 8, 0, 9]);
    let edited = layout("aligned_in_fixed_heap").edit(&[0, 1, 2, 3, 4, 5, 9], "items", json!([7]));
    assert_eq!(edited.unwrap(), [4, 1, 2, 3, 7, 0, 9]);
}

#[test]
fn a_pointer_past_all_unclaimed_bytes_is_refused() {
    assert_eq!(layout("loose_bytes").build(json!({ "first": 0, "loose": "Bw==" })).unwrap(), [1, 7]);
    assert!(layout("loose_bytes").build(json!({ "first": 1, "loose": "Bw==" })).is_err());
}
