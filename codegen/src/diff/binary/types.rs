//! Compares how two values are stored.

use std::mem::discriminant;

use super::calls::{Site, is_same_kind};
use super::findings::{Aspect, Subject};
use super::parts::Room;
use super::scope::numbers;
use super::set::Set;
use super::shapes::spelled;
use super::{Comparison, NEW, OLD, SIDES, Side, Stake};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;

/// The integer that a value is stored as, if it is one.
fn integer(format: &Format, ty: &Type) -> Option<IntType> {
    let Type::Bits { width, signed, .. } = *ty else { return ty.stored_int(format) };
    Some(IntType { bits: width, signed, ..IntType::U8 })
}

/// The length of a run of bytes, or of an array of `u8`.
fn byte_count<'t>(ty: &'t Type, shape: &Shape) -> Option<&'t Length> {
    match (ty, shape) {
        (Type::Run(Run::Sized(length)), _) => Some(length),
        (Type::Array(item, Repeat::Count(length) | Repeat::Bytes(length)), Shape::Array(inner, _)) => {
            (**item == Type::Int(IntType::U8) && **inner == IntType::U8.shape()).then_some(length)
        }
        _ => None,
    }
}

/// What is inside an array or a packed block.
fn inner(shape: &Shape) -> &Shape {
    shape.inner().unwrap_or(shape)
}

/// The one field of a struct that has nothing else.
fn wrapped<'m>(format: &'m Format, ty: &Type) -> Option<&'m Field> {
    let Type::Named(id, _) = ty else { return None };
    let record = format[*id].as_struct().filter(|record| record.steps.len() == 1)?;
    let field = record.fields.first().filter(|field| matches!(field.role, Role::Stored))?;
    // One that holds a struct could hold itself, and be unwrapped without end.
    let holds_struct = field.shape.decl().is_some_and(|id| format[id].as_struct().is_some());
    (!holds_struct && field.ty.exprs().iter().all(|expr| matches!(expr, Expr::Int(_)))).then_some(field)
}

fn int_name(int: IntType) -> String {
    format!("`{}`", int_word(int.bits, int.signed))
}

impl<'m> Comparison<'m> {
    pub(super) fn types(&mut self, site: &Site<'_, 'm>, types: [&Type; 2], shapes: [&Shape; 2]) {
        let (subject, formats) = (&site.subject, self.models.formats);
        if types.iter().any(|ty| matches!(ty, Type::If(..))) {
            return self.branches(site, types, shapes);
        }
        let is_bits = types.map(|ty| matches!(ty, Type::Bits { .. }));
        if let ([Some(was), Some(is)], true) =
            (SIDES.map(|side| integer(formats[side], types[side])), is_bits[OLD] == is_bits[NEW])
        {
            return self.scalars(site, types, shapes, [was, is]);
        }
        if let [Some(was), Some(is)] = SIDES.map(|side| byte_count(types[side], shapes[side])) {
            self.lengths(site, [was, is], "its length");
            return self.encodings(subject, shapes);
        }
        match types {
            [Type::Float { bits: a, endian: was }, Type::Float { bits: b, endian: is }] if a == b => {
                self.byte_orders(subject, [*was, *is], "it")
            }
            [Type::Varint(was), Type::Varint(is)] if was == is => {}
            [Type::Run(was), Type::Run(is)] => {
                match (was, is) {
                    (Run::Padded(was), Run::Padded(is)) => self.expressions(site, [was, is], "its size"),
                    (Run::Terminated(was), Run::Terminated(is)) if was == is => {}
                    _ => self.other_end(subject),
                }
                self.encodings(subject, shapes);
            }
            [Type::Array(was, old), Type::Array(is, new)] => {
                self.repeats(site, [old, new], shapes.map(inner));
                self.types(&site.inside(site.room.inside()), [was, is], shapes.map(inner));
            }
            [
                Type::Shared { target: was, count: a, offset: b, base: c },
                Type::Shared { target: is, count: d, offset: e, base: f },
            ] => {
                self.lengths(site, [a, d], "its count");
                self.integers(subject, [*b, *e], "each offset");
                self.expressions(site, [c, f], "the base of its offsets");
                self.types(&site.inside(Room::Grows), [was, is], shapes.map(inner));
            }
            [Type::Packed(was), Type::Packed(is)] => self.packed(site, [was, is], shapes.map(inner)),
            [Type::Named(was, old), Type::Named(is, new)] if is_same_kind(self.models.decls([*was, *is])) => {
                let arguments =
                    SIDES.map(|side| [old, new][side].iter().map(|argument| site.at[side].term(argument)).collect());
                self.enter(site, [*was, *is], arguments);
            }
            [Type::Special(was), Type::Special(is)] if discriminant(&**was) == discriminant(&**is) => {
                // Nothing is called safe in such a format. The records inside are compared for what can be said of them.
                if let [Some(was), Some(is)] = shapes.map(Shape::decl)
                    && is_same_kind(self.models.decls([was, is]))
                    && self.models.decls([was, is]).iter().all(|decl| decl.params().is_empty())
                {
                    self.enter(site, [was, is], Default::default());
                }
            }
            _ => self.unlike(site, types, shapes),
        }
    }

