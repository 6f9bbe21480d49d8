//! JSON text, a token at a time. Its errors are those of syntax, and carry an offset into the text.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{EXACT, Kind, Unknown, Value};
use crate::{Error, Limit, Limits, Result};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'t> {
    pub text: &'t str,
    pub at: usize,
}

/// A number's text and its nearest `f64`.
#[derive(Clone, Copy)]
pub(super) struct Number<'t> {
    pub text: &'t str,
    pub float: f64,
}

impl Number<'_> {
    /// The value, if it is certainly a whole number: `3` and `3.0`, but not `1e30`.
    pub fn whole(self) -> Option<i128> {
        match self.float as i64 {
            small if self.float.abs() < EXACT => (small as f64 == self.float).then_some(small.into()),
            _ => self.text.parse().ok(),
        }
    }

    fn to_value(self) -> Value {
        let whole = self.text.parse().ok().and_then(serde_json::Number::from_i128);
        whole.map_or_else(|| self.float.into(), Value::Number)
    }
}

/// How deeply a value is nested. Each object counts, and each array that is directly inside an array.
#[derive(Clone, Copy, Default)]
pub(super) struct Depth {
    levels: u32,
    in_array: bool,
}

impl Depth {
    /// The depth of what is inside a container of this kind.
    #[inline]
    pub fn inside(self, kind: Kind, limits: &Limits) -> Result<Self> {
        let in_array = kind == Kind::Array;
        let levels = self.levels.saturating_add((!in_array || self.in_array).into());
        if levels > limits.max_depth {
            return Err(limits.exceeded(Limit::Depth, format_args!("values nest {levels} deep")));
        }
        Ok(Self { levels, in_array })
    }

    /// The limit of depth is given a place by the caller's scanner.
    #[inline]
    pub fn enter(self, kind: Kind, limits: &Limits, scanner: &Scanner<'_>) -> Result<Self> {
        self.inside(kind, limits).map_err(|error| error.at(scanner.at as u64))
    }
}

/// Where the long containers that have been skipped end, so that looking ahead at each level stays linear.
#[derive(Default)]
pub(super) struct Ends(HashMap<usize, usize>);

