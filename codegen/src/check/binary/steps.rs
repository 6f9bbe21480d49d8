//! Resolves the draft steps of a struct.

use std::rc::Rc;

use super::Checker;
use super::draft::{DraftKind, DraftStep};
use super::expr::Kind;
use super::scope::{Binding, Mode, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ExprKind, Given, ItemKind, Placement};

impl<'a> Checker<'a> {
    pub(super) fn resolve_struct(&mut self, decl: DeclId) {
        for (position, step) in self.drafts[decl.0].steps.clone().into_iter().enumerate() {
            (self.cx.position, self.cx.mode) = (position, Mode::Layout);
            self.cx.seen.clear();
            let resolved = self.step(decl, &step);
            self.drafts[decl.0].resolved.push(resolved);
        }
    }

    fn step(&mut self, decl: DeclId, step: &DraftStep<'a>) -> Option<StepKind> {
        let scope = &step.scope;
        Some(match step.kind {
            DraftKind::Done(ref kind) => match **kind {
                StepKind::Word(int) if int.endian == Endian::Inherited => {
                    StepKind::Word(IntType { endian: self.order(), ..int })
                }
                _ => StepKind::clone(kind),
            },
            DraftKind::Field(id, item) => {
                self.resolve_field(decl, id, item, scope);
                StepKind::Field(id)
            }
            DraftKind::Condition(id, written) => {
                let test = match self.record(decl).conditions[id.0].otherwise_of {
                    Some(first) => {
                        // By the time of the `else`, the other branch may have moved on.
                        let is_first =
                            |step: &Option<StepKind>| matches!(step, Some(StepKind::Condition(own)) if *own == first);
                        let position = self.drafts[decl.0].resolved.iter().position(is_first).unwrap_or_default();
                        let mut test = self.record(decl).conditions[first.0].test.clone().negated();
                        test.replace(&mut |expr| (*expr == Expr::Here).then(|| self.mark(decl, position, "here")));
                        test
                    }
                    None => self.condition(written, scope),
                };
                self.record(decl).conditions[id.0].test = test;
                StepKind::Condition(id)
            }
            DraftKind::Open(id, name, placement) => {
                self.record(decl).blocks[id.0].kind = self.block_kind(name, placement, scope);
                if let Placement::At { align, pinned, .. } = placement
                    && (align.is_some() || pinned.is_some())
                {
                    self.harder("pieces that are aligned or pinned");
                    let align = align.as_ref().map_or(Expr::Int(1), |align| self.amount(align, scope));
                    let pinned = pinned.as_ref().map_or(Expr::Bool(false), |pinned| self.condition(pinned, scope));
                    self.record(decl).blocks[id.0].restriction = Some((align, pinned));
                }
                if let Placement::At { offset, or_here: true, .. } = placement {
                    self.harder("`or here`");
                    self.record(decl).blocks[id.0].is_piece = self.has_offset(decl, id, step.when, offset.span);
                }
                StepKind::Open(id)
            }
            DraftKind::Statement(item) => match &item.kind {
                ItemKind::Pad(size) => {
                    StepKind::Pad(self.length(size, scope, "padding"), Leftover::Padding(String::new()))
                }
                ItemKind::Heap(size, is_stable) => {
                    self.record(decl).shared_key = is_stable.then(String::new);
                    is_stable.then(|| self.harder("a stable heap"));
                    StepKind::Heap(self.length(size, scope, "a heap"))
                }
                ItemKind::Pool(name, number, size) => {
                    self.harder("pools of strings");
                    self.links.pools.push(name.clone());
                    let number = number.as_ref().map_or(Expr::Int(0), |number| self.number(number, scope));
                    StepKind::Pad(
                        self.length(size, scope, "a pool"),
                        Leftover::Pool(name.text.clone(), name.text.clone(), number),
                    )
                }
                ItemKind::Endian(order) => {
                    self.endian_statement(decl, order, step.when.is_some(), scope);
                    return None;
                }
                ItemKind::Align(written, from) => {
                    let to = self.amount(written, scope);
                    if to == Expr::Int(0) {
                        self.error(written.span, "nothing can be aligned to 0 bytes");
                    }
                    let from = from.as_ref().map_or(Expr::Int(0), |from| self.number(from, scope));
                    StepKind::Align { to, from, key: String::new() }
                }
                ItemKind::Derive(name, formula) => return self.derive_statement(decl, name, formula, step),
                _ => StepKind::Rule(self.rule(item, scope)?),
            },
        })
    }

