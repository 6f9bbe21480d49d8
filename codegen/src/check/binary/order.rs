//! A byte order that the file chooses. Each type that inherits one is given it as a last parameter.

use std::rc::Rc;

use super::Checker;
use super::draft::DraftKind;
use super::names::unique;
use super::scope::Scope;
use super::shapes::MAX_PARAMS;
use crate::model::binary::*;
use crate::model::names::value_name;
use crate::syntax::binary::ast::{self, ExprKind, ItemKind};

impl<'a> Checker<'a> {
    /// The byte order of a type that names none, at the place in hand.
    pub(super) fn order(&self) -> Endian {
        let Some(decl) = self.cx.decl else { return self.endian };
        match self.decls[decl.0].as_struct().and_then(|record| record.order.as_ref()) {
            _ if self.cx.order_is_open => Endian::Inherited,
            Some(Expr::Bool(true)) => Endian::Big,
            Some(Expr::Bool(false)) => Endian::Little,
            Some(_) => Endian::Chosen,
            None if self.drafts[decl.0].inherits_order => Endian::Inherited,
            None => self.endian,
        }
    }

    /// Runs `resolve` so that an integer which names no order comes out as [`Endian::Inherited`], to be settled later.
    pub(super) fn with_open_order<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.cx.order_is_open, true);
        let result = resolve(self);
        self.cx.order_is_open = outer;
        result
    }

    /// Whether the place in hand is big-endian, as the argument of a type that inherits the order.
    pub(super) fn order_argument(&self) -> Expr {
        let decl = self.cx.decl.map(|decl| &self.decls[decl.0]);
        let (order, record) = (self.order(), decl.and_then(Decl::as_struct));
        order.is_big(decl.map_or(&[], Decl::params), record)
    }

    /// Warns where a whole imported format would be read in another byte order than its own.
    pub(super) fn warn_of_imported_orders(&mut self, imported: impl Iterator<Item = &'a ast::Decl>) {
        for decl in imported {
            let ast::DeclKind::Format(line) = &decl.kind else { continue };
            let root = self.instances.get(&line.header.root).copied().filter(|root| {
                let has_order = self.decls[root.0].as_struct().is_some_and(|record| record.order.is_some());
                !has_order && !self.drafts[root.0].inherits_order && line.endian.is_some_and(|own| own != self.endian)
            });
            let mut fields = self.decls.iter().filter(|decl| decl.facts.reachable).flat_map(Decl::fields);
            let Some(field) = fields.find(|field| root.is_some() && field.shape.decl() == root) else { continue };
            let own = if self.endian == Endian::Big { "little" } else { "big" };
            let message = format!("`{}` is {own}-endian, but here it takes this format's byte order", decl.name.text);
            self.diagnostics
                .warning(field.span, message)
                .help(format!("to keep its own, put `endian {own}` before it"));
        }
    }

    /// Gives the parameter to every struct and union that can stand after an `endian`.
    pub(super) fn spread_order(&mut self, root: Option<DeclId>) {
        let mut starts = Vec::new();
        for (decl, draft) in self.decls.iter().zip(&self.drafts) {
            let is_order = |kind: &DraftKind<'_>| {
                matches!(kind, DraftKind::Statement(ast::Item { kind: ItemKind::Endian(_), .. }))
            };
            let Some(position) = draft.steps.iter().position(|step| is_order(&step.kind)) else { continue };
            let later = decl.fields().iter().zip(&draft.field_positions).filter(|(_, at)| **at > position);
            starts.extend(later.filter_map(|(field, _)| field.shape.decl()).chain(draft.pieces.iter().copied()));
        }
        let mut heirs = self.contained_in(starts);
        heirs.retain(|id| self.decls[id.0].as_enum().is_none());
        for &id in &heirs {
            let Decl { span, name: owner, .. } = self.decls[id.0].clone();
            if Some(id) == root {
                self.error(span, "the root cannot come again after an `endian`")
                    .help("give the inner one a struct of its own");
            } else if self.decls[id.0].params().len() >= MAX_PARAMS {
                self.error(
                    span,
                    format!("`{owner}` inherits a byte order, so it can have only {} parameters", MAX_PARAMS - 1),
                );
            }
            let decl = &mut self.decls[id.0];
            let names: Vec<_> = decl
                .params()
                .iter()
                .map(|param| &param.name)
                .chain(decl.fields().iter().map(|field| &field.name))
                .collect();
            let name = unique("big_endian", |name| names.iter().any(|other| value_name(other) == name));
            if let DeclKind::Struct(Struct { params, .. }) | DeclKind::Union(Union { params, .. }) = &mut decl.kind {
                params.push(Param { name, shape: Shape::Bool });
            }
            self.drafts[id.0].inherits_order = true;
        }
        // The struct of a variant's fields has had its other arguments since it was declared.
        for id in heirs {
            let DeclKind::Union(Union { params, variants, .. }) = &mut self.decls[id.0].kind else { continue };
            for body in variants.iter_mut().filter_map(|variant| variant.body.as_mut()) {
                if let Type::Named(_, arguments) = &mut body.ty {
                    arguments.push(Endian::Inherited.is_big(params, None));
                }
            }
        }
    }

    pub(super) fn endian_statement(
        &mut self,
        decl: DeclId,
        written: &'a ast::Expr,
        is_conditional: bool,
        scope: &Rc<Scope<'a>>,
    ) {
        self.harder("a byte order that the file chooses");
        let is_big = self.is_big(written, scope);
        if is_conditional || self.record(decl).order.is_some() {
            self.error(written.span, "a struct can have one `endian`, under no `if`");
        } else if is_big.nodes().iter().any(|node| matches!(node, Expr::Here | Expr::Mark(_) | Expr::FileSize)) {
            self.error(written.span, "a byte order cannot depend on an offset");
        }
        self.record(decl).order = Some(is_big);
    }

    fn is_big(&mut self, written: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        match &*written.kind {
            ExprKind::Name(name) if name == "big" || name == "little" => Expr::Bool(name == "big"),
            ExprKind::If(test, then, otherwise) => {
                match (self.condition(test, scope), self.is_big(then, scope), self.is_big(otherwise, scope)) {
                    (test, Expr::Bool(true), Expr::Bool(false)) => test,
                    (test, Expr::Bool(false), Expr::Bool(true)) => test.negated(),
                    (test, then, otherwise) => Expr::choice(test, then, otherwise),
                }
            }
            _ => {
                self.error(written.span, "this is no byte order")
                    .help("write `big`, `little` or `if ... { big } else { little }`");
                Expr::Bool(false)
            }
        }
    }
}
