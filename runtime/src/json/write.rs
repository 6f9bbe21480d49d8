//! The writer: follows a [`Schema`] over a [`Data`], and gives a JSON value.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::scan::{Depth, quoted};
use super::wire::{Step, Wire};
use super::{Case, Data, EXACT, Kind, Members, Object, Presence, Schema, Type, TypeId, Unknown, Value, Versions, View};
use crate::{Error, Limits, Result};

struct Writer<'s> {
    schema: &'s Schema<'s>,
    limits: &'s Limits,
    version: u32,
    /// How many values have been written that the version does not have.
    foreign: usize,
}

impl Schema<'_> {
    /// `data`, which is of the type `id`, as JSON. A part of a document is written as the latest version.
    pub(super) fn write(&self, id: TypeId, data: &dyn Data, limits: &Limits) -> Result<Value> {
        let version = self.version.map_or(0, |version| match id == self.root {
            true => version.nearest(self.version_in(id, data, version.path)),
            false => version.known.until,
        });
        Writer { schema: self, limits, version, foreign: 0 }.value(id, data, Depth::default())
    }

    fn version_in(&self, id: TypeId, data: &dyn Data, path: &[&str]) -> Option<i128> {
        match (View::unboxed(data), path) {
            (View::Int(number), []) => Some(number),
            (View::Object(members), [key, rest @ ..]) => {
                let mut properties = self.object(id).properties.iter().zip(members.values);
                let (property, value) = properties.find(|(property, _)| property.key == *key)?;
                self.version_in(property.ty, value, rest)
            }
            _ => None,
        }
    }
}

/// The properties of an object at their defaults, made when the first is asked for.
struct Defaults {
    make: fn() -> Box<dyn Data>,
    made: Option<Box<dyn Data>>,
}

impl Defaults {
    fn get(&mut self, index: usize) -> &dyn Data {
        self.made.get_or_insert_with(self.make).open(index)
    }
}

/// Whether `value` equals `default`, which is of the same type and bounds the recursion.
fn same(value: &dyn Data, default: &dyn Data) -> bool {
    let (value, default) = (value.view(), default.view());
    let alike = match (&value, &default) {
        (View::Bool(a), View::Bool(b)) => a == b,
        (View::Int(a), View::Int(b)) => a == b,
        (View::Float(a), View::Float(b)) => a == b,
        (View::Text(a), View::Text(b)) | (View::Uuid(a), View::Uuid(b)) => a == b,
        (View::Bytes(a), View::Bytes(b)) => a == b,
        (View::Any(a), View::Any(b)) => a == b,
        (View::Choice(a, _), View::Choice(b, _)) => a == b,
        (View::Map(a), View::Map(b)) => a.iter().zip(b).all(|(a, b)| a.0 == b.0),
        (View::Object(a), View::Object(b)) => a.wire == b.wire,
        _ => true,
    };
    let (parts, defaults) = (value.into_parts(), default.into_parts());
    alike && parts.len() == defaults.len() && parts.into_iter().zip(defaults).all(|(part, default)| same(part, default))
}

