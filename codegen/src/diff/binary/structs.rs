//! Compares two structs, and the parts that both have.

use super::calls::Site;
use super::findings::{Aspect, Subject};
use super::pairing::{Fate, Pairing};
use super::parts::{Part, Room};
use super::prove::prove;
use super::rebuild::Growth;
use super::rules::facts;
use super::scope::{Scope, numbers};
use super::shapes::same_value;
use super::term::Term;
use super::{Comparison, NEW, OLD, SIDES, Side, Stake};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;
use crate::model::names::value_name;

/// Quirks that try types with quirks in them are followed this far.
const MOST_TRIALS: usize = 4;

/// The structs in hand.
pub(super) struct Records<'m> {
    pub subject: Subject,
    pub scope: Scope<'m>,
    pub pairing: std::rc::Rc<Pairing<'m>>,
    /// What is true of the struct in every old file.
    pub facts: Vec<Term>,
    pub room: Room,
}

impl<'m> Records<'m> {
    pub fn subject(&self, parts: [Option<usize>; 2]) -> Subject {
        let sides = &self.pairing.sides;
        let name = SIDES.into_iter().find_map(|side| {
            parts[side].filter(|&at| sides[side][at].field().is_some()).map(|at| sides[side].path(at))
        });
        self.subject
            .member(&name.unwrap_or_default(), SIDES.map(|side| parts[side].map(|at| sides[side][at].step.span)))
    }

    pub fn guard(&self, side: Side, part: usize) -> Term {
        self.scope.at(side, part).guard()
    }

    /// The outermost `if` around two parts that differs.
    pub fn condition(&self, parts: [usize; 2]) -> Subject {
        let around = SIDES.map(|side| self.pairing.sides[side].conditions(parts[side]));
        let at = |depth: usize| SIDES.map(|side| around[side].get(depth).copied());
        let differs = |&depth: &usize| {
            let [was, is] = SIDES.map(|side| at(depth)[side].map(|part| self.scope.at(side, part).test()));
            was.is_none() || was != is
        };
        self.subject(at((0..).find(differs).unwrap_or_default()))
    }
}

/// Whether `new` in Rust takes it.
fn is_argument(part: &Part<'_>) -> bool {
    part.field().is_some_and(|field| part.record.constructor().any(|other| std::ptr::eq(field, other)))
}

impl<'m> Comparison<'m> {
    pub(super) fn structs(&mut self, subject: &Subject, decls: [&Decl; 2], scope: Scope<'m>, room: Room) {
        let Some(pairing) = scope.pairing.clone() else { return };
        let code_breaks = self.code_breaks;
        let mut records =
            Records { subject: subject.clone(), facts: facts(&scope, OLD), scope, pairing: pairing.clone(), room };
        let broken = self.lone_parts(&mut records);
        for (slot, own) in pairing.slots.iter().enumerate() {
            if let [Some(was), Some(is)] = own.parts {
                self.both(&records, slot, [was, is]);
            }
        }
        self.rules(&records, &broken);
        if let [Some(was), Some(is)] = decls.map(Decl::as_struct) {
            self.keys(subject, was, is);
        }
        for side in SIDES {
            let holders = pairing.sides[side].frames.iter().flatten().copied();
            let message =
                ["its fields move out into this struct", "it is new, and holds fields that were in this struct"][side];
            for holder in holders {
                self.add(
                    &records.subject(SIDES.map(|own| (own == side).then_some(holder))),
                    Aspect::Place,
                    Breaks::NAMES,
                    message,
                );
            }
        }
        let holds_cause = decls[NEW]
            .fields()
            .iter()
            .filter_map(|field| field.shape.decl())
            .any(|id| !self.models.formats[NEW][id].facts.plain);
        if decls[OLD].facts.plain && !decls[NEW].facts.plain && !holds_cause && code_breaks == self.code_breaks {
            // A trailing field is the way to extend a struct, so what comes with the first one is not held against it.
            let is_extended = decls[NEW].as_struct().is_some_and(|record| record.trailing().next().is_some());
            let message = "in Rust it is no longer `Copy`, `Eq` or `Hash`";
            self.add(subject, Aspect::Role, Breaks::CODE.when(!is_extended), message);
        }
    }

