//! What the root of a format needs so that it can be read as its bytes arrive, and written a few items at a time.

use crate::model::binary::*;

/// The root's fields that are streamed in some way. Any other struct has none.
#[derive(Default)]
pub(super) struct Streamed {
    pub is_root: bool,
    /// The arrays whose items can be handed over and forgotten.
    pub arrays: Vec<FieldId>,
    /// The one of them that can be written in parts.
    pub writable: Option<FieldId>,
}

fn mentions(record: &Struct, steps: &[Step], id: FieldId) -> usize {
    let exprs: Vec<_> = steps.iter().flat_map(|step| record.exprs(&step.kind)).collect();
    exprs.iter().flat_map(Expr::nodes).filter(|node| node.field() == Some(id)).count()
}

/// Whether an expression gives the same wherever its struct is.
fn is_placeless(expr: &Expr) -> bool {
    let is_distance =
        matches!(expr, Expr::Binary(Op::Sub, a, b) if matches!((&**a, &**b), (Expr::Mark(_), Expr::Mark(_))));
    is_distance
        || (!matches!(expr, Expr::Here | Expr::Mark(_) | Expr::FileSize)
            && expr.children().into_iter().all(is_placeless))
}

/// Whether the bytes of a struct are the same wherever it is, and however many items the root has.
fn is_movable(record: &Struct, is_root: bool) -> bool {
    let is_fine =
        |expr: &Expr| is_placeless(expr) && !(is_root && expr.nodes().iter().any(|node| matches!(node, Expr::Mark(_))));
    let step_is_fine = |step: &Step| match &step.kind {
        StepKind::Verify(id) if matches!(record[*id].formula(), Some(Formula::Checksum { .. })) => {
            !is_root && record.exprs(&step.kind).iter().all(|edge| matches!(edge, Expr::Mark(_)))
        }
        StepKind::Align { .. } | StepKind::OpenHeap | StepKind::PassFooter(_) => false,
        StepKind::Field(_) | StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) | StepKind::Open(_) => {
            record.exprs(&step.kind).iter().all(is_fine)
        }
        StepKind::Close(_)
        | StepKind::Word(_)
        | StepKind::Pad(..)
        | StepKind::Heap(_)
        | StepKind::CloseHeap(_)
        | StepKind::Rule(_) => record.exprs(&step.kind).iter().all(is_fine),
    };
    record.steps.iter().all(step_is_fine) && record.fields.iter().filter_map(Field::written).all(is_fine)
}

impl Streamed {
    pub fn of(format: &Format, decl: &Decl, record: &Struct) -> Self {
        if !std::ptr::eq(decl, &format[format.root]) || format.contains_its_root() {
            return Self::default();
        }
        // Offsets, pointers and sequence numbers need other bytes, and forms that hold closures cannot be copied.
        let mut has_offsets = false;
        let reachable = || format.decls.iter().filter(|decl| decl.facts.reachable);
        reachable().flat_map(Decl::types).for_each(|ty| {
            ty.walk(&mut |ty| {
                has_offsets |=
                    matches!(ty.special(), Some(Special::Pointer(..) | Special::Pooled { .. } | Special::Counter(..)))
            });
        });
        has_offsets |= record.steps.iter().any(|step| matches!(step.kind, StepKind::OpenHeap));
        let is_long = |id: &FieldId| {
            let field = &record[*id];
            let (Type::Array(item, Repeat::Count(_) | Repeat::Bytes(Length::Rest)), Shape::Array(_, None)) =
                (&field.ty, &field.shape)
            else {
                return false;
            };
            let is_simple =
                matches!(**item, Type::Int(_) | Type::Float { .. } | Type::Varint(_) | Type::Bool | Type::Named(..));
            let is_free = matches!(field.role, Role::Stored) && field.when.is_none() && !field.ty.has_spellings();
            let has_arguments = matches!(&**item, Type::Named(id, _) if format[*id].params().iter().any(|param| !matches!(param.shape, Shape::Int { .. } | Shape::Bool | Shape::Named(_))));
            is_simple
                && is_free
                && !has_arguments
                && item.size(&format.decls).least > 0
                && item.head_size(&format.decls).is_none()
                && mentions(record, &record.steps, *id) == 0
        };
        let mut depth = 0;
        let outermost = record.steps.iter().filter_map(|step| {
            depth += isize::from(matches!(step.kind, StepKind::Open(_)))
                - isize::from(matches!(step.kind, StepKind::Close(_)));
            if let (StepKind::Field(id), 0) = (&step.kind, depth) { Some(*id) } else { None }
        });
        let arrays: Vec<_> = outermost.filter(|id| !has_offsets && is_long(id)).collect();
        let is_movable =
            reachable().all(|other| other.as_struct().is_none_or(|own| is_movable(own, std::ptr::eq(other, decl))));
        let has_own_count = |id: &FieldId| {
            let counts = record[*id]
                .ty
                .length()
                .and_then(Length::expr)
                .into_iter()
                .flat_map(Expr::nodes)
                .filter_map(Expr::field);
            counts.into_iter().all(|count| record[count].is_stored() || mentions(record, &record.steps, count) == 1)
                && record[*id].ty.length().and_then(Length::expr).is_none_or(|count| {
                    count.nodes().iter().filter_map(|node| node.field()).any(|id| !record[id].is_stored())
                })
        };
        Self { is_root: true, writable: arrays.last().copied().filter(|id| is_movable && has_own_count(id)), arrays }
    }

    /// Whether any step after the one at `close` needs, for more than a check, a field of the footer that ends there.
    pub fn needs_footer(record: &Struct, open: usize, close: usize) -> bool {
        let is_layout = |step: &&Step| !matches!(step.kind, StepKind::Verify(_) | StepKind::Rule(_));
        let later: Vec<_> = record.steps[close..].iter().filter(is_layout).cloned().collect();
        record.steps[open..close]
            .iter()
            .any(|step| matches!(step.kind, StepKind::Field(id) if mentions(record, &later, id) > 0))
    }
}
