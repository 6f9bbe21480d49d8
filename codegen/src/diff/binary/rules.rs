//! Compares what two structs demand of a file: their checks, and the formulas of their `let` fields.

use std::cell::LazyCell;
use std::collections::HashSet;

use formwork_runtime::Checksum;

use super::findings::{Aspect, Subject};
use super::parts::Key;
use super::prove::{Proof, prove};
use super::rebuild::{Growth, least_file};
use super::scope::{At, Scope, length_of, numbers};
use super::set::Set;
use super::structs::Records;
use super::term::Term;
use super::text::reads_same;
use super::{Comparison, NEW, OLD, SIDES, Side, Stake};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;

/// The checks of structs this far inside another count as facts about it.
const MOST_DEPTH: usize = 2;

#[derive(Clone)]
struct Demand {
    /// The rule, or the field.
    part: usize,
    guard: Term,
    test: Term,
    severity: Severity,
    code: Option<u32>,
    /// What a `let` field should be.
    formula: Option<Term>,
    algorithm: Option<Checksum>,
    /// Whether the field can hold what its formula gives, which the writer needs.
    fits: Term,
}

impl Demand {
    fn new(part: usize, guard: Term, test: Term, verdict: &Verdict) -> Self {
        Self {
            part,
            guard,
            test,
            severity: verdict.severity,
            code: verdict.code,
            formula: None,
            algorithm: None,
            fits: true.into(),
        }
    }

    fn claim(&self) -> Term {
        self.guard.clone().implies(self.test.clone())
    }

    fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

fn demands(scope: &Scope<'_>, side: Side) -> Vec<Demand> {
    let Some(pairing) = &scope.pairing else { return Vec::new() };
    let (parts, mut found) = (&pairing.sides[side], Vec::new());
    for (index, part) in parts.list.iter().enumerate() {
        let at = scope.at(side, index);
        match part.step.kind {
            StepKind::Rule(ref rule) => of_rule(&at, index, at.guard(), rule, &mut found),
            StepKind::Field(id) | StepKind::Verify(id) => {
                let Role::Derived(formula, verdict) = &part.record[id].role else { continue };
                let (field, algorithm) = (parts.find(part.frame, Key::Field(id)), checksum_of(formula));
                let is_stated = matches!(formula, Formula::Stated { .. });
                let formula = match (formula, field == index) {
                    (Formula::Magic(bytes), true) => Term::Bytes(bytes.clone()),
                    (Formula::Stated { read, .. }, false) => at.term(read),
                    (Formula::Checksum { .. } | Formula::LaterOffset, false) => {
                        let covered = part.record.exprs(&part.step.kind).into_iter().map(|offset| at.term(&offset));
                        Term::opaque(format!("{algorithm:?}"), covered.chain([at.field(id)]).collect(), Set::all())
                    }
                    (Formula::Patched | Formula::Implied(_), _) | (Formula::Magic(_), false) => continue,
                    (Formula::Stated { .. } | Formula::Checksum { .. } | Formula::LaterOffset, true) => continue,
                };
                let tolerated = verdict.literals.iter().map(|number| Term::Int(*number));
                let test = Term::any(tolerated.chain([formula.clone()]).map(|value| at.field(id).same(value)));
                let range = numbers(parts.format, &part.record[id].shape);
                let fits = [(!is_stated).into(), at.field(id).same(formula.clone()), formula.clone().within(&range)];
                found.push(Demand {
                    fits: at.guard().implies(Term::any(fits)),
                    formula: Some(formula),
                    algorithm,
                    ..Demand::new(field, at.guard(), test, verdict)
                });
            }
            StepKind::Condition(_)
            | StepKind::Mark(_)
            | StepKind::Open(_)
            | StepKind::Close(_)
            | StepKind::PassFooter(_) => {}
            StepKind::Word(_) | StepKind::Pad(..) | StepKind::Align { .. } => {}
            StepKind::OpenHeap | StepKind::Heap(_) | StepKind::CloseHeap(_) => {}
        }
    }
    found
}

fn checksum_of(formula: &Formula) -> Option<Checksum> {
    if let Formula::Checksum { sum, .. } = formula { Some(sum.algorithm) } else { None }
}

fn of_rule(at: &At<'_, '_>, part: usize, guard: Term, rule: &Rule, found: &mut Vec<Demand>) {
    match rule {
        Rule::Check(check) => found.push(Demand::new(part, guard, at.term(&check.test), &check.verdict)),
        Rule::Size(place, _, size) => {
            found.push(Demand::new(
                part,
                guard,
                length_of(at.place(place).term).same(at.term(size)),
                &Verdict::default(),
            ));
        }
        // What holds for every item holds for any one, if there is one.
        Rule::For(place, _, rules) => {
            let array = at.place(place);
            let guard = Term::all([guard, !!length_of(array.term.clone())]);
            rules.iter().for_each(|rule| of_rule(&at.inside(&array), part, guard.clone(), rule, found));
        }
    }
}

/// What is true of a struct whenever one schema reads it.
pub(super) fn facts(scope: &Scope<'_>, side: Side) -> Vec<Term> {
    facts_within(scope, side, MOST_DEPTH)
}

fn facts_within(scope: &Scope<'_>, side: Side, depth: usize) -> Vec<Term> {
    let Some(pairing) = &scope.pairing else { return Vec::new() };
    let mut found: Vec<_> = demands(scope, side).iter().filter(|demand| demand.is_error()).map(Demand::claim).collect();
    for (slot, own) in pairing.slots.iter().enumerate() {
        let ([Some(was), Some(is)], [Some(a), Some(b)]) =
            (own.parts, pairing.parts(slot).map(|part| part.filter(|part| !part.is_trailing())?.field()))
        else {
            continue;
        };
        let (at, types) = ([scope.at(OLD, was), scope.at(NEW, is)], [&a.ty, &b.ty]);
        let own = match (types[side], types) {
            (Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Count(length)), _) => {
                Vec::from_iter(at[side].length(length).map(|length| length_of(scope.value(slot)).same(length)))
            }
            (_, [Type::Named(a, old), Type::Named(b, new)]) if depth > 0 => {
                let arguments =
                    SIDES.map(|side| [old, new][side].iter().map(|argument| at[side].term(argument)).collect());
                let inner = Scope {
                    this: scope.value(slot),
                    ..Scope::new(&scope.models, scope.models.pairing([*a, *b]), arguments)
                };
                facts_within(&inner, side, depth - 1)
            }
            _ => continue,
        };
        found.extend(own.into_iter().map(|fact| at[side].guard().implies(fact)));
    }
    found
}

