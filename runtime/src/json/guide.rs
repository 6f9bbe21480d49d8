//! The text that a document was read from, as a guide to writing it again.

use std::borrow::Cow;

use super::scan::{Ends, Scanner};
use super::{EXACT, Kind, Value};

pub(super) struct Guide<'t> {
    pub text: &'t str,
    ends: Ends,
}

/// An object or an array in the text.
#[derive(Default)]
pub(super) struct Container<'t> {
    pub entries: Vec<Entry<'t>>,
    /// The white space before the closing bracket.
    pub closing: &'t str,
}

/// A member or an item in the text.
pub(super) struct Entry<'t> {
    /// The white space before the comma that precedes it.
    pub before_comma: &'t str,
    /// The white space before it.
    pub lead: &'t str,
    pub key: Cow<'t, str>,
    /// Everything from the key's opening quote up to the value.
    pub label: &'t str,
    /// Where the value begins.
    pub at: usize,
}

impl<'t> Guide<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, ends: Ends::default() }
    }

    /// Where the root begins.
    pub fn root(&self) -> usize {
        self.text.len() - self.text.trim_start().len()
    }

    /// The container at `at`, if it is of this kind.
    pub fn container(&mut self, at: usize, kind: Kind) -> Option<Container<'t>> {
        let mut scanner = Scanner::new(self.text, at);
        if scanner.kind().ok()? != kind {
            return None;
        }
        let mut entries = Vec::new();
        loop {
            let (first, from) = (entries.is_empty(), scanner.at);
            let next = match kind {
                Kind::Object => scanner.key(first).ok()?.map(|(key, start)| (key, Some(start))),
                _ => scanner.item(first).ok()?.then_some((Cow::Borrowed(""), None)),
            };
            let Some((key, start)) = next else {
                return Some(Container { entries, closing: &self.text[from + usize::from(first)..scanner.at - 1] });
            };
            scanner.peek();
            let start = start.unwrap_or(scanner.at);
            let (before_comma, lead) = self.text[from..start].split_once([',', '{', '['])?;
            entries.push(Entry { before_comma, lead, key, label: &self.text[start..scanner.at], at: scanner.at });
            scanner.skip(&mut self.ends)?;
        }
    }

    /// The text at `at`, if it spells `value`, which has no parts.
    pub fn spelling(&self, at: usize, value: &Value) -> Option<&'t str> {
        let mut scanner = Scanner::new(self.text, at);
        let same = match (scanner.kind().ok()?, value) {
            (Kind::String, Value::String(text)) => scanner.string().ok()? == *text,
            (Kind::Number, Value::Number(number)) => {
                let old = scanner.number().ok()?;
                match number.as_i128() {
                    Some(whole) if old.float.abs() >= EXACT => old.whole() == Some(whole),
                    _ => number.as_f64() == Some(old.float),
                }
            }
            (Kind::Bool, Value::Bool(value)) => scanner.word_value().ok()? == *value,
            (Kind::Null, Value::Null) => scanner.word_value().is_ok(),
            _ => false,
        };
        same.then(|| &self.text[at..scanner.at])
    }

    /// Whether the text at `at` is `value`.
    fn holds(&mut self, at: usize, value: &Value) -> bool {
        let mut pending = vec![(at, value)];
        while let Some((at, value)) = pending.pop() {
            let (kind, length) = match value {
                Value::Array(items) => (Kind::Array, items.len()),
                Value::Object(members) => (Kind::Object, members.len()),
                _ if self.spelling(at, value).is_some() => continue,
                _ => return false,
            };
            let Some(old) = self.container(at, kind).filter(|old| old.entries.len() == length) else { return false };
            for (index, entry) in old.entries.iter().enumerate() {
                let Some(part) = value.get(index).or_else(|| value.get(&*entry.key)) else { return false };
                pending.push((entry.at, part));
            }
        }
        true
    }

    /// For each of `items`, the entry of `old` that it most likely was, when some have been added or removed.
    pub fn align(&mut self, old: &Container<'_>, items: &[Value]) -> Vec<Option<usize>> {
        let (had, has) = (old.entries.len(), items.len());
        let pairs = old.entries.iter().rev().zip(items.iter().rev());
        let tail = if had == has { 0 } else { pairs.take_while(|(entry, item)| self.holds(entry.at, item)).count() };
        let from =
            |index| if index + tail >= has { Some(index + had - has) } else { (index + tail < had).then_some(index) };
        (0..has).map(from).collect()
    }
}
