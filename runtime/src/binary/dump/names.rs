//! Enums and flags in a dump: by name where there is one, and by number where not.

use std::fmt;

use schemars::{Schema, json_schema};
use serde::de::{self, DeserializeSeed, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserializer, Serializer};

use super::scalars::{Integer, narrowed};
use super::{As, Repr, integer_schema};
use crate::binary::{FromInt, Int, int};

/// The names of an enum's values or of some flags.
#[derive(Debug, Clone, Copy)]
pub struct Names<'a> {
    names: &'a [(&'a str, i128)],
    is_flags: bool,
    open: bool,
    least: i128,
    most: i128,
}

impl<'a> Names<'a> {
    /// An enum, which stands as a name or, if it is `open`, as a number.
    pub const fn enumeration(open: bool, names: &'a [(&'a str, i128)]) -> Self {
        Self { names, is_flags: false, open, least: i64::MIN as i128, most: u64::MAX as i128 }
    }

    /// Flags, which stand as an array of names, and then a number for the bits that have none.
    pub const fn flags(names: &'a [(&'a str, i128)]) -> Self {
        Self { is_flags: true, ..Self::enumeration(true, names) }
    }

    /// With the range of the numbers.
    #[must_use]
    pub const fn within(self, least: i128, most: i128) -> Self {
        Self { least, most, ..self }
    }

    /// The names in `number`, and what is left of it.
    fn split(self, number: Int) -> (Vec<&'a str>, Option<Int>) {
        let is_in = |mask: i128| if self.is_flags { number.has(mask) } else { number == mask };
        let found = || self.names.iter().filter(|(_, mask)| is_in(*mask));
        let rest = number ^ found().fold(0, |bits, (_, mask)| bits | mask);
        let unnamed = if self.is_flags { rest != 0 } else { found().next().is_none() };
        (found().map(|(name, _)| *name).collect(), unnamed.then_some(rest))
    }

    /// `number` for a person to read.
    pub fn show(self, number: Int) -> String {
        let (names, rest) = self.split(number);
        let rest =
            rest.and_then(Int::get).map(|rest| if self.is_flags { format!("{rest:#x}") } else { rest.to_string() });
        let parts: Vec<_> = names.into_iter().chain(rest.as_deref()).collect();
        if parts.is_empty() { "none".into() } else { parts.join(" | ") }
    }

    /// Writes `number`.
    pub fn serialize<S: Serializer>(self, number: Int, to: S) -> Result<S::Ok, S::Error> {
        let (names, rest) = self.split(number);
        if !self.is_flags {
            return match names.first() {
                Some(name) => to.serialize_str(name),
                None => number.dump(to),
            };
        }
        let mut array = to.serialize_seq(None)?;
        names.iter().try_for_each(|name| array.serialize_element(name))?;
        rest.iter().try_for_each(|rest| array.serialize_element(&As(rest)))?;
        array.end()
    }

    /// Reads a value.
    pub fn deserialize<'de, T: FromInt, D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        narrowed(if self.is_flags { from.deserialize_seq(Many(self)) } else { One(self).deserialize(from) }?)
    }

    /// Describes what [`deserialize`](Self::deserialize) accepts.
    pub fn schema(self) -> Schema {
        let names: Vec<_> = self.names.iter().map(|(name, _)| name).collect();
        let named = json_schema!({ "enum": names });
        let one =
            if self.open { json_schema!({ "anyOf": [named, integer_schema(self.least, self.most)] }) } else { named };
        if self.is_flags { json_schema!({ "type": "array", "items": one }) } else { one }
    }
}

/// One name or number.
#[derive(Clone, Copy)]
struct One<'a>(Names<'a>);

impl One<'_> {
    fn number<E: de::Error>(self, visit: impl FnOnce(Integer) -> Result<Int, E>) -> Result<Int, E> {
        if self.0.open {
            visit(Integer(self.0.least, self.0.most))
        } else {
            Err(E::invalid_type(de::Unexpected::Other("number"), &self))
        }
    }
}

impl<'de> DeserializeSeed<'de> for One<'_> {
    type Value = Int;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Int, D::Error> {
        from.deserialize_any(self)
    }
}

impl Visitor<'_> for One<'_> {
    type Value = Int;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.names.iter().map(|(name, _)| format!("`{name}`")).collect();
        write!(f, "one of {}{}", names.join(", "), if self.0.open { " or a number" } else { "" })
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Int, E> {
        self.number(|integer| integer.visit_u64(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Int, E> {
        self.number(|integer| integer.visit_i64(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Int, E> {
        self.number(|integer| integer.visit_f64(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Int, E> {
        match self.0.names.iter().find(|(name, _)| *name == text) {
            Some((_, number)) => Ok(int(number)),
            None => self
                .number(|integer| integer.visit_str::<E>(text))
                .map_err(|_| E::custom(format!("unknown name `{text}`, expected {}", &self as &dyn de::Expected))),
        }
    }
}

/// An array of names and numbers, whose bits are joined.
struct Many<'a>(Names<'a>);

impl<'de> Visitor<'de> for Many<'_> {
    type Value = Int;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of flag names")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Int, A::Error> {
        let mut bits = Int::ZERO;
        while let Some(more) = array.next_element_seed(One(self.0))? {
            bits = bits | more;
        }
        Ok(bits)
    }
}
