//! The types of harder layouts: their plans, and how each is read and written.

use std::sync::{Mutex, PoisonError};

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Bytes, Charset, Form, Int, IntForm, Result, Text, Writer};

use super::eval::{Scope, Side};
use super::joined::Joined;
use super::plan::{Array, End, Plan};
use super::reading;
use super::value::Value;
use super::write::Writing;
use crate::model::binary::*;

pub(super) enum Indirect<'m> {
    /// A string that ends at a mark.
    Marked(rt::Marked<'m>, &'m Shape),
    Encoded(Charset, Plan<'m>, &'m Shape),
    /// An item with its type and shape, the next running value, and the index and the running value for the next item.
    Running(&'m Type, &'m Shape, &'m Expr, Mutex<(Int, Int)>),
    Joined(Joined<'m>),
    Counter(rt::Counting),
    Pointer(rt::Pointer<'m>),
    Target(&'m str, rt::Length),
    Pooled(Plan<'m>, IntForm, &'m str, Int),
    Unclaimed(rt::Unclaimed<'m>),
}

impl<'m> From<Indirect<'m>> for Plan<'m> {
    fn from(indirect: Indirect<'m>) -> Self {
        Self::Indirect(indirect.into())
    }
}

impl Indirect<'_> {
    pub fn least_size(&self, format: &Format) -> u64 {
        match self {
            Self::Running(item, ..) => item.size(&format.decls).least,
            Self::Pointer(form) => Form::<Int>::least_size(form),
            Self::Counter(form) => Form::<Int>::least_size(form),
            Self::Pooled(_, offset, ..) => offset.size() as u64,
            Self::Marked(..) | Self::Encoded(..) | Self::Joined(_) | Self::Target(..) | Self::Unclaimed(_) => 0,
        }
    }
}

impl<'a, 'm, C: Side> Scope<'a, 'm, C> {
    pub(super) fn special(&self, special: &'m Special, shape: &'m Shape, inner: &'m Shape) -> Result<Plan<'m>> {
        let array = |item, end| Ok(Plan::Array(Array::ending(self, item, inner, end)?.into()));
        Ok(Plan::from(match special {
            Special::While(item, test) => return array(item, End::While(test)),
            Special::Sizes { item, table, listed } => {
                let listed = match listed {
                    Listed::Sizes => rt::Listed::Sizes,
                    Listed::Ends => rt::Listed::Ends(None),
                    Listed::EndsFrom(base) => rt::Listed::Ends(Some(self.number(base)?)),
                };
                return array(item, End::Sizes(listed, self.plan_with(table, &Special::SIZE, &Special::SIZE)?.into()));
            }
            Special::Upto(mark) => Indirect::Marked(rt::upto(mark), shape),
            Special::Encoded(charset, run) => {
                let run = match (run, run.special()) {
                    _ if !charset.is_wide() => self.plan(run, shape)?,
                    (Type::Run(Run::Terminated(mark)), _) => {
                        Indirect::Marked(rt::upto(mark).wide().consumed(), shape).into()
                    }
                    (_, Some(Special::Upto(mark))) => Indirect::Marked(rt::upto(mark).wide(), shape).into(),
                    _ => self.plan(run, shape)?,
                };
                Indirect::Encoded(*charset, run, shape)
            }
            Special::Running { item, next } => Indirect::Running(item, shape, next, Mutex::new((Int::ZERO, Int::ZERO))),
            Special::Linked { item, offset, align } => {
                return array(item, End::Linked(self.int_form(*offset)?, self.number(align)?));
            }
            Special::Joined { cut, pieces, shape: array, most } => {
                let shapes = [if matches!(cut, Cut::Value(_)) { shape } else { inner }, array];
                let content = cut.content().map(|content| self.plan(content, shapes[0])).transpose()?;
                Indirect::Joined(Joined {
                    cut,
                    content,
                    pieces: self.plan(pieces, array)?,
                    shapes,
                    most: *most as usize,
                })
            }
            Special::Counter(int, key) => Indirect::Counter(rt::counting(self.int_form(*int)?, self.number(key)?)),
            Special::Pointer(int, target, base) => {
                Indirect::Pointer(rt::pointer(self.int_form(*int)?, target).from(self.number(base)?))
            }
            Special::Pooled { content, offset, pool, number } => {
                Indirect::Pooled(self.plan(content, shape)?, self.int_form(*offset)?, pool, self.number(number)?)
            }
            Special::Unclaimed(name) => Indirect::Unclaimed(self.heap.copied().unwrap_or_default().unclaimed(name)),
        }))
    }

    /// The same names, for another read or write.
    pub(super) fn over<'b, D>(&self, cx: &'b D) -> Scope<'b, 'm, D>
    where
        'a: 'b,
    {
        let Self { pass, params, fields, marks, items, word, order, heap, kept, .. } = *self;
        Scope { pass, cx, params, fields, marks, items, word, order, heap, kept }
    }

    /// The condition of a `while`, before the next `item`.
    pub(super) fn goes_on(&self, test: &'m Expr, item: &Plan<'m>) -> Result<bool> {
        let Plan::Indirect(item) = item else { return self.truth(test) };
        let Indirect::Running(.., state) = &**item else { return self.truth(test) };
        let (index, value) = *state.lock().unwrap_or_else(PoisonError::into_inner);
        Scope { items: &[self.items, &[Value::Int(index), Value::Int(value)]].concat(), ..*self }.truth(test)
    }

    /// Runs `visit` on the plan of the next item of an array, and works out the running value from the item that it gives.
    fn run_on(
        &self,
        (item, shape, next): (&'m Type, &'m Shape, &'m Expr),
        state: &Mutex<(Int, Int)>,
        visit: impl FnOnce(&Scope<'_, 'm, C>, &Plan<'m>) -> Result<Value<'m>>,
    ) -> Result<Value<'m>> {
        let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
        let items = [self.items, &[Value::Int(state.0), Value::Int(state.1)]].concat();
        let scope = Scope { items: &items, ..*self };
        let value = visit(&scope, &scope.plan(item, shape)?)?;
        *state = (state.0 + 1, scope.with_item(value.clone(), |scope| scope.number(next))?);
        Ok(value)
    }
}

/// Runs `$work` with `$form` as the form of a string in `$charset` that ends as `$run` says.
macro_rules! with_encoded {
    ($charset:expr, $run:expr, |$form:ident| $work:expr) => {
        match $run {
            Plan::Sized(run, _) => with_encoded!(@ $charset, *run, $form, $work),
            Plan::Padded(run, _) => with_encoded!(@ $charset, *run, $form, $work),
            Plan::Terminated(mark, _) => with_encoded!(@ $charset, rt::terminated(mark), $form, $work),
            Plan::Indirect(run) => match **run {
                Indirect::Marked(run, _) => with_encoded!(@ $charset, run, $form, $work),
                _ => unreachable!("the checker gives a string here"),
            },
            _ => unreachable!("the checker gives a string here"),
        }
    };
    (@ $charset:expr, $run:expr, $form:ident, $work:expr) => {{
        let $form = rt::encoded($charset, $run);
        $work
    }};
}

impl<'m> Scope<'_, 'm> {
    pub(super) fn read_indirect(&self, plan: &Indirect<'m>) -> Result<Value<'m>> {
        let (pass, cx) = (self.pass, self.cx);
        if !matches!(plan, Indirect::Marked(..) | Indirect::Encoded(..)) {
            pass.pin();
        }
        match plan {
            Indirect::Marked(run, shape) => super::read::string(run, shape, cx),
            Indirect::Encoded(charset, run, shape) => with_encoded!(*charset, run, |form| match shape {
                Shape::Str => Form::<String>::read(&form, cx).map(Value::text),
                _ => Form::<Text>::read(&form, cx).map(Value::text),
            }),
            Indirect::Running(item, shape, next, state) => {
                self.run_on((item, shape, next), state, |scope, plan| scope.read(plan))
            }
            Indirect::Joined(joined) => joined.read(self),
            Indirect::Counter(form) => form.read(cx).map(Value::Int),
            Indirect::Pointer(form) => form.read(cx).map(Value::Int),
            Indirect::Target(name, length) => rt::target(name, *length).read(cx).map(Value::Bytes),
            Indirect::Pooled(content, offset, pool, number) => {
                let string = reading(0, |_| self.read(content));
                let value = rt::pooled(string, *offset, pool, *number).read(cx)?;
                Ok(if value.is_absent() { Value::Bytes(Bytes::new()) } else { value })
            }
            Indirect::Unclaimed(form) => form.read(cx).map(Value::Bytes),
        }
    }
}

impl<'m> Scope<'_, 'm, Writer> {
    pub(super) fn write_indirect(&self, plan: &Indirect<'m>, value: &Value<'m>) -> Result<()> {
        let cx = self.cx;
        match plan {
            Indirect::Marked(run, shape) => super::write::string(run, shape, value, cx),
            Indirect::Encoded(charset, run, shape) => {
                let text =
                    if let Value::Text(text) = value { text.as_str().into() } else { Text::from_bytes(value.stored()) };
                with_encoded!(*charset, run, |form| match shape {
                    Shape::Str => form.write(&String::from(text), cx),
                    _ => form.write(&text, cx),
                })
            }
            Indirect::Running(item, shape, next, state) => self
                .run_on((item, shape, next), state, |scope, plan| scope.write(plan, value).map(|()| value.clone()))
                .map(drop),
            Indirect::Joined(joined) => joined.write(self, value),
            Indirect::Counter(form) => form.write(&value.int(), cx),
            Indirect::Pointer(form) => form.write(&value.int(), cx),
            Indirect::Target(name, length) => rt::target(name, *length).write(&value.to_stored(), cx),
            Indirect::Pooled(content, offset, pool, number) => {
                let string = Writing { least_size: 0, write: |value: &Value<'m>| self.write(content, value) };
                rt::pooled(string, *offset, pool, *number).write(value, cx)
            }
            Indirect::Unclaimed(form) => form.write(&value.to_stored(), cx),
        }
    }
}
