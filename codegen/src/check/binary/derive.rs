//! Finds how the writer gets the value of each `let` field.

use super::Checker;
use crate::model::binary::*;

/// Formulas that use one another can double in size at each level.
const MAX_FORMULA_SIZE: usize = 500;

/// Operators that give the same result for several values of an operand.
const LOSSY: [Op; 7] = [Op::Div, Op::Rem, Op::Shr, Op::BitAnd, Op::BitOr, Op::Min, Op::Max];

/// One place where the file uses a number that the writer can work out.
struct Use {
    position: usize,
    /// What the schema says the number is.
    expr: Expr,
    measure: Measure,
}

/// What such a number is. The earlier ones are known sooner.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Measure {
    Tag(FieldId),
    Length(FieldId),
    /// Of a `packed` field.
    Decoded(FieldId),
    Hint,
    /// Of a part of a field that no mark stands round, so that it can only be patched in.
    Part,
    /// The bytes between two positions.
    Bytes(usize, usize),
    Offset(usize),
    /// Whether this field is there.
    Presence(FieldId),
}

fn mentions(expr: &Expr, id: FieldId) -> usize {
    expr.nodes().into_iter().filter(|node| node.field() == Some(id)).count()
}

fn is_field(expr: &Expr, id: FieldId) -> bool {
    matches!(expr, Expr::Get(_)) && expr.field() == Some(id)
}

/// The value of the field for which `expr` is `value`, if exactly one has that result.
fn solve(expr: &Expr, id: FieldId, value: Expr) -> Option<Expr> {
    let Expr::Binary(op, left, right) = expr else { return is_field(expr, id).then_some(value) };
    let on_left = mentions(left, id) > 0;
    let (inner, other) = if on_left { (left, (**right).clone()) } else { (right, (**left).clone()) };
    let value = match (op, on_left, &other) {
        _ if mentions(&other, id) > 0 => return None,
        (Op::Add, ..) => Expr::binary(Op::Sub, value, other),
        (Op::Sub, true, _) => match value {
            Expr::Binary(Op::Sub, end, start) if *start == other => *end,
            value => Expr::binary(Op::Add, value, other),
        },
        (Op::Sub, false, _) => Expr::binary(Op::Sub, other, value),
        (Op::Mul, _, Expr::Int(1..)) => Expr::binary(Op::Div, value, other),
        (Op::Shl, true, Expr::Int(0..64)) => Expr::binary(Op::Shr, value, other),
        (Op::Shl, false, Expr::Int(1..)) => Expr::binary(Op::Doublings, value, other),
        _ => return None,
    };
    solve(inner, id, value)
}

/// The constant in `field + constant`.
fn bias(expr: &Expr, id: FieldId) -> Option<i64> {
    let (op, constant) = match expr {
        Expr::Binary(op, left, right) if is_field(left, id) => (*op, right),
        _ => return is_field(expr, id).then_some(0),
    };
    let Expr::Int(constant) = **constant else { return None };
    match op {
        Op::Add => constant.try_into().ok(),
        Op::Sub => (-constant).try_into().ok(),
        _ => None,
    }
}

