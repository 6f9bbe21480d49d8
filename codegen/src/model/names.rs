//! Turns names and comments from a schema into Rust that compiles without warnings, whatever they hold.

use formwork_runtime::encoding::printable;
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

use super::code::Code;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else", "enum",
    "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod", "move",
    "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// Names that generated code or a derive macro uses without a path.
const RESERVED_TYPES: &[&str] = &[
    "AsRef",
    "Box",
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Err",
    "From",
    "Hash",
    "Into",
    "Iterator",
    "None",
    "Ok",
    "Option",
    "PartialEq",
    "R",
    "Result",
    "Self",
    "Some",
    "String",
    "TryFrom",
    "Vec",
    "W",
];

/// An identifier cannot be empty or begin with a digit, as `_1` would after a change of case.
fn lettered(name: String, letter: char) -> String {
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("{letter}{name}") }
}

/// The name of a field, a parameter, a function or a module.
pub(crate) fn value_name(name: &str) -> String {
    let name = lettered(name.to_snake_case(), 'n');
    match name.as_str() {
        "self" | "super" | "crate" => name + "_",
        keyword if KEYWORDS.contains(&keyword) => format!("r#{name}"),
        _ => name,
    }
}

/// The name of an enum variant.
pub(crate) fn variant_name(name: &str) -> String {
    let mut camel = lettered(name.to_upper_camel_case(), 'N');
    // `a_b_c` gives `ABC`, which clippy takes for a shouted acronym.
    if camel.len() > 2 && camel.bytes().all(|b| b.is_ascii_uppercase()) {
        camel[1..].make_ascii_lowercase();
    }
    // As a variant, `Args` would clash with the associated type of binrw's traits.
    if matches!(&*camel, "Self" | "Args") { camel + "_" } else { camel }
}

/// The name of a type.
pub(crate) fn type_name(name: &str) -> String {
    let name = variant_name(name);
    if RESERVED_TYPES.contains(&name.as_str()) { name + "_" } else { name }
}

/// The name of a constant.
pub(crate) fn const_name(name: &str) -> String {
    lettered(name.to_shouty_snake_case(), 'N')
}

/// A byte string literal.
pub(crate) fn byte_string(bytes: &[u8]) -> String {
    format!("b\"{}\"", bytes.escape_ascii())
}

/// Adds `docs`, or `fallback` if they are empty, as a doc comment.
///
/// Nothing in it becomes a doctest, a link or HTML, and it stays clear of clippy's lints on lists and quotes.
pub(crate) fn doc_comment(code: &mut Code, docs: &str, fallback: &str) {
    for line in markdown_lines(if docs.trim().is_empty() { fallback } else { docs }) {
        code.line(format!("/// {line}").trim_end());
    }
}

/// `docs` as Markdown with no links, no HTML and no code that is taken for Rust.
pub(super) fn markdown_lines(docs: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let (mut fenced, mut in_list) = (false, false);
    for line in docs.lines() {
        let line = printable(&line.replace('\t', "    ")).into_owned();
        let text = line.trim();
        if text.starts_with("```") || text.starts_with("~~~") {
            if in_list {
                lines.push(String::new());
            }
            lines.push(if fenced { "```" } else { "```text" }.into());
            (fenced, in_list) = (!fenced, false);
        } else if fenced {
            lines.push(line.trim_end().into());
        } else if let Some((marker, item)) = list_item(text) {
            lines.push(format!("{marker} {}", plain_markdown(item.trim_start())));
            in_list = true;
        } else if let Some(item) = lines.last_mut().filter(|_| in_list && !text.is_empty()) {
            *item = format!("{item} {}", plain_markdown(text));
        } else {
            lines.push(plain_markdown(text));
            in_list = false;
        }
    }
    if fenced {
        lines.push("```".into());
    }
    lines
}

/// The marker and the rest of a Markdown list item.
fn list_item(text: &str) -> Option<(&str, &str)> {
    let (marker, item) = text.split_once(' ')?;
    let numbered = marker.strip_suffix(['.', ')']).is_some_and(|n| n.len() < 10 && n.parse::<u32>().is_ok());
    (numbered || matches!(marker, "-" | "*" | "+")).then_some((marker, item))
}

/// Escapes what rustdoc would take for a link, a tag or a nested block, outside `code` spans.
fn plain_markdown(text: &str) -> String {
    let mut plain = String::new();
    let lone_marker = list_item(&format!("{text} x")).map(|(marker, _)| marker.len() - 1);
    let balanced = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let mut in_code = false;
    for (at, c) in text.char_indices() {
        in_code ^= c == '`' && balanced;
        let special = match c {
            '[' | ']' | '<' => !in_code,
            '`' => !balanced,
            '>' | '~' | '!' => at == 0,
            _ => lone_marker == Some(at),
        };
        if special {
            plain.push('\\');
        }
        plain.push(c);
    }
    plain
}
