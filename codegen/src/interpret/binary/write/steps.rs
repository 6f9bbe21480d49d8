//! The steps of a struct.

use std::borrow::Cow;

use formwork_runtime as rt;
use rt::{AsInt, Kept, Result, Writer};

use crate::interpret::binary::eval::Scope;
use crate::interpret::binary::progress::{Handle, Progress};
use crate::interpret::binary::value::{Record, Value};
use crate::model::binary::*;

/// A struct that is being written.
pub(super) struct Frame<'a, 'm> {
    /// Has the pass, the writer and the struct's arguments.
    pub outer: &'a Scope<'a, 'm, Writer>,
    pub record: &'a Record<'m>,
    pub model: &'m Struct,
    /// The stored fields, and the others as far as they have been worked out.
    pub fields: Cow<'a, [Value<'m>]>,
    /// Where each checksum is.
    pub lets: Vec<(FieldId, std::ops::Range<usize>)>,
    /// The index of the first of the current trailing fields that is not written.
    pub written: usize,
    pub progress: Progress,
    planned: Vec<rt::Mark>,
}

impl<'m> Scope<'_, 'm, Writer> {
    /// Writes a struct whose arguments are this scope's parameters.
    pub(super) fn record(&self, record: &Record<'m>) -> Result<()> {
        let (model, cx) = (record.model, self.cx);
        let stored =
            |(field, value): (&Field, &Value<'m>)| if field.is_stored() { value.clone() } else { Value::Absent };
        if let Some(key) = &model.size_key {
            cx.output(|cx| cx.recall_size(record.wire.get(key)));
        }
        let planned: Vec<_> =
            model.marks.iter().map(|mark| if mark.planned { cx.plan() } else { rt::Mark::default() }).collect();
        let mut frame = Frame {
            outer: self,
            record,
            model,
            fields: match model.fields.iter().all(Field::is_stored) {
                true => Cow::Borrowed(&record.fields),
                false => model.fields.iter().zip(&record.fields).map(stored).collect(),
            },
            lets: Vec::new(),
            written: 0,
            progress: Progress::new(model, planned.iter().map(AsInt::int).collect()),
            planned,
        };
        let spellings = model.spellings_key.as_ref().map(|key| cx.output(|cx| cx.open_spellings(record.wire.get(key))));
        // A field has a frame of its own on the stack, which is small, because structs nest through it.
        model.steps.iter().try_for_each(|step| {
            if let StepKind::Field(id) = step.kind { frame.field(id) } else { frame.step(step) }
        })?;
        spellings.into_iter().for_each(|outer| cx.output(|cx| cx.close_spellings(outer)));
        Ok(())
    }
}

impl<'a, 'm> Frame<'a, 'm> {
    pub fn scope(&self) -> Scope<'_, 'm, Writer> {
        self.progress.scope(self.outer, self.model, &self.fields, &self.record.wire.kept)
    }

