//! An old struct and a new one side by side.

use std::collections::HashSet;

use super::align::{in_order, links};
use super::parts::{Part, Parts, Room};
use super::{NEW, OLD, SIDES, Side};
use crate::model::binary::*;

/// Each costs another alignment.
const MOST_TRIES: usize = 64;

/// A part of one schema, or of both.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub parts: [Option<usize>; 2],
    pub fate: Fate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// In both, in the same order.
    Kept,
    /// In both, in another order.
    Moved,
    /// In only one.
    Alone,
    /// A length that the other schema has as the prefix of the next part.
    Prefix,
    /// Old spare bytes that are shared out among new parts.
    Spare,
    /// One of those, with the old part.
    Carved(usize),
}

pub(super) struct Pairing<'m> {
    pub sides: [Parts<'m>; 2],
    /// In the order of the file.
    pub slots: Vec<Slot>,
    slot_of: [Vec<Option<usize>>; 2],
}

impl<'m> Pairing<'m> {
    /// A struct that only one side has is spelled out if that leaves fewer parts alone.
    pub fn new(formats: [&'m Format; 2], records: [&'m Struct; 2]) -> Self {
        let with = |inlined: &[Vec<String>; 2]| {
            Self::of(SIDES.map(|side| Parts::new(formats[side], records[side], &inlined[side])))
        };
        let (mut inlined, mut tried) = ([Vec::new(), Vec::new()], HashSet::new());
        let mut best = with(&inlined);
        while tried.len() < MOST_TRIES {
            let structs = best.alone().filter(|&(side, part)| best.sides[side].inner_struct(part).is_some());
            let next =
                structs.map(|(side, part)| (side, best.sides[side].path(part))).find(|path| !tried.contains(path));
            let Some((side, path)) = next else { break };
            tried.insert((side, path.clone()));
            inlined[side].push(path);
            match with(&inlined) {
                other if other.alone().count() + 1 < best.alone().count() => best = other,
                _ => _ = inlined[side].pop(),
            }
        }
        best
    }