    /// The keys of `_wire` that follow from how the whole struct is laid out, and not from one part of it.
    fn keys(&mut self, subject: &Subject, was: &Struct, is: &Struct) {
        let has = |key: &str| is.kept.iter().any(|(own, _)| own == key);
        let expected = was.fields.iter().filter(|field| has(&field.name)).flat_map(|field| &field.expected_key);
        if let Some(key) = was.recall_keys().chain(expected).find(|key| !has(key)) {
            self.add(subject, Aspect::Key, Breaks::DUMPS, format!("a dump can no longer have `_wire.{key}`"));
        } else if let Some(key) = is.recall_keys().find(|key| was.recall_keys().all(|old| old != *key)) {
            self.add(subject, Aspect::Key, Breaks::DUMPS, format!("an old dump lacks `_wire.{key}`, and may need it"));
        }
    }

    fn both(&mut self, records: &Records<'m>, slot: usize, indices: [usize; 2]) {
        let pairing = &records.pairing;
        let parts = SIDES.map(|side| pairing.sides[side][indices[side]]);
        let mut site = Site::new(records.subject(indices.map(Some)), &records.scope, indices, &records.facts);
        if pairing.slots[slot].fate == Fate::Moved {
            self.moved(records, &site.subject, indices);
        }
        let guards = SIDES.map(|side| records.guard(side, indices[side]));
        let proof = site.same(guards.clone());
        if !proof.holds() {
            let message = match parts.map(|part| part.step.when.is_some()) {
                [false, true] => "the condition is new, and what is under it was in every old file",
                [true, false] => "the condition is removed, and what was under it is not in every old file",
                _ => "the condition changes",
            };
            self.add(&records.condition(indices), Aspect::Condition, Breaks::DUMPS | proof.or(Files::Misread), message);
        }
        site = site.given(Term::all(guards));
        site.room = pairing.sides[NEW].room(indices[NEW], records.room);
        site.prefixes = SIDES.map(|side| {
            let (length, int) = pairing.length_before(side, indices[side])?;
            (pairing.fate(side, length) == Some(Fate::Prefix)).then_some(int)
        });
        if let [Some(was), Some(is)] = parts.map(|part| part.field()) {
            site.value = Some(records.scope.value(slot));
            self.roles(&site.subject, parts, [was, is]);
            self.fields(&site, pairing, indices, [was, is]);
        } else {
            self.placements(&site, parts);
        }
        if let Some(key) = parts[OLD].wire_key().filter(|key| parts[NEW].wire_key() != Some(key)) {
            self.add(
                &site.subject,
                Aspect::Key,
                Breaks::DUMPS,
                format!("a dump can no longer have `_wire.{key}` for it"),
            );
        }
    }

    fn moved(&mut self, records: &Records<'m>, subject: &Subject, [was, is]: [usize; 2]) {
        let [old, new] = &records.pairing.sides;
        let takes_its_bytes = |&(a, _): &(usize, usize)| {
            let never_both = || !Term::all([records.guard(OLD, was), records.guard(OLD, a)]);
            old[a].takes_bytes() && !prove(&records.facts, &never_both()).holds()
        };
        let others = || records.pairing.slots.iter().filter_map(|slot| slot.parts[OLD].zip(slot.parts[NEW]));
        let crossed = || others().filter(|&(a, b)| (a < was) != (b < is));
        let code = Breaks::CODE.when(is_argument(&old[was]) && crossed().any(|(a, _)| is_argument(&old[a])));
        let changes_block = new[is].field().is_none() || crossed().any(|(_, other)| new[other].field().is_none());
        let Some((_, crossed)) = crossed().find(takes_its_bytes).filter(|_| old[was].takes_bytes()) else {
            if code.anything() {
                self.add(subject, Aspect::Place, code, "it moves among the arguments of `new`");
            }
            return;
        };
        let other = match new[crossed].field() {
            Some(_) => format!("`{}`", new.path(crossed)),
            None => format!("the {} of {}", if new[crossed].is_end() { "end" } else { "start" }, new[crossed].noun()),
        };
        let mut message = format!(
            "{} is reordered, and now comes {} {other}",
            new[is].noun(),
            if crossed < is { "after" } else { "before" }
        );
        let mut breaks = code | Files::Misread;
        if changes_block {
            // A block gains or loses a part, so its own size changes too.
            self.rebuilt(&records.subject, Growth::Any, &mut breaks, &mut message);
        }
        self.add(subject, Aspect::Place, breaks, message);
    }

