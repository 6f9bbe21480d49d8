//! A type with its expressions evaluated, which is what a form is in generated code.

use std::rc::Rc;

use formwork_runtime as rt;
use rt::{BitField, Bytes, Fixed, Form, Int, IntForm, Reader, Result, Text};

use super::arrays::Array;
use super::blocks::{Compressed, Table};
use super::eval::Scope;
use super::reading;
use super::value::Value;
use crate::model::binary::*;

pub(super) enum Plan<'m> {
    Number(IntForm, &'m Shape),
    Varint(rt::Varint, &'m Shape),
    Bits(BitField, &'m Shape),
    Float(u32, Endian),
    Sized(rt::Length, &'m Shape),
    Padded(rt::Padded, &'m Shape),
    Terminated(&'m [u8], &'m Shape),
    Array(Box<Array<'m>>),
    Table(Box<Table<'m>>),
    Compressed(Box<Compressed<'m>>),
    /// A struct or a union with its arguments.
    Named(&'m Decl, Vec<Value<'m>>),
    Coded(u32, Box<Plan<'m>>),
}

impl Plan<'_> {
    pub fn coded(self, code: Option<u32>) -> Self {
        match code {
            Some(code) => Self::Coded(code, self.into()),
            None => self,
        }
    }

    /// What the same form says in generated code. It decides whether a count is refused at once.
    pub fn least_size(&self) -> u64 {
        match self {
            Self::Number(form, _) => form.size() as u64,
            Self::Varint(..) => 1,
            Self::Float(bits, _) => (bits / 8).into(),
            Self::Named(decl, _) => decl.facts.size.least,
            Self::Coded(_, inner) => inner.least_size(),
            _ => 0,
        }
    }

    /// Whether it has an `until` condition, which is evaluated as it is read.
    pub fn needs_scope(&self) -> bool {
        match self {
            Self::Array(array) => array.needs_scope(),
            Self::Coded(_, inner) => inner.needs_scope(),
            _ => false,
        }
    }
}

impl<'m> Scope<'_, 'm> {
    pub fn plan(&self, ty: &'m Type, shape: &'m Shape) -> Result<Plan<'m>> {
        let inner = match shape {
            Shape::Array(inner, _) | Shape::Shared(inner) | Shape::Packed(inner) => inner,
            other => other,
        };
        Ok(match ty {
            Type::Int(int) => Plan::Number(int.form(), shape),
            Type::Varint(varint) => Plan::Varint(*varint, shape),
            Type::Bool => Plan::Number(rt::U8, shape),
            Type::Float { bits, endian } => Plan::Float(*bits, *endian),
            Type::Bits { shift, width, signed: true } => Plan::Bits(self.word.signed(*shift, *width), shape),
            Type::Bits { shift, width, .. } => Plan::Bits(self.word.unsigned(*shift, *width), shape),
            Type::Run(Run::Sized(length)) => Plan::Sized(self.length(length)?, shape),
            Type::Run(Run::Padded(size)) => Plan::Padded(rt::padded(self.number(size)?), shape),
            Type::Run(Run::Terminated(terminator)) => Plan::Terminated(terminator, shape),
            Type::Array(item, repeat) => Plan::Array(Array::new(self, item, inner, repeat)?.into()),
            Type::Shared { target, count, offset, base } => {
                Plan::Table(Table::new(self, (target, inner), count, *offset, base)?.into())
            }
            Type::Packed(packed) => Plan::Compressed(Compressed::new(self, packed, inner)?.into()),
            Type::Named(decl, arguments) => match &self.pass.format[*decl] {
                Decl { kind: DeclKind::Enum(values), .. } => Plan::Number(values.int.form(), shape),
                decl => Plan::Named(decl, self.values(arguments)?),
            },
            Type::If(test, then, otherwise, codes) => match self.truth(test)? {
                true => self.plan(then, shape)?.coded(codes[0]),
                false => self.plan(otherwise, shape)?.coded(codes[1]),
            },
        })
    }

    pub fn read(&self, plan: &Plan<'m>) -> Result<Value<'m>> {
        let (pass, cx) = (self.pass, self.cx);
        pass.spend(1);
        match plan {
            Plan::Number(form, shape) => {
                let start = cx.pos();
                Value::numbered(pass.format, shape, form.read(cx)?).map_err(|error| error.at(start as u64))
            }
            Plan::Varint(form, shape) => Value::numbered(pass.format, shape, form.read(cx)?),
            Plan::Bits(bits, shape) => {
                let number: Int = bits.read(cx)?;
                Value::numbered(pass.format, shape, number).map_err(|error| error.at(self.word.range().start as u64))
            }
            Plan::Float(16, endian) => fixed(*endian, cx).map(Value::F16),
            Plan::Float(32, endian) => fixed(*endian, cx).map(Value::F32),
            Plan::Float(_, endian) => fixed(*endian, cx).map(Value::F64),
            Plan::Sized(length, shape) => string(length, shape, cx),
            Plan::Padded(form, shape) => string(form, shape, cx),
            Plan::Terminated(terminator, shape) => string(&rt::terminated(terminator), shape, cx),
            Plan::Array(array) => pass.nested(cx, || array.read(self)),
            Plan::Table(table) => pass.nested(cx, || table.read(self)),
            Plan::Compressed(block) => pass.nested(cx, || block.read(self)),
            Plan::Named(decl, params) if decl.facts.plain => pass.nested(cx, || self.named(decl, params)),
            Plan::Named(decl, params) => cx.deeper(|| pass.nested(cx, || self.named(decl, params))),
            Plan::Coded(code, inner) => rt::coded(*code, reading(0, |_| self.read(inner))).read(cx),
        }
    }

    fn named(&self, decl: &'m Decl, params: &[Value<'m>]) -> Result<Value<'m>> {
        let (scope, before) = (Scope { params, ..Scope::new(self.pass, self.cx) }, self.cx.window());
        let value = match &decl.kind {
            DeclKind::Struct(record) => scope.record(record),
            DeclKind::Union(union) => scope.union(decl, union),
            DeclKind::Enum(_) => unreachable!("an enum is planned as a number"),
        };
        // binrw goes back after a failure, which decides what a failed alternative costs.
        value.inspect_err(|_| self.cx.set_window(before))
    }
}

fn fixed<T: Fixed + Default>(endian: Endian, cx: &Reader) -> Result<T> {
    if endian == Endian::Big { rt::BE.read(cx) } else { rt::LE.read(cx) }
}

fn string<'m, F: Form<Bytes> + Form<String> + Form<Text>>(form: &F, shape: &Shape, cx: &Reader) -> Result<Value<'m>> {
    match shape {
        Shape::Str => Form::<String>::read(form, cx).map(Value::text),
        Shape::Text => Form::<Text>::read(form, cx).map(|text| Value::Text(Rc::new(text))),
        _ => form.read(cx).map(Value::Bytes),
    }
}
