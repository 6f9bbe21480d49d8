//! The way from an expression to a value. Kaitai fails on what is absent, so each step that may be is guarded.

use super::arrays::TARGET;
use super::builder::Builder;
use super::plan::{Case, Inner, Member, Slot};
use super::support::Coding;
use super::term::Term;
use crate::emit::describe::defaults::constant_length;
use crate::model::binary::*;

/// What is wanted of a place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ask {
    Get,
    Has,
    Len,
    Tag,
    Is(usize),
}

/// The item of a loop.
pub(super) enum Item<'p, 'm> {
    /// Of this array, at the index in this member.
    Of(Place, Member),
    /// The one just read: `_`, or the value in the wrapper at this path.
    Last(&'p Inner<'m>, Vec<String>),
}

/// An [`Access`] whose index has been translated.
enum Hop {
    Field(DeclId, FieldId),
    Variant(DeclId, usize),
    /// With whether it is known to be in range.
    Index(Term, bool),
}

/// What is wanted at the end of some hops, and what it is if they lead nowhere.
#[derive(Clone, Copy)]
struct Quest<'q> {
    hops: &'q [Hop],
    ask: Ask,
    nothing: &'q Term,
}

impl Quest<'_> {
    fn next(self) -> Self {
        Self { hops: &self.hops[1..], ..self }
    }

    fn is_met(self) -> bool {
        self.hops.is_empty() && self.ask == Ask::Has
    }
}

pub(super) fn zero(shape: &Shape) -> Term {
    match shape {
        Shape::Bool => Term::truth(false),
        Shape::Bytes | Shape::Str | Shape::Text => Term::bytes(&[]),
        Shape::Int { .. }
        | Shape::Float { .. }
        | Shape::Named(_)
        | Shape::Array(..)
        | Shape::Shared(_)
        | Shape::Packed(_) => Term::number(0),
    }
}

impl<'p, 'm> Builder<'p, 'm> {
    pub fn place(&mut self, place: &Place, ask: Ask) -> Term {
        let tag = place.shape.decl().and_then(|id| self.plan.format[id].params().first());
        let nothing = match (ask, tag) {
            (Ask::Get, _) => zero(&place.shape),
            (Ask::Tag, Some(tag)) => zero(&tag.shape),
            (Ask::Has | Ask::Is(_), _) => Term::truth(false),
            _ => Term::number(0),
        };
        self.start_at(place, Vec::new(), ask, &nothing)
    }

    fn start_at(&mut self, place: &Place, further: Vec<Hop>, ask: Ask, nothing: &Term) -> Term {
        let hop = |access: &Access| match access {
            Access::Field(decl, id) => Hop::Field(*decl, *id),
            Access::Variant(decl, index) => Hop::Variant(*decl, *index),
            Access::Index(index) => {
                let index = self.term(index);
                Hop::Index(self.repeatable(index), false)
            }
        };
        let mut hops: Vec<_> = place.path.iter().map(hop).chain(further).collect();
        let quest = Quest { hops: &hops, ask, nothing };
        match (place.root, self.decl) {
            (Root::Param(index), _) => {
                let mut term = Term::atom(self.way_to(&[]) + &self.own.params[index]);
                term.skipped = if index == 0 { self.own.skipped } else { 0 };
                self.parameter(term, &self.speller.params[index].shape, ask)
            }
            (Root::Field(id), Some(decl)) => self.field(None, decl, id, quest),
            (Root::Field(_), None) => self.lost(),
            (Root::Item(depth), _) => match &self.items[depth] {
                &Item::Last(inner, _) if inner.wrapper.is_none() => self.item(Term::atom("_"), inner, quest),
                &Item::Last(inner, ref path) => self.slot(&self.way_to(path), &inner.slot, quest),
                Item::Of(array, index) => {
                    hops.insert(0, Hop::Index(self.get(index), true));
                    // The array's own indices see only the loops around this one.
                    let (array, inside) = (array.clone(), self.items.split_off(depth));
                    let term = self.start_at(&array, hops, ask, nothing);
                    self.items.extend(inside);
                    term
                }
            },
        }
    }

    fn is_natural(&self, shape: &Shape) -> bool {
        let Shape::Named(id) = shape else { return matches!(shape, Shape::Int { signed: false, .. }) };
        self.plan.format[*id].as_enum().is_some_and(|values| !values.int.signed)
    }

    fn parameter(&self, term: Term, shape: &Shape, ask: Ask) -> Term {
        match ask {
            Ask::Has => Term::truth(true),
            Ask::Len => term.length(),
            Ask::Get | Ask::Tag | Ask::Is(_) => term.natural_if(self.is_natural(shape)),
        }
    }

