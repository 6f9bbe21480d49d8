//! Values from what another language offers.

use std::collections::HashMap;

use formwork_runtime as rt;
use rt::encoding::closest;
use rt::{AsInt, Error, Int, Result, Shared, f16, int};

use super::Pass;
use super::access::{Datum, Kind, Sort, alone, derives};
use super::items::Items;
use super::value::{Block, Choice, Record, Value, Wire};
use crate::interpret::quoted;
use crate::interpret::values::{self, Content, Half, Offer, Offered, mismatch, unknown};
use crate::model::binary::*;

type Members<'m, O> = [(<O as Offer<'m>>::Key, O)];

impl<'m> Pass<'m> {
    pub(in crate::interpret) fn new_datum(&self, kind: Kind<'m>) -> Result<Datum<'m>> {
        let value = match kind.sort {
            Sort::Shape(shape) => self.defaults.new_value(shape)?,
            Sort::Decl(id) => self.defaults.declared(None, id)?,
            Sort::Entry(shape) => alone(Shared::new(self.defaults.new_value(shape)?)),
            Sort::Flag(model) => Value::Named(model, Int::ZERO),
        };
        Ok(kind.holding(value))
    }

    pub(in crate::interpret) fn make(&self, kind: Kind<'m>, offer: &impl Offer<'m>) -> Result<Datum<'m>> {
        offer.open(takes_bytes(kind), |offered| self.made(kind, offered)).map(|value| kind.holding(value))
    }