impl Writer<'_> {
    fn note(&mut self, versions: Versions) {
        self.foreign += usize::from(!versions.contains(self.version));
    }

    fn value(&mut self, id: TypeId, data: &dyn Data, depth: Depth) -> Result<Value> {
        match (&self.schema.types[id], View::unboxed(data)) {
            (Type::Object(object), View::Object(members)) => self.object(object, members, depth),
            (Type::Family { members, .. }, View::Choice(index, member)) => self.value(members[index], member, depth),
            (Type::OneOf(_, cases), View::Choice(index, content)) => self.one_of(&cases[index], content, depth),
            (Type::Union(_, cases), View::Choice(index, content)) => {
                self.note(cases[index].versions);
                self.value(cases[index].ty, content, depth)
            }
            (Type::Nullable(of), View::Optional(Some(content))) => self.value(*of, content, depth),
            (Type::List(item, _), View::List(items)) => self.list(*item, &items, depth),
            (Type::Map(item), View::Map(entries)) => self.map(*item, &entries, depth),
            (ty, view) => self.scalar(ty, view, depth),
        }
    }

    fn scalar(&mut self, ty: &Type<'_>, view: View<'_>, depth: Depth) -> Result<Value> {
        let value = match view {
            View::Bool(value) => value.into(),
            View::Int(number) => serde_json::Number::from_i128(number).into(),
            View::Float(number) if number.abs() < EXACT && number.fract() == 0.0 => (number as i64).into(),
            View::Float(number) if number.is_finite() || self.schema.null_is_nan => number.into(),
            View::Float(number) => return Err(Error::unwritable(format!("JSON has no way to write {number}"))),
            View::Text(text) | View::Uuid(text) => text.into(),
            View::Bytes(bytes) => STANDARD.encode(bytes).into(),
            View::Any(value) => self.free(value, depth)?,
            _ => Value::Null,
        };
        if let Type::Enum { variants, .. } = ty
            && let Some(variant) = variants.iter().find(|variant| Value::from(variant.value) == value)
        {
            self.note(variant.versions);
        }
        Ok(value)
    }

    /// A copy of a free-form value, which is made only once it is known not to nest too deeply for that.
    fn free(&self, value: &Value, depth: Depth) -> Result<Value> {
        let mut pending = vec![(value, depth)];
        while let Some((value, depth)) = pending.pop() {
            match value {
                Value::Array(items) => {
                    let inside = depth.inside(Kind::Array, self.limits)?;
                    pending.extend(items.iter().map(|item| (item, inside)));
                }
                Value::Object(members) => {
                    let inside = depth.inside(Kind::Object, self.limits)?;
                    pending.extend(members.values().map(|member| (member, inside)));
                }
                _ => {}
            }
        }
        Ok(value.clone())
    }

    fn list(&mut self, item: TypeId, items: &[&dyn Data], depth: Depth) -> Result<Value> {
        let inside = depth.inside(Kind::Array, self.limits)?;
        let mut values = Vec::with_capacity(items.len());
        for (index, data) in items.iter().enumerate() {
            values.push(self.value(item, *data, inside).map_err(|error| error.in_item(index))?);
        }
        Ok(values.into())
    }

    fn map(&mut self, item: TypeId, entries: &[(&str, &dyn Data)], depth: Depth) -> Result<Value> {
        let inside = depth.inside(Kind::Object, self.limits)?;
        let mut members = Unknown::with_capacity(entries.len());
        for &(key, data) in entries {
            members.insert(key.to_owned(), self.value(item, data, inside).map_err(|error| error.in_field(key))?);
        }
        Ok(members.into())
    }

    fn one_of(&mut self, case: &Case<'_>, content: &dyn Data, depth: Depth) -> Result<Value> {
        self.note(case.versions);
        self.map(case.ty, &[(case.key, content)], depth)
    }

    fn object(&mut self, object: &Object<'_>, members: Members<'_>, depth: Depth) -> Result<Value> {
        let inside = depth.inside(Kind::Object, self.limits)?;
        let mut written = self.begin(object, members.wire)?;
        let mut defaults = Defaults { make: members.defaults, made: None };
        for (index, (property, &data)) in object.properties.iter().zip(&members.values).enumerate() {
            let data = match (property.presence, data.view()) {
                (Presence::Optional | Presence::Versioned, View::Optional(None)) => continue,
                (Presence::Optional | Presence::Versioned, View::Optional(Some(content))) => content,
                _ => data,
            };
            let had = members.wire.had(index);
            let spare =
                property.presence == Presence::Defaulted && had != Some(true) && same(data, defaults.get(index));
            if spare && (had.is_some() || !property.versions.contains(self.version)) {
                continue;
            }
            let foreign = self.foreign;
            let value = self.value(property.ty, data, inside).map_err(|error| error.in_field(property.key))?;
            // In a new object, a default that the document's version does not have is left unsaid.
            if spare && self.foreign != foreign {
                self.foreign = foreign;
            } else {
                written.insert(property.key.to_owned(), value);
            }
        }
        self.finish(object, written, members.wire, inside)
    }

    /// The start of an object, which is its tag.
    fn begin(&mut self, object: &Object<'_>, wire: &Wire) -> Result<Unknown> {
        self.note(object.versions);
        let mut members = Unknown::with_capacity(object.properties.len() + 1);
        if let Some(key) = object.tag_key {
            let tag = match wire.unknown_tag() {
                Some(tag) if self.schema.tags(key).any(|known| known == tag) => None,
                tag => tag.or(object.tag),
            };
            let refusal = || format!("this {} needs an unknown tag that no type of the schema has", object.name);
            members.insert(key.to_owned(), tag.ok_or_else(|| Error::unwritable(refusal()))?.into());
        }
        Ok(members)
    }

    /// Adds what the schema does not know.
    fn finish(&self, object: &Object<'_>, mut members: Unknown, wire: &Wire, depth: Depth) -> Result<Value> {
        for (key, value) in wire.unknown() {
            if object.tag_key == Some(key) || object.properties.iter().any(|property| property.key == key) {
                return Err(Error::unwritable(format!("the unknown key {} is a key of {}", quoted(key), object.name)));
            }
            members.insert(key.clone(), self.free(value, depth).map_err(|error| error.in_field(key))?);
        }
        let mut value = Value::Object(members);
        for stray in wire.strays() {
            let home = stray.path.iter().rev().try_fold(&mut value, |value, step| match step {
                Step::Key(key) => value.get_mut(key),
                Step::Index(index) => value.get_mut(index),
            });
            if let Some(home) = home.and_then(Value::as_object_mut).filter(|home| home.contains_key(&stray.beside)) {
                home.extend(stray.members.clone());
            }
        }
        Ok(value)
    }
}

impl From<super::Literal<'_>> for Value {
    fn from(literal: super::Literal<'_>) -> Self {
        match literal {
            super::Literal::Text(text) => text.into(),
            super::Literal::Int(number) => serde_json::Number::from_i128(number).into(),
        }
    }
}
