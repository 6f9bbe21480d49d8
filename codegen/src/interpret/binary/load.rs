//! Values from a dump. It accepts and refuses what the derived `Deserialize` of generated types does, in its words.

use std::fmt;
use std::sync::Arc;

use formwork_runtime as rt;
use rt::dump::{self, As};
use rt::serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use rt::{AsInt, Int, Text};

use super::Pass;
use super::items::Items;
use super::value::{Block, Choice, Record, Value, Wire, with_names};
use crate::model::binary::*;

/// Loads a value of one shape.
#[derive(Clone, Copy)]
pub(super) struct Loader<'a, 'm>(pub &'a Pass<'m>, pub &'m Shape);

impl<'de, 'm> DeserializeSeed<'de> for Loader<'_, 'm> {
    type Value = Value<'m>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Value<'m>, D::Error> {
        fn number<'de, 'm, T: Deserialize<'de> + AsInt, D: Deserializer<'de>>(from: D) -> Result<Value<'m>, D::Error> {
            T::deserialize(from).map(|number| Value::Int(number.int()))
        }
        let Self(pass, shape) = self;
        match shape {
            Shape::Int { bits: ..=8, signed: false } => number::<u8, D>(from),
            Shape::Int { bits: ..=16, signed: false } => number::<u16, D>(from),
            Shape::Int { bits: ..=32, signed: false } => number::<u32, D>(from),
            Shape::Int { bits: ..=8, .. } => number::<i8, D>(from),
            Shape::Int { bits: ..=16, .. } => number::<i16, D>(from),
            Shape::Int { bits: ..=32, .. } => number::<i32, D>(from),
            Shape::Int { signed: false, .. } => As::<u64>::deserialize(from).map(|number| Value::Int(number.0.int())),
            Shape::Int { .. } => As::<i64>::deserialize(from).map(|number| Value::Int(number.0.int())),
            Shape::Float { bits: 16 } => dump::deserialize(from).map(Value::F16),
            Shape::Float { bits: 32 } => dump::deserialize(from).map(Value::F32),
            Shape::Float { .. } => dump::deserialize(from).map(Value::F64),
            Shape::Bool => bool::deserialize(from).map(Value::Bool),
            Shape::Bytes => dump::deserialize(from).map(Value::Bytes),
            Shape::Str => String::deserialize(from).map(Value::text),
            Shape::Text => Text::deserialize(from).map(Value::text),
            Shape::Array(item, count) if !shape.needs_repr() => from.deserialize_seq(Array(Loader(pass, item), *count)),
            Shape::Array(item, count) => match (from.deserialize_seq(Array(Loader(pass, item), None))?, count) {
                (Value::Array(items), Some(count)) if items.len() != *count => {
                    Err(D::Error::invalid_length(items.len(), &Array(self, Some(*count))))
                }
                (array, _) => Ok(array),
            },
            Shape::Shared(item) => dump::table(Loader(pass, item), from).map(|entries| Value::Shared(entries.into())),
            Shape::Packed(content) => {
                let (data, mut packed) = dump::block(Loader(pass, content), from)?;
                let Value::Bytes(bytes) = data else { return Ok(Block::holding(packed, data)) };
                packed.set(bytes);
                Ok(Block::holding(packed, Value::Absent))
            }
            Shape::Named(id) => match &pass.format[*id].kind {
                DeclKind::Struct(model) => from.deserialize_struct("", &[], Object(pass, &pass.format[*id], model)),
                DeclKind::Union(model) => from.deserialize_struct("", &[], Tagged(pass, &pass.format[*id], model)),
                DeclKind::Enum(model) => {
                    let (least, most) = int_range(model.int.bits.next_power_of_two().max(8), model.int.signed);
                    with_names(model, |names| names.within(least, most).deserialize::<Int, D>(from))
                        .map(|number| Value::Named(model, number))
                }
            },
        }
    }
}

/// An array, with its count if it is a Rust array.
struct Array<'a, 'm>(Loader<'a, 'm>, Option<usize>);

impl<'de, 'm> Visitor<'de> for Array<'_, 'm> {
    type Value = Value<'m>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Some(0) => f.write_str("an empty array"),
            Some(count) => write!(f, "an array of length {count}"),
            None => f.write_str("a sequence"),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value<'m>, A::Error> {
        let mut items = Items::default();
        while self.1 != Some(items.len()) {
            match array.next_element_seed(self.0)? {
                Some(item) => items.hold(item),
                None if self.1.is_some() => return Err(A::Error::invalid_length(items.len(), &self)),
                None => break,
            }
        }
        Ok(Value::Array(items.into()))
    }
}

/// A field, which may be `null` if it is under an `if`.
#[derive(Clone, Copy)]
pub(super) struct Member<'a, 'm>(pub &'a Pass<'m>, pub &'m Field);

impl<'de, 'm> DeserializeSeed<'de> for Member<'_, 'm> {
    type Value = Value<'m>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Value<'m>, D::Error> {
        let loader = Loader(self.0, &self.1.shape);
        if self.1.when.is_none() {
            loader.deserialize(from)
        } else {
            dump::Nullable(loader).deserialize(from).map(Option::unwrap_or_default)
        }
    }
}

struct Object<'a, 'm>(&'a Pass<'m>, &'m Decl, &'m Struct);

