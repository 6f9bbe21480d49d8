//! Finding and changing the value at a path.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::sync::Arc;

use formwork_runtime as rt;
use rt::{AsBytes, Bytes, Error, Result, Shared};

use super::Pass;
use super::dump::Dumped;
use super::value::{Choice, Value};
use crate::interpret::outline::no_such_value;
use crate::interpret::{Given, Label, Path};
use crate::model::binary::*;

/// A value, with what may stand in its place.
#[derive(Clone)]
pub(super) struct Spot<'m> {
    pub value: Value<'m>,
    pub holds: Holds<'m>,
}

#[derive(Clone, Copy)]
pub(super) enum Holds<'m> {
    Shape(&'m Shape),
    Field(&'m Struct, &'m Field),
    /// The `kind` of a union. The value is the whole union.
    Kind(&'m Union),
    /// An entry of an offset table, whose `value` has this shape.
    Entry(&'m Shape),
}

impl<'m> Holds<'m> {
    pub fn shape(self) -> &'m Shape {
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
        let Spot { value, holds } = self.present(root, path)?;
        // A block that does not decode must fail before anything is written.
        self.decode_all(&value).map_err(|error| path.placed(error))?;
        if path.0.is_empty() {
            return rt::dump::write(&self.format.header.name, &Dumped(self, &value), out);
        }
        match holds {
            Holds::Entry(_) => {
                serde_json::to_writer_pretty(&mut *out, &BTreeMap::from([("value", Dumped(self, &value))]))?
            }
            _ => serde_json::to_writer_pretty(&mut *out, &Dumped(self, &value))?,
        }
        Ok(out.write_all(b"\n")?)
    }

    /// The text or the bytes at `path`, or `None` if something else is there.
    pub fn get_raw(&self, root: &Value<'m>, path: &Path) -> Result<Option<Bytes>> {
        let value = self.present(root, path)?.value;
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
        // What is shared then stays shared, and a block around it keeps its stored bytes.
        let dumped = |value| serde_json::to_vec(&Dumped(self, value)).ok();
        if value.is_same(&target.value, self) && dumped(&value) == dumped(&target.value) {
            return Ok(root.clone());
        }
        for (spot, label) in way.into_iter().zip(&path.0).rev() {
            value = self.replaced(spot, label, value)?;
        }
        Ok(value)
    }

    fn present(&self, root: &Value<'m>, path: &Path) -> Result<Spot<'m>> {
        let spot = self.walk(root, path, false)?.pop().expect("the root is on every way");
        match (&spot.value, spot.holds) {
            (Value::Absent, _) => Err(absent(&spot, &path.0)),
            (Value::Variant(choice), Holds::Kind(_)) => Ok(Spot { value: Value::text(&*choice.variant.name), ..spot }),
            _ => Ok(spot),
        }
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
            if !spot.has(label, may_add && depth + 1 == path.0.len()) {
                return Err(self.missing(spot, &path.0, depth));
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
                    (_, union) => (spot.value.clone(), union.map_or(spot.holds, Holds::Kind)),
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

    /// The error for a path whose last label is not a member of `spot`.
    fn missing(&self, spot: &Spot<'m>, path: &[Label], depth: usize) -> Error {
        let (names, count) = spot.members();
        // A union, a table's entry and a block each add a step that is easily left out.
        let step = names
            .last()
            .filter(|_| !matches!((&spot.value, spot.holds), (Value::Record(_), Holds::Field(..) | Holds::Shape(_))));
        if let Some(step) = step.map(|name| Label::Field((*name).into()))
            && self.inside(spot, &step).is_ok_and(|inner| inner.has(&path[depth], false))
        {
            let meant = Path([&path[..depth], &[step], &path[depth..]].concat());
            return Error::invalid(format!("there is no `{}`; did you mean `{meant}`?", Path(path[..=depth].to_vec())));
        }
        let labels: Vec<_> = names.into_iter().map(Label::Field).collect();
        no_such_value(&path[..=depth], &labels, count.unwrap_or(0))
    }
}

impl<'m> Spot<'m> {
    /// Whether `label` names a member or, with `may_add`, the item after the last.
    fn has(&self, label: &Label, may_add: bool) -> bool {
        let (names, count) = self.members();
        match label {
            Label::Field(name) => names.contains(&&**name),
            Label::Item(index) => count.is_some_and(|count| *index < count + usize::from(may_add)),
        }
    }

    /// The names of its members, or how many items it has.
    fn members(&self) -> (Vec<&'m str>, Option<usize>) {
        match &self.value {
            _ if matches!(self.holds, Holds::Entry(_)) => (vec!["value"], None),
            _ if matches!(self.holds, Holds::Kind(_)) => (Vec::new(), None),
            Value::Record(record) => {
                let mut names: Vec<_> =
                    record.model.fields.iter().map(|field| (!field.is_stored(), &*field.label)).collect();
                names.sort_by_key(|(is_derived, _)| *is_derived);
                let mut seen = HashSet::new();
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
