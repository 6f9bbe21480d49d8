//! The default of a field, as it stands in a dump.

use formwork_runtime::dump::{Names, Repr};
use formwork_runtime::{Bytes, Int, f16, int};
use serde_json::value::Serializer;
use serde_json::{Map, Value as Json, json};

use crate::model::binary::*;

/// A default with more values and bytes than this is not spelled out.
const LARGEST: u64 = 4096;

/// What a dump that leaves this field out gets in its place, unless that is an error or too large to show.
pub(crate) fn default(format: &Format, field: &Field) -> Option<Json> {
    matches!(field.role, Role::Trailing { .. }).then(|| initial(format, field))?
}

/// The field's value in a new struct, unless that is too large to show.
pub(crate) fn initial(format: &Format, field: &Field) -> Option<Json> {
    Dumper { format, room: LARGEST }.value(field.initial.as_ref(), Some(&field.ty), &field.shape)
}

/// Passes the runtime's view of an enum or of flags to `with`.
pub(crate) fn with_names<T>(values: &Enum, with: impl FnOnce(Names<'_>) -> T) -> T {
    let names: Vec<_> = values.values.iter().map(|value| (&*value.name, value.number)).collect();
    let (least, most) = values.int.range();
    let names = match values.style {
        EnumStyle::Flags => Names::flags(&names),
        style @ (EnumStyle::Closed | EnumStyle::Open) => Names::enumeration(style == EnumStyle::Open, &names),
    };
    with(names.within(least, most))
}

fn dumped(value: impl Repr) -> Option<Json> {
    value.dump(Serializer).ok()
}

struct Dumper<'m> {
    format: &'m Format,
    room: u64,
}

impl Dumper<'_> {
    fn spend(&mut self, amount: u64) -> Option<usize> {
        self.room = self.room.checked_sub(amount)?;
        Some(amount as usize)
    }

    /// The given value, or else a new one. A constant length in `ty` fills a new one with zeros.
    fn value(&mut self, given: Option<&Const>, ty: Option<&Type>, shape: &Shape) -> Option<Json> {
        self.spend(1)?;
        let number = given.and_then(Const::number);
        match shape {
            Shape::Int { .. } => dumped(int(number.unwrap_or(0))),
            Shape::Bool => Some(number.is_some_and(|number| number != 0).into()),
            Shape::Float { bits } => {
                let number = if let Some(Const::Float(number)) = given { *number } else { number.unwrap_or(0) as f64 };
                match bits {
                    16 => dumped(f16::from_f32(number as f32)),
                    32 => dumped(number as f32),
                    _ => dumped(number),
                }
            }
            Shape::Bytes | Shape::Str | Shape::Text => {
                let bytes = match given {
                    Some(Const::Bytes(bytes)) => bytes.clone(),
                    _ => vec![0; self.spend(ty.and_then(constant_length).unwrap_or(0))?],
                };
                if *shape == Shape::Bytes {
                    dumped(Bytes::from(bytes))
                } else {
                    Some(String::from_utf8_lossy(&bytes).into())
                }
            }
            Shape::Array(item, _) => self.items(given, ty, item).map(Json::from),
            Shape::Shared(item) => {
                Some(self.items(given, None, item)?.into_iter().map(|value| json!({ "value": value })).collect())
            }
            Shape::Packed(content) => Some(json!({ "data": self.value(given, ty, content)? })),
            Shape::Named(id) => match &self.format[*id].kind {
                DeclKind::Struct(record) => self.record(given, record),
                DeclKind::Union(_) => self.variant(given, &self.format[*id]),
                DeclKind::Enum(values) => {
                    let first = values.values.first().filter(|_| values.style != EnumStyle::Flags);
                    let number: Int = int(number.or(first.map(|value| value.number)).unwrap_or(0));
                    with_names(values, |names| names.serialize(number, Serializer).ok())
                }
            },
        }
    }

    fn items(&mut self, given: Option<&Const>, ty: Option<&Type>, shape: &Shape) -> Option<Vec<Json>> {
        let item = ty.and_then(|ty| ty.children().pop());
        match given {
            Some(Const::Array(items)) => items.iter().map(|given| self.value(Some(given), item, shape)).collect(),
            _ => (0..ty.and_then(constant_length).unwrap_or(0)).map(|_| self.value(None, item, shape)).collect(),
        }
    }

    fn record(&mut self, given: Option<&Const>, record: &Struct) -> Option<Json> {
        let mut members = Map::new();
        for (id, field) in record.stored() {
            let given = match given {
                Some(Const::Record(members)) => members.iter().find(|(own, _)| *own == id).map(|(_, value)| value),
                _ => None,
            };
            if given.is_some() || field.when.is_none_or(|when| record.conditions[when.0].initially) {
                let value = self.value(given.or(field.initial.as_ref()), Some(&field.ty), &field.shape)?;
                members.insert(field.name.clone(), value);
            }
        }
        Some(members.into())
    }

    fn variant(&mut self, given: Option<&Const>, union: &Decl) -> Option<Json> {
        let (index, given) = match given {
            Some(Const::Variant(index, body)) => (*index, body.as_deref()),
            _ => (union.facts.default_variant, None),
        };
        let variant = &union.variants()[index];
        Some(match &variant.body {
            Some(body) => json!({ "kind": variant.name, "value": self.value(given, Some(&body.ty), &body.shape)? }),
            None => json!({ "kind": variant.name }),
        })
    }
}

/// The number of items or of decoded bytes, if the schema fixes it.
pub(crate) fn constant_length(ty: &Type) -> Option<u64> {
    match ty {
        Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Count(length)) => length.constant(),
        Type::Packed(packed) => packed.size.as_ref()?.constant(),
        Type::If(_, then, otherwise, _) => constant_length(then).filter(|&n| constant_length(otherwise) == Some(n)),
        Type::Run(Run::Padded(_) | Run::Terminated(_)) => None,
        Type::Array(_, Repeat::Bytes(_) | Repeat::Until(_) | Repeat::Before(_)) => None,
        Type::Int(_) | Type::Varint(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } => None,
        Type::Shared { .. } | Type::Named(..) | Type::Special(_) => None,
    }
}
