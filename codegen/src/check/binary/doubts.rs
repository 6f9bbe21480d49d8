//! Warns of checksums that may cover each other, which can be read but not written.

use std::cmp::Ordering::{Greater, Less};

use super::Checker;
use super::facts::types_in;
use crate::Span;
use crate::model::binary::*;

/// The search lays out no more checksums than this, and no more declarations.
const MOST_SUMS: usize = 64;
const MOST_VISITS: usize = 2000;

/// Sorts as the bytes lie in a file.
type Order = Vec<usize>;

/// The fewest and the most bytes that something takes up.
#[derive(Clone, Copy, Default)]
struct Bounds {
    least: u64,
    most: u64,
}

impl Bounds {
    const ANY: Self = Self { least: 0, most: u64::MAX };

    fn then(self, other: Self) -> Self {
        Self { least: self.least.saturating_add(other.least), most: self.most.saturating_add(other.most) }
    }
}

/// Where something is, in a file that has two items in each array.
#[derive(Clone, Default)]
struct Spot {
    order: Order,
    before: Bounds,
    after: Bounds,
    /// Each `if` and each union on the way to it, with the branch that was taken.
    branches: Vec<(Order, usize)>,
    /// The heap that takes its pieces.
    heap: Order,
}

/// One end of what a checksum covers.
enum Edge {
    At(Order),
    FromStart(u64),
    FromEnd(u64),
    /// The file itself gives it.
    Anywhere,
}

struct Sum {
    span: Span,
    /// It is under an `if`, which usually holds for only one item of an array, and it can keep the file's value.
    can_stay: bool,
    spot: Spot,
    size: u64,
    start: Edge,
    end: Edge,
    zeroed: Vec<(Order, Order)>,
}

impl Sum {
    fn may_cover(&self, other: &Self) -> bool {
        let Spot { order, before, after, branches, .. } = &other.spot;
        let is_apart = |(choice, own): &(Order, usize)| branches.iter().any(|(at, its)| at == choice && its != own);
        let starts_in_time = match &self.start {
            Edge::At(start) => start < order,
            Edge::FromStart(offset) => before.most.saturating_add(other.size) > *offset,
            Edge::FromEnd(distance) => after.least < *distance,
            Edge::Anywhere => true,
        };
        let ends_in_time = match &self.end {
            Edge::At(end) => order < end,
            Edge::FromStart(offset) => before.least < *offset,
            Edge::FromEnd(distance) => after.most.saturating_add(other.size) > *distance,
            Edge::Anywhere => true,
        };
        let is_zeroed = self.zeroed.iter().any(|(start, end)| start < order && order < end);
        starts_in_time && ends_in_time && !is_zeroed && !self.spot.branches.iter().any(is_apart)
    }
}

/// Lays out the checksums of a file, or of a packed block, which is a file of its own.
struct Search<'a> {
    decls: &'a [Decl],
    /// For each declaration, whether there is a checksum in it.
    has_sums: &'a [bool],
    open: Vec<DeclId>,
    visits: usize,
    sums: Vec<Sum>,
}

fn joined(order: &[usize], more: &[usize]) -> Order {
    [order, more].concat()
}

