//! Checksums: of stored bytes as the formula of a `let` field, and of decoded data in any expression.

use std::rc::Rc;

use formwork_runtime::{Checksum, Sum, Then, Varint};

use super::Checker;
use super::calls::{checksum_named, decoded_argument};
use super::scope::{Binding, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, Argument, ExprKind};

/// The checksums that a function of the same name hides.
const YIELDING: [&str; 3] = ["crc", "sum16_words", "sum32_words"];

fn is_crc_label(function: &Name, label: &Name) -> bool {
    function.text == "crc" && matches!(&*label.text, "bits" | "poly" | "init" | "xor" | "reflected")
}

fn labelled<'a>(arguments: &'a [Argument], word: &str) -> impl Iterator<Item = &'a Argument> {
    arguments.iter().filter(move |argument| argument.label.as_ref().is_some_and(|label| label.text == word))
}

impl<'a> Checker<'a> {
    pub(super) fn is_algorithm(&self, name: &Name) -> bool {
        checksum_named(&name.text).is_some()
            || (YIELDING.contains(&&*name.text) && !self.names.contains_key(&*name.text))
    }

    /// Whether an expression is a checksum of stored bytes, with or without arithmetic round it.
    pub(super) fn is_checksum(&self, written: &ast::Expr) -> bool {
        match &*written.kind {
            ExprKind::Call(name, arguments) => self.is_algorithm(name) && decoded_argument(arguments).is_none(),
            ExprKind::Binary(_, left, right) => self.is_checksum(left) || self.is_checksum(right),
            ExprKind::Not(inner) | ExprKind::Neg(inner) => self.is_checksum(inner),
            _ => false,
        }
    }

    pub(super) fn checksum(&mut self, written: &'a ast::Expr, field: &Field, scope: &Rc<Scope<'a>>) -> Option<Formula> {
        let mut steps = Vec::new();
        let (name, arguments) = self.arithmetic(written, &mut steps, scope)?;
        let is_known = |label: &Name| matches!(&*label.text, "zero" | "own") || is_crc_label(name, label);
        let Some((covered, others)) = arguments.split_first().filter(|(first, rest)| {
            first.label.is_none() && rest.iter().all(|other| other.label.as_ref().is_some_and(is_known))
        }) else {
            self.error(name.span, "a checksum takes what it covers, and then any number of `zero:` arguments")
                .help(format!("write `{0}(field)`, `{0}(first..last)` or `{0}(0..file_size, zero: field)`", name.text));
            return None;
        };
        let (own, algorithm) = (self.option(others, "own", 8, scope)? as u8, self.algorithm(name, others, scope)?);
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
        if sum != Sum::from(algorithm) {
            self.harder("checksums with parameters");
        }
        let (start, end) = self.byte_range(covered, scope)?;
        let zeroed =
            labelled(others, "zero").map(|argument| self.byte_range(argument, scope)).collect::<Option<_>>()?;
        let endian = if matches!(algorithm, Checksum::Words { .. }) { self.order() } else { Endian::Little };
        Some(Formula::Checksum { sum, endian, start, end, zeroed })
    }

    /// A checksum of a packed block's data, or of a string.
    pub(super) fn digest(
        &mut self,
        name: &Name,
        arguments: &'a [Argument],
        span: Span,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Expr> {
        let Some(block) = decoded_argument(arguments) else {
            self.error(span, "a checksum of stored bytes can be only the formula of a `let` field")
                .help("it is filled in after everything else has been written");
            return None;
        };
        if let Some(odd) =
            arguments[1..].iter().find(|other| !other.label.as_ref().is_some_and(|own| is_crc_label(name, own)))
        {
            self.error(odd.value.span, "a checksum of decoded data takes no such argument");
            return None;
        }
        let (place, mut algorithm) = (self.place(block, scope)?, self.algorithm(name, arguments, scope)?);
        let is_let =
            matches!((place.root, self.cx.decl), (Root::Field(id), Some(decl)) if !self.record(decl)[id].is_stored());
        if place.shape.is_string() && !is_let {
            self.harder("the checksum of a string");
        } else if place.shape != Shape::Packed(Shape::Bytes.into()) {
            self.error(block.span, "`decoded` needs a packed block of bytes, or a string that is no `let` field");
            return None;
        }
        if let Checksum::Words { big, .. } = &mut algorithm {
            if !matches!(self.order(), Endian::Big | Endian::Little) {
                self.error(span, "a sum of decoded words needs a byte order that the file does not choose")
                    .help("put `endian big` or `endian little` before it");
            }
            *big = self.order() == Endian::Big;
        }
        Some(Expr::Digest(algorithm, place))
    }

    fn algorithm(&mut self, name: &Name, arguments: &'a [Argument], scope: &Rc<Scope<'a>>) -> Option<Checksum> {
        self.features.insert("checksums");
        if let Some(algorithm) = checksum_named(&name.text) {
            return Some(algorithm);
        }
        self.harder("checksums with parameters");
        if name.text != "crc" {
            return Some(Checksum::Words { wide: name.text == "sum32_words", big: false });
        }
        let bits = self.option(arguments, "bits", 8, scope)?;
        let reflected = self.option(arguments, "reflected", 1, scope)? != 0;
        if !(2..=32).contains(&bits) || labelled(arguments, "poly").next().is_none() {
            self.error(name.span, "`crc` needs `bits:`, from 2 to 32, and `poly:`");
            return None;
        }
        let [poly, init, xor] = ["poly", "init", "xor"].map(|word| self.option(arguments, word, bits, scope));
        Some(Checksum::Crc { bits: bits as u8, poly: poly?, init: init?, xor: xor?, reflected })
    }

    /// The constant of so many bits that is labelled `word`, or 0 if there is none.
    fn option(&mut self, arguments: &'a [Argument], word: &str, bits: u32, scope: &Rc<Scope<'a>>) -> Option<u32> {
        let Some(given) = labelled(arguments, word).next() else { return Some(0) };
        let shape = if bits == 1 { Shape::Bool } else { Shape::Int { bits, signed: false } };
        self.constant_of(&given.value, &shape, scope).map(|number| number as u32)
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
