//! The moves that every parser makes over tokens, recovery included.

use super::{Token, TokenKind};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::notes::{NameKind, PROBE};
use crate::source::Span;

/// How deeply brackets, operators and types may nest, which bounds the recursion of everything downstream.
const MAX_NESTING: usize = 64;

/// Parsing failed, and the mistake has been reported.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Failed;

pub(crate) type Parse<T> = Result<T, Failed>;

/// A word and its place.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

pub(crate) struct Cursor<'a> {
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> Cursor<'a> {
    /// `tokens` must close with [`TokenKind::End`].
    pub fn new(tokens: &'a [Token], diagnostics: &'a mut Diagnostics) -> Self {
        Self { tokens, at: 0, depth: 0, diagnostics }
    }

    pub fn nth(&self, n: usize) -> &'a Token {
        &self.tokens[(self.at + n).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &'a TokenKind {
        &self.nth(0).kind
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.nth(0).span
    }

    /// From `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn bump(&mut self) -> &'a Token {
        let token = self.nth(0);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn at_end(&self) -> bool {
        *self.peek() == TokenKind::End
    }

    /// Whether the token `n` ahead is this word or punctuation.
    pub fn nth_is(&self, n: usize, text: &str) -> bool {
        match &self.nth(n).kind {
            TokenKind::Word(word) => word == text,
            TokenKind::Punct(punct) => *punct == text,
            _ => false,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        if self.nth_is(0, PROBE) && text.starts_with(char::is_alphabetic) {
            self.diagnostics.notes.keywords.borrow_mut().insert(text.into());
        }
        self.nth_is(0, text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parse<()> {
        if self.eat(text) {
            return Ok(());
        }
        self.expected(&format!("`{text}`"));
        Err(Failed)
    }

    /// Reports that the next token is not `what`.
    pub fn expected(&mut self, what: &str) -> &mut Diagnostic {
        let found = match self.peek() {
            TokenKind::Word(word) => format!("`{word}`"),
            TokenKind::Punct(punct) => format!("`{punct}`"),
            TokenKind::Int(_) | TokenKind::Float(_) => "a number".into(),
            TokenKind::Str(_) => "a string".into(),
            TokenKind::Doc(_) => "a doc comment".into(),
            TokenKind::End => "the end of the file".into(),
        };
        let span = self.span();
        self.diagnostics.error(span, format!("expected {what}, found {found}"))
    }

    /// Reports that the next token is not `what`, suggesting one of `words`.
    pub fn expected_one_of<T>(&mut self, what: &str, words: &[&str]) -> Parse<T> {
        let found = self.peek();
        let mistake = self.expected(what);
        if let TokenKind::Word(word) = found {
            mistake.suggest(word, words.iter().filter(|candidate| *candidate != word));
        }
        Err(Failed)
    }

    pub fn name(&mut self, what: &str) -> Parse<Name> {
        match self.peek() {
            TokenKind::Word(word) => {
                let span = self.bump().span;
                self.diagnostics.notes.names.insert(span, None);
                Ok(Name { text: word.clone(), span })
            }
            _ => self.expected_one_of(what, &[]),
        }
    }

    /// A name that is declared here, so that an editor can list it, lead to it and rename it.
    pub fn new_name(&mut self, what: &str, kind: NameKind) -> Parse<Name> {
        self.name(what).inspect(|name| _ = self.diagnostics.notes.names.insert(name.span, Some(kind)))
    }

    /// Takes an operator between two operands, which the formatter must tell from a sign or a bracket.
    pub fn operator(&mut self) {
        let span = self.bump().span;
        self.diagnostics.notes.operators.insert(span);
    }

    /// Takes the `(` that groups an expression, if one is here.
    pub fn eat_group(&mut self) -> bool {
        let (span, found) = (self.span(), self.eat("("));
        self.diagnostics.notes.groups.extend(found.then_some(span));
        found
    }

    /// Runs `parse` for one declaration or item, and notes how far it reaches.
    fn item<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let (start, parsed) = (self.span(), parse(self));
        let span = self.since(start);
        self.diagnostics.notes.items.insert(span);
        parsed
    }

    /// A string literal that is UTF-8.
    pub fn string(&mut self) -> Parse<Name> {
        let TokenKind::Str(bytes) = self.peek() else {
            return self.expected_one_of("a string", &[]);
        };
        let span = self.bump().span;
        let text = String::from_utf8(bytes.clone()).map_err(|_| {
            self.diagnostics.error(span, "this string must be UTF-8");
            Failed
        })?;
        Ok(Name { text, span })
    }

    /// The doc comment here, its lines joined by line feeds. Empty if there is none.
    pub fn docs(&mut self) -> String {
        let mut lines = Vec::new();
        while let TokenKind::Doc(line) = self.peek() {
            lines.push(line.as_str());
            self.bump();
        }
        lines.join("\n").trim_matches('\n').to_owned()
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let depth = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        result
    }

    /// Counts one more level until the enclosing [`nested`](Self::nested) ends, for chains such as `a + b + c`.
    pub fn deepen(&mut self) -> Parse<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let span = self.span();
            self.diagnostics.error(span, format!("this nests more than {MAX_NESTING} levels deep"));
            return Err(Failed);
        }
        Ok(())
    }

    /// Items between `open` and `close`, separated by commas. One that ends in `}` needs no comma. After a mistake
    /// in an item the rest are still parsed.
    pub fn list<T>(&mut self, open: &str, close: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let opening = self.span();
        self.expect(open)?;
        self.diagnostics.notes.lists.insert(opening);
        self.nested(|cursor| {
            let mut items = Vec::new();
            while !cursor.eat(close) {
                if cursor.at_end() || cursor.at_closer() || cursor.at_declaration() {
                    cursor.expected(&format!("`{close}`")).related(opening, "opened here");
                    return Err(Failed);
                }
                let start = cursor.at;
                let Ok(parsed) = cursor.item(&mut item) else {
                    cursor.skip_item(start, close);
                    continue;
                };
                items.push(parsed);
                let braced = cursor.tokens[cursor.at.saturating_sub(1)].kind == TokenKind::Punct("}");
                if !(cursor.eat(",") || braced || cursor.is(close) || cursor.at_end() || cursor.at_declaration()) {
                    cursor.expected(&format!("`,` or `{close}`"));
                    // A `;` or nothing in place of the comma leaves the next item sound.
                    let next_is_item = cursor.nth_is(1, ":") || matches!(cursor.peek(), TokenKind::Doc(_));
                    if !(cursor.eat(";") || next_is_item || cursor.nth_is(0, "let")) {
                        cursor.skip_item(start, close);
                    }
                }
            }
            Ok(items)
        })
    }

    fn at_closer(&self) -> bool {
        matches!(self.peek(), TokenKind::Punct("}" | "]" | ")"))
    }

    /// Whether a top-level declaration seems to begin here: its keyword, then a name.
    fn at_declaration(&self) -> bool {
        const KEYWORDS: &[&str] = &[
            "format", "struct", "enum", "flags", "union", "layout", "type", "fn", "codec", "object", "abstract",
            "oneof", "const",
        ];
        let name_follows = matches!(&self.nth(1).kind, TokenKind::Word(word) if !matches!(&**word, "in" | "is" | "as"));
        name_follows && KEYWORDS.iter().any(|keyword| self.nth_is(0, keyword))
    }

    /// Skips to after the comma or block that ends the item begun at token `start`, or to the list's end.
    fn skip_item(&mut self, start: usize, close: &str) {
        let failed_at = self.at;
        let mut open: Vec<&str> = Vec::new();
        self.at = start;
        while !self.at_end() {
            let past = self.at >= failed_at;
            if self.at > start && past && self.at_declaration() {
                return;
            }
            match self.peek() {
                TokenKind::Punct(bracket @ ("{" | "[" | "(")) => open.push(bracket),
                TokenKind::Punct("}") => {
                    // A brace also closes any `[` or `(` that was left open inside it.
                    let Some(brace) = open.iter().rposition(|bracket| *bracket == "{") else { return };
                    open.truncate(brace);
                    if open.is_empty() && past && !self.nth_is(1, "else") {
                        self.bump();
                        self.eat(",");
                        return;
                    }
                }
                TokenKind::Punct(bracket @ ("]" | ")")) => match open.last() {
                    None if *bracket == close || close != "}" => return,
                    None | Some(&"{") => {}
                    Some(_) => _ = open.pop(),
                },
                TokenKind::Punct(">") if open.is_empty() && close == ">" && past => return,
                TokenKind::Punct(",") if past && (open.is_empty() || (!open.contains(&"{") && self.nth_is(2, ":"))) => {
                    self.bump();
                    return;
                }
                _ => {}
            }
            self.bump();
        }
    }

    /// Every declaration of a file. After a mistake, parsing goes on at the next one.
    pub fn declarations<T>(&mut self, mut declaration: impl FnMut(&mut Self) -> Parse<T>) -> Vec<T> {
        let mut parsed = Vec::new();
        while !self.at_end() {
            let start = self.at;
            if let Ok(one) = self.item(&mut declaration) {
                parsed.push(one);
                continue;
            }
            if self.at == start {
                self.bump();
            }
            while !(self.at_end() || self.at_declaration()) {
                self.bump();
            }
        }
        parsed
    }
}
