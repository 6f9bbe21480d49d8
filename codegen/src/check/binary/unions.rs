//! Unions, their patterns, and the structs made from their variants' fields.

use std::rc::Rc;

use super::Checker;
use super::draft::{Draft, Source};
use super::expr::Kind;
use super::scope::{Binding, Scope};
use crate::model::binary::*;
use crate::model::names::{value_name, variant_name};
use crate::syntax::binary::ast::{self, ArmBody, PatternKind};

impl<'a> Checker<'a> {
    fn union(&mut self, id: DeclId) -> &mut Union {
        match &mut self.decls[id.0].kind {
            DeclKind::Union(union) => union,
            _ => unreachable!("only unions have variants"),
        }
    }

    pub(super) fn declare_union(&mut self, id: DeclId, decl: &'a ast::Decl, first_fit: bool, arms: &'a [ast::Arm]) {
        let scope = self.drafts[id.0].scope.clone();
        let mut params = self.params(&decl.params, &scope);
        if !first_fit && params.is_empty() {
            self.error(decl.name.span, "this union has no tag").help(format!(
                "write `union {0}(tag: u8)` to choose by a value, or `union {0} first_of` to try each variant",
                decl.name.text
            ));
            params.push(Param { name: "tag".into(), shape: IntType::U8.shape() });
        } else if !first_fit && matches!(params[0].shape, Shape::Array(..)) {
            self.error(decl.name.span, "the tag of a union cannot be an array");
        } else if arms.iter().all(|arm| matches!(arm.body, ArmBody::Empty)) && !decl.damaged {
            self.error(decl.name.span, "no variant of this union holds anything")
                .help("use an enum, whose values are numbers or strings of one length");
        }
        let variants = arms.iter().map(|arm| self.declare_variant(id, arm, &params, &scope)).collect();
        *self.union(id) = Union { params, first_fit, variants };
        let names = || arms.iter().map(|arm| (arm.name.text.clone(), arm.name.span));
        self.check_distinct(names(), variant_name);
        self.check_distinct(names(), value_name);
    }

    fn declare_variant(
        &mut self,
        union: DeclId,
        arm: &'a ast::Arm,
        params: &[Param],
        scope: &Rc<Scope<'a>>,
    ) -> Variant {
        let body = |ty, shape| Body { ty, shape, boxed: false, code: arm.code };
        let body = match &arm.body {
            ArmBody::Empty => None,
            ArmBody::Value(ty) => {
                if let Some(binding) = &arm.binding {
                    self.error(binding.span, "only a variant with fields in braces can hold its tag");
                }
                let shape = self.shape(ty, scope);
                self.drafts[union.0].lost.extend(shape.is_none().then_some(&*arm.name.text));
                shape.map(|shape| body(Type::Bool, shape))
            }
            ArmBody::Fields(_, words) => {
                let (id, arguments) = self.variant_struct(union, arm, words, params, scope);
                Some(body(Type::Named(id, arguments), Shape::Named(id)))
            }
        };
        let (name, span) = (arm.name.text.clone(), arm.name.span);
        Variant { name, docs: arm.docs.clone(), span, patterns: Vec::new(), holds_tag: arm.binding.is_some(), body }
    }

    /// The struct for a variant's fields, with its arguments: the tag if it holds it, and the parameters that it names.
    fn variant_struct(
        &mut self,
        union: DeclId,
        arm: &'a ast::Arm,
        words: &[String],
        params: &[Param],
        outer: &Rc<Scope<'a>>,
    ) -> (DeclId, Vec<Expr>) {
        let get = |index: usize| Expr::Get(Place::new(Root::Param(index), params[index].shape.clone()));
        let (mut own, mut arguments) = (Vec::new(), Vec::new());
        if let Some(name) = &arm.binding {
            own.push(Param { name: name.text.clone(), shape: params[0].shape.clone() });
            arguments.push(match &*arm.patterns {
                [ast::Pattern { kind: PatternKind::Prefix(prefix), .. }] => Expr::After(get(0).into(), prefix.len()),
                _ => get(0),
            });
        }
        let scope = Rc::new(Scope { types: outer.types.clone(), ..Scope::default() });
        for (name, binding) in outer.names.borrow().iter() {
            let hidden = arm.binding.as_ref().is_some_and(|tag| tag.text == name.text);
            match binding {
                _ if hidden || !words.contains(&name.text) => {}
                Binding::Param(index, shape) => {
                    scope.declare(name, Binding::Param(own.len(), shape.clone()), false);
                    own.push(params[*index].clone());
                    arguments.push(get(*index));
                }
                other => _ = scope.declare(name, other.clone(), false),
            }
        }
        if own.len() > params.len() && own.len() > super::shapes::MAX_PARAMS {
            self.error(arm.name.span, "this variant needs too many parameters");
        }
        let name = self.made_up_name(&format!("{}{}", self.decls[union.0].name, variant_name(&arm.name.text)));
        let draft = Draft::new(Source::Variant(arm), scope, self.drafts[union.0].incomplete);
        let id = self.add_decl(name, arm.docs.clone(), arm.name.span, draft);
        self.record(id).params = own;
        (id, arguments)
    }