    pub fn kept(&self, key: &str) -> Option<&'a Kept> {
        self.record.wire.get(key)
    }

    #[inline(never)]
    fn step(&mut self, Step { kind, when, .. }: &'m Step) -> Result<()> {
        let (scope, cx) = (self.scope(), self.outer.cx);
        match kind {
            StepKind::Mark(id) => self.progress.marks[id.0] = cx.reach(self.planned[id.0]).int(),
            StepKind::OpenHeap if self.model.shared_key.is_some() => {
                self.progress.heap = cx.output(|cx| cx.open_stable_heap())
            }
            StepKind::OpenHeap => self.progress.heap = cx.open_heap(),
            _ if !self.progress.holds(*when) => {}
            StepKind::Condition(id) => self.progress.conditions[id.0] = self.condition(*id)?,
            StepKind::Field(id) => self.field(*id)?,
            StepKind::Verify(id) => self.verify(*id)?,
            StepKind::Open(id) | StepKind::Close(id) if scope.stays(&self.model.blocks[id.0])? => {
                if let (StepKind::Open(_), BlockKind::At { key, .. }) = (kind, &self.model.blocks[id.0].kind) {
                    cx.output(|cx| cx.stay(self.kept(key)));
                }
            }
            StepKind::Open(id) => {
                if let Some(key) = self.model.footer_key(*id) {
                    cx.output(|cx| cx.recall_extent(self.kept(key)));
                }
                self.progress.blocks[id.0] = Some(self.open(&self.model.blocks[id.0])?);
            }
            StepKind::Close(id) => self.close(*id)?,
            StepKind::PassFooter(id) => {
                if let Some(Handle::Footer(footer)) = self.progress.blocks[id.0] {
                    cx.pass_footer(footer);
                }
            }
            StepKind::Word(int) => self.progress.word = cx.word(scope.int_form(*int)?),
            StepKind::Pad(size, Leftover::Tail(key)) => cx.gap(key, scope.length(size)?, self.kept(key))?,
            StepKind::Pad(size, Leftover::Padding(key)) => cx.pad(key, scope.length(size)?, self.kept(key))?,
            StepKind::Pad(size, Leftover::Pool(key, name, number)) => {
                let (size, number) = (scope.length(size)?, scope.number(number)?);
                cx.output(|cx| cx.pool(key, size, name, number, self.kept(key)))?;
            }
            StepKind::Pad(_, Leftover::Refused) => unreachable!("padding is never refused"),
            StepKind::Align { to, from, key } => {
                cx.align(key, scope.number(to)?, scope.number(from)?, self.kept(key))?
            }
            StepKind::Heap(size) => {
                let (size, gaps) = (scope.length(size)?, self.kept(self.model.gaps_key()));
                cx.output(|cx| cx.recall_extent(self.model.heap_key.as_ref().and_then(|key| self.kept(key))));
                self.progress.heap = cx.output(|cx| match self.model.heap_is_fixed {
                    true => cx.fixed_heap(self.progress.heap, size, gaps),
                    false => cx.heap(self.progress.heap, size, gaps),
                })?;
            }
            StepKind::CloseHeap(key) => match &self.model.shared_key {
                Some(shared) => {
                    cx.output(|cx| cx.close_stable_heap(self.progress.heap, self.kept(key), self.kept(shared)))?
                }
                None => cx.close_heap(self.progress.heap, self.kept(key)),
            },
            StepKind::Rule(rule) if rule.binds_writer() => scope.rule(rule)?,
            StepKind::Rule(_) => {}
        }
        Ok(())
    }

    fn condition(&self, id: ConditionId) -> Result<bool> {
        let (scope, condition) = (self.scope(), &self.model.conditions[id.0]);
        let holds = condition
            .otherwise_of
            .map_or_else(|| scope.truth(&condition.test), |first| Ok(!self.progress.conditions[first.0]))?;
        let has = condition.stand_in.as_ref().map_or(Ok(holds), |has| scope.truth(has))?;
        Ok(scope.cx.output(|cx| cx.branch(holds, has)))
    }

    fn open(&self, Block { subject, kind, .. }: &'m Block) -> Result<Handle> {
        let (scope, cx) = (self.scope(), self.outer.cx);
        Ok(match kind {
            BlockKind::Region(size, _) => Handle::Region(cx.open(scope.length(size)?)),
            BlockKind::Footer(size) => Handle::Footer(cx.open_footer(Some(scope.number(size)?))),
            BlockKind::FoundFooter { .. } => Handle::Footer(cx.open_footer(None)),
            BlockKind::At { offset, key } => {
                let offset = scope.number(offset)?;
                Handle::Jump(cx.output(|cx| cx.jump_to(subject, offset, self.kept(key)))?)
            }
            BlockKind::Later => Handle::Later(cx.open_later()),
        })
    }

    fn close(&mut self, id: BlockId) -> Result<()> {
        let (Block { subject, kind, restriction, .. }, cx) = (&self.model.blocks[id.0], self.outer.cx);
        match (kind, self.progress.blocks[id.0]) {
            (BlockKind::Region(_, leftover), Some(Handle::Region(region))) => match leftover {
                Leftover::Padding(key) => cx.close_padded(subject, region, self.kept(key))?,
                Leftover::Tail(key) => cx.close_tail(subject, region, self.kept(key))?,
                Leftover::Refused | Leftover::Pool(..) => cx.close_exact(subject, region)?,
            },
            (BlockKind::At { key, .. }, Some(Handle::Jump(jump))) => cx.jump_back(jump, self.kept(key)),
            (_, Some(Handle::Footer(footer))) => {
                self.progress.blocks[id.0] = Some(Handle::Footer(cx.close_footer(subject, footer)?))
            }
            (_, Some(Handle::Later(resume))) => cx.close_later(resume),
            _ => unreachable!("a block is closed under the condition that it was opened under"),
        }
        let Some((align, pinned)) = restriction else { return Ok(()) };
        let (align, pinned) = (self.scope().number(align)?, self.scope().truth(pinned)?);
        cx.output(|cx| cx.restrict(subject, align, pinned))
    }
}
