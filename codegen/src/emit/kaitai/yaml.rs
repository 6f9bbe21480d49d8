//! Writes a JSON value as block YAML that parsers of version 1.1 and of 1.2 read alike.

use formwork_runtime::encoding::printable;
use serde_json::{Map, Value};

use crate::emit::code::Code;

/// Adds the members of a mapping. Those of a `spaced` one stand an empty line apart.
pub(super) fn mapping(code: &mut Code, members: &Map<String, Value>, spaced: bool) {
    for (index, (key, value)) in members.iter().enumerate() {
        if spaced && index > 0 {
            code.gap();
        }
        member(code, key, value, spaced && matches!(&**key, "types" | "enums"));
    }
}

#[expect(clippy::wildcard_enum_match_arm, reason = "any JSON value can be written on one line")]
fn member(code: &mut Code, key: &str, value: &Value, spaced: bool) {
    // A parser in JavaScript would round a larger number, so that stays a string.
    let is_number = key.parse::<i64>().is_ok_and(|number| number.unsigned_abs() < 1 << 53);
    let key = if is_number || key == "-orig-id" { key.into() } else { string(key) };
    match value {
        Value::Object(members) if !members.is_empty() => {
            code.line(format!("{key}:"));
            code.indented(|code| mapping(code, members, spaced));
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            code.line(format!("{key}:"));
            code.indented(|code| items.iter().filter_map(Value::as_object).for_each(|members| item(code, members)));
        }
        Value::String(text) if text.contains('\n') && !text.starts_with([' ', '\n']) && text.lines().all(is_safe) => {
            code.line(format!("{key}: |-"));
            code.indented(|code| code.line(text));
        }
        _ => code.line(format!("{key}: {}", flow(value))),
    }
}

fn item(code: &mut Code, members: &Map<String, Value>) {
    let mut own = Code::new("  ");
    own.indented(|own| mapping(own, members, false));
    code.line(format!("-{}", own.finish()[1..].trim_end()));
}

fn flow(value: &Value) -> String {
    match value {
        Value::String(text) => string(text),
        Value::Array(items) => format!("[{}]", items.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")),
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::Object(_) => value.to_string(),
    }
}

/// Whether YAML takes every character as it is.
fn is_safe(text: &str) -> bool {
    printable(text) == text && !text.contains(is_special)
}

fn is_special(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn string(text: &str) -> String {
    const WORDS: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
    let starts_plainly = |text: &str| text.starts_with(|c: char| c.is_ascii_alphabetic());
    if !is_safe(text) {
        let escape =
            |c| if is_special(c) || matches!(c, '"' | '\\') { format!("\\u{:04x}", c as u32) } else { c.into() };
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    } else if starts_plainly(text.strip_prefix('_').unwrap_or(text))
        && !(text.contains(": ") || text.contains(" #") || text.ends_with([':', ' ']))
        && !WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
    {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "''"))
    }
}
