//! JSON values to text. What is unchanged since it was read keeps its place and its spelling.

use std::collections::HashMap;
use std::fmt::Write;

use super::document::FORMAT_KEY;
use super::guide::{Container, Entry, Guide};
use super::{Kind, Layout, Unknown, Value};
use crate::{Limit, Limits, Result};

/// How much of the guide is followed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Follow {
    /// All of it, byte for byte.
    Everything,
    /// The order of keys and the spelling of numbers. Spacing and strings are the format's own.
    Content,
}

struct Printer<'t> {
    out: String,
    guide: Guide<'t>,
    exact: bool,
    layout: Layout<'t>,
    newline: &'t str,
    /// Whether a space follows a colon, and a comma within a line.
    spaced: bool,
    /// The length past which printing stops.
    longest: usize,
}

/// Where a value is printed.
#[derive(Clone, Copy)]
struct Place {
    /// Where the guide has it.
    old: Option<usize>,
    depth: usize,
    /// Whether what is new here goes on one line.
    inline: bool,
}

/// One member or item that is to be printed, with its index in the guide's container.
type Part<'v> = (Option<&'v str>, &'v Value, Option<usize>);

/// `value` as the text of a file. `guide` is JSON text, or empty.
///
/// Indentation can make deeply nested values a thousand times longer, so the text may outgrow its guide only by
/// [`Limits::max_block`].
pub(super) fn print(value: &Value, layout: Layout<'_>, guide: &str, follow: Follow, limits: &Limits) -> Result<String> {
    let longest = usize::try_from(limits.max_block).unwrap_or(usize::MAX).saturating_add(guide.len());
    let spaced = !layout.indent.is_empty();
    let out = String::with_capacity(guide.len());
    let mut printer = Printer { out, guide: Guide::new(guide), exact: false, layout, newline: "\n", spaced, longest };
    let root = printer.guide.root();
    let old = printer.guide.container(root, Kind::Object);
    let mut place = Place { old: old.is_some().then_some(root), depth: 0, inline: !spaced };
    let mut ending = "\n";
    if let Some(old) = old.filter(|_| follow == Follow::Everything) {
        printer.exact = true;
        printer.out.push_str(&guide[..root]);
        ending = &guide[guide.trim_end().len()..];
        if let Some(entry) = old.entries.first() {
            place.inline = !printer.adopt(entry);
        }
    }
    printer.value(value, place);
    if printer.out.len() > longest {
        return Err(limits.exceeded(Limit::Block, "the text grows by too many bytes when it is laid out"));
    }
    Ok(printer.out + ending)
}

impl<'t> Printer<'t> {
    /// Takes the style for new text from the root's first member, and says whether that has a line of its own.
    fn adopt(&mut self, entry: &Entry<'t>) -> bool {
        self.spaced = entry.label.ends_with(' ');
        let Some((before, indent)) = entry.lead.rsplit_once('\n') else { return false };
        self.newline = if before.ends_with('\r') { "\r\n" } else { "\n" };
        self.layout.split_empty &= indent == self.layout.indent;
        self.layout.indent = indent;
        true
    }

    fn value(&mut self, value: &Value, place: Place) {
        let kind = match value {
            Value::Object(_) => Kind::Object,
            Value::Array(_) => Kind::Array,
            _ => return self.scalar(value, place.old),
        };
        let old = place.old.and_then(|at| self.guide.container(at, kind));
        let parts = self.parts(value, old.as_ref().unwrap_or(&Container::default()));
        let entries = old.as_ref().map_or(&[][..], |old| &old.entries);
        let spacing = old.as_ref().filter(|old| self.exact && old.entries.is_empty() == parts.is_empty());
        self.out.push(if kind == Kind::Object { '{' } else { '[' });
        for (position, &(key, part, index)) in parts.iter().enumerate() {
            if self.out.len() > self.longest {
                return;
            }
            let entry = index.map(|index| &entries[index]);
            let inline = self.separate(position, spacing, place);
            self.label(key, entry);
            self.value(part, Place { old: entry.map(|entry| entry.at), depth: place.depth + 1, inline });
        }
        match spacing {
            Some(old) => self.out.push_str(old.closing),
            None if place.inline || (parts.is_empty() && !self.layout.split_empty) => {}
            None => self.new_line(place.depth),
        }
        self.out.push(if kind == Kind::Object { '}' } else { ']' });
    }

