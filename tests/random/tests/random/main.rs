//! The promises, on random schemas.

#![deny(warnings)]

use formwork_runtime::FormatInfo;
use formwork_tests::random::{Fault, Tally, harder_schema, schema, seeds, shrunk, trial};

include!(concat!(env!("OUT_DIR"), "/sample.rs"));

/// Making a fault small takes time, so the others are only listed.
const MOST_SHOWN: usize = 5;

fn assert_none(faults: &[Fault]) {
    for fault in faults.iter().take(MOST_SHOWN) {
        println!("{fault}\n-- made smaller:\n{}", shrunk(fault.clone()));
    }
    let seeds: Vec<_> = faults.iter().map(|fault| fault.seed).collect();
    assert!(seeds.is_empty(), "these seeds break a promise: {seeds:?}");
}

#[test]
fn the_interpreter_keeps_every_promise() {
    let (seeds, mut tally) = (seeds("FORMWORK_SEEDS", 0..1000), Tally::default());
    let faults: Vec<_> = seeds.clone().filter_map(|seed| trial(&schema(seed), seed, None, &mut tally).err()).collect();
    println!("{tally:?}");
    assert_none(&faults);
    let count = seeds.count();
    if count >= 1000 {
        assert!(tally.checked * 10 >= count * 7, "too few schemas pass `check`");
        assert!((tally.checked - tally.warned) * 10 >= tally.checked * 8, "too many schemas may refuse");
        assert!(tally.exercised * 10 >= tally.checked * 7, "too few schemas have files");
        assert!(tally.values >= count * 4 && tally.safe_changes * 4 >= count, "too few edits and changes are tried");
    }
}

#[test]
fn harder_layouts_keep_every_promise() {
    let (seeds, mut tally) = (seeds("FORMWORK_HARDER", 0..600), Tally::default());
    let faults: Vec<_> = seeds.filter_map(|seed| trial(&harder_schema(seed), seed, None, &mut tally).err()).collect();
    println!("{tally:?}");
    assert_none(&faults);
    assert!(tally.exercised * 2 >= tally.checked, "too few schemas have files");
}

#[test]
fn generated_code_agrees_with_the_interpreter() {
    let mut tally = Tally::default();
    let fault = |(seed, text, generated): &(u64, &str, FormatInfo)| {
        let fault = (0..4).find_map(|round| trial(text, seed + round, Some(generated), &mut tally).err())?;
        Some(Fault { seed: *seed, ..fault })
    };
    let faults: Vec<_> = SAMPLE.iter().filter_map(fault).collect();
    println!("{tally:?}");
    assert_none(&faults);
    assert!(tally.exercised * 2 >= tally.checked, "too few schemas have files");
}