    pub(super) fn resolve_union(&mut self, id: DeclId) {
        let Source::Decl(ast::Decl { kind: ast::DeclKind::Union { first_fit, arms }, .. }) = self.drafts[id.0].source
        else {
            return;
        };
        let scope = self.drafts[id.0].scope.clone();
        let tag = self.decls[id.0].params().first().filter(|_| !first_fit).and_then(|tag| self.kind_of(&tag.shape));
        let has_sound_tag = matches!(scope.names.borrow().first(), Some((_, Binding::Param(..))));
        let tag = tag.map(|kind| if has_sound_tag { kind } else { Kind::Unknown });
        let mut earlier: Vec<(Pattern, crate::Span)> = Vec::new();
        for (index, arm) in arms.iter().enumerate() {
            if let (ArmBody::Value(ty), true) = (&arm.body, self.union(id).variants[index].body.is_some()) {
                let ty = self.ty(ty, &scope);
                self.union(id).variants[index].body.iter_mut().for_each(|body| body.ty = ty.clone());
            }
            for written in &arm.patterns {
                let Some(pattern) = tag.and_then(|tag| self.pattern(written, tag, &Rc::default())) else { continue };
                if let Some((_, first)) = earlier.iter().find(|(other, _)| other.covers(&pattern)) {
                    let first = *first;
                    self.error(written.span, "this is never reached").related(first, "this matches first");
                }
                if arm.binding.is_some() && matches!(pattern, Pattern::Prefix(_)) && arm.patterns.len() > 1 {
                    self.error(written.span, "a prefix must be the only pattern of a variant that holds the rest")
                        .help("the writer could not tell which pattern had matched");
                }
                earlier.push((pattern.clone(), written.span));
                self.union(id).variants[index].patterns.push(pattern);
            }
        }
    }

    /// A pattern for a value of this kind.
    pub(super) fn pattern(&mut self, pattern: &'a ast::Pattern, kind: Kind, scope: &Rc<Scope<'a>>) -> Option<Pattern> {
        let is_string = |expr: &ast::Expr| matches!(*expr.kind, ast::ExprKind::Str(_));
        let resolved = match &pattern.kind {
            PatternKind::Any => return Some(Pattern::Any),
            _ if kind == Kind::Unknown => return None,
            PatternKind::Prefix(prefix) => Pattern::Prefix(prefix.clone()),
            PatternKind::One(value) if is_string(value) || kind == Kind::Bytes => {
                match self.typed(value, scope, Kind::Bytes) {
                    Expr::Bytes(bytes) => Pattern::Bytes(bytes),
                    _ => return self.not_constant(value.span),
                }
            }
            PatternKind::One(value) => Pattern::Int(self.constant(value, scope, Some(kind))?),
            PatternKind::Range(low, high) => {
                Pattern::Range(self.constant(low, scope, Some(kind))?, self.constant(high, scope, Some(kind))?)
            }
        };
        let (least, most) = match kind {
            Kind::Int(Some((bits, signed))) => int_range(bits, signed),
            Kind::Enum(decl) => self.decls[decl.0].as_enum()?.int.range(),
            _ => (-i128::MAX, i128::MAX),
        };
        let is_unnamed = |number| match kind {
            Kind::Enum(decl) => {
                let values = self.decls[decl.0].as_enum();
                values.is_some_and(|e| {
                    e.style == EnumStyle::Closed && e.values.iter().all(|value| value.number != number)
                })
            }
            _ => false,
        };
        let mistake = match resolved {
            Pattern::Bytes(_) | Pattern::Prefix(_) if kind != Kind::Bytes => "this is a string, but the value is not",
            Pattern::Range(..) if kind == Kind::Bytes => "a string cannot be in a range",
            Pattern::Range(low, high) if low > high => "this range is empty",
            Pattern::Range(low, high) if low < least || high > most => "this range is wider than the value's type",
            Pattern::Int(number) if number < least || number > most || is_unnamed(number) => {
                "the value's type cannot hold this"
            }
            _ => return Some(resolved),
        };
        self.error(pattern.span, mistake);
        None
    }
}
