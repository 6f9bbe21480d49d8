//! Pieces of every kind of documentation.

use serde_json::Value;

/// A doc comment with some sentences added as a last paragraph.
pub(crate) fn with_notes(docs: &str, notes: impl IntoIterator<Item = String>) -> String {
    let notes = notes.into_iter().collect::<Vec<_>>().join(" ");
    [docs, &notes].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// A value on one line, with a space after each comma and colon.
pub(crate) fn short(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(short).collect::<Vec<_>>().join(", ")),
        Value::Object(members) => {
            let members = members.iter().map(|(key, value)| format!("{}: {}", Value::from(&**key), short(value)));
            format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
        }
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => value.to_string(),
    }
}
