use std::path::Path;

use formwork_codegen::editor::{NameKind, Workspace};
use formwork_codegen::{Schemas, Target};

use super::{FORMAT, open, own_schemas, random_schemas};

/// The text with the name at the `$` renamed to `new`.
fn renamed(text: &str, new: &str) -> Result<String, String> {
    let (workspace, path, offset) = open(text);
    let (analysis, mut text) = (workspace.analyze_widely(path).unwrap(), workspace.unsaved[path].clone());
    for place in workspace.rename(&analysis, analysis.name_at(offset).unwrap(), new)?.iter().rev() {
        text.replace_range(place.start..place.end, new);
    }
    Ok(text)
}

fn hover(text: &str) -> String {
    let (workspace, path, offset) = open(text);
    let analysis = workspace.analyze(path).unwrap();
    analysis.hover(analysis.name_at(offset).unwrap()).unwrap()
}

/// In each case, `@` stands for the name that is renamed. Every `x` is another name, which must stay.
#[test]
fn a_rename_follows_the_scopes() {
    for case in [
        "struct Root { let @: u8, a: bytes[(@)], b: B, c: bytes[b.x], check sizeof(@) > 0 } struct B { x: u8 }",
        "struct Root { x: u8, b: B initial { @: 1 }, c: bytes[b.@ + x] } struct B { @: u8 }",
        "struct Root { a: [u8; 2], check all(@ in a: any(x in a: x > 0) && @ > 0) }",
        "enum E: u8 { @, y } struct Root { e: E initial @, check e == E::@ || e in @ | y } struct S { x: u8 }",
        "layout L(@: u8) { let id: u8 = @, .. } struct Root { use L(1) { a: bytes[@] } } struct S { x: u8 }",
        "struct P<@> { a: @ } struct Root { p: P<x> } type x = u8;",
        "fn @(x: u8) = x; struct Root { a: bytes[@(1)], x: u8 }",
        "struct Root { a: u8 } struct @ { a: u8 } layout Unused { a: @, b: [@; 2] } struct S { x: u8 }",
        "struct A { @: u8 } struct B { @: u8 } struct P<T> { t: T, d: bytes[t.@] } struct Root { a: P<A>, b: P<B>, x: u8 }",
        "struct Root { @: u8, half: , a: bytes[@] } struct S { x: u8 }",
        "format j json { root: R, version: @ in 1..=2 } struct R { @: u8, s: S default { x: 1 } } struct S { x: u8 }",
        "format j json { root: R } struct R { e: E default @, m: map<u8> default { x: 1 } } enum E { @ }",
        "format j json { root: R, tag: \"t\" } struct R { r: ref<@>, x: [@] } object @ { id n: u8 } object D: @ {}",
    ] {
        let case = if case.starts_with("format") { case.into() } else { format!("{FORMAT}{case}") };
        for (at, _) in case.match_indices('@') {
            let clashes = case.contains("type x") || case.contains("any(x");
            let text = format!("{}${}", &case[..at], &case[at..]).replace('@', if clashes { "old" } else { "x" });
            assert_eq!(renamed(&text, "new"), Ok(case.replace('@', "new")), "{text}");
        }
    }
}

#[test]
fn a_rename_that_changes_more_is_refused() {
    let text = format!("{FORMAT}const N = 1; struct Root {{ $a: u8, b: bytes[a], c: bytes[N] }}");
    assert_eq!(renamed(&text, "b").unwrap_err(), "`b` is declared twice");
    assert_eq!(renamed(&text, "N").unwrap_err(), "`N` already means something where this is used");
    assert!(renamed(&text, "rest").is_err() && renamed(&text, "1a").is_err() && renamed(&text, "").is_err());
    assert_eq!(renamed("struct A { a: $u8 }", "byte").unwrap_err(), "`u8` is not declared in a schema");
}