const ONES: u64 = u64::from_le_bytes([1; 8]);

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, at: usize) -> Self {
        Self { text, at }
    }

    #[inline]
    fn byte(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    fn word(&self) -> Option<u64> {
        self.text.as_bytes().get(self.at..)?.first_chunk().map(|bytes| u64::from_le_bytes(*bytes))
    }

    /// Moves past white space and gives the next byte, or 0 at the end.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.byte() {
                b' ' | b'\t' | b'\r' => self.at += 1,
                b'\n' => {
                    self.at += 1;
                    // Most of an indented file is spaces.
                    while let Some(word) = self.word() {
                        let others = word ^ (ONES * u64::from(b' '));
                        if others != 0 {
                            self.at += others.trailing_zeros() as usize / 8;
                            break;
                        }
                        self.at += 8;
                    }
                }
                byte => return byte,
            }
        }
    }

    /// The kind of the value that begins here.
    #[inline]
    pub fn kind(&mut self) -> Result<Kind> {
        Ok(match self.peek() {
            b'{' => Kind::Object,
            b'[' => Kind::Array,
            b'"' => Kind::String,
            b'-' | b'0'..=b'9' => Kind::Number,
            b't' | b'f' => Kind::Bool,
            b'n' => Kind::Null,
            _ => return Err(self.unexpected("a value")),
        })
    }

    #[cold]
    pub fn unexpected(&self, expected: &str) -> Error {
        let rest = self.text.get(self.at..).unwrap_or_default();
        let word = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let error = match rest.chars().next() {
            None => Error::new(crate::ErrorKind::Truncated, format!("the text ends where {expected} should be")),
            Some('/') => Error::invalid("JSON has no comments"),
            Some(_) if word.len() > 1 => {
                Error::invalid("this is not JSON").expecting(expected, format!("`{}`", brief(word)))
            }
            Some(other) => Error::invalid("this is not JSON").expecting(expected, format!("`{other}`")),
        };
        error.at(self.at as u64)
    }

    /// Takes `true`, `false` or `null`, and says whether it was `true`.
    pub fn word_value(&mut self) -> Result<bool> {
        let rest = &self.text.as_bytes()[self.at..];
        let word = ["true", "false", "null"].into_iter().find(|word| rest.starts_with(word.as_bytes()));
        let word = word.ok_or_else(|| self.unexpected("a value"))?;
        self.at += word.len();
        Ok(word == "true")
    }

    /// Moves to the next quote, backslash or control character.
    #[inline]
    fn plain_run(&mut self) {
        while let Some(word) = self.word() {
            let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word;
            let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
            let stops = (equal(b'"') | equal(b'\\') | below(word, 0x20)) & (ONES << 7);
            if stops != 0 {
                self.at += stops.trailing_zeros() as usize / 8;
                return;
            }
            self.at += 8;
        }
        while !matches!(self.byte(), b'"' | b'\\' | ..0x20) {
            self.at += 1;
        }
    }

    /// Moves past the string that begins here, and says whether it has escapes.
    #[inline(always)]
    fn skip_string(&mut self) -> Result<bool> {
        let mut escaped = false;
        self.at += 1;
        loop {
            self.plain_run();
            match self.byte() {
                b'"' => break,
                b'\\' => (self.at, escaped) = ((self.at + 2).min(self.text.len()), true),
                _ => return Err(self.unexpected("the string's closing quote")),
            }
        }
        self.at += 1;
        Ok(escaped)
    }

    #[inline(always)]
    pub fn string(&mut self) -> Result<Cow<'t, str>> {
        let start = self.at;
        if self.skip_string()? { self.unescape(start) } else { Ok(self.text[start + 1..self.at - 1].into()) }
    }

    #[cold]
    fn unescape(&self, start: usize) -> Result<Cow<'t, str>> {
        serde_json::from_str(&self.text[start..self.at]).map(Cow::Owned).map_err(|_| {
            Error::invalid("this string has an unknown escape, or half of a surrogate pair").at(start as u64)
        })
    }

    /// Takes one digit or more, and gives their value if it is small.
    #[inline]
    fn digits(&mut self) -> Result<u32> {
        let (start, mut value) = (self.at, 0u32);
        while let digit @ b'0'..=b'9' = self.byte() {
            value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        if self.at == start { Err(self.unexpected("a digit")) } else { Ok(value) }
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.byte() == byte;
        self.at += usize::from(found);
        found
    }

    pub fn number(&mut self) -> Result<Number<'t>> {
        let start = self.at;
        let sign = if self.eat(b'-') { -1.0 } else { 1.0 };
        let small = if self.eat(b'0') { 0 } else { self.digits()? };
        let whole_end = self.at;
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        let text = &self.text[start..self.at];
        if self.at == whole_end && text.len() <= 9 {
            return Ok(Number { text, float: sign * f64::from(small) });
        }
        match text.parse::<f64>() {
            Ok(float) if float.is_finite() => Ok(Number { text, float }),
            _ => Err(Error::invalid("this number is too large for 64-bit floating point").at(start as u64)),
        }
    }

    /// Moves to the next item or member, or past `close`. With `first`, the scanner is at the opening bracket.
    #[inline(always)]
    fn advance(&mut self, first: bool, close: u8) -> Result<bool> {
        self.at += usize::from(first);
        match self.peek() {
            byte if byte == close => self.at += 1,
            _ if first => return Ok(true),
            b',' => {
                self.at += 1;
                return Ok(true);
            }
            _ => return Err(self.unexpected(if close == b'}' { "`,` or `}`" } else { "`,` or `]`" })),
        }
        Ok(false)
    }

    /// Moves to an array's next item, if it has one.
    #[inline]
    pub fn item(&mut self, first: bool) -> Result<bool> {
        self.advance(first, b']')
    }

    /// Moves to the value of an object's next member, and gives its key and where that begins.
    #[inline(always)]
    pub fn key(&mut self, first: bool) -> Result<Option<(Cow<'t, str>, usize)>> {
        if !self.advance(first, b'}')? {
            return Ok(None);
        }
        if self.peek() != b'"' {
            return Err(self.unexpected("a key in double quotes"));
        }
        let start = self.at;
        let key = self.string()?;
        if self.peek() != b':' {
            return Err(self.unexpected("`:`"));
        }
        self.at += 1;
        Ok(Some((key, start)))
    }

    /// Reads any value.
    pub fn value(&mut self, depth: Depth, limits: &Limits) -> Result<Value> {
        match self.kind()? {
            Kind::Array => self.array(depth.enter(Kind::Array, limits, self)?, limits),
            Kind::Object => self.object(depth.enter(Kind::Object, limits, self)?, limits),
            kind => self.scalar(kind),
        }
    }

    /// Reads a value that is not an object or an array.
    pub fn scalar(&mut self, kind: Kind) -> Result<Value> {
        Ok(match kind {
            Kind::String => self.string()?.into(),
            Kind::Number => self.number()?.to_value(),
            Kind::Bool => self.word_value()?.into(),
            _ => self.word_value().map(|_| Value::Null)?,
        })
    }

    fn array(&mut self, depth: Depth, limits: &Limits) -> Result<Value> {
        let mut items = Vec::new();
        while self.item(items.is_empty())? {
            items.push(self.value(depth, limits)?);
        }
        Ok(items.into())
    }

    fn object(&mut self, depth: Depth, limits: &Limits) -> Result<Value> {
        let mut members = Unknown::new();
        while let Some((key, at)) = self.key(members.is_empty())? {
            if members.contains_key(&*key) {
                return Err(repeated(&key, at));
            }
            members.insert(key.into_owned(), self.value(depth, limits)?);
        }
        Ok(members.into())
    }

    /// Moves past a value without checking more than its strings and the balance of its brackets.
    pub fn skip(&mut self, ends: &mut Ends) -> Option<()> {
        /// A shorter container is as quickly skipped again as looked up.
        const LONG: usize = 1024;
        let mut open = Vec::new();
        if !matches!(self.peek(), b'{' | b'[') {
            return self.kind().and_then(|kind| self.scalar(kind)).ok().map(drop);
        }
        if let Some(&end) = ends.0.get(&self.at) {
            self.at = end;
            return Some(());
        }
        loop {
            match self.peek() {
                b'"' => _ = self.skip_string().ok()?,
                b'{' | b'[' => {
                    open.push(self.at);
                    self.at += 1;
                }
                b'}' | b']' => {
                    self.at += 1;
                    let start = open.pop()?;
                    if self.at - start > LONG {
                        ends.0.insert(start, self.at);
                    }
                    if open.is_empty() {
                        return Some(());
                    }
                }
                0 => return None,
                _ => {
                    self.at += 1;
                    while matches!(self.byte(), b' ' | b'+'..=b':') {
                        self.at += 1;
                    }
                }
            }
        }
    }

    /// A scanner at the value of the member `wanted` of the object that begins here.
    pub fn find(mut self, wanted: &str, ends: &mut Ends) -> Option<Self> {
        let mut first = true;
        if self.peek() != b'{' {
            return None;
        }
        while self.key(first).ok()??.0 != wanted {
            self.skip(ends)?;
            first = false;
        }
        self.peek();
        Some(self)
    }

    /// The value of a member near the end of a long document's root object, found with no pass over the rest. Text that
    /// is not JSON may give a wrong place.
    pub fn find_near_end(text: &'t str, wanted: &str) -> Option<Self> {
        const NEAR: usize = 16 << 10;
        let bytes = text.as_bytes();
        let is_escaped = |at: usize| bytes[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        let (mut depth, mut in_string) = (0, false);
        for at in (bytes.len().checked_sub(NEAR)?..bytes.len()).rev() {
            match bytes[at] {
                b'"' if !is_escaped(at) => in_string = !in_string,
                _ if in_string => {}
                b'}' | b']' => depth += 1,
                b'{' | b'[' => depth -= 1,
                b',' if depth == 1 => {
                    let mut scanner = Self::new(text, at);
                    if scanner.key(false).ok()??.0 == wanted {
                        scanner.peek();
                        return Some(scanner);
                    }
                }
                _ => {}
            }
        }
        None
    }
}

#[cold]
pub(super) fn repeated(key: &str, at: usize) -> Error {
    Error::invalid(format!("the key {} is given twice", quoted(key))).at(at as u64)
}

/// The start of `text`, short enough for a message.
pub(super) fn brief(text: &str) -> Cow<'_, str> {
    text.char_indices().nth(60).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]).into())
}

/// A string from a file, for a message.
pub(super) fn quoted(text: &str) -> String {
    Value::from(brief(text)).to_string()
}
