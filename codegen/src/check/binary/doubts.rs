//! Warns of what passes, but cannot always be written or does not mean what it seems to.

use super::Checker;
use super::facts::types_in;
use crate::Span;
use crate::model::binary::*;

/// A checksum field, and the steps of its struct that it may cover. Either end can be that of the file.
struct Covering {
    decl: DeclId,
    span: Span,
    step: usize,
    /// It is under an `if`, which may hold for only one item of an array.
    is_optional: bool,
    start: Option<usize>,
    end: Option<usize>,
    zeroed: Vec<(usize, usize)>,
}

impl Covering {
    fn covers(&self, other: &Self) -> bool {
        let is_zeroed = self.zeroed.iter().any(|(start, end)| (*start..*end).contains(&other.step));
        match self.decl == other.decl {
            true => self.start < Some(other.step) && self.end.is_none_or(|end| other.step < end) && !is_zeroed,
            false => self.is_whole_file(),
        }
    }

    fn is_whole_file(&self) -> bool {
        self.start.is_none() && self.end.is_none()
    }
}

fn coverings(decl: DeclId, record: &Struct) -> impl Iterator<Item = Covering> {
    let step = |wanted: &dyn Fn(&StepKind) -> bool| record.steps.iter().position(|step| wanted(&step.kind));
    let mark = move |expr: &Expr| step(&|kind| matches!((kind, expr), (StepKind::Mark(a), Expr::Mark(b)) if a == b));
    record.fields.iter().enumerate().filter_map(move |(index, field)| {
        let Formula::Checksum { start, end, zeroed, .. } = field.formula()? else { return None };
        // An offset of another kind could be anywhere, and nothing is said of it.
        let edge = |expr: &Expr, of_file: Expr| if *expr == of_file { Some(None) } else { mark(expr).map(Some) };
        Some(Covering {
            decl,
            span: field.span,
            step: step(&|kind| matches!(kind, StepKind::Field(id) if id.0 == index))?,
            is_optional: field.when.is_some(),
            start: edge(start, Expr::Int(0))?,
            end: edge(end, Expr::FileSize)?,
            zeroed: zeroed.iter().map(|(start, end)| mark(start).zip(mark(end))).collect::<Option<_>>()?,
        })
    })
}

impl Checker<'_> {
    pub(super) fn warn_of_checksum_cycles(&mut self) {
        let reachable = || self.decls.iter().enumerate().filter(|(_, decl)| decl.facts.reachable);
        let all: Vec<_> = reachable()
            .flat_map(|(id, decl)| decl.as_struct().map(|record| coverings(DeclId(id), record)))
            .flatten()
            .collect();
        // Inside a packed block, the file is the block.
        let (mut repeated, mut packed) = (Vec::new(), Vec::new());
        for ty in reachable().flat_map(|(_, decl)| types_in(decl)) {
            ty.walk(&mut |ty| {
                let inner = ty
                    .children()
                    .into_iter()
                    .filter_map(|ty| if let Type::Named(id, _) = ty { Some(*id) } else { None });
                match ty {
                    Type::Array(..) | Type::Shared { .. } => repeated.extend(inner),
                    Type::Packed(_) => packed.extend(inner),
                    _ => {}
                }
            });
        }
        const WHY: &str = "each changes when the other is filled in, so the writer refuses a file that has both; \
            leave one out of the other with `zero:`";
        for (index, own) in all.iter().enumerate() {
            let is_beside = |other: &Covering| own.decl == other.decl || packed.is_empty();
            if let Some(other) =
                all[..index].iter().find(|other| is_beside(other) && own.covers(other) && other.covers(own))
            {
                let warning = self
                    .diagnostics
                    .warning(own.span, "two checksums cover each other, so this can be read but not written");
                warning.related(other.span, "the other one").help(WHY);
            } else if own.is_whole_file() && !own.is_optional && repeated.contains(&own.decl) {
                let message =
                    "the checksums of an array's items cover each other, so several can be read but not written";
                self.diagnostics.warning(own.span, message).help("cover only the item's own bytes");
            }
        }
    }
}
