//! The stored and the derived fields of a struct.

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Kept, Let, Odd, Result};

use super::steps::Frame;
use crate::interpret::binary::eval::{Scope, verdict};
use crate::interpret::binary::plan::Plan;
use crate::interpret::binary::simple::Simple;
use crate::interpret::binary::trace::Seen;
use crate::interpret::binary::value::Value;
use crate::interpret::{Label, Origin};
use crate::model::binary::*;

impl<'m> Frame<'_, 'm> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field(&mut self, id: FieldId) -> Result<()> {
        let (field, Scope { pass, cx, .. }) = (&self.model[id], self.outer);
        let is_there =
            matches!(field.role, Role::Stored) || (matches!(field.role, Role::Trailing { .. }) && cx.has_more());
        if is_there
            && self.progress.holds(field.when)
            && !pass.is_traced.get()
            && let Some(simple) = Simple::of(pass.format, field)
        {
            pass.spend(1);
            self.fields[id.0] = self.outer.in_field(&field.name, || simple.read(pass.format, &field.shape, cx))?;
            return Ok(());
        }
        self.any_field(id)
    }

    #[inline(never)]
    fn any_field(&mut self, id: FieldId) -> Result<()> {
        let (field, scope) = (&self.model[id], self.scope());
        self.fields[id.0] = match &field.role {
            Role::Trailing { index, .. } if !scope.cx.has_more() => self.default(field, *index)?,
            _ if !self.progress.holds(field.when) => Value::Absent,
            Role::Stored | Role::Trailing { .. } => scope.stored(field)?,
            Role::Tag => scope.tag(field)?,
            Role::Derived(formula, rule) => self.derived(id, formula, rule)?,
            Role::Quirk { found, .. } => self.quirk(field, found)?,
        };
        Ok(())
    }

    fn default(&mut self, field: &'m Field, index: usize) -> Result<Value<'m>> {
        self.wire.absent |= 1 << index;
        let scope = self.scope();
        let value = scope.pass.defaults.of(self.model, field).map_err(|error| error.in_field(&field.name))?;
        scope.show_unstored(field, Origin::Default, &value);
        Ok(value)
    }

    fn quirk(&mut self, field: &'m Field, found: &'m Expr) -> Result<Value<'m>> {
        let scope = self.scope();
        let found = scope.truth(found)?;
        scope.show_unstored(field, Origin::Quirk, &Value::Bool(found));
        self.keep(&field.name, scope.cx.quirk(&field.label, found)?);
        Ok(Value::Bool(found))
    }

    fn derived(&mut self, id: FieldId, formula: &'m Formula, rule: &'m Verdict) -> Result<Value<'m>> {
        let (field, scope) = (&self.model[id], self.scope());
        let (cx, name, start) = (self.outer.cx, &*field.label, scope.cx.pos());
        let value = scope.show_field(field, Origin::Derived, || match formula {
            Formula::Magic(bytes) => Ok(Value::Bytes(cx.data().slice(cx.magic(name, bytes, verdict(rule))?.range()))),
            Formula::Patched
            | Formula::Implied(_)
            | Formula::Stated { .. }
            | Formula::Checksum { .. }
            | Formula::LaterOffset => {
                scope.read(&scope.plan(&field.ty, &field.shape)?).map_err(|error| error.in_field(name))
            }
        })?;
        if let Some(key) = &field.recall_key {
            self.keep(key, Some(Kept::Int(value.int())));
        }
        self.lets.push((id, start..cx.pos()));
        Ok(value)
    }

    /// Compares a `let` field with its formula, or makes sure that a quirk is possible.
    pub fn verify(&mut self, id: FieldId) -> Result<()> {
        let (field, scope) = (&self.model[id], self.scope());
        let (cx, name, value) = (scope.cx, &*field.label, &self.fields[id.0]);
        match &field.role {
            Role::Derived(formula, rule) => {
                let range = self.lets.iter().rfind(|(own, _)| *own == id).map_or(0..0, |(_, range)| range.clone());
                let odd = scope.if_checkable(|| scope.compare(field, Let::new(value, range), formula, rule))?;
                self.keep(&field.name, odd.found);
                if let Some(key) = &field.expected_key {
                    self.keep(key, odd.expected);
                }
                Ok(())
            }
            Role::Quirk { possible, .. } => scope.if_checkable(|| {
                let verdict = rt::refuse("the file has this quirk where it is not possible");
                cx.check(!value.is_true() || scope.truth(possible)?, name, cx.here(), &[], verdict)
            }),
            Role::Stored | Role::Trailing { .. } | Role::Tag => Ok(()),
        }
    }
}

