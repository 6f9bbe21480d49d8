//! A doc comment stays text in every output, as a Markdown parser sees it.

use formwork_codegen::{Schemas, Target};
use pulldown_cmark::{Event, Options, Parser, Tag};

const SCHEMAS: [&str; 2] = [
    "DOCS format f { endian: little, root: A }\nDOCS struct A {\nDOCS e: E, u: U(e) }\nenum E: u8 {\nDOCS X }\n\
     union U(e: E) {\nDOCS X => V(u8) }",
    "DOCS format f json { root: A }\nDOCS struct A {\nDOCS e: E }\nenum E {\nDOCS X }",
];

/// The Markdown in each output of `schema`, with `docs` on everything: the page, the Rust docs and the JSDoc.
fn outputs(schema: &str, docs: &str) -> [String; 3] {
    let comment: String = docs.lines().map(|line| format!("/// {line}\n")).collect();
    let schemas = Schemas::from_text("f.form", schema.replace("DOCS ", &comment)).unwrap();
    let output = schemas.emit(&[Target::Markdown, Target::Rust, Target::TypeScript]);
    let comments = |file: &str, marks: &[&str]| {
        let inside = |line: &str| marks.iter().find_map(|mark| line.trim().strip_prefix(mark)).map(str::to_owned);
        let lines =
            output.get(file).unwrap().lines().map(|line| inside(line.trim_end_matches("*/")).unwrap_or_default());
        lines.map(|line| line.trim().to_owned() + "\n").collect()
    };
    [
        output.get("markdown/f.md").unwrap().into(),
        comments("src/f.rs", &["///"]),
        comments("typescript/f.ts", &["/**", "*"]),
    ]
}

fn events(markdown: &str) -> Parser<'_> {
    Parser::new_ext(markdown, Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_TASKLISTS)
}

/// How many things in `markdown` a comment must not bring in.
fn markup(markdown: &str) -> usize {
    let is_markup = |event: &Event| match event {
        Event::Start(tag) => matches!(
            tag,
            Tag::Link { .. } | Tag::Image { .. } | Tag::Heading { .. } | Tag::Table(_) | Tag::BlockQuote(_)
        ),
        other => matches!(other, Event::Html(_) | Event::InlineHtml(_) | Event::Rule | Event::HardBreak),
    };
    events(markdown).filter(is_markup).count()
}

#[test]
fn each_line_is_shown_as_it_was_written() {
    let cases = [
        r"\<img src=x onerror=alert(1)>",
        r"\[a\](b) and [a](b)",
        "title\n---",
        "title\n===",
        "# title",
        "a | b\n--- | ---",
        "&lt;b&gt; &#60;",
        "C:\\new\\\nline",
        r"http://example.com\<b> www.example.com",
    ];
    for (schema, docs) in SCHEMAS.into_iter().flat_map(|schema| cases.map(|docs| (schema, docs))) {
        for (output, plain) in outputs(schema, docs).iter().zip(outputs(schema, "plain")) {
            assert_eq!(markup(output), markup(&plain), "{output}");
            let shown = |event| match event {
                Event::Text(text) => text.into_string(),
                _ => "\n".into(),
            };
            assert!(events(output).map(shown).collect::<String>().contains(docs), "{docs}\n{output}");
            assert!(!output.contains("http://example") && !output.contains("www.example"), "{output}");
        }
    }
}

#[test]
fn no_mixture_of_signs_becomes_markup() {
    let pieces = [
        "\\", "`", "```", "~~~", "<b>", "[a]", "(b)", ": b", "!", "\n", "\n", "\n\n", " ", "    ", "-", "- ", "---",
        "=", "# ", "> ", "1. ", "|", "*", "_", "a", "@", "/",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for schema in SCHEMAS {
        let allowed = outputs(schema, "plain").map(|output| markup(&output));
        for _ in 0..500 {
            let docs: String = (0..random.usize(1..12)).map(|_| random.choice(pieces).unwrap()).collect();
            let docs = format!("a\n{docs}");
            for (output, allowed) in outputs(schema, &docs).iter().zip(allowed) {
                assert_eq!(markup(output), allowed, "{docs:?}\n{output}");
            }
        }
    }
}

#[test]
fn kaitai_has_no_markup_and_nothing_that_opens_or_ends_a_comment() {
    let docs = "/// <img src=x> </p> [a](b) {@link c} /*/ ]##\n/// ---\n/// - # title\n/// [a]: b\n";
    let output = crate::exported(&format!("struct A {{\n{docs} a: u8 }}"));
    let lines =
        ["< img src=x> < /p> [a] (b) {@ link c} / * / ] ##", "\u{2212}\u{2212}\u{2212}", "- \u{ff03} title", "[a] : b"];
    crate::assert_has(&output, "kaitai/f.ksy", &lines);
}
