//! Looks for what may refuse an old dump, once the new schema builds some part of it into other bytes.
//!
//! Every size around that part and every offset after it may change. Each must be one that the writer is free to
//! choose, with room for the new number, and nothing that the reader finds by guessing may see the new bytes.

use std::collections::HashSet;
use std::ops::Range;

use super::findings::{Aspect, Subject};
use super::sizes::{Extents, decls_in, fixed_size, holds};
use super::unions::has_rivals;
use super::{NEW, OLD, SIDES};
use crate::Span;
use crate::model::binary::*;

const SIZE: &str = "a size or an offset may not take the new length";
const USED: &str = "the layout or a check depends on bytes that change";
const GUESS: &str = "the new bytes may read back as something else";

/// What becomes of the size of the part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    Same,
    Longer,
    Any,
}

impl Growth {
    /// For a change that breaks files.
    pub fn of(formats: [&Format; 2], subject: &Subject, aspect: Aspect) -> Self {
        let size = |side: usize| fixed_size(formats[side], subject.spans[side]?);
        let [was, is] = SIDES.map(size);
        let is_byte_order = subject.spans[OLD] == Some(formats[OLD].header.span);
        if is_byte_order || (aspect != Aspect::Place && was.is_some() && was == is) { Self::Same } else { Self::Any }
    }
}

/// Why an old dump may not build, if `subject` now comes out as other bytes.
pub(super) fn obstacle(format: &Format, subject: &Subject, growth: Growth) -> Option<&'static str> {
    let decls = || format.decls.iter().filter(|decl| decl.facts.reachable);
    let is_step = |span: &Span| decls().filter_map(Decl::as_struct).flat_map(|own| &own.steps).any(|s| s.span == *span);
    // Other bytes compress to another size.
    let mut packs = false;
    for ty in decls().flat_map(Decl::types) {
        ty.walk(&mut |ty| packs |= matches!(ty, Type::Packed(packed) if packed.content.is_some()));
    }
    let mut rebuild = Rebuild {
        format,
        origin: subject.spans[NEW].filter(is_step).unwrap_or(subject.owners[NEW]),
        growth: if packs && growth == Growth::Same { Growth::Any } else { growth },
        changed: HashSet::new(),
        guessing: HashSet::new(),
    };
    while rebuild.spread() {}
    decls().find_map(|decl| rebuild.obstacle(decl))
}

struct Rebuild<'m> {
    format: &'m Format,
    /// The step, the declaration or the format that has changed.
    origin: Span,
    growth: Growth,
    /// The declarations whose bytes may change.
    changed: HashSet<DeclId>,
    /// Those that are read by trial, with no region of their own to bound what is tried.
    guessing: HashSet<DeclId>,
}

impl<'m> Rebuild<'m> {
    /// Adds the declarations that hold one of those found so far, and says whether there were any.
    fn spread(&mut self) -> bool {
        let before = self.changed.len() + self.guessing.len();
        for (id, decl) in self.format.decls.iter().enumerate() {
            let own = self.site(decl);
            let is_changed = own.is_origin || !own.changed.is_empty() || decl.types().any(|ty| self.has_change(ty));
            let guesses = match &decl.kind {
                DeclKind::Struct(record) => own.guesses(record).any(|step| own.bound(record, step).is_none()),
                DeclKind::Union(union) => has_rivals(self.format, union) || decl.types().any(|ty| self.has_guess(ty)),
                DeclKind::Enum(_) => false,
            };
            self.changed.extend(is_changed.then_some(DeclId(id)));
            self.guessing.extend(guesses.then_some(DeclId(id)));
        }
        self.changed.len() + self.guessing.len() > before
    }

    fn has_change(&self, ty: &Type) -> bool {
        decls_in(ty).iter().any(|id| self.changed.contains(id))
    }

    fn holds_change(&self, shape: &Shape) -> bool {
        shape.decl().is_some_and(|id| self.changed.contains(&id))
    }

    fn has_guess(&self, ty: &Type) -> bool {
        decls_in(ty).iter().any(|id| self.guessing.contains(id))
    }

