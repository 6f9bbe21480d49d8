//! Files that a writer could easily turn into other bytes, or refuse.

use formwork_runtime::Options;
use serde_json::json;

use super::layout;

#[test]
fn what_is_there_only_if_bytes_are_left_stays_there() {
    for name in ["aligned_if_more", "padded_if_more", "constant_if_more", "field_if_more"] {
        layout(name).assert_exact(&[1, 7]);
        layout(name).assert_exact(&[1]);
    }
}

#[test]
fn a_varint_that_counts_itself_keeps_its_length() {
    layout("own_size_varint").assert_exact(&[&[0x80, 1][..], &[0; 126]].concat());
    layout("own_size_varint").assert_exact(&[&[0x7F][..], &[0; 126]].concat());
}

#[test]
fn a_string_that_is_padded_to_its_region_keeps_its_padding() {
    layout("padded_to_region").assert_exact(b"\x03A\0\0");
}

#[test]
fn a_size_can_decide_which_fields_it_counts() {
    layout("versioned_header").assert_exact(&[2, 4, 1]);
    layout("versioned_header").assert_exact(&[1, 4]);
    layout("list_unless_empty").assert_exact(&[2, 1, 0]);
    layout("list_unless_empty").assert_exact(&[0]);
}

#[test]
fn a_checksum_is_taken_for_a_terminator_only_if_it_comes_out_as_one() {
    let layout = layout("summed_items");
    layout.assert_exact(&[2, 2, 0]);
    assert!(layout.build(json!({ "items": [{ "x": 0 }] })).unwrap_err().message().contains("terminator"));
}

#[test]
fn heaps_inside_heaps_settle() {
    const DEPTH: u16 = 30;
    let level =
        |level: u16| [&[1][..], &(5 * level + 5).to_le_bytes(), &(5 * (DEPTH - level) - 2).to_le_bytes()].concat();
    layout("nested_heaps").assert_exact(&(0..DEPTH).flat_map(level).chain([0; 3]).collect::<Vec<_>>());
}

#[test]
fn checksums_that_cover_each_other_are_warned_of_and_refused() {
    let layout = layout("mutual_sums");
    assert!(layout.schemas.warnings[0].message.contains("cover each other"));
    assert!(layout.build(layout.dump(&[3, 3]).unwrap()).unwrap_err().message().contains("cover each other"));
}

#[test]
fn a_count_is_derived_from_both_branches() {
    assert_eq!(layout("both_branches").build(json!({ "is_raw": true, "raw": "YWI=" })).unwrap(), b"\x01\x02ab");
    assert_eq!(layout("both_branches").build(json!({ "is_raw": false, "words": [5] })).unwrap(), [0, 1, 5, 0]);
}

#[test]
fn a_count_is_derived_from_a_shift() {
    assert_eq!(layout("shifted_count").build(json!({ "items": [5, 6, 7, 8] })).unwrap(), [1, 5, 6, 7, 8]);
    assert_eq!(layout("shifted_count").build(json!({ "items": [5, 6, 7] })).unwrap_err().path(), "items");
}

#[test]
fn a_heap_that_decides_the_size_of_its_piece_keeps_its_own() {
    layout("piece_aligned_past_heap").assert_exact(&[2, 0, 7, 0, 2]);
    layout("piece_aligned_past_heap").assert_exact(&[1, 7, 0, 2]);
}

#[test]
fn a_footer_that_decides_the_padding_before_it_keeps_its_place() {
    layout("aligned_to_footer").assert_exact(&[7, 5]);
    layout("aligned_to_footer").assert_exact(&[5]);
}

#[test]
fn a_footer_may_come_and_go_between_passes() {
    layout("footer_by_offset").assert_exact(&[1, 0]);
    layout("footer_by_offset").assert_exact(b"\x02\x07\x01E");
    assert_eq!(layout("footer_by_offset").build(json!({})).unwrap(), [1, 0]);
}

#[test]
fn a_heap_that_decides_whether_there_is_a_piece_keeps_its_size() {
    layout("piece_if_heap_is_even").assert_exact(&[2, 0, 5, 2]);
}

#[test]
fn a_block_may_depend_on_the_size_of_its_file() {
    layout("block_by_file_size").assert_exact(&[1, 7]);
    layout("block_by_file_size").assert_exact(&[0]);
}

#[test]
fn a_block_that_does_not_decode_outlasts_a_wrong_guess_of_its_codec() {
    let file = vec![2, 0, 0, 7, 7];
    assert_eq!((layout("codec_by_size").generated.rewrite)(file.clone().into(), &Options::default()).unwrap(), file);
}

#[test]
fn an_optional_checksum_that_is_stored_twice_keeps_its_values() {
    let layout = layout("optional_sums");
    for file in [&[1, 4, 3][..], &[1, 9, 0x7F, 1, 9, 0x7F], &[1, 1, 2, 1, 5, 0]] {
        layout.assert_exact(file);
    }
    let mut dump = layout.dump(&[1, 9, 0x7F, 1, 9, 0x7F]).unwrap();
    dump["items"][0]["data"] = json!(1);
    assert!(layout.build(dump).unwrap_err().message().contains("cover each other"));
}

#[test]
fn a_field_under_two_conditions_shows_that_both_hold() {
    assert_eq!(layout("nested_by_file_size").build(json!({ "a": 1, "b": 2 })).unwrap(), [1, 2]);
    assert_eq!(layout("nested_by_file_size").build(json!({ "b": 2 })).unwrap(), [2]);
}

#[test]
fn an_item_of_an_array_parameter_is_a_number() {
    layout("number_from_a_list").assert_exact(&[2, 9, 1, 7]);
}

#[test]
fn an_array_of_empty_streams_ends() {
    assert!(layout("empty_streams").dump(&[1]).unwrap_err().message().contains("would never end"));
}

#[test]
fn a_check_waits_for_the_pool_or_the_target_that_comes_after_it() {
    layout("checked_before_its_pool").assert_exact(&[0, 2, b'a', 0]);
    assert!(layout("checked_before_its_pool").dump(&[1, 2, b'a', 0]).unwrap_err().message().contains("name != "));
    layout("checked_before_its_target").assert_exact(&[2, 7, 8]);
    assert!(layout("checked_before_its_target").dump(&[1, 7, 8]).is_err());
}

#[test]
fn an_empty_piece_keeps_its_place_in_a_stable_heap() {
    layout("empty_piece_in_stable_heap").assert_exact(&[4, 5, 9, 9, 9, 0, 9]);
}

#[test]
fn the_last_item_before_a_while_ends_may_be_empty() {
    layout("empty_last_item").assert_exact(&[7, 8]);
}