    /// The value of a field that has been `old`. A block that is given bare bytes keeps what it was stored as.
    pub(super) fn make_field(
        &self,
        owner: Kind<'m>,
        field: &'m Field,
        old: &Value<'m>,
        offer: &impl Offer<'m>,
    ) -> Result<Value<'m>> {
        let kind = owner.of(&field.shape);
        offer.open(takes_bytes(kind), |offered| match (offered, old) {
            (Offered::Nothing, _) if field.when.is_some() => Ok(Value::Absent),
            (Offered::Bytes(bytes), Value::Block(old)) if takes_bytes(kind) => Ok(old.with_data(Value::Bytes(bytes))),
            (offered, _) => self.made(kind, offered),
        })
    }

    fn made<O: Offer<'m>>(&self, kind: Kind<'m>, offered: Offered<'_, 'm, O>) -> Result<Value<'m>> {
        if let Offered::Made(values::Datum(Half::Binary(datum))) = offered {
            return self.taken::<O>(kind, datum);
        }
        if let Some(id) = kind.id() {
            return self.declared(kind, &self.format[id], offered);
        }
        match (kind.sort, offered) {
            (Sort::Shape(&Shape::Int { bits, signed }), Offered::Int(number)) => {
                fitting(number, bits, signed).map(Value::Int)
            }
            (Sort::Shape(&Shape::Float { bits }), Offered::Int(number)) => float(number as f64, bits),
            (Sort::Shape(&Shape::Float { bits }), Offered::Float(number)) => float(number, bits),
            (Sort::Shape(Shape::Bool), Offered::Bool(truth)) => Ok(Value::Bool(truth)),
            (Sort::Shape(Shape::Bytes), Offered::Bytes(bytes)) => Ok(Value::Bytes(bytes)),
            (Sort::Shape(Shape::Str | Shape::Text), Offered::Text(text)) => Ok(Value::text(text)),
            (Sort::Shape(Shape::Array(item, count)), Offered::List(offers)) => {
                if let Some(count) = count.filter(|count| *count != offers.len()) {
                    return Err(Error::invalid("wrong number of items").expecting(count, offers.len()));
                }
                let items = self.each(kind.of(item), &offers).collect::<Result<Items<'m>>>()?;
                Ok(Value::Array(items.into()))
            }
            (Sort::Shape(Shape::Shared(target)), Offered::List(offers)) => {
                self.table(Kind { sort: Sort::Entry(target), ..kind }, &offers)
            }
            (Sort::Shape(Shape::Packed(_)), Offered::Bytes(bytes)) if takes_bytes(kind) => {
                Ok(packed(Value::Bytes(bytes)))
            }
            (Sort::Shape(Shape::Packed(_)), Offered::Object(members)) => self.only(kind, "data", &members).map(packed),
            (Sort::Entry(_), Offered::Object(members)) => {
                self.only(kind, "value", &members).map(|value| alone(Shared::new(value)))
            }
            (Sort::Flag(model), offered) => Ok(Value::Named(model, listed(model, &offered)?)),
            (_, offered) => Err(mismatch(&expectation(kind), &offered)),
        }
    }

    /// A value that has its type already. What a block or an entry holds will do for the block or the entry.
    fn taken<O: Offer<'m>>(&self, kind: Kind<'m>, datum: Datum<'m>) -> Result<Value<'m>> {
        match (kind.sort, datum.content()) {
            _ if datum.kind.is(kind) => Ok(datum.value),
            (Sort::Shape(Shape::Text), Content::OddText(_)) => Ok(datum.value),
            (_, Content::OddText(text)) => self.made::<O>(kind, Offered::Text(text)),
            (Sort::Shape(Shape::Packed(_)), _) if datum.kind.is(kind.inner()) => Ok(packed(datum.value)),
            (Sort::Entry(_), _) if datum.kind.is(kind.inner()) => Ok(alone(Shared::new(datum.value))),
            _ => Err(mismatch::<O>(&expectation(kind), &Offered::Made(datum.into()))),
        }
    }

    fn each(&self, kind: Kind<'m>, offers: &[impl Offer<'m>]) -> impl Iterator<Item = Result<Value<'m>>> {
        let item = move |offer| self.make(kind, offer).map(|datum| datum.value);
        offers.iter().enumerate().map(move |(index, offer)| item(offer).map_err(|error| error.in_item(index)))
    }

    /// The content of a block or an entry, from an object whose only key is `key`.
    fn only<O: Offer<'m>>(&self, kind: Kind<'m>, key: &str, members: &Members<'m, O>) -> Result<Value<'m>> {
        match (members.iter().find(|(own, _)| **own != *key), members.first()) {
            (Some((other, _)), _) => Err(unknown(other, [key].into_iter())),
            (_, Some((_, offer))) => Ok(self.make(kind.inner(), offer).map_err(|error| error.in_field(key))?.value),
            (_, None) => Ok(self.new_datum(kind.inner())?.value),
        }
    }

    /// An offset table. As in a dump, an entry may have an `id`, and a later one may be the `same_as` it.
    fn table<O: Offer<'m>>(&self, entry: Kind<'m>, offers: &[O]) -> Result<Value<'m>> {
        let mut by_id = HashMap::<i128, Value<'m>>::new();
        let mut one = |offered: Offered<'_, 'm, O>| {
            let Offered::Object(mut members) = offered else { return self.made(entry, offered) };
            let mut number = |key: &str| {
                let offer = members.iter().position(|(own, _)| **own == *key).map(|at| members.remove(at).1);
                let datum = offer.map(|offer| self.make(entry.of(&Shape::Int { bits: 32, signed: false }), &offer));
                datum.transpose().map(|datum| datum?.value.int().get()).map_err(|error| error.in_field(key))
            };
            match (number("id")?, number("same_as")?) {
                (None, Some(id)) if members.is_empty() => {
                    by_id.get(&id).cloned().ok_or_else(|| Error::invalid(format!("no earlier entry has the `id` {id}")))
                }
                (_, Some(_)) => Err(Error::invalid("an entry with `same_as` has no other keys")),
                (id, None) => {
                    let value = self.made::<O>(entry, Offered::Object(members))?;
                    by_id.extend(id.map(|id| (id, value.clone())));
                    Ok(value)
                }
            }
        };
        let mut entries = Vec::with_capacity(offers.len());
        for (index, offer) in offers.iter().enumerate() {
            if let Value::Shared(only) = offer.open(false, &mut one).map_err(|error| error.in_item(index))? {
                entries.extend(only.iter().cloned());
            }
        }
        Ok(Value::Shared(rt::SharedList(entries).into()))
    }

    fn declared<O: Offer<'m>>(&self, kind: Kind<'m>, decl: &'m Decl, offered: Offered<'_, 'm, O>) -> Result<Value<'m>> {
        match (&decl.kind, offered) {
            (DeclKind::Struct(model), Offered::Object(members)) => self.record(kind, model, &members),
            (DeclKind::Union(model), Offered::Object(members)) => self.choice(kind, model, &members),
            (DeclKind::Enum(model), offered) if model.style != EnumStyle::Flags => {
                Ok(Value::Named(model, listed(model, &offered)?))
            }
            (DeclKind::Enum(model), offered @ Offered::Int(_)) => Ok(Value::Named(model, listed(model, &offered)?)),
            (DeclKind::Enum(model), Offered::List(offers)) => {
                let mut flags = self.each(Kind { sort: Sort::Flag(model), ..kind }, &offers);
                Ok(Value::Named(model, flags.try_fold(Int::ZERO, |all, flag| flag.map(|flag| all | flag.int()))?))
            }
            (_, offered) => Err(mismatch(&expectation(kind), &offered)),
        }
    }

    fn record<O: Offer<'m>>(&self, kind: Kind<'m>, model: &'m Struct, members: &Members<'m, O>) -> Result<Value<'m>> {
        let mut fields = vec![Value::Absent; model.fields.len()];
        for (key, offer) in members {
            let (id, field) = match model.stored().find(|(_, field)| field.name == **key) {
                Some(found) => found,
                None if derives(model, key) => return Err(values::derived(key)),
                None => return Err(unknown(key, model.stored().map(|(_, field)| &*field.name))),
            };
            fields[id.0] =
                self.make_field(kind, field, &Value::Absent, offer).map_err(|error| error.in_field(&**key))?;
        }
        for (id, field) in model.stored() {
            if field.when.is_none() && fields[id.0].is_absent() {
                fields[id.0] = self.defaults.of(model, field).map_err(|error| error.in_field(&field.name))?;
            }
        }
        Ok(Value::Record(Record { model, fields, wire: Wire::default() }.into()))
    }

    fn choice<O: Offer<'m>>(&self, kind: Kind<'m>, model: &'m Union, members: &Members<'m, O>) -> Result<Value<'m>> {
        if let Some((other, _)) = members.iter().find(|(key, _)| !matches!(&**key, "kind" | "value")) {
            return Err(unknown(other, ["kind", "value"].into_iter()));
        }
        let member = |key: &str| members.iter().find(|(own, _)| **own == *key).map(|(_, offer)| offer);
        let name = member("kind").ok_or_else(|| Error::invalid("a union needs a `kind`"))?;
        let index = variant_named(model, name).map_err(|error| error.in_field("kind"))?;
        let variant = &model.variants[index];
        let body = match (&variant.body, member("value")) {
            (_, None) => return self.defaults.variant(None, model, index),
            (Some(body), Some(offer)) => self.make(kind.of(&body.shape), offer).map(|datum| datum.value),
            (None, Some(_)) => Err(Error::invalid(format!("{} holds no value", variant.name))),
        };
        Ok(Value::Variant(Choice { variant, index, body: body.map_err(|error| error.in_field("value"))? }.into()))
    }
}