    fn parts<'v>(&mut self, value: &'v Value, old: &Container<'_>) -> Vec<Part<'v>> {
        match value {
            Value::Object(members) => self.members(members, old),
            Value::Array(items) => {
                items.iter().zip(self.guide.align(old, items)).map(|(item, index)| (None, item, index)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// In the guide's order. A new member follows the one that precedes it in the format's own order.
    fn members<'v>(&self, members: &'v Unknown, old: &Container<'_>) -> Vec<Part<'v>> {
        let mut members: Vec<_> = members.iter().collect();
        if self.layout.sorted {
            members.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
        }
        let indices: HashMap<&str, usize> = old.entries.iter().map(|entry| &*entry.key).zip(0..).collect();
        let mut rank = None;
        let mut ranked = Vec::with_capacity(members.len());
        for (key, value) in members {
            let index = indices.get(key.as_str()).copied();
            rank = index.or(rank);
            let leads = index.is_none() && key == FORMAT_KEY && !self.exact;
            ranked.push((rank.filter(|_| !leads), (Some(key.as_str()), value, index)));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, part)| part).collect()
    }

    /// Prints what comes before the part at `position`, and says whether the part shares its line.
    fn separate(&mut self, position: usize, old: Option<&Container<'_>>, place: Place) -> bool {
        let model = old.and_then(|old| old.entries.get(position).or(old.entries.last()));
        let alone = old.is_some_and(|old| old.entries.len() == 1);
        if position > 0 {
            self.out.push_str(model.map_or("", |entry| entry.before_comma));
            self.out.push(',');
        }
        let inline = model.map_or(place.inline, |entry| !entry.lead.contains('\n'));
        match model {
            Some(entry) if !(inline && alone && position > 0) => self.out.push_str(entry.lead),
            _ if !inline => self.new_line(place.depth + 1),
            _ if self.spaced && position > 0 => self.out.push(' '),
            _ => {}
        }
        inline
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push_str(self.newline);
        self.out.extend(std::iter::repeat_n(self.layout.indent, depth));
    }

    fn label(&mut self, key: Option<&str>, old: Option<&Entry<'_>>) {
        match (key, old) {
            (None, _) => {}
            (Some(_), Some(entry)) if self.exact => self.out.push_str(entry.label),
            (Some(key), _) => _ = write!(self.out, "{}:{}", Value::from(key), if self.spaced { " " } else { "" }),
        }
    }

    fn scalar(&mut self, value: &Value, old: Option<usize>) {
        let old = old.filter(|_| self.exact || value.is_number()).and_then(|at| self.guide.spelling(at, value));
        match (old, value.as_f64()) {
            (Some(text), _) => self.out.push_str(text),
            (None, Some(number)) if value.is_f64() => self.out.push_str(&number_text(number)),
            (None, _) => _ = write!(self.out, "{value}"),
        }
    }
}

/// The shortest digits that read back as `number`. An exponent, with a sign and two digits or more, is used below
/// 0.0001, and from 2^64 on where it is shorter.
fn number_text(number: f64) -> String {
    if number == 0.0 {
        return "0".into();
    }
    let plain = number.to_string();
    if (1e-4..u64::MAX as f64).contains(&number.abs()) {
        return plain;
    }
    let scientific = format!("{number:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let scientific = format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default());
    if number.abs() < 1.0 || scientific.len() < plain.len() { scientific } else { plain }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const LAYOUT: Layout<'_> = Layout { indent: "  ", sorted: true, split_empty: false };

    fn print(value: &Value, layout: Layout<'_>, guide: &str, follow: Follow) -> String {
        super::print(value, layout, guide, follow, &Limits::default()).unwrap()
    }

    #[test]
    fn indentation_is_limited() {
        let limits = Limits { max_block: 100, ..Limits::default() };
        let error = super::print(&json!({ "a": [vec![0; 20]] }), LAYOUT, "", Follow::Content, &limits).unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Limit(Limit::Block));
    }

    #[test]
    fn numbers_take_the_shortest_form() {
        let numbers = [-0.0, 0.1, 1e-4, 1.5e-7, 1e19, 1e20, 1.2345678901234568e20, -1.2345678901234568e22, 1e-300];
        let texts = "0 0.1 0.0001 1.5e-07 10000000000000000000 1e+20 123456789012345680000 -1.2345678901234568e+22";
        assert_eq!(numbers.map(number_text).join(" "), format!("{texts} 1e-300"));
    }

    #[test]
    fn what_is_unchanged_keeps_its_text() {
        let old = " {\r\n\t\"z\" : 1.0 ,\r\n\t\"a\": [1E2, \"\\u00e9\"],\r\n\t\"e\": [ ]\r\n}";
        let same = json!({ "a": [100, "é"], "e": [], "z": 1 });
        assert_eq!(print(&same, LAYOUT, old, Follow::Everything), old);
        let edited = json!({ "a": [7, 100, "é"], "b": { "c": 2 }, "e": [], "z": 1 });
        assert_eq!(
            print(&edited, LAYOUT, old, Follow::Everything),
            " {\r\n\t\"z\" : 1.0 ,\r\n\t\"a\": [7, 1E2, \"\\u00e9\"],\r\n\t\"b\": {\r\n\t\t\"c\": 2\r\n\t},\r\n\t\"e\": [ ]\r\n}"
        );
    }

    #[test]
    fn a_changed_integer_is_not_taken_for_its_neighbour() {
        let old = r#"{"n":9007199254740993}"#;
        assert_eq!(print(&json!({ "n": 1u64 << 53 }), LAYOUT, old, Follow::Everything), r#"{"n":9007199254740992}"#);
    }

    #[test]
    fn keys_sort_by_utf16_code_unit() {
        let layout = Layout { indent: "", ..LAYOUT };
        let text = print(&json!({ "\u{FF5E}": 1, "😀": 2, "_": 3, "B": 4 }), layout, "", Follow::Content);
        assert_eq!(text, "{\"B\":4,\"_\":3,\"😀\":2,\"\u{FF5E}\":1}\n");
    }
}