    fn of(sides: [Parts<'m>; 2]) -> Self {
        let links = links(&sides[OLD], &sides[NEW]);
        let mut partners = SIDES.map(|side| vec![None; sides[side].list.len()]);
        links.iter().for_each(|&(was, is)| (partners[OLD][was], partners[NEW][is]) = (Some(is), Some(was)));
        let (mut slots, mut next) = (Vec::new(), (0, 0));
        let end = (partners[OLD].len(), partners[NEW].len());
        for link in in_order(&links).into_iter().chain([end]) {
            for was in (next.0..link.0).filter(|&was| sides[OLD][was].is_layout() && partners[OLD][was].is_none()) {
                slots.push(Slot { parts: [Some(was), None], fate: Fate::Alone });
            }
            for is in (next.1..link.1).filter(|&is| sides[NEW][is].is_layout()) {
                let was = partners[NEW][is];
                slots
                    .push(Slot { parts: [was, Some(is)], fate: if was.is_some() { Fate::Moved } else { Fate::Alone } });
            }
            slots.extend((link != end).then_some(Slot { parts: [Some(link.0), Some(link.1)], fate: Fate::Kept }));
            next = (link.0 + 1, link.1 + 1);
        }
        let mut pairing = Self { sides, slots, slot_of: partners };
        pairing.number();
        pairing.find_prefixes();
        (0..pairing.slots.len()).rev().for_each(|slot| _ = pairing.carve(slot));
        pairing.number();
        pairing
    }

    fn number(&mut self) {
        self.slot_of.iter_mut().for_each(|slots| slots.fill(None));
        for (index, slot) in self.slots.iter().enumerate() {
            for (side, part) in slot.each() {
                self.slot_of[side][part] = Some(index);
            }
        }
    }

    fn alone(&self) -> impl Iterator<Item = (Side, usize)> {
        self.slots.iter().filter(|slot| slot.fate == Fate::Alone).flat_map(Slot::each)
    }

    pub fn slot(&self, side: Side, part: usize) -> Option<usize> {
        self.slot_of[side][part]
    }

    pub fn fate(&self, side: Side, part: usize) -> Option<Fate> {
        self.slot(side, part).map(|slot| self.slots[slot].fate)
    }

    pub fn parts(&self, slot: usize) -> [Option<Part<'m>>; 2] {
        SIDES.map(|side| self.slots[slot].parts[side].map(|part| self.sides[side][part]))
    }

    /// The integer field just before a part, if that is its length.
    pub fn length_before(&self, side: Side, index: usize) -> Option<(usize, IntType)> {
        let parts = &self.sides[side];
        let before = (0..index).rev().find(|&before| parts[before].takes_bytes())?;
        let (StepKind::Field(id), Field { ty: Type::Int(int), shape, .. }) =
            (&parts[before].step.kind, parts[before].field()?)
        else {
            return None;
        };
        let is_length = match parts[index].length()? {
            Length::Given(length) => matches!(length, Expr::Get(_)) && length.field() == Some(*id),
            Length::Patched(own, more) => (own, *more) == (id, 0),
            Length::Prefix(_) | Length::Varint(_) | Length::Rest => false,
        };
        let together = (parts[before].frame, parts[before].step.when) == (parts[index].frame, parts[index].step.when);
        (is_length && together && *shape == int.shape() && !parts[index].is_trailing()).then_some((before, *int))
    }

    fn find_prefixes(&mut self) {
        for (slot, side) in (0..self.slots.len()).flat_map(|slot| SIDES.map(|side| (slot, side))) {
            if let Some(Length::Prefix(_)) = self.parts(slot)[1 - side].and_then(|other| other.length())
                && let Some((length, _)) = self.slots[slot].parts[side].and_then(|part| self.length_before(side, part))
                && let Some(own) = self.slot(side, length).filter(|&own| self.slots[own].fate == Fate::Alone)
            {
                self.slots[own].fate = Fate::Prefix;
            }
        }
    }

    /// Notes the new parts that have exactly the bytes of this one, if it was padding or a reserved field.
    fn carve(&mut self, slot: usize) -> Option<()> {
        let Slot { parts: [Some(was), rest], fate: Fate::Kept | Fate::Alone } = self.slots[slot] else { return None };
        let spare = self.sides[OLD][was];
        let is_reserved = |field: &Field| matches!(field.formula(), Some(Formula::Stated { read: Expr::Int(0), .. }));
        let size = spare.bits(self.sides[OLD].format).filter(|_| spare.field().is_none_or(is_reserved))?;
        let bits = |part: Option<Part<'_>>| {
            part.filter(|part| part.is_bits() == spare.is_bits() && !part.is_trailing())?.bits(self.sides[NEW].format)
        };
        let is_new = |slot: &usize| matches!(self.slots[*slot], Slot { parts: [None, _], fate: Fate::Alone });
        let start = (0..slot).rev().take_while(is_new).last().unwrap_or(slot);
        let (mut end, mut taken) = (start, 0_u64);
        while taken < size || end <= slot {
            if end != slot || rest.is_some() {
                let next = Some(end).filter(|end| *end == slot || (*end < self.slots.len() && is_new(end)))?;
                taken = taken.checked_add(bits(self.parts(next)[NEW])?)?;
            }
            end += 1;
        }
        if taken != size || end - start == 1 {
            return None;
        }
        let carved = self.slots[start..end].iter().filter(|slot| slot.parts[NEW].is_some());
        let mut slots: Vec<_> =
            carved.map(|slot| Slot { parts: [None, slot.parts[NEW]], fate: Fate::Carved(was) }).collect();
        slots.push(Slot { parts: [Some(was), None], fate: Fate::Spare });
        self.slots.splice(start..end, slots);
        Some(())
    }

    /// Names the offset where a part begins by the slot that ends there, so that both sides call it the same.
    ///
    /// A part that only one side has does not count: either old files have no bytes for it, or it is a break.
    pub fn position(&self, side: Side, index: usize) -> Option<usize> {
        let parts = &self.sides[side];
        let counts = |&part: &usize| {
            let is_alone = self.fate(side, part) == Some(Fate::Alone);
            parts[part].takes_bytes() && (!is_alone || matches!(parts.room(part, Room::Grows), Room::Padded(Some(1..))))
        };
        let slot = self.slot(side, (0..index).rev().find(counts)?)?;
        let ends_spare = self.slots.get(slot + 1).is_some_and(|next| next.fate == Fate::Spare);
        Some(slot + usize::from(ends_spare && matches!(self.slots[slot].fate, Fate::Carved(_))))
    }
}

impl Slot {
    /// Its parts, the old one first.
    pub fn each(&self) -> impl Iterator<Item = (Side, usize)> + use<> {
        self.parts.into_iter().enumerate().filter_map(|(side, part)| Some((side, part?)))
    }
}