impl Search<'_> {
    fn ty(&mut self, ty: &Type, spot: &Spot) {
        match ty {
            Type::Named(id, _) => self.decl(*id, spot),
            Type::Array(item, _) => self.items(item, spot),
            Type::Shared { target, .. } => self.pieces(target, spot),
            Type::If(_, then, otherwise, _) => self.one_of([&**then, otherwise].into_iter(), spot),
            Type::Special(special) => match &**special {
                Special::While(item, _) | Special::Sizes { item, .. } => self.items(item, spot),
                Special::Linked { item, .. } => self.pieces(item, spot),
                Special::Running { item: inner, .. } | Special::Joined { pieces: inner, .. } => self.ty(inner, spot),
                _ => {}
            },
            _ => {}
        }
    }

    fn items(&mut self, item: &Type, spot: &Spot) {
        let (before, after) = (spot.before.then(Bounds::ANY), spot.after.then(Bounds::ANY));
        (0..2).for_each(|index| {
            self.ty(item, &Spot { order: joined(&spot.order, &[index]), before, after, ..spot.clone() })
        });
    }

    fn pieces(&mut self, item: &Type, spot: &Spot) {
        let order = joined(&spot.heap, &spot.order);
        self.items(item, &Spot { order, before: Bounds::ANY, after: Bounds::ANY, ..spot.clone() });
    }

    fn one_of<'t>(&mut self, types: impl Iterator<Item = &'t Type>, spot: &Spot) {
        for (index, ty) in types.enumerate() {
            let mut spot = spot.clone();
            spot.branches.push((spot.order.clone(), index));
            spot.order.push(index);
            self.ty(ty, &spot);
        }
    }

    fn decl(&mut self, id: DeclId, spot: &Spot) {
        let is_repeated = self.open.iter().filter(|open| **open == id).nth(1).is_some();
        if !self.has_sums[id.0] || is_repeated || self.visits >= MOST_VISITS || self.sums.len() >= MOST_SUMS {
            return;
        }
        self.visits += 1;
        self.open.push(id);
        let decl = &self.decls[id.0];
        match decl.as_struct() {
            Some(record) => self.record(record, spot),
            None => self.one_of(types_in(decl), spot),
        }
        self.open.pop();
    }

    fn record(&mut self, record: &Struct, outer: &Spot) {
        let find = |wanted: &dyn Fn(&StepKind) -> bool| record.steps.iter().position(|step| wanted(&step.kind));
        let heap = find(&|kind| matches!(kind, StepKind::Heap(_)));
        let heap = heap.map_or_else(|| outer.heap.clone(), |step| joined(&outer.order, &[step]));
        let laid = self.lay_out(record, &outer.order, &heap);
        let mark = |expr: &Expr| {
            let step = find(&|kind| matches!((kind, expr), (StepKind::Mark(a), Expr::Mark(b)) if a == b))?;
            Some(laid[step].0.clone())
        };
        let edge = |expr: &Expr| match expr {
            Expr::Int(offset) => Some(Edge::FromStart((*offset).try_into().ok()?)),
            Expr::FileSize => Some(Edge::FromEnd(0)),
            Expr::Binary(Op::Sub, size, distance) if **size == Expr::FileSize => {
                Length::Given((**distance).clone()).constant().map(Edge::FromEnd)
            }
            _ => mark(expr).map(Edge::At),
        };
        for (step, (order, size)) in record.steps.iter().zip(&laid) {
            let StepKind::Field(id) = step.kind else { continue };
            let (field, mut is_wanted) = (&record[id], false);
            field.ty.walk(&mut |ty| is_wanted |= matches!(ty, Type::Named(decl, _) if self.has_sums[decl.0]));
            if !(is_checksum(field) || (is_wanted && field.is_stored())) {
                continue;
            }
            let side = |outer: Bounds, side| {
                let sizes = laid.iter().filter(|(other, _)| other.cmp(order) == side).filter_map(|(_, size)| *size);
                size.map_or(Bounds::ANY, |_| sizes.fold(outer, Bounds::then))
            };
            let (before, after) = (side(outer.before, Less), side(outer.after, Greater));
            let mut spot = Spot { order: order.clone(), before, after, heap: heap.clone(), ..outer.clone() };
            spot.branches.extend(record.conditions_of(step.when).map(|id| {
                let first = record.conditions[id.0].otherwise_of.unwrap_or(id);
                (joined(&outer.order, &[usize::MAX, first.0]), id.0)
            }));
            let Some(Formula::Checksum { start, end, zeroed, .. }) = field.formula() else {
                self.ty(&field.ty, &spot);
                continue;
            };
            if self.sums.len() < MOST_SUMS {
                let zeroed = zeroed.iter().filter_map(|(start, end)| mark(start).zip(mark(end))).collect();
                let [start, end] = [start, end].map(|offset| edge(offset).unwrap_or(Edge::Anywhere));
                let size = field.ty.size(self.decls).least;
                self.sums.push(Sum {
                    span: field.span,
                    can_stay: field.when.is_some() && field.expected_key.is_some(),
                    spot,
                    size,
                    start,
                    end,
                    zeroed,
                });
            }
        }
    }

    /// The order of each step, and its size unless it is stored outside the struct.
    fn lay_out(&self, record: &Struct, own: &[usize], heap: &[usize]) -> Vec<(Order, Option<Bounds>)> {
        let mut blocks = vec![(own.to_vec(), true)];
        let lay = |(index, step): (usize, &Step)| {
            let (around, is_inside) = blocks[blocks.len() - 1].clone();
            let size = match &step.kind {
                StepKind::Field(id) => match record[*id].role {
                    Role::Tag | Role::Quirk { .. } => Size::exactly(0),
                    Role::Trailing { .. } => Size::ANY,
                    _ => record[*id].ty.size(self.decls),
                },
                StepKind::Word(int) => Size::exactly((int.bits / 8).into()),
                StepKind::Pad(length, _) | StepKind::Heap(length) => length.size(),
                StepKind::Align { .. } => Size::ANY,
                StepKind::Open(id) => {
                    let is_passed = |step: &Step| matches!(step.kind, StepKind::PassFooter(own) if own == *id);
                    let kind = &record.blocks[id.0].kind;
                    blocks.push(match (kind, record.steps.iter().position(is_passed), own.split_last()) {
                        (BlockKind::At { .. }, ..) => ([heap, own, &[index]].concat(), false),
                        (BlockKind::Later, _, Some((item, array))) => (joined(array, &[2, *item]), false),
                        (_, Some(end), _) => (joined(&around, &[end]), is_inside),
                        _ => (around.clone(), is_inside),
                    });
                    if matches!(kind, BlockKind::Region(..)) { Size::ANY } else { Size::exactly(0) }
                }
                StepKind::Close(id) => {
                    blocks.pop();
                    if matches!(record.blocks[id.0].kind, BlockKind::Region(..)) { Size::ANY } else { Size::exactly(0) }
                }
                _ => Size::exactly(0),
            };
            let least = if step.when.is_some() { 0 } else { size.least };
            let size = Bounds { least, most: if size.fixed { size.least } else { u64::MAX } };
            (joined(&around, &[index]), is_inside.then_some(size))
        };
        record.steps.iter().enumerate().map(lay).collect()
    }
}

