//! Values as they stand in a dump.

use formwork_runtime::dump::Repr;
use formwork_runtime::serde::ser::{Error as _, SerializeMap, SerializeSeq};
use formwork_runtime::serde::{Serialize, Serializer};

use super::Pass;
use super::value::{Value, Wire, with_names};

pub(super) struct Dumped<'a, 'm>(pub &'a Pass<'m>, pub &'a Value<'m>);

impl Serialize for Dumped<'_, '_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(pass, value) = *self;
        match value {
            Value::Absent => to.serialize_none(),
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
                    array.serialize_element(&Dumped(pass, &item.map_err(S::Error::custom)?))?;
                }
                array.end()
            }
            Value::Shared(entries) => entries.dump_with(|value| Dumped(pass, value), to),
            Value::Block(block) => match (&block.content, block.opaque) {
                (_, Some(opaque)) => Err(S::Error::custom(format!("the codec `{}` cannot be run", opaque.codec))),
                (Value::Absent, _) => block.packed.borrow().serialize(to),
                (content, _) => block.packed.borrow().dump_with(Dumped(pass, content), to),
            },
            Value::Record(record) => {
                let mut object = to.serialize_map(None)?;
                for (id, field) in record.model.stored().filter(|(id, _)| !record.fields[id.0].is_absent()) {
                    object.serialize_entry(&field.name, &Dumped(pass, &record.fields[id.0]))?;
                }
                if !(record.wire.absent.is_empty() && record.wire.kept.is_empty()) {
                    object.serialize_entry("_wire", &record.wire)?;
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

impl Serialize for Wire<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(None)?;
        if !self.absent.is_empty() {
            object.serialize_entry("absent", &self.absent)?;
        }
        self.kept.iter().try_for_each(|(key, kept)| object.serialize_entry(key, kept))?;
        object.end()
    }
}