    /// What two fields are to Rust code and to dumps, apart from their types.
    fn roles(&mut self, subject: &Subject, parts: [Part<'m>; 2], [was, is]: [&'m Field; 2]) {
        match (was.is_stored(), is.is_stored()) {
            (true, true) => {}
            (true, false) => {
                // Old files may end before a field that had a default.
                let breaks = Breaks::NAMES | Breaks::from(Files::Refused).when(parts[OLD].is_trailing());
                return self.add(subject, Aspect::Role, breaks, "it is now worked out by the writer");
            }
            (false, true) if parts[NEW].is_trailing() => {
                return self.widen(subject, Aspect::Role, Breaks::NAMES, "it is now a plain field with a default");
            }
            (false, true) => {
                return self.add(subject, Aspect::Role, Breaks::NAMES, "it is no longer worked out by the writer");
            }
            (false, false) => return,
        }
        if was.name != is.name {
            let code = Breaks::CODE.when(value_name(&was.name) != value_name(&is.name));
            self.add(subject, Aspect::Name, code | Breaks::DUMPS, format!("it is renamed to `{}`", is.name));
        }
        let arguments = Breaks::CODE
            .when(was.is_required() != is.is_required() && parts[OLD].record.constructor().next().is_some());
        let values = [was.initial.as_ref(), is.initial.as_ref()];
        let is_same = values == [None, None] || same_value(&self.models, [&was.shape, &is.shape], values);
        let change = match was.initial_text == is.initial_text {
            true => format!("`{}` stands for another value", was.initial_text),
            false => format!("changes from `{}` to `{}`", was.initial_text, is.initial_text),
        };
        match parts.map(|part| part.is_trailing()) {
            [true, true] if is_same => {}
            [true, true] => {
                self.add(subject, Aspect::Value, Breaks::DUMPS | Files::Misread, format!("its default {change}"))
            }
            [true, false] => {
                let message = "it no longer has a default, and old files may end before it";
                self.add(subject, Aspect::Role, arguments | Breaks::DUMPS | Files::Refused, message);
            }
            [false, true] => self.widen(subject, Aspect::Role, arguments, "it now has a default"),
            _ if was.when.is_some() != is.when.is_some() => {}
            _ if arguments.code => {
                self.add(subject, Aspect::Role, arguments, "the arguments of `new` change with its initial value")
            }
            _ if !is_same => self.add(subject, Aspect::Value, Breaks::NOTHING, "its initial value changes"),
            _ => {}
        }
        if was.when.is_some() != is.when.is_some() {
            let message = format!("in Rust it is {} an `Option`", if is.when.is_some() { "now" } else { "no longer" });
            self.add(subject, Aspect::Condition, Breaks::CODE, message);
        } else if was.boxed != is.boxed {
            self.add(subject, Aspect::Condition, Breaks::CODE, "in Rust it gains or loses a `Box`");
        }
    }

