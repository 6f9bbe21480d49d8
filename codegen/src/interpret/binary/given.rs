//! A new value as a person gives it: JSON, a bare word, or the bytes of a file.

use formwork_runtime as rt;
use rt::encoding::decode_text;
use rt::{Bytes, Error, Result, Text};

use super::Pass;
use super::edit::{Holds, Spot};
use super::load::{Loader, Member};
use super::value::{Block, Value};
use crate::interpret::Given;
use crate::model::binary::*;

impl<'m> Pass<'m> {
    /// The value that is to stand at `spot`. For the `kind` of a union, that is the whole union's.
    pub(super) fn given(&self, spot: &Spot<'m>, given: &Given<'_>) -> Result<Value<'m>> {
        let (bytes, text) = match given {
            Given::Text(text) => (Bytes::copy_from_slice(text.as_bytes()), Some(*text)),
            Given::Bytes(bytes) => (bytes.clone(), None),
        };
        match spot.holds {
            Holds::Field(_, field) if !field.is_stored() => {
                return Err(Error::unwritable("this is worked out from the other fields, so it cannot be set"));
            }
            Holds::Kind(union) => return self.variant_named(union, &spot.value, &decode_text(&bytes)?),
            Holds::Entry(shape) => return self.entry(shape, &decode_text(&bytes)?),
            Holds::Field(..) | Holds::Shape(_) => {}
        }
        match text.map(|text| (text, self.loaded(spot.holds, text))) {
            Some((_, Ok(value))) => return Ok(value),
            // A JSON string that is no base64 is a mistake, and is not taken for bytes.
            Some((text, Err(error))) if serde_json::from_str::<String>(text).is_ok() => {
                return Err(without_line(error));
            }
            _ => {}
        }
        match spot.holds.shape() {
            Shape::Bytes => Ok(Value::Bytes(bytes)),
            Shape::Text => Ok(Value::text(Text::from_bytes(&bytes))),
            Shape::Str => Ok(Value::text(&*decode_text(&bytes)?)),
            Shape::Packed(content) if **content == Shape::Bytes => Ok(match &spot.value {
                Value::Block(old) => old.with_data(Value::Bytes(bytes)),
                _ => Block::holding(rt::Packed::new(bytes), Value::Absent),
            }),
            _ => self.spelled(spot, &decode_text(&bytes)?),
        }
    }

    /// A value that is no text and no bytes, from JSON or from a word.
    fn spelled(&self, spot: &Spot<'m>, text: &str) -> Result<Value<'m>> {
        if text.trim_start().starts_with(['{', '[']) {
            return self.loaded(spot.holds, text);
        }
        let (shape, text) = (spot.holds.shape(), text.trim());
        let json = match shape.decl().filter(|_| shape.inner().is_none()).map(|id| &self.format[id].kind) {
            Some(DeclKind::Union(union)) => {
                let hint = |error: Error| format!("{}; to change what it holds, set its `value`", error.message());
                return self.variant_named(union, &spot.value, text).map_err(|error| Error::invalid(hint(error)));
            }
            Some(DeclKind::Enum(Enum { style: EnumStyle::Flags, .. })) => {
                text.split(['|', ',']).map(str::trim).filter(|name| !name.is_empty()).map(word).collect()
            }
            _ => word(text),
        };
        self.loaded(spot.holds, &json.to_string()).map_err(without_line)
    }

    fn loaded(&self, holds: Holds<'m>, json: &str) -> Result<Value<'m>> {
        let limits = &self.options.limits;
        match holds {
            Holds::Field(_, field) => rt::dump::read_part(json, limits, Member(self, field)),
            _ => rt::dump::read_part(json, limits, Loader(self, holds.shape())),
        }
    }

    /// What an entry of an offset table leads to.
    fn entry(&self, shape: &'m Shape, json: &str) -> Result<Value<'m>> {
        let entry: serde_json::Value = serde_json::from_str(json).unwrap_or_default();
        let value = entry.get("value").ok_or_else(|| Error::invalid("expected a JSON object with a `value`"))?;
        let placed = |error: Error| match error.path() {
            path if path.is_empty() => without_line(error).in_field("value"),
            path => without_line(error).in_field(path).in_field("value"),
        };
        self.loaded(Holds::Shape(shape), &value.to_string()).map_err(placed)
    }

    /// A new value of the variant `name`, or `old` if that is one already.
    fn variant_named(&self, union: &'m Union, old: &Value<'m>, name: &str) -> Result<Value<'m>> {
        let names = || union.variants.iter().map(|variant| &*variant.name);
        let json = serde_json::Value::from(name.trim().trim_matches('"')).to_string();
        let index = rt::dump::read_part(&json, &self.options.limits, rt::dump::OneOf("variant", names));
        match (index.map_err(without_line)?, old) {
            (index, Value::Variant(choice)) if choice.index == index => Ok(old.clone()),
            (index, _) => self.defaults.variant(None, union, index),
        }
    }
}

/// The JSON that a word stands for: itself, a number in another spelling, or else a name.
fn word(word: &str) -> serde_json::Value {
    let whole = match word.strip_prefix("0x") {
        Some(digits) => i128::from_str_radix(digits, 16).ok(),
        None => word.parse().ok().filter(|_| word != "-0"),
    };
    let number = whole.and_then(serde_json::Number::from_i128);
    let number = number.or_else(|| word.parse().ok().and_then(serde_json::Number::from_f64));
    number.map_or_else(|| serde_json::from_str(word).unwrap_or_else(|_| word.into()), Into::into)
}

/// A line and a column say nothing about one word.
fn without_line(error: Error) -> Error {
    Error::invalid(error.message())
}
