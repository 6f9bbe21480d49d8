//! Flattens a struct's items, layouts included, into draft steps, and declares its fields.

use std::collections::HashSet;
use std::rc::Rc;

use super::Checker;
use super::draft::{DraftKind, DraftStep, Source};
use super::names::unique;
use super::scope::{Binding, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::model::names::value_name;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ItemKind, Placement};

/// Where items are being flattened to.
#[derive(Clone)]
pub(super) struct Site<'a> {
    pub decl: DeclId,
    pub scope: Rc<Scope<'a>>,
    when: Option<ConditionId>,
    /// Inside a layout, what its `..` stands for.
    content: Option<Rc<Content<'a>>>,
}

struct Content<'a> {
    items: &'a [ast::Item],
    user: Site<'a>,
    uses: std::cell::Cell<usize>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self, id: DeclId) {
        let (source, scope) = (self.drafts[id.0].source, self.drafts[id.0].scope.clone());
        let site = Site { decl: id, scope, when: None, content: None };
        let items = match source {
            Source::Decl(decl @ ast::Decl { kind: ast::DeclKind::Struct(items), .. }) => {
                self.record(id).params = self.params(&decl.params, &site.scope);
                items
            }
            Source::Decl(decl @ ast::Decl { kind: ast::DeclKind::Union { first_fit, arms }, .. }) => {
                return self.declare_union(id, decl, *first_fit, arms);
            }
            Source::Variant(arm @ ast::Arm { body: ast::ArmBody::Fields(items, _), .. }) => {
                if let Some(name) = &arm.binding {
                    self.declare_tag(name, &site);
                }
                items
            }
            _ => return,
        };
        self.enclosed(items, &site);
        self.name_fields(id);
    }

    pub(super) fn push(&mut self, site: &Site<'a>, span: Span, kind: DraftKind<'a>) -> usize {
        let steps = &mut self.drafts[site.decl.0].steps;
        steps.push(DraftStep { kind, when: site.when, span, scope: site.scope.clone() });
        steps.len() - 1
    }

    /// The items of a struct or a block, and then the place of any footer among them.
    fn enclosed(&mut self, items: &'a [ast::Item], site: &Site<'a>) {
        let mut footers = Vec::new();
        self.items(items, site, &mut footers);
        for (block, when, span) in footers.into_iter().rev() {
            self.push(&Site { when, ..site.clone() }, span, DraftKind::Done(StepKind::PassFooter(block).into()));
        }
    }

    fn items(
        &mut self,
        items: &'a [ast::Item],
        site: &Site<'a>,
        footers: &mut Vec<(BlockId, Option<ConditionId>, Span)>,
    ) {
        for item in items {
            self.deeper(item.span, |checker| {
                match &item.kind {
                    ItemKind::Field { .. } | ItemKind::Let { .. } | ItemKind::Quirk { .. } => {
                        _ = checker.field(item, site)
                    }
                    ItemKind::If(test, then, otherwise) => {
                        let first = checker.branch(test, None, site);
                        checker.items(then, &Site { when: Some(first), ..site.clone() }, footers);
                        if !otherwise.is_empty() {
                            let second = checker.branch(test, Some(first), site);
                            checker.items(otherwise, &Site { when: Some(second), ..site.clone() }, footers);
                        }
                    }
                    ItemKind::Block(name, placement, items) => {
                        let block = checker.block(name.as_ref(), placement, items, item.span, site);
                        if matches!(placement, Placement::Footer(_) | Placement::FoundFooter(..)) {
                            footers.push((block, site.when, item.span));
                        }
                    }
                    ItemKind::Bits { word, high_first, items } => {
                        checker.bits(word, *high_first, items, item.span, site)
                    }
                    ItemKind::Use(reference, content) => {
                        checker.layout(reference, content.as_deref(), site, footers)?
                    }
                    ItemKind::Content => {
                        let Some(content) = &site.content else {
                            checker.error(item.span, "`..` marks where a layout's content goes, and this is no layout");
                            return None;
                        };
                        content.uses.set(content.uses.get() + 1);
                        let (home, outer) = (content.user.scope.clone(), site.scope.clone());
                        let scope = Scope { outer: vec![home.clone(), outer], home: Some(home), ..Scope::default() };
                        let site = Site { scope: Rc::new(scope), when: site.when, ..content.user.clone() };
                        checker.items(content.items, &site, footers);
                    }
                    _ => _ = checker.push(site, item.span, DraftKind::Statement(item)),
                }
                Some(())
            });
        }
    }

    fn layout(
        &mut self,
        reference: &'a ast::Reference,
        given: Option<&'a [ast::Item]>,
        site: &Site<'a>,
        footers: &mut Vec<(BlockId, Option<ConditionId>, Span)>,
    ) -> Option<()> {
        let found = self.lookup(&reference.name, "layout");
        let bound = found.and_then(|decl| Some((decl, self.bind(decl, reference, &site.scope)?)));
        self.drafts[site.decl.0].incomplete |= bound.as_ref().is_none_or(|(decl, _)| decl.damaged);
        let (decl, scope) = bound?;
        let ast::DeclKind::Layout(items) = &decl.kind else { return None };
        let content = Rc::new(Content { items: given.unwrap_or_default(), user: site.clone(), uses: 0.into() });
        let scope = Rc::new(Scope { user: Some(site.scope.clone()), ..scope });
        self.items(items, &Site { scope, content: Some(content.clone()), ..site.clone() }, footers);
        if decl.damaged {
            self.taint();
        } else if given.is_some() && content.uses.get() == 0 {
            self.error(reference.name.span, format!("`{}` has no `..` to put these fields in", decl.name.text));
        }
        Some(())
    }

    fn branch(&mut self, test: &'a ast::Expr, otherwise_of: Option<ConditionId>, site: &Site<'a>) -> ConditionId {
        let own = format!("`{}`{}", self.text(test.span), if otherwise_of.is_some() { " is false" } else { "" });
        let conditions = &mut self.record(site.decl).conditions;
        let text = site.when.map_or(own.clone(), |outer| format!("{} and {own}", conditions[outer.0].text));
        conditions.push(Condition {
            test: Expr::Bool(true),
            within: site.when,
            otherwise_of,
            text,
            initially: false,
            stand_in: None,
        });
        let id = ConditionId(conditions.len() - 1);
        self.push(site, test.span, DraftKind::Condition(id, test));
        id
    }

    fn block(
        &mut self,
        name: Option<&'a Name>,
        placement: &'a Placement,
        items: &'a [ast::Item],
        span: Span,
        site: &Site<'a>,
    ) -> BlockId {
        let record = self.record(site.decl);
        let (id, first_field) = (BlockId(record.blocks.len()), record.fields.len());
        record.blocks.push(Block {
            label: String::new(),
            subject: String::new(),
            kind: BlockKind::Later,
            restriction: None,
            is_piece: None,
        });
        self.drafts[site.decl.0].block_extents.push((0, 0));
        if let Some(name) = name {
            self.bind_name(name, Binding::Block(id), false, site);
        }
        let open = self.push(site, span, DraftKind::Open(id, name, placement));
        self.enclosed(items, site);
        let close = self.push(site, span, DraftKind::Done(StepKind::Close(id).into()));
        // A region's end is after its leftover bytes. The other blocks have jumped back by then.
        let end = close + usize::from(matches!(placement, Placement::Region { .. }));
        self.drafts[site.decl.0].block_extents[id.0] = (open + 1, end);
        let record = self.record(site.decl);
        let label = match (name, placement) {
            (Some(name), _) => &name.text,
            (_, Placement::Footer(_) | Placement::FoundFooter(..)) => "footer",
            _ => size_field(placement, &site.scope)
                .or(record.fields.get(first_field).map(|field| &*field.name))
                .unwrap_or("region"),
        };
        // What goes wrong with a region that has a prefix is that number, and not its first field.
        let is_unnamed = name.is_none()
            && matches!(placement, Placement::Region { size, .. } if matches!(size.kind, ast::ExtentKind::Prefix(_)));
        let (label, subject) = (label.to_owned(), if is_unnamed { "region" } else { label }.to_owned());
        (record.blocks[id.0].label, record.blocks[id.0].subject) = (label, subject);
        id
    }

    fn bind_name(&mut self, name: &'a Name, binding: Binding<'a>, shared: bool, site: &Site<'a>) {
        if name.text.starts_with('_') {
            self.error(name.span, "a name cannot begin with `_`").help("such keys in a dump belong to Formwork");
        }
        let Some(clash) = site.scope.declare(name, binding, shared) else { return };
        let first = if let Binding::Field(field) = clash { self.record(site.decl).fields.get(field.0) } else { None };
        let first = first.map(|field| (field.span, field.when));
        let mistake = self.error(name.span, format!("`{}` is declared twice", name.text));
        if let Some((span, when)) = first {
            mistake.related(span, "first here");
            if when.is_some() && site.when.is_some() {
                mistake.help(format!(
                    "to store one field in two ways, write `{}: if ... {{ A }} else {{ B }}`",
                    name.text
                ));
            }
        }
    }

    fn add_field(
        &mut self,
        name: &'a Name,
        docs: &str,
        shape: Shape,
        role: Role,
        kind: DraftKind<'a>,
        site: &Site<'a>,
    ) {
        let position = self.push(site, name.span, kind);
        let draft = &mut self.drafts[site.decl.0];
        draft.field_positions.push(position);
        draft.field_extents.push((position, position + 1));
        let label = if name.text == "_" { "reserved" } else { &name.text };
        self.record(site.decl).fields.push(Field {
            name: label.into(),
            label: label.into(),
            docs: docs.into(),
            span: name.span,
            ty: Type::Int(IntType::U8),
            shape,
            role,
            when: site.when,
            initial: None,
            initial_text: String::new(),
            code: None,
            boxed: false,
            expected_key: None,
            recall_key: None,
            shown: None,
            target: None,
        });
    }

    fn declare_tag(&mut self, name: &'a Name, site: &Site<'a>) {
        let record = self.record(site.decl);
        let (id, shape) = (FieldId(0), record.params[0].shape.clone());
        self.bind_name(name, Binding::Field(id), true, site);
        self.add_field(
            name,
            "The tag that chose this variant.",
            shape,
            Role::Tag,
            DraftKind::Done(StepKind::Field(id).into()),
            site,
        );
    }

    pub(super) fn field(&mut self, item: &'a ast::Item, site: &Site<'a>) -> Option<FieldId> {
        let derived = || Role::Derived(Formula::Patched, Verdict::default());
        let (name, shape, role) = match &item.kind {
            ItemKind::Field { name, ty, .. } => (name, self.shape(ty, &site.scope), Role::Stored),
            ItemKind::Let { name, ty: Some(ty), .. } => (name, self.derived_shape(ty, &site.scope), derived()),
            ItemKind::Let { name, .. } => (name, Some(Shape::Bytes), derived()),
            ItemKind::Quirk { name, .. } => {
                (name, Some(Shape::Bool), Role::Quirk { found: Expr::Bool(false), possible: Expr::Bool(true) })
            }
            _ => return None,
        };
        let (id, stored) = (FieldId(self.record(site.decl).fields.len()), matches!(role, Role::Stored));
        let unnamed = name.text == "_" && !stored;
        if !unnamed {
            self.bind_name(name, shape.as_ref().map_or(Binding::Broken, |_| Binding::Field(id)), stored, site);
        }
        let Some(shape) = shape else {
            self.drafts[site.decl.0].lost.push(&name.text);
            return None;
        };
        if unnamed || (!stored && site.content.is_some()) {
            self.drafts[site.decl.0].renamable.push(id);
        }
        self.add_field(name, &item.docs, shape, role, DraftKind::Field(id, &item.kind), site);
        Some(id)
    }

    fn derived_shape(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        let shape = self.shape(ty, scope)?;
        if self.kind_of(&shape).is_none() {
            self.error(ty.span, "a `let` field must be an integer, a bool, an enum, flags or a string")
                .help("the writer could not work out anything else; leave out `let` to keep it in the struct");
            return None;
        }
        Some(if shape.is_string() { Shape::Bytes } else { shape })
    }

    /// Keeps the names of fields apart, from each other and from the parameters.
    fn name_fields(&mut self, id: DeclId) {
        let renamable = std::mem::take(&mut self.drafts[id.0].renamable);
        let (span, is_variant) = (self.decls[id.0].span, matches!(self.drafts[id.0].source, Source::Variant(_)));
        let record = self.record(id);
        let holds_tag = record.fields.first().is_some_and(|field| matches!(field.role, Role::Tag));
        let params =
            record.params.iter().skip(usize::from(is_variant && holds_tag)).map(|param| (param.name.clone(), span));
        let fixed = record.fields.iter().enumerate().filter(|(index, _)| !renamable.contains(&FieldId(*index)));
        let mut names: Vec<_> = params.chain(fixed.map(|(_, field)| (field.name.clone(), field.span))).collect();
        let mut taken: HashSet<_> = names.iter().map(|(name, _)| value_name(name)).collect();
        for field in renamable {
            let name = &mut record.fields[field.0].name;
            *name = unique(name, |name| taken.contains(&value_name(name)));
            taken.insert(value_name(name));
        }
        // A name that is simply repeated has been reported.
        let mut seen = HashSet::new();
        names.retain(|(name, _)| seen.insert(name.clone()));
        self.check_distinct(names, value_name);
    }
}

/// The field that gives a region its size, if one does by itself.
fn size_field<'a>(placement: &'a Placement, scope: &Scope<'_>) -> Option<&'a str> {
    let Placement::Region { size: ast::Extent { kind: ast::ExtentKind::Given(size), .. }, .. } = placement else {
        return None;
    };
    let ast::ExprKind::Name(name) = &*size.kind else { return None };
    matches!(scope.find(name), Some(Binding::Field(_))).then_some(name)
}
