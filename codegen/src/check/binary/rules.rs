//! `check`, `size` and `for`.

use std::rc::Rc;

use formwork_runtime::KeptKind;

use super::Checker;
use super::names::unique;
use super::scope::Scope;
use crate::model::binary::*;
use crate::model::names::value_name;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ItemKind};

/// More would bury the message.
const MOST_VALUES: usize = 6;

impl<'a> Checker<'a> {
    pub(super) fn rule(&mut self, item: &'a ast::Item, scope: &Rc<Scope<'a>>) -> Option<Rule> {
        match &item.kind {
            ItemKind::Check(test, otherwise) => self.check_rule(test, otherwise, scope),
            ItemKind::Size(written, size) => {
                let (place, path) = self.direct_place(written, scope)?;
                if place.shape != Shape::Packed(Shape::Bytes.into()) {
                    self.error(written.span, "`size` needs a packed block of bytes")
                        .help("for anything else, use `check len(...) == ...`");
                    return None;
                }
                let size = self.number(size, scope);
                let rule = Rule::Size(place, path, size);
                self.check_untouched(&rule, item.span).then_some(rule)
            }
            ItemKind::For(name, written, items) => {
                let (place, path) = self.direct_place(written, scope)?;
                let shape = self.item_shape(&place, written.span)?;
                let rules = self.with_item(name, shape, scope, |checker, scope| {
                    items.iter().filter_map(|item| checker.rule(item, scope)).collect()
                });
                let rule = Rule::For(place, path, rules);
                self.check_untouched(&rule, item.span).then_some(rule)
            }
            _ => {
                self.error(item.span, "a `for` block can hold only `check`, `size` and `for`");
                None
            }
        }
    }

    fn check_rule(
        &mut self,
        written: &'a ast::Expr,
        otherwise: &ast::Otherwise,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Rule> {
        self.cx.seen.clear();
        self.cx.remembered = Some(Vec::new());
        let test = self.condition(written, scope);
        let mut remembered = self.cx.remembered.take().unwrap_or_default();
        remembered.retain(|(key, _)| test.nodes().iter().any(|node| matches!(node, Expr::Was(own, _) if own == key)));
        let mut values: Vec<(String, Expr)> = Vec::new();
        for (text, value, depth) in std::mem::take(&mut self.cx.seen) {
            if depth == self.cx.items && values.len() < MOST_VALUES && values.iter().all(|(_, other)| *other != value) {
                values.push((text, value));
            }
        }
        let decl = self.cx.decl?;
        let subject = test.nodes().into_iter().find_map(Expr::field).filter(|_| self.cx.items == 0);
        let (field, at) = match subject {
            Some(id) => {
                let Field { name, label, .. } = self.record(decl)[id].clone();
                let at = self.mark(decl, self.drafts[decl.0].field_extents[id.0].0, &format!("{name}_start"));
                (label, at)
            }
            None => (String::new(), Expr::Here),
        };
        let verdict = Verdict {
            severity: if otherwise.warning { Severity::Warning } else { Severity::Error },
            code: otherwise.code,
            message: otherwise
                .message
                .clone()
                .unwrap_or_else(|| format!("`{}` does not hold", self.text(written.span))),
            ..Verdict::default()
        };
        Some(Rule::Check(Check { test, verdict, field, at, values, remembered }))
    }

    /// The number `written` as it was when the struct was read, and as it is now.
    pub(super) fn remember(&mut self, name: &Name, written: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Option<[Expr; 2]> {
        self.harder("a check that looks back at the file");
        let (Some(decl), Some(mut earlier), 0) = (self.cx.decl, self.cx.remembered.take(), self.cx.items) else {
            self.error(
                name.span,
                format!("`{}` can be used only in a `check`, and in no loop or other `was`", name.text),
            )
            .help("the struct keeps one number for it, so put the check in the struct of the items");
            return None;
        };
        let seen = self.cx.seen.len();
        let now = self.number_or_bool(written, scope);
        self.cx.seen.truncate(seen);
        let record = self.record(decl);
        let named = |node: &Expr| match node.place()?.root {
            Root::Param(index) => Some(&*record.params[index].name),
            Root::Field(id) => Some(&*record[id].label),
            Root::Item(_) => None,
        };
        let subject = now.nodes().into_iter().find_map(named).unwrap_or("place");
        let names = record.fields.iter().map(|field| &field.name).chain(record.kept.iter().map(|(key, _)| key));
        let key = unique(&format!("{subject}_was"), |key| names.clone().any(|own| value_name(own) == value_name(key)));
        record.kept.push((key.clone(), KeptKind::Int));
        earlier.push((key.clone(), now.clone()));
        self.cx.remembered = Some(earlier);
        Some([Expr::Was(key, now.clone().into()), now])
    }

    /// A place that is reached by fields alone, and its path from the struct or from the innermost item.
    fn direct_place(&mut self, written: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Option<(Place, String)> {
        let place = self.place(written, scope)?;
        let mut path = match place.root {
            Root::Field(id) => vec![self.decls[self.cx.decl?.0].fields()[id.0].name.clone()],
            _ => Vec::new(),
        };
        for access in &place.path {
            let Access::Field(decl, field) = access else {
                self.error(written.span, "this must be reached through fields alone");
                return None;
            };
            path.push(self.decls[decl.0].fields()[field.0].name.clone());
        }
        Some((place, path.join(".")))
    }

    /// A `size` rule changes its block, so nothing else may be looking at the arrays around it just then.
    fn check_untouched(&mut self, rule: &Rule, span: crate::Span) -> bool {
        let Rule::For(array, _, rules) = rule else { return true };
        if !rule.sets_sizes() {
            return true;
        }
        let item = Root::Item(self.cx.items);
        let sets_elsewhere = rules.iter().any(|rule| match rule {
            Rule::Size(place, ..) | Rule::For(place, ..) => rule.sets_sizes() && place.root != item,
            Rule::Check(_) => false,
        });
        let exprs: Vec<_> = rules.iter().flat_map(Rule::exprs).collect();
        let places =
            || exprs.iter().flat_map(Expr::nodes).filter_map(Expr::place).filter(|place| place.root == array.root);
        let is_field = |place: &Place, index: usize| matches!(place.path.get(index), Some(Access::Field(..)));
        // Only a different field of a struct that is always there is sure to be apart from the array.
        let apart = |place: &Place| {
            is_field(place, 0)
                && is_field(array, 0)
                && place.path[0] != array.path[0]
                && !self.root_is_optional(array.root)
        };
        let mistake = match array.shape {
            Shape::Shared(_) => "`size` cannot reach into an offset table; give the size to the block's own struct",
            _ if sets_elsewhere => "inside `for`, `size` must be about the item",
            _ if !places().all(apart) => "a `for` with a `size` in it cannot also look at its own array",
            _ => return true,
        };
        self.error(span, mistake);
        false
    }

    fn root_is_optional(&self, root: Root) -> bool {
        let (Root::Field(id), Some(decl)) = (root, self.cx.decl) else { return false };
        self.decls[decl.0].fields()[id.0].when.is_some()
    }
}
