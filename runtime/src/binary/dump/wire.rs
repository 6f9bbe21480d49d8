//! A record's `_wire` in a dump.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{As, Repr};
use crate::Bytes;
use crate::binary::{Kept, KeptKind, Layout, Wire};

/// The key that lists the trailing fields which the file lacked.
pub(super) const ABSENT: &str = "absent";

/// Bytes of a heap that no offset leads to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct Gap {
    #[serde(with = "super")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<u64>"))]
    offset: u64,
    #[serde(with = "super")]
    #[cfg_attr(feature = "schemars", schemars(with = "As<Bytes>"))]
    data: Bytes,
}

impl Serialize for Kept {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bytes(bytes) => bytes.dump(to),
            Self::Int(number) => number.dump(to),
            Self::Flag => to.serialize_bool(true),
            Self::Gaps(gaps) => {
                to.collect_seq(gaps.iter().map(|(offset, data)| Gap { offset: *offset, data: data.clone() }))
            }
        }
    }
}

impl KeptKind {
    fn next_value<'de, M: MapAccess<'de>>(self, members: &mut M) -> Result<Option<Kept>, M::Error> {
        Ok(match self {
            Self::Bytes => Some(Kept::Bytes(members.next_value::<As<_>>()?.0)),
            Self::Int => Some(Kept::Int(members.next_value::<As<_>>()?.0)),
            Self::Flag => members.next_value::<bool>()?.then_some(Kept::Flag),
            Self::Gaps => Some(Kept::Gaps(
                members.next_value::<Vec<Gap>>()?.into_iter().map(|gap| (gap.offset, gap.data)).collect(),
            )),
        })
    }
}

impl<T: Layout> Serialize for Wire<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(None)?;
        if self.absent != 0 {
            object.serialize_entry(ABSENT, &self.absent().collect::<Vec<_>>())?;
        }
        self.entries().iter().try_for_each(|(key, kept)| object.serialize_entry(key, kept))?;
        object.end()
    }
}

fn unknown<'k, E: de::Error>(what: &str, name: &str, known: impl Iterator<Item = &'k str>) -> E {
    let known: Vec<_> = known.map(|name| format!("`{name}`")).collect();
    E::custom(format!("unknown {what} `{name}`, expected one of {}", known.join(", ")))
}

impl<'de, T: Layout> Deserialize<'de> for Wire<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let (absent, entries) = WireSeed { trailing: T::TRAILING, kept: T::KEPT }.deserialize(from)?;
        let mut wire = Self::default();
        wire.absent = absent;
        entries.into_iter().for_each(|(key, kept)| wire.keep(key, Some(kept)));
        Ok(wire)
    }
}

/// Loads a `_wire` as one bit for each trailing field that is absent, and what is kept.
pub struct WireSeed<'a, 'k> {
    /// [`Layout::TRAILING`].
    pub trailing: &'a [&'k str],
    /// [`Layout::KEPT`].
    pub kept: &'a [(&'k str, KeptKind)],
}

impl<'de, 'k> DeserializeSeed<'de> for WireSeed<'_, 'k> {
    type Value = (u64, Vec<(&'k str, Kept)>);

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de, 'k> Visitor<'de> for WireSeed<'_, 'k> {
    type Value = (u64, Vec<(&'k str, Kept)>);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<Self::Value, M::Error> {
        let (mut absent, mut entries) = (0, Vec::new());
        let lists_absent = (!self.trailing.is_empty()).then_some(ABSENT);
        while let Some(key) = members.next_key::<String>()? {
            if let Some((key, kind)) = self.kept.iter().find(|(known, _)| *known == key) {
                if let Some(kept) = kind.next_value(&mut members)? {
                    entries.retain(|(other, _)| other != key);
                    entries.push((*key, kept));
                }
            } else if lists_absent == Some(&key) {
                for name in members.next_value::<Vec<String>>()? {
                    let index = self.trailing.iter().position(|known| *known == name);
                    absent |= 1 << index.ok_or_else(|| unknown("name", &name, self.trailing.iter().copied()))?;
                }
            } else {
                return Err(unknown("key", &key, self.kept.iter().map(|(key, _)| *key).chain(lists_absent)));
            }
        }
        Ok((absent, entries))
    }
}
