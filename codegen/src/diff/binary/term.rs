//! Expressions with no names in them, in a normal form, so that those of two schemas can be compared.
//!
//! A bool is the number 0 or 1.

use std::collections::BTreeMap;

use formwork_runtime::int;

use super::set::{Set, UNDEFINED};
use crate::model::binary::Op;

/// A product of sums is not multiplied out beyond this.
const MOST_PRODUCTS: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    Int(i128),
    Bytes(Vec<u8>),
    Atom(Box<Atom>),
    /// Never undefined.
    Sum(Products),
    Op(Op, Box<[Term; 2]>),
    In(Box<Term>, Set),
    All(Vec<Term>),
    If(Box<[Term; 3]>),
}

/// Each product of terms with its factor. The empty product is the constant.
type Products = BTreeMap<Vec<Term>, i128>;

/// What has been found out about some terms.
pub(super) type Known = BTreeMap<Term, Set>;

/// Something that depends on the file. Equal atoms have equal values.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom {
    label: String,
    of: Vec<Term>,
    values: Set,
    /// A file can give it any of its values, as it can a field. Otherwise it follows from other things.
    pub is_free: bool,
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.within(&Set::one(0))
    }
}

impl Term {
    pub fn variable(label: impl Into<String>, of: Vec<Term>, values: Set) -> Self {
        Self::Atom(Atom { label: label.into(), of, values, is_free: true }.into())
    }

    pub fn opaque(label: impl Into<String>, of: Vec<Term>, values: Set) -> Self {
        Self::Atom(Atom { label: label.into(), of, values, is_free: false }.into())
    }

    /// Whether the number is one of these.
    pub fn within(self, set: &Set) -> Self {
        let values = self.values(&Known::new());
        let set = set.and(&values);
        if set.is_empty() || set == values {
            return (!set.is_empty()).into();
        }
        match self {
            Self::In(..) | Self::All(_) if set.contains(1) => self,
            Self::In(inner, own) => inner.within(&own.complement()),
            Self::Sum(ref products) => {
                let mut rest = products.clone();
                let constant = rest.remove(&Vec::new()).unwrap_or(0);
                let sign = rest.values().next().map_or(1, |factor| factor.signum());
                rest.values_mut().for_each(|factor| *factor *= sign);
                match set.moved(|number| number.checked_sub(constant)?.checked_mul(sign)) {
                    Some(moved) if (constant, sign) != (0, 1) => Self::from_products(rest).within(&moved),
                    _ => Self::In(self.into(), set),
                }
            }
            Self::Int(_) | Self::Bytes(_) | Self::Atom(_) | Self::Op(..) | Self::All(_) | Self::If(_) => {
                Self::In(self.into(), set)
            }
        }
    }

