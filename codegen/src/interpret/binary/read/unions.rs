//! Unions.

use formwork_runtime as rt;
use rt::{Error, Form, Result};

use crate::interpret::binary::eval::Scope;
use crate::interpret::binary::reading;
use crate::interpret::binary::value::{Choice, Value, variant_for};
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
        match variant_for(union, tag) {
            Some(index) => self.variant(decl, union, index),
            None => Err(tag.shown_as_tag(union, |tag| rt::unlisted(&union.tags(), tag)).at(self.cx.pos() as u64)),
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
            true => {
                rt::attempt(&decl.name, &variant_name(&variant.name), index, union.variants.len(), form).read(self.cx)
            }
            false => form.read(self.cx),
        };
        self.in_field("value", read).map(chosen).inspect_err(|error| {
            self.pass.blame(variant.span, self.cx.data(), error);
        })
    }
}
