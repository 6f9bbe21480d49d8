//! Which values an inspection lists.

use std::fmt;
use std::str::FromStr;

use formwork_runtime::Error;

/// Which values an inspection lists. The whole file is read and checked whatever it says.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    /// Only this value and those inside it. Default: the whole file.
    pub path: Path,
    /// Only this many levels inside it. Default: all.
    pub depth: Option<usize>,
    /// Only this many items of each array, and sixteen bytes for each of them of any one value. Default: 8.
    pub items: usize,
    /// At most this many bytes of any one value, however many `items` allows. Default: no further limit.
    pub value_bytes: usize,
    /// Keep the decoded data of packed blocks, up to this many bytes in all. Default: 0.
    pub block_bytes: usize,
}

impl Default for View {
    fn default() -> Self {
        Self { path: Path::default(), depth: None, items: 8, value_bytes: usize::MAX, block_bytes: 0 }
    }
}

impl View {
    /// The most bytes that a node holds.
    pub(crate) fn most_bytes(&self) -> usize {
        self.items.max(1).saturating_mul(16).min(self.value_bytes)
    }
}

/// What a value is called in the one that holds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Label<S = String> {
    /// A field's name, or a key of a JSON object.
    Field(S),
    /// An index in an array.
    Item(usize),
}

impl Label {
    pub(crate) fn as_deref(&self) -> Label<&str> {
        match self {
            Self::Field(name) => Label::Field(name),
            Self::Item(index) => Label::Item(*index),
        }
    }
}

impl From<Label<&str>> for Label {
    fn from(label: Label<&str>) -> Self {
        match label {
            Label::Field(name) => Self::Field(name.into()),
            Label::Item(index) => Self::Item(index),
        }
    }
}

/// As the first part of a path.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(name) if is_bare(name) => f.write_str(name),
            Self::Field(name) => write!(f, "[{}]", serde_json::Value::from(&**name)),
            Self::Item(index) => write!(f, "[{index}]"),
        }
    }
}

fn is_bare(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('"') && !name.contains(['.', '[', ']'])
}

/// The way to a value, spelled as in an error: `layers[2].name`. A key with a dot or a bracket in it is `["a.b"]`,
/// or `."a.b"`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Path(pub Vec<Label>);

impl Path {
    /// Puts this path in front of an error's.
    pub(crate) fn placed(&self, error: Error) -> Error {
        self.0.iter().rev().fold(error, |error, label| match label {
            Label::Field(name) if is_bare(name) => error.in_field(name),
            Label::Field(name) => error.in_field(serde_json::Value::from(&**name).to_string()),
            Label::Item(index) => error.in_item(*index),
        })
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, label)| match label {
            Label::Field(name) if index > 0 && is_bare(name) => write!(f, ".{name}"),
            _ => label.fmt(f),
        })
    }
}

impl FromStr for Path {
    type Err = &'static str;

    fn from_str(mut text: &str) -> Result<Self, Self::Err> {
        let mut labels = Vec::new();
        while !text.is_empty() {
            let (label, rest) = first_label(text, labels.is_empty()).ok_or("expected a path such as layers[2].name")?;
            labels.push(label);
            text = rest;
        }
        Ok(Self(labels))
    }
}

/// The label that `text` begins with, and what follows it.
fn first_label(text: &str, is_first: bool) -> Option<(Label, &str)> {
    match text.strip_prefix('[') {
        Some(inside) if inside.starts_with('"') => {
            quoted_key(inside).and_then(|(key, rest)| Some((key, rest.strip_prefix(']')?)))
        }
        Some(inside) => inside.split_once(']').and_then(|(index, rest)| Some((Label::Item(index.parse().ok()?), rest))),
        None => {
            let text = text.strip_prefix('.').or(is_first.then_some(text))?;
            if text.starts_with('"') {
                return quoted_key(text);
            }
            let (name, rest) = text.split_at(text.find(['.', '[']).unwrap_or(text.len()));
            is_bare(name).then(|| (Label::Field(name.into()), rest))
        }
    }
}

fn quoted_key(text: &str) -> Option<(Label, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    let key = strings.next()?.ok()?;
    Some((Label::Field(key), &text[strings.byte_offset()..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_reads_back_as_it_is_shown() {
        let field = |name: &str| Label::Field(name.into());
        let path = Path(vec![field("layers"), Label::Item(2), field("a.b\"]"), field(""), field("é x")]);
        assert_eq!(path.to_string(), r#"layers[2]["a.b\"]"][""].é x"#);
        assert_eq!(path.placed(Error::invalid("")).path().parse().as_ref(), Ok(&path));
        assert_eq!(path.to_string().parse(), Ok(path));
    }

    #[test]
    fn a_broken_path_is_refused() {
        for text in ["a..b", "a.", "a[", "a[-1]", "a[x]", "a[1]b", "a]", "[\"a", "[\"a\""] {
            assert!(text.parse::<Path>().is_err(), "{text}");
        }
    }
}