    fn site(&self, decl: &'m Decl) -> Site<'_, 'm> {
        let is_origin = [decl.span, self.format.header.span].contains(&self.origin);
        let (steps, fields) = (decl.as_struct().map_or(&[][..], |record| &record.steps), decl.fields());
        let is_direct = |step: &Step| {
            let is_edge = matches!(step.kind, StepKind::Close(_) | StepKind::Verify(_) | StepKind::Mark(_));
            is_origin
                || (step.span == self.origin && !is_edge)
                || matches!(step.kind, StepKind::Field(id) if self.holds_change(&fields[id.0].shape))
        };
        let has_any = steps.iter().any(is_direct);
        // These take up more or less room as other things move.
        let follows = |step: &Step| {
            let is_varint = |id: FieldId| matches!(fields[id.0].ty, Type::Varint(_)) && !fields[id.0].is_stored();
            matches!(&step.kind, StepKind::Align { from, .. } if has_any || !matches!(from, Expr::Mark(_)))
                || (has_any && matches!(step.kind, StepKind::Heap(_)))
                || (has_any && matches!(step.kind, StepKind::Field(id) if is_varint(id)))
        };
        let is_changed = |at: &usize| is_direct(&steps[*at]) || (self.growth != Growth::Same && follows(&steps[*at]));
        let extents = Extents { format: self.format, decl };
        Site {
            rebuild: self,
            extents,
            is_origin,
            changed: (0..steps.len()).filter(is_changed).collect(),
            moving: Vec::new(),
        }
    }

    fn obstacle(&self, decl: &'m Decl) -> Option<&'static str> {
        let mut site = self.site(decl);
        site.find_moving();
        let Some(record) = decl.as_struct() else {
            return decl.types().find_map(|ty| {
                let own = (site.is_origin || self.has_change(ty)).then(|| site.around(ty)).flatten();
                own.or(ty.exprs().into_iter().any(|expr| site.moves(expr, 0)).then_some(USED))
            });
        };
        let sees_change = |step| site.changes(site.bound(record, step).unwrap_or(0..record.steps.len()));
        let guess = site.guesses(record).any(sees_change).then_some(GUESS);
        guess.or_else(|| (0..record.steps.len()).find_map(|at| site.step(record, at)))
    }
}

/// The size of the smallest file that has the offsets `start..end`, unless the file itself gives them.
pub(super) fn least_file(start: &Expr, end: &Expr) -> Option<i128> {
    let margin = |edge: &Expr| {
        let number = |expr: &Expr| Length::Given(expr.clone()).constant().map(i128::from);
        if let Expr::Binary(Op::Sub, size, distance) = edge {
            number(distance).filter(|_| **size == Expr::FileSize)
        } else {
            number(edge).or(matches!(edge, Expr::Mark(_) | Expr::FileSize).then_some(0))
        }
    };
    let (before, after) = (margin(start)?, margin(end)?);
    Some(if matches!(end, Expr::Int(_)) { before.max(after) } else { before + after })
}

/// One declaration of the new schema.
struct Site<'r, 'm> {
    rebuild: &'r Rebuild<'m>,
    extents: Extents<'m>,
    /// Any of it may have changed.
    is_origin: bool,
    /// The steps whose bytes may change.
    changed: Vec<usize>,
    moving: Vec<FieldId>,
}

impl Site<'_, '_> {
    fn changes(&self, steps: Range<usize>) -> bool {
        self.changed.iter().any(|step| steps.contains(step))
    }

    /// The steps that are read by trial.
    fn guesses(&self, record: &Struct) -> impl Iterator<Item = usize> {
        (0..record.steps.len()).filter(|&at| {
            let kind = &record.steps[at].kind;
            matches!(kind, StepKind::Field(id) if self.rebuild.has_guess(&record[*id].ty))
                || record.exprs(kind).iter().flat_map(Expr::nodes).any(|node| matches!(node, Expr::Fits(..)))
        })
    }

    /// The steps of the block that this one cannot read past.
    fn bound(&self, record: &Struct, step: usize) -> Option<Range<usize>> {
        let around = |open| self.extents.block(open).filter(|(_, steps)| steps.contains(&step));
        let (id, steps) = (0..step).rev().find_map(around)?;
        match record.blocks[id.0].kind {
            BlockKind::Region(..) | BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => Some(steps),
            BlockKind::At { .. } | BlockKind::Later => None,
        }
    }

