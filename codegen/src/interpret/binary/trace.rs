//! What an inspection notes while a file is read. Without one, each of these does nothing but run what it is given.

use std::ops::Range;

use formwork_runtime::{Bytes, Decode, Error, Reader, Result};

use super::Pass;
use super::eval::Scope;
use super::value::Value;
use crate::Span;
use crate::interpret::{Fault, Inspection, Label, Origin, Outline, Rows, View};
use crate::model::binary::{BlockKind, Field, Shape, Type};

/// A value with its place.
pub(super) struct Seen<'m> {
    pub origin: Origin,
    pub shape: Option<&'m Shape>,
    pub offset: usize,
    /// There are none until it has been read, nor for the data of a block, which is decoded only if it is shown.
    pub bytes: Option<Bytes>,
    pub bits: Option<Range<u32>>,
    /// It is inside a packed block.
    pub decoded: bool,
    pub value: Value<'m>,
    pub field: Option<&'m Field>,
    /// The offset that it leads to.
    pub target: Option<u64>,
    /// For a struct that is the content of a block, the block's decoded data.
    pub data: Option<Bytes>,
}

impl<'m> Seen<'m> {
    pub fn new(origin: Origin, shape: Option<&'m Shape>, cx: &Reader, range: Range<usize>, value: Value<'m>) -> Self {
        Self { bytes: Some(cx.data().slice(range.clone())), value, ..Self::begun(origin, shape, range.start) }
    }

    /// The decoded bytes of `block`.
    pub fn decoded(shape: &'m Shape, block: Value<'m>) -> Self {
        Self { decoded: true, value: block, ..Self::begun(Origin::Stored, Some(shape), 0) }
    }

    fn begun(origin: Origin, shape: Option<&'m Shape>, offset: usize) -> Self {
        Self {
            origin,
            shape,
            offset,
            bytes: None,
            bits: None,
            decoded: false,
            value: Value::Absent,
            field: None,
            target: None,
            data: None,
        }
    }
}

pub(super) struct Trace<'m> {
    outline: Outline<'m, Seen<'m>>,
    in_block: bool,
    blamed: Option<Blamed>,
}

/// The innermost step that failed, and the data that it was reading.
struct Blamed {
    span: Span,
    data: Bytes,
    offset: Option<u64>,
    decoded: bool,
}

/// What a failed alternative added to the trace.
#[derive(Default)]
pub(super) struct Undone<'m>(Option<(Rows<'m, Seen<'m>>, Option<Blamed>)>);

impl<'m> Trace<'m> {
    pub fn new(view: &'m View) -> Self {
        Self { outline: Outline::new(view), in_block: false, blamed: None }
    }

    pub fn finish(self, pass: &Pass<'m>, outcome: Result<Vec<Error>>) -> Inspection {
        let most_bytes = self.outline.view().most_bytes();
        let mut room = self.outline.view().block_bytes;
        let mut inspection = self.outline.finish(|seen, node| {
            pass.describe(seen, most_bytes, node);
            node.data = node.data.take().filter(|data| room > 0 && data.len() <= room);
            room -= node.data.as_ref().map_or(0, Bytes::len);
        });
        match (outcome, self.blamed) {
            (Ok(warnings), _) => inspection.warnings = warnings,
            (Err(error), Some(Blamed { span, data, offset, decoded })) => {
                inspection.faults.push(Fault::new(error, Some(span), &data, offset, decoded));
            }
            (Err(error), None) => inspection.faults.push(Fault::new(error, None, &[], None, false)),
        }
        inspection
    }
}