/// Whether an old demand has become a new one.
type Belong<'a> = &'a dyn Fn(&Demand, &Demand) -> bool;

/// Each demand with its counterpart, if it has one.
fn paired(records: &Records<'_>) -> Vec<[Option<Demand>; 2]> {
    let [mut old, mut new] = SIDES.map(|side| demands(&records.scope, side));
    let slot = |side, demand: &Demand| records.pairing.slot(side, demand.part);
    let are_checks = |was: &Demand, is: &Demand| was.formula.is_none() && is.formula.is_none();
    let span = |side: Side, demand: &Demand| records.pairing.sides[side][demand.part].step.span;
    let tests: [Belong<'_>; 5] = [
        &|was, is| slot(OLD, was).is_some() && slot(OLD, was) == slot(NEW, is),
        &|was, is| are_checks(was, is) && (&was.test, &was.guard, was.severity) == (&is.test, &is.guard, is.severity),
        &|was, is| are_checks(was, is) && was.test == is.test,
        &|was, is| are_checks(was, is) && reads_same(&records.scope.models.texts, [span(OLD, was), span(NEW, is)]),
        &|was, is| {
            are_checks(was, is)
                && (was.test.atoms().any(|a| is.test.atoms().any(|b| a == b)) || is.test.atoms().next().is_none())
        },
    ];
    let mut pairs = Vec::new();
    for belong in tests {
        old.retain(|was| {
            let is = new.iter().position(|is| belong(was, is)).map(|index| new.remove(index));
            is.map(|is| pairs.push([Some(was.clone()), Some(is)])).is_none()
        });
    }
    pairs.extend(old.into_iter().map(|was| [Some(was), None]).chain(new.into_iter().map(|is| [None, Some(is)])));
    pairs
}

