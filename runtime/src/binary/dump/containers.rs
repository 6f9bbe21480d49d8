//! Arrays, options, lenient text, compressed blocks and offset tables in a dump.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

#[cfg(feature = "schemars")]
use schemars::{Schema, SchemaGenerator, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::{As, Repr};
use crate::Bytes;
use crate::binary::{Codec, Content, Layout, Packed, Shared, SharedList, Text};

// What `Repr` needs of a record besides serde's traits.
#[cfg(feature = "schemars")]
use schemars::JsonSchema as Described;
#[cfg(not(feature = "schemars"))]
use std::marker::Sized as Described;

impl<T: Layout + Serialize + DeserializeOwned + Described> Repr for T {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.serialize(to)
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::deserialize(from)
    }

    #[cfg(feature = "schemars")]
    fn schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<Self>()
    }
}

impl<T: Repr> Repr for Vec<T> {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.iter().map(As))
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Vec::<As<T>>::deserialize(from)?.into_iter().map(|item| item.0).collect())
    }

    #[cfg(feature = "schemars")]
    fn schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "array", "items": T::schema(generator) })
    }
}

impl<T: Repr, const N: usize> Repr for [T; N] {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.iter().map(As))
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let wrong = |items: Vec<T>| de::Error::invalid_length(items.len(), &&*format!("an array of length {N}"));
        Vec::load(from)?.try_into().map_err(wrong)
    }

    #[cfg(feature = "schemars")]
    fn schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "array", "items": T::schema(generator), "minItems": N, "maxItems": N })
    }
}

impl<T: Repr> Repr for Option<T> {
    fn dump<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(As).serialize(to)
    }

    fn load<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Option::<As<T>>::deserialize(from)?.map(|value| value.0))
    }

    #[cfg(feature = "schemars")]
    fn schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [T::schema(generator), { "type": "null" }] })
    }
}

/// Text whose stored bytes are not its UTF-8.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct OddText {
    text: String,
    #[serde(rename = "_wire", default)]
    wire: TextWire,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
struct TextWire {
    #[serde(with = "super", default)]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Option<Bytes>>"))]
    stored: Option<Bytes>,
}

/// Reads and describes a [`Text`].
pub(super) struct AnyText;

impl<'de> Visitor<'de> for AnyText {
    type Value = Text;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Text, E> {
        Ok(text.into())
    }

    fn visit_map<M: MapAccess<'de>>(self, members: M) -> Result<Text, M::Error> {
        let odd = OddText::deserialize(MapAccessDeserializer::new(members))?;
        Ok(Text::from_dump(odd.text, odd.wire.stored.as_deref()))
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Some(odd) = &self.odd else { return to.serialize_str(self) };
        OddText { text: self.to_string(), wire: TextWire { stored: Some(Bytes::copy_from_slice(odd)) } }.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(AnyText)
    }
}

/// A compressed block, decoded.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a block, which is an object with `data`")]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct Block<T> {
    data: T,
    #[serde(rename = "_wire", default, skip_serializing_if = "BlockWire::is_empty")]
    pub wire: BlockWire,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct BlockWire {
    #[serde(with = "super", default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Option<Bytes>>"))]
    pub stored: Option<Bytes>,
    #[serde(with = "super", default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Option<u64>>"))]
    pub hint: Option<u64>,
}

impl BlockWire {
    fn is_empty(&self) -> bool {
        self.stored.is_none()
    }
}

impl<T: Content + Repr> Serialize for Packed<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.dump_with(As(self.get().map_err(ser::Error::custom)?), to)
    }
}

impl<T: Content> Packed<T> {
    /// Writes the block as it stands in a dump, with `data` for what it holds.
    #[doc(hidden)]
    pub fn dump_with<S: Serializer>(&self, data: impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        let hint = self.hint.filter(|&hint| self.decoded_size() != Some(hint));
        let is_raw = self.stored().is_some_and(|(codec, _)| codec == Codec::None);
        let stored = self.stored.clone().filter(|_| !is_raw || hint.is_some());
        Block { data, wire: BlockWire { stored, hint } }.serialize(to)
    }
}

