//! Compares two unions.

use std::collections::BTreeSet;

use super::calls::Site;
use super::enums::{pair_up, unpaired};
use super::findings::{Aspect, Subject};
use super::parts::Room;
use super::scope::Scope;
use super::set::Set;
use super::term::{Known, Term};
use super::{Comparison, NEW, OLD, SIDES, Stake};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;

/// The index of each variant that both unions have. One with a new name has the same tags, or the same place.
pub(super) fn pairs(variants: [&[Variant]; 2]) -> Vec<[usize; 2]> {
    pair_up(
        variants,
        |variant| &variant.name,
        |[was, is]| {
            let patterns = &variants[OLD][was].patterns;
            *patterns == variants[NEW][is].patterns && (was == is || !patterns.is_empty())
        },
    )
}

/// One tag for each set of tags that both unions treat alike.
fn samples(unions: [&Union; 2], tags: &Set) -> Vec<Pattern> {
    let patterns = || unions.into_iter().flat_map(|union| &union.variants).flat_map(|variant| &variant.patterns);
    if unions[OLD].params[0].shape.is_string() {
        // A prefix stands for what begins with it and is no other pattern, since `Pattern::covers` takes it so.
        let strings = patterns().flat_map(|pattern| match pattern {
            Pattern::Prefix(bytes) => vec![pattern.clone(), Pattern::Bytes(bytes.clone())],
            Pattern::Int(_) | Pattern::Range(..) | Pattern::Bytes(_) | Pattern::Any => vec![pattern.clone()],
        });
        return strings.collect();
    }
    let edges = patterns()
        .chain([&Pattern::Any])
        .flat_map(|pattern| tags.and(&numbers_of(pattern)).ranges().collect::<Vec<_>>());
    let starts: BTreeSet<_> = edges.flat_map(|(low, high)| [low, high.saturating_add(1)]).collect();
    starts.into_iter().filter(|tag| tags.contains(*tag)).map(Pattern::Int).collect()
}

fn numbers_of(pattern: &Pattern) -> Set {
    match pattern {
        Pattern::Int(number) => Set::one(*number),
        Pattern::Range(low, high) => Set::range(*low, *high),
        Pattern::Bytes(_) | Pattern::Prefix(_) | Pattern::Any => Set::all(),
    }
}

fn shown(tag: &Pattern) -> String {
    match tag {
        Pattern::Int(number) => format!("the tag {number}"),
        Pattern::Bytes(bytes) => format!("the tag \"{}\"", bytes.escape_ascii()),
        Pattern::Prefix(bytes) => format!("a tag that begins with \"{}\"", bytes.escape_ascii()),
        Pattern::Range(..) | Pattern::Any => "any other tag".into(),
    }
}

/// The constant bytes that a variant begins with.
fn magic<'m>(format: &'m Format, variant: &Variant) -> &'m [u8] {
    let record = variant
        .body
        .as_ref()
        .and_then(|body| if let Type::Named(id, _) = body.ty { format[id].as_struct() } else { None });
    record.and_then(Struct::leading_magic).unwrap_or_default()
}

/// Whether no bytes can be read as both.
fn are_apart(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).any(|(a, b)| a != b)
}

/// Whether the bytes of one variant could be taken for another that is tried before it.
pub(super) fn has_rivals(format: &Format, union: &Union) -> bool {
    let magics: Vec<_> = union.variants.iter().map(|variant| magic(format, variant)).collect();
    union.first_fit && (0..magics.len()).any(|own| magics[..own].iter().any(|other| !are_apart(other, magics[own])))
}

/// The unions in hand.
struct Unions<'s, 'm> {
    subject: &'s Subject,
    variants: [&'m [Variant]; 2],
    pairs: Vec<[usize; 2]>,
}

impl Unions<'_, '_> {
    /// A variant of one union, with its counterpart if it has one.
    fn subject(&self, side: usize, index: usize) -> Subject {
        let pair = self.pairs.iter().find(|pair| pair[side] == index);
        let indices = pair.map_or(SIDES.map(|own| (own == side).then_some(index)), |pair| pair.map(Some));
        let own = SIDES.map(|side| indices[side].map(|index| &self.variants[side][index]));
        self.subject
            .member(own[OLD].or(own[NEW]).map_or("", |variant| &variant.name), own.map(|variant| Some(variant?.span)))
    }

