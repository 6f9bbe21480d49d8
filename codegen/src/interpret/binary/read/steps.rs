//! The steps of a struct.

use std::ops::Range;

use formwork_runtime as rt;
use rt::{Int, Kept, Result};

use crate::interpret::binary::eval::Scope;
use crate::interpret::binary::progress::{Handle, Progress};
use crate::interpret::binary::trace::Seen;
use crate::interpret::binary::value::{Record, Value, Wire};
use crate::interpret::{Label, Origin};
use crate::model::binary::*;

/// A struct that is being read.
pub(super) struct Frame<'a, 'm> {
    /// Has the pass, the reader and the struct's arguments.
    pub outer: &'a Scope<'a, 'm>,
    pub model: &'m Struct,
    pub fields: Vec<Value<'m>>,
    /// Where each `let` field that has been read is.
    pub lets: Vec<(FieldId, Range<usize>)>,
    pub wire: Wire<'m>,
    pub progress: Progress,
}

impl<'m> Scope<'_, 'm> {
    /// Reads a struct whose arguments are this scope's parameters.
    pub fn record(&self, model: &'m Struct) -> Result<Value<'m>> {
        let mut frame = Frame {
            outer: self,
            model,
            fields: model.fields.iter().map(|_| Value::Absent).collect(),
            lets: Vec::new(),
            wire: Wire::default(),
            progress: Progress::new(model, vec![Int::ZERO; model.marks.len()]),
        };
        if let Some(key) = &model.size_key {
            frame.keep(key, Some(Kept::Int(self.cx.file_size())));
        }
        let spellings = model.spellings_key.as_ref().map(|key| (key, self.cx.input(|cx| cx.open_spellings())));
        for (index, step) in model.steps.iter().enumerate() {
            // A field has a frame of its own on the stack, which is small, because structs nest through it.
            let done = match step.kind {
                StepKind::Field(id) => frame.field(id),
                _ => frame.step(index),
            };
            done.inspect_err(|error| self.pass.blame(step.span, self.cx.data(), error))?;
        }
        if let Some((key, outer)) = spellings {
            frame.keep(key, self.cx.input(|cx| cx.close_spellings(outer)));
        }
        Ok(Value::Record(Record { model, fields: frame.fields, wire: frame.wire }.into()))
    }
}

