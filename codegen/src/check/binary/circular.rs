//! Finds the sizes and offsets that decide the layout which they measure.
//!
//! With `let n: u8, region[n] { text: str[padded n] }`, the text alone does not say what `n` was: many values are right.
//! So reading keeps such a number, and the writer starts its search from there.

use std::collections::HashSet;

use formwork_runtime::KeptKind;

use super::Checker;
use super::facts::types_in;
use super::names::unique;
use crate::model::binary::*;

/// What the layouts of one declaration depend on that the writer does not know when it gets to them.
#[derive(Default)]
struct Found {
    params: HashSet<usize>,
    lets: HashSet<FieldId>,
    file_size: bool,
    /// The size of a piece may depend on an offset outside it, which the size of its heap may move.
    pieces: bool,
    /// An offset further on, such as one in a footer.
    ahead: bool,
}

struct Search<'a> {
    record: Option<&'a Struct>,
    /// For each declaration, the parameters that decide its layout.
    deciding: &'a [HashSet<usize>],
    /// The step in hand, and the `let` fields whose formulas have been looked at for it.
    position: usize,
    seen: HashSet<FieldId>,
    /// Whether the expression in hand is in a piece, or is a condition or an argument, which may bear on one.
    in_piece: bool,
    found: Found,
}

impl Checker<'_> {
    pub(super) fn keep_circular_values(&mut self) {
        let mut deciding = vec![HashSet::new(); self.decls.len()];
        let uses_offsets = self.decls.iter().any(uses_offsets);
        self.settle(|checker, id| {
            let params = search(&checker.decls[id.0], &deciding, uses_offsets).params;
            std::mem::replace(&mut deciding[id.0], params).len() != deciding[id.0].len()
        });
        let all: Vec<_> = self.decls.iter().map(|decl| search(decl, &deciding, uses_offsets)).collect();
        let pieces = all.iter().any(|found| found.pieces);
        for (decl, found) in self.decls.iter_mut().zip(all) {
            let DeclKind::Struct(record) = &mut decl.kind else { continue };
            // In a stable heap, a piece that a wrong guess has moved may have another size there, and never move back.
            let is_stable = record.shared_key.is_some();
            let recalls_heap = (pieces || is_stable) && !record.gaps_key().is_empty() && !record.heap_is_fixed;
            let Struct { fields, steps, kept, size_key, heap_key, footer_keys, .. } = record;
            let mut add = |name: &str| {
                let key = unique(name, |key| kept.iter().any(|(other, _)| other == key));
                kept.push((key.clone(), KeptKind::Int));
                key
            };
            *size_key = found.file_size.then(|| add("file_size"));
            *heap_key = recalls_heap.then(|| add("heap_size"));
            for step in steps.iter().filter(|_| found.ahead) {
                if let StepKind::PassFooter(id) = step.kind {
                    footer_keys.push((id, add("footer_distance")));
                }
            }
            for (index, field) in fields.iter_mut().enumerate() {
                if found.lets.contains(&FieldId(index)) && field.shape != Shape::Bytes {
                    field.recall_key = Some(add(&format!("{}_read", field.name)));
                }
            }
        }
    }
}

/// Whether moving a declaration can change its size.
fn uses_offsets(decl: &Decl) -> bool {
    let Some(record) = decl.as_struct() else { return false };
    record.steps.iter().filter(|step| !matches!(step.kind, StepKind::Rule(_) | StepKind::Verify(_))).any(|step| {
        let has_offset = |expr: &Expr| expr.nodes().iter().any(|node| matches!(node, Expr::Here | Expr::Mark(_)));
        matches!(step.kind, StepKind::Align { .. }) || record.exprs(&step.kind).iter().any(has_offset)
    })
}