    fn unpaired(&self, side: usize) -> Vec<usize> {
        unpaired(&self.pairs, side, self.variants[side].len())
    }
}

impl<'m> Comparison<'m> {
    pub(super) fn unions(&mut self, subject: &Subject, both: [&'m Union; 2], scope: &Scope<'m>, room: Room) {
        let variants = both.map(|union| &union.variants[..]);
        let unions = Unions { subject, variants, pairs: pairs(variants) };
        let tag = match both.map(|union| union.first_fit) {
            [true, true] => None,
            [false, false] if scope.arguments[OLD][0] == scope.arguments[NEW][0] => Some(&scope.arguments[OLD][0]),
            _ => {
                return self.add(
                    subject,
                    Aspect::Role,
                    Breaks::NAMES | Files::Unknown,
                    "its variant is chosen in another way",
                );
            }
        };
        let [was_open, is_open] =
            variants.map(|own| own.iter().any(|variant| variant.patterns.contains(&Pattern::Any)));
        match tag {
            Some(tag) => self.tags(&unions, samples(both, &tag.values(&Known::new()))),
            None => self.order(&unions),
        }
        for was in unions.unpaired(OLD) {
            self.add(&unions.subject(OLD, was), Aspect::Place, Breaks::NAMES, "it is removed");
        }
        for is in unions.unpaired(NEW) {
            let message = if was_open {
                "it is new"
            } else {
                "it is new, and a `match` on a union with no fallback must name it"
            };
            self.widen(&unions.subject(NEW, is), Aspect::Place, Breaks::CODE.when(!was_open), message);
        }
        if both[OLD].knows_its_tag() && !both[NEW].knows_its_tag() {
            self.add(subject, Aspect::Role, Breaks::CODE, "in Rust it no longer has `tag()`");
        } else if is_open && !was_open && unions.unpaired(NEW).is_empty() {
            self.add(subject, Aspect::Role, Breaks::CODE, "in Rust it is now `non_exhaustive`");
        }
        for &pair in &unions.pairs {
            let mut site = Site::new(unions.subject(OLD, pair[OLD]), scope, [0, 0], &[]);
            let (own, stake) = (SIDES.map(|side| &variants[side][pair[side]]), self.stake);
            site.room = room;
            if let Some(tag) = tag {
                site = site
                    .given(Term::any(own[OLD].patterns.iter().map(|pattern| tag.clone().within(&numbers_of(pattern)))));
            } else if stake == Stake::Read {
                let [old, new] = self.models.formats;
                let has_rival = variants[OLD][pair[OLD] + 1..]
                    .iter()
                    .any(|later| !are_apart(magic(new, own[NEW]), magic(old, later)));
                self.stake = if has_rival { Stake::Tried } else { stake };
            }
            self.variants(&site, own);
            self.stake = stake;
        }
    }

    /// Reports each tag that goes to another variant than it did.
    fn tags(&mut self, unions: &Unions<'_, 'm>, samples: Vec<Pattern>) {
        let [old, new] = unions.variants;
        for tag in samples {
            let chosen = |variants: &[Variant]| {
                variants.iter().position(|variant| variant.patterns.iter().any(|pattern| pattern.covers(&tag)))
            };
            let Some(was) = chosen(old) else { continue };
            let (subject, is) = (unions.subject(OLD, was), chosen(new));
            let lost = if subject.spans[NEW].is_none() { "it is removed, and " } else { "" };
            match is {
                Some(is) if unions.pairs.contains(&[was, is]) => {}
                None => self.add(
                    &subject,
                    Aspect::Place,
                    Breaks::DUMPS | Files::Refused,
                    format!("{lost}{} is now refused", shown(&tag)),
                ),
                // The old schema did not say what this tag holds, and old files may have it all the same.
                Some(is) if old[was].patterns.contains(&Pattern::Any) => {
                    let message =
                        format!("it takes {}, which old files and dumps may have as `{}`", shown(&tag), old[was].name);
                    self.add(&unions.subject(NEW, is), Aspect::Place, Breaks::DUMPS | Files::Unknown, message);
                }
                Some(is) => {
                    let message = format!("{lost}{} is now read as `{}`", shown(&tag), new[is].name);
                    self.add(&subject, Aspect::Place, Breaks::DUMPS | Files::Misread, message);
                }
            }
        }
        for &[was, is] in &unions.pairs {
            let is_new = |pattern: &Pattern| !old[was].patterns.iter().any(|own| own.covers(pattern));
            if new[is].patterns.iter().any(is_new) {
                self.widen(&unions.subject(OLD, was), Aspect::Place, Breaks::NOTHING, "it takes more tags");
            }
        }
    }

    /// Reports each first-fit variant that is tried before one that it was not.
    fn order(&mut self, unions: &Unions<'_, 'm>) {
        let (format, new) = (self.models.formats[NEW], unions.variants[NEW]);
        for was in unions.unpaired(OLD) {
            self.add(&unions.subject(OLD, was), Aspect::Place, Files::Misread, "it is removed");
        }
        for &[was, is] in &unions.pairs {
            let is_ahead = |other: &usize| !unions.pairs.iter().any(|pair| pair[NEW] == *other && pair[OLD] < was);
            for other in (0..is)
                .filter(is_ahead)
                .filter(|other| !are_apart(magic(format, &new[*other]), magic(format, &new[is])))
            {
                let message =
                    format!("it is now tried before `{}`, and may take files that were read as that", new[is].name);
                self.add(&unions.subject(NEW, other), Aspect::Place, Breaks::DUMPS | Files::Unknown, message);
            }
        }
    }

    fn variants(&mut self, site: &Site<'_, 'm>, [was, is]: [&Variant; 2]) {
        let subject = &site.subject;
        if was.name != is.name {
            self.add(subject, Aspect::Name, Breaks::NAMES, format!("it is renamed to `{}`", is.name));
        }
        let bodies = match (&was.body, &is.body) {
            (None, None) => return,
            (Some(was), Some(is)) => [was, is],
            (None, Some(_)) => {
                return self.add(subject, Aspect::Type, Breaks::NAMES | Files::Unknown, "it now holds something");
            }
            (Some(_), None) => {
                return self.add(subject, Aspect::Type, Breaks::NAMES | Files::Misread, "it now holds nothing");
            }
        };
        let shapes = bodies.map(|body| &body.shape);
        self.error_code(subject, bodies.map(|body| body.code));
        self.types(site, bodies.map(|body| &body.ty), shapes);
        let breaks = self.shapes(shapes) | Breaks::CODE.when(bodies[OLD].boxed != bodies[NEW].boxed);
        self.retyped(subject, shapes, breaks);
    }
}
