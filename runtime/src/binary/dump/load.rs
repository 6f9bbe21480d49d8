//! Reading a dump, with the path and the line of a mistake.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_path_to_error::Segment;

use crate::encoding::closest;
use crate::{Error, Limit, Limits, Result};

/// Reads the dump of a file in the format `name`.
///
/// # Errors
/// The first mistake, with its JSON path, line and column.
pub fn read<T: DeserializeOwned>(name: &str, json: &str, limits: &Limits) -> Result<T> {
    read_as(name, json, limits, PhantomData)
}

/// [`read`], with a seed for the root.
///
/// # Errors
/// The same.
pub fn read_as<T>(
    name: &str,
    json: &str,
    limits: &Limits,
    root: impl for<'de> DeserializeSeed<'de, Value = T> + Copy,
) -> Result<T> {
    read_part(json, limits, Root(name, root))
}

/// Reads any value as it stands in a dump.
///
/// # Errors
/// The same.
pub fn read_part<T>(
    json: &str,
    limits: &Limits,
    seed: impl for<'de> DeserializeSeed<'de, Value = T> + Copy,
) -> Result<T> {
    check_nesting(json, limits)?;
    // JSON does not tell `1.0` from `1`, but serde's own integers do.
    parse(json, seed).or_else(|error| with_plain_integers(json).map_or(Err(error), |plain| parse(&plain, seed)))
}

/// The text with each whole number that has a fraction or an exponent spelled without, if there is any.
fn with_plain_integers(json: &str) -> Option<String> {
    let (mut plain, mut copied, mut next) = (String::new(), 0, 0);
    for (start, _) in outside_strings(json).filter(|(_, byte)| byte.is_ascii_digit() || *byte == b'-') {
        if start < next {
            continue;
        }
        let text = json[start..].split(|c: char| !(c.is_ascii_digit() || "+-.eE".contains(c))).next()?;
        next = start + text.len();
        let is_whole =
            |number: &f64| number.fract() == 0.0 && number.abs() < 1e15 && number.to_bits() != (-0f64).to_bits();
        if let Some(number) =
            serde_json::from_str(text).ok().filter(|_| text.contains(['.', 'e', 'E'])).filter(is_whole)
        {
            // As wide as it was, so that the columns in errors stay right.
            plain += &format!("{}{:>2$}", &json[copied..start], number as i64, text.len());
            copied = next;
        }
    }
    (copied > 0).then(|| plain + &json[copied..])
}

/// Each byte of a JSON text that is in no string, with its offset.
fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut in_string, mut escaped) = (false, false);
    json.bytes().enumerate().filter(move |(_, byte)| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            _ => return !in_string,
        }
        false
    })
}

fn parse<T>(json: &str, seed: impl for<'de> DeserializeSeed<'de, Value = T>) -> Result<T> {
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.disable_recursion_limit();
    let mut track = serde_path_to_error::Track::new();
    let root = seed.deserialize(serde_path_to_error::Deserializer::new(&mut parser, &mut track));
    let root = root.map_err(|error| {
        track.path().iter().rev().fold(with_suggestion(error.into()), |error, segment| match segment {
            Segment::Seq { index } => error.in_item(*index),
            Segment::Map { key } => error.in_field(key),
            Segment::Enum { .. } | Segment::Unknown => error,
        })
    })?;
    parser.end()?;
    Ok(root)
}

/// The `"$format"` of a dump.
///
/// # Errors
/// The text is not a JSON object with that key.
pub fn format_of_dump(json: &str) -> Result<String> {
    #[derive(Deserialize)]
    #[serde(expecting = "a dump, which is a JSON object")]
    struct Dump {
        #[serde(rename = "$format")]
        format: Option<String>,
    }
    let dump: Dump = serde_json::from_str(json)?;
    dump.format.ok_or_else(|| Error::invalid("this is not a dump: it has no \"$format\" key"))
}

/// Shortens serde's list of known names to the one that was probably meant.
fn with_suggestion(error: Error) -> Error {
    let message =
        error.message().replacen("unknown field", "unknown key", 1).replacen("missing field", "missing key", 1);
    let mut names = message.split('`').skip(1).step_by(2);
    let suggestion = names.next().filter(|_| message.starts_with("unknown ")).and_then(|name| closest(name, names));
    let message = match (suggestion, message.split_once(", expected")) {
        (Some(name), Some((mistake, _))) => format!("{mistake}; did you mean `{name}`?"),
        _ => message.clone(),
    };
    match error.line_column() {
        Some((line, column)) => Error::invalid(message).at_line(line, column),
        None => error,
    }
}

/// Refuses brackets nested more deeply than records within the limit need, before anything recurses into them.
fn check_nesting(json: &str, limits: &Limits) -> Result<()> {
    let most = 2 * u64::from(limits.max_depth) + 16;
    let mut depth = 0u64;
    for (offset, byte) in outside_strings(json) {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > most {
            let (line, column) = crate::encoding::line_column(json, offset);
            return Err(limits.exceeded(Limit::Depth, "the dump nests too deeply").at_line(line, column));
        }
    }
    Ok(())
}

/// Reads the root, less its `"$format"`.
#[derive(Clone, Copy)]
struct Root<'a, S>(&'a str, S);

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Root<'_, S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<S::Value, D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de, S: DeserializeSeed<'de>> Visitor<'de> for Root<'_, S> {
    type Value = S::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a dump, which is a JSON object")
    }

    fn visit_map<M: MapAccess<'de>>(self, members: M) -> Result<S::Value, M::Error> {
        self.1.deserialize(MapAccessDeserializer::new(Members { name: self.0, members }))
    }
}

struct Members<'a, M> {
    name: &'a str,
    members: M,
}

/// Gives a key to `seed`, unless it is `"$format"`, in which case the seed is handed back.
struct Key<K>(K);

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for Key<K> {
    type Value = Result<K::Value, K>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        match String::deserialize(from)? {
            key if key == "$format" => Ok(Err(self.0)),
            key => self.0.deserialize(key.into_deserializer()).map(Ok),
        }
    }
}

impl<'de, M: MapAccess<'de>> MapAccess<'de> for Members<'_, M> {
    type Error = M::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, mut seed: K) -> Result<Option<K::Value>, M::Error> {
        loop {
            seed = match self.members.next_key_seed(Key(seed))? {
                None => return Ok(None),
                Some(Ok(key)) => return Ok(Some(key)),
                Some(Err(seed)) => seed,
            };
            let name: String = self.members.next_value()?;
            if name != self.name {
                return Err(de::Error::custom(format!("this is a dump of {name:?}, not of {:?}", self.name)));
            }
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, M::Error> {
        self.members.next_value_seed(seed)
    }
}