/// The index of the variant whose name is offered.
pub(super) fn variant_named<'m>(union: &Union, offer: &impl Offer<'m>) -> Result<usize> {
    offer.open(false, |offered| match offered {
        Offered::Text(name) => position(name, union.variants.iter().map(|variant| &*variant.name)),
        other => Err(mismatch("the name of a variant", &other)),
    })
}

fn position<'n>(name: &str, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize> {
    names.clone().position(|own| own == name).ok_or_else(|| {
        let hint = match closest(name, names.clone()) {
            Some(near) => format!("did you mean {}?", quoted(near)),
            None => format!("the names are {}", names.collect::<Vec<_>>().join(", ")),
        };
        Error::invalid(format!("unknown name {}; {hint}", quoted(name)))
    })
}

/// The number of an enum's value or of a flag.
fn listed<'m, O: Offer<'m>>(model: &Enum, offered: &Offered<'_, 'm, O>) -> Result<Int> {
    match *offered {
        Offered::Text(name) => {
            Ok(int(model.values[position(name, model.values.iter().map(|value| &*value.name))?].number))
        }
        Offered::Int(number)
            if model.style == EnumStyle::Closed && model.values.iter().all(|own| own.number != number) =>
        {
            Err(Error::invalid("unknown value").expecting(rt::LISTED, number))
        }
        Offered::Int(number) => fitting(number, model.int.bits, model.int.signed),
        _ => Err(mismatch("a name or a whole number", offered)),
    }
}