    fn step(&self, record: &Struct, at: usize) -> Option<&'static str> {
        let (kind, is_changed) = (&record.steps[at].kind, self.changed.contains(&at));
        let own = match kind {
            StepKind::Field(id) => is_changed.then(|| self.around(&record[*id].ty)).flatten().or(self.value(*id, at)),
            StepKind::Open(id) => {
                let inside = self.extents.block(at).map(|(_, steps)| steps).filter(|steps| self.changes(steps.clone()));
                inside.and_then(|steps| match &record.blocks[id.0].kind {
                    BlockKind::Region(length, _) => self.length(length, self.extents.most(steps)),
                    BlockKind::Footer(size) => self.length(&Length::Given(size.clone()), None),
                    BlockKind::FoundFooter { .. } => Some(GUESS),
                    BlockKind::At { .. } | BlockKind::Later => None,
                })
            }
            StepKind::Heap(length) => is_changed.then(|| self.length(length, None)).flatten(),
            StepKind::Rule(rule) => return self.refuses(rule, at).then_some(USED),
            StepKind::Align { to, from, .. } => {
                // An alignment that counts from further on moves its own start.
                let is_circular = record.recall_keys().next().is_some() && self.moves(from, at);
                return (is_circular || self.moves(to, at)).then_some(USED);
            }
            // A formula is seen to with its field.
            StepKind::Verify(id) if record[*id].formula().is_some() => return None,
            StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) | StepKind::Word(_) => None,
            StepKind::Pad(..) | StepKind::Close(_) | StepKind::PassFooter(_) => None,
            StepKind::OpenHeap | StepKind::CloseHeap(_) => None,
        };
        own.or(record.exprs(kind).iter().any(|expr| self.moves(expr, at) && !self.is_solved(expr)).then_some(USED))
    }

    fn refuses(&self, rule: &Rule, at: usize) -> bool {
        match rule {
            Rule::Check(check) => check.verdict.severity == Severity::Error && self.moves(&check.test, at),
            Rule::Size(..) => rule.exprs().iter().any(|expr| self.moves(expr, at)),
            Rule::For(_, _, rules) => rules.iter().any(|rule| self.refuses(rule, at)),
        }
    }

    /// What a type puts around bytes that change.
    fn around(&self, ty: &Type) -> Option<&'static str> {
        let own = match ty {
            Type::Array(_, Repeat::Bytes(size)) => self.length(size, None),
            Type::Array(_, Repeat::Before(_)) => Some(GUESS),
            Type::Packed(packed) => {
                let decoded = [&packed.size, &packed.hint].into_iter().filter(|_| packed.content.is_some());
                decoded.chain([&packed.stored]).flatten().find_map(|size| self.length(size, None))
            }
            Type::Array(_, Repeat::Count(_) | Repeat::Until(_)) | Type::Shared { .. } | Type::If(..) => None,
            Type::Int(_) | Type::Varint(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } => None,
            Type::Run(_) | Type::Named(..) | Type::Special(_) => None,
        };
        own.or_else(|| ty.children().into_iter().find_map(|inner| self.around(inner)))
    }

    /// The size of bytes that change, of which there are at most so many.
    fn length(&self, length: &Length, most: Option<i128>) -> Option<&'static str> {
        let (fields, growth) = (self.extents.decl.fields(), self.rebuild.growth);
        let is_free = match length {
            Length::Rest => true,
            Length::Varint(varint) => varint.size().is_none(),
            Length::Prefix(int) => holds(&int.shape(), most),
            Length::Patched(id, bias) => {
                let most = most.map(|most| most - i128::from(*bias));
                (*bias <= 0 || growth == Growth::Longer) && holds(&fields[id.0].shape, most)
            }
            Length::Given(size) => self.is_solved(size),
        };
        (!is_free && growth != Growth::Same).then_some(SIZE)
    }

    /// Whether the writer makes this come out right, by choosing a `let` field that nothing else depends on.
    fn is_solved(&self, expr: &Expr) -> bool {
        let Some(record) = self.extents.decl.as_struct() else { return false };
        let steps = record.steps.iter().filter(|step| !matches!(step.kind, StepKind::Verify(_)));
        let exprs: Vec<_> = steps.flat_map(|step| record.exprs(&step.kind)).collect();
        let uses = |id| exprs.iter().flat_map(Expr::nodes).filter(|node| node.field() == Some(id)).count();
        let is_free =
            |id: FieldId| matches!(record[id].formula(), Some(Formula::Implied(_))) && self.moving.contains(&id);
        expr.nodes().into_iter().filter_map(Expr::field).any(|id| is_free(id) && uses(id) == 1)
    }

    /// Whether a field can hold the number that the writer works out for it.
    fn value(&self, id: FieldId, at: usize) -> Option<&'static str> {
        let (field, stays) = (&self.extents.decl.fields()[id.0], self.rebuild.growth == Growth::Same);
        let mut fits = match field.formula() {
            Some(Formula::Implied(value) | Formula::Stated { write: value, .. }) => {
                !self.moves(value, at) || (self.follows(value, at) && holds(&field.shape, self.extents.top(value, at)))
            }
            Some(Formula::LaterOffset) => stays || holds(&field.shape, None),
            Some(Formula::Checksum { start, end, .. }) => {
                let is_in_doubt = self.changed.contains(&at) || self.rebuild.growth == Growth::Any;
                !is_in_doubt || least_file(start, end).is_some_and(|size| size <= self.least_size().into())
            }
            Some(Formula::Patched | Formula::Magic(_)) | None => true,
        };
        let is_narrow = |ty: &Type| matches!(ty, Type::Shared { offset, .. } if !holds(&offset.shape(), None));
        field.ty.walk(&mut |ty| fits &= stays || !is_narrow(ty));
        (!fits).then_some(SIZE)
    }

    /// The fewest bytes in a file, or in a packed block, that holds this declaration.
    fn least_size(&self) -> u64 {
        self.extents.decl.facts.size.least
    }

    /// Whether a formula has a result for any size, as one that divides has not.
    fn follows(&self, value: &Expr, at: usize) -> bool {
        let is_known = |expr: &Expr| !self.moves(expr, at);
        let is_offset = |expr: &Expr| self.extents.position(expr, at).is_some();
        if let Expr::Binary(op, a, b) = value {
            let may_subtract = is_offset(b) || (is_known(b) && self.rebuild.growth == Growth::Longer);
            let is_plain = matches!(op, Op::Add | Op::BitXor) || (*op == Op::Sub && may_subtract);
            is_known(value) || (is_plain && self.follows(a, at) && self.follows(b, at))
        } else if let Expr::If(test, then, otherwise) = value {
            is_known(test) && self.follows(then, at) && self.follows(otherwise, at)
        } else {
            value.children().into_iter().all(is_known)
        }
    }

    /// Whether an expression at this step may have another value than it had in the old file.
    fn moves(&self, expr: &Expr, at: usize) -> bool {
        let shifts = self.rebuild.growth != Growth::Same;
        if let Some(steps) = self.extents.between(expr, at) {
            return shifts && self.changes(steps);
        }
        let is_repacked =
            |place: &Place| matches!(place.shape, Shape::Packed(_)) && self.rebuild.holds_change(&place.shape);
        let own = match expr {
            Expr::Here | Expr::Mark(_) | Expr::FileSize => shifts,
            Expr::Peek(..) | Expr::PeekIs(..) | Expr::Reads => true,
            Expr::Has(place) | Expr::Len(place) | Expr::Digest(_, place) if is_repacked(place) => true,
            Expr::Get(_) | Expr::Has(_) | Expr::Len(_) | Expr::Digest(..) => {
                expr.field().is_some_and(|id| self.moving.contains(&id))
            }
            Expr::Int(_) | Expr::Bool(_) | Expr::Bytes(_) | Expr::Value(..) => false,
            Expr::Codec(_) | Expr::CustomCodec(_) | Expr::Tag(_) | Expr::Is(..) | Expr::Fits(..) => false,
            Expr::Not(_) | Expr::Binary(..) | Expr::If(..) | Expr::Within(..) | Expr::Width(_) => false,
            Expr::After(..) | Expr::Call(..) | Expr::Over(..) | Expr::Was(..) => false,
        };
        own || expr.children().into_iter().any(|inner| self.moves(inner, at))
    }

    /// Finds the `let` fields whose values may change. What the writer evaluates uses only those before it.
    fn find_moving(&mut self) {
        for (id, field) in self.extents.decl.fields().iter().enumerate() {
            let moves = match field.formula() {
                Some(Formula::Implied(value) | Formula::Stated { write: value, .. }) => {
                    self.moves(value, self.extents.step_of(FieldId(id)))
                }
                Some(Formula::Patched | Formula::Checksum { .. } | Formula::LaterOffset) => true,
                Some(Formula::Magic(_)) | None => false,
            };
            self.moving.extend(moves.then_some(FieldId(id)));
        }
    }
}
