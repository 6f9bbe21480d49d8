//! The JSON dump of a binary format.
//!
//! A field whose usual JSON would be wrong or lossy names this module in `#[serde(with)]`; see [`Repr`].

mod containers;
#[cfg(feature = "schemars")]
mod describe;
mod load;
mod names;
mod scalars;
mod seeds;
mod wire;

use std::io::Write;

#[cfg(feature = "schemars")]
use schemars::{Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use super::Names;
#[cfg(feature = "schemars")]
pub use describe::{Within, integer_schema};
pub use load::{format_of_dump, read, read_as, read_part};
pub use seeds::{Nullable, OneOf, block, table};
pub use wire::WireSeed;

use crate::Result;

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
