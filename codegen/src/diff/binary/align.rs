//! Finds which part of the new struct each part of the old one has become.
//!
//! A name that both have settles it, so that two swapped fields are not taken for two renamed ones. The rest are
//! paired in order, by likeness.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;

use super::parts::{Part, Parts};
use crate::model::binary::*;

/// The indices of an old part and a new one.
pub(super) type Link = (usize, usize);

/// The links, in the order of the old parts.
pub(super) fn links(old: &Parts<'_>, new: &Parts<'_>) -> Vec<Link> {
    let new_names = names(new);
    let named = names(old).into_iter().filter_map(|(name, was)| Some((was, *new_names.get(name)?)));
    let mut links: Vec<_> = named.collect();
    links.sort_unstable();

    let (old_taken, new_taken): (HashSet<_>, HashSet<_>) = links.iter().copied().unzip();
    let mut start = (0, 0);
    for end in in_order(&links).into_iter().chain([(old.list.len(), new.list.len())]) {
        let was: Vec<_> = (start.0..end.0).filter(|at| old[*at].is_layout() && !old_taken.contains(at)).collect();
        let is: Vec<_> = (start.1..end.1).filter(|at| new[*at].is_layout() && !new_taken.contains(at)).collect();
        let found = best_pairs(was.len(), is.len(), |a, b| likeness(old, was[a], new, is[b]));
        links.extend(found.into_iter().map(|(a, b)| (was[a], is[b])));
        start = end;
    }
    links.extend(strays(old, new, &links));
    // A block ends where its counterpart does, wherever that is.
    let ends: Vec<_> = links.iter().filter_map(|&(was, is)| old.close_of(was).zip(new.close_of(is))).collect();
    links.retain(|&(was, _)| !matches!(old[was].step.kind, StepKind::Close(_)));
    links.extend(ends);
    links.sort_unstable();
    links
}

/// Pairs what has moved with no name to go by, where one part of its kind is left over on each side.
fn strays(old: &Parts<'_>, new: &Parts<'_>, links: &[Link]) -> Vec<Link> {
    let left_over = |parts: &Parts<'_>, taken: HashSet<usize>| {
        let mut kinds = HashMap::<_, Vec<usize>>::new();
        for (at, part) in parts.list.iter().enumerate().filter(|(at, part)| part.is_layout() && !taken.contains(at)) {
            let kind = (discriminant(&part.step.kind), part.noun(), part.field().map(|field| field.name.clone()));
            kinds.entry(kind).or_default().push(at);
        }
        kinds
    };
    let (old_taken, new_taken) = links.iter().copied().unzip();
    let new_kinds = left_over(new, new_taken);
    let pair = |(kind, was): (_, Vec<usize>)| match (&was[..], &new_kinds.get(&kind)?[..]) {
        ([was], [is]) => Some((*was, *is)),
        _ => None,
    };
    left_over(old, old_taken).into_iter().filter_map(pair).collect()
}

/// The fields whose names say which they are. Those of a layout that is used twice, and `_`, are only numbered.
fn names<'m>(parts: &Parts<'m>) -> HashMap<&'m str, usize> {
    let fields = || {
        parts
            .list
            .iter()
            .enumerate()
            .filter(|(_, part)| part.is_layout())
            .filter_map(|(at, part)| Some((at, part.field()?)))
    };
    let (mut by_name, mut by_span) = (HashMap::<_, usize>::new(), HashMap::<_, usize>::new());
    for (_, field) in fields() {
        *by_name.entry(&field.name).or_default() += 1;
        *by_span.entry(field.span).or_default() += 1;
    }
    let is_as_written =
        |field: &Field| by_span[&field.span] == 1 && field.span.end - field.span.start == field.name.len();
    let named = fields().filter(|(_, field)| by_name[&field.name] == 1 && (field.is_stored() || is_as_written(field)));
    named.map(|(at, field)| (&*field.name, at)).collect()
}

/// The most links that do not cross.
pub(super) fn in_order(links: &[Link]) -> Vec<Link> {
    // `ends[n]` is the last link of the best run of n + 1.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (index, link) in links.iter().enumerate() {
        let length = ends.partition_point(|&end| links[end].1 < link.1);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        ends.splice(length..ends.len().min(length + 1), [index]);
    }
    let mut run: Vec<_> = std::iter::successors(ends.last().copied(), |&at| before[at]).map(|at| links[at]).collect();
    run.reverse();
    run
}

/// The pairs of indices that do not cross and have the greatest sum of scores. A score of 0 rules a pair out.
fn best_pairs(rows: usize, columns: usize, score: impl Fn(usize, usize) -> u32) -> Vec<Link> {
    let mut best = vec![vec![0; columns + 1]; rows + 1];
    for (row, column) in (0..rows).rev().flat_map(|row| (0..columns).rev().map(move |column| (row, column))) {
        let paired = score(row, column) + best[row + 1][column + 1];
        best[row][column] = paired.max(best[row + 1][column]).max(best[row][column + 1]);
    }
    let (mut pairs, mut row, mut column) = (Vec::new(), 0, 0);
    while row < rows && column < columns {
        let own = score(row, column);
        if own > 0 && best[row][column] == own + best[row + 1][column + 1] {
            pairs.push((row, column));
            (row, column) = (row + 1, column + 1);
        } else if best[row][column] == best[row + 1][column] {
            row += 1;
        } else {
            column += 1;
        }
    }
    pairs
}

fn likeness(old: &Parts<'_>, was: usize, new: &Parts<'_>, is: usize) -> u32 {
    let (was, is) = (&old[was], &new[is]);
    let own = match (was.field(), is.field()) {
        (Some(a), Some(b)) => {
            let is_let = |field: &Field| field.formula().is_some();
            let alike = is_alike(&a.ty, &b.ty) && was.takes_bytes() == is.takes_bytes();
            if !(alike || (is_let(a) && is_let(b) && was.is_bits() == is.is_bits())) {
                return 0;
            }
            let type_name =
                |parts: &Parts<'_>, field: &Field| field.shape.decl().map(|id| parts.format[id].name.clone());
            let same =
                [a.name == b.name, a.ty == b.ty, a.formula() == b.formula(), type_name(old, a) == type_name(new, b)];
            let same_role = discriminant(&a.role) == discriminant(&b.role);
            4 * u32::from(alike) + 2 * u32::from(same_role) + same.into_iter().map(u32::from).sum::<u32>()
        }
        _ if discriminant(&was.step.kind) == discriminant(&is.step.kind) && was.noun() == is.noun() => 4,
        // `pad[rest]` becomes a region when trailing fields are put before what it keeps.
        _ if matches!(was.step.kind, StepKind::Pad(Length::Rest, _))
            && matches!(is.block(), Some(BlockKind::Region(Length::Rest, _))) =>
        {
            2
        }
        _ => return 0,
    };
    let (a, b) = (condition_text(was), condition_text(is));
    1 + own + 4 * u32::from(a.is_some() == b.is_some()) + 2 * u32::from(a == b)
}

fn condition_text<'m>(part: &Part<'m>) -> Option<&'m str> {
    part.step.when.map(|id| &*part.record.conditions[id.0].text)
}

/// Whether a field of one type could be a renamed field of the other.
fn is_alike(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Int(a), Type::Int(b)) => a.bits == b.bits,
        (Type::Bits { width: a, .. }, Type::Bits { width: b, .. }) => a == b,
        (Type::Array(a, _), Type::Array(b, _)) => is_alike(a, b),
        _ => discriminant(a) == discriminant(b),
    }
}
