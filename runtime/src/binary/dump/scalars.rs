//! Integers, floats and bytes in a dump.

use std::fmt;

use base64::Engine;
use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
#[cfg(feature = "schemars")]
use schemars::{Schema, SchemaGenerator, json_schema};
use serde::de::{self, Unexpected, Visitor};
use serde::{Deserializer, Serializer};

use super::Repr;
#[cfg(feature = "schemars")]
use super::integer_schema;
use crate::binary::{FromInt, Int, int};
use crate::{Bytes, f16};

/// JavaScript rounds integers past this.
pub(super) const MOST_EXACT: i128 = (1 << 53) - 1;

/// Accepts an integer in a range. A range that goes past 2^53 also accepts one in a string.
pub(super) struct Integer(pub i128, pub i128);

impl Integer {
    fn accept<E: de::Error>(self, number: i128, unexpected: Unexpected<'_>) -> Result<Int, E> {
        if (self.0..=self.1).contains(&number) { Ok(int(number)) } else { Err(E::invalid_value(unexpected, &self)) }
    }
}

impl Visitor<'_> for Integer {
    type Value = Int;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an integer from {} to {}", self.0, self.1)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Int, E> {
        self.accept(number.into(), Unexpected::Unsigned(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Int, E> {
        self.accept(number.into(), Unexpected::Signed(number))
    }

    /// JSON does not tell `1.0` from `1`.
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Int, E> {
        match number.fract() == 0.0 && number.abs() <= MOST_EXACT as f64 {
            true => self.accept(number as i128, Unexpected::Float(number)),
            false => Err(E::invalid_value(Unexpected::Float(number), &self)),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Int, E> {
        match text.parse() {
            Ok(number) if self.1 > MOST_EXACT && !text.starts_with('+') => self.accept(number, Unexpected::Str(text)),
            _ => Err(E::invalid_type(Unexpected::Str(text), &self)),
        }
    }
}

pub(super) fn narrowed<T: FromInt, E: de::Error>(number: Int) -> Result<T, E> {
    number.to().ok_or_else(|| E::custom(format!("expected {}, found {number}", T::EXPECTED)))
}

impl Repr for Int {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.to::<i64>().filter(|_| self.abs() <= MOST_EXACT) {
            Some(number) => to.serialize_i64(number),
            None => to.collect_str(self),
        }
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Integer(i64::MIN.into(), u64::MAX.into()))
    }

    #[cfg(feature = "schemars")]
    fn schema(_: &mut SchemaGenerator) -> Schema {
        integer_schema(i64::MIN.into(), u64::MAX.into())
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Repr for $type {
            fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                int(self).dump(to)
            }

            fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                narrowed(from.deserialize_any(Integer(Self::MIN.into(), Self::MAX.into()))?)
            }

            #[cfg(feature = "schemars")]
            fn schema(_: &mut SchemaGenerator) -> Schema {
                integer_schema(Self::MIN.into(), Self::MAX.into())
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 i8 i16 i32 i64);

macro_rules! floats {
    ($($type:ty, $bits:ty, $quiet_nan:literal, $to_f64:expr, $from_f64:expr;)*) => {$(
        impl Repr for $type {
            fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let wide: f64 = $to_f64(*self);
                match self.to_bits() {
                    $quiet_nan => to.serialize_str("NaN"),
                    bits if self.is_nan() => to.collect_str(&format_args!("NaN:{bits:#x}")),
                    _ if self.is_infinite() => to.serialize_str(if wide > 0.0 { "Infinity" } else { "-Infinity" }),
                    _ if wide == 0.0 && self.is_sign_negative() => to.serialize_str("-0"),
                    _ => to.serialize_f64(wide),
                }
            }

            fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                struct Float;

                impl Visitor<'_> for Float {
                    type Value = $type;

                    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                        let name = stringify!($type);
                        write!(f, r#"a number that fits in {name}, "NaN", "Infinity", "-Infinity" or "-0""#)
                    }

                    fn visit_f64<E: de::Error>(self, number: f64) -> Result<$type, E> {
                        let narrow: $type = $from_f64(number);
                        if narrow.is_finite() { Ok(narrow) } else { Err(E::invalid_value(Unexpected::Float(number), &self)) }
                    }

                    fn visit_i64<E: de::Error>(self, number: i64) -> Result<$type, E> {
                        self.visit_f64(number as f64)
                    }

                    fn visit_u64<E: de::Error>(self, number: u64) -> Result<$type, E> {
                        self.visit_f64(number as f64)
                    }

                    fn visit_str<E: de::Error>(self, text: &str) -> Result<$type, E> {
                        let special = match text {
                            "NaN" => Some(<$type>::from_bits($quiet_nan)),
                            "Infinity" => Some(<$type>::INFINITY),
                            "-Infinity" => Some(<$type>::NEG_INFINITY),
                            "-0" => Some($from_f64(-0.0)),
                            _ => text
                                .strip_prefix("NaN:0x")
                                .and_then(|bits| <$bits>::from_str_radix(bits, 16).ok())
                                .map(<$type>::from_bits)
                                .filter(|value| value.is_nan()),
                        };
                        special.ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self))
                    }
                }

                from.deserialize_any(Float)
            }

            #[cfg(feature = "schemars")]
            fn schema(_: &mut SchemaGenerator) -> Schema {
                let most: f64 = $to_f64(<$type>::MAX);
                let number = json_schema!({ "type": "number", "minimum": -most, "maximum": most });
                let special = json_schema!({ "type": "string", "pattern": "^(NaN(:0x[0-9a-f]+)?|-?Infinity|-0)$" });
                json_schema!({ "anyOf": [number, special] })
            }
        }
    )*};
}

floats! {
    f16, u16, 0x7E00, f16::to_f64, f16::from_f64;
    f32, u32, 0x7FC0_0000, shortest, |number: f64| number as f32;
    f64, u64, 0x7FF8_0000_0000_0000, std::convert::identity, std::convert::identity;
}

/// The f64 with the fewest digits that narrows to `number`, so that 0.1 does not show as 0.10000000149011612.
fn shortest(number: f32) -> f64 {
    let short = format!("{number:e}").parse::<f64>().ok();
    short.filter(|&short| short as f32 == number).unwrap_or(number.into())
}

impl Repr for Bytes {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&Base64Display::new(self, &STANDARD))
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Base64;

        impl Visitor<'_> for Base64 {
            type Value = Bytes;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a base64 string")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Bytes, E> {
                STANDARD
                    .decode(text)
                    .map(Bytes::from)
                    .map_err(|error| E::custom(format!("this is not base64: {error}")))
            }
        }

        from.deserialize_str(Base64)
    }

    #[cfg(feature = "schemars")]
    fn schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "contentEncoding": "base64", "pattern": "^[A-Za-z0-9+/]*={0,2}$" })
    }
}
