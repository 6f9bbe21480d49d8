//! Resolves expressions and checks their kinds.

use std::rc::Rc;

use super::Checker;
use super::scope::Scope;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::binary::ast::{self, ExprKind};

/// A `match` or an `in` becomes a chain of this depth.
const MAX_PATTERNS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// With its width and sign, if it comes straight from something that has a type.
    Int(Option<(u32, bool)>),
    /// An enum or flags, which can also be used as its number.
    Enum(DeclId),
    Bool,
    Bytes,
    Codec,
    /// Its mistake has been reported.
    Unknown,
}

pub(super) const NUMBER: Kind = Kind::Int(None);

impl<'a> Checker<'a> {
    /// The kind of a value that an expression can use whole.
    pub(super) fn kind_of(&self, shape: &Shape) -> Option<Kind> {
        match *shape {
            Shape::Int { bits, signed } => Some(Kind::Int(Some((bits, signed)))),
            Shape::Bool => Some(Kind::Bool),
            Shape::Bytes | Shape::Str | Shape::Text => Some(Kind::Bytes),
            Shape::Named(decl) => self.decls[decl.0].as_enum().map(|_| Kind::Enum(decl)),
            _ => None,
        }
    }

    fn describe(&self, kind: Kind) -> String {
        match kind {
            Kind::Int(_) | Kind::Unknown => "a number".into(),
            Kind::Enum(decl) => format!("a `{}`", self.decls[decl.0].name),
            Kind::Bool => "a bool".into(),
            Kind::Bytes => "a string".into(),
            Kind::Codec => "a codec".into(),
        }
    }

    /// The kind that both can be used as.
    pub(super) fn unify(&mut self, wanted: Kind, found: Kind, span: Span) -> Kind {
        match (wanted, found) {
            _ if wanted == found => wanted,
            (Kind::Unknown, _) | (_, Kind::Unknown) => Kind::Unknown,
            (Kind::Int(_), Kind::Int(_) | Kind::Enum(_)) | (Kind::Enum(_), Kind::Int(_)) => NUMBER,
            _ => {
                let message = format!("expected {}, found {}", self.describe(wanted), self.describe(found));
                let mistake = self.error(span, message);
                if wanted == Kind::Bool && matches!(found, Kind::Int(_)) {
                    mistake.help("compare it, as in `x != 0`");
                }
                Kind::Unknown
            }
        }
    }

    pub(super) fn typed(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, wanted: Kind) -> Expr {
        let (resolved, found) = self.expr(expr, scope, Some(wanted));
        self.unify(wanted, found, expr.span);
        resolved
    }

    pub(super) fn number(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        self.typed(expr, scope, NUMBER)
    }

    /// A number, or a bool as 1 or 0.
    pub(super) fn number_or_bool(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        match self.expr(expr, scope, Some(NUMBER)) {
            (truth, Kind::Bool) => Expr::choice(truth, Expr::Int(1), Expr::Int(0)),
            (number, found) => {
                self.unify(NUMBER, found, expr.span);
                number
            }
        }
    }

    pub(super) fn condition(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        self.typed(expr, scope, Kind::Bool)
    }

    /// `hint` says which enum a bare name would belong to.
    pub(super) fn expr(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, hint: Option<Kind>) -> (Expr, Kind) {
        self.deeper(expr.span, |checker| checker.try_expr(expr, scope, hint)).unwrap_or_else(|| {
            self.taint();
            (Expr::Int(1), Kind::Unknown)
        })
    }

