//! Random dumps, made and changed as a format's JSON Schema says.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;
use formwork_codegen::{Schemas, Target};
use formwork_runtime::Error;
use serde_json::{Map, Value, json};

use crate::mutate;

/// Deeper than this, values are as small as they can be, so that those of a recursive type end.
const DEEP: usize = 7;

/// Makes the values of one format. Each is spelled as a dump would spell it.
pub struct Values {
    document: Value,
    /// The JSON Schema of each field, by its name.
    fields: HashMap<String, Value>,
}

/// A byte that random schemas are likely to give a meaning.
pub fn byte(rng: &mut Rng) -> u8 {
    let likely = b"\0\0\0\0\0\x01\x01\x01\x01\x02\x02\x02\x03\x03\x04\x05\x08ABE\x80\xff";
    if rng.u8(..24) == 0 { rng.u8(..) } else { likely[rng.usize(..likely.len())] }
}

impl Values {
    pub fn new(schemas: &Schemas) -> Self {
        let output = schemas.emit(&[Target::JsonSchema]);
        let document: Value = serde_json::from_str(output.files().next().unwrap().1).unwrap();
        let declared = document["$defs"].as_object().unwrap().iter().filter(|(name, _)| !name.contains('.'));
        let records = declared.map(|(_, schema)| schema).chain([&document]);
        let mut fields: HashMap<_, _> = records
            .filter_map(|record| record["properties"].as_object())
            .flatten()
            .map(|(k, v)| (k.clone(), v.clone()))
            .collect();
        // A union's content is under `value` too, so a field of that name is left alone.
        fields.retain(|name, _| !matches!(name.as_str(), "_wire" | "$format" | "value"));
        Self { document, fields }
    }

    /// A dump of the right shape, which the writer may well refuse.
    pub fn dump(&self, rng: &mut Rng) -> Value {
        self.value(&self.document, rng, 0, None)
    }

    /// `length` is that of the value, if it has one.
    fn value(&self, schema: &Value, rng: &mut Rng, depth: usize, length: Option<usize>) -> Value {
        let choices = schema["oneOf"].as_array().or(schema["anyOf"].as_array());
        let some = |rng: &mut Rng, most: usize| match rng.u8(..60) {
            _ if depth > DEEP => 0,
            0 => rng.usize(..most),
            _ => [0, 1, 1, 2, 2, 3][rng.usize(..6)],
        };
        match (schema["$ref"].as_str().map(|name| name.trim_start_matches("#/$defs/")), schema["type"].as_str()) {
            _ if depth > 4 * DEEP => Value::Null,
            (Some("formwork.bytes"), _) => {
                let length = length.unwrap_or_else(|| some(rng, 300));
                STANDARD.encode((0..length).map(|_| byte(rng)).collect::<Vec<_>>()).into()
            }
            (Some("formwork.packed"), _) => {
                json!({ "data": self.value(&json!({ "$ref": "formwork.bytes" }), rng, depth, length) })
            }
            (Some("formwork.text"), _) | (_, Some("string")) if schema["enum"].is_null() => {
                let length = length.unwrap_or_else(|| some(rng, 300));
                (0..length)
                    .map(|_| rng.choice("AAAAABBBCE\u{1}\0é".chars().collect::<Vec<_>>()).unwrap())
                    .collect::<String>()
                    .into()
            }
            (Some("formwork.f16" | "formwork.f32" | "formwork.f64"), _) => {
                rng.choice([json!(0.0), json!(1.5), json!(-2.0), json!("-0"), json!("NaN"), json!("Infinity")]).unwrap()
            }
            (Some("formwork.u64"), _) if rng.u8(..30) == 0 => u64::MAX.to_string().into(),
            (Some("formwork.i64"), _) if rng.u8(..30) == 0 => i64::MIN.to_string().into(),
            (Some("formwork.u64" | "formwork.i64"), _) => some(rng, 300).into(),
            (Some(name), _) => self.value(&self.document["$defs"][name], rng, depth, length),
            (_, Some("null")) => Value::Null,
            (_, Some("boolean")) => rng.bool().into(),
            (_, Some("integer")) => match rng.u8(..30) {
                0 => schema["minimum"].clone(),
                1 => schema["maximum"].clone(),
                _ => some(rng, 300).min(schema["maximum"].as_u64().unwrap() as usize).into(),
            },
            (_, Some("array")) => match names(&schema["items"]) {
                Some(flags) => flags.iter().filter(|_| rng.bool()).cloned().collect(),
                None => {
                    let count = schema["minItems"].as_u64().map(|count| count as usize).or(length);
                    let count = count.unwrap_or_else(|| some(rng, 24));
                    let depth = if count > 4 { depth.max(DEEP) } else { depth };
                    (0..count).map(|_| self.value(&schema["items"], rng, depth + 1, None)).collect()
                }
            },
            (_, Some("object")) => {
                let members = schema["properties"].as_object().unwrap().iter();
                let given = members.filter(|(key, _)| !matches!(key.as_str(), "_wire" | "id" | "same_as"));
                given.map(|(key, schema)| (key.clone(), self.value(schema, rng, depth + 1, None))).collect()
            }
            _ => match (names(schema), choices) {
                (Some(_), Some(_)) if rng.u8(..6) == 0 => 7.into(),
                (Some(names), _) => rng.choice(names).unwrap().clone(),
                (_, Some(choices)) if depth > DEEP && choices[choices.len() - 1]["type"] == "null" => Value::Null,
                (_, Some(choices)) => self.value(rng.choice(choices).unwrap(), rng, depth, length),
                _ => schema["const"].clone(),
            },
        }
    }

