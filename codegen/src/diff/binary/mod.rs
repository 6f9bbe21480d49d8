//! What a change to a binary format's schema breaks.
//!
//! The two models are walked together from the root. In each struct, the parts are [paired](pairing), and the
//! expressions become [terms](term) in which a field and its counterpart are the same. What the old schema checks is
//! true of every old file, and a change is safe for files only if that [proves](prove) it to be. It is safe
//! for dumps only if the bytes that they [build](rebuild) stay the same, or nothing can refuse the new ones.

mod align;
mod alone;
mod calls;
mod enums;
mod findings;
mod pairing;
mod parts;
mod prove;
mod rebuild;
mod rules;
mod scope;
mod set;
mod shapes;
mod sizes;
mod structs;
mod term;
mod text;
mod types;
mod unions;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use crate::diff::breaks::{Breaks, Difference, Files};
use crate::model::binary::*;
use crate::{Sources, Span};
use calls::{Site, Visit};
use findings::{Aspect, Findings, Subject};
use pairing::Pairing;
use rebuild::Growth;
use scope::Scope;
use text::Text;

/// An index into something that each schema has one of.
type Side = usize;
const OLD: Side = 0;
const NEW: Side = 1;
const SIDES: [Side; 2] = [OLD, NEW];

/// The two schemas.
struct Models<'m> {
    formats: [&'m Format; 2],
    texts: [Text<'m>; 2],
    pairings: RefCell<HashMap<[DeclId; 2], Rc<Pairing<'m>>>>,
}

impl<'m> Models<'m> {
    fn decls(&self, ids: [DeclId; 2]) -> [&'m Decl; 2] {
        SIDES.map(|side| &self.formats[side][ids[side]])
    }

    /// Two declarations side by side, if both are structs.
    fn pairing(&self, ids: [DeclId; 2]) -> Option<Rc<Pairing<'m>>> {
        let [was, is] = self.decls(ids).map(Decl::as_struct);
        let records = was.zip(is)?.into();
        Some(
            self.pairings.borrow_mut().entry(ids).or_insert_with(|| Pairing::new(self.formats, records).into()).clone(),
        )
    }

    fn named(&self, side: Side, name: &str) -> Option<DeclId> {
        self.formats[side].decls.iter().position(|decl| decl.name == name).map(DeclId)
    }

    /// Whether it is the struct of a variant's fields, whose name follows from the variant's.
    fn is_variant(&self, side: Side, decl: &Decl) -> bool {
        self.formats[side].decls.iter().flat_map(Decl::variants).any(|variant| variant.span == decl.span)
    }

    /// A declaration's name as it is written, which for a generic has no arguments in it.
    fn written(&self, side: Side, decl: &Decl) -> &'m str {
        self.texts[side].sources.snippet(decl.span)
    }

    fn format_subject(&self) -> Subject {
        let spans = self.formats.map(|format| format.header.span);
        Subject { name: "format".into(), spans: spans.map(Some), owners: spans }
    }
}

/// What the declarations in hand are to an old file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stake {
    /// It must still read as them.
    Read,
    /// They are tried and may be passed over, so what they refuse must stay refused too.
    Tried,
    /// It has none of them.
    Unused,
}

struct Comparison<'m> {
    models: Rc<Models<'m>>,
    found: Findings,
    visited: BTreeSet<Visit>,
    /// How many visits each pair of declarations has had.
    visits: HashMap<[DeclId; 2], usize>,
    stake: Stake,
    /// How many [trials](Self::trial) this is inside.
    trials: usize,
    /// How many breaks of Rust code have been found.
    code_breaks: usize,
}

