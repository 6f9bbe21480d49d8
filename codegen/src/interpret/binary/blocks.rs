//! Compressed blocks and offset tables.

use std::cell::Cell;
use std::rc::Rc;

use formwork_runtime as rt;
use rt::{Codec, Decode, Error, ErrorKind, Form, Int, IntForm, Result, SharedList, int};

use super::eval::Scope;
use super::plan::Plan;
use super::reading;
use super::trace::Seen;
use super::value::{Block, Opaque, Value};
use crate::interpret::{Label, Origin};
use crate::model::binary::*;

/// The plan of a `packed` field.
pub(super) struct Compressed<'m> {
    form: rt::PackedForm,
    content: Option<Plan<'m>>,
    shape: &'m Shape,
    opaque: Option<Opaque<'m>>,
}

impl<'m> Compressed<'m> {
    /// `shape` is that of the decoded data.
    pub fn new(scope: &Scope<'_, 'm>, packed: &'m Packed, shape: &'m Shape) -> Result<Self> {
        let length = |length: &'m Option<Length>| length.as_ref().map(|length| scope.length(length)).transpose();
        let codec = match scope.codec(&packed.codec)? {
            Ok(codec) => codec,
            Err(codec) => {
                let size = packed.size.as_ref().map_or(Ok(None), |size| scope.stated(size))?;
                let form = rt::packed(Codec::None, length(&packed.stored)?);
                return Ok(Self { form, content: None, shape, opaque: Some(Opaque { codec, size }) });
            }
        };
        let mut form = rt::packed(codec, length(&packed.stored)?);
        if let Some(size) = length(&packed.size)? {
            form = form.size(size);
        }
        if let Some(hint) = length(&packed.hint)? {
            form = form.hint(hint);
        }
        let content = packed.content.as_ref().map(|ty| scope.plan(ty, shape)).transpose()?;
        Ok(Self { form, content, shape, opaque: None })
    }

    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let (pass, cx, start) = (scope.pass, scope.cx, scope.cx.pos());
        pass.pin();
        let packed = self.form.read(cx)?;
        let content = match &self.content {
            Some(plan) if cx.decoding() != Decode::Lazy => {
                let form = reading(0, |cx| {
                    let inside = Scope::new(pass, cx);
                    inside.shown(Label::Field("data"), Origin::Stored, self.shape, || inside.read(plan))
                });
                pass.in_block(|| packed.read_as(&form, cx))?
            }
            _ => Value::Absent,
        };
        let block = Value::Block(Rc::new(Block { packed: packed.into(), content, opaque: self.opaque }));
        if let Some(Opaque { codec, .. }) = self.opaque {
            let message = format!("the block is not decoded, because only generated code can run the codec `{codec}`");
            cx.warn(Error::new(ErrorKind::Codec, message).at(start as u64));
        } else if self.content.is_none() {
            pass.show(Label::Field("data"), || Seen::decoded(self.shape, block.clone()));
        }
        Ok(block)
    }
}

/// The plan of an offset table.
pub(super) struct Table<'m> {
    count: rt::Length,
    /// The size of the count, if that is stored before the table.
    prefix: usize,
    offset: IntForm,
    base: Int,
    target: Plan<'m>,
    shape: &'m Shape,
}

impl<'m> Table<'m> {
    pub fn new(
        scope: &Scope<'_, 'm>,
        (target, shape): (&'m Type, &'m Shape),
        count: &'m Length,
        offset: IntType,
        base: &'m Expr,
    ) -> Result<Self> {
        Ok(Self {
            prefix: if let Length::Prefix(int) = count { int.form().size() } else { 0 },
            count: scope.length(count)?,
            offset: offset.form(),
            base: scope.number(base)?,
            target: scope.plan(target, shape)?,
            shape,
        })
    }

    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let (pass, cx, size) = (scope.pass, scope.cx, self.offset.size());
        pass.pin();
        let first = cx.pos() + self.prefix;
        let offset_of = |index: usize| self.base + cx.peek(self.offset, int(first + index * size));
        let entry = |index: usize, origin| {
            let start = first + index * size;
            Seen::new(origin, None, cx, start..start + size, Value::Int(offset_of(index)))
        };
        // The runtime reads each target once, and says nothing of the entries between, which repeat an offset.
        let next = Cell::new(0);
        let show_repeats = |is_repeat: &dyn Fn(usize) -> bool| {
            while is_repeat(next.get()) {
                let index = next.replace(next.get() + 1);
                pass.show(Label::Item(index), || entry(index, Origin::RepeatedOffset));
            }
        };
        let target = reading(0, |_| {
            show_repeats(&|index| offset_of(index).get().is_some() && offset_of(index) != cx.pos());
            let index = next.replace(next.get() + 1);
            let read = || scope.shown(Label::Field("value"), Origin::Stored, self.shape, || scope.read(&self.target));
            pass.show_around(Label::Item(index), || entry(index, Origin::Offset), read, |_, _| ())
        });
        let entries: SharedList<_> = rt::shared(self.count, self.offset, self.base, target).read(cx)?;
        show_repeats(&|index| index < entries.len());
        Ok(Value::Shared(entries.into()))
    }
}
