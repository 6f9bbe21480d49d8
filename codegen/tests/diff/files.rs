//! Tries a change on files, to see what it really breaks.

use std::collections::BTreeMap;

use formwork_runtime::Bytes;
use serde_json::Value;

use crate::cases::Case;

/// Short files of the bytes that the cases give a meaning. Each call gives the same ones.
pub fn candidates() -> impl Iterator<Item = Bytes> {
    const BYTES: &[u8] = b"\0\0\0\0\x01\x01\x01\x02\x02\x03\x04\x09AB\xff";
    let mut state = 1_u64;
    let mut below = move |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    (0..3000).map(move |_| (0..1 + below(7)).map(|_| BYTES[below(BYTES.len())]).collect())
}

/// The values under each key of a dump, however deep, without `_wire`.
pub type Values = BTreeMap<String, Vec<String>>;

fn collect(key: &str, value: &Value, rename: &dyn Fn(&str) -> String, found: &mut Values) {
    match value {
        _ if key == "_wire" || key == "$format" => {}
        Value::Object(members) => members.iter().for_each(|(key, value)| collect(key, value, rename, found)),
        Value::Array(items) => items.iter().for_each(|item| collect(key, item, rename, found)),
        _ => found.entry(rename(key)).or_default().push(rename(value.to_string().trim_matches('"'))),
    }
}

pub fn values(dump: &str, renames: &[(&str, &str)]) -> Values {
    let rename = |word: &str| renames.iter().find(|(old, _)| *old == word).map_or(word, |(_, new)| new).to_owned();
    let mut found = Values::new();
    collect("", &serde_json::from_str(dump).unwrap(), &rename, &mut found);
    found
}

impl Case {
    /// The change back again.
    pub fn reversed(&self) -> Self {
        let [old, new] = self.schemas.clone();
        Self { schemas: [new, old], renames: self.renames.iter().map(|&(old, new)| (new, old)).collect(), ..*self }
    }

    /// Whether a new dump has every value of an old one.
    pub fn keeps_values(&self, old: &str, new: &str) -> bool {
        let new = values(new, &[]);
        values(old, &self.renames).iter().all(|(key, old)| new.get(key) == Some(old))
    }

    /// Whether a file has unknown bytes where a trailing field is added. `diff` takes those to be that field.
    pub fn fills_tail(&self, old_dump: &str) -> bool {
        let [old, new] = self.schemas.each_ref().map(|schema| schema.matches(" default ").count());
        new > old && ["\"tail\"", "\"gap\"", "\"padding\""].iter().any(|key| old_dump.contains(key))
    }
}