    /// The condition under which the offset of an `at … or here` block is stored.
    fn has_offset(&mut self, decl: DeclId, id: BlockId, when: Option<ConditionId>, span: Span) -> Option<Expr> {
        let record = self.record(decl);
        let BlockKind::At { offset, .. } = &record.blocks[id.0].kind else { return None };
        let condition = offset.field().and_then(|field| record[field].when).map(|own| &record.conditions[own.0]);
        let test = condition.filter(|own| own.within == when && !own.test.nodes().contains(&&Expr::Here));
        let test = test.map(|own| own.test.clone());
        if test.is_none() {
            self.error(span, "`or here` needs an offset that is a `let` field under one more `if` than this block")
                .help("write `if size > 4 { let offset: u32 }` before it, with no `here` in the condition");
        }
        test
    }

    /// The keys of what is kept are only hints here. They are settled when the struct is assembled.
    fn block_kind(&mut self, name: Option<&Name>, placement: &'a Placement, scope: &Rc<Scope<'a>>) -> BlockKind {
        match placement {
            Placement::Region { size, exact } => {
                let padding = Leftover::Padding(name.map(|name| name.text.clone()).unwrap_or_default());
                BlockKind::Region(
                    self.length(size, scope, "a region"),
                    if *exact { Leftover::Refused } else { padding },
                )
            }
            Placement::Footer(size) => BlockKind::Footer(self.amount(size, scope)),
            Placement::FoundFooter(signature, within) => {
                let within =
                    self.constant_of(within, &Shape::Int { bits: 64, signed: false }, scope).unwrap_or(0) as u64;
                BlockKind::FoundFooter { signature: signature.clone(), within }
            }
            Placement::At { offset, .. } => BlockKind::At { offset: self.number(offset, scope), key: String::new() },
            Placement::Later => BlockKind::Later,
        }
    }

    fn resolve_field(&mut self, decl: DeclId, id: FieldId, item: &'a ItemKind, scope: &Rc<Scope<'a>>) {
        let mut field = self.record(decl)[id].clone();
        let in_bits = matches!(field.ty, Type::Bits { .. });
        if let (ItemKind::Field { ty, .. } | ItemKind::Let { ty: Some(ty), .. }, false) = (item, in_bits) {
            field.ty = self.ty(ty, scope);
            if let Some(Special::Unclaimed(_)) = field.ty.special() {
                field.ty = Special::Unclaimed(format!("{}.{}", self.decls[decl.0].name, field.name)).into();
            }
        }
        match item {
            ItemKind::Field { value, code, .. } => {
                field.code = *code;
                if let Some((given, value)) = value {
                    field.initial = self.const_value(value, &field.shape, scope);
                    field.initial_text = self.text(value.span);
                    self.check_initial_length(&field, value.span);
                    if *given == Given::Default {
                        field.role = Role::Trailing { index: 0, first: 0 };
                    }
                }
            }
            ItemKind::Let { ty, formula: Some(formula), .. } => {
                field.role = self.formula(decl, id, &mut field, ty.is_none(), formula, scope);
            }
            ItemKind::Quirk { found, possible, .. } => {
                self.cx.mode = Mode::Quirk;
                let found = self.condition(found, scope);
                self.cx.mode = Mode::Stored;
                let possible = possible.as_ref().map_or(Expr::Bool(true), |test| self.condition(test, scope));
                (field.ty, field.role) = (Type::Bool, Role::Quirk { found, possible });
            }
            _ => {}
        }
        self.record(decl).fields[id.0] = field;
    }

    fn check_initial_length(&mut self, field: &Field, span: Span) {
        let (length, given) = match (&field.ty, &field.initial) {
            (Type::Run(Run::Sized(length)), Some(Const::Bytes(bytes))) => (length.constant(), bytes.len()),
            (Type::Array(_, Repeat::Count(count)), Some(Const::Array(items))) => (count.constant(), items.len()),
            _ => return,
        };
        if let Some(length) = length.filter(|&length| length != given as u64) {
            self.error(span, format!("this has a length of {given}, but the field's is {length}"));
        }
    }

