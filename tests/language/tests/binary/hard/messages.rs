//! Messages that could easily blame the wrong thing.

use formwork_codegen::Schemas;

use super::layout;

/// The first mistake in a schema, or else its first warning.
fn remark(declarations: &str) -> Option<String> {
    let text = format!("format f {{ endian: little, root: Root }} {declarations}");
    let remarks =
        Schemas::from_text("f.form", text).map_or_else(|report| report.diagnostics, |schemas| schemas.warnings);
    remarks.into_iter().next().map(|remark| remark.message)
}

#[track_caller]
fn assert_says(fields: &str, expected: &str) {
    let remark = remark(&format!("struct Root {{ {fields} }}")).unwrap_or_default();
    assert!(remark.contains(expected), "{fields}: {remark}");
}

#[test]
fn a_region_that_is_too_long_is_blamed_and_not_its_field() {
    let error = layout("cut_region").dump(b"\x09WAVE").unwrap_err();
    assert_eq!((&*error.path(), error.expected()), ("region", Some("9 bytes")));
}

#[test]
fn a_field_of_a_layout_has_its_own_name_at_each_use() {
    assert_eq!(layout("layout_twice").dump(&[1, 1, 0, 3, 1, 0]).unwrap_err().path(), "block_type");
}

#[test]
fn here_is_explained_where_it_does_not_do_what_it_seems_to() {
    assert_says("items: [u8; until it == 59 || here == file_size]", "`here` is where the array begins");
    assert_says("quirk q = here == file_size while here == file_size", "a quirk's `while` cannot use `here`");
}

#[test]
fn an_offset_with_a_formula_is_not_told_to_be_a_let() {
    assert_says("p: u8, let o: u8 = p, at o { a: u8 } heap[rest]", "give it one with no formula");
}

#[test]
fn checksums_are_warned_of_only_if_they_can_cover_each_other() {
    let cases = [
        (true, "struct Root { let a: u32 = crc32(b), let b: u8 = xor8(1..file_size - 1), x: u8 }"),
        (true, "struct Root { let a: u8 = sum8(b), let b: u8 = sum8(c), let c: u8 = sum8(a) }"),
        (true, "struct Root { let a: u8 = sum8(inner), inner: S } struct S { let b: u8 = sum8(0..here) }"),
        (true, "struct Root { a: S, b: S, x: u8 } struct S { let sum: u8 = sum8(0..file_size - 1) }"),
        (true, "struct Root { footer[1] { let a: u8 = sum8(0..1) } let b: u8 = sum8(1..file_size) }"),
        (true, "struct Root { n: u8, let a: u8 = sum8(0..n + 0), let b: u8 = sum8(0..file_size) }"),
        (true, "struct Root { s: [S; rest] } struct S { c: bool, if c { let s: u8 = sum8(0..file_size) } }"),
        (true, "struct Root { s: [S; while peek(u8, here) > 0] } struct S { let s: u8 = sum8(0..file_size) }"),
        (false, "struct Root { n: u8, let a: u8 = sum8(0..n + 0), data: bytes[rest] }"),
        (false, "struct Root { let a: u8 = sum8(0..2), let b: u8 = sum8(2..file_size), data: bytes[rest] }"),
        (false, "struct Root { x: str[nul], let a: u8 = sum8(0..file_size - 2), let b: u8 = sum8(0..file_size) }"),
        (false, "struct Root { c: bool, if c { x: u8 } let a: u8 = sum8(b), let b: u8 = sum8(3..file_size) }"),
        (false, "struct Root { items: [S; rest] } struct S { x: u8, let sum: u8 = sum8(0..here) }"),
        (false, "struct Root { c: bool, if c { a: S } else { b: S } } struct S { let s: u8 = sum8(0..file_size) }"),
        (false, "struct Root { a: S, b: packed<S>(none)[rest] } struct S { let s: u8 = sum8(0..file_size) }"),
    ];
    for (is_warned_of, declarations) in cases {
        let remark = remark(declarations);
        assert_eq!(remark.is_some(), is_warned_of, "{declarations}: {remark:?}");
        assert!(remark.is_none_or(|remark| remark.contains("cover each other")), "{declarations}");
    }
}
