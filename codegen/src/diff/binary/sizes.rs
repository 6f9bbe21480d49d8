//! How many bytes the parts of a declaration can take up.

use std::ops::Range;

use crate::Span;
use crate::model::binary::*;

/// A size or an offset of this many bits is taken to have room for any file.
const ROOMY_BITS: u32 = 32;
/// The size of a type that is nested deeper than this counts as unknown.
const MOST_DEPTH: usize = 4;

/// Whether a field of this shape has room for a size that is at most so much.
pub(super) fn holds(shape: &Shape, most: Option<i128>) -> bool {
    let Shape::Int { bits, signed } = *shape else { return false };
    bits >= ROOMY_BITS || most.is_some_and(|most| most <= int_range(bits, signed).1)
}

/// The declarations that a type names.
pub(super) fn decls_in(ty: &Type) -> Vec<DeclId> {
    let mut found = Vec::new();
    ty.walk(&mut |ty| found.extend(if let Type::Named(id, _) = ty { Some(*id) } else { None }));
    found
}

/// Whether a type states a size that its content may not come to.
fn is_framed(ty: &Type) -> bool {
    matches!(ty, Type::Packed(_) | Type::Array(_, Repeat::Bytes(_))) || ty.children().into_iter().any(is_framed)
}

/// The size of the field or the enum value whose name is here, if its content always comes to that.
pub(super) fn fixed_size(format: &Format, span: Span) -> Option<u64> {
    let mut sizes = format.decls.iter().flat_map(|decl| {
        let own = decl.span == span || decl.values().iter().any(|value| value.span == span);
        let steps = decl.as_struct().into_iter().flat_map(|record| &record.steps).filter(|step| step.span == span);
        let fields = steps.filter_map(|step| if let StepKind::Field(id) = step.kind { Some(id) } else { None });
        let size = |ty: &Type| if is_framed(ty) { Size::ANY } else { ty.size(&format.decls) };
        let sizes: Vec<_> = fields.map(|id| size(&decl.fields()[id.0].ty)).collect();
        sizes.into_iter().chain(own.then_some(decl.facts.size))
    });
    let first = sizes.next().filter(|size| size.fixed)?;
    sizes.all(|size| size == first).then_some(first.least)
}

#[derive(Clone, Copy)]
pub(super) struct Extents<'m> {
    pub format: &'m Format,
    pub decl: &'m Decl,
}

