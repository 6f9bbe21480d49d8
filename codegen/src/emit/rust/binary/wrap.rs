//! Breaks long lines of Rust at their brackets. No formatter looks inside attributes, which is where most of them are.

use crate::emit::code::Code;

const WIDTH: usize = 120;

pub(super) trait Wrapped {
    /// Adds a line, broken up if it is too long.
    fn wrapped(&mut self, line: impl AsRef<str>);
}

impl Wrapped for Code {
    fn wrapped(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref();
        let room = WIDTH.saturating_sub(self.margin());
        // Deep in the margin, breaking no longer helps.
        if line.len() <= room || room < WIDTH / 3 {
            return self.line(line);
        }
        for separator in ["; ", " || ", " && "] {
            let parts = split(line, separator);
            if parts.len() > 1 {
                let (after, before) = if separator == "; " { (";", "") } else { ("", separator.trim_start()) };
                for (index, part) in parts.iter().enumerate() {
                    let (before, after) =
                        (if index > 0 { before } else { "" }, if index + 1 < parts.len() { after } else { "" });
                    self.wrapped(format!("{before}{part}{after}"));
                }
                return;
            }
        }
        break_at_brackets(self, line, room);
    }
}

fn break_at_brackets(code: &mut Code, line: &str, room: usize) {
    let groups = outermost(line);
    let block = groups.iter().find(|(open, _)| line.as_bytes()[*open] == b'{');
    let Some(&(mut open, mut close)) = block.or(groups.iter().max_by_key(|(open, close)| close - open)) else {
        return code.line(line);
    };
    // `#[brw(args(` stays on one line.
    while let [(inner_open, inner_close)] = *outermost(&line[open + 1..close])
        && open + 1 + inner_close == close - 1
        && block.is_none()
        && open + inner_open < room / 2
        && line[open + 1..][..inner_open].bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
    {
        (open, close) = (open + 1 + inner_open, close - 1);
    }
    let items = split(line[open + 1..close].trim(), ", ");
    if items == [""] {
        return code.line(line);
    }
    code.line(&line[..=open]);
    code.indented(|code| {
        for (index, item) in items.iter().enumerate() {
            code.wrapped(format!(
                "{item}{}",
                if index + 1 < items.len() || (items.len() > 1 && !item.starts_with("..")) { "," } else { "" }
            ));
        }
    });
    // The branches of an `if` are all broken, or none.
    if line[close..].starts_with("} else") {
        break_at_brackets(code, &line[close..], room)
    } else {
        code.wrapped(&line[close..])
    }
}

/// Each byte that is outside string literals, with its offset and how many brackets are open around it.
pub(super) fn code_bytes(line: &str) -> impl Iterator<Item = (usize, u8, usize)> {
    let (mut depth, mut in_string, mut escaped, mut generics) = (0usize, false, false, 0usize);
    line.bytes().enumerate().filter_map(move |(offset, byte)| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'[' | b'{' => {
                depth += 1;
                return Some((offset, byte, depth - 1 + generics));
            }
            _ => {
                depth = depth.saturating_sub(matches!(byte, b')' | b']' | b'}').into());
                generics += usize::from(byte == b'<' && line[..offset].ends_with("::"));
                generics = generics.saturating_sub((byte == b'>').into());
                return Some((offset, byte, depth + generics));
            }
        }
        None
    })
}

/// The offsets of each pair of brackets that is inside no other.
fn outermost(line: &str) -> Vec<(usize, usize)> {
    let (mut pairs, mut open) = (Vec::new(), None);
    for (offset, byte, _) in code_bytes(line).filter(|(_, _, depth)| *depth == 0) {
        match byte {
            b'(' | b'[' | b'{' => open = Some(offset),
            b')' | b']' | b'}' => pairs.extend(open.take().map(|open| (open, offset))),
            _ => {}
        }
    }
    pairs
}

/// The parts between the separators that are inside no brackets.
fn split<'a>(line: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (offset, ..) in code_bytes(line)
        .filter(|(offset, _, depth)| *depth == 0 && line.as_bytes()[*offset..].starts_with(separator.as_bytes()))
    {
        parts.push(&line[start..offset]);
        start = offset + separator.len();
    }
    parts.push(&line[start..]);
    parts
}
