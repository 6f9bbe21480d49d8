//! Looking into values and changing their members, for [`Values`].

use std::collections::HashMap;
use std::sync::Arc;

use formwork_runtime as rt;
use rt::{AsInt, Bytes, Error, Int, Parsed, Result, Shared, int};

use super::Pass;
use super::value::{Choice, Value};
use crate::interpret::values::{self, Content, Number, Offer, Values};
use crate::model::binary::*;

#[derive(Clone, Copy)]
pub(in crate::interpret) struct Kind<'m> {
    pub format: &'m Format,
    pub(super) sort: Sort<'m>,
}

#[derive(Clone, Copy)]
pub(super) enum Sort<'m> {
    Shape(&'m Shape),
    /// A struct or a union.
    Decl(DeclId),
    /// An entry of an offset table, whose `value` has this shape.
    Entry(&'m Shape),
    /// One item of some flags.
    Flag(&'m Enum),
}

#[derive(Clone)]
pub(in crate::interpret) struct Datum<'m> {
    pub kind: Kind<'m>,
    /// For an entry, a table of that entry alone.
    pub(super) value: Value<'m>,
    /// What a dump says of an entry that shares its value: `id` or `same_as`, with the index of the first to have it.
    sharing: Option<(Sharing, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Id,
    SameAs,
}

impl<'m> Kind<'m> {
    /// The root, and then every struct and union.
    pub fn declared(format: &'m Format) -> impl Iterator<Item = Self> {
        let ids = (0..format.decls.len()).map(DeclId).filter(|&id| format[id].as_enum().is_none());
        [format.root].into_iter().chain(ids).map(move |id| Self { format, sort: Sort::Decl(id) })
    }

    pub(super) fn of(self, shape: &'m Shape) -> Self {
        Self { sort: Sort::Shape(shape), ..self }
    }

    pub(super) fn holding(self, value: Value<'m>) -> Datum<'m> {
        Datum { kind: self, value, sharing: None }
    }

    pub(super) fn id(self) -> Option<DeclId> {
        if let Sort::Decl(id) | Sort::Shape(&Shape::Named(id)) = self.sort { Some(id) } else { None }
    }

    pub(super) fn is(self, other: Self) -> bool {
        std::ptr::eq(self.format, other.format)
            && match (self.sort, other.sort) {
                (Sort::Shape(a), Sort::Shape(b)) | (Sort::Entry(a), Sort::Entry(b)) => a == b,
                _ => self.id().is_some() && self.id() == other.id(),
            }
    }

    pub fn name(&self) -> String {
        match self.sort {
            Sort::Shape(Shape::Packed(_)) => "Packed".into(),
            Sort::Shape(shape) => shape.word(self.format),
            Sort::Decl(id) => self.format[id].name.clone(),
            Sort::Entry(_) => "TableEntry".into(),
            Sort::Flag(_) => "flag".into(),
        }
    }

    pub fn item(&self) -> Option<Self> {
        let sort = match self.sort {
            Sort::Shape(Shape::Array(item, _)) => Sort::Shape(item),
            Sort::Shape(Shape::Shared(target)) => Sort::Entry(target),
            _ => Sort::Flag(self.format[self.id()?].as_enum().filter(|model| model.style == EnumStyle::Flags)?),
        };
        Some(Self { sort, ..*self })
    }

    pub fn number(&self) -> Option<Number> {
        match self.sort {
            Sort::Shape(&Shape::Int { bits, signed: false }) => Some(Number::Unsigned(bits)),
            Sort::Shape(&Shape::Int { bits, .. }) => Some(Number::Signed(bits)),
            Sort::Shape(&Shape::Float { bits }) => Some(Number::Float(bits)),
            _ => None,
        }
    }

    /// The type of a block's `data`, or of an entry's `value`.
    pub(super) fn inner(self) -> Self {
        match self.sort {
            Sort::Shape(shape) => self.of(shape.inner().unwrap_or(shape)),
            Sort::Entry(shape) => self.of(shape),
            Sort::Decl(_) | Sort::Flag(_) => self,
        }
    }
}

impl<'m> Datum<'m> {
    #[inline]
    pub fn content(&self) -> Content<'_> {
        let number = |number: &Int| Content::Int(number.get().unwrap_or_default());
        match &self.value {
            Value::Absent | Value::Slot(_) => Content::Nothing,
            Value::Int(value) => number(value),
            Value::Bool(truth) => Content::Bool(*truth),
            Value::Named(model, bits) if model.style == EnumStyle::Flags && self.kind.id().is_some() => {
                Content::List(flags_in(model, *bits).count())
            }
            Value::Named(model, value) => match model.values.iter().find(|listed| *value == listed.number) {
                Some(listed) => Content::Text(&listed.name),
                None => number(value),
            },
            Value::F16(value) if value.is_nan() => Content::Float(wide_nan(value.to_bits().into(), 16, 10)),
            Value::F32(value) if value.is_nan() => Content::Float(wide_nan(value.to_bits().into(), 32, 23)),
            Value::F16(value) => Content::Float(value.to_f64()),
            Value::F32(value) => Content::Float((*value).into()),
            Value::F64(value) => Content::Float(*value),
            Value::Bytes(bytes) => Content::Bytes(bytes.clone()),
            Value::Text(text) if std::ptr::eq(text.stored_bytes(), text.as_bytes()) => Content::Text(text),
            Value::Text(text) => Content::OddText(text),
            Value::Array(items) => Content::List(items.len()),
            Value::Shared(entries) if self.entry().is_none() => Content::List(entries.len()),
            Value::Shared(_) | Value::Block(_) | Value::Record(_) | Value::Variant(_) => Content::Object,
        }
    }

    fn entry(&self) -> Option<&Shared<Value<'m>>> {
        if let (Sort::Entry(_), Value::Shared(only)) = (self.kind.sort, &self.value) { only.first() } else { None }
    }

    pub fn is_packed(&self) -> bool {
        matches!(self.value, Value::Block(_))
    }

    #[inline]
    pub fn is_wrapper(&self) -> bool {
        self.is_packed() || self.entry().is_some()
    }

    pub fn has_field(&self, name: &str) -> bool {
        matches!(&self.value, Value::Record(record) if record.model.stored().any(|(_, field)| field.name == name))
    }

    pub fn is_same(&self, other: &Self, pass: &Pass<'m>) -> bool {
        self.kind.is(other.kind) && self.value.is_same(&other.value, pass)
    }

    /// Whether it is a struct with a `let` field of this name.
    pub fn derives(&self, key: &str) -> bool {
        matches!(&self.value, Value::Record(record) if derives(record.model, key))
    }

    pub fn keys(&self) -> Vec<&str> {
        match (&self.value, self.sharing) {
            (Value::Record(record), _) => {
                let present = record.model.stored().filter(|(id, _)| !record.fields[id.0].is_absent());
                present.map(|(_, field)| &*field.name).collect()
            }
            (_, Some((Sharing::Id, _))) => vec!["id", "value"],
            (_, Some((Sharing::SameAs, _))) => vec!["same_as"],
            _ => self.declared().into_iter().map(|(key, _)| key).collect(),
        }
    }

    pub fn declared(&self) -> Vec<(&'m str, &'m str)> {
        let keys = match &self.value {
            Value::Record(record) => record.model.stored().map(|(_, field)| &*field.name).collect(),
            Value::Variant(choice) if choice.variant.body.is_none() => vec!["kind"],
            Value::Variant(_) => vec!["kind", "value"],
            Value::Block(_) => vec!["data"],
            _ => self.entry().map(|_| "value").into_iter().collect(),
        };
        keys.into_iter().map(|key| (key, key)).collect()
    }

    #[inline]
    pub fn get(&self, key: &str, values: &Values<'m>) -> Result<Option<Self>> {
        let Value::Record(record) = &self.value else { return self.get_other(key, values) };
        let field = record.model.stored().find(|(_, field)| field.name == key);
        Ok(field.map(|(id, field)| self.kind.of(&field.shape).holding(record.fields[id.0].clone())))
    }

    fn get_other(&self, key: &str, values: &Values<'m>) -> Result<Option<Self>> {
        let (kind, index) = (self.kind, &Shape::Int { bits: 32, signed: false });
        Ok(match (&self.value, key, self.sharing) {
            (Value::Variant(choice), "kind", _) => {
                Some(kind.of(&Shape::Str).holding(Value::text(&*choice.variant.name)))
            }
            (Value::Variant(choice), "value", _) => {
                choice.variant.body.as_ref().map(|body| kind.of(&body.shape).holding(choice.body.clone()))
            }
            (Value::Block(block), "data", _) if block.holds_bytes() => {
                Some(kind.inner().holding(Value::Bytes(block.data()?)))
            }
            (Value::Block(block), "data", _) => {
                Some(kind.inner().holding(block.content(&values.pass(kind.format))?.clone()))
            }
            (_, "id", Some((Sharing::Id, first))) | (_, "same_as", Some((Sharing::SameAs, first))) => {
                Some(kind.of(index).holding(Value::Int(int(first))))
            }
            (_, "value", _) => self.entry().map(|entry| kind.inner().holding(Value::clone(entry))),
            _ => None,
        })
    }
}

impl<'m> Pass<'m> {
    fn root_kind(&self) -> Kind<'m> {
        Kind { format: self.format, sort: Sort::Decl(self.format.root) }
    }

    pub(in crate::interpret) fn read_root(&self, bytes: &Bytes) -> Result<Parsed<values::Datum<'m>>> {
        let Parsed { value, warnings, .. } = self.parse(bytes, self.options.decode)?;
        Ok(Parsed::new(self.root_kind().holding(value).into(), warnings))
    }

    pub(in crate::interpret) fn write_root(&self, root: &Datum<'m>) -> Result<Vec<u8>> {
        if !root.kind.is(self.root_kind()) {
            return Err(Error::unwritable("this is no whole file").expecting(self.root_kind().name(), root.kind.name()));
        }
        self.encode(&root.value)
    }

    pub(in crate::interpret) fn for_each_item<E: From<Error>>(
        &self,
        list: &Datum<'m>,
        mut visit: impl FnMut(Datum<'m>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(kind) = list.kind.item() else { return Ok(()) };
        match &list.value {
            Value::Named(model, bits) => {
                flags_in(model, *bits).try_for_each(|flag| visit(kind.holding(Value::Named(model, flag))))
            }
            Value::Shared(entries) => {
                let address = |entry: &Shared<Value<'m>>| std::ptr::from_ref::<Value<'m>>(entry);
                let mut first_and_uses = HashMap::new();
                for (index, entry) in (0..).zip(entries.iter()) {
                    first_and_uses.entry(address(entry)).or_insert((index, 0)).1 += 1;
                }
                (0..).zip(entries.iter()).try_for_each(|(index, entry)| {
                    let (first, uses) = first_and_uses[&address(entry)];
                    let sharing =
                        (uses > 1).then_some((if first == index { Sharing::Id } else { Sharing::SameAs }, first));
                    visit(Datum { sharing, ..kind.holding(alone(entry.clone())) })
                })
            }
            array => array.items(self, 0).try_for_each(|item| visit(kind.holding(item?))),
        }
    }

    pub(in crate::interpret) fn set_member(
        &self,
        object: &mut Datum<'m>,
        key: &str,
        offer: &impl Offer<'m>,
    ) -> Result<bool> {
        let (kind, placed) = (object.kind, |error: Error| error.in_field(key));
        match (&mut object.value, key) {
            (Value::Record(record), _) => {
                let model = record.model;
                if let Some((id, field)) = model.stored().find(|(_, field)| field.name == key) {
                    let value = self.make_field(kind, field, &record.fields[id.0], offer).map_err(placed)?;
                    Arc::make_mut(record).fields[id.0] = value;
                    return Ok(false);
                }
            }
            (Value::Variant(choice), "kind") => {
                let Some(union) = kind.id().and_then(|id| self.format[id].as_union()) else { return Ok(false) };
                let index = super::make::variant_named(union, offer).map_err(placed)?;
                let is_other = index != choice.index;
                if is_other {
                    object.value = self.defaults.variant(None, union, index)?;
                }
                return Ok(is_other);
            }
            (Value::Variant(choice), "value") => {
                if let Some(body) = &choice.variant.body {
                    let body = self.make(kind.of(&body.shape), offer).map_err(placed)?.value;
                    *choice = Choice { body, ..**choice }.into();
                    return Ok(false);
                }
            }
            (Value::Block(block), "data") => {
                let data = self.make(kind.inner(), offer).map_err(placed)?.value;
                if block.content.get().is_none_or(|old| !old.is_same(&data, self)) {
                    object.value = block.with_data(data);
                }
                return Ok(false);
            }
            (Value::Shared(only), "value") if matches!(kind.sort, Sort::Entry(_)) => {
                let value = self.make(kind.inner(), offer).map_err(placed)?.value;
                if !Value::is_same(&only[0], &value, self) {
                    (*Arc::make_mut(only)[0], object.sharing) = (value, None);
                }
                return Ok(false);
            }
            _ => {}
        }
        Err(values::Datum::from(object.clone()).unknown(key))
    }
}

/// An entry as a value.
pub(super) fn alone(entry: Shared<Value<'_>>) -> Value<'_> {
    Value::Shared(rt::SharedList(vec![entry]).into())
}

pub(super) fn derives(model: &Struct, key: &str) -> bool {
    model.fields.iter().any(|field| !field.is_stored() && field.label == key)
}

/// Each named flag that is set, and then the bits that have no name.
fn flags_in(model: &Enum, bits: Int) -> impl Iterator<Item = Int> {
    let named = move || model.values.iter().map(|flag| flag.number.int()).filter(move |mask| bits.has(mask));
    let rest = bits ^ named().fold(Int::ZERO, |all, mask| all | mask);
    named().chain(rest.is_true().then_some(rest))
}

/// The NaN with the sign and the payload of a narrower one. A cast would change one that signals.
fn wide_nan(bits: u64, width: u32, mantissa: u32) -> f64 {
    f64::from_bits((bits >> (width - 1)) << 63 | 0x7FF << 52 | (bits & ((1 << mantissa) - 1)) << (52 - mantissa))
}
