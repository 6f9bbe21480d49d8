//! Literals and comments from a schema, as Rust that compiles without warnings whatever they hold.

use crate::emit::code::Code;
use crate::emit::comments::markdown_lines;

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
