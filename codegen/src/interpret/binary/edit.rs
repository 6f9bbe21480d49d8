//! Finding and changing the value at a path.

use std::io::Write;
use std::sync::Arc;

use formwork_runtime as rt;
use rt::serde::de::DeserializeSeed;
use rt::{AsBytes, Bytes, Error, Result, Shared, Text};

use super::Pass;
use super::dump::Dumped;
use super::load::{Loader, Member};
use super::value::{Block, Choice, Value};
use crate::interpret::outline::no_such_value;
use crate::interpret::{Given, Label, Path};
use crate::model::binary::*;

/// A value, with what may stand in its place.
#[derive(Clone)]
struct Spot<'m> {
    value: Value<'m>,
    holds: Holds<'m>,
}

#[derive(Clone, Copy)]
enum Holds<'m> {
    Shape(&'m Shape),
    Field(&'m Struct, &'m Field),
    /// The `kind` of a union.
    Kind(&'m Union),
    /// An entry of an offset table, whose `value` has this shape.
    Entry(&'m Shape),
}

impl<'m> Holds<'m> {
    fn shape(self) -> &'m Shape {
        match self {
            Self::Shape(shape) | Self::Entry(shape) => shape,
            Self::Field(_, field) => &field.shape,
            Self::Kind(_) => &Shape::Str,
        }
    }
}

impl<'m> Pass<'m> {
    /// Writes the value at `path` as a dump has it.
    pub fn get(&self, root: &Value<'m>, path: &Path, out: &mut dyn Write) -> Result<()> {
        let value = self.present(root, path)?;
        // A block that does not decode must fail before anything is written.
        self.decode_all(&value).map_err(|error| path.placed(error))?;
        if path.0.is_empty() {
            return rt::dump::write(&self.format.header.name, &Dumped(self, &value), out);
        }
        serde_json::to_writer_pretty(&mut *out, &Dumped(self, &value))?;
        Ok(out.write_all(b"\n")?)
    }

    /// The text or the bytes at `path`, or `None` if something else is there.
    pub fn get_raw(&self, root: &Value<'m>, path: &Path) -> Result<Option<Bytes>> {
        let value = self.present(root, path)?;
        if let Value::Block(block) = &value
            && block.holds_bytes()
        {
            return block.data().map(Some).map_err(|error| path.placed(error));
        }
        Ok(matches!(value, Value::Bytes(_) | Value::Text(_)).then(|| value.to_stored()))
    }

    /// The root with another value at `path`. An index just past the end of an array adds an item.
    pub fn set(&self, root: &Value<'m>, path: &Path, given: &Given<'_>) -> Result<Value<'m>> {
        let mut way = self.walk(root, path, true)?;
        let target = way.pop().expect("the root is on every way");
        let mut value = self.given(&target, given).map_err(|error| path.placed(error))?;
        for (spot, label) in way.into_iter().zip(&path.0).rev() {
            value = self.replaced(spot, label, value)?;
        }
        Ok(value)
    }

    fn present(&self, root: &Value<'m>, path: &Path) -> Result<Value<'m>> {
        let spot = self.walk(root, path, false)?.pop().expect("the root is on every way");
        if spot.value.is_absent() { Err(absent(&spot, &path.0)) } else { Ok(spot.value) }
    }

    fn decode_all(&self, value: &Value<'m>) -> Result<()> {
        serde_json::to_writer(std::io::sink(), &Dumped(self, value))
            .map_err(|error| self.failure.take().unwrap_or(error.into()))
    }

    /// Every value from the root to the one at `path`. With `may_add`, the last can be a new item.
    fn walk(&self, root: &Value<'m>, path: &Path, may_add: bool) -> Result<Vec<Spot<'m>>> {
        let mut way = vec![Spot { value: root.clone(), holds: Holds::Shape(&self.format.root_shape) }];
        for (depth, label) in path.0.iter().enumerate() {
            let (spot, before) = (&way[depth], &path.0[..depth]);
            if spot.value.is_absent() {
                return Err(absent(spot, before));
            }
            let (names, count) = spot.members();
            let is_there = match label {
                Label::Field(name) => names.contains(&&**name),
                Label::Item(index) => {
                    count.is_some_and(|count| *index < count + usize::from(may_add && depth + 1 == path.0.len()))
                }
            };
            if !is_there {
                let labels: Vec<_> = names.into_iter().map(Label::Field).collect();
                return Err(no_such_value(&path.0[..=depth], &labels, count.unwrap_or(0)));
            }
            way.push(self.inside(spot, label).map_err(|error| Path(before.to_vec()).placed(error))?);
        }
        Ok(way)
    }

    /// What `label`, which is one of its members, names in a value.
    fn inside(&self, spot: &Spot<'m>, label: &Label) -> Result<Spot<'m>> {
        let shape = spot.holds.shape();
        let inner = shape.inner().unwrap_or(shape);
        let (value, holds) = match (&spot.value, label) {
            (value, _) if matches!(spot.holds, Holds::Entry(_)) => (value.clone(), Holds::Shape(shape)),
            (value, Label::Item(index)) => {
                let item = value.items(self, *index).next().transpose()?.unwrap_or_default();
                (item, if matches!(value, Value::Shared(_)) { Holds::Entry(inner) } else { Holds::Shape(inner) })
            }
            (Value::Record(record), Label::Field(name)) => {
                let index = field_named(record.model, name);
                (record.fields[index].clone(), Holds::Field(record.model, &record.model.fields[index]))
            }
            (Value::Variant(choice), Label::Field(name)) => {
                match (&choice.variant.body, shape.decl().and_then(|id| self.format[id].as_union())) {
                    (Some(body), _) if name == "value" => (choice.body.clone(), Holds::Shape(&body.shape)),
                    (_, union) => (Value::text(&*choice.variant.name), union.map_or(spot.holds, Holds::Kind)),
                }
            }
            (Value::Block(block), _) if block.holds_bytes() => (Value::Bytes(block.data()?), Holds::Shape(inner)),
            (Value::Block(block), _) => (block.content(self)?.clone(), Holds::Shape(inner)),
            (_, Label::Field(_)) => unreachable!("nothing else has members"),
        };
        Ok(Spot { value, holds })
    }

    /// A copy of a value with `new` as its member `label`.
    fn replaced(&self, spot: Spot<'m>, label: &Label, new: Value<'m>) -> Result<Value<'m>> {
        Ok(match (spot.value, label) {
            _ if matches!(spot.holds, Holds::Entry(_)) => new,
            (Value::Array(mut items), Label::Item(index)) => {
                Arc::make_mut(&mut items).set(*index, new);
                Value::Array(items)
            }
            (Value::Shared(mut entries), Label::Item(index)) => {
                match Arc::make_mut(&mut entries) {
                    entries if *index < entries.len() => *entries[*index] = new,
                    entries => entries.push(Shared::new(new)),
                }
                Value::Shared(entries)
            }
            (Value::Record(mut record), Label::Field(name)) => {
                let index = field_named(record.model, name);
                Arc::make_mut(&mut record).fields[index] = new;
                Value::Record(record)
            }
            (Value::Variant(_), Label::Field(name)) if name == "kind" => new,
            (Value::Variant(choice), _) => Value::Variant(Choice { body: new, ..*choice }.into()),
            (Value::Block(block), _) => block.with_data(new),
            _ => unreachable!("the way was found through the same members"),
        })
    }

    fn given(&self, spot: &Spot<'m>, given: &Given<'_>) -> Result<Value<'m>> {
        let shape = spot.holds.shape();
        let (bytes, text) = match given {
            Given::Text(text) => (Bytes::copy_from_slice(text.as_bytes()), Some(*text)),
            Given::Bytes(bytes) => (bytes.clone(), None),
        };
        match spot.holds {
            Holds::Field(_, field) if !field.is_stored() => {
                return Err(Error::unwritable("this is worked out by the writer, so it cannot be set"));
            }
            Holds::Kind(union) => return self.variant_named(union, &String::from_utf8_lossy(&bytes)),
            Holds::Field(..) | Holds::Shape(_) | Holds::Entry(_) => {}
        }
        let as_json = text.map(|text| self.loaded(spot.holds, text));
        if let Some(Ok(value)) = as_json {
            return Ok(value);
        }
        // A JSON string that is no base64 is a mistake, and is not taken for bytes.
        let is_quoted = text.is_some_and(|text| serde_json::from_str::<String>(text).is_ok());
        let utf8 = || rt::encoding::decode_text(&bytes);
        match (shape, as_json) {
            (_, Some(Err(error))) if is_quoted => Err(error),
            (Shape::Bytes, _) => Ok(Value::Bytes(bytes)),
            (Shape::Text, _) => Ok(Value::text(Text::from_bytes(&bytes))),
            (Shape::Str, _) => Ok(Value::text(&*utf8()?)),
            (Shape::Packed(content), _) if **content == Shape::Bytes => Ok(match &spot.value {
                Value::Block(old) => old.with_data(Value::Bytes(bytes)),
                _ => Block::holding(rt::Packed::new(bytes), Value::Absent),
            }),
            (_, None) => self.loaded(spot.holds, &utf8()?),
            (_, Some(Err(error))) if text.is_some_and(|text| text.trim_start().starts_with(['{', '['])) => Err(error),
            (_, Some(outcome)) => match self.bare(shape, utf8()?.trim()) {
                Some(json) => self.loaded(spot.holds, &json.to_string()).map_err(without_line),
                None => outcome.map_err(without_line),
            },
        }
    }

    /// The JSON that a word stands for, unless it is JSON already.
    fn bare(&self, shape: &Shape, text: &str) -> Option<serde_json::Value> {
        let word = |word: &str| {
            let hex = word.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
            hex.map(Into::into).or_else(|| serde_json::from_str(word).ok()).unwrap_or_else(|| word.into())
        };
        match shape.decl().filter(|_| shape.inner().is_none()).and_then(|id| self.format[id].as_enum()) {
            Some(Enum { style: EnumStyle::Flags, .. }) => {
                Some(text.split(['|', ',']).map(str::trim).filter(|name| !name.is_empty()).map(word).collect())
            }
            _ => serde_json::from_str::<serde_json::Value>(text).is_err().then(|| word(text)),
        }
    }

    fn loaded(&self, holds: Holds<'m>, json: &str) -> Result<Value<'m>> {
        fn load<'m>(
            seed: impl for<'de> DeserializeSeed<'de, Value = Value<'m>> + Copy,
            json: &str,
            pass: &Pass<'m>,
        ) -> Result<Value<'m>> {
            rt::dump::read_part(json, &pass.options.limits, seed)
        }
        match holds {
            Holds::Field(_, field) => load(Member(self, field), json, self),
            Holds::Shape(_) | Holds::Kind(_) | Holds::Entry(_) => load(Loader(self, holds.shape()), json, self),
        }
    }

    /// A new value of the variant `name`.
    fn variant_named(&self, union: &'m Union, name: &str) -> Result<Value<'m>> {
        let names = || union.variants.iter().map(|variant| &*variant.name);
        let json = serde_json::Value::from(name.trim_matches('"')).to_string();
        let index = rt::dump::read_part(&json, &self.options.limits, rt::dump::OneOf("variant", names))
            .map_err(without_line)?;
        self.defaults.variant(None, union, index)
    }
}

/// A line and a column say nothing about one word.
fn without_line(error: Error) -> Error {
    Error::invalid(error.message())
}

impl<'m> Spot<'m> {
    /// The names of its members, or how many items it has.
    fn members(&self) -> (Vec<&'m str>, Option<usize>) {
        match &self.value {
            _ if matches!(self.holds, Holds::Entry(_)) => (vec!["value"], None),
            Value::Record(record) => {
                let mut names: Vec<_> =
                    record.model.fields.iter().map(|field| (!field.is_stored(), &*field.label)).collect();
                names.sort_by_key(|(is_derived, _)| *is_derived);
                let mut seen = std::collections::HashSet::new();
                (names.into_iter().map(|(_, name)| name).filter(|name| seen.insert(*name)).collect(), None)
            }
            Value::Variant(choice) => {
                (["kind"].into_iter().chain(choice.variant.body.as_ref().map(|_| "value")).collect(), None)
            }
            Value::Block(_) => (vec!["data"], None),
            value => (Vec::new(), value.count()),
        }
    }
}

/// The index of a field that there is. A stored one comes before a layout's `let` of the same name.
fn field_named(model: &Struct, name: &str) -> usize {
    let named = model.fields.iter().enumerate().filter(|(_, field)| field.label == name);
    named.min_by_key(|(_, field)| !field.is_stored()).map_or(0, |(index, _)| index)
}

fn absent(spot: &Spot<'_>, path: &[Label]) -> Error {
    let why = match spot.holds {
        Holds::Field(model, Field { when: Some(when), .. }) => {
            format!("it is there only when {}", model.conditions[when.0].text)
        }
        Holds::Field(..) | Holds::Shape(_) | Holds::Kind(_) | Holds::Entry(_) => {
            "it is worked out when the file is written".into()
        }
    };
    Error::invalid(format!("there is no `{}`; {why}", Path(path.to_vec())))
}
