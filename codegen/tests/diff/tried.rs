//! Every change from one small layout to another, where the reader tries that layout and may pass it over.

use formwork_codegen::Schemas;
use formwork_codegen::diff::Diff;

use crate::{dump, files};

/// One declaration a line.
const OTHERS: &str = r#"
    enum Two: u8 { A, B }
    enum Three: u8 { A, B, C }
    enum Open: u8 { A, B, .. }
    struct Small { x: u8, check x < 2 }
    struct Large { x: u8, check x < 4 }
    union One(k: u8) { 1 => A(u8) }
    union More(k: u8) { 1 => A(u8), 2 => B(u8) }
    union Held(k: u8) { _ as t => A { x: u8 } }
    union Wide(k: u16) { _ as t => A { x: u8 } }
    union Unheld(k: u8) { _ => A { x: u8 } }
    union Either first_of { A(bool), B(str[1]) }
    union Any first_of { A(bool), B(bytes[1]) }
"#;

const LAYOUTS: &str = r#"
    let a = "A"
    let a = "A" or any
    let a = "A" else warning
    let a: u8 = 1
    let a: u8 = 1 or 2
    let a: u8 = 1 or any
    let a: u16 = 0
    let a: u16 = 0 or 1
    let a: u8 = 0, let b: u8 = 0
    let a: u8 = 0, b: u8
    a: u8, b: u8
    a: u8, b: u8 default 0
    a: u8, b: u8, check a == b
    a: u8, let b: u8 = a
    a: u8, let b: u8 = sum8(a)
    a: u8, let b: u8 = sum8(a) else warning
    a: u8, if a == 1 { let b: u8 = 1 }
    a: u8, check a < 2, if a == 2 { let b: u8 = 1 }
    pad[1]
    pad[2]
    a: u8
    a: u8, pad[rest]
    a: u8, check a < 2
    a: u8, check a < 2 else warning
    a: u8, check file_size == 1
    a: i8, check a < 2
    a: i8, check a in 0..=1
    a: bool
    a: Two
    a: Three
    a: Open
    a: Small
    a: Large
    a: Either
    a: Any
    a: bytes[1]
    a: str[1]
    a: text[1]
    a: [u8; 1]
    a: [bool; 1]
    a: [u8; 1], for x in a { check x < 2 }
    a: bytes[prefix u8]
    let n: u8, a: bytes[n]
    let n: u8 = 1, a: bytes[n]
    let n: u8 = 1, a: bytes[1]
    n: u8, check n < 2, a: bytes[n]
    region[prefix u8] { a: u8 }
    region[prefix u8] exact { a: u8 }
    let n: u8 = 1, region[n] exact { a: u8 }
    region[2] { a: u8 }
    region[rest] exact { a: u8 }
    bits u8 { a: u4, let _: u4 = 0 }
    bits u8 { a: u4, let _: u4 = 0 or any }
    bits u8 { a: u4, b: bool, let _: u3 = 0 }
    k: u8, a: One(k)
    k: u8, a: More(k)
    k: u16, a: Held(k)
    k: u16, a: Wide(k)
    k: u16, a: Unheld(k)
    a: packed(none)[prefix u8]
    a: packed(none, size: 1)[prefix u8]
    a: packed(none)[prefix u8], size a = 1
    a: packed<Small>(none)[prefix u8]
    a: packed<Large>(none)[prefix u8]
"#;

/// `root` uses the struct `Tried`, and has `taken` in its dump when it takes that.
fn what_is_safe_keeps_each_choice(root: &str) {
    let layouts: Vec<_> = LAYOUTS.trim().lines().map(str::trim).collect();
    let read = |layout: &&str| {
        let is_used = |line: &&str| line.trim().split([' ', ':', '(']).nth(1).is_some_and(|name| layout.contains(name));
        let others: String = OTHERS.lines().filter(is_used).collect();
        let text = format!("format f {{ endian: little, root: Root }} {root} struct Tried {{ {layout} }} {others}");
        let schemas = Schemas::from_text("f.form", text).unwrap();
        let choice = |file| dump(&schemas, &file).map(|dump| dump.contains("taken"));
        let choices: Vec<_> = files::candidates().take(300).map(choice).collect();
        (schemas, choices)
    };
    let (all, mut safe, mut wrong): (Vec<_>, _, _) = (layouts.iter().map(read).collect(), 0, Vec::new());
    for ((old, was), from) in all.iter().zip(&layouts) {
        for ((new, is), to) in all.iter().zip(&layouts).filter(|(_, to)| *to != from) {
            let is_safe = !Diff::new(old, new).breaks().wire();
            safe += usize::from(is_safe);
            if is_safe && was.iter().zip(is).any(|(was, is)| was.is_some() && was != is) {
                wrong.push(format!("`{from}` to `{to}`"));
            }
        }
    }
    assert!(wrong.is_empty(), "these are called safe:\n{}", wrong.join("\n"));
    assert!(safe >= 20, "only {safe} changes are called safe");
}

#[test]
fn in_a_first_fit_union() {
    what_is_safe_keeps_each_choice(
        "struct Root { body: Body } struct Rest { data: bytes[rest] }
         union Body first_of { First { region[rest] { taken: Tried } } Second(Rest) }",
    );
}

#[test]
fn in_a_quirk() {
    what_is_safe_keeps_each_choice("struct Root { quirk q = fits(Tried), if q { taken: u8 } data: bytes[rest] }");
}