impl Checker<'_> {
    /// Gives a formula to each `let` field that has none.
    pub(super) fn imply_formulas(&mut self, decl: DeclId) {
        let record = self.record(decl).clone();
        let draft = &self.drafts[decl.0];
        let verified = draft.stated.iter().map(|id| StepKind::Verify(*id));
        let exprs: Vec<_> = draft
            .resolved
            .iter()
            .flatten()
            .cloned()
            .chain(verified)
            .flat_map(|step| record.exprs(&step))
            .chain(record.order.clone())
            .collect();
        let mut uses = self.uses(decl, &record);
        uses.sort_by_key(|found| found.measure);
        for (index, field) in record.fields.iter().enumerate().filter(|(_, field)| field.formula().is_some()) {
            let id = FieldId(index);
            let count = exprs.iter().map(|expr| mentions(expr, id)).sum();
            if matches!(field.formula(), Some(Formula::Checksum { .. })) && count > 0 {
                self.error(field.span, format!("an expression uses the checksum `{}`", field.name))
                    .help("the writer knows it only after everything else has been written");
            }
            if self.drafts[decl.0].stated.contains(&id) {
                continue;
            }
            let own: Vec<_> = uses.iter().filter(|found| mentions(&found.expr, id) > 0).collect();
            match self.imply_under(decl, &record, id, &own, field.when, count) {
                Some(formula) => self.record(decl).fields[index].role = Role::Derived(formula, Verdict::default()),
                None => self.explain_underivable(&record, id, own.first().copied(), count),
            }
        }
    }

    fn uses(&self, decl: DeclId, record: &Struct) -> Vec<Use> {
        let draft = &self.drafts[decl.0];
        let mut uses = Vec::new();
        for (position, step) in draft.resolved.iter().enumerate() {
            let mut add = |expr: Option<&Expr>, measure| {
                uses.extend(expr.map(|expr| Use { position, expr: expr.clone(), measure }))
            };
            let own_bytes = Measure::Bytes(position, position + 1);
            match step {
                Some(StepKind::Field(id)) => match &record[*id].ty {
                    Type::Run(Run::Sized(length))
                    | Type::Array(_, Repeat::Count(length))
                    | Type::Shared { count: length, .. } => {
                        add(length.expr(), Measure::Length(*id));
                    }
                    Type::Array(_, Repeat::Bytes(length)) => add(length.expr(), own_bytes),
                    Type::Packed(packed) => {
                        add(packed.stored.as_ref().and_then(Length::expr), own_bytes);
                        add(packed.size.as_ref().and_then(Length::expr), Measure::Decoded(*id));
                        add(packed.hint.as_ref().and_then(Length::expr), Measure::Hint);
                    }
                    Type::Named(union, arguments)
                        if self.decls[union.0].as_union().is_some_and(|union| !union.first_fit) =>
                    {
                        add(arguments.first(), Measure::Tag(*id));
                    }
                    choice @ Type::If(..) if pooled_size(choice).is_some() => add(pooled_size(choice), Measure::Part),
                    other => match other.special() {
                        Some(Special::Pooled { content: Type::Run(Run::Sized(length)), .. })
                        | Some(Special::Sizes { table: Type::Array(_, Repeat::Count(length)), .. }) => {
                            add(length.expr(), Measure::Length(*id));
                        }
                        Some(Special::Pooled { content: part, .. } | Special::Sizes { table: part, .. }) => {
                            add(part.given_size(), Measure::Part);
                        }
                        _ => add(other.given_size(), own_bytes),
                    },
                },
                Some(StepKind::Open(id)) => {
                    let (start, end) = draft.block_extents[id.0];
                    match &record.blocks[id.0].kind {
                        BlockKind::Region(length, _) => add(length.expr(), Measure::Bytes(start, end)),
                        BlockKind::Footer(size) => add(Some(size), Measure::Bytes(start, end)),
                        BlockKind::At { offset, .. } => add(Some(offset), Measure::Offset(start)),
                        _ => {}
                    }
                }
                Some(StepKind::Pad(length, _) | StepKind::Heap(length)) => add(length.expr(), own_bytes),
                Some(StepKind::Condition(id)) => {
                    if let Some(field) = first_stored(record, *id) {
                        add(Some(&record.conditions[id.0].test), Measure::Presence(field));
                    }
                }
                _ => {}
            }
        }
        uses
    }

    /// The conditions that a use is under and that the field is not.
    fn extra_conditions(record: &Struct, field: Option<ConditionId>, used: Option<ConditionId>) -> Vec<ConditionId> {
        let same = |a: ConditionId, b: ConditionId| {
            let test = &record.conditions[a.0].test;
            a == b || (*test == record.conditions[b.0].test && !test.nodes().contains(&&Expr::Here))
        };
        record.conditions_of(used).filter(|&own| !record.conditions_of(field).any(|other| same(own, other))).collect()
    }

    /// The formula that a field has `when` a condition holds: from one use, or from one in each branch of an `if`.
    fn imply_under(
        &mut self,
        decl: DeclId,
        record: &Struct,
        id: FieldId,
        uses: &[&Use],
        when: Option<ConditionId>,
        mentions: usize,
    ) -> Option<Formula> {
        if let Some(formula) = uses.iter().find_map(|found| self.imply(decl, record, id, found, when, mentions)) {
            return Some(formula);
        }
        let inside = record.conditions.iter().enumerate().filter(|(_, condition)| condition.within == when);
        inside.filter_map(|(index, condition)| Some((condition.otherwise_of?, ConditionId(index)))).find_map(
            |(then, otherwise)| {
                let mut branch = |when| match self.imply_under(decl, record, id, uses, Some(when), 0)? {
                    Formula::Implied(value) => Some(value),
                    _ => None,
                };
                Some(Formula::Implied(Expr::choice(record.shown_by_fields(then)?, branch(then)?, branch(otherwise)?)))
            },
        )
    }

    /// The formula that one use gives a field, if it gives back every value that could have been read.
    fn imply(
        &mut self,
        decl: DeclId,
        record: &Struct,
        id: FieldId,
        found: &Use,
        when: Option<ConditionId>,
        mentions: usize,
    ) -> Option<Formula> {
        let (field, position) = (&record[id], found.position);
        let extra = Self::extra_conditions(record, when, self.drafts[decl.0].steps[position].when);
        if let (Some(bias), Type::Int(int), true) = (bias(&found.expr, id), &field.ty, extra.is_empty())
            && int.shape() == field.shape
            && let Some(lengths) = self.lengths_of(decl, found).filter(|lengths| lengths.len() == mentions)
        {
            lengths.into_iter().for_each(|length| *length = Length::Patched(id, bias));
            return Some(Formula::Patched);
        }
        // A field under `if offset != 0` says by being absent that the offset is zero.
        let guard = match *extra {
            [] => None,
            [condition] => match &record.conditions[condition.0].test {
                Expr::Binary(Op::Ne, left, right) if is_field(left, id) && **right == Expr::Int(0) => {
                    Some(first_stored(record, condition)?)
                }
                _ => return None,
            },
            _ => return None,
        };
        solve(&found.expr, id, Expr::Int(0))?;
        let place = |id: FieldId| Place::new(Root::Field(id), record[id].shape.clone());
        let name =
            self.drafts[decl.0].resolved[position].as_ref().map_or("", |step| step_label(record, step)).to_owned();
        let value = match found.measure {
            Measure::Tag(union) => {
                let id = record[union].shape.decl()?;
                let knows = self.decls[id.0].as_union()?.knows_its_tag() || self.drafts[id.0].damaged;
                knows.then(|| Expr::Tag(place(union)))?
            }
            Measure::Decoded(block) if record[block].shape != Shape::Packed(Shape::Bytes.into()) => return None,
            Measure::Length(measured) | Measure::Decoded(measured) => Expr::Len(place(measured)),
            Measure::Hint | Measure::Part => return None,
            Measure::Bytes(start, end) => Expr::binary(
                Op::Sub,
                self.mark(decl, end, &format!("{name}_end")),
                self.mark(decl, start, &format!("{name}_start")),
            ),
            Measure::Offset(start) => self.mark(decl, start, &format!("{name}_start")),
            Measure::Presence(stored) => Expr::Has(place(stored)),
        };
        let mut used = found.expr.clone();
        used.replace(&mut |expr| (*expr == Expr::Here).then(|| self.mark(decl, position, &format!("{name}_start"))));
        let value = solve(&used, id, value)?;
        Some(Formula::Implied(
            guard.map_or(value.clone(), |stored| Expr::choice(Expr::Has(place(stored)), value, Expr::Int(0))),
        ))
    }

    /// The length that a use stands for, in each branch of its type, if the writer can patch it in afterwards.
    fn lengths_of(&mut self, decl: DeclId, found: &Use) -> Option<Vec<&mut Length>> {
        let DeclKind::Struct(record) = &mut self.decls[decl.0].kind else { return None };
        let length = match (self.drafts[decl.0].resolved[found.position].as_mut()?, found.measure) {
            (StepKind::Field(id), measure) => match (&mut record.fields[id.0].ty, measure) {
                (Type::Array(_, Repeat::Bytes(length)), _) => Some(length),
                (Type::Packed(packed), Measure::Decoded(_)) => packed.size.as_mut(),
                (Type::Packed(packed), Measure::Hint) => packed.hint.as_mut(),
                (Type::Packed(packed), _) => packed.stored.as_mut(),
                (ty @ Type::Special(_), Measure::Bytes(..)) | (ty, Measure::Part) => return sizes_in(ty),
                _ => None,
            },
            (StepKind::Open(id), _) => match &mut record.blocks[id.0].kind {
                BlockKind::Region(length, _) => Some(length),
                _ => None,
            },
            (StepKind::Pad(length, _) | StepKind::Heap(length), _) => Some(length),
            _ => None,
        };
        Some(vec![length?])
    }

    fn explain_underivable(&mut self, record: &Struct, id: FieldId, found: Option<&Use>, mentions: usize) {
        let (field, name) = (&record[id], &record[id].name);
        let used = found.map(|found| self.drafts[self.cx.decl.map_or(0, |decl| decl.0)].steps[found.position].clone());
        let why = match (found, &used) {
            (Some(_), Some(step)) if !Self::extra_conditions(record, field.when, step.when).is_empty() => {
                "it is used only under an `if`, so its value would be lost whenever that is false"
            }
            (Some(Use { measure: Measure::Tag(_), expr, .. }), _) if is_field(expr, id) => {
                "a variant of the union stands for several tags and does not hold the one that it had; add `as tag` to it"
            }
            (Some(Use { measure: Measure::Hint | Measure::Decoded(_), expr, .. }), _) if bias(expr, id).is_some() => {
                "this decoded size is known only once the block is written, so nothing else can use the field"
            }
            (Some(Use { measure: Measure::Part, .. }), _) => {
                "this size is known only once it is written, so it must be a plain integer that nothing else uses"
            }
            (Some(Use { expr, .. }), _)
                if expr.nodes().iter().any(|node| matches!(node, Expr::Binary(op, ..) if LOSSY.contains(op))) =>
            {
                "several values of it could give the same layout"
            }
            (Some(_), _) => "the writer can undo only a sum, a difference, and a product or a shift with a constant",
            _ if mentions > 0 => "it is not by itself the length, size, offset or tag of anything in this struct",
            _ => "nothing uses it",
        };
        let mistake = self.error(field.span, format!("`{name}` could be read but not written back: {why}"));
        mistake.help(format!(
            "give it a formula, as in `let {name}: ... = ...`, or leave out `let` to keep it in the struct"
        ));
        if let Some(step) = used {
            mistake.related(step.span, "used here");
        }
    }

    /// Spells out the `let` fields that a formula uses and that are written after it.
    pub(super) fn inline_later_fields(&mut self, decl: DeclId) {
        let record = self.record(decl).clone();
        for (index, field) in record.fields.iter().enumerate() {
            let Some(Formula::Implied(formula) | Formula::Stated { write: formula, .. }) = field.formula() else {
                continue;
            };
            let (mut formula, mut obstacle) = (formula.clone(), None);
            let is_later = |expr: &Expr| expr.field().filter(|id| id.0 >= index && !record[*id].is_stored());
            for round in 0.. {
                let nodes = formula.nodes();
                let Some(later) = nodes.iter().find_map(|expr| is_later(expr)) else { break };
                let value = match &record[later].role {
                    _ if later.0 == index || round > MAX_FORMULA_SIZE || nodes.len() > MAX_FORMULA_SIZE => {
                        Err("which depends on it in turn")
                    }
                    _ if record[later].when.is_some() && record[later].when != field.when => {
                        Err("which comes later, under an `if`")
                    }
                    Role::Derived(_, verdict) if verdict.tolerates() => {
                        Err("which comes later and may keep another value")
                    }
                    Role::Derived(Formula::Implied(value) | Formula::Stated { write: value, .. }, _) => {
                        Ok(value.clone())
                    }
                    Role::Derived(Formula::Magic(bytes), _) => Ok(Expr::Bytes(bytes.clone())),
                    _ => Err("which is not known until later"),
                };
                match value {
                    Ok(value) => formula.replace(&mut |expr| match expr {
                        _ if is_later(expr) != Some(later) => None,
                        Expr::Len(_) => Some(Expr::Width(value.clone().into())),
                        _ => Some(value.clone()),
                    }),
                    Err(why) => {
                        obstacle = Some((later, why));
                        break;
                    }
                }
            }
            if let Some((later, why)) = obstacle {
                let message =
                    format!("`{}` could be read but not written back: it depends on a `let` field {why}", field.name);
                self.error(field.span, message).related(record[later].span, "this one");
            } else if let Role::Derived(Formula::Implied(write) | Formula::Stated { write, .. }, _) =
                &mut self.record(decl).fields[index].role
            {
                *write = formula;
            }
        }
    }
}