impl<'m> Comparison<'m> {
    /// `broken` has the slots whose coming or going has been reported as a break.
    pub(super) fn rules(&mut self, records: &Records<'m>, broken: &HashSet<usize>) {
        // What is settled for old files is not so for all that the new schema reads.
        let Scope { models, pairing, arguments, .. } = &records.scope;
        let new_facts = LazyCell::new(|| facts(&Scope::new(models, pairing.clone(), arguments.clone()), NEW));
        for pair in paired(records) {
            let mut parts = SIDES.map(|side| pair[side].as_ref().map(|demand| demand.part));
            let slot = SIDES.into_iter().find_map(|side| records.pairing.slot(side, parts[side]?));
            if let Some(slot) = slot {
                parts = records.pairing.slots[slot].parts;
            }
            let (mut subject, mut aspect) = (records.subject(parts), Aspect::Value);
            if let Some(is) = &pair[NEW]
                && pair[OLD].as_ref().is_none_or(|was| was.fits != is.fits)
                && !prove(&records.facts, &is.fits).holds()
            {
                self.add(&subject, Aspect::Length, Breaks::DUMPS, "it may be too small for what its formula gives");
            }
            if let [Some(was), Some(is)] = &pair {
                self.error_code(&subject, [was.code, is.code]);
                if (&was.test, &was.formula, was.severity) == (&is.test, &is.formula, is.severity) {
                    // A field's own condition has been compared with the field.
                    if was.guard == is.guard || slot.is_some() {
                        continue;
                    }
                    (subject, aspect) = (records.condition([was.part, is.part]), Aspect::Condition);
                }
            }
            let [was, is] = pair.each_ref().map(Option::as_ref);
            let stricter = is.filter(|is| is.is_error()).map_or(Proof::Holds, |is| prove(&records.facts, &is.claim()));
            let is_looser = was.is_some_and(|was| was.is_error() && !prove(&new_facts, &was.claim()).holds());
            let change = Change { subject, aspect, was, is, stricter, is_looser };
            match slot {
                None => self.check(records, &change),
                Some(slot) if broken.contains(&slot) => {}
                Some(_) if parts.contains(&None) && stricter.holds() && !(is_looser && self.stake == Stake::Tried) => {}
                Some(_) => self.formula(records, &change),
            }
        }
    }

    fn check(&mut self, records: &Records<'m>, change: &Change<'_>) {
        let Change { subject, aspect, was, is, .. } = change;
        let is_rule = *aspect == Aspect::Value;
        if !change.stricter.holds() {
            let message = match was {
                None => "the check is new, and old files need not pass it",
                Some(_) if is_rule => "the check changes, and old files need not pass it",
                Some(_) => "the condition changes",
            };
            self.add(subject, *aspect, Breaks::DUMPS | change.stricter.or(Files::Refused), message);
        } else if change.is_looser {
            self.widen(
                subject,
                *aspect,
                Breaks::NOTHING,
                if is.is_some() { "more files pass the check" } else { "the check is removed" },
            );
        } else if change.warns(records) {
            self.warning(subject, *aspect);
        } else if is_rule && is.is_none_or(|is| is.guard != false.into()) {
            let message = match (was, is) {
                (None, _) => "the check is new, and every old file passes it",
                (_, None) => "the check is removed",
                _ => "the check changes, and every old file passes it as before",
            };
            self.add(subject, *aspect, Breaks::NOTHING, message);
        }
    }

    fn warning(&mut self, subject: &Subject, aspect: Aspect) {
        let mut signature = self.models.formats[NEW].signature.iter().flat_map(Expr::nodes);
        match signature.any(|node| *node == Expr::Reads) {
            true => self.add(
                subject,
                aspect,
                Files::Unknown,
                "old files may get a new warning, and then the signature's `reads` fails",
            ),
            false => self.add(subject, aspect, Breaks::NOTHING, "old files may get a new warning"),
        }
    }

