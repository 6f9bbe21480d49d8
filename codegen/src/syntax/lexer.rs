//! Text to tokens.

use crate::diagnostic::Diagnostics;
use crate::source::{FileId, Span};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum TokenKind {
    /// A name or a keyword. No word is reserved: the parser decides by position.
    Word(String),
    Int(u64),
    Float(f64),
    /// The bytes of a string literal. `\xNN` can make them something other than UTF-8.
    Str(Vec<u8>),
    /// One `///` line, without the slashes and the space after them.
    Doc(String),
    Punct(&'static str),
    End,
}

/// Longest first. `>>` is left as two tokens, for `List<List<T>>`.
const PUNCTUATION: &[&str] = &[
    "..=", "..", "::", "=>", "->", "==", "!=", "<=", ">=", "<<", "&&", "||", "{", "}", "[", "]", "(", ")", "<", ">",
    ",", ";", ":", ".", "=", "+", "-", "*", "/", "%", "&", "|", "^", "!", "?",
];

/// The tokens of `text`, closed by [`TokenKind::End`].
pub(crate) fn lex(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut lexer = Lexer { file, text, at: 0, diagnostics };
    let mut tokens = Vec::new();
    loop {
        lexer.take_while(char::is_whitespace);
        let start = lexer.at;
        let Some(first) = lexer.rest().chars().next() else {
            let end = text.trim_end().len();
            tokens.push(Token { kind: TokenKind::End, span: Span { file, start: end, end } });
            return tokens;
        };
        if let Some(kind) = lexer.token(first) {
            tokens.push(Token { kind, span: lexer.since(start) });
        }
    }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    diagnostics: &'a mut Diagnostics,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        Span { file: self.file, start, end: self.at }
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.at += prefix.len();
        }
        found
    }

    fn token(&mut self, first: char) -> Option<TokenKind> {
        let start = self.at;
        if self.rest().starts_with("//") {
            let line = self.take_while(|c| c != '\n');
            let doc = line.strip_prefix("///").filter(|doc| !doc.starts_with('/'))?;
            let doc = doc.replace('\t', "    ");
            return Some(TokenKind::Doc(doc.strip_prefix(' ').unwrap_or(&doc).trim_end().to_owned()));
        }
        if self.eat("/*") {
            let opening = self.since(start);
            match self.rest().find("*/") {
                Some(length) => self.at += length + 2,
                None => {
                    self.diagnostics.error(opening, "this comment is never closed");
                    self.at = self.text.len();
                }
            }
            return None;
        }
        if first.is_ascii_digit() {
            return Some(self.number());
        }
        if is_word(first) {
            let word = self.take_while(is_word);
            if !word.is_ascii() {
                let span = self.since(start);
                self.diagnostics.error(span, "a name may hold only ASCII letters, digits and `_`");
            }
            return Some(TokenKind::Word(word.to_owned()));
        }
        if self.eat("\"") {
            return Some(self.string(start));
        }
        if let Some(punct) = PUNCTUATION.iter().find(|punct| self.eat(punct)) {
            return Some(TokenKind::Punct(punct));
        }
        self.take_while(|c| c == first);
        let span = self.since(start);
        let mistake = self.diagnostics.error(span, format!("unexpected character {first:?}"));
        match first {
            '\'' | '“' | '”' | '‘' | '’' => _ = mistake.help("strings are written in straight double quotes"),
            '#' => _ = mistake.help("comments begin with `//`"),
            _ => {}
        }
        None
    }

    fn number(&mut self) -> TokenKind {
        let start = self.at;
        let radix = [("0x", 16), ("0b", 2), ("0o", 8)]
            .into_iter()
            .find(|(prefix, _)| self.eat(prefix))
            .map_or(10, |(_, radix)| radix);
        let digits_start = self.at;
        self.take_while(is_word);
        let digit_follows = |rest: &str| rest.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
        if radix == 10 && digit_follows(self.rest()) && self.eat(".") {
            self.take_while(is_word);
        }
        let in_exponent = radix == 10 && self.text[..self.at].ends_with(['e', 'E']);
        if in_exponent && digit_follows(self.rest()) && (self.eat("-") || self.eat("+")) {
            self.take_while(is_word);
        }
        let digits = self.text[digits_start..self.at].replace('_', "");
        let parsed = if radix == 10 && digits.contains(['.', 'e', 'E']) {
            digits.parse().ok().filter(|value: &f64| value.is_finite()).map(TokenKind::Float)
        } else {
            u64::from_str_radix(&digits, radix).ok().map(TokenKind::Int)
        };
        parsed.unwrap_or_else(|| {
            let span = self.since(start);
            self.diagnostics
                .error(span, "this is not a number that fits in 64 bits")
                .help("write numbers as `12`, `0x0C`, `0b1100` or `1.5`, with no suffix");
            TokenKind::Int(0)
        })
    }

    fn string(&mut self, start: usize) -> TokenKind {
        let mut bytes = Vec::new();
        loop {
            bytes.extend(self.take_while(|c| !matches!(c, '"' | '\\' | '\n')).bytes());
            let backslash = self.at;
            if self.eat("\"") {
                break;
            }
            if !self.eat("\\") {
                let span = self.since(start);
                self.diagnostics.error(span, "this string is never closed");
                break;
            }
            match self.escape() {
                Some(byte) => bytes.push(byte),
                None => {
                    let span = self.since(backslash);
                    self.diagnostics
                        .error(span, "unknown escape")
                        .help(r#"the escapes are \0, \n, \r, \t, \\, \" and \xNN"#);
                }
            }
        }
        TokenKind::Str(bytes)
    }

    fn escape(&mut self) -> Option<u8> {
        if self.eat("x") {
            let digits = self.rest().get(..2).filter(|d| d.bytes().all(|b| b.is_ascii_hexdigit()))?;
            self.at += 2;
            return u8::from_str_radix(digits, 16).ok();
        }
        [("0", 0), ("n", b'\n'), ("r", b'\r'), ("t", b'\t'), ("\\", b'\\'), ("\"", b'"')]
            .into_iter()
            .find(|(letter, _)| self.eat(letter))
            .map(|(_, byte)| byte)
    }
}