    fn unlike(&mut self, site: &Site<'_, 'm>, types: [&Type; 2], shapes: [&Shape; 2]) {
        let formats = self.models.formats;
        if let Some((side, field)) =
            SIDES.into_iter().find_map(|side| Some((side, wrapped(formats[side], types[side])?)))
        {
            let (mut types, mut shapes) = (types, shapes);
            (types[side], shapes[side]) = (&field.ty, &field.shape);
            return self.types(&site.inside(site.room), types, shapes);
        }
        let [a, b] = SIDES.map(|side| types[side].size(&formats[side].decls));
        let is_single = |ty: &&Type| !matches!(ty, Type::Named(..) | Type::Array(..) | Type::Packed(_));
        let files =
            if types.iter().all(is_single) || (a.fixed && b.fixed && a != b) { Files::Misread } else { Files::Unknown };
        let message = match SIDES.map(|side| spelled(formats[side], shapes[side])) {
            [was, is] if was == is => "it is stored in another way".into(),
            [was, is] => format!("its type changes from `{was}` to `{is}`"),
        };
        self.add(&site.subject, Aspect::Type, files, message);
    }

    /// Compares each way in which an old file may have stored it with each that the new schema may then take.
    fn branches(&mut self, site: &Site<'_, 'm>, types: [&Type; 2], shapes: [&Shape; 2]) {
        if let [Type::If(.., was), Type::If(.., is)] = types
            && was.iter().flatten().any(|code| !is.contains(&Some(*code)))
        {
            self.add(&site.subject, Aspect::Code, Breaks::CODE, "the code of its errors changes");
        }
        let branch = |side: Side| {
            if let Type::If(test, then, otherwise, _) = types[side] {
                Some((side, test, then, otherwise))
            } else {
                None
            }
        };
        let Some((side, test, then, otherwise)) = SIDES.into_iter().find_map(branch) else { return };
        let test = site.at[side].term(test);
        for (holds, ty) in [(test.clone(), then), (!test, otherwise)] {
            if !site.prove(!holds.clone()).holds() {
                let types = SIDES.map(|own| if own == side { &**ty } else { types[own] });
                self.types(&site.given(holds), types, shapes);
                // The field's own type holds both branches, and so does not show that one is narrower.
                let range = |side: Side| integer(self.models.formats[side], types[side]).map(IntType::range);
                let is_narrower = match SIDES.map(range) {
                    [Some(was), Some(is)] => was.0 < is.0 || was.1 > is.1,
                    [_, is] => is.is_some() && matches!(types[OLD], Type::Varint(_)),
                };
                if is_narrower {
                    self.add(&site.subject, Aspect::Length, Breaks::DUMPS, "an old value may not fit");
                }
            }
        }
    }

