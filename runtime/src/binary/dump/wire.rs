//! A record's `_wire` in a dump.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, MapAccess, Visitor};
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

fn unknown<E: de::Error>(what: &str, name: &str, known: impl Iterator<Item = &'static str>) -> E {
    let known: Vec<_> = known.map(|name| format!("`{name}`")).collect();
    E::custom(format!("unknown {what} `{name}`, expected one of {}", known.join(", ")))
}

impl<'de, T: Layout> Deserialize<'de> for Wire<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Object<T>(PhantomData<T>);

        impl<'de, T: Layout> Visitor<'de> for Object<T> {
            type Value = Wire<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<Wire<T>, M::Error> {
                let mut wire = Wire::default();
                let absent = (!T::TRAILING.is_empty()).then_some(ABSENT);
                while let Some(key) = members.next_key::<String>()? {
                    if let Some((key, kind)) = T::KEPT.iter().find(|(known, _)| *known == key) {
                        wire.keep(key, kind.next_value(&mut members)?);
                    } else if absent == Some(&key) {
                        for name in members.next_value::<Vec<String>>()? {
                            let index = T::TRAILING.iter().position(|known| *known == name);
                            wire.absent |=
                                1 << index.ok_or_else(|| unknown("name", &name, T::TRAILING.iter().copied()))?;
                        }
                    } else {
                        return Err(unknown("key", &key, T::KEPT.iter().map(|(key, _)| *key).chain(absent)));
                    }
                }
                Ok(wire)
            }
        }

        from.deserialize_map(Object(PhantomData))
    }
}