/// The length that gives the stored size of a special type or of its first part.
fn sizes_in(ty: &mut Type) -> Option<Vec<&mut Length>> {
    match ty {
        Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Bytes(length)) => Some(vec![length]),
        Type::If(_, then, otherwise, _) => Some(sizes_in(then)?.into_iter().chain(sizes_in(otherwise)?).collect()),
        Type::Special(special) => match &mut **special {
            Special::Encoded(_, part) | Special::Joined { pieces: part, .. } => sizes_in(part),
            Special::Pooled { content: part, .. } | Special::Sizes { table: part, .. } => sizes_in(part),
            _ => None,
        },
        _ => None,
    }
}

/// The expression that says how many bytes a string takes up in its pool, whichever branch is taken.
fn pooled_size(ty: &Type) -> Option<&Expr> {
    if let Type::If(_, then, otherwise, _) = ty {
        return pooled_size(then).filter(|size| pooled_size(otherwise) == Some(size));
    }
    if let Special::Pooled { content, .. } = ty.special()? { content.given_size() } else { None }
}

fn first_stored(record: &Struct, condition: ConditionId) -> Option<FieldId> {
    record.stored().find(|(_, field)| field.when == Some(condition)).map(|(id, _)| id)
}

fn step_label<'m>(record: &'m Struct, step: &StepKind) -> &'m str {
    match step {
        StepKind::Field(id) => &record[*id].name,
        StepKind::Open(id) => &record.blocks[id.0].label,
        StepKind::Heap(_) => "heap",
        _ => "gap",
    }
}
