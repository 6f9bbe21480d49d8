//! Where lines end. The author chooses, among the places that read well, and a line that is too long is split.

use super::print::{Line, print};
use super::words::{Role, Word};

const WIDTH: usize = 120;

/// For each word, whether it begins a line, and whether it is a bracket that has each of its items on a line.
pub(super) struct Breaks {
    pub before: Vec<bool>,
    pub spread: Vec<bool>,
}

pub(super) fn lay_out(words: &[Word<'_>]) -> String {
    let mut breaks = Breaks { before: vec![false; words.len()], spread: vec![false; words.len()] };
    for (index, word) in words.iter().enumerate() {
        let has_comment_line = (word.comments.iter())
            .any(|comment| comment.ends_its_line() || comment.line_ends > 0 || comment.text.contains('\n'));
        let is_new_line = has_comment_line || word.line_ends > 0;
        // Only braces are spread by a line end after their first item.
        let spreads =
            |bracket: usize| has_comment_line || (is_new_line && (index == bracket + 1 || words[bracket].text == "{"));
        match (word.role, word.inside) {
            (Role::Close(bracket), _) if index == bracket + 1 && !has_comment_line => {}
            (Role::Close(bracket), _) if spreads(bracket) => breaks.spread(words, bracket),
            (_, Some(bracket)) if word.begins_item && spreads(bracket) => breaks.spread(words, bracket),
            (Role::End, _) => breaks.end_line_before(words, index),
            (_, None) if word.begins_item => breaks.end_line_before(words, index),
            _ if has_comment_line => breaks.end_line_before(words, index),
            _ if is_new_line && rank(words, index).is_some() => breaks.end_line_before(words, index),
            // An operator begins the second line, and does not end the first.
            _ if is_new_line && index > 0 && words[index - 1].role == Role::Operator => {
                breaks.end_line_before(words, index - 1);
            }
            _ => {}
        }
    }
    loop {
        let (text, lines) = print(words, &breaks);
        let long = lines.iter().filter(|line| line.last().is_some_and(|(_, end)| *end > WIDTH));
        if long.filter(|line| breaks.shorten(words, line)).count() == 0 {
            return text;
        }
    }
}

/// How good a place for a line end there is before a word in the middle of an item. Less is better.
fn rank(words: &[Word<'_>], index: usize) -> Option<u8> {
    const CLAUSES: &[&str] = &["else", "or", "while", "initial", "default", "since", "matches"];
    let (last, word) = (&words[index.checked_sub(1)?], &words[index]);
    Some(match word.text {
        _ if matches!(word.role, Role::Close(_)) || matches!(last.role, Role::Open(_)) => return None,
        "else" if last.text == "}" && word.role == Role::Keyword && else_block(words, index - 1).is_some() => {
            return None;
        }
        _ if word.is_keyword(CLAUSES) => 0,
        _ if matches!(last.text, "=" | "=>") => 1,
        _ if word.begins_item => 2,
        "||" => 3,
        "&&" => 4,
        _ if last.text == ":" && word.inside.is_some_and(|bracket| words[bracket].text == "(") => 5,
        _ if word.role == Role::Operator || word.text == "|" => 6,
        _ => return None,
    })
}

/// The `{` of the `else` or `else if` that follows the `}` at `closing`.
fn else_block(words: &[Word<'_>], closing: usize) -> Option<usize> {
    let [otherwise, next, ..] = &words[closing + 1..] else { return None };
    let is_chained = otherwise.is_keyword(&["else"]) && (next.text == "{" || next.is_keyword(&["if"]));
    let is_block = |index: &usize| words[*index].text == "{" && words[*index].inside == otherwise.inside;
    is_chained.then(|| (closing + 2..words.len()).find(is_block))?
}

impl Breaks {
    /// Braces with a line end anywhere inside them are spread.
    fn end_line_before(&mut self, words: &[Word<'_>], index: usize) {
        self.before[index] = true;
        let mut around = std::iter::successors(words[index].inside, |&bracket| words[bracket].inside);
        if let Some(brace) = around.find(|&bracket| words[bracket].text == "{") {
            self.spread(words, brace);
        }
    }

    /// The branches of one `if` are spread together.
    fn spread(&mut self, words: &[Word<'_>], bracket: usize) {
        let Role::Open(closing) = words[bracket].role else { return };
        if std::mem::replace(&mut self.spread[bracket], true) {
            return;
        }
        for index in (bracket + 1..closing).filter(|&i| words[i].begins_item && words[i].inside == Some(bracket)) {
            self.before[index] = true;
        }
        if closing > bracket + 1 || !words[closing].comments.is_empty() {
            self.end_line_before(words, closing);
        }
        let item =
            (0..bracket).rev().take_while(|&i| !(words[i].begins_item && words[i].inside == words[bracket].inside));
        let earlier =
            item.take_while(|&i| Some(i) != words[bracket].inside).find_map(|index| match words[index].role {
                Role::Close(opening) if else_block(words, index) == Some(bracket) => Some(opening),
                _ => None,
            });
        for branch in earlier.into_iter().chain(else_block(words, closing)) {
            self.spread(words, branch);
        }
    }

    /// Splits a line at its outermost place that allows it, and says whether there was one.
    fn shorten(&mut self, words: &[Word<'_>], line: &Line) -> bool {
        let depth = |index: usize| std::iter::successors(words[index].inside, |&bracket| words[bracket].inside).count();
        let places = line.iter().enumerate().filter_map(|(at, &(index, _))| {
            let word = &words[index];
            let is_filled = matches!(word.role, Role::Open(closing) if closing > index + 1);
            // The last place that leaves a first line that fits, or else the first.
            let reach = line[at.saturating_sub(1)].1;
            let nearness = (reach > WIDTH, reach.abs_diff(WIDTH));
            match rank(words, index).filter(|_| at > 0 && !self.before[index]) {
                _ if is_filled && word.text == "{" && !self.spread[index] => {
                    Some(((depth(index), if word.opens_list { 0 } else { 6 }, nearness), index, true))
                }
                Some(rank) => Some(((depth(index), rank + 1, nearness), index, false)),
                None => None,
            }
        });
        match places.min() {
            Some((_, bracket, true)) => self.spread(words, bracket),
            Some((_, index, false)) => self.end_line_before(words, index),
            None => return false,
        }
        true
    }
}
