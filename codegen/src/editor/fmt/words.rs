//! Tokens as the formatter sees them: with their comments and their brackets, and without the commas of lists.

use std::collections::HashSet;

use crate::notes::Notes;
use crate::syntax::{Token, TokenKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A name, a number or a string.
    Operand,
    Keyword,
    /// Between two operands.
    Operator,
    /// With the index of the closing bracket.
    Open(usize),
    /// With the index of the opening bracket.
    Close(usize),
    /// Any other punctuation.
    Mark,
    End,
}

pub(super) struct Comment<'a> {
    pub text: &'a str,
    /// How many lines ended between it and what came before.
    pub line_ends: usize,
}

impl Comment<'_> {
    pub fn ends_its_line(&self) -> bool {
        self.text.starts_with("//")
    }
}

pub(super) struct Word<'a> {
    pub text: &'a str,
    pub role: Role,
    /// Those before it, doc comments included.
    pub comments: Vec<Comment<'a>>,
    /// How many lines ended between it and what came before.
    pub line_ends: usize,
    /// The index of the bracket that it is inside. Brackets are outside themselves.
    pub inside: Option<usize>,
    /// It is the first of a declaration, or of an item in brackets.
    pub begins_item: bool,
    /// It opens a list, whose commas the formatter places.
    pub opens_list: bool,
    /// It is a bracket that begins a value or a type, and does not belong to the word before it.
    pub stands_apart: bool,
}

impl<'a> Word<'a> {
    /// What formatting must not change.
    pub fn meaning(&self) -> (&'a str, Role, bool, Vec<&'a str>) {
        (self.text, self.role, self.begins_item, self.comments.iter().map(|comment| comment.text).collect())
    }

    pub fn is_keyword(&self, among: &[&str]) -> bool {
        self.role == Role::Keyword && among.contains(&self.text)
    }
}

/// The words of a file that has parsed with no mistake. The last is [`Role::End`].
pub(super) fn words<'a>(text: &'a str, tokens: &[Token], notes: &Notes) -> Vec<Word<'a>> {
    let item_starts: HashSet<_> = notes.items.iter().map(|item| item.start).collect();
    let item_ends: HashSet<_> = notes.items.iter().map(|item| item.end).collect();
    let (mut words, mut open) = (Vec::<Word<'a>>::new(), Vec::<usize>::new());
    let (mut comments, mut line_ends, mut begins_item, mut end) = (Vec::new(), 0, true, 0);
    for Token { kind, span } in tokens {
        let (after_item, start) =
            (item_ends.contains(&end), if *kind == TokenKind::End { text.len() } else { span.start });
        read_gap(&text[end..start], &mut comments, &mut line_ends);
        let (spelled, inside) = (&text[span.start..span.end], open.last().copied());
        end = span.end;
        begins_item |= item_starts.contains(&span.start) || (after_item && inside.is_none());
        let role = match kind {
            TokenKind::Doc(_) => {
                // It is about what follows, so it never stays at the end of a line.
                comments.push(Comment { text: spelled.trim_end(), line_ends: std::mem::take(&mut line_ends).max(1) });
                continue;
            }
            TokenKind::Punct(",") if after_item && inside.is_some_and(|bracket| words[bracket].opens_list) => {
                line_ends = 0;
                continue;
            }
            TokenKind::Punct(_) if notes.operators.contains(span) => Role::Operator,
            TokenKind::Punct("{" | "[" | "(" | "<") => Role::Open(0),
            TokenKind::Punct("}" | "]" | ")" | ">") => open.pop().map_or(Role::Mark, Role::Close),
            TokenKind::Punct(_) => Role::Mark,
            TokenKind::Word(word) if !notes.names.contains_key(span) && word != "_" => Role::Keyword,
            TokenKind::Word(_) | TokenKind::Int(_) | TokenKind::Float(_) | TokenKind::Str(_) => Role::Operand,
            TokenKind::End => Role::End,
        };
        let index = words.len();
        match (role, words.last_mut()) {
            // `>>` is two tokens.
            (Role::Operator, Some(last)) if last.role == Role::Operator => {
                last.text = &text[span.start - last.text.len()..span.end];
                continue;
            }
            (Role::Close(opening), _) => words[opening].role = Role::Open(index),
            _ => {}
        }
        if let (";", Some(array)) = (spelled, inside) {
            words[array].stands_apart = true;
        }
        words.push(Word {
            text: spelled,
            role,
            comments: std::mem::take(&mut comments),
            line_ends: std::mem::take(&mut line_ends),
            inside: open.last().copied(),
            begins_item: begins_item && !matches!(role, Role::Close(_)),
            opens_list: notes.lists.contains(span),
            stands_apart: notes.groups.contains(span)
                || words.last().is_some_and(|last| last.is_keyword(&["default", "initial", "across"])),
        });
        open.extend(matches!(role, Role::Open(_)).then_some(index));
        begins_item = matches!(role, Role::Open(_))
            || (spelled, inside.is_some()) == (",", true)
            || (spelled, inside) == (";", None);
    }
    words
}

/// Reads what is between two tokens, which is white space and comments.
fn read_gap<'a>(mut gap: &'a str, comments: &mut Vec<Comment<'a>>, line_ends: &mut usize) {
    loop {
        let rest = gap.trim_start();
        *line_ends += gap[..gap.len() - rest.len()].matches('\n').count();
        let length = match rest.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map(|length| length + 4),
            None if rest.is_empty() => return,
            None => rest.find('\n'),
        };
        let (comment, rest) = rest.split_at(length.unwrap_or(rest.len()));
        comments.push(Comment { text: comment.trim_end(), line_ends: std::mem::take(line_ends) });
        gap = rest;
    }
}

/// Whether a space goes between two words on one line.
pub(super) fn is_spaced(left: &Word<'_>, right: &Word<'_>) -> bool {
    let is_range = |word: &Word<'_>| matches!(word.text, ".." | "..=");
    match (left.role, right.role) {
        (Role::Open(_), Role::Close(_)) => false,
        (Role::Open(_), _) => left.text == "{",
        (_, Role::Close(_)) => right.text == "}",
        _ if matches!(right.text, "," | ";" | ":" | "?" | "." | "::") => false,
        (Role::Operator, _) | (_, Role::Operator) => true,
        _ if right.begins_item => true,
        _ if matches!(left.text, "." | "::" | "!" | "-") => false,
        (_, Role::Operand | Role::Open(_)) if is_range(left) => right.text == "{",
        _ if is_range(left) => !matches!(right.text, "-" | "!"),
        (Role::Operand | Role::Close(_), _) if is_range(right) => false,
        (Role::Operand | Role::Keyword | Role::Close(_), Role::Open(_)) => right.text == "{" || right.stands_apart,
        _ => true,
    }
}