    fn try_expr(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, hint: Option<Kind>) -> Option<(Expr, Kind)> {
        Some(match &*expr.kind {
            ExprKind::Int(number) => (Expr::Int((*number).into()), NUMBER),
            ExprKind::Str(bytes) => (Expr::Bytes(bytes.clone()), Kind::Bytes),
            ExprKind::Name(_) | ExprKind::Path(..) | ExprKind::Member(..) | ExprKind::Index(..) => {
                self.value(expr, scope, hint)?
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr.span, scope)?,
            ExprKind::Over(..) | ExprKind::Peek(..) | ExprKind::Fits(_) | ExprKind::Is(..) => {
                self.special_form(expr, scope)?
            }
            ExprKind::Neg(inner) => (Expr::binary(Op::Sub, Expr::Int(0), self.number(inner, scope)), NUMBER),
            ExprKind::Not(inner) => self.not(inner, scope, hint)?,
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, scope, hint),
            ExprKind::If(test, then, otherwise) => {
                let (test, (then, first)) = (self.condition(test, scope), self.expr(then, scope, hint));
                let (other, second) = self.expr(otherwise, scope, hint.or(Some(first)));
                (Expr::choice(test, then, other), self.unify(first, second, otherwise.span))
            }
            ExprKind::In(value, patterns) => {
                let value = self.expr(value, scope, None);
                (self.matches(&value, patterns, scope)?, Kind::Bool)
            }
            ExprKind::Match(value, arms) => self.match_arms(value, arms, expr.span, scope, hint)?,
        })
    }

    fn not(&mut self, inner: &'a ast::Expr, scope: &Rc<Scope<'a>>, hint: Option<Kind>) -> Option<(Expr, Kind)> {
        let (value, kind) = self.expr(inner, scope, hint);
        let width = |kind| match kind {
            Kind::Int(width) => width,
            Kind::Enum(decl) => self.bit_width(&Shape::Named(decl)),
            _ => None,
        };
        match (kind, width(kind).or_else(|| width(hint?))) {
            (Kind::Bool | Kind::Unknown, _) => Some((value.negated(), kind)),
            (Kind::Int(_) | Kind::Enum(_), Some((bits, signed))) => {
                let ones = if signed { -1 } else { int_range(bits, false).1 };
                Some((Expr::binary(Op::BitXor, value, Expr::Int(ones)), Kind::Int(Some((bits, signed)))))
            }
            _ => {
                self.error(inner.span, "`!` needs a bool, or an integer of a known width")
                    .help("say which bits to flip, as in `x ^ 0xFFFF`");
                None
            }
        }
    }

    fn binary(
        &mut self,
        op: Op,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        scope: &Rc<Scope<'a>>,
        hint: Option<Kind>,
    ) -> (Expr, Kind) {
        if matches!(op, Op::And | Op::Or) {
            return (Expr::binary(op, self.condition(left, scope), self.condition(right, scope)), Kind::Bool);
        }
        let bitwise = matches!(op, Op::BitAnd | Op::BitOr | Op::BitXor);
        let (a, first) = self.expr(left, scope, hint.filter(|_| bitwise));
        let (b, second) = self.expr(right, scope, Some(first));
        if matches!(op, Op::Eq | Op::Ne) && matches!(first, Kind::Bytes | Kind::Bool) {
            self.unify(first, second, right.span);
            let same = match (first, b) {
                (Kind::Bytes, b) => Expr::binary(Op::Same, a, b),
                (_, Expr::Bool(wanted)) => {
                    if wanted {
                        a
                    } else {
                        a.negated()
                    }
                }
                (_, b) => Expr::binary(Op::Eq, a, b),
            };
            return (if op == Op::Eq { same } else { same.negated() }, Kind::Bool);
        }
        let numbers = [self.unify(NUMBER, first, left.span), self.unify(NUMBER, second, right.span)];
        let sound = !numbers.contains(&Kind::Unknown);
        let common = if sound && (op.gives_bool() || bitwise) { self.unify(first, second, right.span) } else { NUMBER };
        if matches!(op, Op::Div | Op::Rem) && b == Expr::Int(0) {
            self.error(right.span, "this divides by zero");
        }
        (Expr::binary(op, a, b), if op.gives_bool() { Kind::Bool } else { common })
    }

    fn matches(
        &mut self,
        (value, kind): &(Expr, Kind),
        patterns: &'a [ast::Pattern],
        scope: &Rc<Scope<'a>>,
    ) -> Option<Expr> {
        let mut test = Expr::Bool(false);
        for (index, written) in patterns.iter().enumerate() {
            self.fuel -= value.nodes().len().min(self.fuel.saturating_sub(1));
            if index == MAX_PATTERNS || self.fuel <= 1 {
                self.error(written.span, "there are too many patterns");
                return None;
            }
            let one = match self.pattern(written, *kind, scope)? {
                Pattern::Any => Expr::Bool(true),
                Pattern::Int(number) => Expr::binary(Op::Eq, value.clone(), self.named_number(*kind, number)),
                Pattern::Range(low, high) => Expr::Within(value.clone().into(), low, high),
                Pattern::Bytes(bytes) => Expr::binary(Op::Same, value.clone(), Expr::Bytes(bytes)),
                Pattern::Prefix(bytes) => Expr::binary(Op::StartsWith, value.clone(), Expr::Bytes(bytes)),
            };
            test = Expr::binary(Op::Or, test, one);
        }
        Some(test)
    }

    /// A number, by its name if the kind is an enum that has one for it.
    fn named_number(&self, kind: Kind, number: i128) -> Expr {
        let Kind::Enum(decl) = kind else { return Expr::Int(number) };
        let index = self.decls[decl.0].values().iter().position(|value| value.number == number);
        index.map_or(Expr::Int(number), |index| Expr::Value(decl, index))
    }

    fn match_arms(
        &mut self,
        value: &'a ast::Expr,
        arms: &'a [(Vec<ast::Pattern>, ast::Expr)],
        span: Span,
        scope: &Rc<Scope<'a>>,
        hint: Option<Kind>,
    ) -> Option<(Expr, Kind)> {
        let value = self.expr(value, scope, None);
        let (mut kind, mut chain) = (None, Vec::new());
        for (patterns, result) in arms.iter().take(MAX_PATTERNS) {
            let test = self.matches(&value, patterns, scope)?;
            let (resolved, found) = self.expr(result, scope, hint.or(kind));
            kind = Some(self.unify(kind.unwrap_or(found), found, result.span));
            chain.push((test, resolved));
        }
        let is_matched = |number| chain.iter().any(|(test, _)| self.holds_for(test, &value.0, number));
        let complete = match value.1 {
            _ if arms.len() > MAX_PATTERNS => false,
            _ if chain.iter().any(|(test, _)| *test == Expr::Bool(true)) => true,
            Kind::Enum(decl) => {
                let values = self.decls[decl.0].as_enum()?;
                values.style == EnumStyle::Closed && values.values.iter().all(|value| is_matched(value.number))
            }
            Kind::Bool => is_matched(0) && is_matched(1),
            _ => false,
        };
        let Some((_, last)) = chain.pop().filter(|_| complete) else {
            self.error(span, "this `match` does not cover every value").help("end it with `_ => ...`");
            return None;
        };
        Some((chain.into_iter().rfold(last, |rest, (test, result)| Expr::choice(test, result, rest)), kind?))
    }

    /// Whether `test` holds when `value` is `number`.
    fn holds_for(&self, test: &Expr, value: &Expr, number: i128) -> bool {
        self.evaluate(test, &|expr| (expr == value).then_some(number)) == Some(1)
    }
}
