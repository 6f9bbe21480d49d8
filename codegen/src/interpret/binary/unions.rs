//! Unions.

use std::fmt::Debug;

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Error, Form, Result};

use super::eval::Scope;
use super::reading;
use super::value::{Choice, Value};
use crate::interpret::{Label, Origin};
use crate::model::binary::*;
use crate::model::names::variant_name;

impl<'m> Scope<'_, 'm> {
    /// Reads a union whose arguments are this scope's parameters.
    pub fn union(&self, decl: &'m Decl, union: &'m Union) -> Result<Value<'m>> {
        if union.first_fit {
            return self.first_fit(decl, union);
        }
        let tag = &self.params[0];
        match union.variants.iter().position(|variant| variant.patterns.iter().any(|pattern| fits(pattern, tag))) {
            Some(index) => self.variant(decl, union, index),
            None => {
                let shown: &dyn Debug = match &union.params[0].shape {
                    Shape::Bool => &tag.is_true(),
                    shape if shape.is_string() => &tag.to_stored(),
                    _ => &tag.int(),
                };
                Err(rt::unlisted(&union.tags(), shown).at(self.cx.pos() as u64))
            }
        }
    }

    fn first_fit(&self, decl: &'m Decl, union: &'m Union) -> Result<Value<'m>> {
        let mut failures = Vec::new();
        for (index, variant) in union.variants.iter().enumerate() {
            match self.pass.tentatively(|| self.variant(decl, union, index)) {
                Ok(value) => return Ok(value),
                Err((error, undone)) => failures.push((variant_name(&variant.name), error, undone)),
            }
        }
        let error = match &*failures {
            [(_, only, _)] => only.clone(),
            _ => rt::first_fit(failures.iter().map(|(name, error, _)| (&**name, error.clone())).collect()),
        };
        let is_reported = |own: &Error| own.offset() == error.offset() && error.message().ends_with(own.message());
        if let Some((_, _, undone)) = failures.into_iter().find(|(_, own, _)| is_reported(own)) {
            self.pass.redo(undone);
        }
        Err(error)
    }

    fn variant(&self, decl: &'m Decl, union: &'m Union, index: usize) -> Result<Value<'m>> {
        let variant = &union.variants[index];
        let chosen = |body| Value::Variant(Choice { variant, index, body }.into());
        let Some(body) = &variant.body else { return Ok(chosen(Value::Absent)) };
        let plan = self.plan(&body.ty, &body.shape)?.coded(body.code);
        let form = reading(0, |_| self.shown(Label::Field("value"), Origin::Stored, &body.shape, || self.read(&plan)));
        let read = || match union.first_fit {
            true => rt::attempt(&decl.name, &variant.name, index, union.variants.len(), form).read(self.cx),
            false => form.read(self.cx),
        };
        self.in_field("value", read).map(chosen).inspect_err(|error| {
            self.pass.blame(variant.span, self.cx.data(), error);
        })
    }
}

fn fits(pattern: &Pattern, tag: &Value<'_>) -> bool {
    match pattern {
        Pattern::Int(number) => tag.int() == number,
        Pattern::Range(low, high) => tag.int().within(low, high),
        Pattern::Bytes(bytes) => tag.stored() == bytes,
        Pattern::Prefix(bytes) => tag.stored().starts_with(bytes),
        Pattern::Any => true,
    }
}