impl<'m> Frame<'_, 'm> {
    pub fn scope(&self) -> Scope<'_, 'm> {
        self.progress.scope(self.outer, self.model, &self.fields, &self.wire.kept)
    }

    pub fn keep(&mut self, key: &'m str, kept: Option<Kept>) {
        if let Some(kept) = kept {
            self.wire.kept.retain(|(other, _)| *other != key);
            self.wire.kept.reserve_exact(1);
            self.wire.kept.push((key, kept));
        }
    }

    #[inline(never)]
    fn step(&mut self, index: usize) -> Result<()> {
        let (Step { kind, when, .. }, cx) = (&self.model.steps[index], self.outer.cx);
        let (scope, start) = (self.scope(), cx.pos());
        match kind {
            StepKind::Mark(id) => self.progress.marks[id.0] = cx.here(),
            StepKind::OpenHeap if self.model.shared_key.is_some() => {
                self.progress.heap = cx.input(|cx| cx.open_stable_heap())
            }
            StepKind::OpenHeap => self.progress.heap = cx.open_heap(),
            _ if !self.progress.holds(*when) => {}
            StepKind::Field(id) => self.field(*id)?,
            StepKind::Verify(id) => self.verify(*id)?,
            StepKind::Condition(id) => {
                self.progress.conditions[id.0] = scope.truth(&self.model.conditions[id.0].test)?
            }
            StepKind::Open(id) | StepKind::Close(id) if scope.stays(&self.model.blocks[id.0])? => {}
            StepKind::Open(id) => self.progress.blocks[id.0] = Some(self.open(&self.model.blocks[id.0])?),
            StepKind::Close(id) => self.close(*id)?,
            StepKind::PassFooter(id) => {
                if let Some(Handle::Footer(footer)) = self.progress.blocks[id.0] {
                    cx.pass_footer(footer)?;
                    if let Some(key) = self.model.footer_key(*id) {
                        self.keep(key, Some(Kept::Int(footer.distance())));
                    }
                }
            }
            StepKind::Word(int) => self.progress.word = cx.word(self.model.word_label(index), scope.int_form(*int)?)?,
            StepKind::Pad(size, Leftover::Tail(key)) => {
                let kept = cx.gap(key, scope.length(size)?)?;
                self.leftover(key, start..cx.pos(), kept);
            }
            StepKind::Pad(size, Leftover::Padding(key)) => {
                let kept = cx.pad(key, scope.length(size)?)?;
                self.leftover(key, start..cx.pos(), kept);
            }
            StepKind::Pad(size, Leftover::Pool(key, name, number)) => {
                let (size, number) = (scope.length(size)?, scope.number(number)?);
                scope.pass.pin();
                let kept = cx.input(|cx| cx.pool(key, size, name, number))?;
                self.leftover(key, start..cx.pos(), kept);
            }
            StepKind::Pad(_, Leftover::Refused) => unreachable!("padding is never refused"),
            StepKind::Align { to, from, key } => {
                let kept = cx.align(key, scope.number(to)?, scope.number(from)?)?;
                self.leftover(key, start..cx.pos(), kept);
            }
            StepKind::Heap(size) => {
                self.progress.heap = cx.heap(self.progress.heap, scope.length(size)?)?;
                self.show_bytes("heap", start..cx.pos());
                if let Some(key) = &self.model.heap_key {
                    self.keep(key, Some(Kept::Int(self.progress.heap.size())));
                }
            }
            StepKind::CloseHeap(key) => {
                let [kept, shared] = cx.input(|cx| cx.close_stable_heap(self.progress.heap))?;
                if let Some(Kept::Gaps(gaps)) = &kept {
                    self.show_gaps(key, gaps);
                }
                self.keep(key, kept);
                if let Some(key) = &self.model.shared_key {
                    self.keep(key, shared);
                }
            }
            StepKind::Rule(rule) => self.rule(rule)?,
        }
        Ok(())
    }

    fn rule(&mut self, rule: &'m Rule) -> Result<()> {
        if let Rule::Check(check) = rule {
            for (key, value) in &check.remembered {
                let scope = self.scope();
                let kept = scope.if_checkable(|| scope.number(value).map(Kept::remembered))?;
                self.keep(key, kept);
            }
        }
        self.scope().rule(rule)
    }

    fn open(&self, Block { subject: label, kind, .. }: &'m Block) -> Result<Handle> {
        let (scope, cx, start) = (self.scope(), self.outer.cx, self.outer.cx.pos());
        if !matches!(kind, BlockKind::Region(..) | BlockKind::At { .. }) {
            scope.pass.pin();
        }
        Ok(match kind {
            BlockKind::Region(size, _) => {
                let region = cx.open(label, scope.length(size)?)?;
                if let Length::Prefix(int) = size {
                    let form = scope.int_form(*int)?;
                    let size = || Value::Int(cx.peek(form, rt::int(start)));
                    let seen = || Seen::new(Origin::Layout, None, cx, start..cx.pos(), size());
                    scope.pass.show(Label::Field("region size"), seen);
                }
                Handle::Region(region)
            }
            BlockKind::Footer(size) => {
                let footer = cx.open_footer(label, scope.number(size)?)?;
                scope.pass.is_traced.set(scope.pass.is_traced.get() && !scope.pass.lacks_footer.get());
                Handle::Footer(footer)
            }
            BlockKind::FoundFooter { signature, within } => Handle::Footer(cx.find_footer(label, signature, *within)?),
            BlockKind::At { offset, .. } => {
                let jump = cx.jump_to(label, scope.number(offset)?)?;
                let named = || offset.nodes().into_iter().filter_map(Expr::field).map(|id| self.model[id].span);
                scope.pass.lead_to(cx.pos(), |field| named().any(|span| span == field.span));
                Handle::Jump(jump)
            }
            BlockKind::Later => {
                let resume = cx.open_later();
                scope.pass.lead_to(cx.pos(), |field| field.formula() == Some(&Formula::LaterOffset));
                Handle::Later(resume)
            }
        })
    }

    fn close(&mut self, id: BlockId) -> Result<()> {
        let (Block { subject: label, kind, .. }, cx) = (&self.model.blocks[id.0], self.outer.cx);
        let left = cx.window();
        match (kind, self.progress.blocks[id.0]) {
            (BlockKind::Region(_, leftover), Some(Handle::Region(region))) => match leftover {
                Leftover::Padding(key) => self.leftover(key, left, cx.close_padded(label, region)?),
                Leftover::Tail(key) => self.leftover(key, left, cx.close_tail(label, region)?),
                Leftover::Refused | Leftover::Pool(..) => cx.close_exact(label, region)?,
            },
            (BlockKind::At { key, .. }, Some(Handle::Jump(jump))) => {
                let offset = cx.jump_back(jump)?;
                // The piece counts towards the cost of reading the item again.
                let start = offset.as_ref().and_then(Kept::int).unwrap_or_default().index();
                self.outer.pass.spend(left.start.saturating_sub(start) as u64 / 16);
                self.keep(key, offset);
            }
            (_, Some(Handle::Footer(footer))) => {
                self.outer.pass.is_traced.set(self.outer.pass.is_traced.get() | self.outer.pass.lacks_footer.take());
                self.progress.blocks[id.0] = Some(Handle::Footer(cx.close_footer(label, footer)?));
            }
            (_, Some(Handle::Later(resume))) => cx.close_later(resume),
            _ => unreachable!("a block is closed under the condition that it was opened under"),
        }
        Ok(())
    }

    /// Shows bytes that no field accounts for, and keeps what the runtime says to.
    fn leftover(&mut self, key: &'m str, range: Range<usize>, kept: Option<Kept>) {
        self.show_bytes(key, range);
        self.keep(key, kept);
    }

    /// Shows the gaps of a heap as an array, because there can be any number of them.
    fn show_gaps(&self, key: &'m str, gaps: &[(u64, rt::Bytes)]) {
        let Scope { pass, cx, .. } = self.outer;
        let seen = |range| Seen::new(Origin::Layout, None, cx, range, Value::Absent);
        let ranges = gaps.iter().map(|(offset, bytes)| *offset as usize..*offset as usize + bytes.len());
        let first = ranges.clone().next().map_or(0, |range| range.start);
        let show_each = || {
            ranges.enumerate().for_each(|(index, range)| pass.show(Label::Item(index), || seen(range)));
            Ok(())
        };
        _ = pass.show_around(Label::Field(key), || seen(first..first), show_each, |_, ()| ());
    }

    fn show_bytes(&self, name: &'m str, range: Range<usize>) {
        let Scope { pass, cx, .. } = self.outer;
        if !range.is_empty() {
            pass.show(Label::Field(name), || Seen::new(Origin::Layout, None, cx, range, Value::Absent));
        }
    }
}
