//! Judges the parts of a struct that only one schema has.

use std::collections::HashSet;

use super::findings::Aspect;
use super::pairing::Fate;
use super::parts::{Part, Room};
use super::prove::prove;
use super::rebuild::Growth;
use super::scope::numbers;
use super::shapes::{is_writable, is_zero, reads_anything, reads_zeros};
use super::structs::Records;
use super::{Comparison, NEW, OLD, Stake};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;

/// What a part's coming or going does.
struct Judgement {
    breaks: Breaks,
    /// What follows "it is" in the message.
    words: &'static str,
    /// More files read because of it.
    widens: bool,
    /// The number that a new field has in every old file.
    value: Option<i128>,
}

impl Judgement {
    fn new(breaks: impl Into<Breaks>, words: &'static str) -> Self {
        Self { breaks: breaks.into(), words, widens: false, value: None }
    }

    fn widening(self) -> Self {
        Self { widens: true, ..self }
    }
}

impl<'m> Comparison<'m> {
    /// Reports them, notes what old files hold for new fields, and gives the slots that break files.
    pub(super) fn lone_parts(&mut self, records: &mut Records<'m>) -> HashSet<usize> {
        let pairing = records.pairing.clone();
        let (mut broken, mut judged) = (HashSet::new(), Vec::new());
        for (slot, own) in pairing.slots.iter().enumerate() {
            let (part, judgement) = match own.parts {
                [Some(was), None] => (pairing.sides[OLD][was], removed(records, was, own.fate)),
                [None, Some(is)] => (pairing.sides[NEW][is], added(records, is, own.fate)),
                _ => continue,
            };
            let Some(judgement) = judgement else { continue };
            records.scope.settled.extend(judgement.value.map(|number| (slot, number)));
            broken.extend(judgement.breaks.wire().then_some(slot));
            judged.push((slot, part, judgement));
        }
        // The lengths and regions that come or go with a field are part of that change.
        let is_new = |slot: usize| pairing.slots[slot].parts[OLD].is_none();
        for run in judged.chunk_by(|a, b| {
            (a.0..=b.0).all(|slot| pairing.slots[slot].each().count() == 1) && is_new(a.0) == is_new(b.0)
        }) {
            let mut said = None::<Breaks>;
            let (stored, others): (Vec<_>, Vec<_>) = run.iter().partition(|(_, part, _)| part.stored().is_some());
            for (slot, part, Judgement { breaks, words, widens, .. }) in stored.into_iter().chain(others) {
                let is_news = |said: Breaks| (breaks.wire() && !said.wire()) || (breaks.dumps && !said.dumps);
                if part.stored().is_some() || said.is_none_or(is_news) || (*widens && self.stake == Stake::Tried) {
                    let (subject, mut message) =
                        (records.subject(pairing.slots[*slot].parts), format!("{} is {words}", part.noun()));
                    let mut breaks = *breaks;
                    if part.is_trailing() && is_new(*slot) && !breaks.wire() && self.stake == Stake::Read {
                        self.rebuilt(&subject, Growth::Longer, &mut breaks, &mut message);
                    }
                    if *widens {
                        self.widen(&subject, Aspect::Place, breaks, message)
                    } else {
                        self.add(&subject, Aspect::Place, breaks, message)
                    }
                    said = Some(said.unwrap_or_default() | breaks);
                }
            }
        }
        broken
    }
}

/// Whether it only bounds or places other parts, and so may make no difference.
fn is_frame(part: &Part<'_>) -> bool {
    let is_quirk = part.field().is_some_and(|field| matches!(field.role, Role::Quirk { .. }));
    let is_block = part.block().is_some() && !matches!(part.length(), Some(Length::Prefix(_)));
    is_quirk || is_block || matches!(part.step.kind, StepKind::Align { .. })
}

fn removed(records: &Records<'_>, index: usize, fate: Fate) -> Option<Judgement> {
    let part = records.pairing.sides[OLD][index];
    let api = Breaks::NAMES.when(part.stored().is_some()) | Breaks::DUMPS.when(part.wire_key().is_some());
    Some(match fate {
        _ if part.is_end() => return None,
        Fate::Prefix => return api.anything().then(|| Judgement::new(api, "now a prefix")),
        Fate::Spare => return None,
        _ if prove(&records.facts, &!records.guard(OLD, index)).holds() => {
            Judgement::new(api, "removed, but no old file has it")
        }
        _ if is_frame(&part) => Judgement::new(api | Files::Unknown, "removed"),
        // A held tag refuses what it cannot hold.
        _ if !part.takes_bytes() && !part.is_bits() => Judgement::new(api, "removed").widening(),
        _ if matches!(part.step.kind, StepKind::Pad(Length::Rest, _)) => {
            Judgement::new(api | Files::Refused, "removed")
        }
        Fate::Kept | Fate::Moved | Fate::Alone | Fate::Carved(_) => Judgement::new(api | Files::Misread, "removed"),
    })
}

