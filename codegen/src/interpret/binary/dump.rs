//! Values as they stand in a dump.

use formwork_runtime::Error;
use formwork_runtime::dump::Repr;
use formwork_runtime::serde::ser::{Error as _, SerializeMap, SerializeSeq};
use formwork_runtime::serde::{Serialize, Serializer};

use super::Pass;
use super::value::{Record, Value, with_names};

pub(super) struct Dumped<'a, 'm>(pub &'a Pass<'m>, pub &'a Value<'m>);

impl Serialize for Dumped<'_, '_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(pass, value) = *self;
        let fail = |error: Error| {
            pass.failure.set(Some(error.clone()));
            S::Error::custom(error)
        };
        match value {
            Value::Absent | Value::Slot(_) => to.serialize_none(),
            Value::Int(number) => number.dump(to),
            Value::Bool(truth) => truth.serialize(to),
            Value::Named(model, number) => with_names(model, |names| names.serialize(*number, to)),
            Value::F16(number) => number.dump(to),
            Value::F32(number) => number.dump(to),
            Value::F64(number) => number.dump(to),
            Value::Bytes(bytes) => bytes.dump(to),
            Value::Text(text) => text.serialize(to),
            Value::Array(items) => {
                let mut array = to.serialize_seq(Some(items.len()))?;
                for item in items.from(pass, 0) {
                    array.serialize_element(&Dumped(pass, &item.map_err(fail)?))?;
                }
                array.end()
            }
            Value::Shared(entries) => entries.dump_with(|value| Dumped(pass, value), to),
            Value::Block(block) if block.holds_bytes() => {
                block.data().map_err(fail)?;
                block.packed().serialize(to)
            }
            Value::Block(block) => {
                let content = block.content(pass).map_err(fail)?;
                block.packed().dump_with(Dumped(pass, content), to)
            }
            Value::Record(record) => {
                let mut object = to.serialize_map(None)?;
                for (id, field) in record.model.stored().filter(|(id, _)| !record.fields[id.0].is_absent()) {
                    object.serialize_entry(&field.name, &Dumped(pass, &record.fields[id.0]))?;
                }
                if record.wire.absent != 0 || !record.wire.kept.is_empty() {
                    object.serialize_entry("_wire", &WireOf(record))?;
                }
                object.end()
            }
            Value::Variant(choice) => {
                let mut object = to.serialize_map(None)?;
                object.serialize_entry("kind", &choice.variant.name)?;
                if !choice.body.is_absent() {
                    object.serialize_entry("value", &Dumped(pass, &choice.body))?;
                }
                object.end()
            }
        }
    }
}

struct WireOf<'a, 'm>(&'a Record<'m>);

impl Serialize for WireOf<'_, '_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (Record { model, wire, .. }, mut object) = (self.0, to.serialize_map(None)?);
        if wire.absent != 0 {
            let absent = model.trailing().enumerate().filter(|(index, _)| wire.absent >> index & 1 == 1);
            object.serialize_entry("absent", &absent.map(|(_, field)| &field.name).collect::<Vec<_>>())?;
        }
        wire.kept.iter().try_for_each(|(key, kept)| object.serialize_entry(key, kept))?;
        object.end()
    }
}