impl<'m> Scope<'_, 'm> {
    /// Runs `read`, and puts `name` in the path of its error and of its warnings.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn in_field<T>(&self, name: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.cx.placing_warnings(read, |warning| warning.in_field(name)).map_err(|error| error.in_field(name))
    }

    fn stored(&self, field: &'m Field) -> Result<Value<'m>> {
        let plan = self.field_plan(field)?.coded(field.code);
        let read = || match (&plan, &field.shape) {
            (Plan::Array(array), Shape::Array(_, Some(count))) if field.is_plain(&self.pass.format.decls) => {
                array.read_native(self, *count)
            }
            _ => self.read(&plan),
        };
        self.show_field(field, Origin::Stored, || self.in_field(&field.name, read))
    }

    /// The field that holds a union's tag.
    fn tag(&self, field: &'m Field) -> Result<Value<'m>> {
        let (cx, tag) = (self.cx, &self.params[0]);
        let value = match &field.shape {
            Shape::Bytes => Value::Bytes(tag.to_stored()),
            Shape::Str => Value::text(cx.tag_string(&field.name, tag.stored())?),
            Shape::Text => Value::text(cx.input(|cx| cx.tag_text(tag.stored()))?),
            shape => Value::numbered(self.pass.format, shape, tag.int())
                .map_err(|error| error.at(cx.pos() as u64).in_field(&field.name))?,
        };
        self.show_unstored(field, Origin::Tag, &value);
        Ok(value)
    }

    /// Verifies a `let` field, and gives what to keep for it.
    fn compare(
        &self,
        field: &'m Field,
        found: Let<&Value<'m>>,
        formula: &'m Formula,
        rule: &'m Verdict,
    ) -> Result<Odd> {
        let (cx, name, verdict) = (self.cx, &*field.label, verdict(rule));
        match formula {
            Formula::Stated { read, .. } if field.shape == Shape::Bytes => {
                let (found, expected) = (Let::new(found.value().to_stored(), found.range()), self.value(read)?);
                cx.input(|cx| cx.verify_bytes(name, &found, expected.stored(), verdict))
            }
            Formula::Stated { read, .. } => {
                cx.input(|cx| cx.verify(name, &found, || self.number(read).map(Some), verdict))
            }
            Formula::Checksum { sum, endian, start, end, zeroed } => {
                let expected = || {
                    let (covered, zeroed) = self.coverage(start, end, zeroed)?;
                    self.pass.spend(((covered.end - covered.start) / 16).to().unwrap_or(0));
                    let sum = self.sum(*sum, *endian)?;
                    cx.input(|cx| cx.checksum(&found, sum, covered, &zeroed))
                };
                cx.input(|cx| cx.verify(name, &found, expected, verdict.checksum()))
            }
            Formula::LaterOffset => Ok(Odd { found: cx.later_offset(name, &found, verdict)?, expected: None }),
            Formula::Patched | Formula::Implied(_) | Formula::Magic(_) => Ok(Odd::default()),
        }
    }

    /// Shows a field that takes up no bytes.
    fn show_unstored(&self, field: &'m Field, origin: Origin, value: &Value<'m>) {
        let here = self.cx.pos()..self.cx.pos();
        let seen =
            || Seen { field: Some(field), ..Seen::new(origin, Some(&field.shape), self.cx, here, value.clone()) };
        self.pass.show(Label::Field(&field.label), seen);
    }
}