/// What differs between two schemas of one format. Comments and the order of declarations make no difference.
pub(crate) fn diff(old: (&Format, &Sources), new: (&Format, &Sources)) -> Vec<Difference> {
    if old.0.harder.is_some() && old.0.fingerprint == new.0.fingerprint {
        return Vec::new();
    }
    let texts = [old, new].map(|(format, sources)| Text::new(format, sources));
    let models = Rc::new(Models { formats: [old.0, new.0], texts, pairings: RefCell::default() });
    let (mut comparison, scope) =
        (Comparison::new(&models, Stake::Read), Scope::new(&models, None, Default::default()));
    let site = Site::new(models.format_subject(), &scope, [0, 0], &[]);
    comparison.enter(&site, models.formats.map(|format| format.root), Default::default());
    comparison.header(&site);
    if let Some(what) = old.0.harder.or(new.0.harder) {
        let message = format!("it uses {what}, so no change to it can be shown to be safe");
        comparison.add(&models.format_subject(), Aspect::Value, Breaks::DUMPS | Files::Unknown, message);
    }
    comparison.other_types();
    comparison.functions();
    comparison.found.into_differences()
}

impl Subject {
    fn of(decls: [&Decl; 2]) -> Self {
        let owners = decls.map(|decl| decl.span);
        Self { name: decls[OLD].name.clone(), spans: owners.map(Some), owners }
    }

    /// A declaration that only one schema has.
    fn lone(side: Side, name: &str, span: Span) -> Self {
        Self { name: name.into(), spans: SIDES.map(|own| (own == side).then_some(span)), owners: [span; 2] }
    }

    /// Something in this declaration. With no name, it goes by the declaration's.
    fn member(&self, name: &str, spans: [Option<Span>; 2]) -> Self {
        let name = if name.is_empty() { self.name.clone() } else { format!("{}.{name}", self.name) };
        Self { name, spans, owners: self.owners }
    }
}

impl<'m> Comparison<'m> {
    fn new(models: &Rc<Models<'m>>, stake: Stake) -> Self {
        let (found, visited, visits) = Default::default();
        Self { models: models.clone(), found, visited, visits, stake, trials: 0, code_breaks: 0 }
    }

    fn add(&mut self, subject: &Subject, aspect: Aspect, breaks: impl Into<Breaks>, message: impl Into<String>) {
        let (mut breaks, mut message) = (breaks.into(), message.into());
        // Of the format's own line, only the byte order has a bearing on what is built.
        let is_built = subject.owners[NEW] != self.models.formats[NEW].header.span || aspect == Aspect::Place;
        if self.stake == Stake::Unused {
            breaks = Breaks::CODE.when(breaks.code);
        } else if breaks.wire() && is_built {
            self.rebuilt(subject, Growth::of(self.models.formats, subject, aspect), &mut breaks, &mut message);
        }
        self.code_breaks += usize::from(breaks.code);
        self.found.add(&self.models.texts, subject, aspect, message, breaks);
    }

    /// Counts a change that builds an old dump into other bytes as a break of dumps, if they may be refused.
    fn rebuilt(&self, subject: &Subject, growth: Growth, breaks: &mut Breaks, message: &mut String) {
        if !breaks.dumps
            && let Some(why) = rebuild::obstacle(self.models.formats[NEW], subject, growth)
        {
            breaks.dumps = true;
            *message += &format!("; an old dump may not build, because {why}");
        }
    }

    /// Adds a change that lets more files read.
    fn widen(&mut self, subject: &Subject, aspect: Aspect, breaks: Breaks, message: impl Into<String>) {
        if self.stake != Stake::Tried || breaks.wire() {
            return self.add(subject, aspect, breaks, message);
        }
        let message = message.into() + ", so a first-fit variant may now take files that a later one read";
        // The writer refuses a dump of such a file too.
        self.add(subject, aspect, breaks | Breaks::DUMPS | Files::Unknown, message);
    }

    /// What would break, without reporting it.
    fn trial(&self, stake: Stake, compare: impl FnOnce(&mut Self)) -> Breaks {
        let mut trial = Self { trials: self.trials + 1, ..Self::new(&self.models, stake) };
        compare(&mut trial);
        trial.found.breaks()
    }

