//! Shows that something holds for every file of which some facts hold.
//!
//! It looks for a file that would be an exception, one case at a time. Finding none is a proof.

use std::collections::BTreeSet;

use super::set::Set;
use super::term::{Known, Term};
use crate::diff::breaks::Files;
use crate::model::binary::Op;

/// The search gives up after this many cases.
const MOST_CASES: usize = 2000;
/// Arithmetic on something with so few values is tried for each of them.
const FEW: u128 = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    Holds,
    Fails,
    Unknown,
}

impl Proof {
    pub fn holds(self) -> bool {
        self == Self::Holds
    }

    /// What becomes of old files, if `otherwise` is what becomes of an exception.
    pub fn or(self, otherwise: Files) -> Files {
        match self {
            Self::Holds => Files::Safe,
            Self::Fails => otherwise,
            Self::Unknown => Files::Unknown,
        }
    }
}

pub(super) fn prove(facts: &[Term], claim: &Term) -> Proof {
    if *claim == true.into() {
        return Proof::Holds;
    }
    let exception = Term::all(bearing_on(claim, facts).into_iter().chain([!claim.clone()]));
    search(&exception, &Known::new(), true, &mut MOST_CASES.clone())
}

/// The values that a term can have where the facts hold, and perhaps more.
pub(super) fn values_given(facts: &[Term], term: &Term) -> Set {
    let (mut rest, mut known) = (Term::all(bearing_on(term, facts)), Known::new());
    // Each test that must hold may settle the condition of another.
    while let Some((subject, set)) = required(&rest).into_iter().find(|(subject, _)| is_simple(subject)) {
        known.insert(subject.clone(), subject.values(&known).and(set));
        rest = simplified(&rest, &known);
    }
    Some(term.values(&known)).filter(|values| !values.is_empty()).unwrap_or_else(|| term.values(&Known::new()))
}

/// The facts that share an atom with a term, or with another such fact.
fn bearing_on(term: &Term, facts: &[Term]) -> Vec<Term> {
    let (mut atoms, mut rest, mut found) = (BTreeSet::from_iter(term.atoms()), Vec::from_iter(facts), Vec::new());
    loop {
        let near: Vec<_> = rest.extract_if(.., |fact| fact.atoms().any(|atom| atoms.contains(atom))).collect();
        if near.is_empty() {
            return found;
        }
        atoms.extend(near.iter().flat_map(|fact| fact.atoms()));
        found.extend(near.into_iter().cloned());
    }
}

fn as_test(term: &Term) -> Option<(&Term, &Set)> {
    if let Term::In(subject, set) = term { Some((subject, set)) } else { None }
}

/// The tests that must hold for this to.
fn required(term: &Term) -> Vec<(&Term, &Set)> {
    if let Term::All(terms) = term { terms.iter().filter_map(as_test).collect() } else { Vec::from_iter(as_test(term)) }
}

/// Whether there is no test inside it.
fn is_simple(term: &Term) -> bool {
    term.nodes().into_iter().all(|node| !matches!(node, Term::In(..) | Term::All(_)))
}

fn simplified(term: &Term, known: &Known) -> Term {
    let term = term.map(&mut |inner| simplified(inner, known));
    if let Term::In(subject, set) = &term {
        let values = subject.values(known);
        let inside = values.and(set);
        if inside.is_empty() || inside == values {
            return (!inside.is_empty()).into();
        }
    }
    term.values(known).single().map_or(term, Term::Int)
}

/// What to tell cases apart by: a term, and its values in the first case.
fn split<'t>(term: &'t Term, known: &Known) -> Option<(&'t Term, Set)> {
    let tests = required(term).into_iter().chain(term.nodes().into_iter().filter_map(as_test));
    let tests: Vec<_> = tests.filter(|(subject, _)| is_simple(subject)).collect();
    let (subject, set) = *tests.iter().find(|(subject, _)| matches!(subject, Term::Atom(_))).or(tests.first())?;
    let few = subject.atoms().filter(|atom| *atom != subject).find_map(|atom| {
        let values = Some(atom.values(known)).filter(|values| (2..=FEW).contains(&values.count()))?;
        values.bounds().map(|(low, high)| (atom, Set::range(low, low.midpoint(high - 1).max(low))))
    });
    few.or(Some((subject, set.clone())))
}

