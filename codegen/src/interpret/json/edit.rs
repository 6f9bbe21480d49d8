//! Finding and changing the value at a path in a JSON document.

use std::io::Write;

use formwork_runtime as rt;
use rt::dump::Repr;
use rt::encoding::decode_text;
use rt::json::{Kind, Presence, Schema, Type, TypeId, Value};
use rt::{Bytes, Error, Options, Parsed, Result};

use crate::interpret::outline::no_such_value;
use crate::interpret::{Given, Label, Path};
use crate::model::json::Format;

/// A document, with the text whose layout it keeps.
pub(in crate::interpret) struct Tree<'m> {
    format: &'m Format,
    options: Options,
    source: String,
    root: Value,
}

/// What the schema says of the place that a path leads to.
#[derive(Default)]
struct Slot<'s> {
    /// Unless the value is free-form, unknown or a tag.
    ty: Option<TypeId>,
    is_required: bool,
    /// The keys that the object around it may have, unless they are free.
    keys: Option<Vec<&'s str>>,
}

impl<'m> Tree<'m> {
    pub fn open(format: &'m Format, bytes: &Bytes, options: &Options) -> Result<Parsed<Self>> {
        let Parsed { value: root, warnings, .. } = format.with_schema(|schema| schema.parse_untyped(bytes, options))?;
        Ok(Parsed::new(Self { format, options: *options, source: decode_text(bytes)?.into(), root }, warnings))
    }

    pub fn get(&self, path: &Path, out: &mut dyn Write) -> Result<()> {
        if path.0.is_empty() {
            return self
                .format
                .with_schema(|schema| schema.dump(&self.to_bytes()?.into(), &self.options, out).map(drop));
        }
        serde_json::to_writer_pretty(&mut *out, self.find(&path.0)?)?;
        Ok(out.write_all(b"\n")?)
    }

    pub fn get_raw(&self, path: &Path) -> Result<Option<Bytes>> {
        let value @ Value::String(text) = self.find(&path.0)? else { return Ok(None) };
        self.format.with_schema(|schema| match self.slot(schema, path)?.ty.is_some_and(|ty| is_bytes(schema, ty)) {
            true => Ok(Some(Bytes::load(value)?)),
            false => Ok(Some(text.clone().into())),
        })
    }

    pub fn set(&mut self, path: &Path, given: &Given<'_>) -> Result<()> {
        let new = self.format.with_schema(|schema| {
            let slot = self.slot(schema, path)?;
            let old = self.old(path, &slot)?;
            self.given(schema, &slot, old, given).map_err(|error| path.placed(error))
        })?;
        let Some((last, way)) = path.0.split_last() else {
            self.root = new.unwrap_or_default();
            return Ok(());
        };
        let parent = way.iter().fold(&mut self.root, |value, label| match label {
            Label::Field(key) => &mut value[key],
            Label::Item(index) => &mut value[index],
        });
        match (parent, last, new) {
            (Value::Object(members), Label::Field(key), None) => _ = members.shift_remove(key),
            (parent, Label::Field(key), new) => parent[key] = new.unwrap_or_default(),
            (Value::Array(items), Label::Item(index), new) if *index == items.len() => items.extend(new),
            (parent, Label::Item(index), new) => parent[index] = new.unwrap_or_default(),
        }
        Ok(())
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.format.with_schema(|schema| schema.encode_untyped(&self.root, &self.source, &self.options))
    }

    fn find(&self, path: &[Label]) -> Result<&Value> {
        path.iter().enumerate().try_fold(&self.root, |value, (depth, label)| {
            member(value, label).ok_or_else(|| missing(value, &path[..=depth], &[]))
        })
    }

    /// The value that a new one replaces, or `None` if one can be added there.
    fn old(&self, path: &Path, slot: &Slot<'_>) -> Result<Option<&Value>> {
        let Some((last, way)) = path.0.split_last() else { return Ok(Some(&self.root)) };
        let parent = self.find(way)?;
        let may_add = match (parent, last) {
            (Value::Object(_), Label::Field(key)) => slot.keys.as_ref().is_none_or(|keys| keys.contains(&&**key)),
            (Value::Array(items), Label::Item(index)) => *index == items.len(),
            _ => false,
        };
        match member(parent, last) {
            None if !may_add => Err(missing(parent, &path.0, slot.keys.as_deref().unwrap_or_default())),
            old => Ok(old),
        }
    }

