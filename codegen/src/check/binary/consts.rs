//! Values that are known when the schema is checked.

use std::rc::Rc;

use formwork_runtime::int;

use super::Checker;
use super::expr::{Kind, NUMBER};
use super::scope::{Context, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ConstKind, ExprKind};

impl<'a> Checker<'a> {
    /// The value of a number or a bool, given what `known` says of any of its parts.
    pub(super) fn evaluate(&self, expr: &Expr, known: &dyn Fn(&Expr) -> Option<i128>) -> Option<i128> {
        let value = |expr: &Expr| self.evaluate(expr, known);
        known(expr).or_else(|| match expr {
            Expr::Int(number) => Some(*number),
            Expr::Bool(truth) => Some((*truth).into()),
            Expr::Value(decl, index) => Some(self.decls[decl.0].values().get(*index)?.number),
            Expr::Not(inner) => Some(1 - value(inner)?),
            Expr::Binary(op, left, right) => op.apply(int(value(left)?), int(value(right)?)).get(),
            Expr::If(test, then, otherwise) => value(if value(test)? != 0 { then } else { otherwise }),
            Expr::Within(number, low, high) => Some((*low..=*high).contains(&value(number)?).into()),
            Expr::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(value).collect();
                self.evaluate(&self.functions[*function].body, &|expr| match expr {
                    Expr::Get(Place { root: Root::Param(index), .. }) => arguments[*index],
                    _ => None,
                })
            }
            _ => None,
        })
    }

    pub(super) fn not_constant<T>(&mut self, span: Span) -> Option<T> {
        self.error(span, "this must be a constant");
        None
    }

    /// Resolves an expression that can use no field, and gives nothing if it has a mistake.
    fn pure(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, kind: Kind) -> Option<Expr> {
        let mistakes = self.diagnostics.count();
        let (value, found) =
            self.within(Context { decl: self.cx.decl, ..Context::default() }, |c| c.expr(expr, scope, Some(kind)));
        (self.unify(kind, found, expr.span) != Kind::Unknown && self.diagnostics.count() == mistakes).then_some(value)
    }

    pub(super) fn constant(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, kind: Option<Kind>) -> Option<i128> {
        let value = self.pure(expr, scope, kind.unwrap_or(NUMBER))?;
        self.evaluate(&value, &|_| None).or_else(|| self.not_constant(expr.span))
    }

    /// A constant that is a value of this integer, bool, enum or flags.
    pub(super) fn constant_of(&mut self, expr: &'a ast::Expr, shape: &Shape, scope: &Rc<Scope<'a>>) -> Option<i128> {
        let number = self.constant(expr, scope, self.kind_of(shape))?;
        self.check_fits(number, shape, expr.span)
    }

    pub(super) fn check_fits(&mut self, number: i128, shape: &Shape, span: Span) -> Option<i128> {
        let (bits, signed) = self.bit_width(shape)?;
        let (least, most) = int_range(bits, signed);
        let closed = shape
            .decl()
            .map(|decl| &self.decls[decl.0])
            .filter(|d| d.as_enum().is_some_and(|e| e.style == EnumStyle::Closed));
        let mistake = match closed {
            Some(decl) if decl.values().iter().all(|value| value.number != number) => {
                format!("`{}` has no value {number}", decl.name)
            }
            _ if !(least..=most).contains(&number) => format!("{number} does not fit in {least}..={most}"),
            _ => return Some(number),
        };
        self.error(span, mistake);
        None
    }

    /// The value after `default` or `initial`.
    pub(super) fn const_value(
        &mut self,
        written: &'a ast::Const,
        shape: &Shape,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Const> {
        let kind = if let Shape::Named(decl) = shape { Some((*decl, &self.decls[decl.0].kind)) } else { None };
        let expected = match (&written.kind, shape, kind) {
            (_, Shape::Packed(content), _) => return self.const_value(written, content, scope),
            (ConstKind::Float(number), Shape::Float { bits }, _) => return self.float(*number, *bits, written.span),
            (ConstKind::Expr(expr), Shape::Float { bits }, _) => {
                let number = self.constant(expr, scope, None)?;
                return self.float(number as f64, *bits, written.span);
            }
            (ConstKind::Expr(expr), Shape::Bool, _) => {
                return Some(Const::Bool(self.constant_of(expr, shape, scope)? == 1));
            }
            (ConstKind::Expr(expr), Shape::Int { .. }, _)
            | (ConstKind::Expr(expr), _, Some((_, DeclKind::Enum(_)))) => {
                return self.constant_of(expr, shape, scope).map(Const::Int);
            }
            (ConstKind::Expr(expr), Shape::Bytes | Shape::Str | Shape::Text, _) => {
                match self.pure(expr, scope, Kind::Bytes)? {
                    Expr::Bytes(bytes) if *shape == Shape::Bytes || std::str::from_utf8(&bytes).is_ok() => {
                        return Some(Const::Bytes(bytes));
                    }
                    _ => "a constant string in UTF-8".into(),
                }
            }
            (ConstKind::Array(items), Shape::Array(_, Some(count)), _) if items.len() != *count => {
                format!("{count} items")
            }
            (ConstKind::Array(items), Shape::Array(item, _) | Shape::Shared(item), _) => {
                let items: Vec<_> = items.iter().map(|value| self.const_value(value, item, scope)).collect();
                return items.into_iter().collect::<Option<_>>().map(Const::Array);
            }
            (ConstKind::Record(members), _, Some((decl, DeclKind::Struct(_)))) => {
                return self.const_record(decl, members, scope);
            }
            (ConstKind::Variant(name, body), _, Some((decl, DeclKind::Union(_)))) => {
                let index = self.variant(decl, name)?;
                match self.decls[decl.0].variants()[index].body.as_ref().map(|body| body.shape.clone()) {
                    Some(shape) => {
                        return Some(Const::Variant(index, Some(self.const_value(body, &shape, scope)?.into())));
                    }
                    None => format!("`{}` alone, since it holds nothing", name.text),
                }
            }
            (ConstKind::Expr(expr), _, Some((decl, DeclKind::Union(_)))) => match &*expr.kind {
                ExprKind::Name(text) => {
                    return Some(Const::Variant(
                        self.variant(decl, &Name { text: text.clone(), span: expr.span })?,
                        None,
                    ));
                }
                _ => "the name of a variant".into(),
            },
            (_, _, Some((_, DeclKind::Struct(_)))) => "a struct, as in `{}` or `{ field: value }`".into(),
            (_, _, Some((_, DeclKind::Union(_)))) => "the name of a variant".into(),
            (_, _, Some((_, DeclKind::Enum(_)))) => "the name of a value".into(),
            (_, Shape::Array(..) | Shape::Shared(_), _) => "an array, as in `[]`".into(),
            (_, Shape::Bool, _) => "`true` or `false`".into(),
            (_, Shape::Int { .. }, _) => "an integer".into(),
            (_, Shape::Float { .. }, _) => "a number".into(),
            _ => "a string".into(),
        };
        self.error(written.span, format!("expected {expected}"));
        None
    }

    fn float(&mut self, number: f64, bits: u32, span: Span) -> Option<Const> {
        let rounded = match bits {
            16 => nearest_f16(number),
            32 => (number as f32).into(),
            _ => number,
        };
        if !rounded.is_finite() {
            self.error(span, format!("this does not fit in f{bits}"));
        }
        rounded.is_finite().then_some(Const::Float(rounded))
    }

    fn const_record(
        &mut self,
        decl: DeclId,
        members: &'a [(Name, ast::Const)],
        scope: &Rc<Scope<'a>>,
    ) -> Option<Const> {
        self.check_distinct(members.iter().map(|(name, _)| (name.text.clone(), name.span)), str::to_owned);
        let member = |(name, value): &'a (Name, ast::Const)| {
            let field = self.stored_field(decl, name)?;
            let shape = self.decls[decl.0].fields()[field.0].shape.clone();
            Some((field, self.const_value(value, &shape, scope)?))
        };
        let members: Vec<_> = members.iter().map(member).collect();
        members.into_iter().collect::<Option<_>>().map(Const::Record)
    }
}

/// Rounds to 11 significant bits. The `half` crate would do it, but every build script would have to compile that.
fn nearest_f16(number: f64) -> f64 {
    let exponent = ((number.abs().to_bits() >> 52) as i32 - 1023).clamp(-14, 16);
    let step = f64::from(1u32 << (exponent + 14)) / f64::from(1u32 << 24);
    let rounded = (number / step).round_ties_even() * step;
    if rounded.abs() > 65504.0 { f64::INFINITY } else { rounded }
}

#[cfg(all(test, feature = "json"))]
#[test]
fn an_f16_is_rounded_as_the_runtime_rounds_it() {
    use formwork_runtime::f16;

    for bits in (0..f32::INFINITY.to_bits()).step_by(1 << 11) {
        let number = f32::from_bits(bits);
        assert_eq!(nearest_f16(number.into()), f16::from_f32(number).to_f64(), "{number}");
    }
    assert_eq!(nearest_f16(-0.1), f16::from_f32(-0.1).to_f64());
}