    /// The same bool as an `In`, an `All` or a constant.
    pub fn holds(self) -> Self {
        self.within(&Set::one(1))
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Self {
        let (mut tests, mut open) = (Known::new(), Vec::from_iter(terms));
        while let Some(term) = open.pop() {
            match term.holds() {
                Self::All(inner) => open.extend(inner),
                Self::In(subject, set) => {
                    _ = tests.entry(*subject).and_modify(|own| *own = own.and(&set)).or_insert(set)
                }
                Self::Int(1) => {}
                Self::Int(_) | Self::Bytes(_) | Self::Atom(_) | Self::Sum(_) | Self::Op(..) | Self::If(_) => {
                    return false.into();
                }
            }
        }
        let mut tests: Vec<_> = tests.into_iter().map(|(subject, set)| subject.within(&set)).collect();
        match tests.len() {
            _ if tests.contains(&false.into()) => false.into(),
            0 | 1 => tests.pop().unwrap_or(true.into()),
            _ => Self::All(tests),
        }
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Self {
        !Self::all(terms.into_iter().map(|term| !term))
    }

    pub fn implies(self, other: Self) -> Self {
        Self::any([!self, other])
    }

    pub fn choice(test: Self, then: Self, otherwise: Self) -> Self {
        let test = test.holds();
        if test == false.into() {
            otherwise
        } else if test == true.into() || then == otherwise {
            then
        } else {
            Self::If([test, then, otherwise].into())
        }
    }

    /// Whether the two have the same value. Unlike `==`, this holds if both are undefined.
    pub fn same(self, other: Self) -> Self {
        match (self, other) {
            (a, b) if a == b => true.into(),
            (Self::Bytes(_), Self::Bytes(_)) => false.into(),
            (Self::Int(number), term) | (term, Self::Int(number)) => term.within(&Set::one(number)),
            (a, b) => match Self::sum(Op::Sub, &a, &b) {
                Some(difference) => !difference,
                None => Self::unordered(Op::Same, a, b),
            },
        }
    }

    pub fn binary(op: Op, a: Self, b: Self) -> Self {
        match (op, &a, &b) {
            (Op::Same, ..) => a.same(b),
            (Op::And, ..) => Self::all([a, b]),
            (Op::Or, ..) => Self::any([a, b]),
            (_, Self::Int(a), Self::Int(b)) => Self::Int(op.apply(int(a), int(b)).get().unwrap_or(UNDEFINED)),
            (Op::StartsWith, Self::Bytes(a), Self::Bytes(b)) => a.starts_with(b).into(),
            (Op::HasBits, ..) => Self::binary(Op::Eq, Self::binary(Op::BitAnd, a, b.clone()), b),
            (Op::Ne, ..) => !Self::binary(Op::Eq, a, b),
            (Op::Eq | Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) => Self::comparison(op, a, b),
            (Op::Shl, _, Self::Int(by @ 0..64)) => Self::binary(Op::Mul, a, Self::Int(1 << by)),
            (Op::Shr, _, Self::Int(by @ 0..64)) if a.bounds().is_some_and(|(low, _)| low >= 0) => {
                Self::binary(Op::Div, a, Self::Int(1 << by))
            }
            (Op::Add | Op::Sub | Op::Mul, ..) => Self::sum(op, &a, &b).unwrap_or_else(|| Self::unordered(op, a, b)),
            _ => Self::unordered(op, a, b),
        }
    }

    /// An operation, with its operands sorted if their order makes no difference.
    fn unordered(op: Op, a: Self, b: Self) -> Self {
        use Op::*;
        let swap = a > b && matches!(op, Add | Mul | BitAnd | BitOr | BitXor | Min | Max | Eq | Same);
        Self::Op(op, if swap { [b, a] } else { [a, b] }.into())
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "`op` is a comparison")]
    fn comparison(op: Op, a: Self, b: Self) -> Self {
        let against = |op, number: i128| match op {
            _ if number == UNDEFINED => Set::default(),
            Op::Lt => Set::range(UNDEFINED + 1, number - 1),
            Op::Le => Set::range(UNDEFINED + 1, number),
            Op::Gt => number.checked_add(1).map_or(Set::default(), |low| Set::range(low, i128::MAX)),
            Op::Ge => Set::range(number, i128::MAX),
            _ => Set::one(number),
        };
        let mirrored = match op {
            Op::Lt => Op::Gt,
            Op::Le => Op::Ge,
            Op::Gt => Op::Lt,
            Op::Ge => Op::Le,
            _ => op,
        };
        match (&a, &b, Self::sum(Op::Sub, &a, &b)) {
            (_, Self::Int(number), _) => a.within(&against(op, *number)),
            (Self::Int(number), ..) => b.within(&against(mirrored, *number)),
            (.., Some(difference)) => difference.within(&against(op, 0)),
            _ if matches!(op, Op::Gt | Op::Ge) => Self::unordered(mirrored, b, a),
            _ => Self::unordered(op, a, b),
        }
    }

    /// A sum, a difference or a product multiplied out, unless it could be undefined.
    fn sum(op: Op, a: &Self, b: &Self) -> Option<Self> {
        bounds_of(op, a.bounds()?, b.bounds()?)?;
        let (a, b) = (a.products(), b.products());
        let mut total = Products::new();
        let mut add = |product: Vec<Term>, factor: i128| {
            let own = total.entry(product).or_default();
            own.checked_add(factor).filter(|sum| *sum != UNDEFINED).map(|sum| *own = sum)
        };
        if op != Op::Mul {
            a.into_iter().try_for_each(|(product, factor)| add(product, factor))?;
            b.into_iter()
                .try_for_each(|(product, factor)| add(product, if op == Op::Sub { -factor } else { factor }))?;
        } else if a.len() * b.len() <= MOST_PRODUCTS {
            for (left, right) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
                let mut product = [&left.0[..], right.0].concat();
                product.sort();
                add(product, left.1.checked_mul(*right.1)?)?;
            }
        } else {
            return None;
        }
        Some(Self::from_products(total))
    }

    fn products(&self) -> Products {
        match self {
            Self::Sum(products) => products.clone(),
            Self::Int(number) => [(Vec::new(), *number)].into(),
            Self::Bytes(_) | Self::Atom(_) | Self::Op(..) | Self::In(..) | Self::All(_) | Self::If(_) => {
                [(vec![self.clone()], 1)].into()
            }
        }
    }

    fn from_products(mut products: Products) -> Self {
        products.retain(|_, factor| *factor != 0);
        match products.first_key_value().map(|(product, factor)| (&product[..], *factor, products.len())) {
            None => Self::Int(0),
            Some(([], constant, 1)) => Self::Int(constant),
            Some(([only], 1, 1)) => only.clone(),
            _ => Self::Sum(products),
        }
    }

