//! Reference pages, and the pieces that both halves use, in which a schema's text stays text.

pub(crate) mod binary;
pub(super) mod json;

use formwork_runtime::encoding::printable;

use super::code::Code;
use super::comments::markdown_lines;

/// `text` as a code span, whatever backticks it holds.
pub(crate) fn code_span(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 || text.is_empty() { " " } else { "" });
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}

/// Adds a doc comment as paragraphs. It cannot bring in links, HTML or headings.
pub(crate) fn paragraphs(code: &mut Code, docs: &str) {
    code.gap();
    markdown_lines(docs).iter().for_each(|line| code.line(line));
}

/// A doc comment on one line, for a table.
pub(crate) fn inline(docs: &str) -> String {
    let lines =
        docs.lines().filter(|line| !line.trim_start().starts_with("```") && !line.trim_start().starts_with("~~~"));
    markdown_lines(&lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")).join(" ")
}

/// Adds a table, without the columns that are empty in every row. With no rows it adds nothing.
pub(crate) fn table<const N: usize>(code: &mut Code, head: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
    let rows: Vec<_> = rows.into_iter().collect();
    let columns: Vec<_> = (0..N).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    if columns.is_empty() {
        return;
    }
    code.gap();
    for row in [head.map(String::from), head.map(|_| "---".into())].iter().chain(&rows) {
        let cells: Vec<_> = columns.iter().map(|&column| row[column].replace('|', "\\|")).collect();
        code.line(format!("| {} |", cells.join(" | ")));
    }
}

/// Adds a paragraph that is Markdown already.
pub(crate) fn sentence(code: &mut Code, text: impl AsRef<str>) {
    code.gap();
    code.line(text);
}

/// What links to each of these headings, on a page with this title whose other headings have spaces.
pub(crate) fn anchors<'a>(title: &str, headings: impl Iterator<Item = &'a str>) -> Vec<String> {
    // Renderers number the headings that would have the same anchor.
    let mut seen = std::collections::HashMap::from([(title.to_owned(), 1)]);
    let anchor = |heading: &str| {
        let stem = heading.to_lowercase();
        let count = seen.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { stem } else { format!("{stem}-{}", *count - 1) }
    };
    headings.map(anchor).collect()
}
