//! Expressions whose range is known, as Rust's own integers and enums. Any other is an `rt::Int`, which has 128 bits
//! and checks each operation.

use super::enums::value_path;
use super::exprs::{PREFIX, Rust, call};
use super::int_name;
use super::scope::{Scope, Side};
use crate::model::binary::*;
use crate::model::names::value_name;

type Range = (i128, i128);

/// The values that Rust has room for in a field of this shape, which are more than the format may have.
fn rust_range(shape: &Shape) -> Option<Range> {
    let Shape::Int { bits, signed } = *shape else { return None };
    Some(int_range(bits.next_power_of_two().max(8), signed))
}

impl Scope<'_> {
    /// A value that is always there, as a Rust place of its own type.
    pub fn direct(&self, place: &Place) -> Option<Rust> {
        let (mut code, optional) = self.root(place.root);
        let is_behind = match place.root {
            Root::Param(_) if place.shape != Shape::Bool || self.side.get() == Side::Function => return None,
            Root::Field(id) if self.is_wrapped(id) && !matches!(place.shape, Shape::Int { .. } | Shape::Bool) => {
                return None;
            }
            Root::Field(id) => self.is_wrapped(id) && self.side.get() != Side::Apart,
            // An item can be an entry of an offset table, which only leads to its value.
            Root::Item(_) if place.path.is_empty() => return None,
            Root::Param(_) | Root::Item(_) => false,
        };
        for access in &place.path {
            let Access::Field(decl, id) = access else { return None };
            let field = Some(&self.format[*decl].fields()[id.0]).filter(|field| field.when.is_none())?;
            code += &format!(".{}", value_name(&field.name));
        }
        (!optional).then(|| if is_behind { Rust { text: format!("*{code}"), power: PREFIX } } else { call(code) })
    }

    /// The least and the greatest value of some arithmetic, with those of its parts added to `parts`.
    fn range(&self, expr: &Expr, parts: &mut Vec<Range>) -> Option<Range> {
        let range = if let Expr::Int(number) = expr {
            (*number, *number)
        } else if let Expr::Get(place) = expr {
            self.direct(place).and(rust_range(&place.shape))?
        } else {
            let Expr::Binary(op @ (Op::Add | Op::Sub | Op::Mul | Op::Div), left, right) = expr else { return None };
            let (a, b) = (self.range(left, parts)?, self.range(right, parts)?);
            // What a lint would call pointless is left as it is.
            let is_trivial =
                |range: Range| range.0 == range.1 && range.0.abs() <= i128::from(matches!(op, Op::Mul | Op::Div));
            if is_trivial(a)
                || is_trivial(b)
                || left == right
                || (a.0 == a.1 && b.0 == b.1)
                || (*op == Op::Div && b.0 <= 0)
            {
                return None;
            }
            let corner = |(a, b): Range| op.apply(formwork_runtime::int(a), formwork_runtime::int(b)).get();
            let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(corner);
            corners
                .into_iter()
                .try_fold((i128::MAX, i128::MIN), |all, corner| Some((all.0.min(corner?), all.1.max(corner?))))?
        };
        parts.push(range);
        Some(range)
    }

    /// Sums, products and quotients that cannot overflow 64 bits.
    pub fn arithmetic(&self, expr: &Expr) -> Option<Rust> {
        let mut parts = Vec::new();
        self.range(expr, &mut parts).filter(|_| matches!(expr, Expr::Binary(..)))?;
        let fits =
            |signed| parts.iter().all(|part| int_range(64, signed).0 <= part.0 && part.1 <= int_range(64, signed).1);
        let divides = expr.nodes().iter().any(|node| matches!(node, Expr::Binary(Op::Div, ..)));
        let signed = [true, false].into_iter().find(|signed| fits(*signed) && (*signed || !divides))?;
        self.widened(expr, &int_name(64, signed))
    }

    fn widened(&self, expr: &Expr, ty: &str) -> Option<Rust> {
        if let Expr::Int(number) = expr {
            return Some(Rust { text: self.spelled(*number), power: PREFIX });
        }
        if let Expr::Get(place) = expr {
            let value = self.direct(place)?;
            return Some(if super::rust_type(self.format, &place.shape) == ty {
                value
            } else {
                call(format!("{ty}::from({})", value.text))
            });
        }
        let Expr::Binary(op, left, right) = expr else { return None };
        let (symbol, power) = op.infix()?;
        Some(Rust {
            text: format!("{} {symbol} {}", self.widened(left, ty)?.at(power), self.widened(right, ty)?.at(power + 1)),
            power,
        })
    }

    /// `!field`, which the model has as an exclusive or with all ones.
    pub fn complement(&self, expr: &Expr) -> Option<Rust> {
        let Expr::Binary(Op::BitXor, left, right) = expr else { return None };
        let (Expr::Get(place), Expr::Int(ones)) = (&**left, &**right) else { return None };
        let value = self.direct(place).filter(|_| rust_range(&place.shape) == Some((0, *ones)))?;
        Some(Rust { text: format!("!{}", value.at(PREFIX)), power: PREFIX })
    }

    /// A comparison of a field with a constant, unless its type alone would decide it.
    pub fn comparison(&self, op: Op, left: &Expr, right: &Expr) -> Option<Rust> {
        let Expr::Get(place) = left else { return None };
        let value = self.direct(place)?;
        let constant = if let Expr::Value(decl, index) = right {
            let constant =
                Some(value_path(&self.format[*decl], *index)).filter(|_| place.shape == Shape::Named(*decl))?;
            if op == Op::HasBits {
                return Some(call(format!("{}.contains({constant})", value.receiver())));
            }
            matches!(op, Op::Eq | Op::Ne).then_some(constant)?
        } else {
            let (Expr::Int(number), (least, most)) = (right, rust_range(&place.shape)?) else { return None };
            let is_open = if matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge) {
                least < *number && *number < most || (op == Op::Gt && *number == least)
            } else {
                matches!(op, Op::Eq | Op::Ne) && (least..=most).contains(number)
            };
            is_open.then(|| self.spelled(*number))?
        };
        let (symbol, power) = op.infix()?;
        Some(Rust { text: format!("{} {symbol} {constant}", value.at(PREFIX)), power })
    }

    /// Whether a field is in a range.
    pub fn in_range(&self, number: &Expr, low: i128, high: i128) -> Option<Rust> {
        /// More would be harder to read than their numbers.
        const MOST_NAMED: usize = 6;
        let Expr::Get(place) = number else { return None };
        let value = self.direct(place)?.text;
        let pattern = match place.shape.decl().map(|decl| &self.format[decl]) {
            Some(decl) if decl.as_enum().is_some_and(|values| values.style == EnumStyle::Closed) => {
                let named = decl.values().iter().enumerate().filter(|(_, value)| (low..=high).contains(&value.number));
                let named: Vec<_> = named.map(|(index, _)| value_path(decl, index)).collect();
                (1..=MOST_NAMED).contains(&named.len()).then(|| named.join(" | "))?
            }
            _ => {
                let (least, most) = rust_range(&place.shape)?;
                (least <= low && low <= high && high <= most)
                    .then(|| format!("{}..={}", self.spelled(low), self.spelled(high)))?
            }
        };
        Some(call(format!("matches!({value}, {pattern})")))
    }
}