impl Extents<'_> {
    fn steps(&self) -> &[Step] {
        self.decl.as_struct().map_or(&[], |record| &record.steps)
    }

    fn find(&self, test: impl Fn(&StepKind) -> bool) -> Option<usize> {
        self.steps().iter().position(|step| test(&step.kind))
    }

    pub fn step_of(&self, id: FieldId) -> usize {
        self.find(|kind| matches!(kind, StepKind::Field(own) if *own == id)).unwrap_or_default()
    }

    /// The block that this step opens, and the steps inside it with the one that closes it.
    pub fn block(&self, open: usize) -> Option<(BlockId, Range<usize>)> {
        let StepKind::Open(id) = self.steps()[open].kind else { return None };
        Some((id, open + 1..self.find(|kind| matches!(kind, StepKind::Close(own) if *own == id))? + 1))
    }

    /// The step whose offset an expression at the step `at` is.
    pub fn position(&self, expr: &Expr, at: usize) -> Option<usize> {
        let Expr::Mark(id) = expr else { return (*expr == Expr::Here).then_some(at) };
        self.find(|kind| matches!(kind, StepKind::Mark(own) if own == id))
    }

    /// The steps whose size an expression is. Where a block lies elsewhere, the offsets need not be in their order.
    pub fn between(&self, expr: &Expr, at: usize) -> Option<Range<usize>> {
        let Expr::Binary(Op::Sub, end, start) = expr else { return None };
        let (steps, record) = (self.position(start, at)?..self.position(end, at)?, self.decl.as_struct()?);
        let is_crossed = |(id, inside): (BlockId, Range<usize>)| {
            !matches!(record.blocks[id.0].kind, BlockKind::Region(..))
                && inside.contains(&steps.start) != inside.contains(&steps.end)
        };
        let mut blocks = (0..record.steps.len()).filter_map(|open| self.block(open));
        (steps.start <= steps.end && !blocks.any(is_crossed)).then_some(steps)
    }

    /// The most that an expression can be, if it is a size and a constant.
    pub fn top(&self, expr: &Expr, at: usize) -> Option<i128> {
        if let Expr::Binary(Op::Add, size, more) = expr
            && let Expr::Int(more) = **more
        {
            return self.top(size, at)?.checked_add(more);
        }
        self.most(self.between(expr, at)?)
    }

    /// The most bytes that these steps take up, apart from any unknown tail.
    pub fn most(&self, steps: Range<usize>) -> Option<i128> {
        self.most_within(steps, MOST_DEPTH)
    }

    fn most_within(&self, steps: Range<usize>, depth: usize) -> Option<i128> {
        let record = self.decl.as_struct()?;
        let most = |step: &Step| match &step.kind {
            StepKind::Field(id) => most_of(self.format, &record[*id].ty, depth),
            StepKind::Word(int) => Some((int.bits / 8).into()),
            StepKind::Pad(length, _) | StepKind::Heap(length) => times(length, 1),
            StepKind::Open(id) => match &record.blocks[id.0].kind {
                BlockKind::Region(length, Leftover::Padding(_)) => times(length, 1),
                BlockKind::Region(length, Leftover::Tail(_) | Leftover::Pool(..) | Leftover::Refused) => {
                    Some(length.size().least.into())
                }
                BlockKind::Footer(_) | BlockKind::FoundFooter { .. } | BlockKind::At { .. } | BlockKind::Later => {
                    Some(0)
                }
            },
            StepKind::Align { to, .. } => times(&Length::Given(to.clone()), 1),
            StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) | StepKind::Rule(_) => Some(0),
            StepKind::Close(_) | StepKind::PassFooter(_) | StepKind::OpenHeap | StepKind::CloseHeap(_) => Some(0),
        };
        record.steps[steps].iter().try_fold(0_i128, |sum, step| sum.checked_add(most(step)?))
    }
}

/// The most bytes in so many things of `unit` bytes, with the prefix if there is one.
fn times(length: &Length, unit: i128) -> Option<i128> {
    match length {
        Length::Prefix(int) => int.range().1.checked_mul(unit)?.checked_add((int.bits / 8).into()),
        Length::Given(Expr::Get(Place { shape: Shape::Int { bits, signed }, root: Root::Field(_), .. })) => {
            int_range(*bits, *signed).1.checked_mul(unit)
        }
        Length::Given(_) | Length::Patched(..) | Length::Varint(_) | Length::Rest => {
            i128::from(length.constant()?).checked_mul(unit)
        }
    }
}

fn most_of(format: &Format, ty: &Type, depth: usize) -> Option<i128> {
    let (size, inner) = (ty.size(&format.decls), |ty| most_of(format, ty, depth.checked_sub(1)?));
    match ty {
        _ if size.fixed => Some(size.least.into()),
        Type::Varint(_) => Some(10),
        Type::Array(item, Repeat::Count(count)) => times(count, inner(item)?),
        Type::Shared { count, offset, .. } => times(count, (offset.bits / 8).into()),
        Type::Run(_) | Type::Array(..) | Type::Packed(_) => times(ty.length()?, 1),
        Type::If(_, then, otherwise, _) => Some(inner(then)?.max(inner(otherwise)?)),
        Type::Named(id, _) => {
            let decl = &format[*id];
            let mut bodies = decl.variants().iter().filter_map(|variant| variant.body.as_ref());
            match decl.as_struct() {
                Some(record) => Extents { format, decl }.most_within(0..record.steps.len(), depth.checked_sub(1)?),
                None => bodies.try_fold(0, |most, body| Some(inner(&body.ty)?.max(most))),
            }
        }
        Type::Int(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } | Type::Special(_) => None,
    }
}