impl<'de, T: Repr> Deserialize<'de> for Packed<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Block { data: As(data), wire } = Block::deserialize(from)?;
        Ok(Self::with_candidate(data, wire.stored, wire.hint))
    }
}

/// An entry of an offset table: a `value`, with an `id` if later entries are the `same_as` it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an entry, which is an object with `value` or `same_as`")]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline, extend("oneOf" = [
    { "required": ["value"], "properties": { "value": { "not": { "type": "null" } } } },
    { "required": ["same_as"] },
], "not" = { "required": ["same_as", "id"] })))]
pub(super) struct Entry<T> {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Option<u32>>"))]
    pub id: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Option<u32>>"))]
    pub same_as: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<T>,
    #[serde(rename = "_wire", skip_serializing_if = "Option::is_none")]
    pub wire: Option<EntryWire>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct EntryWire {
    #[serde(with = "super")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<u64>"))]
    offset: u64,
}

impl<T: Repr> Serialize for SharedList<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.dump_with(As, to)
    }
}

impl<T> SharedList<T> {
    /// Writes the table as it stands in a dump, with what `dumped` gives for each stored value.
    #[doc(hidden)]
    pub fn dump_with<'a, D: Serialize, S: Serializer>(
        &'a self,
        dumped: impl Fn(&'a T) -> D,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        let mut first_and_uses = HashMap::new();
        for (index, entry) in (0..).zip(self.iter()) {
            first_and_uses.entry(Arc::as_ptr(&entry.value)).or_insert((index, 0)).1 += 1;
        }
        to.collect_seq((0..).zip(self.iter()).map(|(index, entry)| match first_and_uses[&Arc::as_ptr(&entry.value)] {
            (first, uses) if first == index => Entry {
                id: (uses > 1).then_some(index),
                same_as: None,
                value: Some(dumped(&*entry.value)),
                wire: entry.offset.map(|offset| EntryWire { offset }),
            },
            (first, _) => Entry { id: None, same_as: Some(first), value: None, wire: None },
        }))
    }
}

impl<'de, T: Repr> Deserialize<'de> for SharedList<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let plain = |Entry { id, same_as, value, wire }: Entry<As<T>>| Entry {
            id,
            same_as,
            value: value.map(|value| value.0),
            wire,
        };
        resolve(Vec::deserialize(from)?.into_iter().map(plain))
    }
}

/// Gives each entry its value, or that of the one which it is the same as.
pub(super) fn resolve<T, E: de::Error>(dumped: impl IntoIterator<Item = Entry<T>>) -> Result<SharedList<T>, E> {
    let mistake = |index, what: &str| de::Error::custom(format!("entry {index} {what}"));
    let mut by_id = HashMap::new();
    let mut entries = Vec::new();
    for (index, entry) in dumped.into_iter().enumerate() {
        entries.push(match (entry.value, entry.same_as, entry.id) {
            (Some(value), None, id) => {
                let shared = Shared { value: Arc::new(value), offset: entry.wire.map(|wire| wire.offset) };
                if id.is_some_and(|id| by_id.insert(id, shared.clone()).is_some()) {
                    return Err(mistake(index, "has the `id` of an earlier entry"));
                }
                Ok(shared)
            }
            (None, Some(id), None) => Err(id),
            _ => return Err(mistake(index, "must have either a `value`, or `same_as` and no `id`")),
        });
    }
    let resolve = |(index, entry): (usize, Result<Shared<T>, u32>)| {
        entry.or_else(|id| {
            by_id.get(&id).cloned().ok_or_else(|| mistake(index, "is the `same_as` an `id` that no entry has"))
        })
    };
    entries.into_iter().enumerate().map(resolve).collect::<Result<_, _>>().map(SharedList)
}
