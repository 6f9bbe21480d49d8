//! Pieces of TypeScript in which a schema's text stays text.

use formwork_runtime::encoding::printable;

use super::code::Code;

/// Adds `docs` as a JSDoc comment, unless they are empty. Nothing in them ends the comment or becomes a tag.
pub(crate) fn doc_comment(code: &mut Code, docs: &str) {
    let safe = |line: &str| printable(&line.replace('\t', "    ")).replace("*/", "*\\/").replace('@', "\\@");
    match &docs.lines().map(safe).collect::<Vec<_>>()[..] {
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
