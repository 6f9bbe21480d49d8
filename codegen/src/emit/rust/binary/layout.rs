//! Laying out Rust, and finding the names in it.
//!
//! Checks and formulas go through prettyplease. No formatter looks inside a macro, so other long lines are broken here.

use crate::emit::code::Code;

const WIDTH: usize = 120;

pub(super) trait Wrapped {
    /// Adds a line, broken up if it is too long.
    fn wrapped(&mut self, line: impl AsRef<str>);

    /// Adds a list, with as many of its items on each line as there is room for.
    fn filled(&mut self, list: String);
}

impl Wrapped for Code {
    fn filled(&mut self, list: String) {
        let mut line = String::new();
        for item in list.split_inclusive(", ") {
            if !line.is_empty() && self.margin() + line.len() + item.len() > WIDTH {
                self.line(std::mem::replace(&mut line, "    ".into()).trim_end());
            }
            line += item;
        }
        self.line(line);
    }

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
        // Items share a line where they can. The last has no comma after it, which a step would not take.
        let mut shared = String::new();
        for (index, item) in items.iter().enumerate() {
            if !shared.is_empty() && (block.is_some() || code.margin() + shared.len() + item.len() >= WIDTH) {
                code.wrapped(std::mem::take(&mut shared).trim_end());
            }
            shared += &format!("{item}{}", if index + 1 < items.len() { ", " } else { "" });
        }
        code.wrapped(shared);
    });
    // The branches of an `if` are all broken, or none.
    if line[close..].starts_with("} else") {
        break_at_brackets(code, &line[close..], room)
    } else {
        code.wrapped(&line[close..])
    }
}

/// Each byte that is outside string literals, with its offset and how many brackets are open around it.
fn code_bytes(line: &str) -> impl Iterator<Item = (usize, u8, usize)> {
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

/// Formatting recurses, so an expression from a schema that is longer or deeper than this stays on one line.
const LONGEST: usize = 6000;
const DEEPEST: usize = 40;

/// A function, laid out by prettyplease.
pub(super) fn laid_out(text: &str) -> String {
    let is_tame = text.len() <= LONGEST && code_bytes(text).all(|(_, _, depth)| depth <= DEEPEST);
    let pretty = is_tame.then(|| syn::parse_file(text).ok()).flatten().map(|file| prettyplease::unparse(&file));
    pretty.as_deref().unwrap_or(text).trim_end().into()
}

/// Whether an expression can return early with an error.
pub(super) fn can_fail(code: &str) -> bool {
    code_bytes(code).any(|(_, byte, _)| byte == b'?')
}

/// The names that stand by themselves, and so may be variables.
pub(super) fn identifiers(code: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '#';
    code_bytes(code).filter(|(_, byte, _)| byte.is_ascii_alphabetic() || *byte == b'_').filter_map(
        move |(offset, ..)| {
            let (before, rest) = code.split_at(offset);
            let is_member = (before.ends_with('.') && !before.ends_with("..")) || before.ends_with("::");
            if is_member || before.ends_with(is_word) {
                return None;
            }
            let (name, after) = rest.split_at(rest.find(|c| !is_word(c)).unwrap_or(rest.len()));
            let is_type = before.ends_with("::<") || (after.starts_with("::") && !after.starts_with("::<"));
            let is_macro = after.starts_with('!') && !after.starts_with("!=");
            (!is_type && !is_macro && !after.starts_with(['"', '('])).then_some(name)
        },
    )
}

/// `name` as a pattern, with an underscore before it if `code` does not use it.
pub(super) fn binding(name: &str, code: &str) -> String {
    match identifiers(code).any(|used| used == name) {
        true => name.into(),
        false => format!("_{}", name.trim_start_matches("r#")),
    }
}

/// `code` without `rt::` before each name that is free, for use where the runtime's names are in scope.
pub(super) fn without_paths(code: &str, is_free: impl Fn(&str) -> bool) -> String {
    let (mut short, mut copied) = (String::new(), 0);
    for (offset, ..) in
        code_bytes(code).filter(|(offset, byte, _)| *byte == b'r' && code[*offset..].starts_with("rt::"))
    {
        let rest = &code[offset + 4..];
        let (name, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()));
        // A type could have the name of one from the schema.
        let is_value =
            !after.starts_with("::") && (after.starts_with('(') || !name.contains(|c: char| c.is_ascii_lowercase()));
        if is_value && is_free(name) && !code[..offset].ends_with(|c: char| c.is_ascii_alphanumeric() || c == '_') {
            short += &code[copied..offset];
            copied = offset + 4;
        }
    }
    short + &code[copied..]
}
