//! Bytes to values.

mod arrays;
mod blocks;
mod fields;
mod steps;
mod unions;

use std::sync::Arc;

use formwork_runtime as rt;
use rt::{Bytes, Fixed, Form, Int, IntForm, Reader, Result, Text};

use super::eval::Scope;
use super::plan::Plan;
use super::reading;
use super::value::Value;
use crate::model::binary::*;

impl<'m> Scope<'_, 'm> {
    pub(super) fn read(&self, plan: &Plan<'m>) -> Result<Value<'m>> {
        let (pass, cx) = (self.pass, self.cx);
        pass.spend(1);
        match plan {
            Plan::Number(form, shape) => numbered(*form, pass.format, shape, cx),
            Plan::Varint(form, shape) => {
                let start = cx.pos();
                Value::numbered(pass.format, shape, form.read(cx)?).map_err(|error| error.at(start as u64))
            }
            Plan::Bits(bits, shape) => {
                let number: Int = bits.read(cx)?;
                Value::numbered(pass.format, shape, number).map_err(|error| error.at(self.word.range().start as u64))
            }
            Plan::Float(bits, endian) => float(*bits, *endian, cx),
            Plan::Sized(length, shape) => string(length, shape, cx),
            Plan::Padded(form, shape) => string(form, shape, cx),
            Plan::Terminated(terminator, shape) => string(&rt::terminated(terminator), shape, cx),
            Plan::Array(array) => pass.nested(cx.pos(), || array.read(self)),
            Plan::Table(table) => pass.nested(cx.pos(), || table.read(self)),
            Plan::Compressed(block) => pass.nested(cx.pos(), || block.read(self)),
            Plan::Named(decl, params) if decl.facts.plain => pass.nested(cx.pos(), || self.named(decl, params)),
            Plan::Named(decl, params) => cx.deeper(|| pass.nested(cx.pos(), || self.named(decl, params))),
            Plan::Indirect(indirect) => pass.nested(cx.pos(), || self.read_indirect(indirect)),
            Plan::Coded(code, inner) => rt::coded(*code, reading(0, |_| self.read(inner))).read(cx),
        }
    }

    fn named(&self, decl: &'m Decl, params: &[Value<'m>]) -> Result<Value<'m>> {
        let scope = Scope { params, ..Scope::new(self.pass, self.cx) };
        match &decl.kind {
            DeclKind::Struct(record) => scope.record(record),
            DeclKind::Union(union) => scope.union(decl, union),
            DeclKind::Enum(_) => unreachable!("an enum is planned as a number"),
        }
    }
}

pub(super) fn numbered<'m>(form: IntForm, format: &'m Format, shape: &Shape, cx: &Reader) -> Result<Value<'m>> {
    let start = cx.pos();
    Value::numbered(format, shape, form.read(cx)?).map_err(|error| error.at(start as u64))
}

pub(super) fn float<'m>(bits: u32, endian: Endian, cx: &Reader) -> Result<Value<'m>> {
    match bits {
        16 => fixed(endian, cx).map(Value::F16),
        32 => fixed(endian, cx).map(Value::F32),
        _ => fixed(endian, cx).map(Value::F64),
    }
}

fn fixed<T: Fixed>(endian: Endian, cx: &Reader) -> Result<T> {
    if endian == Endian::Big { rt::BE.read(cx) } else { rt::LE.read(cx) }
}

pub(super) fn string<'m, F: Form<Bytes> + Form<String> + Form<Text>>(
    form: &F,
    shape: &Shape,
    cx: &Reader,
) -> Result<Value<'m>> {
    if matches!(shape, Shape::Str) {
        Form::<String>::read(form, cx).map(Value::text)
    } else if matches!(shape, Shape::Text) {
        Form::<Text>::read(form, cx).map(|text| Value::Text(Arc::new(text)))
    } else {
        form.read(cx).map(Value::Bytes)
    }
}
