//! Cuts a schema down to what a fault needs.

use super::{Fault, Tally, trial};

/// Other values may be needed to find the fault again in a smaller schema.
const SEEDS: u64 = 6;

/// The same kind of fault, with as few lines of its schema as still show it through the interpreter.
pub fn shrunk(mut fault: Fault) -> Fault {
    loop {
        let (before, mut at) = (fault.schema.len(), 1);
        while at < fault.schema.lines().count() {
            let same = |schema: String| {
                let faults = (0..SEEDS).map(|more| trial(&schema, fault.seed + more, None, &mut Tally::default()));
                faults.filter_map(Result::err).find(|other| other.promise == fault.promise)
            };
            match without(&fault.schema, at).into_iter().find_map(same) {
                Some(smaller) => fault = smaller,
                None => at += 1,
            }
        }
        if fault.schema.len() == before {
            return fault;
        }
    }
}

/// A schema without the statement that begins on a line, without it and the next, and without its braces alone.
fn without(schema: &str, at: usize) -> Vec<String> {
    let lines: Vec<_> = schema.split_inclusive('\n').collect();
    let end_of = |start: usize| {
        let mut depth = 0;
        let closes = |line: &&str| {
            depth += line.matches('{').count() as i32 - line.matches('}').count() as i32;
            depth <= 0
        };
        lines[start..].iter().position(closes).map_or(lines.len(), |last| start + last + 1)
    };
    let (end, before) = (end_of(at), lines[..at].concat());
    let mut smaller = [end, end_of(end)].map(|end| before.clone() + &lines[end..].concat()).to_vec();
    if end > at + 2 {
        smaller.push(before + &lines[at + 1..end - 1].concat() + &lines[end..].concat());
    }
    smaller
}
