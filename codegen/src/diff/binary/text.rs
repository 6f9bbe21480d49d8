//! Finds the line to blame for a change in an item whose own text is as it was.

use std::collections::{BTreeMap, BTreeSet};

use super::{OLD, SIDES};
use crate::diagnostic::Diagnostics;
use crate::model::binary::Format;
use crate::syntax::{Token, TokenKind, lex};
use crate::{FileId, Sources, Span};

/// The tokens of a format's files, without comments.
pub(super) struct Text<'m> {
    pub sources: &'m Sources,
    files: BTreeMap<FileId, Vec<Token>>,
    shorthands: BTreeMap<&'m str, Span>,
}

fn word(token: &Token) -> Option<&str> {
    if let TokenKind::Word(word) = &token.kind { Some(word) } else { None }
}

fn is(token: &Token, texts: &[&str]) -> bool {
    let text = if let TokenKind::Punct(text) = token.kind { Some(text) } else { word(token) };
    text.is_some_and(|text| texts.contains(&text))
}

impl<'m> Text<'m> {
    pub fn new(format: &'m Format, sources: &'m Sources) -> Self {
        let spans = format.decls.iter().map(|decl| decl.span).chain(format.shorthands.iter().copied());
        let tokens = |file| {
            let tokens = lex(file, sources.text(file), &mut Diagnostics::default()).into_iter();
            (file, tokens.filter(|token| !matches!(token.kind, TokenKind::Doc(_))).collect())
        };
        let files = BTreeSet::from_iter(spans.map(|span| span.file)).into_iter().map(tokens).collect();
        Self {
            sources,
            files,
            shorthands: format.shorthands.iter().map(|span| (sources.snippet(*span), *span)).collect(),
        }
    }

    /// The token before a place, and those from it on.
    fn around(&self, span: Span) -> (Option<&Token>, &[Token]) {
        let tokens = self.files.get(&span.file).map_or(&[][..], |tokens| tokens);
        let (before, rest) = tokens.split_at(tokens.partition_point(|token| token.span.start < span.start));
        (before.last(), rest)
    }

    /// The item that begins at a place, without the items inside it.
    fn item(&self, span: Span) -> &[Token] {
        let (before, tokens) = self.around(span);
        let is_block = before.is_some_and(|token| is(token, &["if"]))
            || matches!(tokens, [first, next, ..] if is(first, &["region", "footer", "at", "bits", "use"]) && !is(next, &[":"]));
        let (mut depth, mut angles) = (0_usize, 0_usize);
        let ends = |(index, token): (usize, &Token)| {
            let last = &tokens[index.saturating_sub(1)];
            let follows_block =
                is(last, &["}"]) && word(token).is_some() && !is(token, &["else", "default", "initial"]);
            let is_end =
                is(token, &[";", "}"]) || (angles == 0 && is(token, &[","])) || (is_block && is(token, &["{"]));
            if depth == 0 && (is_end || follows_block) {
                return true;
            }
            // The `<` of a generic touches its name, which one that compares seldom does.
            angles += usize::from(is(token, &["<"]) && last.span.end == token.span.start);
            angles = angles.saturating_sub(usize::from(is(token, &[">"])));
            depth = (depth + usize::from(is(token, &["(", "[", "{"])))
                .saturating_sub(usize::from(is(token, &[")", "]", "}"])));
            false
        };
        &tokens[..tokens.iter().enumerate().position(ends).unwrap_or(0)]
    }

    /// The `use` items of the struct whose name is at `owner`, unless `item` is written in the struct itself.
    fn uses(&self, owner: Span, item: Span) -> Vec<Span> {
        let (tokens, mut depth) = (self.around(owner).1, 0);
        let end = tokens.iter().position(|token| {
            depth += i32::from(is(token, &["{"])) - i32::from(is(token, &["}"]));
            depth == 0 && is(token, &["}"])
        });
        let body = &tokens[..end.unwrap_or(0)];
        if body.iter().any(|token| (token.span.file, token.span.start) == (item.file, item.start)) {
            return Vec::new();
        }
        body.windows(2)
            .filter(|pair| is(&pair[0], &["use"]) && word(&pair[1]).is_some())
            .map(|pair| pair[0].span)
            .collect()
    }
}

/// Whether two items are written the same, but for spaces and comments.
pub(super) fn reads_same(texts: &[Text<'_>; 2], spans: [Span; 2]) -> bool {
    let [was, is] = SIDES.map(|side| texts[side].item(spans[side]).iter().map(|token| &token.kind));
    was.eq(is)
}

/// The name and the places of the one alias, constant, function or `use` that has changed an item.
pub(super) fn cause(texts: &[Text<'_>; 2], owners: [Span; 2], item: [Span; 2]) -> Option<(String, [Span; 2])> {
    if !reads_same(texts, item) {
        return None;
    }
    let [old_uses, new_uses] = SIDES.map(|side| texts[side].uses(owners[side], item[side]));
    let uses = old_uses.iter().zip(&new_uses).filter(|_| old_uses.len() == new_uses.len());
    let mut open: Vec<_> = uses.map(|(was, is)| (texts[OLD].sources.snippet(owners[OLD]), [*was, *is])).collect();
    open.push(("", item));
    let (mut seen, mut changed) = (BTreeSet::new(), Vec::new());
    while let Some((name, spans)) = open.pop() {
        if !reads_same(texts, spans) {
            changed.push((name.to_owned(), spans));
            continue;
        }
        for name in texts[OLD].item(spans[OLD]).iter().filter_map(word).filter(|name| seen.insert(*name)) {
            let [was, is] = SIDES.map(|side| texts[side].shorthands.get(name));
            open.extend(was.zip(is).map(|(was, is)| (name, [*was, *is])));
        }
    }
    changed.pop().filter(|_| changed.is_empty())
}
