//! The values of trailing fields that a file lacks.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use formwork_runtime as rt;
use rt::{Bytes, Limit, Limits, Result, f16, int};

use super::value::{Block, Choice, Record, Value, Wire};
use crate::model::binary::*;

/// About what one value takes up in memory.
const VALUE_SIZE: u64 = 128;
/// Defaults are not blocks, so a low limit on those does not refuse ordinary ones.
const ALWAYS_ALLOWED: u64 = 1 << 20;

pub(super) struct Defaults<'m> {
    format: &'m Format,
    limits: Limits,
    /// The bytes that have gone into defaults. A short schema can describe a value of any size.
    spent: Cell<u64>,
    known: RefCell<HashMap<*const Field, Value<'m>>>,
}

impl<'m> Defaults<'m> {
    pub fn new(format: &'m Format, limits: Limits) -> Self {
        Self { format, limits, spent: Cell::new(0), known: RefCell::default() }
    }

    /// The value of a field in a new struct.
    pub fn of(&self, record: &'m Struct, field: &'m Field) -> Result<Value<'m>> {
        if let Some(value) = self.known.borrow().get(&std::ptr::from_ref(field)) {
            return Ok(value.clone());
        }
        let value = self.initial(record, field)?;
        self.known.borrow_mut().insert(field, value.clone());
        Ok(value)
    }

    /// A new value of a shape.
    pub fn new_value(&self, shape: &'m Shape) -> Result<Value<'m>> {
        self.value(None, None, shape)
    }

    fn spend(&self, bytes: u64) -> Result<()> {
        self.spent.set(self.spent.get().saturating_add(bytes));
        match self.spent.get() > self.limits.max_block.max(ALWAYS_ALLOWED) {
            true => Err(self.limits.exceeded(Limit::Block, "the default value is too large")),
            false => Ok(()),
        }
    }

    fn initial(&self, record: &'m Struct, field: &'m Field) -> Result<Value<'m>> {
        match field.is_stored() && field.when.is_none_or(|id| record.conditions[id.0].initially) {
            true => self.value(field.initial.as_ref(), Some(&field.ty), &field.shape),
            false => Ok(Value::Absent),
        }
    }

    /// The value that is `given`, or else a new one, which has zeros wherever `ty` has a constant length.
    fn value(&self, given: Option<&'m Const>, ty: Option<&'m Type>, shape: &'m Shape) -> Result<Value<'m>> {
        self.spend(VALUE_SIZE)?;
        let float = if let Some(Const::Float(number)) = given { *number } else { 0.0 };
        let number = match given {
            Some(Const::Int(number)) => Some(int(number)),
            Some(Const::Bool(truth)) => Some(int(truth)),
            _ => None,
        };
        Ok(match shape {
            Shape::Int { .. } | Shape::Bool => Value::numbered(self.format, shape, number.unwrap_or_default())?,
            Shape::Float { bits: 16 } => Value::F16(f16::from_f32(float as f32)),
            Shape::Float { bits: 32 } => Value::F32(float as f32),
            Shape::Float { .. } => Value::F64(float),
            Shape::Bytes => Value::Bytes(self.bytes(given, ty)?),
            Shape::Str | Shape::Text => Value::text(&*String::from_utf8_lossy(&self.bytes(given, ty)?)),
            Shape::Array(item, count) => {
                Value::Array(self.items::<super::items::Items<'_>>(given, ty, item, *count)?.into())
            }
            Shape::Shared(item) => Value::Shared(self.items::<rt::SharedList<_>>(given, None, item, None)?.into()),
            Shape::Packed(content) => {
                let (bytes, content) = match **content {
                    Shape::Bytes => (self.bytes(given, ty)?, Value::Absent),
                    _ => (Bytes::new(), self.value(given, None, content)?),
                };
                Block::holding(rt::Packed::new(bytes), content)
            }
            Shape::Named(decl) => self.declared(given, *decl)?,
        })
    }

    /// The same for an enum, a struct or a union.
    pub fn declared(&self, given: Option<&'m Const>, id: DeclId) -> Result<Value<'m>> {
        match &self.format[id].kind {
            DeclKind::Enum(model) => {
                let first = model.values.first().filter(|_| model.style != EnumStyle::Flags).map(|value| value.number);
                Ok(Value::Named(model, int(given.and_then(Const::number).or(first))))
            }
            DeclKind::Struct(model) => self.record(given, model),
            DeclKind::Union(model) => self.variant(given, model, self.format[id].facts.default_variant),
        }
    }

    fn bytes(&self, given: Option<&Const>, ty: Option<&Type>) -> Result<Bytes> {
        let length = match (given, ty) {
            (Some(Const::Bytes(bytes)), _) => return Ok(Bytes::copy_from_slice(bytes)),
            (_, Some(Type::Run(Run::Sized(length)))) => length.constant(),
            (_, Some(Type::Packed(packed))) => packed.size.as_ref().and_then(Length::constant),
            _ => None,
        };
        let length = length.unwrap_or(0);
        self.spend(length)?;
        Ok(vec![0; length as usize].into())
    }

    /// `count` is that of a Rust array.
    fn items<T: FromIterator<Value<'m>>>(
        &self,
        given: Option<&'m Const>,
        ty: Option<&'m Type>,
        shape: &'m Shape,
        count: Option<usize>,
    ) -> Result<T> {
        let (item, count) = match (given, ty) {
            (Some(Const::Array(items)), _) => {
                return items.iter().map(|item| self.value(Some(item), None, shape)).collect();
            }
            (_, Some(Type::Array(item, Repeat::Count(count)))) => (Some(&**item), count.constant()),
            _ => (None, count.map(|count| count as u64)),
        };
        (0..count.unwrap_or(0)).map(|_| self.value(None, item, shape)).collect()
    }

    fn record(&self, given: Option<&'m Const>, model: &'m Struct) -> Result<Value<'m>> {
        let members = if let Some(Const::Record(members)) = given { &**members } else { &[] };
        let field = |(index, field): (usize, &'m Field)| match members.iter().find(|(id, _)| id.0 == index) {
            Some((_, value)) => self.value(Some(value), None, &field.shape),
            None => self.initial(model, field),
        };
        let fields = model.fields.iter().enumerate().map(field).collect::<Result<_>>()?;
        Ok(Value::Record(Record { model, fields, wire: Wire::default() }.into()))
    }

    pub fn variant(&self, given: Option<&'m Const>, model: &'m Union, usual: usize) -> Result<Value<'m>> {
        let (index, given) =
            if let Some(Const::Variant(index, body)) = given { (*index, body.as_deref()) } else { (usual, None) };
        let variant = &model.variants[index];
        let body = variant.body.as_ref().map(|body| self.value(given, Some(&body.ty), &body.shape)).transpose()?;
        Ok(Value::Variant(Choice { variant, index, body: body.unwrap_or_default() }.into()))
    }
}