    /// A field of the struct `owner`, or of the one that is being built.
    fn field(&mut self, owner: Option<&Term>, decl: DeclId, id: FieldId, quest: Quest<'_>) -> Term {
        let (plan, Some(record)) = (&self.plan.decls[decl.0], self.plan.format[decl].as_struct()) else {
            return self.lost();
        };
        let way_to = |path: &[String]| match owner {
            Some(owner) => path.iter().fold(format!("{owner}."), |way, name| way + name + "."),
            None => self.way_to(path),
        };
        let (field, part) = (&record[id], &plan.parts[id.0]);
        let is_known = |when: &ConditionId| owner.is_none() && record.conditions_of(self.when).any(|own| own == *when);
        let when = record.conditions_of(field.when).filter(|when| !is_known(when)).map(|when| &plan.conditions[when.0]);
        // A condition covers those around it, but one inside a block can be reached only if the block is there.
        let mut when: Vec<_> = when.collect();
        when.dedup_by_key(|condition| &condition.path);
        let is_there =
            when.iter().rev().fold(Term::truth(true), |all, own| all.and(&Term::atom(way_to(&own.path) + &own.name)));
        let (way, Some(slot)) = (way_to(&part.path), &part.slot) else { return self.lost() };
        let mut value = match field.role {
            Role::Quirk { .. } if !quest.is_met() => Term::atom(way.clone() + &slot.name),
            Role::Tag => {
                let mut tag = Term::atom(way.clone() + &plan.params[0]);
                tag.skipped = plan.skipped;
                self.parameter(tag, &field.shape, quest.ask)
            }
            Role::Stored | Role::Trailing { .. } | Role::Derived(..) | Role::Quirk { .. } => {
                self.slot(&way, slot, quest)
            }
        };
        if let Some((flag, _)) = &part.flag {
            let default = self.constant(field.initial.as_ref(), &field.ty, &field.shape, quest);
            value = Term::atom(way + flag).choose(&value, &default);
        }
        is_there.choose(&value, quest.nothing)
    }

    fn slot(&mut self, way: &str, slot: &'p Slot<'m>, quest: Quest<'_>) -> Term {
        if quest.is_met() {
            return Term::truth(true);
        }
        let mut found: Option<Term> = None;
        for case in slot.cases.iter().rev() {
            let name = case.raw.as_ref().filter(|_| slot.shape.is_string()).unwrap_or(&case.name);
            let mut value = self.case(Term::atom(format!("{way}{name}")), case, slot.shape, quest);
            if let Some(filled) = &case.filled {
                value = Term::atom(format!("{way}{filled}")).choose(&value, quest.nothing);
            }
            found = Some(
                found.map_or(value.clone(), |rest| Term::atom(format!("{way}{}", case.flag)).choose(&value, &rest)),
            );
        }
        found.unwrap_or_else(|| self.lost())
    }

    fn item(&mut self, item: Term, inner: &'p Inner<'m>, quest: Quest<'_>) -> Term {
        match (&inner.wrapper, &*inner.slot.cases) {
            (None, [case]) if !quest.is_met() => self.case(item, case, inner.slot.shape, quest),
            _ => self.slot(&format!("{item}."), &inner.slot, quest),
        }
    }

    fn case(&mut self, value: Term, case: &'p Case<'m>, shape: &Shape, quest: Quest<'_>) -> Term {
        let decl = shape.decl().map(|id| (&self.plan.format[id], &self.plan.decls[id.0]));
        match (quest.hops.first(), &case.inner, quest.ask, decl) {
            _ if case.coding == Coding::Stored => self.lost(),
            (None, Some(_), Ask::Len, _) if matches!(shape, Shape::Packed(_)) => value.dot("_io.size").natural_if(true),
            (_, Some(inner), ..) if matches!(shape, Shape::Packed(_)) => self.item(value, inner, quest),
            (Some(Hop::Index(index, is_in_range)), Some(inner), ..) => {
                let entry = value.index(index);
                let item = self.item(
                    if matches!(shape, Shape::Shared(_)) { entry.dot(TARGET) } else { entry },
                    inner,
                    quest.next(),
                );
                let above = if index.natural { Term::truth(true) } else { index.op(">=", &Term::number(0)) };
                if *is_in_range {
                    item
                } else {
                    above.and(&index.op("<", &value.dot("size"))).choose(&item, quest.nothing)
                }
            }
            (Some(Hop::Field(decl, id)), ..) => self.field(Some(&value), *decl, *id, quest.next()),
            (Some(Hop::Variant(decl, index)), ..) => self.variant(&value, *decl, *index, quest.next()),
            (None, _, Ask::Is(index), _) => {
                let Shape::Named(decl) = shape else { return self.lost() };
                self.variant(&value, *decl, index, Quest { ask: Ask::Has, ..quest })
            }
            (None, _, Ask::Tag, Some((union, plan))) => {
                self.parameter(value.dot(&plan.params[0]), &union.params()[0].shape, Ask::Get)
            }
            (None, Some(_), Ask::Len, _) => value.dot("size").natural_if(true),
            (None, None, Ask::Len, _) => value.length(),
            (None, None, Ask::Get, _) if *shape == Shape::Bool => value.op("!=", &Term::number(0)),
            (None, None, Ask::Get, _) => {
                let number = if self.plan.enum_of(shape).is_some() { value.dot("to_i") } else { value };
                number.natural_if(self.is_natural(shape))
            }
            _ => self.lost(),
        }
    }

