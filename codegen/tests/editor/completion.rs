use super::{FORMAT, open};

const OTHERS: &str =
    "enum Kind: u8 { Dot, Line }\nstruct Head { width: u8 }\nconst LIMIT = 4;\nfn twice(n: u8) = n * 2;\n";

fn assert_offers(text: &str, wanted: &str, unwanted: &str) {
    let (workspace, path, offset) = open(text);
    let words: Vec<_> = workspace.complete(path, offset).into_iter().map(|found| found.word).collect();
    let is_offered = |word: &str| words.iter().any(|other| other == word);
    assert!(wanted.split_whitespace().all(is_offered), "{text}\nlacks some of {wanted}: {words:?}");
    assert!(!unwanted.split_whitespace().any(is_offered), "{text}\nhas some of {unwanted}: {words:?}");
}

#[test]
fn a_half_typed_line_of_a_struct() {
    for (line, wanted, unwanted) in [
        ("$", "let check region if", "struct u8 count"),
        ("a: $", "u8 Head Kind bytes packed", "count let LIMIT twice"),
        ("a: He$ad,", "Head", "count"),
        ("a: [$", "u8 Head", "count"),
        ("a: u8 $", "initial default else", "let u8"),
        ("a: bytes[$", "count LIMIT prefix rest nul twice len crc32", "Head Dot"),
        ("a: [u8; co$],", "count until", "Head"),
        ("a: bytes[head.$", "width", "count len"),
        ("a: Kind initial $", "Dot Line", "Head"),
        ("a: Head initial { $", "width", "count"),
        ("if kind == $", "Dot Line count", "Head"),
        ("check kind == Kind::$", "Dot Line", "count"),
        ("a: packed($", "zlib none", "Head"),
        ("derive $", "count", "Head"),
        ("let $", "", "count u8 let"),
        ("// a: $", "", "count u8 let"),
    ] {
        let root = format!(
            "struct Root {{\n    let count: u8,\n    kind: Kind,\n    head: Head,\n    {line}\n    last: u8,\n}}\n"
        );
        assert_offers(&format!("{FORMAT}{root}{OTHERS}"), wanted, unwanted);
    }
}

#[test]
fn outside_a_struct() {
    assert_offers(&format!("{FORMAT}$\n{OTHERS}"), "struct union import", "let u8");
    assert_offers("format f { $ }", "endian root extensions", "struct");
    assert_offers("format f { endian: $ }", "little big", "u8");
    assert_offers(&format!("format f {{ endian: big, root: $ }} {OTHERS}"), "Head", "LIMIT");
    assert_offers(&format!("{OTHERS}union U(kind: Kind) {{\n    $\n}}"), "Dot Line", "Head");
    assert_offers(&format!("{OTHERS}layout Unused<T>(n: u8) {{ a: $ }}"), "T Head u8", "n");
    assert_offers(&format!("{OTHERS}layout Unused<T>(n: u8) {{ a: bytes[$] }}"), "n LIMIT len", "T Head");
}

#[test]
fn a_json_schema() {
    let schema =
        |line: &str| format!("format f json {{ root: R }}\nstruct R {{\n    {line}\n}}\nenum Level {{ Low, High }}\n");
    assert_offers(&schema("a: $"), "uuid map Level R", "text packed");
    assert_offers(&schema("a: map<$"), "uuid Level", "text");
    assert_offers(&schema("a: u8 $"), "default since in", "initial");
    assert_offers(&schema("a: Level default $"), "Low High", "R");
    assert_offers(&(schema("") + "$"), "object oneof import", "layout");
}
