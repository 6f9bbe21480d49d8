//! The stored and the derived fields of a struct.

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Int, Let, Result, Tolerated, int};

use super::Writing;
use super::steps::Frame;
use crate::interpret::binary::eval::verdict;
use crate::interpret::binary::simple::Simple;
use crate::interpret::binary::value::Value;
use crate::model::binary::*;

impl<'a, 'm> Frame<'a, 'm> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field(&mut self, id: FieldId) -> Result<()> {
        let field = &self.model[id];
        if matches!(field.role, Role::Stored)
            && field.when.is_none()
            && let Some(simple) = Simple::of(self.outer.pass.format, field)
        {
            let written = simple.write(&field.shape, &self.fields[id.0], self.outer.cx);
            return written.map_err(|error| error.in_field(&field.name));
        }
        self.any_field(id)
    }

    #[inline(never)]
    fn any_field(&mut self, id: FieldId) -> Result<()> {
        let (field, cx) = (&self.model[id], self.outer.cx);
        match &field.role {
            Role::Stored => self.stored(id),
            Role::Trailing { index, first } => {
                if index == first {
                    self.written = self.count_written(*first);
                }
                if cx.writes(self.written, *index) { self.stored(id) } else { Ok(()) }
            }
            _ if !self.progress.holds(field.when) => Ok(()),
            Role::Tag => self.tag(id),
            Role::Derived(formula, _) => self.derived(id, formula).map(|value| self.fields.to_mut()[id.0] = value),
            Role::Quirk { possible, .. } => {
                self.quirk(id, possible).map(|chosen| self.fields.to_mut()[id.0] = Value::Bool(chosen))
            }
        }
    }

    fn stored(&self, id: FieldId) -> Result<()> {
        let (field, scope, value) = (&self.model[id], self.scope(), &self.fields[id.0]);
        let is_needed = self.progress.holds(field.when);
        let written = match field.when.filter(|_| is_needed == value.is_absent()) {
            Some(when) => scope.cx.output(|cx| cx.misplaced(is_needed, &self.model.conditions[when.0].text)),
            None if is_needed => scope.write(&scope.field_plan(field)?, value),
            None => Ok(()),
        };
        written.map_err(|error| error.in_field(&field.name))
    }

    fn count_written(&self, first: usize) -> usize {
        let pass = self.outer.pass;
        let differs = |(id, field): (FieldId, &'m Field)| {
            !pass.defaults.of(self.model, field).is_ok_and(|default| self.fields[id.0].is_same(&default, pass))
        };
        let changed = || self.model.trailing_from(first).map(differs).collect::<Vec<_>>();
        rt::written(self.record.wire.absent, first, self.model.trailing_from(first).count(), changed)
    }

    fn tag(&self, id: FieldId) -> Result<()> {
        let (field, held, tag) = (&self.model[id], &self.fields[id.0], &self.outer.params[0]);
        let agrees = if field.shape.is_string() { held.stored() == tag.stored() } else { held.int() == tag.int() };
        self.outer.cx.output(|cx| cx.held_tag(&field.name, agrees))
    }

    fn quirk(&self, id: FieldId, possible: &'m Expr) -> Result<bool> {
        let (scope, field) = (self.scope(), &self.model[id]);
        let is_wanted =
            field.shown.as_ref().map_or(Ok(self.kept(&field.name).is_some()), |shown| scope.truth(shown))?;
        let chosen = is_wanted && scope.truth(possible)?;
        Ok(scope.cx.output(|cx| cx.quirk(chosen)))
    }

    /// What the file had in place of a field's formula.
    fn tolerated(&self, field: &'m Field) -> Tolerated<'a> {
        let Role::Derived(_, rule) = &field.role else { return Tolerated::NONE };
        verdict(rule).kept(self.kept(&field.name), field.expected_key.as_ref().and_then(|key| self.kept(key)))
    }

    fn derived(&mut self, id: FieldId, formula: &'m Formula) -> Result<Value<'m>> {
        let (field, scope, cx) = (&self.model[id], self.scope(), self.outer.cx);
        let plan = scope.plan(&field.ty, &field.shape)?;
        let number = match formula {
            Formula::Patched => return Ok(Value::Slot(cx.slot(plan.int_form()))),
            Formula::Magic(bytes) => {
                cx.magic(bytes);
                return Ok(Value::Bytes(bytes.to_stored()));
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } if field.shape == Shape::Bytes => {
                let value = Value::Bytes(self.tolerated(field).or_bytes(scope.value(value)?.to_stored()));
                return scope.write(&plan, &value).map(|()| value).map_err(|error| error.in_field(&field.label));
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } => {
                self.tolerated(field).or(scope.number(value)?)
            }
            Formula::Checksum { .. } => self.tolerated(field).or_zero(),
            Formula::LaterOffset => cx.later_offset(self.kept(&field.name)),
        };
        let number = field.recall_key.as_ref().map_or(number, |key| cx.output(|cx| cx.recall(self.kept(key), number)));
        let value = self.fitted(id, number)?;
        let form = Writing { least_size: 0, write: |_: &Int| scope.write(&plan, &value) };
        let range = cx
            .derived(&field.label, "", form, Int::ZERO)
            .map_err(|error| error.in_field(self.model.measured(id)))?
            .range();
        self.lets.extend(matches!(formula, Formula::Checksum { .. }).then_some((id, range)));
        Ok(value)
    }

    /// `number` as the value of a `let` field, with the stand-in that generated code has for one that does not fit.
    fn fitted(&self, id: FieldId, number: Int) -> Result<Value<'m>> {
        let (field, pass) = (&self.model[id], self.outer.pass);
        Value::numbered(pass.format, &field.shape, number).or_else(|misfit| {
            let expected = misfit.expected().unwrap_or_default();
            self.outer.cx.refuse(rt::cannot_hold(&field.label, self.model.measured(id), expected, number))?;
            Value::numbered(pass.format, &field.shape, int(1)).or_else(|_| pass.defaults.new_value(&field.shape))
        })
    }

    /// Has a checksum filled in.
    pub fn verify(&self, id: FieldId) -> Result<()> {
        let (field, scope) = (&self.model[id], self.scope());
        let Some(Formula::Checksum { sum, endian, start, end, zeroed }) = field.formula() else { return Ok(()) };
        let own = Let::new(0u8, self.lets.iter().rfind(|(own, _)| *own == id).map_or(0..0, |(_, range)| range.clone()));
        let ((covered, zeroed), sum) = (scope.coverage(start, end, zeroed)?, scope.sum(*sum, *endian)?);
        let form: rt::Slotted = match field.ty {
            Type::Varint(text) => text.into(),
            _ => scope.plan(&field.ty, &field.shape)?.int_form().into(),
        };
        scope.cx.output(|cx| cx.checksum(&own, form, sum, covered, &zeroed, self.tolerated(field)));
        Ok(())
    }
}