    fn fields(&mut self, site: &Site<'_, 'm>, pairing: &Pairing<'m>, indices: [usize; 2], fields: [&'m Field; 2]) {
        let (subject, shapes) = (&site.subject, fields.map(|field| &field.shape));
        self.error_code(subject, fields.map(|field| field.code));
        match fields.map(|field| &field.role) {
            [Role::Quirk { found: a, possible: b }, Role::Quirk { found: c, possible: d }] => {
                if !(self.is_same_test(site, [a, c]) && self.is_same_test(site, [b, d])) {
                    self.add(subject, Aspect::Value, Breaks::DUMPS | Files::Unknown, "the quirk's test changes");
                }
            }
            [Role::Tag, Role::Tag] => self.held_tags(site, shapes),
            [Role::Tag | Role::Quirk { .. }, _] | [_, Role::Tag | Role::Quirk { .. }] => {
                self.add(subject, Aspect::Role, Breaks::DUMPS | Files::Misread, "it is now found in another way");
            }
            [
                Role::Stored | Role::Trailing { .. } | Role::Derived(..),
                Role::Stored | Role::Trailing { .. } | Role::Derived(..),
            ] => {
                let word = |side: Side| {
                    let (parts, at) = (&pairing.sides[side], indices[side]);
                    pairing
                        .slot(side, (0..at).rev().find(|&at| parts[at].takes_bytes()).filter(|_| parts[at].is_bits())?)
                };
                if SIDES.map(word).iter().all(Option::is_some) && word(OLD) != word(NEW) {
                    self.add(subject, Aspect::Place, Files::Misread, "it moves to another `bits` block");
                }
                self.types(site, fields.map(|field| &field.ty), shapes);
            }
        }
        let breaks = self.shapes(shapes);
        // A `let` is in no dump, but what it measures, or a value that it kept, must still fit it.
        let is_measure = matches!(
            (fields[NEW].formula(), shapes),
            (Some(Formula::Patched | Formula::Implied(_)), [Shape::Int { .. }, Shape::Int { .. }])
        );
        let breaks = if fields.iter().all(|field| field.is_stored()) {
            breaks
        } else {
            let is_kept = matches!(&fields[OLD].role, Role::Derived(_, verdict) if verdict.tolerates());
            Breaks::DUMPS.when((is_measure || (is_kept && matches!(shapes[OLD], Shape::Int { .. }))) && breaks.dumps)
        };
        self.retyped(subject, shapes, breaks);
    }

    /// Compares the fields in which two variants hold their tag.
    fn held_tags(&mut self, site: &Site<'_, 'm>, shapes: [&Shape; 2]) {
        let [was, is] = SIDES.map(|side| numbers(self.models.formats[side], shapes[side]));
        let (subject, tags) = (&site.subject, &site.at[OLD].scope.arguments);
        if tags[OLD][0] != tags[NEW][0] {
            self.add(subject, Aspect::Value, Breaks::DUMPS | Files::Misread, "it holds another part of the tag");
        }
        if let [Shape::Named(was), Shape::Named(is)] = shapes {
            self.enter(site, [*was, *is], Default::default());
        }
        if !was.is_within(&is) {
            self.add(subject, Aspect::Type, Breaks::DUMPS | Files::Unknown, "it may not hold every tag that it held");
        } else if was != is && self.stake == Stake::Tried {
            self.widen(subject, Aspect::Type, Breaks::NOTHING, "it holds more tags");
        }
        self.encodings(subject, shapes);
    }

    /// Whether a quirk's test gives the same for every old file, with any types that it tries.
    fn is_same_test(&self, site: &Site<'_, 'm>, tests: [&Expr; 2]) -> bool {
        let is_same = site.same(site.terms(tests)).holds();
        let [was, is] = SIDES.map(|side| site.at[side].fits.take());
        let tried = |trial: &mut Self| {
            was.iter()
                .zip(&is)
                .for_each(|(was, is)| trial.types(&site.inside(Room::Grows), [&was.0, &is.0], [&was.1, &is.1]));
        };
        is_same && (was.is_empty() || (self.trials < MOST_TRIALS && !self.trial(Stake::Tried, tried).wire()))
    }

    /// Compares what is no field.
    fn placements(&mut self, site: &Site<'_, 'm>, parts: [Part<'m>; 2]) {
        let (subject, noun) = (&site.subject, parts[OLD].noun());
        if let [Some(was), Some(is)] = parts.map(|part| part.length()) {
            self.lengths(site, [was, is], &format!("the size of {noun}"));
        }
        let is_exact = |part: Part<'_>| matches!(part.block(), Some(BlockKind::Region(_, Leftover::Refused)));
        match parts.map(is_exact) {
            [false, true] => self.add(subject, Aspect::Role, Files::Refused, "the region is now `exact`"),
            [true, false] => self.widen(subject, Aspect::Role, Breaks::NOTHING, "the region is no longer `exact`"),
            _ => {}
        }
        let changed = match (parts.map(|part| &part.step.kind), parts.map(|part| part.block())) {
            ([StepKind::Word(was), StepKind::Word(is)], _) => return self.integers(subject, [*was, *is], noun),
            ([StepKind::Align { to: a, from: b, .. }, StepKind::Align { to: c, from: d, .. }], _) => {
                vec![site.terms([a, c]), site.terms([b, d])]
            }
            (_, [Some(BlockKind::Footer(was)), Some(BlockKind::Footer(is))]) => vec![site.terms([was, is])],
            (_, [Some(BlockKind::At { offset: was, .. }), Some(BlockKind::At { offset: is, .. })]) => {
                vec![site.terms([was, is])]
            }
            (_, [Some(was @ (BlockKind::Footer(_) | BlockKind::FoundFooter { .. })), Some(is)]) if was != is => {
                return self.add(
                    subject,
                    Aspect::Length,
                    Breaks::DUMPS | Files::Unknown,
                    "the footer is found in another way",
                );
            }
            // These have nothing more to compare.
            ([StepKind::Pad(..) | StepKind::Heap(_) | StepKind::Close(_) | StepKind::PassFooter(_), _], _) => return,
            (_, [Some(BlockKind::Region(..) | BlockKind::FoundFooter { .. } | BlockKind::Later), _]) => return,
            _ => {
                return self.add(subject, Aspect::Length, Breaks::DUMPS | Files::Unknown, format!("{noun} may change"));
            }
        };
        let files = changed.into_iter().map(|terms| site.same(terms).or(Files::Misread)).max().unwrap_or_default();
        if files != Files::Safe {
            self.add(subject, Aspect::Length, Breaks::DUMPS | files, format!("{noun} changes"));
        }
    }
}