    fn variant(&mut self, union: &Term, decl: DeclId, index: usize, quest: Quest<'_>) -> Term {
        let parts = &self.plan.decls[decl.0].parts;
        let Some((part, (flag, _))) = parts.get(index).and_then(|part| Some((part, part.flag.as_ref()?))) else {
            // A file in a variant that is left out does not read, unless the whole union is given as bytes.
            return if parts.is_empty() { self.lost() } else { quest.nothing.clone() };
        };
        let value = part.slot.as_ref().map_or(Term::truth(true), |slot| self.slot(&format!("{union}."), slot, quest));
        union.dot(flag).choose(&value, quest.nothing)
    }

    /// The same, in a field's default or in a new value.
    fn constant(&mut self, given: Option<&Const>, ty: &Type, shape: &Shape, quest: Quest<'_>) -> Term {
        let format = self.plan.format;
        let chosen = |decl: DeclId| match given {
            Some(Const::Variant(index, body)) => (*index, body.as_deref()),
            _ => (format[decl].facts.default_variant, None),
        };
        match (quest.hops.first(), quest.ask, given, shape) {
            _ if quest.is_met() => Term::truth(true),
            (Some(Hop::Field(decl, id)), ..) => {
                let (field, Some(record)) = (&format[*decl].fields()[id.0], format[*decl].as_struct()) else {
                    return self.lost();
                };
                let members = if let Some(Const::Record(members)) = given { &**members } else { &[] };
                match members.iter().find(|(own, _)| own == id).map(|(_, value)| value) {
                    None if field.when.is_some_and(|when| !record.conditions[when.0].initially) => {
                        quest.nothing.clone()
                    }
                    given => self.constant(given.or(field.initial.as_ref()), &field.ty, &field.shape, quest.next()),
                }
            }
            (Some(Hop::Variant(decl, index)), ..) => match &format[*decl].variants()[*index].body {
                Some(body) if chosen(*decl).0 == *index => {
                    self.constant(chosen(*decl).1, &body.ty, &body.shape, quest.next())
                }
                _ => quest.nothing.clone(),
            },
            (Some(Hop::Index(index, _)), _, Some(Const::Array(items)), Shape::Array(shape, _)) => {
                let ty = ty.children().pop().unwrap_or(ty);
                items.iter().enumerate().rev().fold(quest.nothing.clone(), |rest, (own, item)| {
                    index
                        .op("==", &Term::number(own as i128))
                        .choose(&self.constant(Some(item), ty, shape, quest.next()), &rest)
                })
            }
            (None, Ask::Is(index), _, Shape::Named(decl)) => Term::truth(chosen(*decl).0 == index),
            (None, Ask::Len, Some(Const::Array(items)), _) => Term::number(items.len() as i128),
            (None, Ask::Len, Some(Const::Bytes(bytes)), _) => Term::number(bytes.len() as i128),
            (None, Ask::Len, None, _) => Term::number(constant_length(ty).unwrap_or(0).into()),
            (None, Ask::Get, Some(Const::Int(number)), Shape::Bool) => Term::truth(*number != 0),
            (None, Ask::Get, Some(Const::Int(number)), _) => Term::number(*number),
            (None, Ask::Get, Some(Const::Bool(truth)), _) => Term::truth(*truth),
            (None, Ask::Get, Some(Const::Bytes(bytes)), _) => Term::bytes(bytes),
            (None, Ask::Get, None, Shape::Named(decl)) => {
                let values = format[*decl].as_enum().filter(|values| values.style != EnumStyle::Flags);
                Term::number(values.and_then(|values| values.values.first()).map_or(0, |value| value.number))
            }
            (_, Ask::Get | Ask::Has | Ask::Len, None, _) if constant_length(ty).is_none() => quest.nothing.clone(),
            _ => self.lost(),
        }
    }
}