fn is_checksum(field: &Field) -> bool {
    matches!(field.formula(), Some(Formula::Checksum { .. }))
}

/// The pairs of checksums that each have to wait for the other, perhaps through more.
fn cycles(sums: &[Sum]) -> Vec<(&Sum, &Sum)> {
    let covered = |own: usize| (0..sums.len()).filter(move |other| *other != own && sums[own].may_cover(&sums[*other]));
    let mut waits: Vec<u64> = (0..sums.len()).map(|own| covered(own).map(|other| 1 << other).sum()).collect();
    for through in 0..sums.len() {
        let more = waits[through];
        waits.iter_mut().filter(|own| **own >> through & 1 == 1).for_each(|own| *own |= more);
    }
    let pairs = (0..sums.len()).flat_map(|own| (0..own).map(move |other| (own, other)));
    let pairs = pairs.filter(|(own, other)| waits[*own] >> other & waits[*other] >> own & 1 == 1);
    pairs.map(|(own, other)| (&sums[own], &sums[other])).collect()
}

impl Checker<'_> {
    pub(super) fn warn_of_checksum_cycles(&mut self, root: Option<DeclId>) {
        let (mut has_sums, mut files) = (vec![false; self.decls.len()], Vec::from_iter(root));
        self.settle(|checker, id| {
            let decl = &checker.decls[id.0];
            let mut has = decl.fields().iter().any(is_checksum);
            for ty in types_in(decl) {
                ty.walk(&mut |ty| match ty {
                    Type::Named(inner, _) => has |= has_sums[inner.0],
                    Type::Packed(packed) if decl.facts.reachable => {
                        let content = if let Some(Type::Named(id, _)) = packed.content { Some(id) } else { None };
                        files.extend(content.filter(|id| !files.contains(id)));
                    }
                    Type::Special(_) if decl.facts.reachable => ty.joined().into_iter().for_each(|content| {
                        content.walk(&mut |ty| {
                            let inner = if let Type::Named(id, _) = ty { Some(*id) } else { None };
                            files.extend(inner.filter(|id| !files.contains(id)));
                        });
                    }),
                    _ => {}
                });
            }
            has && !std::mem::replace(&mut has_sums[id.0], true)
        });
        let (mut warned, mut staying) = (Vec::new(), Vec::new());
        for file in files {
            let mut search =
                Search { decls: &self.decls, has_sums: &has_sums, open: Vec::new(), visits: 0, sums: Vec::new() };
            search.decl(file, &Spot::default());
            let can_stay = |(own, other): &(&Sum, &Sum)| own.can_stay && own.span == other.span;
            let (kept, others): (Vec<_>, Vec<_>) = cycles(&search.sums).into_iter().partition(can_stay);
            staying.extend(kept.into_iter().map(|(own, _)| own.span));
            warned
                .extend(others.first().map(|(own, other)| (own.span, other.span)).filter(|new| !warned.contains(new)));
        }
        for decl in &mut self.decls {
            let DeclKind::Struct(record) = &mut decl.kind else { continue };
            for field in record.fields.iter_mut().filter(|field| staying.contains(&field.span)) {
                if let Role::Derived(_, verdict) = &mut field.role {
                    verdict.is_always_kept = true;
                }
            }
        }
        for (own, other) in warned {
            if own == other {
                let message =
                    "where this checksum is stored twice, the two can cover each other, and cannot be written";
                self.diagnostics.warning(own, message).help("cover only the bytes of its own struct");
            } else {
                let message = "two checksums can cover each other, so this can be read but not always written";
                self.diagnostics.warning(own, message).related(other, "the other one").help(
                    "each changes when the other is filled in, so the writer refuses a file in which they do; \
                     leave one out of the other with `zero:`",
                );
            }
        }
    }
}
