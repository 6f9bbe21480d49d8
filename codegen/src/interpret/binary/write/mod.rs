//! Values to bytes.

mod fields;
mod steps;

use std::cell::RefCell;
use std::fmt::Debug;

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Bytes, Decode, Error, ErrorKind, Fixed, Form, Kept, Output, Reader, Result, Text, Writer};

use super::eval::Scope;
use super::items::Items;
use super::plan::{Array, Compressed, End, Plan};
use super::value::{Choice, Value, variant_for};
use super::{Pass, reading};
use crate::model::binary::*;

/// A function as a form, so that the runtime's combinators can call it.
pub(super) struct Writing<F> {
    pub least_size: u64,
    pub write: F,
}

impl<T, F: Fn(&T) -> Result<()>> Form<T> for Writing<F> {
    fn read(&self, cx: &Reader) -> Result<T> {
        Err(cx.invalid("this form only writes"))
    }

    fn write(&self, value: &T, _: &Writer) -> Result<()> {
        (self.write)(value)
    }

    fn least_size(&self) -> u64 {
        self.least_size
    }
}

/// The form of a whole file, or of what fills a packed block. The runtime writes it in passes and may read it back.
pub(super) struct Whole<'a, 'm>(pub &'a Pass<'m>, pub &'a Plan<'m>);

impl<'m> Form<Value<'m>> for Whole<'_, 'm> {
    fn read(&self, cx: &Reader) -> Result<Value<'m>> {
        self.0.restart(0);
        Scope::new(self.0, cx).read(self.1)
    }

    fn write(&self, value: &Value<'m>, cx: &Writer) -> Result<()> {
        Scope::new(self.0, cx).write(self.1, value)
    }

    fn arguments(&self) -> Option<Vec<Kept>> {
        Some(self.1.arguments())
    }
}

/// A value is made from a file, a dump or a default, each of which goes by its shape.
fn misshapen() -> Error {
    Error::unwritable("this value is not of its field's type")
}

