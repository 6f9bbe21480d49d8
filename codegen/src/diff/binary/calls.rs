//! Goes from a place that uses a declaration into that declaration.

use std::mem::discriminant;

use super::findings::{Aspect, Subject};
use super::parts::Room;
use super::prove::{Proof, prove, values_given};
use super::scope::{At, Scope, numbers};
use super::set::Set;
use super::term::Term;
use super::{Comparison, NEW, OLD, SIDES, Side, Stake};
use crate::diff::breaks::Breaks;
use crate::model::binary::*;

/// After this many visits to one pair, as in recursion, nothing more is assumed about its arguments.
const MOST_VISITS: usize = 32;
/// A larger argument is not looked into.
const MOST_NODES: usize = 200;

/// A place in both schemas, with what is known of an old file that gets there.
#[derive(Clone)]
pub(super) struct Site<'s, 'm> {
    pub subject: Subject,
    pub at: [At<'s, 'm>; 2],
    facts: &'s [Term],
    /// The conditions around the place.
    given: Term,
    pub room: Room,
    /// The first length here is the field just before, which makes it a prefix of this type.
    pub prefixes: [Option<IntType>; 2],
    /// The value here, if expressions can speak of it.
    pub value: Option<Term>,
}

/// Everything that the comparison of two declarations depends on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Visit {
    pub decls: [DeclId; 2],
    pub arguments: [Vec<Term>; 2],
    pub room: Room,
    stake: Stake,
}

impl<'s, 'm> Site<'s, 'm> {
    pub fn new(subject: Subject, scope: &'s Scope<'m>, parts: [usize; 2], facts: &'s [Term]) -> Self {
        let at = SIDES.map(|side| scope.at(side, parts[side]));
        Self { subject, at, facts, given: true.into(), room: Room::Grows, prefixes: [None; 2], value: None }
    }

    /// The same place, in the files for which something more holds.
    pub fn given(&self, condition: Term) -> Self {
        Self { given: Term::all([self.given.clone(), condition]), ..self.clone() }
    }

    /// A place inside the value here.
    pub fn inside(&self, room: Room) -> Self {
        Self { room, prefixes: [None; 2], value: None, ..self.clone() }
    }

    pub fn prove(&self, claim: Term) -> Proof {
        prove(self.facts, &self.given.clone().implies(claim))
    }

    pub fn terms(&self, exprs: [&Expr; 2]) -> [Term; 2] {
        SIDES.map(|side| self.at[side].term(exprs[side]))
    }

    pub fn same(&self, [was, is]: [Term; 2]) -> Proof {
        self.prove(was.same(is))
    }

    /// Arguments with nothing in them of the caller but their values, and which of them are equal.
    fn parameters(&self, arguments: &[Vec<Term>; 2], is_general: bool) -> [Vec<Term>; 2] {
        let (mut symbols, mut facts) = (Vec::new(), None);
        let mut symbol = |term: &Term| {
            let facts = facts.get_or_insert_with(|| [self.facts, std::slice::from_ref(&self.given)].concat());
            let values = if is_general { Set::all() } else { values_given(facts, term) };
            match (term, values.single()) {
                (Term::Bytes(_), _) => term.clone(),
                (_, Some(number)) => Term::Int(number),
                _ => {
                    let index = symbols.iter().position(|other| other == term).unwrap_or(symbols.len());
                    symbols.extend((index == symbols.len()).then(|| term.clone()));
                    Term::variable(format!("parameter {index}"), Vec::new(), values)
                }
            }
        };
        // A sum that one schema passes in may be worked out inside by the other.
        let is_worked_out = |side: Side| {
            let mut own = arguments[side].iter().filter(|term| !arguments[1 - side].contains(term));
            own.any(|term| term.nodes().len() > 1)
        };
        let is_small = arguments.iter().flatten().all(|term| term.nodes().len() <= MOST_NODES);
        let look_inside = !is_general && is_small && SIDES.into_iter().any(is_worked_out);
        let mut parameter = |term| if look_inside { with_atoms(term, &mut symbol) } else { symbol(term) };
        SIDES.map(|side| arguments[side].iter().map(&mut parameter).collect())
    }
}

fn with_atoms(term: &Term, replace: &mut impl FnMut(&Term) -> Term) -> Term {
    if let Term::Atom(_) = term { replace(term) } else { term.map(&mut |inner| with_atoms(inner, replace)) }
}

