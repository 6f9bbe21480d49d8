//! The checker, the emitters, the comparison and the interpreter of JSON formats.

mod diff;
mod manual;

use std::fmt::Write;

use formwork_codegen::{Schema, Schemas, Target, json};
use formwork_runtime::Options;

fn checked(text: &str) -> json::Format {
    match Schemas::from_text("test.form", text).unwrap().formats.pop() {
        Some(Schema::Json(format)) => format,
        _ => panic!("not a JSON format"),
    }
}

#[test]
fn mistakes() {
    insta::glob!("mistakes/*.form", |path| {
        let report = Schemas::from_text(path.file_name().unwrap(), std::fs::read(path).unwrap()).unwrap_err();
        insta::assert_snapshot!(report.to_string());
    });
}

#[test]
fn what_grows_without_bound_is_refused() {
    let chain = |link: fn(usize) -> String| (1..3000).map(link).collect::<String>();
    let cases = [
        (format!("type T = {}u8{};", "[".repeat(5000), "]".repeat(5000)), "nests more than 64 levels deep"),
        (chain(|n| format!("type T{n} = [T{}];", n - 1)), "is too large or nests too deeply"),
        (chain(|n| format!("type T{n} = Two<T{0}, T{0}>;", n - 1)), "is too large or nests too deeply"),
        (chain(|n| format!("struct T{n}: T{} {{}}", n - 1)), "has more than 32 ancestors"),
        (chain(|n| format!("struct T{n} {{ a: T{0}, b: T{0} }}", n - 1)), "always contains too many values"),
    ];
    for (declarations, expected) in cases {
        let text =
            format!("format f json {{ root: T0 }} struct T0 {{}} struct Two<A, B> {{ a: A, b: B }} {declarations}");
        let report = Schemas::from_text("test.form", text).unwrap_err();
        assert!(report.diagnostics.iter().all(|mistake| mistake.message.contains(expected)), "{expected}");
    }
}

#[test]
fn a_schema_that_is_cut_anywhere_is_checked_without_a_panic() {
    let text = manual::example();
    let sound = (0..text.len()).filter(|&at| {
        let cut = [&text.as_bytes()[..at], &text.as_bytes()[text.len().min(at + 1 + at % 9)..]].concat();
        Schemas::from_text("test.form", cut).map(|schemas| schemas.emit(Target::ALL)).is_ok()
    });
    assert!((1..text.len()).contains(&sound.count()));
}

#[test]
fn exports() {
    let output = Schemas::from_text("sketch.form", manual::example()).unwrap().emit(Target::ALL);
    for path in ["src/sketch.rs", "typescript/sketch.ts", "markdown/sketch.md", "json-schema/sketch.v1.schema.json"] {
        insta::assert_snapshot!(path.rsplit('/').next().unwrap(), output.get(path).unwrap());
    }
}

#[test]
fn text_from_a_schema_stays_text() {
    let text = "format f json { root: A }\n/// */ <script> | [a](b) @see\nstruct A {\n/// a | b\nb: u8 as \"`|*/\" }";
    let output = Schemas::from_text("f.form", text).unwrap().emit(Target::ALL);
    let (typescript, markdown) = (output.get("typescript/f.ts").unwrap(), output.get("markdown/f.md").unwrap());
    assert!(
        typescript.contains("/** *\\/ \\<script> | \\[a\\](b) \\@see */") && typescript.contains("\"`|*/\": number;")
    );
    assert!(markdown.contains("*/ \\<script> | \\[a\\](b) @see"), "{markdown}");
    assert!(markdown.contains("| `` `\\|*/ `` | integer (u8) | required | a \\| b |"), "{markdown}");
}

#[test]
fn an_inspection_shows_what_was_read_before_a_fault() {
    let format = checked(&manual::example());
    let file =
        r#"{"version": 2, "x": [[]], "items": [{"r": {"value": 4}, "kind": "circle"}, {"kind": "group", "items": [?"#;
    let inspection = format.with_schema(|schema| schema.inspect(file.as_bytes(), &Options::default()));
    let mut shown = String::new();
    for field in &inspection.fields {
        let name = field.key.clone().unwrap_or_else(|| field.index.to_string());
        let (ty, text) = (field.ty.map_or("-", |ty| format.type_name(ty)), field.text.as_deref().unwrap_or_default());
        writeln!(shown, "{:3} {:3} {}{name}: {ty} {text}", field.offset, field.size, "  ".repeat(field.depth)).unwrap();
    }
    inspection.errors.iter().for_each(|error| writeln!(shown, "{error}").unwrap());
    insta::assert_snapshot!(shown);
}