impl<'m> Scope<'_, 'm, Writer> {
    pub(super) fn write(&self, plan: &Plan<'m>, value: &Value<'m>) -> Result<()> {
        let (pass, cx) = (self.pass, self.cx);
        match (plan, value) {
            (Plan::Number(form, _), _) => form.write(&value.int(), cx),
            (Plan::Varint(form, _), _) => form.write(&value.int(), cx),
            (Plan::Bits(form, _), _) => form.write(&value.int(), cx),
            (Plan::Float(_, endian), _) => float(value, *endian, cx),
            (Plan::Sized(length, shape), _) => string(length, shape, value, cx),
            (Plan::Padded(form, shape), _) => string(form, shape, value, cx),
            (Plan::Terminated(terminator, shape), _) => string(&rt::terminated(terminator), shape, value, cx),
            (Plan::Array(array), _) => pass.nested(0, || self.array(array, value)),
            (Plan::Table(table), Value::Shared(entries)) => pass.nested(0, || {
                let target = Writing { least_size: 0, write: |value: &Value<'m>| self.write(&table.target, value) };
                rt::shared(table.count, table.offset, table.base, target).write(entries, cx)
            }),
            (Plan::Compressed(block), _) => pass.nested(0, || self.block(block, value)),
            (Plan::Named(decl, params), _) if decl.facts.plain => pass.nested(0, || self.named(decl, params, value)),
            (Plan::Named(decl, params), _) => cx.deeper(|| pass.nested(0, || self.named(decl, params, value))),
            (Plan::Indirect(indirect), _) => pass.nested(0, || self.write_indirect(indirect, value)),
            (Plan::Coded(_, inner), _) => self.write(inner, value),
            (Plan::Table(_), _) => Err(misshapen()),
        }
    }

    fn named(&self, decl: &'m Decl, params: &[Value<'m>], value: &Value<'m>) -> Result<()> {
        let scope = Scope { params, ..Scope::new(self.pass, self.cx) };
        match (&decl.kind, value) {
            (DeclKind::Struct(_), Value::Record(record)) => scope.record(record),
            (DeclKind::Union(union), Value::Variant(choice)) => scope.union(decl, union, choice),
            _ => Err(misshapen()),
        }
    }

    fn union(&self, decl: &'m Decl, union: &'m Union, choice: &Choice<'m>) -> Result<()> {
        if !union.first_fit && variant_for(union, &self.params[0]) != Some(choice.index) {
            let refusal = |tag: &dyn Debug| rt::wrong_variant(&union.params[0].name, tag);
            self.cx.refuse(self.params[0].shown_as_tag(union, refusal))?;
        }
        let Some(body) = &choice.variant.body else { return Ok(()) };
        let plan = self.plan(&body.ty, &body.shape)?;
        let form = Writing { least_size: 0, write: |value: &Value<'m>| self.write(&plan, value) };
        match union.first_fit {
            true => rt::attempt(&decl.name, "", choice.index, union.variants.len(), form).write(&choice.body, self.cx),
            false => form.write(&choice.body, self.cx),
        }
        .map_err(|error| error.in_field("value"))
    }

    /// The runtime's combinators are given items of no size, and each real one is fetched when its turn comes.
    fn array(&self, array: &Array<'m>, value: &Value<'m>) -> Result<()> {
        let Value::Array(all) = value else { return Err(misshapen()) };
        let (cx, units, items) = (self.cx, vec![(); all.len()], RefCell::new(all.from(self.pass, 0).peekable()));
        let write = |(): &()| {
            let item = items.borrow_mut().next().unwrap_or_else(|| Err(misshapen()))?;
            self.write(&array.item, &item)
        };
        let form = Writing { least_size: array.item.least_size(self.pass.format), write };
        match array.end {
            End::Count(count) => rt::list(count, form).write(&units, cx),
            End::Indexed(count, head_size) => rt::indexed(count, head_size, form).write(&units, cx),
            End::Bytes(size) => rt::sized(size, form).write(&units, cx),
            End::Before(terminator) => rt::before(terminator, form).write(&units, cx),
            End::While(_) => rt::during(|_| Ok(true), form).write(&units, cx),
            End::Sizes(listed, ref table) => {
                let number = |size: &u64| Value::Int(size.int());
                let write = |sizes: &Vec<u64>| {
                    self.write(table, &Value::Array(sizes.iter().map(number).collect::<Items<'m>>().into()))
                };
                rt::by_sizes(listed, Writing { least_size: 0, write }, form).write(&units, cx)
            }
            End::Linked(offset, align) => rt::linked(offset, align, form).write(&units, cx),
            End::Until(test) => {
                let next = || items.borrow_mut().peek().cloned().unwrap_or_else(|| Err(misshapen()));
                rt::until(|(): &()| self.with_item(next()?, |scope| scope.truth(test)), form).write(&units, cx)
            }
        }
    }

    fn block(&self, plan: &Compressed<'m>, value: &Value<'m>) -> Result<()> {
        let Value::Block(block) = value else { return Err(misshapen()) };
        if let Some(opaque) = plan.opaque.or(block.opaque) {
            let message = format!("only generated code can run the codec `{}`", opaque.codec);
            return Err(Error::new(ErrorKind::Codec, message));
        }
        let Some(content) = &plan.content else { return plan.form.write(&*block.packed(), self.cx) };
        // A block that does not decode is still written back as it was.
        let is_current = |old: &Plan<'m>| old.arguments() == content.arguments() || block.content(self.pass).is_err();
        let (is_current, form) = (block.plan.as_deref().is_some_and(is_current), Whole(self.pass, content));
        let store = |cx: &mut Output<'_>| {
            plan.form.store_as(&block.packed(), is_current, || block.content(self.pass), &form, cx)
        };
        self.cx.output(store)
    }
}

impl<'m> super::value::Block<'m> {
    /// The struct or union in the decoded bytes, which is read the first time. There is none in a block of bytes.
    pub(super) fn content(&self, pass: &Pass<'m>) -> Result<&Value<'m>> {
        let (None, Some(plan)) = (self.content.get(), &self.plan) else {
            return Ok(self.content.get_or_init(Value::default));
        };
        let value = self.packed().decode_as(&reading(0, |cx| {
            debug_assert_eq!(cx.decoding(), Decode::Lazy);
            pass.untraced(|| Scope::new(pass, cx).read(plan))
        }))?;
        Ok(self.content.get_or_init(|| value))
    }
}

pub(super) fn float(value: &Value<'_>, endian: Endian, cx: &Writer) -> Result<()> {
    match value {
        Value::F16(number) => fixed(number, endian, cx),
        Value::F32(number) => fixed(number, endian, cx),
        Value::F64(number) => fixed(number, endian, cx),
        _ => Err(misshapen()),
    }
}

fn fixed<T: Fixed>(number: &T, endian: Endian, cx: &Writer) -> Result<()> {
    if endian == Endian::Big { rt::BE.write(number, cx) } else { rt::LE.write(number, cx) }
}

pub(super) fn string<F: Form<Bytes> + Form<Text>>(
    form: &F,
    shape: &Shape,
    value: &Value<'_>,
    cx: &Writer,
) -> Result<()> {
    if let (Value::Text(text), Shape::Str | Shape::Text) = (value, shape) {
        form.write(&**text, cx)
    } else {
        form.write(&value.to_stored(), cx)
    }
}
