//! Compressed blocks and offset tables.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use formwork_runtime as rt;
use rt::{Decode, Error, ErrorKind, Form, Result, SharedList, int};

use crate::interpret::binary::eval::Scope;
use crate::interpret::binary::plan::{Compressed, Table};
use crate::interpret::binary::reading;
use crate::interpret::binary::trace::Seen;
use crate::interpret::binary::value::{Block, Opaque, Value};
use crate::interpret::{Label, Origin};

impl<'m> Compressed<'m> {
    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let (pass, cx, start) = (scope.pass, scope.cx, scope.cx.pos());
        pass.pin();
        let packed = self.form.read(cx)?;
        let content = match &self.content {
            Some(plan) if cx.decoding() != Decode::Lazy => {
                let rows = pass.rows();
                let form = reading(0, |cx| {
                    pass.restart(rows);
                    let inside = Scope::new(pass, cx);
                    inside.show_content(self.shape, || inside.read(plan))
                });
                pass.in_block(|| packed.read_as(&form, cx))?.into()
            }
            _ => OnceLock::new(),
        };
        let block = Value::Block(Arc::new(Block {
            packed: packed.into(),
            content,
            plan: self.content.clone(),
            opaque: self.opaque,
        }));
        if let Some(Opaque { codec, .. }) = self.opaque {
            let message = format!("the block is not decoded, because only generated code can run the codec `{codec}`");
            cx.warn(Error::new(ErrorKind::Codec, message).at(start as u64));
        } else if self.content.is_none() {
            pass.show(Label::Field("data"), || Seen::decoded(self.shape, block.clone()));
        }
        Ok(block)
    }
}

impl<'m> Table<'m> {
    pub fn read(&self, scope: &Scope<'_, 'm>) -> Result<Value<'m>> {
        let (pass, cx, size) = (scope.pass, scope.cx, self.offset.size());
        pass.pin();
        let first = cx.pos() + self.prefix;
        let offset_of = |index: usize| self.base + cx.peek(self.offset, int(first + index * size));
        let entry = |index: usize, origin| {
            let start = first + index * size;
            let target = offset_of(index).get().and_then(|offset| offset.try_into().ok());
            Seen { target, ..Seen::new(origin, None, cx, start..start + size, Value::Int(offset_of(index))) }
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