    fn scalars(&mut self, site: &Site<'_, 'm>, types: [&Type; 2], shapes: [&Shape; 2], ints: [IntType; 2]) {
        let mut subject = site.subject.clone();
        let enums = if let [Shape::Named(was), Shape::Named(is)] = shapes { Some([*was, *is]) } else { None };
        if let Some(ids) = enums {
            self.enter(site, ids, Default::default());
            let decls = self.models.decls(ids);
            if decls[OLD].name == decls[NEW].name && types.iter().all(|ty| matches!(ty, Type::Named(..))) {
                subject = Subject::of(decls);
            }
        }
        if let [Type::Bits { shift: was, .. }, Type::Bits { shift: is, .. }] = types
            && was != is
        {
            self.add(&subject, Aspect::Length, Files::Misread, format!("its lowest bit moves from {was} to {is}"));
        }
        let ranges = ints.map(|int| Set::range(int.range().0, int.range().1));
        let [was, is] = SIDES.map(|side| numbers(self.models.formats[side], shapes[side]).and(&ranges[side]));
        let takes_all =
            was.is_within(&is) || site.value.clone().is_some_and(|value| site.prove(value.within(&is)).holds());
        // The sign makes no difference to a number that is known to be small.
        let signed = ints[if takes_all { OLD } else { NEW }].signed;
        self.integers(&subject, [ints[OLD], IntType { signed, ..ints[NEW] }], "it");
        if (ints[OLD].bits, ints[OLD].signed) != (ints[NEW].bits, signed) {
            return;
        }
        let new_type = spelled(self.models.formats[NEW], shapes[NEW]);
        // What two enums refuse has been said of their values, unless it comes from how they are stored.
        if enums.is_some() && ranges[OLD] == ranges[NEW] {
            return;
        }
        if !takes_all {
            self.add(
                &subject,
                Aspect::Type,
                Files::Refused,
                format!("it is now `{new_type}`, which refuses numbers that it took"),
            );
        } else if !is.is_within(&was) && self.stake == Stake::Tried {
            self.widen(&subject, Aspect::Type, Breaks::NOTHING, "it takes more numbers");
        }
    }

    /// Reports a change of width, sign or byte order.
    pub(super) fn integers(&mut self, subject: &Subject, [was, is]: [IntType; 2], what: &str) {
        if was.shape() != is.shape() {
            let (aspect, is_narrower) =
                (if what == "it" { Aspect::Type } else { Aspect::Length }, is.range().1 < was.range().1);
            let message = format!("{what} is stored as {}, and was as {}", int_name(is), int_name(was));
            self.add(subject, aspect, Breaks::DUMPS.when(is_narrower) | Files::Misread, message);
        } else {
            self.byte_orders(subject, [was.endian, is.endian], what);
        }
    }

    fn byte_orders(&mut self, subject: &Subject, orders: [Endian; 2], what: &str) {
        let now = if orders[NEW] == Endian::Big { "big-endian" } else { "little-endian" };
        if orders[OLD] == orders[NEW] {
            return;
        }
        if orders == self.models.formats.map(|format| format.endian) {
            self.add(&self.models.format_subject(), Aspect::Place, Files::Misread, format!("it is now {now}"));
        } else {
            self.add(subject, Aspect::Type, Files::Misread, format!("{what} is now {now}"));
        }
    }

    pub(super) fn encodings(&mut self, subject: &Subject, shapes: [&Shape; 2]) {
        match shapes.map(|shape| *shape == Shape::Str) {
            [false, true] => self.add(subject, Aspect::Type, Files::Refused, "it must now be UTF-8"),
            [true, false] => self.widen(subject, Aspect::Type, Breaks::NOTHING, "it need no longer be UTF-8"),
            _ => {}
        }
    }

    fn other_end(&mut self, subject: &Subject) {
        self.add(subject, Aspect::Length, Breaks::DUMPS | Files::Misread, "it ends in another way");
    }