    fn formula(&mut self, records: &Records<'m>, change: &Change<'_>) {
        let Change { subject, aspect, was, is, stricter, .. } = change;
        let is_changed = |(was, is): &(&Demand, &Demand)| {
            let same = was.formula.clone().zip(is.formula.clone()).map_or(true.into(), |(was, is)| was.same(is));
            !prove(&records.facts, &was.guard.clone().implies(same)).holds()
        };
        // Even a checksum that may have any value must have bytes to cover, unless its value is a listed one.
        let field = |side: usize, own: &Option<&Demand>| records.pairing.sides[side][(*own)?.part].field();
        let may_miss = matches!(field(NEW, is).and_then(Field::formula),
            Some(Formula::Checksum { start, end, .. }) if least_file(start, end) != Some(0));
        let [was_listed, is_listed] = [field(OLD, was), field(NEW, is)].map(|own| own.map_or(&[][..], Field::listed));
        let Some((was, is)) = was.zip(*is).filter(is_changed) else {
            return match () {
                () if !stricter.holds() => {
                    // A dump has a value that was tolerated in its `_wire`.
                    let dumps = Breaks::DUMPS
                        .when(was.is_some_and(|was| records.pairing.sides[OLD][was.part].wire_key().is_some()));
                    self.add(subject, *aspect, dumps | stricter.or(Files::Refused), "it refuses values that it took")
                }
                () if may_miss && was_listed.iter().any(|number| !is_listed.contains(number)) => {
                    let message = "it is worked out where it was not, and may have no bytes to cover";
                    self.add(subject, *aspect, Breaks::DUMPS | Files::Unknown, message)
                }
                () if change.is_looser => self.widen(subject, *aspect, Breaks::NOTHING, "it takes more values"),
                () if change.warns(records) => self.warning(subject, *aspect),
                () => {}
            };
        };
        let message = match (&was.formula, &is.formula) {
            (Some(Term::Int(was)), Some(Term::Int(is))) => format!("its value changes from {was} to {is}"),
            (Some(Term::Bytes(was)), Some(Term::Bytes(is))) => {
                format!("its value changes from \"{}\" to \"{}\"", was.escape_ascii(), is.escape_ascii())
            }
            _ if was.algorithm != is.algorithm => "its checksum algorithm changes".into(),
            _ if was.algorithm.is_some() => "its checksum covers other bytes".into(),
            _ => "its formula changes".into(),
        };
        let files = match is.severity {
            _ if !stricter.holds() && was.algorithm != is.algorithm => Files::Refused,
            // A file that was right would be called wrong.
            Severity::Warning if change.warns(records) => Files::Misread,
            Severity::Error | Severity::Warning | Severity::Silent => stricter.or(Files::Refused),
        };
        // An old dump is built with the new value, which may then call for other fields.
        let part = records.pairing.sides[NEW][is.part];
        let is_own = |step: &&Step| matches!(step.kind, StepKind::Verify(_)) && step.span == part.step.span;
        let steps = part.record.steps.iter().filter(|step| !is_own(step));
        let exprs: Vec<_> = steps.flat_map(|step| part.record.exprs(&step.kind)).collect();
        let is_used =
            exprs.iter().flat_map(Expr::nodes).filter_map(Expr::field).any(|id| part.record[id].span == part.step.span);
        let was_kept = !stricter.holds() && records.pairing.sides[OLD][was.part].wire_key().is_some();
        let files = if may_miss { files.max(Files::Unknown) } else { files };
        let (mut breaks, mut message) = (Breaks::DUMPS.when(is_used || was_kept) | files, message);
        self.rebuilt(subject, Growth::of(self.models.formats, subject, *aspect), &mut breaks, &mut message);
        self.widen(subject, *aspect, breaks, message);
    }
}

/// A demand that is new, gone or not as it was.
struct Change<'d> {
    subject: Subject,
    aspect: Aspect,
    was: Option<&'d Demand>,
    is: Option<&'d Demand>,
    /// Whether every old file passes it, if it gives an error.
    stricter: Proof,
    /// It may let through what it refused.
    is_looser: bool,
}

impl Change<'_> {
    /// Whether it may warn of an old file that it did not warn of.
    fn warns(&self, records: &Records<'_>) -> bool {
        let passed = self.was.filter(|was| was.severity != Severity::Silent).map_or(true.into(), Demand::claim);
        self.is.is_some_and(|is| {
            is.severity == Severity::Warning && !prove(&records.facts, &passed.implies(is.claim())).holds()
        })
    }
}
