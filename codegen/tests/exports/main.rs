//! The JSON Schema, TypeScript, Kaitai and Markdown of binary formats. `tests/interop` tries them on real consumers.

mod comments;

use formwork_codegen::{Output, Schemas, Target};

const FILES: [&str; 4] = ["json-schema/f.schema.json", "typescript/f.ts", "kaitai/f.ksy", "markdown/f.md"];

/// The exports of a format `f` whose root is `A`.
fn exported(declarations: &str) -> Output {
    let text = format!("format f {{ endian: little, root: A }}\n{declarations}");
    Schemas::from_text("f.form", text).unwrap_or_else(|report| panic!("{report}")).emit(Target::ALL)
}

#[track_caller]
fn assert_has(output: &Output, file: &str, parts: &[&str]) {
    let text = output.get(file).unwrap();
    parts.iter().for_each(|part| assert!(text.contains(part), "{file} lacks {part:?}:\n{text}"));
}

#[test]
fn a_small_format() {
    let output = Schemas::from_text("sheet.form", include_str!("sheet.form")).unwrap().emit(Target::ALL);
    for path in FILES.map(|path| path.replace("/f.", "/sheet.")) {
        insta::assert_snapshot!(path.rsplit('/').next().unwrap(), output.get(&path).unwrap());
    }
}

#[test]
fn text_from_a_schema_stays_text() {
    let output = exported(
        "struct A {\n/// */ \"\"\" \\u | <b>: #x\nno: u8, class: bool, a_1: u8, a1b: Text }\nstruct Text { t: text[nul] }",
    );
    assert_has(&output, FILES[0], &[r#""description": "*/ \"\"\" \\u | <b>: #x""#]);
    assert_has(&output, FILES[1], &[" * *\\/ \"\"\"", "t: Text$;", "export type Text$ ="]);
    assert_has(
        &output,
        FILES[2],
        &["id: 'no'", "doc: '* / \" \" \" \u{29f5}u | < b>: #x'", "id: class_value", "-orig-id: class"],
    );
    assert_has(&output, FILES[3], &["| */ \"\"\" \\\\u \\| \\<b>: #x |"]);
}

#[test]
fn a_root_that_contains_itself_has_a_format_key_only_at_the_top() {
    let output = exported("struct A { children: [A; prefix u8] }");
    let schema: serde_json::Value = serde_json::from_str(output.get(FILES[0]).unwrap()).unwrap();
    assert_eq!(schema["required"], serde_json::json!(["$format", "children"]));
    assert_eq!(schema["$defs"]["A"]["required"], serde_json::json!(["children"]));
    assert_has(&output, FILES[1], &["$format?: \"f\";"]);
    assert_has(&output, FILES[2], &["- id: content\n    type: a\n"]);
}

#[test]
fn kaitai_refuses_what_it_cannot_work_out() {
    let cases = [
        ("struct A { a: packed(qmk_rle)[prefix u8], b: bytes[len(a)] }", "cannot work out `len(a)`"),
        ("struct A { a: packed(zlib)[stream], b: str[nul] }", "cannot tell where a compressed stream"),
        (
            "struct A { a: u8, quirk q = fits([bool; 2]), if q { let m: u8 = 1 } b: [u8; 2] }",
            "cannot try whether something fits",
        ),
    ];
    for (declarations, reason) in cases {
        assert_has(&exported(declarations), FILES[2], &["expr: 'false'", &format!("Exception: Kaitai {reason}")]);
    }
}

#[test]
fn kaitai_does_not_take_an_alternative_that_only_a_checksum_rules_out() {
    let output =
        exported("struct A { u: U } union U first_of { Summed { a: u8, let sum: u8 = sum8(a) } Plain { a: u16 } }");
    assert_has(&output, FILES[2], &["so `stored` is the bytes of whichever is there", "- id: stored\n"]);
    assert!(!output.get(FILES[2]).unwrap().contains("is_summed"));
}

#[test]
fn markdown_follows_offsets_through_conditions() {
    let output = exported("struct A { v: u8, if v >= 6 { a: u16 } if v == 2 { b: u16 } c: str[nul], d: u8, e: u8 }");
    let rows =
        ["| 1 | 2 | `a` |", "| 1 | 2 | `b` |", "| 1 or 3 | varies | `c` |", "| +0 | 1 | `d` |", "| +1 | 1 | `e` |"];
    assert_has(&output, FILES[3], &rows);
}

#[test]
fn markdown_explains_the_terms_that_it_uses_and_no_others() {
    let terms = |declarations: &str| {
        let output = exported(declarations);
        let legend = output.get(FILES[3]).unwrap().rsplit_once("| Offset | Bytes from").unwrap().1;
        legend.lines().skip(2).map(|row| row.split('|').nth(1).unwrap().trim().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(terms("struct A {\n/// Where lz4, a bool or len(x) would be.\nthere: u8, boolean: u8 }"), [""; 0]);
    assert_eq!(terms("struct A { a: [bool; 2], b: [str[nul]; 2] }"), ["bool", "string, text"]);
    assert_eq!(terms("struct A { a: u8, if here > 0 { b: packed(qmk_rle)[rest] } }"), ["rest", "`here`", "`qmk_rle`"]);
}

#[test]
fn a_huge_default_is_not_spelled_out() {
    let output = exported("struct A { b: B default {} } struct B { data: bytes[1_000_000_000] }");
    assert!(!output.get(FILES[0]).unwrap().contains("\"default\""));
}

#[test]
fn kaitai_does_not_repeat_nested_operands_without_bound() {
    let size = (0..24).fold("a".to_owned(), |inner, bound| format!("min({inner} + 1, {bound})"));
    assert!(exported(&format!("struct A {{ a: u8, b: bytes[{size}] }}")).get(FILES[2]).unwrap().len() < 20_000);
}

#[test]
fn kaitai_keeps_every_digit_of_an_enum_value() {
    let output = exported("struct A { e: E } enum E: i64 { Low = -5, High = 0x7FFF_FFFF_FFFF_FFFF }");
    assert_has(&output, FILES[2], &["    -5: low\n    '9223372036854775807': high\n"]);
}
