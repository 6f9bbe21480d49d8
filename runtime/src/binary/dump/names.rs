//! Enums and flags in a dump: by name where there is one, and by number where not.

use std::fmt;

use serde::de::{self, DeserializeSeed, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserializer, Serializer};

use super::scalars::{Integer, narrowed};
use super::{As, Repr};
use crate::binary::{FromInt, Int, Names, int};

impl Names<'_> {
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