/// Whether a file can be expected to give it each of its values.
fn is_free(term: &Term) -> bool {
    term.nodes().into_iter().all(|node| match node {
        Term::Atom(atom) => atom.is_free,
        Term::Op(op, _) => matches!(op, Op::Same | Op::BitAnd),
        Term::Int(_) | Term::Bytes(_) | Term::Sum(_) | Term::In(..) | Term::All(_) | Term::If(_) => true,
    })
}

/// `real` says that a file could be made to fit what is `known`.
fn search(exception: &Term, known: &Known, real: bool, cases: &mut usize) -> Proof {
    let exception = simplified(exception, known);
    let (subject, set) = match (&exception, split(&exception, known)) {
        (Term::Int(0), _) => return Proof::Holds,
        (Term::Int(_), _) if real => return Proof::Fails,
        (_, Some(split)) if *cases > 0 => split,
        _ => return Proof::Unknown,
    };
    *cases -= 1;
    let values = subject.values(known);
    for case in [values.and(&set), values.and(&set.complement())].into_iter().filter(|case| !case.is_empty()) {
        let mut known = known.clone();
        known.insert(subject.clone(), case);
        match search(&exception, &known, real && is_free(subject), cases) {
            Proof::Holds => {}
            other @ (Proof::Fails | Proof::Unknown) => return other,
        }
    }
    Proof::Holds
}

#[cfg(test)]
mod tests {
    use formwork_runtime::{Int, int};

    use super::*;

    /// Two variables, one with too many values for each to be tried.
    const RANGES: [(i128, i128); 2] = [(-1, 3), (0, 257)];

    /// Makes up expressions, each as a term and as its value for every pair of numbers.
    struct Maker(u64);

    impl Maker {
        fn below(&mut self, bound: usize) -> usize {
            self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (self.0 >> 33) as usize % bound
        }

        fn pairs() -> impl Iterator<Item = [i128; 2]> {
            (RANGES[0].0..=RANGES[0].1).flat_map(|a| (RANGES[1].0..=RANGES[1].1).map(move |b| [a, b]))
        }

        fn apply(&mut self, ops: &[Op], a: (Term, Vec<Int>), b: (Term, Vec<Int>)) -> (Term, Vec<Int>) {
            let op = ops[self.below(ops.len())];
            (Term::binary(op, a.0, b.0), a.1.iter().zip(b.1).map(|(a, b)| op.apply(*a, b)).collect())
        }

        fn number(&mut self, depth: usize) -> (Term, Vec<Int>) {
            use Op::*;
            match self.below(if depth == 0 { 3 } else { 6 }) {
                index @ (0 | 1) => {
                    let values = Set::range(RANGES[index].0, RANGES[index].1);
                    (
                        Term::variable(index.to_string(), vec![], values),
                        Self::pairs().map(|pair| int(pair[index])).collect(),
                    )
                }
                2 => {
                    let number = [-1, 0, 1, 2, 4, 200][self.below(6)];
                    (Term::Int(number), Self::pairs().map(|_| int(number)).collect())
                }
                _ => {
                    let (a, b) = (self.number(depth - 1), self.number(depth - 1));
                    self.apply(&[Add, Sub, Mul, Div, Rem, Shl, Shr, BitAnd, BitOr, BitXor, Min, Max], a, b)
                }
            }
        }

        fn test(&mut self) -> (Term, Vec<Int>) {
            let (a, b) = (self.number(2), self.number(1));
            self.apply(&[Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::Gt, Op::Ge, Op::HasBits], a, b)
        }
    }

    #[test]
    fn what_is_proved_holds_for_every_value() {
        let (mut maker, mut proved, mut true_claims) = (Maker(1), 0, 0);
        for _ in 0..600 {
            let (fact, a, b) = (maker.test(), maker.test(), maker.test());
            let claim = maker.apply(&[Op::And, Op::Or], a, b);
            let is_true = fact.1.iter().zip(&claim.1).all(|(fact, claim)| *fact == 0 || *claim == 1);
            let holds = prove(std::slice::from_ref(&fact.0), &claim.0).holds();
            assert!(is_true || !holds, "{:?} does not follow from {:?}", claim.0, fact.0);
            (proved, true_claims) = (proved + usize::from(holds), true_claims + usize::from(is_true));
        }
        assert!(proved * 2 > true_claims && true_claims > 50, "only {proved} of {true_claims} were proved");
    }
}