    fn derive_statement(
        &mut self,
        decl: DeclId,
        name: &Name,
        formula: &'a ast::Formula,
        step: &DraftStep<'a>,
    ) -> Option<StepKind> {
        let id = match self.find(&name.text, name.span, &step.scope) {
            Some(Binding::Field(id)) if self.record(decl)[id].formula().is_some() => id,
            Some(Binding::Broken) => return None,
            _ => {
                self.error(name.span, format!("there is no `let` field named `{}`", name.text))
                    .suggest(&name.text, step.scope.visible().into_iter().filter(|other| *other != name.text));
                return None;
            }
        };
        let mut field = self.record(decl)[id].clone();
        if self.drafts[decl.0].stated.contains(&id) {
            self.error(name.span, format!("`{}` already has a formula", name.text))
                .related(field.span, "declared here");
        } else if field.when != step.when || self.drafts[decl.0].field_positions[id.0] > self.cx.position {
            self.error(name.span, "`derive` must come after its `let`, under the same `if`")
                .related(field.span, "declared here");
        } else {
            field.role = self.formula(decl, id, &mut field, false, formula, &step.scope);
            self.record(decl).fields[id.0] = field;
            self.drafts[decl.0].derived_at.push((id, self.cx.position));
        }
        None
    }

    fn formula(
        &mut self,
        decl: DeclId,
        id: FieldId,
        field: &mut Field,
        untyped: bool,
        written: &'a ast::Formula,
        scope: &Rc<Scope<'a>>,
    ) -> Role {
        let at_its_field = self.drafts[decl.0].field_positions[id.0] == self.cx.position;
        self.drafts[decl.0].stated.insert(id);
        self.cx.mode = Mode::Formula;
        let (expr, span) = (&written.expr, written.expr.span);
        let mut formula = match &*expr.kind {
            ExprKind::Name(name) if name == "later_offset" && scope.find(name).is_none() => Formula::LaterOffset,
            _ if self.is_checksum(expr) => self.checksum(expr, field, scope).unwrap_or(Formula::Implied(Expr::Int(0))),
            _ => {
                let read =
                    self.typed(expr, scope, self.kind_of(&field.shape).filter(|_| !untyped).unwrap_or(Kind::Unknown));
                Formula::Stated { write: read.clone(), read }
            }
        };
        let verdict = self.verdict(written, &formula, field, scope);
        match &formula {
            Formula::Stated { read: Expr::Bytes(bytes), .. } => {
                let exact = Type::Run(Run::Sized(Length::Given(Expr::Int(bytes.len() as i128))));
                let size = field.ty.size(&self.decls);
                if untyped || field.ty == exact {
                    field.ty = exact;
                    if !verdict.tolerates() && at_its_field {
                        formula = Formula::Magic(bytes.clone());
                    }
                } else if size.fixed
                    && (size.least < bytes.len() as u64 || matches!(field.ty, Type::Run(Run::Sized(_))))
                {
                    self.error(span, format!("this has {} bytes, but the field has {}", bytes.len(), size.least));
                }
            }
            _ if untyped => {
                self.error(field.span, format!("`{}` needs a type", field.name))
                    .help("only a constant string can go without");
            }
            Formula::Stated { read, .. } => {
                _ = self.evaluate(read, &|_| None).map(|number| self.check_fits(number, &field.shape, span))
            }
            Formula::LaterOffset
                if !matches!(field.shape, Shape::Int { .. }) || verdict.tolerates() || !at_its_field =>
            {
                self.error(span, "`later_offset` must be the formula of an integer `let`, with no `or` and no warning");
            }
            _ => {}
        }
        Role::Derived(formula, verdict)
    }

    fn verdict(
        &mut self,
        written: &'a ast::Formula,
        formula: &Formula,
        field: &Field,
        scope: &Rc<Scope<'a>>,
    ) -> Verdict {
        if let Some(literal) = written.literals.first().filter(|_| field.shape == Shape::Bytes) {
            self.error(literal.span, "a string can tolerate only `or any`");
        }
        let literals = written.literals.iter().filter(|_| field.shape != Shape::Bytes);
        let literals = literals.filter_map(|literal| self.constant_of(literal, &field.shape, scope)).collect();
        let message = match formula {
            Formula::Checksum { .. } => "wrong checksum".into(),
            Formula::LaterOffset => "the offset does not follow on from the data before it".into(),
            Formula::Stated { read: Expr::Bytes(_) | Expr::Int(_) | Expr::Value(..) | Expr::Bool(_), .. } => {
                "wrong value".into()
            }
            _ => format!("this should be `{}`", self.text(written.expr.span)),
        };
        let severity = match (written.otherwise.warning, written.any) {
            (true, _) => Severity::Warning,
            (_, true) => Severity::Silent,
            _ => Severity::Error,
        };
        Verdict {
            severity,
            code: written.otherwise.code,
            message: written.otherwise.message.clone().unwrap_or(message),
            literals,
            is_always_kept: false,
        }
    }
}