fn fitting(number: i128, bits: u32, signed: bool) -> Result<Int> {
    let (least, most) = int_range(bits, signed);
    if !(least..=most).contains(&number) {
        return Err(Error::unwritable(format!("{number} does not fit in {}", int_word(bits, signed))));
    }
    Ok(int(number))
}

fn float<'m>(number: f64, bits: u32) -> Result<Value<'m>> {
    // A NaN keeps its sign and the top of its payload, which must not be all zeros.
    let nan = |mantissa: u32| {
        let payload = (number.to_bits() & ((1 << 52) - 1)) >> (52 - mantissa);
        (number.to_bits() >> 63) << (bits - 1) | ((1 << (bits - 1)) - (1 << mantissa)) | payload.max(1)
    };
    let (value, is_infinite) = match bits {
        16 if number.is_nan() => (Value::F16(f16::from_bits(nan(10) as u16)), false),
        32 if number.is_nan() => (Value::F32(f32::from_bits(nan(23) as u32)), false),
        16 => (Value::F16(f16::from_f64(number)), f16::from_f64(number).is_infinite()),
        32 => (Value::F32(number as f32), (number as f32).is_infinite()),
        _ => (Value::F64(number), false),
    };
    if is_infinite && number.is_finite() {
        return Err(Error::unwritable(format!("{number:?} does not fit in f{bits}")));
    }
    Ok(value)
}

/// A new block of bytes, or of a struct or a union.
fn packed(data: Value<'_>) -> Value<'_> {
    match data {
        Value::Bytes(bytes) => Block::holding(rt::Packed::new(bytes), Value::Absent),
        content => Block::holding(rt::Packed::default(), content),
    }
}

fn takes_bytes(kind: Kind<'_>) -> bool {
    match kind.sort {
        Sort::Shape(Shape::Packed(content)) => **content == Shape::Bytes,
        sort => matches!(sort, Sort::Shape(Shape::Bytes)),
    }
}

/// What a value of this type is, to follow "expected".
fn expectation(kind: Kind<'_>) -> String {
    let words = match kind.sort {
        Sort::Shape(Shape::Int { .. }) => return format!("a whole number ({})", kind.name()),
        Sort::Shape(Shape::Float { .. }) => "a number",
        Sort::Shape(Shape::Bool) => "true or false",
        Sort::Shape(Shape::Bytes) => "bytes",
        Sort::Shape(Shape::Str | Shape::Text) => "a string",
        Sort::Shape(Shape::Array(..) | Shape::Shared(_)) => "a list",
        Sort::Shape(Shape::Packed(_)) if takes_bytes(kind) => "bytes, or an object with `data`",
        Sort::Shape(Shape::Packed(_)) => "an object with `data`",
        Sort::Entry(_) => "an object with `value`",
        Sort::Flag(_) => "a name or a whole number",
        Sort::Shape(Shape::Named(_)) | Sort::Decl(_) => match kind.id().and_then(|id| kind.format[id].as_enum()) {
            Some(Enum { style: EnumStyle::Flags, .. }) => "a list of flags",
            Some(_) => "a name or a whole number",
            None => return format!("an object ({})", kind.name()),
        },
    };
    words.into()
}
