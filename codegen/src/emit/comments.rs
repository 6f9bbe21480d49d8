//! A doc comment as Markdown in which it stays text.

use formwork_runtime::encoding::printable;

/// `docs` as Markdown with no links, HTML, headings or tables, and no code that is taken for Rust.
pub(crate) fn markdown_lines(docs: &str) -> Vec<String> {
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

/// Escapes what Markdown would take for a link, HTML, a heading, a table or a nested block, outside `code` spans.
fn plain_markdown(text: &str) -> String {
    let mut plain = String::new();
    let lone_marker = list_item(&format!("{text} x")).map(|(marker, _)| marker.len() - 1);
    // Such a line is a rule, or makes the one above it a heading or the head of a table.
    let is_rule = text.chars().all(|c| "-=_*:| ".contains(c));
    let balanced = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let mut in_code = false;
    for (at, c) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        in_code ^= c == '`' && balanced;
        let special = match c {
            '`' => !balanced,
            _ if in_code => false,
            _ if is_rule => c != ' ',
            '\\' | '[' | ']' | '<' => true,
            '&' => after.starts_with(|c: char| c == '#' || c.is_ascii_alphabetic()),
            // A bare address becomes a link, which takes in the backslash or the backtick that follows it.
            ':' => after.starts_with("//"),
            '.' if before.ends_with("www") => true,
            '>' | '~' | '!' | '#' => at == 0,
            _ => lone_marker == Some(at),
        };
        if special {
            plain.push('\\');
        }
        plain.push(c);
    }
    plain
}