fn added(records: &Records<'_>, index: usize, fate: Fate) -> Option<Judgement> {
    let parts = &records.pairing.sides[NEW];
    let (part, guard) = (parts[index], records.guard(NEW, index));
    let api = match part.stored() {
        Some(field) if !part.is_trailing() => Breaks::CODE.when(field.is_required()) | Breaks::DUMPS,
        _ => Breaks::NOTHING,
    };
    let is_last = || {
        let end = parts.enclosing(index).and_then(|open| parts.close_of(open)).unwrap_or(parts.list.len());
        let is_old = |at: usize| matches!(records.pairing.fate(NEW, at), Some(Fate::Kept | Fate::Moved));
        !(index + 1..end).any(|at| is_old(at) && parts[at].takes_bytes() && !parts[at].is_end())
    };
    let at_end = is_last().then(|| appended(&part, parts.format, parts.room(index, records.room), api)).flatten();
    Some(match fate {
        _ if part.is_end() => return None,
        Fate::Prefix => {
            return api.anything().then(|| Judgement::new(api, "new, and has the bytes that were a prefix"));
        }
        Fate::Carved(spare) => carved(records, index, spare, api),
        _ if prove(&records.facts, &!guard.clone()).holds() => Judgement {
            value: Some(0),
            ..Judgement::new(Breaks::NOTHING, "new, under a condition that no old file meets")
        },
        _ if part.field().is_some_and(|field| matches!(field.role, Role::Tag)) => {
            let (shape, tag) = (&part.field()?.shape, records.scope.arguments[NEW][0].clone());
            let fits =
                *shape != Shape::Str && prove(&records.facts, &tag.within(&numbers(parts.format, shape))).holds();
            Judgement::new(api | Breaks::from(Files::Unknown).when(!fits), "new, and must hold each tag of its variant")
        }
        _ if at_end.is_some() => return at_end,
        _ if guard != true.into() => {
            Judgement::new(api | Files::Unknown, "new, under a condition that the old schema does not rule out")
        }
        _ if is_frame(&part) => Judgement::new(api | Files::Unknown, "new"),
        _ if is_last() && part.stored().is_some() && !part.is_bits() => {
            Judgement::new(api | Files::Refused, "new, and has no `default` for the files that end before it")
        }
        Fate::Kept | Fate::Moved | Fate::Alone | Fate::Spare => {
            Judgement::new(api | Files::Misread, "new, where old files have other bytes")
        }
    })
}

/// A part after all that its region held, unless old files have nothing for it.
fn appended(part: &Part<'_>, format: &Format, room: Room, api: Breaks) -> Option<Judgement> {
    let default = part.field().and_then(|field| field.initial.as_ref()).filter(|_| part.is_trailing());
    let value = default.filter(|_| part.step.when.is_none()).and_then(Const::number);
    let absent = |breaks, words| Some(Judgement { value, ..Judgement::new(breaks, words).widening() });
    let keeps_rest = part.field().is_none() && part.length() == Some(&Length::Rest) && part.wire_key().is_some();
    match (room, default) {
        _ if keeps_rest => Some(Judgement::new(Breaks::NOTHING, "new, and keeps any bytes that are left").widening()),
        // An old dump does not list it as absent, so it is written, and with it any that the file lacked before it.
        (Room::Grows, Some(_)) if !part.record.trailing().all(|field| is_writable(format, field)) => {
            absent(Breaks::DUMPS, "new, and has its default in old files, but the writer may refuse a default here")
        }
        (Room::Grows, Some(_)) => absent(Breaks::NOTHING, "new, and has its default in a file that ends before it"),
        (Room::Given | Room::Padded(Some(0)), Some(_)) => {
            absent(Breaks::DUMPS, "new, and has its default in old files, but their region is too small to write it in")
        }
        (Room::Padded(Some(spare)), _)
            if !part.is_bits() && part.bits(format).is_some_and(|bits| bits / 8 <= spare) =>
        {
            let breaks = api | Breaks::DUMPS;
            Some(match part.field() {
                Some(field) if !reads_anything(format, &field.ty, &field.shape) => {
                    Judgement::new(breaks | Files::Unknown, "new, in padding whose bytes it may refuse")
                }
                Some(field) if default.is_some_and(|value| !is_zero(format, value, &field.shape)) => Judgement::new(
                    breaks | Files::Misread,
                    "new, and is read from the padding of old files, so they do not get its default",
                ),
                _ => Judgement::new(breaks, "new, in what was padding"),
            })
        }
        (Room::Padded(_), Some(_)) => {
            Some(Judgement::new(Breaks::DUMPS | Files::Unknown, "new, and may be read from the padding of old files"))
        }
        _ => None,
    }
}

/// A part in bytes that were spare.
fn carved(records: &Records<'_>, index: usize, spare: usize, api: Breaks) -> Judgement {
    let [old, new] = &records.pairing.sides;
    let breaks = api | Breaks::DUMPS.when(old[spare].wire_key().is_some());
    let was_zero = old[spare].field().is_some() && old[spare].wire_key().is_none();
    let reads =
        |field: &Field| if was_zero { reads_zeros } else { reads_anything }(new.format, &field.ty, &field.shape);
    if !prove(&records.facts, &records.guard(OLD, spare).same(records.guard(NEW, index))).holds() {
        return Judgement::new(breaks | Files::Unknown, "new, in bytes that were spare under another condition");
    } else if !new[index].field().is_none_or(reads) {
        return Judgement::new(breaks | Files::Unknown, "new, in spare bytes that it may refuse");
    }
    let is_number =
        new[index].field().is_some_and(|field| matches!(field.ty, Type::Int(_) | Type::Bool | Type::Bits { .. }));
    let judgement = Judgement::new(breaks, "new, in what was spare");
    Judgement { value: (was_zero && is_number).then_some(0), widens: was_zero, ..judgement }
}
