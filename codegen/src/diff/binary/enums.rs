//! Compares two enums, or two sets of flags.

use super::findings::{Aspect, Subject};
use super::{Comparison, NEW, OLD, SIDES};
use crate::diff::breaks::{Breaks, Files};
use crate::model::binary::*;

/// Pairs the items of two lists: those that have the same name, and then those that `is_renamed` says are the same.
pub(super) fn pair_up<T>(
    items: [&[T]; 2],
    name: fn(&T) -> &str,
    is_renamed: impl Fn([usize; 2]) -> bool,
) -> Vec<[usize; 2]> {
    let namesake = |(was, item)| Some([was, items[NEW].iter().position(|other| name(other) == name(item))?]);
    let mut pairs: Vec<_> = items[OLD].iter().enumerate().filter_map(namesake).collect();
    for was in unpaired(&pairs, OLD, items[OLD].len()) {
        let is = unpaired(&pairs, NEW, items[NEW].len()).into_iter().find(|is| is_renamed([was, *is]));
        pairs.extend(is.map(|is| [was, is]));
    }
    pairs
}

/// The indices on one side that are in no pair.
pub(super) fn unpaired(pairs: &[[usize; 2]], side: usize, count: usize) -> Vec<usize> {
    (0..count).filter(|index| !pairs.iter().any(|pair| pair[side] == *index)).collect()
}

/// Whether some expression looks at a value of this enum. A dump has its name, which may then call for other fields.
fn is_used(format: &Format, values: &Enum) -> bool {
    let is_it = |id: DeclId| format[id].as_enum().is_some_and(|own| std::ptr::eq(own, values));
    let records = format.decls.iter().filter_map(Decl::as_struct);
    let exprs: Vec<_> =
        records.flat_map(|record| record.steps.iter().flat_map(|step| record.exprs(&step.kind))).collect();
    exprs.iter().flat_map(Expr::nodes).filter_map(Expr::place).any(|place| place.shape.decl().is_some_and(is_it))
}

impl Comparison<'_> {
    pub(super) fn enums(&mut self, subject: &Subject, enums: [&Enum; 2]) {
        let [old, new] = enums;
        if self.shapes([&old.int.shape(), &new.int.shape()]).code {
            self.add(subject, Aspect::Type, Breaks::CODE, "its number has another type in Rust");
        }
        let [was_closed, is_closed] = enums.map(|own| own.style == EnumStyle::Closed);
        match [old.style, new.style] {
            [was, is] if was == is => {}
            _ if is_closed => self.add(
                subject,
                Aspect::Role,
                Breaks::NAMES | Files::Refused,
                "it now refuses a number that has no name",
            ),
            [EnumStyle::Closed, EnumStyle::Open] => {
                self.widen(subject, Aspect::Role, Breaks::CODE, "it now keeps a number that has no name")
            }
            _ => self.widen(subject, Aspect::Role, Breaks::NAMES, "it changes between an enum and flags"),
        }

        let values = enums.map(|own| &own.values[..]);
        let member = |indices: [Option<usize>; 2]| {
            let own = SIDES.map(|side| indices[side].map(|index| &values[side][index]));
            subject.member(
                own[OLD].or(own[NEW]).map_or("", |value| &value.name),
                own.map(|value| value.map(|value| value.span)),
            )
        };
        let pairs = pair_up(values, |value| &value.name, |[was, is]| old.values[was].number == new.values[is].number);
        for &pair in &pairs {
            let ([was, is], subject) = (SIDES.map(|side| &values[side][pair[side]]), member(pair.map(Some)));
            if was.name != is.name {
                self.add(&subject, Aspect::Name, Breaks::NAMES, format!("it is renamed to `{}`", is.name));
            } else if was.number != is.number {
                self.add(
                    &subject,
                    Aspect::Value,
                    Breaks::DUMPS.when(is_used(self.models.formats[NEW], new)) | Files::Misread,
                    format!("its number changes from {} to {}", was.number, is.number),
                );
            }
        }
        for was in unpaired(&pairs, OLD, old.values.len()) {
            let (files, message) = match new.values.iter().find(|is| is.number == old.values[was].number) {
                Some(heir) => (Files::Misread, format!("it is removed, and its number now means `{}`", heir.name)),
                None if is_closed => (Files::Refused, "it is removed".into()),
                None => (Files::Safe, "it is removed, and its number is kept with no name".into()),
            };
            self.add(&member([Some(was), None]), Aspect::Place, Breaks::NAMES | files, message);
        }
        for is in unpaired(&pairs, NEW, new.values.len()).into_iter().map(|is| member([None, Some(is)])) {
            match was_closed {
                true => self.widen(
                    &is,
                    Aspect::Place,
                    Breaks::CODE,
                    "it is new, and a `match` on a closed enum must name it",
                ),
                false => self.add(&is, Aspect::Place, Breaks::NOTHING, "it is new"),
            }
        }
    }
}