/// Any use that the checker did not note would be left behind, and the schema would no longer pass.
#[test]
fn every_name_of_a_schema_can_be_renamed() {
    for (path, mut text) in
        [own_schemas(), random_schemas()].concat().into_iter().filter(|(_, text)| !text.contains("\nimport "))
    {
        let mut workspace = Workspace::default();
        workspace.unsaved.insert(path.clone(), text.clone());
        let analysis = workspace.analyze(&path).unwrap();
        let mut places = std::collections::BTreeMap::new();
        for (number, symbol) in analysis.symbols().filter(|symbol| symbol.kind != NameKind::Format).enumerate() {
            let named =
                analysis.references(symbol.span).into_iter().filter(|(span, _)| &text[span.start..span.end] != "_");
            places.extend(named.map(|(span, _)| (span, number)));
        }
        for (span, number) in places.iter().rev() {
            text.replace_range(span.start..span.end, &format!("name{number}x"));
        }
        Schemas::from_text(&path, text).unwrap().emit(&[Target::Rust]);
    }
}

#[test]
fn hover_gives_what_is_fixed_and_how_a_let_is_derived() {
    let text = format!(
        "{FORMAT}/// The top.\nstruct Root {{\n    id: u16,\n    /// How <b>many</b>.\n    let count: u8,\n    \
        items: [Kind; count],\n    last: u8,\n    footer[4] {{ a: u8, b: u24 }}\n}}\nenum Kind: u8 {{ A = 15, B }}"
    );
    let at = |word: &str| hover(&text.replacen(word, &format!("${word}"), 1));
    assert_eq!(
        at("count]"),
        "```form\nlet count: u8\n```\n\nHow \\<b>many\\</b>.\n\n\
        Offset: 2. Size: 1 byte. Derived when writing. The number of items in `items`."
    );
    assert_eq!(at("last"), "```form\nlast: u8\n```\n\nSize: 1 byte.");
    assert_eq!(at("b: u24"), "```form\nb: u24\n```\n\nOffset: 1 in the footer. Size: 3 bytes.");
    assert_eq!(at("Root }"), "```form\nstruct Root { … }\n```\n\nThe top.\n\nSize: at least 8 bytes.");
    assert_eq!(at("B }"), "```form\nB\n```\n\nValue: 16 (0x10).");
    let twice = "layout L { let $n: u8, region[n] { .. } } struct Root { use L { a: u8 } use L { b: u8 } }";
    assert_eq!(hover(&format!("{FORMAT}{twice}")), "```form\nlet n: u8\n```\n\nSize: 1 byte. Derived when writing.");
    assert_eq!(hover("struct A { /// Doc.\n a: u8, b: bytes[$a], c: "), "```form\na: u8\n```\n\nDoc.");
}

#[test]
fn a_file_with_no_format_is_checked_as_its_importer_has_it() {
    let (mut workspace, path, _) = open("struct Part { id name: str, size?: u9 }");
    assert!(workspace.analyze(path).unwrap().problems().is_empty());
    workspace.unsaved.insert("top.form".into(), "format t json { root: Part } import \"open.form\";".into());
    let messages = |path| {
        workspace.analyze(path).unwrap().problems().into_iter().map(|p| p.diagnostic.message).collect::<Vec<_>>()
    };
    assert_eq!(messages(path), ["unknown type `u9`"]);
    assert_eq!(messages(Path::new("top.form")), ["in open.form: unknown type `u9`"]);
}

#[test]
fn no_half_typed_schema_stops_an_answer() {
    let mut random = fastrand::Rng::with_seed(2);
    for (path, text) in own_schemas().into_iter().filter(|(_, text)| text.len() < 4000) {
        for _ in 0..6 {
            let cut = random.usize(..text.len());
            let Some((before, after)) = text.split_at_checked(cut) else { continue };
            let mut workspace = Workspace::default();
            workspace.unsaved.insert(path.clone(), format!("{before}{}", &after[after.find('\n').unwrap()..]));
            let analysis = workspace.analyze(&path).unwrap();
            assert!(analysis.symbols().all(|symbol| analysis.hover(symbol.span).is_some()));
            assert!(workspace.complete(&path, cut).iter().all(|found| !found.word.to_lowercase().contains("probe")));
        }
    }
}