impl<'m> Comparison<'m> {
    /// Compares two declarations of the same kind, as they are used at `site`.
    pub(super) fn enter(&mut self, site: &Site<'_, 'm>, ids: [DeclId; 2], mut arguments: [Vec<Term>; 2]) {
        let decls = self.models.decls(ids);
        let [old_arguments, new_arguments] = &mut arguments;
        for is in new_arguments.iter_mut().filter(|is| !old_arguments.contains(is)) {
            if let Some(was) = old_arguments.iter().find(|was| site.same([(*was).clone(), is.clone()]).holds()) {
                is.clone_from(was);
            }
        }
        if self.trials > 0 {
            return self.call(site, ids, &arguments);
        }
        if !self.is_counterpart(decls) {
            let breaks = self.trial(self.stake, |trial| trial.call(site, ids, &arguments));
            let message = format!("its type changes from `{}` to `{}`", decls[OLD].name, decls[NEW].name);
            return self.add(&site.subject, Aspect::Type, breaks | Breaks::CODE, message);
        }
        let [old_names, new_names] =
            decls.map(|decl| decl.params().iter().map(|param| &param.name).collect::<Vec<_>>());
        let changed =
            (0..old_names.len()).find(|&at| old_names == new_names && arguments[OLD][at] != arguments[NEW][at]);
        if let Some(index) = changed {
            let breaks = self.trial(self.stake, |trial| trial.call(site, ids, &arguments));
            if breaks.wire() {
                let message = format!("what it passes for `{}` changes", old_names[index]);
                self.add(&site.subject, Aspect::Value, Breaks::DUMPS | breaks.files, message);
                arguments[NEW] = arguments[OLD].clone();
            }
        }
        self.call(site, ids, &arguments);
    }

    /// Whether one declaration has become the other, rather than having been swapped for it.
    fn is_counterpart(&self, decls: [&Decl; 2]) -> bool {
        let models = &self.models;
        let [was, is] = SIDES.map(|side| models.written(side, decls[side]));
        let is_gone = |side: Side| models.named(1 - side, &decls[side].name).is_none();
        decls[OLD].name == decls[NEW].name
            || SIDES.into_iter().all(|side| models.is_variant(side, decls[side]))
            || (was != is && SIDES.into_iter().all(is_gone))
    }

    fn call(&mut self, site: &Site<'_, 'm>, decls: [DeclId; 2], arguments: &[Vec<Term>; 2]) {
        let is_general = self.visits.get(&decls).is_some_and(|visits| *visits >= MOST_VISITS);
        let room = if self.models.decls(decls)[NEW].facts.open_ended { site.room.inside() } else { Room::Grows };
        self.visit(Visit { decls, arguments: site.parameters(arguments, is_general), room, stake: self.stake });
    }

    /// Compares two declarations that no file is known to hold.
    pub(super) fn visit_alone(&mut self, decls: [DeclId; 2]) {
        let parameters = |side: Side| {
            let format = self.models.formats[side];
            let parameter = |param: &Param| Term::variable(&param.name, Vec::new(), numbers(format, &param.shape));
            format[decls[side]].params().iter().map(parameter).collect()
        };
        self.visit(Visit { decls, arguments: SIDES.map(parameters), room: Room::Grows, stake: self.stake });
    }

    fn visit(&mut self, visit: Visit) {
        if !self.visited.insert(visit.clone()) {
            return;
        }
        *self.visits.entry(visit.decls).or_default() += 1;
        let (models, decls) = (self.models.clone(), self.models.decls(visit.decls));
        let subject = Subject::of(decls);
        if decls[OLD].name != decls[NEW].name && !SIDES.into_iter().all(|side| models.is_variant(side, decls[side])) {
            self.add(&subject, Aspect::Name, Breaks::CODE, format!("the type is renamed to `{}`", decls[NEW].name));
        }
        let scope = Scope::new(&models, models.pairing(visit.decls), visit.arguments);
        match decls.map(|decl| &decl.kind) {
            [DeclKind::Struct(_), DeclKind::Struct(_)] => self.structs(&subject, decls, scope, visit.room),
            [DeclKind::Union(was), DeclKind::Union(is)] => self.unions(&subject, [was, is], &scope, visit.room),
            [DeclKind::Enum(was), DeclKind::Enum(is)] => self.enums(&subject, [was, is]),
            _ => self.add(&subject, Aspect::Type, Breaks::CODE, "it is now another kind of type"),
        }
    }
}

pub(super) fn is_same_kind(decls: [&Decl; 2]) -> bool {
    discriminant(&decls[OLD].kind) == discriminant(&decls[NEW].kind)
}
