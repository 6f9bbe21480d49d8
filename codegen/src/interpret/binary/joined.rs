//! A value that is stored in several pieces.

use std::cell::Cell;

use formwork_runtime as rt;
use rt::{AsBytes, Bytes, Form, Reader, Result, Writer};

use super::Pass;
use super::eval::Scope;
use super::items::Items;
use super::plan::Plan;
use super::reading;
use super::value::{Record, Value, Wire};
use super::write::Writing;
use crate::interpret::{Label, Origin};
use crate::model::binary::*;

pub(super) struct Joined<'m> {
    pub cut: &'m Cut,
    pub content: Option<Plan<'m>>,
    pub pieces: Plan<'m>,
    /// Those of the content and of the pieces.
    pub shapes: [&'m Shape; 2],
    pub most: usize,
}

fn array(items: Vec<Value<'_>>) -> Value<'_> {
    Value::Array(items.into_iter().collect::<Items<'_>>().into())
}

fn items<'m>(array: &Value<'m>, pass: &Pass<'m>) -> Result<Vec<Value<'m>>> {
    array.items(pass, 0).collect()
}

impl<'m> Joined<'m> {
    /// The struct that a piece is, unless it is nothing but its part of the value.
    fn record(&self, pass: &Pass<'m>) -> Option<&'m Struct> {
        if let Shape::Named(id) = self.shapes[1].inner()? { pass.format[*id].as_struct() } else { None }
    }

    /// Each piece's part of the value.
    fn read_parts(&self, scope: &Scope<'_, 'm>) -> Result<Vec<Value<'m>>> {
        let field = self.record(scope.pass).and_then(|model| model.stored().next());
        let held = |piece| match (field, &piece) {
            (Some((id, _)), Value::Record(record)) => record.fields[id.0].clone(),
            _ => piece,
        };
        let pieces =
            scope.shown(Label::Field("pieces"), Origin::Layout, self.shapes[1], || scope.read(&self.pieces))?;
        pieces.items(scope.pass, 0).map(|piece| piece.map(held)).collect()
    }

    fn write_parts(&self, scope: &Scope<'_, 'm, Writer>, parts: &[Value<'m>]) -> Result<()> {
        let piece = |held: &Value<'m>| {
            let Some(model) = self.record(scope.pass) else { return held.clone() };
            let value = |field: &Field| if field.is_stored() { held.clone() } else { Value::Absent };
            Value::Record(
                Record { model, fields: model.fields.iter().map(value).collect(), wire: Wire::default() }.into(),
            )
        };
        scope.write(&self.pieces, &array(parts.iter().map(piece).collect()))
    }

    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let Scope { pass, cx, .. } = *scope;
        let Some(content) = &self.content else {
            let parts = reading(0, |_| self.read_parts(scope)?.iter().map(|part| items(part, pass)).collect());
            return rt::gathered(rt::pieces(parts, self.most, |part| part, |part| part)).read(cx).map(array);
        };
        let parts = reading(0, |_| pass.untraced(|| self.read_parts(scope)));
        let pieces = rt::pieces(parts, self.most, |part| part.to_stored(), Value::Bytes);
        let (rows, item) = (Cell::new(pass.rows()), Cell::new(None::<(Bytes, usize)>));
        let whole = |cx: &Reader| {
            // Content with pointers is read more than once.
            pass.restart(rows.get());
            pass.in_block(|| scope.over(cx).read(content))
        };
        let each = |cx: &Reader| {
            let is_again = |(last, _): &(Bytes, _)| !last.is_empty() && std::ptr::eq(&last[..], &cx.data()[..]);
            let index = match item.take() {
                Some(last) if is_again(&last) => last.1,
                last => {
                    rows.set(pass.rows());
                    last.map_or(0, |(_, index)| index + 1)
                }
            };
            item.set(Some((cx.data().clone(), index)));
            pass.restart(rows.get());
            let scope = scope.over(cx);
            pass.in_block(|| scope.shown(Label::Item(index), Origin::Stored, self.shapes[0], || scope.read(content)))
        };
        match self.cut {
            Cut::Value(_) => rt::across(reading(0, whole), pieces).read(cx),
            Cut::EachItem(_) | Cut::Array => rt::each_across(reading(0, each), pieces).read(cx).map(array),
        }
    }

    pub fn write(&self, scope: &Scope<'_, 'm, Writer>, value: &Value<'m>) -> Result<()> {
        let Scope { pass, cx, .. } = *scope;
        let parts = Writing { least_size: 0, write: |parts: &Vec<Value<'m>>| self.write_parts(scope, parts) };
        let Some(content) = &self.content else {
            return rt::gathered(rt::pieces(parts, self.most, |_| Vec::new(), array)).write(&items(value, pass)?, cx);
        };
        let (inside, pieces) =
            (Inside(scope, content), rt::pieces(parts, self.most, |part| part.to_stored(), Value::Bytes));
        match self.cut {
            Cut::Value(_) => rt::across(inside, pieces).write(value, cx),
            Cut::EachItem(_) | Cut::Array => rt::each_across(inside, pieces).write(&items(value, pass)?, cx),
        }
    }
}

/// What fills some joined pieces. The runtime writes it in passes and may read it back.
struct Inside<'s, 'a, 'm>(&'s Scope<'a, 'm, Writer>, &'s Plan<'m>);

impl<'m> Form<Value<'m>> for Inside<'_, '_, 'm> {
    fn read(&self, cx: &Reader) -> Result<Value<'m>> {
        self.0.over(cx).read(self.1)
    }

    fn write(&self, value: &Value<'m>, cx: &Writer) -> Result<()> {
        self.0.over(cx).write(self.1, value)
    }
}