impl<'m> Pass<'m> {
    fn tracing<T>(&self, work: impl FnOnce(&mut Trace<'m>) -> T) -> Option<T> {
        if self.is_traced.get() { self.trace.borrow_mut().as_mut().map(work) } else { None }
    }

    /// Runs `read` with nothing noted.
    pub(super) fn untraced<T>(&self, read: impl FnOnce() -> T) -> T {
        let is_traced = self.is_traced.replace(false);
        let value = read();
        self.is_traced.set(is_traced);
        value
    }

    /// Runs `read` inside a packed block.
    pub(super) fn in_block<T>(&self, read: impl FnOnce() -> T) -> T {
        let outer = self.tracing(|trace| std::mem::replace(&mut trace.in_block, true));
        let value = read();
        self.tracing(|trace| trace.in_block = outer == Some(true));
        value
    }

    /// Notes something that has nothing inside it.
    pub(super) fn show(&self, label: Label<&'m str>, seen: impl FnOnce() -> Seen<'m>) {
        _ = self.show_around(label, seen, || Ok(()), |_, ()| ());
    }

    /// Notes something, and inside it whatever `read` notes. `complete` adds what was read to it, if it is kept.
    pub(super) fn show_around<T>(
        &self,
        label: Label<&'m str>,
        seen: impl FnOnce() -> Seen<'m>,
        read: impl FnOnce() -> Result<T>,
        complete: impl FnOnce(&mut Seen<'m>, &T),
    ) -> Result<T> {
        self.tracing(|trace| {
            let seen = seen();
            trace.outline.begin(label, Seen { decoded: seen.decoded || trace.in_block, ..seen });
        });
        let value = read();
        self.tracing(|trace| match &value {
            Ok(value) => {
                if let Some(seen) = trace.outline.end() {
                    complete(seen, value);
                }
            }
            Err(_) => trace.outline.end_at_fault(),
        });
        value
    }

    /// The first item from `index` on that the innermost array shows.
    pub(super) fn next_shown(&self, index: usize) -> usize {
        self.tracing(|trace| trace.outline.next_shown(index)).flatten().unwrap_or(usize::MAX)
    }

    /// Notes that the innermost array has this many items that were not read.
    pub(super) fn omit(&self, count: usize) {
        self.tracing(|trace| trace.outline.omit(count));
    }

    /// Notes that the latest field of the struct in hand which `is_offset` leads to `target`.
    pub(super) fn lead_to(&self, target: usize, is_offset: impl Fn(&Field) -> bool) {
        self.tracing(|trace| {
            let offset = trace.outline.siblings().find(|seen| seen.field.is_some_and(&is_offset));
            offset.into_iter().for_each(|seen| seen.target = Some(target as u64));
        });
    }

    /// Notes the part of the schema that `error` comes from, unless a more exact one is known.
    pub(super) fn blame(&self, span: Span, data: &Bytes, error: &Error) {
        self.tracing(|trace| {
            let decoded = trace.in_block;
            trace.blamed.get_or_insert_with(|| Blamed { span, data: data.clone(), offset: error.offset(), decoded });
        });
    }

    /// For a file that lacks its footer, which is read early, notes what comes before that in place of what was noted.
    pub(super) fn show_beginning(&self, bytes: &Bytes) {
        let (root, options) = (self.root(), self.options.decoding(Decode::Check));
        let read = |cx: &Reader| {
            let blamed = self.tracing(|trace| trace.blamed.take());
            self.restart(0);
            self.lacks_footer.set(true);
            let value = Scope::new(self, cx).read(&root);
            self.tracing(|trace| trace.blamed = blamed.flatten());
            value
        };
        let untraced = super::reading(0, |cx| self.untraced(|| Scope::new(self, cx).read(&root)));
        if self.format[self.format.root]
            .as_struct()
            .is_some_and(|root| root.blocks.iter().any(|block| matches!(block.kind, BlockKind::Footer(_))))
        {
            formwork_runtime::read_beginning(bytes, &untraced, &options, read);
        }
    }

    /// How much has been noted.
    pub(super) fn rows(&self) -> usize {
        self.tracing(|trace| trace.outline.len()).unwrap_or(0)
    }

    /// Takes back all but the first `rows`, because a read that follows pointers is made more than once.
    pub(super) fn restart(&self, rows: usize) {
        self.tracing(|trace| (trace.outline.take_from(rows), trace.blamed.take()));
    }

    /// Runs `read`. If it fails, what it noted is taken back.
    pub(super) fn tentatively<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T, (Error, Undone<'m>)> {
        let before = self.rows();
        let undo = |trace: &mut Trace<'m>| (trace.outline.take_from(before), trace.blamed.take());
        read().map_err(|error| (error, Undone(self.tracing(undo))))
    }

    pub(super) fn redo(&self, Undone(undone): Undone<'m>) {
        if let Some((rows, blamed)) = undone {
            self.tracing(|trace| {
                trace.outline.put_back(rows);
                trace.blamed = blamed;
            });
        }
    }
}

impl<'m> Scope<'_, 'm> {
    /// Notes the value that `read` gives, with the bytes that it moves past.
    pub fn shown(
        &self,
        label: Label<&'m str>,
        origin: Origin,
        shape: &'m Shape,
        read: impl FnOnce() -> Result<Value<'m>>,
    ) -> Result<Value<'m>> {
        if !self.pass.is_traced.get() {
            return read();
        }
        self.show_from(label, Seen::begun(origin, Some(shape), self.cx.pos()), read)
    }

    /// The same for the content of a packed block, which is what this scope reads.
    pub fn show_content(&self, shape: &'m Shape, read: impl FnOnce() -> Result<Value<'m>>) -> Result<Value<'m>> {
        let data = self.pass.tracing(|trace| trace.outline.view().block_bytes > 0).filter(|is_kept| *is_kept);
        let seen = Seen::begun(Origin::Stored, Some(shape), self.cx.pos());
        self.show_from(Label::Field("data"), Seen { data: data.map(|_| self.cx.data().clone()), ..seen }, read)
    }

    /// The same for a field, which may be part of the word before it.
    pub fn show_field(
        &self,
        field: &'m Field,
        origin: Origin,
        read: impl FnOnce() -> Result<Value<'m>>,
    ) -> Result<Value<'m>> {
        if !self.pass.is_traced.get() {
            return read();
        }
        let mut seen = Seen { field: Some(field), ..Seen::begun(origin, Some(&field.shape), self.cx.pos()) };
        if let Type::Bits { shift, width, .. } = field.ty {
            (seen.offset, seen.bits) = (self.word.range().start, Some(shift..shift + width));
        }
        self.show_from(Label::Field(&field.label), seen, read)
    }

    fn show_from(
        &self,
        label: Label<&'m str>,
        seen: Seen<'m>,
        read: impl FnOnce() -> Result<Value<'m>>,
    ) -> Result<Value<'m>> {
        let complete = |seen: &mut Seen<'m>, value: &Value<'m>| {
            seen.bytes = Some(self.cx.data().slice(seen.offset..self.cx.pos().max(seen.offset)));
            seen.value = value.clone();
        };
        self.pass.show_around(label, || seen, read, complete)
    }
}
