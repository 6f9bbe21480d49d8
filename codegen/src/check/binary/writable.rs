//! Refuses layouts that could be read, but that the writer could not reproduce or that would read back differently.

use super::Checker;
use super::facts::types_in;
use crate::Span;
use crate::model::binary::*;

const CANNOT: &str = "could be read but not written back";

/// Something that reads to the end of its region.
#[derive(Clone, Copy)]
struct OpenEnd {
    span: Span,
    when: Option<ConditionId>,
    /// It is a field with a `default` that is not itself open-ended, so that others with one may follow.
    trailing: bool,
}

/// Whether no file can meet both conditions, because they are in the two branches of one `if`.
fn exclusive(record: &Struct, a: Option<ConditionId>, b: Option<ConditionId>) -> bool {
    let is_else = |a: Option<ConditionId>, b: Option<ConditionId>| {
        record.conditions_of(b).any(|b| record.conditions_of(a).any(|a| record.conditions[b.0].otherwise_of == Some(a)))
    };
    is_else(a, b) || is_else(b, a)
}

fn has_later(decl: &Decl) -> bool {
    decl.as_struct().is_some_and(|record| record.blocks.iter().any(|block| block.kind == BlockKind::Later))
}

impl Checker<'_> {
    fn is_open_ended(&self, ty: &Type) -> bool {
        match ty {
            Type::Run(Run::Sized(Length::Rest)) | Type::Array(_, Repeat::Bytes(Length::Rest)) => true,
            Type::Packed(packed) => packed.stored == Some(Length::Rest),
            Type::Named(decl, _) => self.decls[decl.0].facts.open_ended,
            Type::If(_, then, otherwise, _) => self.is_open_ended(then) || self.is_open_ended(otherwise),
            Type::Special(special) => match &**special {
                Special::Encoded(_, inner) | Special::Running { item: inner, .. } => self.is_open_ended(inner),
                Special::Joined { pieces, .. } => self.is_open_ended(pieces),
                _ => false,
            },
            _ => false,
        }
    }

    pub(super) fn check_writable(&mut self, root: Option<DeclId>) {
        self.settle(|checker, id| {
            let decl = &checker.decls[id.0];
            let open = match &decl.kind {
                DeclKind::Struct(record) => checker.open_ends(record, &mut |_, _, _| {}),
                _ => types_in(decl).any(|ty| checker.is_open_ended(ty)),
            };
            open && !std::mem::replace(&mut checker.decls[id.0].facts.open_ended, true)
        });
        let homeless = self.homeless_offsets();
        for id in (0..self.decls.len()).map(DeclId).filter(|id| self.drafts[id.0].is_whole()).collect::<Vec<_>>() {
            let decl = self.decls[id.0].clone();
            self.check_specials(id, &decl);
            if let Some(record) = decl.as_struct() {
                self.check_order(record);
                self.check_placement(&decl, record, self.drafts[id.0].damaged);
                record.fields.iter().for_each(|field| self.check_field(field, &homeless));
            }
            for variant in decl.variants() {
                variant.body.iter().for_each(|body| self.check_type(&body.ty, variant.span, false, &homeless));
            }
        }
        let Some(root) = root else { return };
        if let Some(span) = homeless[root.0] {
            self.error(span, format!("this offset {CANNOT}: there is no heap to lay its data out in"))
                .help("say which bytes offsets may lead into, with `heap[rest]` in this struct or one around it");
        }
        self.check_type(&Type::Named(root, Vec::new()), self.decls[root.0].span, false, &homeless);
    }

    /// Whether a struct is open-ended. Each step that follows an open end, and each displaced block that has one, is
    /// passed to `report` with that end's place.
    fn open_ends(&self, record: &Struct, report: &mut dyn FnMut(&Step, Span, bool)) -> bool {
        let (mut ends, mut outer): (Vec<OpenEnd>, Vec<Vec<OpenEnd>>) = (Vec::new(), Vec::new());
        for step in &record.steps {
            let (mut opens, mut trailing) = (false, false);
            match &step.kind {
                StepKind::Field(id) => match record[*id].role {
                    Role::Tag | Role::Quirk { .. } => continue,
                    _ if matches!(record[*id].ty.special(), Some(Special::Unclaimed(_))) => continue,
                    ref role => {
                        (opens, trailing) = (self.is_open_ended(&record[*id].ty), matches!(role, Role::Trailing { .. }))
                    }
                },
                StepKind::Pad(length, _) | StepKind::Heap(length) => opens = *length == Length::Rest,
                StepKind::Word(_) | StepKind::Align { .. } => {}
                StepKind::Open(id) if record.blocks[id.0].is_piece.is_some() => {}
                StepKind::Open(id) if matches!(record.blocks[id.0].kind, BlockKind::At { .. } | BlockKind::Later) => {
                    outer.push(std::mem::take(&mut ends));
                    continue;
                }
                StepKind::Open(id) => opens = matches!(record.blocks[id.0].kind, BlockKind::Region(Length::Rest, _)),
                StepKind::Close(id) => {
                    let inner = std::mem::replace(&mut ends, outer.pop().unwrap_or_default());
                    if let (BlockKind::At { .. } | BlockKind::Later, Some(end)) =
                        (&record.blocks[id.0].kind, inner.first())
                    {
                        report(step, end.span, true);
                    }
                    continue;
                }
                StepKind::PassFooter(_) => {
                    ends.push(OpenEnd { span: step.span, when: step.when, trailing: false });
                    continue;
                }
                _ => continue,
            }
            if let Some(end) =
                ends.iter().find(|end| !((end.trailing && trailing) || exclusive(record, end.when, step.when)))
            {
                report(step, end.span, false);
                ends.clear();
            }
            if opens || trailing {
                ends.push(OpenEnd { span: step.span, when: step.when, trailing: !opens });
            }
            if matches!(step.kind, StepKind::Open(_)) {
                outer.push(std::mem::take(&mut ends));
            }
        }
        !ends.is_empty()
    }

    fn check_order(&mut self, record: &Struct) {
        let mut found = Vec::new();
        self.open_ends(record, &mut |step, end, displaced| found.push((step.clone(), end, displaced)));
        for (step, end, displaced) in found {
            let is_footer = matches!(step.kind, StepKind::Open(id) if !matches!(record.blocks[id.0].kind, BlockKind::Region(..) | BlockKind::At { .. }));
            let after_default = record.trailing().any(|field| field.span == end);
            let (message, help) = match () {
                () if displaced => {
                    ("this block has no end for its last field to read up to", "put that field in a `region[size]`")
                }
                () if is_footer => {
                    ("this footer comes too late", "declare a footer before the field that reads up to it")
                }
                () if after_default => (
                    "this follows a field that a file may lack, so it could not be told from that field",
                    "give it a `default` too, or move it out of the region",
                ),
                () => (
                    "nothing is left for this: it would read back as part of the field before",
                    "put that field in a `region[size]`",
                ),
            };
            let label = if after_default {
                "this is read only if bytes are left"
            } else {
                "this reads to the end of its region"
            };
            self.error(step.span, message).related(end, label).help(help);
        }
    }

    fn check_placement(&mut self, decl: &Decl, record: &Struct, damaged: bool) {
        let (mut depth, mut heaps, mut laters) = (0, 0, 0);
        for step in &record.steps {
            let mistake = match &step.kind {
                StepKind::Heap(_) => {
                    heaps += 1;
                    (heaps > 1 || step.when.is_some()).then_some("a struct can have one `heap`, under no `if`")
                }
                StepKind::Open(id) => {
                    depth += 1;
                    let kind = &record.blocks[id.0].kind;
                    laters += usize::from(*kind == BlockKind::Later);
                    match kind {
                        BlockKind::Later if laters > 1 || depth > 1 || step.when.is_some() => {
                            Some("a struct can have one `later` block, inside no other block and under no `if`")
                        }
                        BlockKind::Later if decl.facts.head_size.is_none_or(|size| size == 0) => {
                            Some("the other fields of a struct with a `later` block must have a fixed size")
                        }
                        BlockKind::At { offset, .. } if !damaged && !moves_with_data(record, offset) => {
                            let is_let = |id: FieldId| record[id].formula().is_some();
                            Some(match offset.nodes().into_iter().filter_map(Expr::field).any(is_let) {
                                true => {
                                    "this offset could not follow its data when something before it changes: its `let` field is worked out from something else, so give it one with no formula"
                                }
                                false => {
                                    "this offset could not follow its data when something before it changes: make it a `let` field"
                                }
                            })
                        }
                        _ => None,
                    }
                }
                StepKind::Close(_) => {
                    depth -= 1;
                    None
                }
                StepKind::Verify(id) if record[*id].formula() == Some(&Formula::LaterOffset) => {
                    (laters > 0 || !has_later(decl)).then_some("`later_offset` needs a `later` block after it")
                }
                _ => None,
            };
            if let Some(mistake) = mistake {
                self.error(step.span, mistake);
            }
            for expr in record.exprs(&step.kind) {
                expr.nodes().into_iter().for_each(|node| self.check_tag_known(node, step.span));
            }
        }
    }

    fn check_tag_known(&mut self, expr: &Expr, span: Span) {
        let Expr::Tag(Place { shape: Shape::Named(id), .. }) = expr else { return };
        if !self.drafts[id.0].damaged && self.decls[id.0].as_union().is_some_and(|union| !union.knows_its_tag()) {
            self.error(span, format!("`{}` does not always know its tag", self.decls[id.0].name))
                .help("add `as tag` to each variant that stands for several");
        }
    }

    fn check_field(&mut self, field: &Field, homeless: &[Option<Span>]) {
        if matches!(field.role, Role::Tag | Role::Quirk { .. }) {
            return;
        }
        self.check_type(&field.ty, field.span, false, homeless);
        let mut hints = Vec::new();
        field.ty.walk(&mut |ty| hints.extend(if let Type::Packed(packed) = ty { packed.hint.as_ref() } else { None }));
        let mistake = match field.role {
            Role::Trailing { .. } if field.when.is_some() || matches!(field.ty, Type::Bits { .. }) => {
                "a field with a `default` cannot be under an `if` or in a `bits` block; give its region a struct of its own".into()
            }
            Role::Trailing { .. } if field.ty.size(&self.decls).least == 0 && !self.is_unsound(&field.ty) => {
                format!("`{}` {CANNOT}: it can take up no bytes, and would then read back as absent", field.name)
            }
            _ if hints.iter().any(|hint| !matches!(hint, Length::Patched(..))) && !self.any_damaged() => {
                "a `hint` must be a `let` field with no formula, which only this block uses".into()
            }
            _ => return,
        };
        self.error(field.span, mistake);
    }

    fn any_damaged(&self) -> bool {
        self.drafts.iter().any(|draft| draft.damaged)
    }

    fn is_unsound(&self, ty: &Type) -> bool {
        matches!(ty, Type::Named(..)) && self.any_damaged()
    }

    /// `counted` says that this is the item of an array with a count.
    fn check_type(&mut self, ty: &Type, span: Span, counted: bool, homeless: &[Option<Span>]) {
        let item = match (ty, ty.special()) {
            (Type::Array(item, _) | Type::Shared { target: item, .. }, _) => Some(&**item),
            (_, Some(Special::While(item, _) | Special::Linked { item, .. })) => Some(item),
            _ => None,
        };
        match ty {
            _ if item.is_some_and(|item| self.is_open_ended(item)) => {
                self.error(
                    span,
                    format!("these items {CANNOT}: each reads to the end of its region, and so would take in the next"),
                )
                .help("give the item a size of its own, with `region[size] { ... }` around its fields");
            }
            Type::Named(decl, _) if has_later(&self.decls[decl.0]) && !counted => {
                self.error(
                    span,
                    format!(
                        "`{}` has a `later` block, so it can only be the item of an array with a count",
                        self.decls[decl.0].name
                    ),
                );
            }
            Type::Packed(packed) => {
                if let Some(Type::Named(content, _)) = &packed.content
                    && let Some(offset) = homeless[content.0]
                {
                    self.error(span, "offsets inside a packed block need a `heap` inside it too")
                        .related(offset, "this offset");
                }
            }
            Type::Special(_) => {
                if let Some(offset) = ty.joined().and_then(|content| offset_in(content, span, homeless)) {
                    self.error(span, "offsets inside joined pieces need a `heap` inside them too")
                        .related(offset, "this offset");
                }
            }
            _ => {}
        }
        let counted = matches!(ty, Type::Array(_, Repeat::Count(_))) || (counted && ty.bare_item() != ty);
        ty.children().into_iter().for_each(|child| self.check_type(child, span, counted, homeless));
    }

    /// For each declaration, the place of an offset in it that needs a heap from outside.
    fn homeless_offsets(&mut self) -> Vec<Option<Span>> {
        let mut homeless = vec![None; self.decls.len()];
        self.settle(|checker, id| {
            let decl = &checker.decls[id.0];
            let in_type = |ty: &Type, span| offset_in(ty, span, &homeless);
            let found = match decl.as_struct() {
                Some(record) if record.steps.iter().any(|step| matches!(step.kind, StepKind::Heap(_))) => None,
                Some(record) => record.steps.iter().find_map(|step| match step.kind {
                    StepKind::Field(id) => in_type(&record[id].ty, step.span),
                    StepKind::Open(id) => matches!(record.blocks[id.0].kind, BlockKind::At { .. }).then_some(step.span),
                    _ => None,
                }),
                None => decl.variants().iter().find_map(|variant| in_type(&variant.body.as_ref()?.ty, variant.span)),
            };
            let changed = found.is_some() && homeless[id.0].is_none();
            homeless[id.0] = homeless[id.0].or(found);
            changed
        });
        homeless
    }
}

/// The place of an offset in a type at `span` that needs a heap from outside.
fn offset_in(ty: &Type, span: Span, homeless: &[Option<Span>]) -> Option<Span> {
    match (ty, ty.special()) {
        (Type::Shared { .. }, _) | (_, Some(Special::Linked { .. })) => Some(span),
        (Type::Named(inner, _), _) => homeless[inner.0],
        (Type::Packed(_), _) => None,
        _ => ty.children().into_iter().find_map(|child| offset_in(child, span, homeless)),
    }
}

/// Whether an offset uses a `let` field that is worked out from where things are.
fn moves_with_data(record: &Struct, offset: &Expr) -> bool {
    offset.nodes().into_iter().filter_map(Expr::field).any(|id| match record[id].formula() {
        Some(Formula::Implied(write) | Formula::Stated { write, .. }) => {
            write.nodes().iter().any(|node| matches!(node, Expr::Mark(_)))
        }
        _ => false,
    })
}
