//! The JSON Schema of what stands in a dump.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::containers::{AnyText, Block, Entry, OddText};
use super::scalars::MOST_EXACT;
use super::wire::{ABSENT, Gap};
use super::{As, Repr};
use crate::Bytes;
use crate::binary::{Int, KeptKind, Layout, Names, Packed, SharedList, Text, Wire};

/// The JSON Schema of an integer in `least..=most`.
pub fn integer_schema(least: i128, most: i128) -> Schema {
    let number = json_schema!({ "type": "integer", "minimum": least as i64, "maximum": most as u64 });
    if most <= MOST_EXACT {
        return number;
    }
    let negative = if least < 0 { format!("|-{}", digits_up_to(-least)) } else { String::new() };
    let pattern = format!("^({}{negative})$", digits_up_to(most));
    json_schema!({ "anyOf": [number, { "type": "string", "pattern": pattern }] })
}

/// For `#[schemars(with)]`: an integer, an enum or flags that is stored in fewer bits than its Rust type `T` has.
#[derive(Debug)]
pub struct Within<T, const LEAST: i128, const MOST: i128>(PhantomData<T>);

impl<T: JsonSchema, const LEAST: i128, const MOST: i128> JsonSchema for Within<T, LEAST, MOST> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        std::any::type_name::<Self>().into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let names = json_schema!({ "type": ["string", "array"], "pattern": "^[^-0-9]" });
        let one = json_schema!({ "anyOf": [names, integer_schema(LEAST, MOST)] });
        json_schema!({ "allOf": [generator.subschema_for::<T>(), one, { "items": one }] })
    }
}

/// A regular expression for the decimal numbers from 0 to `most`, which has several digits.
fn digits_up_to(most: i128) -> String {
    let digits = most.to_string();
    let mut choices = vec![format!("[0-9]{{1,{}}}", digits.len() - 1)];
    for (index, digit) in digits.bytes().enumerate().filter(|(_, digit)| *digit > b'0') {
        choices.push(format!("{}[0-{}][0-9]{{{}}}", &digits[..index], digit - b'1', digits.len() - index - 1));
    }
    format!("0*({}|{digits})", choices.join("|"))
}

impl<T: Repr> JsonSchema for As<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        std::any::type_name::<T>().into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::schema(generator)
    }
}

impl Names<'_> {
    /// Describes what [`deserialize`](Self::deserialize) accepts.
    pub fn schema(self) -> Schema {
        let names: Vec<_> = self.names.iter().map(|(name, _)| name).collect();
        let named = json_schema!({ "enum": names });
        let one =
            if self.open { json_schema!({ "anyOf": [named, integer_schema(self.least, self.most)] }) } else { named };
        if self.is_flags { json_schema!({ "type": "array", "items": one }) } else { one }
    }
}

impl KeptKind {
    /// Describes this kind of value in a dump.
    pub fn schema(self, generator: &mut SchemaGenerator) -> Schema {
        match self {
            Self::Bytes => Bytes::schema(generator),
            Self::Int => Int::schema(generator),
            Self::Flag => json_schema!({ "type": "boolean" }),
            Self::Gaps => generator.subschema_for::<Vec<Gap>>(),
        }
    }
}

impl<T: Layout> JsonSchema for Wire<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        std::any::type_name::<Self>().into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut properties = serde_json::Map::new();
        if !T::TRAILING.is_empty() {
            properties.insert(ABSENT.into(), serde_json::json!({ "type": "array", "items": { "enum": T::TRAILING } }));
        }
        properties.extend(T::KEPT.iter().map(|(key, kind)| (key.to_string(), kind.schema(generator).into())));
        json_schema!({ "type": "object", "properties": properties, "additionalProperties": false })
    }
}

/// Implements `JsonSchema` as that of the type which stands for this one in a dump.
macro_rules! described_as {
    ($([$($bounds:tt)*] $type:ty => $dumped:ty;)*) => {$(
        impl<$($bounds)*> JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                <$dumped>::json_schema(generator)
            }
        }
    )*};
}

described_as! {
    [] Text => AnyText;
    [T: Repr] Packed<T> => Block<As<T>>;
    [T: Repr] SharedList<T> => Vec<Entry<As<T>>>;
}

impl AnyText {
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, generator.subschema_for::<OddText>()] })
    }
}
