//! The formula of a `let` field that is a checksum of stored bytes.

use std::rc::Rc;

use formwork_runtime::{Checksum, Sum, Then, Varint};

use super::Checker;
use super::calls::{checksum_named, decoded_argument};
use super::scope::{Binding, Scope};
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, Argument, ExprKind};

/// The checksums that a function of the same name hides.
const YIELDING: [&str; 3] = ["crc", "sum16_words", "sum32_words"];
const CRC_LABELS: [&str; 5] = ["bits", "poly", "init", "xor", "reflected"];

impl<'a> Checker<'a> {
    /// Whether an expression is a checksum of stored bytes, with or without arithmetic round it.
    pub(super) fn is_checksum(&self, written: &ast::Expr) -> bool {
        match &*written.kind {
            ExprKind::Call(name, _) if YIELDING.contains(&&*name.text) => !self.names.contains_key(&*name.text),
            ExprKind::Call(name, arguments) => {
                checksum_named(&name.text).is_some() && decoded_argument(arguments).is_none()
            }
            ExprKind::Binary(_, left, right) => self.is_checksum(left) || self.is_checksum(right),
            ExprKind::Not(inner) | ExprKind::Neg(inner) => self.is_checksum(inner),
            _ => false,
        }
    }

    pub(super) fn checksum(&mut self, written: &'a ast::Expr, field: &Field, scope: &Rc<Scope<'a>>) -> Option<Formula> {
        let mut steps = Vec::new();
        let (name, arguments) = self.arithmetic(written, &mut steps, scope)?;
        let is_known = |label: &Name| {
            matches!(&*label.text, "zero" | "own") || (name.text == "crc" && CRC_LABELS.contains(&&*label.text))
        };
        let Some((covered, others)) = arguments.split_first().filter(|(first, rest)| {
            first.label.is_none() && rest.iter().all(|other| other.label.as_ref().is_some_and(is_known))
        }) else {
            self.error(name.span, "a checksum takes what it covers, and then any number of `zero:` arguments")
                .help(format!("write `{0}(field)`, `{0}(first..last)` or `{0}(0..file_size, zero: field)`", name.text));
            return None;
        };
        let labelled =
            |word| others.iter().filter(move |other| other.label.as_ref().is_some_and(|label| label.text == word));
        let mut number = |word, bits| match labelled(word).next() {
            Some(given) if bits == 1 => self.constant_of(&given.value, &Shape::Bool, scope),
            Some(given) => self.constant_of(&given.value, &Shape::Int { bits, signed: false }, scope),
            None => Some(0),
        };
        let own = number("own", 8)? as u8;
        let algorithm = match &*name.text {
            "crc" => {
                let (bits, reflected) = (number("bits", 8)? as u32, number("reflected", 1)? != 0);
                if !(2..=32).contains(&bits) || labelled("poly").next().is_none() {
                    self.error(name.span, "`crc` needs `bits:`, from 2 to 32, and `poly:`");
                    return None;
                }
                let [poly, init, xor] =
                    ["poly", "init", "xor"].map(|word| number(word, bits).map(|number| number as u32));
                Checksum::Crc { bits: bits as u8, poly: poly?, init: init?, xor: xor?, reflected }
            }
            other => checksum_named(other).unwrap_or(Checksum::Words { wide: other == "sum32_words", big: false }),
        };
        let least = if steps.is_empty() { algorithm.bits() } else { 1 };
        let bits = match field.ty {
            Type::Int(int) if int.shape() == field.shape && !int.signed && int.bits >= least => int.bits.min(63),
            Type::Varint(text @ Varint::Digits(_)) if text.size().is_some() => algorithm.bits(),
            _ => {
                self.error(
                    field.span,
                    format!("`{}` needs an unsigned field of at least {} bits", name.text, algorithm.bits()),
                );
                return None;
            }
        };
        if steps.len() > 3 {
            self.error(written.span, "a checksum can stand in at most three operations");
        }
        steps.extend((!steps.is_empty()).then_some((Then::And, int_range(bits, false).1 as i64)));
        let sum =
            steps.into_iter().fold(algorithm.own(own), |sum, (operation, constant)| sum.then(operation, constant));
        if checksum_named(&name.text).is_none() || sum != Sum::from(algorithm) {
            self.harder("checksums with parameters");
        }
        let (start, end) = self.byte_range(covered, scope)?;
        let zeroed = labelled("zero").map(|argument| self.byte_range(argument, scope)).collect::<Option<_>>()?;
        self.features.insert("checksums");
        let endian = if matches!(algorithm, Checksum::Words { .. }) { self.order() } else { Endian::Little };
        Some(Formula::Checksum { sum, endian, start, end, zeroed })
    }

    /// The call inside some arithmetic, whose operations are added to `steps` from the inside out.
    fn arithmetic(
        &mut self,
        written: &'a ast::Expr,
        steps: &mut Vec<(Then, i64)>,
        scope: &Rc<Scope<'a>>,
    ) -> Option<(&'a Name, &'a [Argument])> {
        let (inner, step) = match &*written.kind {
            ExprKind::Call(name, arguments) => return Some((name, arguments)),
            ExprKind::Not(inner) => (inner, Some((Then::Xor, -1))),
            ExprKind::Neg(inner) => (inner, Some((Then::From, 0))),
            ExprKind::Binary(op, left, right) => {
                let is_left = self.is_checksum(left);
                let (inner, other) = if is_left { (left, right) } else { (right, left) };
                let constant = self.constant_of(other, &Shape::Int { bits: 40, signed: true }, scope)? as i64;
                let step = match (op, is_left) {
                    (Op::Add, _) => Some((Then::Add, constant)),
                    (Op::Sub, true) => Some((Then::Add, -constant)),
                    (Op::Sub, false) => Some((Then::From, constant)),
                    (Op::Mul, _) => Some((Then::Mul, constant)).filter(|_| constant.abs() < 1 << 24),
                    (Op::Rem, true) => Some((Then::Rem, constant)).filter(|_| constant > 0),
                    (Op::Shr, true) => Some((Then::Shr, constant)).filter(|_| (0..64).contains(&constant)),
                    (Op::BitAnd, _) => Some((Then::And, constant)),
                    (Op::BitOr, _) => Some((Then::Or, constant)),
                    (Op::BitXor, _) => Some((Then::Xor, constant)),
                    _ => None,
                };
                (inner, step)
            }
            _ => return None,
        };
        let call = self.arithmetic(inner, steps, scope)?;
        if step.is_none() {
            self.error(written.span, "this cannot be done to a checksum")
                .help("it can stand in `+`, `-`, `*`, `%`, `>>`, `&`, `|`, `^` and `!`, with a constant");
        }
        steps.push(step?);
        Some(call)
    }

    /// A bare name stands for the bytes of a field or a block, both ends included. Anything else is an offset.
    fn byte_range(&mut self, range: &'a ast::Argument, scope: &Rc<Scope<'a>>) -> Option<(Expr, Expr)> {
        let mut side = |written: &'a ast::Expr, end| match &*written.kind {
            ExprKind::Name(name) if matches!(scope.find(name), Some(Binding::Field(_) | Binding::Block(_))) => {
                self.edge(written, end, scope)
            }
            _ if range.end.is_none() => self.edge(written, end, scope),
            _ => Some(self.number(written, scope)),
        };
        side(&range.value, false).zip(side(range.end.as_ref().unwrap_or(&range.value), true))
    }
}
