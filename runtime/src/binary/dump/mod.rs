//! The JSON dump of a binary format.
//!
//! A field whose usual JSON would be wrong or lossy names this module in `#[serde(with)]`; see [`Repr`].

mod containers;
#[cfg(feature = "schemars")]
mod describe;
mod names;
mod scalars;
mod wire;

use std::fmt;
use std::io::Write;
use std::marker::PhantomData;

#[cfg(feature = "schemars")]
use schemars::{Schema, SchemaGenerator};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_path_to_error::Segment;

pub use super::Names;
#[cfg(feature = "schemars")]
pub use describe::{Within, integer_schema};

use crate::encoding::closest;
use crate::{Error, Limit, Limits, Result};

/// How a value stands in a dump, such that it survives any JSON parser: bytes as base64, and as strings the integers
/// past 2^53, NaN, the infinities and negative zero.
pub trait Repr: Sized {
    /// Writes the value.
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error>;

    /// Reads the value.
    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error>;

    /// Describes what [`load`](Self::load) accepts.
    #[cfg(feature = "schemars")]
    fn schema(generator: &mut SchemaGenerator) -> Schema;
}

/// For `#[serde(with)]`.
pub fn serialize<T: Repr, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
    value.dump(to)
}

/// For `#[serde(with)]`.
pub fn deserialize<'de, T: Repr, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    T::load(from)
}

/// A value in its [`Repr`], for `#[schemars(with)]` and for nesting.
#[derive(Debug, Clone, Default)]
pub struct As<T>(pub T);

impl<T: Repr> Serialize for As<&T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.dump(to)
    }
}

impl<'de, T: Repr> Deserialize<'de> for As<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        T::load(from).map(As)
    }
}

/// Writes the dump of a file in the format `name`.
///
/// # Errors
/// A compressed block does not decode, or `out` fails.
pub fn write(name: &str, root: &impl Serialize, out: &mut dyn Write) -> Result<()> {
    #[derive(Serialize)]
    struct Dump<'a, T> {
        #[serde(rename = "$format")]
        name: &'a str,
        #[serde(flatten)]
        root: T,
    }
    serde_json::to_writer_pretty(&mut *out, &Dump { name, root })?;
    Ok(out.write_all(b"\n")?)
}

/// Reads the dump of a file in the format `name`.
///
/// # Errors
/// The first mistake, with its JSON path, line and column.
pub fn read<T: DeserializeOwned>(name: &str, json: &str, limits: &Limits) -> Result<T> {
    check_nesting(json, limits)?;
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.disable_recursion_limit();
    let mut track = serde_path_to_error::Track::new();
    let root = serde_path_to_error::Deserializer::new(&mut parser, &mut track).deserialize_map(Root(name, PhantomData));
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
    let (mut depth, mut in_string, mut escaped) = (0u64, false, false);
    for (offset, byte) in json.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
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
struct Root<'a, T>(&'a str, PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Root<'_, T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a dump, which is a JSON object")
    }

    fn visit_map<M: MapAccess<'de>>(self, members: M) -> Result<T, M::Error> {
        T::deserialize(MapAccessDeserializer::new(Members { name: self.0, members }))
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