impl<'m> Object<'_, 'm> {
    fn wire<T>(&self, load: impl FnOnce(dump::WireSeed<'_, 'm>) -> T) -> T {
        let trailing: Vec<_> = self.2.trailing().map(|field| &*field.name).collect();
        let kept: Vec<_> = self.2.kept.iter().map(|(key, kind)| (&**key, *kind)).collect();
        load(dump::WireSeed { trailing: &trailing, kept: &kept })
    }

    /// The record, with the defaults of what was left out. `missing` is the error for a field that has none.
    fn finish<E: de::Error>(
        &self,
        found: Vec<Option<Value<'m>>>,
        wire: Option<Wire<'m>>,
        missing: impl Fn(FieldId) -> E,
    ) -> Result<Value<'m>, E> {
        let Self(pass, _, model) = *self;
        let field = |(index, value): (usize, Option<Value<'m>>)| match (value, &model.fields[index]) {
            (Some(value), _) => Ok(value),
            (None, field @ Field { role: Role::Trailing { .. }, .. }) => {
                pass.defaults.of(model, field).map_err(E::custom)
            }
            (None, field) if field.when.is_some() || !field.is_stored() => Ok(Value::Absent),
            (None, _) => Err(missing(FieldId(index))),
        };
        let fields = found.into_iter().enumerate().map(field).collect::<Result<_, E>>()?;
        Ok(Value::Record(Arc::new(Record { model, fields, wire: wire.unwrap_or_default() })))
    }
}

impl<'de, 'm> Visitor<'de> for Object<'_, 'm> {
    type Value = Value<'m>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object ({})", self.1.name)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<Value<'m>, M::Error> {
        let Self(pass, _, model) = self;
        let (mut found, mut wire) = (vec![None; model.fields.len()], None);
        let keys = || model.stored().map(|(_, field)| &*field.name).chain(model.has_wire().then_some("_wire"));
        while let Some(index) = members.next_key_seed(dump::OneOf("field", keys))? {
            let twice = |name: &str| Err(M::Error::custom(format!("duplicate field `{name}`")));
            match model.stored().nth(index) {
                Some((id, field)) if found[id.0].is_some() => return twice(&field.name),
                Some((id, field)) => found[id.0] = Some(members.next_value_seed(Member(pass, field))?),
                None if wire.is_some() => return twice("_wire"),
                None => wire = Some(self.wire(|seed| members.next_value_seed(seed))?.into()),
            }
        }
        self.finish(found, wire, |id| M::Error::custom(format!("missing field `{}`", model[id].name)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value<'m>, A::Error> {
        let Self(pass, _, model) = self;
        let (mut found, mut wire) = (vec![None; model.fields.len()], None);
        for (id, field) in model.stored() {
            found[id.0] = array.next_element_seed(Member(pass, field))?;
        }
        if model.has_wire() {
            wire = self.wire(|seed| array.next_element_seed(seed))?.map(Wire::from);
        }
        self.finish(found, wire, |id| {
            A::Error::invalid_length(model.stored().take_while(|(own, _)| *own != id).count(), &self)
        })
    }
}

/// A union: its `kind`, and the `value` of a variant that holds one.
struct Tagged<'a, 'm>(&'a Pass<'m>, &'m Decl, &'m Union);

impl<'de, 'm> Visitor<'de> for Tagged<'_, 'm> {
    type Value = Value<'m>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an object ({})", self.1.name)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<Value<'m>, M::Error> {
        let Self(pass, _, union) = self;
        let (mut index, mut body, mut early) = (None, None, None::<serde_json::Value>);
        while let Some(key) = members.next_key::<String>()? {
            match (&*key, index) {
                ("kind", None) => {
                    let names = || union.variants.iter().map(|variant| &*variant.name);
                    index = Some(members.next_value_seed(dump::OneOf("variant", names))?);
                }
                ("kind", _) => return Err(M::Error::duplicate_field("kind")),
                ("value", _) if body.is_some() || early.is_some() => return Err(M::Error::duplicate_field("value")),
                ("value", Some(index)) => body = Some(members.next_value_seed(Body(pass, &union.variants[index]))?),
                ("value", None) => early = Some(members.next_value()?),
                _ => return Err(M::Error::invalid_value(de::Unexpected::Str(&key), &r#""kind" or "value""#)),
            }
        }
        let index = index.ok_or_else(|| M::Error::missing_field("kind"))?;
        let variant = &union.variants[index];
        let body = match (body, early) {
            (Some(body), _) => body,
            (_, Some(early)) => Body(pass, variant).deserialize(early).map_err(M::Error::custom)?,
            _ if variant.body.is_none() => Value::Absent,
            _ => return Err(M::Error::missing_field("value")),
        };
        Ok(Value::Variant(Choice { variant, index, body }.into()))
    }
}

struct Body<'a, 'm>(&'a Pass<'m>, &'m Variant);

impl<'de, 'm> DeserializeSeed<'de> for Body<'_, 'm> {
    type Value = Value<'m>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Value<'m>, D::Error> {
        match &self.1.body {
            Some(body) => Loader(self.0, &body.shape).deserialize(from),
            None => <()>::deserialize(from).map(|()| Value::Absent),
        }
    }
}