    /// Each member of a dump that is a field, as a JSON pointer and its name.
    fn members(&self, value: &Value, pointer: &str, found: &mut Vec<(String, String)>) {
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            self.members(item, &format!("{pointer}/{index}"), found);
        }
        for (key, member) in value.as_object().into_iter().flatten() {
            let pointer = format!("{pointer}/{key}");
            if key != "_wire" {
                self.members(member, &pointer, found);
            }
            if key == "_wire" || self.fields.contains_key(key) {
                found.push((pointer, key.clone()));
            }
        }
    }

    /// Gives a new value to a field that a refusal names, or now and then to any other.
    pub fn mend(&self, dump: &mut Value, refusal: &Error, rng: &mut Rng) {
        let (mut members, text) = (Vec::new(), refusal.to_string());
        self.members(dump, "", &mut members);
        members.retain(|(_, name)| name != "_wire");
        let words = |text: &str| -> Vec<String> {
            let words = text.split(|letter: char| !letter.is_alphanumeric());
            words.filter(|word| self.fields.contains_key(*word)).map(String::from).collect()
        };
        let suspect = match rng.u8(..8) {
            0 => None,
            1 | 2 => rng.choice(words(&text)),
            _ => words(&refusal.path()).pop(),
        };
        if members.iter().any(|(_, name)| Some(name) == suspect.as_ref()) {
            members.retain(|(_, name)| Some(name) == suspect.as_ref());
        }
        let expected = refusal.expected().and_then(|expected| expected.split(' ').next()?.parse().ok());
        if let Some((pointer, name)) = rng.choice(members) {
            let length = expected.filter(|length| *length < 40 && rng.u8(..4) > 0);
            *dump.pointer_mut(&pointer).unwrap() =
                self.value(&self.fields[&name], rng, pointer.matches('/').count(), length);
        }
    }

    /// Changes one field, one array or one `_wire` of a dump, or sets a field that may not be there.
    pub fn edit(&self, dump: &mut Value, rng: &mut Rng) {
        let mut members = Vec::new();
        self.members(dump, "", &mut members);
        let Some((pointer, name)) = rng.choice(members) else { return };
        match dump.pointer_mut(&pointer).unwrap() {
            wire if name == "_wire" => mutate::edit(wire, rng),
            Value::Array(items) if items.first().is_some_and(Value::is_object) && rng.bool() => {
                let (at, other) = (rng.usize(..items.len()), rng.usize(..items.len()));
                match rng.u8(..3) {
                    0 => _ = items.remove(at),
                    1 => items.insert(other, items[at].clone()),
                    _ => items.swap(at, other),
                }
            }
            value => *value = self.value(&self.fields[&name], rng, pointer.matches('/').count(), None),
        }
    }

    /// A field of the root, and a new value for it.
    pub fn assignment(&self, rng: &mut Rng) -> Option<(&str, Value)> {
        let fields = self.document["properties"].as_object()?.keys().filter(|name| self.fields.contains_key(*name));
        let name = rng.choice(fields.collect::<Vec<_>>())?;
        Some((name, self.value(&self.fields[name], rng, 1, None)))
    }
}

/// The names of an enum or of flags.
fn names(schema: &Value) -> Option<&Vec<Value>> {
    schema["enum"].as_array().or(schema["anyOf"][0]["enum"].as_array())
}

/// What a dump says, without what only exactness needs, and with each repeated offset spelled out.
pub fn content(dump: &Value) -> Value {
    match dump {
        Value::Object(members) if members.contains_key("text") => members["text"].clone(),
        Value::Object(members) => {
            // Unclaimed bytes are whatever follows the pointer into them, so neither need read back the same.
            let said = members.iter().filter(|(key, _)| !matches!(key.as_str(), "_wire" | "id" | "loose" | "first"));
            Value::Object(said.map(|(key, value)| (key.clone(), content(value))).collect::<Map<_, _>>())
        }
        Value::Array(items) => {
            let first = |item: &Value| items.iter().find(|other| Some(&other["id"]) == item.get("same_as"));
            items.iter().map(|item| content(first(item).unwrap_or(item))).collect()
        }
        other => other.clone(),
    }
}

/// Whether the [`content`] that was `read` has every value of the one that was `given`, and none for a `null`.
pub fn holds(read: &Value, given: &Value) -> bool {
    match (read, given) {
        (Value::Object(_), Value::Object(members)) => members.iter().all(|(key, value)| holds(&read[key], value)),
        (Value::Array(read), Value::Array(given)) => {
            read.len() == given.len() && read.iter().zip(given).all(|(read, given)| holds(read, given))
        }
        (Value::Number(read), Value::Number(given)) => read.as_f64() == given.as_f64(),
        _ => read == given,
    }
}