fn search(decl: &Decl, deciding: &[HashSet<usize>], uses_offsets: bool) -> Found {
    let record = decl.as_struct();
    let mut search =
        Search { record, deciding, position: 0, seen: HashSet::new(), in_piece: false, found: Found::default() };
    let Some(record) = record else {
        types_in(decl).for_each(|ty| search.in_type(ty));
        return search.found;
    };
    let (is_piece, mut depth) = (|id: BlockId| matches!(record.blocks[id.0].kind, BlockKind::At { .. }), 0);
    for (position, step) in record.steps.iter().enumerate() {
        match step.kind {
            StepKind::Open(id) if is_piece(id) => depth += 1,
            StepKind::Close(id) if is_piece(id) => depth -= 1,
            _ => {}
        }
        let in_piece = depth > 0 || matches!(step.kind, StepKind::Condition(_));
        (search.position, search.seen, search.in_piece) = (position, HashSet::new(), in_piece);
        match &step.kind {
            StepKind::Field(id) if matches!(record[*id].role, Role::Quirk { .. } | Role::Tag) => {}
            StepKind::Field(id) => {
                search.in_type(&record[*id].ty);
                let mut is_varint = false;
                record[*id].ty.walk(&mut |ty| is_varint |= matches!(ty, Type::Varint(_)));
                // Its own size is part of the layout, though a distance further on does not usually depend on that.
                if is_varint && record[*id].written().is_some_and(|value| uses_offsets || !search.is_distance(value)) {
                    search.in_let(*id);
                }
            }
            StepKind::Condition(id) if record.shown_by_fields(*id).is_none() => {
                search.in_expr(&record.conditions[id.0].test)
            }
            StepKind::Open(id) => {
                if let BlockKind::Region(size, Leftover::Padding(_)) = &record.blocks[id.0].kind {
                    size.expr().into_iter().for_each(|size| search.in_expr(size));
                }
            }
            StepKind::Pad(Length::Given(size), Leftover::Padding(_)) => search.in_expr(size),
            StepKind::Heap(Length::Given(size)) if record.heap_is_fixed => search.in_expr(size),
            StepKind::Align { to, from, .. } => [to, from].into_iter().for_each(|expr| search.in_expr(expr)),
            _ => {}
        }
    }
    search.found
}

impl Search<'_> {
    /// Looks at the expressions of a type that do more than restate what its value shows.
    fn in_type(&mut self, ty: &Type) {
        ty.walk(&mut |ty| match ty {
            Type::Run(Run::Padded(expr)) | Type::If(expr, ..) => self.in_expr(expr),
            // Its content is written in passes of its own, which cannot allow for a wrong guess outside.
            Type::Packed(packed) => {
                let arguments = packed.content.iter().flat_map(Type::exprs);
                arguments.chain([&packed.codec]).for_each(|expr| self.in_expr(expr));
            }
            Type::Named(decl, arguments) => {
                let (deciding, in_piece) = (&self.deciding[decl.0], std::mem::replace(&mut self.in_piece, true));
                arguments
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| deciding.contains(index))
                    .for_each(|(_, expr)| self.in_expr(expr));
                self.in_piece = in_piece;
            }
            _ => {}
        });
    }

    fn in_expr(&mut self, expr: &Expr) {
        for node in expr.nodes() {
            self.found.file_size |= *node == Expr::FileSize;
            self.found.ahead |= matches!(node, Expr::Mark(_)) && self.is_ahead(node);
            self.found.pieces |= self.in_piece && matches!(node, Expr::Here | Expr::Mark(_));
            match node.place().map(|place| place.root) {
                Some(Root::Param(index)) => _ = self.found.params.insert(index),
                Some(Root::Field(id)) => self.in_let(id),
                _ => {}
            }
        }
    }

    fn in_let(&mut self, id: FieldId) {
        let Some(value) = self.record.and_then(|record| record[id].written()).filter(|_| self.seen.insert(id)) else {
            return;
        };
        if value.nodes().into_iter().any(|node| self.is_ahead(node)) {
            self.found.lets.insert(id);
        }
        if !self.found.lets.contains(&id) || self.record.is_some_and(|record| record[id].shape == Shape::Bytes) {
            self.in_expr(value);
        }
    }

    /// Whether this is an offset that what is written from the step in hand onwards can change.
    fn is_ahead(&self, expr: &Expr) -> bool {
        let (Expr::Mark(mark), Some(record)) = (expr, self.record) else { return *expr == Expr::FileSize };
        let mut displaced = 0;
        for (position, step) in record.steps.iter().enumerate() {
            let moves = |id: BlockId| usize::from(!matches!(record.blocks[id.0].kind, BlockKind::Region(..)));
            match step.kind {
                StepKind::Mark(own) if own == *mark => return displaced > 0 || position > self.position,
                StepKind::Open(id) => displaced += moves(id),
                StepKind::Close(id) => displaced -= moves(id),
                // What follows a heap moves with its pieces, which may be further on.
                StepKind::Heap(_) => displaced += 1,
                _ => {}
            }
        }
        false
    }

    /// Whether the only offsets ahead in a formula are the two ends of a distance.
    fn is_distance(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Binary(Op::Sub, end, start) if matches!((&**end, &**start), (Expr::Mark(_), Expr::Mark(_))) => {
                self.is_ahead(end) == self.is_ahead(start)
            }
            _ if expr.place().is_some_and(|place| matches!(place.root, Root::Param(_))) => false,
            _ if expr.field().zip(self.record).is_some_and(|(id, record)| !record[id].is_stored()) => false,
            _ => !self.is_ahead(expr) && expr.children().into_iter().all(|child| self.is_distance(child)),
        }
    }
}