    fn bounds(&self) -> Option<(i128, i128)> {
        self.values(&Known::new()).bounds()
    }

    /// Every value that it can have, and perhaps more.
    pub fn values(&self, known: &Known) -> Set {
        let between = |bounds: Option<(i128, i128)>| bounds.map_or(Set::all(), |(low, high)| Set::range(low, high));
        let bounds = |term: &Term| term.values(known).bounds();
        let own = match self {
            Self::Int(number) => Set::one(*number),
            Self::Bytes(_) => Set::all(),
            Self::Atom(atom) => atom.values.clone(),
            Self::In(..) | Self::All(_) => Set::range(0, 1),
            Self::If(parts) => parts[1].values(known).or(&parts[2].values(known)),
            Self::Op(op, _) if op.gives_bool() => Set::range(0, 1),
            Self::Op(op, operands) => match (op, bounds(&operands[0]), bounds(&operands[1])) {
                // A test of one bit.
                (Op::BitAnd, Some((bit @ 1.., same)), Some((low, high))) if bit == same && bit.count_ones() == 1 => {
                    Set::one(0).or(&Set::one(if low >= 0 && high < bit { 0 } else { bit }))
                }
                (_, a, b) => between(a.zip(b).and_then(|(a, b)| bounds_of(*op, a, b))),
            },
            Self::Sum(products) => between(products.iter().try_fold((0, 0), |sum, (product, &factor)| {
                let product =
                    product.iter().try_fold((factor, factor), |so_far, term| bounds_of(Op::Mul, so_far, bounds(term)?));
                bounds_of(Op::Add, sum, product?)
            })),
        };
        known.get(self).map_or(own.clone(), |found| own.and(found))
    }

    /// It and the terms inside it, innermost first. An atom counts as a whole.
    pub fn nodes(&self) -> Vec<&Term> {
        let (mut found, mut open) = (Vec::new(), vec![self]);
        while let Some(term) = open.pop() {
            found.push(term);
            match term {
                Self::Int(_) | Self::Bytes(_) | Self::Atom(_) => {}
                Self::Sum(products) => open.extend(products.keys().flatten()),
                Self::Op(_, operands) => open.extend(&**operands),
                Self::In(inner, _) => open.push(inner),
                Self::All(terms) => open.extend(terms),
                Self::If(parts) => open.extend(&**parts),
            }
        }
        found.reverse();
        found
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Term> {
        self.nodes().into_iter().filter(|term| matches!(term, Self::Atom(_)))
    }

    /// The same with each term directly inside it replaced, in normal form again.
    pub fn map(&self, replace: &mut impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Int(_) | Self::Bytes(_) | Self::Atom(_) => self.clone(),
            Self::Sum(products) => products.iter().fold(Self::Int(0), |sum, (product, factor)| {
                let times = |so_far, term| Self::binary(Op::Mul, so_far, replace(term));
                Self::binary(Op::Add, sum, product.iter().fold(Self::Int(*factor), times))
            }),
            Self::Op(op, operands) => Self::binary(*op, replace(&operands[0]), replace(&operands[1])),
            Self::In(inner, set) => replace(inner).within(set),
            Self::All(terms) => Self::all(terms.iter().map(replace)),
            Self::If(parts) => Self::choice(replace(&parts[0]), replace(&parts[1]), replace(&parts[2])),
        }
    }
}

/// The least and the greatest result, unless one could be undefined.
fn bounds_of(op: Op, a: (i128, i128), b: (i128, i128)) -> Option<(i128, i128)> {
    let unsigned = a.0 >= 0 && b.0 >= 0;
    match op {
        Op::Rem => (a.0 >= 0 && b.0 > 0).then(|| (0, a.1.min(b.1 - 1))),
        Op::BitAnd => unsigned.then(|| (0, a.1.min(b.1))),
        Op::BitOr | Op::BitXor => unsigned.then(|| (0, i128::MAX >> (a.1.max(b.1).leading_zeros() - 1))),
        Op::Div if (b.0..=b.1).contains(&0) => None,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::HasBits | Op::Changed => Some((0, 1)),
        Op::Same | Op::StartsWith | Op::And | Op::Or => Some((0, 1)),
        // These only rise or only fall with each operand.
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Shl | Op::Shr | Op::Min | Op::Max | Op::Doublings => {
            [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)]
                .into_iter()
                .try_fold((i128::MAX, i128::MIN), |all, (a, b)| {
                    op.apply(int(a), int(b)).get().map(|corner| (all.0.min(corner), all.1.max(corner)))
                })
        }
    }
}
