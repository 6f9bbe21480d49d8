//! Words to text, once it is settled where lines end: indentation, spaces, commas and comments.

use super::lines::Breaks;
use super::words::{Role, Word, is_spaced};

/// The index of each word on a line, with the column that it ends at.
pub(super) type Line = Vec<(usize, usize)>;

/// The indentation inside a bracket, in levels.
#[derive(Clone, Copy, Default)]
struct Frame {
    closing: usize,
    item: usize,
    /// Of the later lines of an item.
    further: usize,
    /// Of the line that a `{` here belongs to. For `if a && b {`, that is the line of the `if`.
    anchor: usize,
    /// The index of the first word of the item in hand.
    first: usize,
}

#[derive(Default)]
struct Page {
    text: String,
    lines: Vec<Line>,
    level: usize,
    column: usize,
}

impl Page {
    fn new_line(&mut self, line_ends: usize, level: usize) {
        if !self.text.is_empty() {
            self.text += if line_ends > 1 { "\n\n" } else { "\n" };
        }
        (self.level, self.column) = (level, 0);
        self.push(&"    ".repeat(level));
        self.lines.push(Line::new());
    }

    fn push(&mut self, text: &str) {
        self.text += text;
        self.column += text.chars().count();
    }

    /// Adds the word at `index`, or its comma.
    fn push_word(&mut self, index: usize, text: &str) {
        self.push(text);
        if let Some(line) = self.lines.last_mut() {
            line.pop_if(|(last, _)| *last == index);
            line.push((index, self.column));
        }
    }
}

pub(super) fn print(words: &[Word<'_>], breaks: &Breaks) -> (String, Vec<Line>) {
    let (mut page, mut frame, mut outer) = (Page::default(), Frame { further: 1, ..Frame::default() }, Vec::new());
    for (index, word) in words.iter().enumerate() {
        let closes = matches!(word.role, Role::Close(_));
        if needs_comma_before(words, frame.first, index, breaks) {
            page.push_word(index - 1, ",");
        }
        let level = if word.begins_item || closes || word.role == Role::End { frame.item } else { frame.further };
        let mut leads_line = false;
        for (nth, comment) in word.comments.iter().enumerate() {
            if comment.line_ends > 0 || page.text.is_empty() {
                page.new_line(comment.line_ends, level);
                leads_line = true;
            } else if nth > 0 || !matches!(words[index - 1].text, "(" | "[") || comment.ends_its_line() {
                page.push(" ");
            }
            page.push(comment.text);
        }
        if word.role == Role::End {
            break;
        }
        if breaks.before[index] && (word.line_ends > 0 || !leads_line || closes) {
            page.new_line(word.line_ends, if closes { frame.closing } else { level });
        } else if is_spaced_before(words, index) {
            page.push(" ");
        }
        page.push_word(index, word.text);

        if word.begins_item {
            frame.first = index;
        }
        if breaks.before[index] && word.role != Role::Operator {
            frame.anchor = level;
        }
        if closes {
            frame = outer.pop().unwrap_or_default();
        } else if let Role::Open(_) = word.role {
            let base = if word.text == "{" { frame.anchor } else { page.level };
            let further = base + 1 + usize::from(breaks.spread[index]);
            outer.push(frame);
            frame = Frame { closing: base, item: base + 1, further, anchor: base, first: index + 1 };
        }
    }
    let end = if page.text.is_empty() { "" } else { "\n" };
    (page.text + end, page.lines)
}

fn is_spaced_before(words: &[Word<'_>], index: usize) -> bool {
    let word = &words[index];
    if word.comments.is_empty() {
        is_spaced(&words[index - 1], word)
    } else {
        !matches!(word.text, "," | ";" | ")" | "]")
    }
}

/// Whether the word at `index` follows an item of a list, begun at `first`, that takes a comma.
fn needs_comma_before(words: &[Word<'_>], first: usize, index: usize, breaks: &Breaks) -> bool {
    let (list, is_last) = match (words[index].role, words[index].inside) {
        (Role::Close(list), _) => (list, true),
        (_, Some(list)) if words[index].begins_item => (list, false),
        _ => return false,
    };
    if !words[list].opens_list || index == list + 1 {
        return false;
    }
    if !breaks.spread[list] {
        return !is_last;
    }
    // A statement or a variant that ends in a block takes none, unlike a field whose value is in braces.
    let last = &words[index - 1];
    let is_value = |word: &Word<'_>| word.inside == Some(list) && matches!(word.text, ":" | "=" | "match");
    let ends_in_block = matches!(last.role, Role::Close(block) if words[block].opens_list && last.text == "}")
        && words[list].text == "{"
        && !words[first..index].iter().any(is_value)
        && words[index].text != "else";
    !(ends_in_block || (is_last && first + 1 == index && last.text == ".."))
}