    /// Only the reader knows which member of a family or a union an object is, so this reads the document as it is now.
    fn slot<'s>(&self, schema: &Schema<'s>, path: &Path) -> Result<Slot<'s>> {
        let Some((last, way)) = path.0.split_last() else {
            return Ok(Slot { ty: Some(schema.root), is_required: true, keys: None });
        };
        let text = schema.print_untyped(&self.root, &self.source, &self.options)?;
        let fields = schema.inspect(text.as_bytes(), &self.options).fields;
        let mut rest = fields.iter();
        let parent = way.iter().zip(1..).fold(rest.next(), |_, (label, depth)| {
            rest.find(|field| {
                field.depth == depth
                    && field.key.as_deref().map_or(Label::Item(field.index), Label::Field) == label.as_deref()
            })
        });
        let of_type = |ty| Slot { ty, is_required: true, keys: None };
        Ok(match (parent.and_then(|field| field.ty).map(|ty| plain(schema, ty)), last) {
            (Some(Type::Object(object)), Label::Field(key)) => {
                let property = object.properties.iter().find(|property| property.key == key);
                Slot {
                    ty: property.map(|property| property.ty),
                    is_required: property.is_some_and(|property| property.presence == Presence::Required),
                    keys: Some(object.properties.iter().map(|property| property.key).collect()),
                }
            }
            (Some(Type::OneOf(_, cases)), Label::Field(key)) => Slot {
                keys: Some(Vec::new()),
                ..of_type(cases.iter().find(|case| case.key == key).map(|case| case.ty))
            },
            (Some(Type::Map(item)), _) => Slot { ty: Some(item), ..Slot::default() },
            (Some(Type::List(item, _)), _) => of_type(Some(item)),
            _ => Slot::default(),
        })
    }

    /// The new value, or `None` to take the key away.
    fn given(
        &self,
        schema: &Schema<'_>,
        slot: &Slot<'_>,
        old: Option<&Value>,
        given: &Given<'_>,
    ) -> Result<Option<Value>> {
        let takes = |kind| slot.ty.is_none_or(|ty| schema.takes(ty, kind));
        let (bytes, is_file) = match given {
            Given::Text(text) => (text.as_bytes(), false),
            Given::Bytes(bytes) => (&bytes[..], true),
        };
        let as_it_is = || match slot.ty.is_some_and(|ty| is_bytes(schema, ty)) {
            true => Ok(Some(Bytes::copy_from_slice(bytes).dump(serde_json::value::Serializer)?)),
            false => Ok(Some(decode_text(bytes)?.into())),
        };
        let is_nested = takes(Kind::Object) || takes(Kind::Array);
        if is_file && takes(Kind::String) && (!is_nested || old.is_some_and(Value::is_string)) {
            return as_it_is();
        }
        let text = decode_text(bytes)?;
        let looks_nested = text.trim_start().starts_with(['{', '[']);
        match rt::json::parse_value(&text, &self.options.limits) {
            Ok(value) if takes(kind_of(&value)) => Ok(Some(value)),
            Ok(Value::Null) if !slot.is_required => Ok(None),
            Err(error) if looks_nested && is_nested => Err(error.moved_to(None).context("this is not JSON")),
            _ if takes(Kind::String) => as_it_is(),
            // The writer says what is wrong with it.
            value => Ok(Some(value.unwrap_or_else(|_| text.into()))),
        }
    }
}

fn member<'v>(value: &'v Value, label: &Label) -> Option<&'v Value> {
    match label {
        Label::Field(key) => value.get(key),
        Label::Item(index) => value.get(index),
    }
}

/// The error for a path whose last label is not in `parent`, which may also have the keys `allowed`.
fn missing(parent: &Value, path: &[Label], allowed: &[&str]) -> Error {
    let present = parent.as_object().into_iter().flat_map(|members| members.keys().map(String::as_str));
    let absent = allowed.iter().copied().filter(|key| parent.get(key).is_none());
    let labels: Vec<_> = present.chain(absent).map(Label::Field).collect();
    no_such_value(path, &labels, parent.as_array().map_or(0, Vec::len))
}

/// A type without what only narrows it or lets it be null.
fn plain<'s>(schema: &Schema<'s>, ty: TypeId) -> Type<'s> {
    match schema.types[ty] {
        Type::Nullable(of) | Type::Bounded { of, .. } => plain(schema, of),
        ty => ty,
    }
}

fn is_bytes(schema: &Schema<'_>, ty: TypeId) -> bool {
    matches!(plain(schema, ty), Type::Bytes)
}

fn kind_of(value: &Value) -> Kind {
    match value {
        Value::Null => Kind::Null,
        Value::Bool(_) => Kind::Bool,
        Value::Number(_) => Kind::Number,
        Value::String(_) => Kind::String,
        Value::Array(_) => Kind::Array,
        Value::Object(_) => Kind::Object,
    }
}