    fn expressions(&mut self, site: &Site<'_, 'm>, exprs: [&Expr; 2], what: &str) {
        let proof = site.same(site.terms(exprs));
        if !proof.holds() {
            self.add(
                &site.subject,
                Aspect::Length,
                Breaks::DUMPS | proof.or(Files::Misread),
                format!("{what} changes"),
            );
        }
    }

    pub(super) fn lengths(&mut self, site: &Site<'_, 'm>, lengths: [&Length; 2], what: &str) {
        let prefix =
            |side: Side| if let Length::Prefix(int) = lengths[side] { Some(*int) } else { site.prefixes[side] };
        let files = match (SIDES.map(prefix), SIDES.map(|side| site.at[side].length(lengths[side]))) {
            ([Some(was), Some(is)], _) => return self.integers(&site.subject, [was, is], what),
            ([None, None], [Some(was), Some(is)]) => site.same([was, is]).or(Files::Misread),
            ([None, None], [None, None]) => Files::Safe,
            // The rest of a region may be just as much.
            ([None, None], _) => Files::Unknown,
            _ => Files::Misread,
        };
        let message = match lengths.map(Length::constant) {
            [Some(was), Some(is)] => format!("{what} changes from {was} to {is}"),
            _ => format!("{what} changes"),
        };
        if files != Files::Safe {
            self.add(&site.subject, Aspect::Length, Breaks::DUMPS | files, message);
        }
    }

    fn repeats(&mut self, site: &Site<'_, 'm>, repeats: [&Repeat; 2], items: [&Shape; 2]) {
        match repeats {
            [Repeat::Count(was), Repeat::Count(is)] => self.lengths(site, [was, is], "its count"),
            [Repeat::Bytes(was), Repeat::Bytes(is)] => self.lengths(site, [was, is], "its size"),
            [Repeat::Before(was), Repeat::Before(is)] if was == is => {}
            [Repeat::Until(was), Repeat::Until(is)] => {
                let mut site = site.clone();
                site.at = site.at.map(|at| at.until(items));
                self.expressions(&site, [was, is], "the condition that ends it");
            }
            _ => self.other_end(&site.subject),
        }
    }

    fn packed(&mut self, site: &Site<'_, 'm>, [was, is]: [&Packed; 2], shapes: [&Shape; 2]) {
        let room = if let Some(Length::Given(_)) = is.size { Room::Given } else { Room::Grows };
        let (subject, inside) = (&site.subject, site.inside(room));
        let codec = site.same(site.terms([&was.codec, &is.codec]));
        if !codec.holds() {
            self.add(subject, Aspect::Value, codec.or(Files::Misread), "its codec changes");
        }
        match (&was.stored, &is.stored) {
            (Some(was), Some(is)) => self.lengths(site, [was, is], "its stored size"),
            (None, None) => {}
            _ => self.other_end(subject),
        }
        match (&was.size, &is.size) {
            (Some(was), Some(is)) => self.lengths(&inside, [was, is], "its decoded size"),
            (None, Some(_)) => {
                self.add(subject, Aspect::Length, Breaks::DUMPS | Files::Unknown, "it must now decode to a given size")
            }
            (Some(_), None) => self.widen(subject, Aspect::Length, Breaks::NOTHING, "it may now decode to any size"),
            (None, None) => {}
        }
        if was.hint.is_some() && is.hint.is_none() {
            self.add(subject, Aspect::Key, Breaks::DUMPS, "a dump can no longer have `_wire.hint` for it");
        }
        match (&was.content, &is.content) {
            (Some(was), Some(is)) => self.types(&inside, [was, is], shapes),
            (None, Some(_)) => {
                self.add(subject, Aspect::Type, Files::Unknown, "what it decodes to must now have a layout")
            }
            (Some(_), None) => self.widen(subject, Aspect::Type, Breaks::NOTHING, "it now holds plain bytes"),
            (None, None) => {}
        }
    }
}
