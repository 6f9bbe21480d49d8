//! Puts a struct's steps in their final order, and names what its `wire` keeps.

use formwork_runtime::KeptKind;

use super::Checker;
use super::names::unique;
use super::scope::Context;
use crate::model::binary::*;

/// One bit each in the `wire` member.
const MAX_TRAILING: usize = 64;

/// How far into a struct something reaches, as a position. The size of the file is past every position.
struct Reach<'d> {
    marks: &'d [usize],
    /// For each `let` field, how far its formula reaches.
    fields: Vec<usize>,
}

impl Reach<'_> {
    fn of(&self, expr: &Expr) -> usize {
        let reach = |node: &Expr| match node {
            Expr::FileSize => usize::MAX,
            Expr::Mark(mark) => self.marks[mark.0],
            _ => node.field().and_then(|id| self.fields.get(id.0).copied()).unwrap_or(0),
        };
        expr.nodes().into_iter().map(reach).max().unwrap_or(0)
    }

    /// Whether a length, used at `position`, follows what is written there instead of deciding it.
    fn follows(&self, length: &Length, position: usize) -> bool {
        length.expr().is_none_or(|expr| self.of(expr) > position)
    }
}

impl Checker<'_> {
    pub(super) fn finish_struct(&mut self, decl: DeclId) {
        if self.decls[decl.0].as_struct().is_none() {
            return;
        }
        self.within(Context::of(decl), |checker| {
            if !checker.drafts[decl.0].damaged {
                checker.imply_formulas(decl);
            }
            if !checker.drafts[decl.0].damaged {
                checker.inline_later_fields(decl);
            }
            checker.settle_lengths(decl);
            checker.order_steps(decl);
            checker.name_kept(decl);
            checker.name_spellings(decl);
            checker.number_trailing(decl);
            checker.find_shown(decl);
        });
    }

    /// Finds the marks that the writer needs early, and the leftovers whose size follows what is kept.
    fn settle_lengths(&mut self, decl: DeclId) {
        let (DeclKind::Struct(record), draft) = (&mut self.decls[decl.0].kind, &mut self.drafts[decl.0]) else {
            return;
        };
        let mut reach = Reach { marks: &draft.mark_positions, fields: Vec::new() };
        for (field, &position) in record.fields.iter().zip(&draft.field_positions) {
            let Some(Formula::Implied(write) | Formula::Stated { write, .. }) = field.formula() else {
                reach.fields.push(0);
                continue;
            };
            for node in write.nodes() {
                if let Expr::Mark(mark) = node {
                    record.marks[mark.0].planned |= draft.mark_positions[mark.0] > position;
                }
            }
            reach.fields.push(reach.of(write));
        }
        for (position, step) in draft.resolved.iter_mut().enumerate() {
            let (length, leftover) = match step {
                Some(StepKind::Pad(length, leftover)) => (length, leftover),
                Some(StepKind::Heap(length)) => {
                    record.heap_is_fixed = !reach.follows(length, position);
                    continue;
                }
                Some(StepKind::Open(id)) => match &mut record.blocks[id.0].kind {
                    BlockKind::Region(length, leftover) => (length, leftover),
                    _ => continue,
                },
                _ => continue,
            };
            if let (Leftover::Padding(key), true) = (&*leftover, reach.follows(length, position)) {
                *leftover = Leftover::Tail(key.clone());
            }
        }
    }

    /// The position at which a field is verified: its `derive` statement, or as soon as all that it needs is read.
    fn verify_position(&mut self, decl: DeclId, id: FieldId) -> Option<usize> {
        let (record, draft) = (self.decls[decl.0].as_struct()?, &self.drafts[decl.0]);
        match &record[id].role {
            Role::Derived(Formula::Stated { .. } | Formula::Checksum { .. } | Formula::LaterOffset, _) => {}
            Role::Quirk { possible, .. } if *possible != Expr::Bool(true) => {}
            _ => return None,
        }
        let needed = |node: &Expr| match node {
            Expr::Mark(mark) => draft.mark_positions[mark.0],
            _ => node.field().map_or(0, |field| draft.field_positions[field.0] + 1),
        };
        let exprs = record.exprs(&StepKind::Verify(id));
        let earliest = exprs.iter().flat_map(Expr::nodes).map(needed).fold(draft.field_positions[id.0] + 1, usize::max);
        let Some(&(_, stated)) = draft.derived_at.iter().find(|(field, _)| *field == id) else { return Some(earliest) };
        if stated < earliest {
            self.error(draft.steps[stated].span, "`derive` must come after everything that its formula uses");
        }
        Some(stated)
    }

    fn order_steps(&mut self, decl: DeclId) {
        let ids = (0..self.decls[decl.0].fields().len()).map(FieldId);
        let verified: Vec<_> = ids.filter_map(|id| Some((self.verify_position(decl, id)?, id))).collect();
        let (span, draft) = (self.decls[decl.0].span, &mut self.drafts[decl.0]);
        let DeclKind::Struct(record) = &mut self.decls[decl.0].kind else { return };
        let always = |kind| Step { kind, when: None, span };
        let has_heap = draft.resolved.iter().any(|step| matches!(step, Some(StepKind::Heap(_))));
        let marks = draft.mark_positions.iter().enumerate().map(|(id, at)| (*at, always(StepKind::Mark(MarkId(id)))));
        let verifies = verified
            .into_iter()
            .map(|(at, id)| (at, Step { kind: StepKind::Verify(id), when: record[id].when, span: record[id].span }));
        let own = std::mem::take(&mut draft.resolved).into_iter().zip(&draft.steps).enumerate();
        let own =
            own.filter_map(|(at, (kind, step))| Some((at, Step { kind: kind?, when: step.when, span: step.span })));
        let mut steps: Vec<_> = marks.chain(verifies).chain(own).collect();
        // The sort is stable, so at each position the marks come first and the step itself last.
        steps.sort_by_key(|(position, _)| *position);
        record.steps = steps.into_iter().map(|(_, step)| step).collect();
        if has_heap {
            record.steps.insert(0, always(StepKind::OpenHeap));
            record.steps.push(always(StepKind::CloseHeap(String::new())));
        }
    }

    fn name_kept(&mut self, decl: DeclId) {
        let Struct { fields, blocks, steps, kept, shared_key, .. } = self.record(decl);
        let field_kind = |field: &Field| match &field.role {
            Role::Quirk { .. } => Some(KeptKind::Flag),
            Role::Derived(Formula::LaterOffset, _) => Some(KeptKind::Int),
            Role::Derived(_, verdict) if verdict.tolerates() => {
                Some(if field.shape == Shape::Bytes { KeptKind::Bytes } else { KeptKind::Int })
            }
            _ => None,
        };
        let reserved: Vec<_> =
            fields.iter().filter(|field| field_kind(field).is_some()).map(|field| field.name.clone()).collect();
        for step in steps {
            let (key, usual, kind) = match &mut step.kind {
                StepKind::Field(id) if matches!(fields[id.0].role, Role::Quirk { .. }) => {
                    kept.push((fields[id.0].name.clone(), KeptKind::Flag));
                    continue;
                }
                StepKind::Verify(id) if fields[id.0].formula().is_some() => {
                    kept.extend(field_kind(&fields[id.0]).map(|kind| (fields[id.0].name.clone(), kind)));
                    continue;
                }
                StepKind::Close(id) => match &mut blocks[id.0].kind {
                    BlockKind::Region(_, Leftover::Padding(key)) => (key, "padding", KeptKind::Bytes),
                    BlockKind::Region(_, Leftover::Tail(key)) => (key, "tail", KeptKind::Bytes),
                    BlockKind::At { key, .. } => (key, "offset", KeptKind::Int),
                    _ => continue,
                },
                StepKind::Pad(_, Leftover::Padding(key)) | StepKind::Align { key, .. } => {
                    (key, "padding", KeptKind::Bytes)
                }
                StepKind::Pad(_, Leftover::Tail(key)) => (key, "gap", KeptKind::Bytes),
                StepKind::Pad(_, Leftover::Pool(key, ..)) => (key, "pool", KeptKind::Bytes),
                StepKind::CloseHeap(key) => (key, "gaps", KeptKind::Gaps),
                _ => continue,
            };
            let is_taken = |key: &str| {
                key == "absent" || reserved.iter().chain(kept.iter().map(|(key, _)| key)).any(|other| other == key)
            };
            *key = unique(if key.is_empty() { usual } else { key }, is_taken);
            kept.push((key.clone(), kind));
        }
        if let Some(key) = shared_key {
            *key = unique("shared", |key| kept.iter().any(|(other, _)| other == key));
            kept.push((key.clone(), KeptKind::Gaps));
        }
        for field in fields.iter_mut().filter(|field| can_go_stale(field)) {
            let key = unique(&format!("{}_expected", field.name), |key| kept.iter().any(|(other, _)| other == key));
            kept.extend(field_kind(field).map(|kind| (key.clone(), kind)));
            field.expected_key = Some(key);
        }
        if let Some(span) =
            fields.iter().find(|field| field.name == "absent" && field_kind(field).is_some()).map(|field| field.span)
        {
            self.error(span, "`absent` is the key under which `_wire` lists absent fields").help("choose another name");
        }
    }

    fn name_spellings(&mut self, decl: DeclId) {
        let record = self.record(decl);
        let in_step = |step: &Step| match &step.kind {
            StepKind::Field(id) => record[*id].ty.has_spellings(),
            StepKind::Pad(length, _) | StepKind::Heap(length) => length.has_spellings(),
            StepKind::Open(id) => {
                matches!(&record.blocks[id.0].kind, BlockKind::Region(length, _) if length.has_spellings())
            }
            _ => false,
        };
        if record.steps.iter().any(in_step) {
            let key = unique("spellings", |key| record.kept.iter().any(|(other, _)| other == key));
            record.kept.push((key.clone(), KeptKind::Gaps));
            record.spellings_key = Some(key);
        }
    }

    /// Notes the conditions and the quirks that the writer can tell from which fields are there.
    fn find_shown(&mut self, decl: DeclId) {
        let record = self.record(decl);
        for id in 0..record.conditions.len() {
            record.conditions[id].stand_in = record.stand_in(ConditionId(id));
        }
        for id in 0..record.fields.len() {
            if matches!(record.fields[id].role, Role::Quirk { .. }) {
                record.fields[id].shown = record.quirk_shown(FieldId(id));
            }
        }
    }

    fn number_trailing(&mut self, decl: DeclId) {
        let Struct { fields, steps, .. } = self.record(decl);
        let (mut count, mut run_start, mut surplus) = (0, 0, None);
        for step in steps {
            match step.kind {
                StepKind::Open(_) | StepKind::Close(_) => run_start = count,
                StepKind::Field(id) if matches!(fields[id.0].role, Role::Trailing { .. }) => {
                    fields[id.0].role = Role::Trailing { index: count, first: run_start };
                    surplus = surplus.or((count == MAX_TRAILING).then_some(step.span));
                    count += 1;
                }
                _ => {}
            }
        }
        if let Some(span) = surplus {
            self.error(span, format!("a struct can have at most {MAX_TRAILING} fields with a `default`"));
        }
    }
}

/// Whether a field can keep any other value than its formula's, and an edit can change what that formula gives.
fn can_go_stale(field: &Field) -> bool {
    let Role::Derived(formula, verdict) = &field.role else { return false };
    let is_constant = matches!(field.written(), Some(Expr::Int(_) | Expr::Bool(_) | Expr::Bytes(_) | Expr::Value(..)));
    verdict.severity != Severity::Error
        && !is_constant
        && matches!(formula, Formula::Stated { .. } | Formula::Checksum { .. })
}
