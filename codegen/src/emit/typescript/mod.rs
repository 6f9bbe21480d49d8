//! TypeScript types, and the pieces that both halves use, in which a schema's text stays text.

pub(super) mod binary;
pub(super) mod json;

use super::code::Code;
use super::comments::markdown_lines;

/// Adds `docs` as a JSDoc comment, unless they are empty. Nothing in them ends the comment or becomes a tag,
/// and editors, which show it as Markdown, find no link or HTML in it.
pub(crate) fn doc_comment(code: &mut Code, docs: &str) {
    let safe = |line: &String| line.replace("*/", "*\\/").replace('@', "\\@");
    match &markdown_lines(docs).iter().map(safe).collect::<Vec<_>>()[..] {
        [] => {}
        [line] => code.line(format!("/** {line} */")),
        lines => {
            code.line("/**");
            lines.iter().for_each(|line| code.line(format!(" * {line}").trim_end()));
            code.line(" */");
        }
    }
}

/// A string literal.
pub(crate) fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}

/// The name of a property, in quotes if it needs them.
pub(crate) fn key(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    let bare = text.chars().all(plain) && text.starts_with(|c: char| !c.is_ascii_digit());
    if bare { text.to_owned() } else { string(text) }
}

/// Adds `export type NAME = A | B;`, with an alternative a line if one of them has words or they are long.
pub(crate) fn alternatives(code: &mut Code, name: &str, choices: Vec<(String, String)>) {
    let joined = choices.iter().map(|(_, ty)| ty.as_str()).collect::<Vec<_>>().join(" | ");
    if choices.iter().all(|(docs, _)| docs.is_empty()) && name.len() + joined.len() < 100 {
        return code.line(format!("export type {name} = {};", if choices.is_empty() { "never" } else { &joined }));
    }
    code.line(format!("export type {name} ="));
    code.indented(|code| {
        for (index, (docs, ty)) in choices.iter().enumerate() {
            doc_comment(code, docs);
            code.line(format!("| {ty}{}", if index + 1 == choices.len() { ";" } else { "" }));
        }
    });
}