    fn header(&mut self, site: &Site<'_, 'm>) {
        let (subject, [old, new]) = (&site.subject, self.models.formats);
        if old.header.name != new.header.name {
            let message = format!("it is renamed to `{}`, and with it the module and `$format`", new.header.name);
            self.add(subject, Aspect::Name, Breaks::NAMES, message);
        }
        if old.header.feature != new.header.feature {
            self.add(subject, Aspect::Condition, Breaks::CODE, "its cargo feature changes");
        }
        if old.header.mime != new.header.mime {
            self.add(subject, Aspect::Role, Breaks::NOTHING, "its MIME type changes");
        }
        self.error_code(subject, [old.default_code, new.default_code]);
        if let Some(lost) = old.header.extensions.iter().find(|extension| !new.header.extensions.contains(extension)) {
            let breaks = Breaks::from(Files::Unknown).when(new.signature.is_none());
            self.add(
                subject,
                Aspect::Role,
                breaks,
                format!("a file is no longer recognised by the extension `{lost}`"),
            );
        } else if old.header.extensions.len() != new.header.extensions.len() {
            self.add(subject, Aspect::Role, Breaks::NOTHING, "it has a new extension");
        }
        let signature = |side: Side| {
            self.models.formats[side].signature.as_ref().map_or(false.into(), |test| site.at[side].term(test))
        };
        let [was, is] = SIDES.map(signature);
        // A signature seldom changes but for the layout, which has then been reported.
        if was != is && !self.found.breaks().wire() {
            match site.prove(was.implies(is)).holds() {
                true => self.add(subject, Aspect::Key, Breaks::NOTHING, "its signature recognises more files"),
                false => {
                    self.add(subject, Aspect::Key, Files::Unknown, "its signature may not recognise every old file")
                }
            }
        }
    }

    fn error_code(&mut self, subject: &Subject, codes: [Option<u32>; 2]) {
        match codes {
            [None, Some(is)] => {
                self.add(subject, Aspect::Code, Breaks::NOTHING, format!("its errors get the code {is}"))
            }
            [Some(was), is] if Some(was) != is => {
                self.add(subject, Aspect::Code, Breaks::CODE, format!("its errors no longer have the code {was}"));
            }
            _ => {}
        }
    }

    /// The types that were not met on the way from the root. Rust code may still use them.
    fn other_types(&mut self) {
        let models = self.models.clone();
        self.stake = Stake::Unused;
        let is_met = |own: &Self, side: Side, id| own.visits.keys().any(|pair| pair[side] == id);
        for (was, decl) in models.formats[OLD].decls.iter().enumerate().map(|(id, decl)| (DeclId(id), decl)) {
            if let Some(is) = models.named(NEW, &decl.name).filter(|is| !self.visits.contains_key(&[was, *is])) {
                self.visit_alone([was, is]);
            }
        }
        for (side, breaks, message) in
            [(OLD, Breaks::CODE, "the type is removed"), (NEW, Breaks::NOTHING, "the type is new")]
        {
            for (id, decl) in models.formats[side].decls.iter().enumerate() {
                // A generic's instances come and go with the fields that use them.
                let is_declared = models.written(side, decl) == decl.name && !models.is_variant(side, decl);
                if !is_met(self, side, DeclId(id)) && is_declared {
                    self.add(&Subject::lone(side, &decl.name, decl.span), Aspect::Name, breaks, message);
                }
            }
        }
    }

    /// Generated Rust has each function. What a new body does to files is found where it is called.
    fn functions(&mut self) {
        let [old, new] = self.models.formats;
        for was in &old.functions {
            let is = new.functions.iter().find(|is| is.name == was.name);
            let message = match is {
                None => "the function is removed or renamed",
                Some(is) if is.params.len() != was.params.len() || is.result != was.result => "its signature changes",
                Some(_) => continue,
            };
            let subject =
                Subject { spans: [Some(was.span), is.map(|is| is.span)], ..Subject::lone(OLD, &was.name, was.span) };
            self.add(&subject, Aspect::Name, Breaks::CODE, message);
        }
    }
}
