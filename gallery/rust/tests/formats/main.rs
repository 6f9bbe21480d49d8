//! Each format against an independent crate.

mod archives;
mod bmp;
mod png;
mod sound;
mod tables;
mod zip;

use std::fmt::Debug;

use formwork_codegen::Schemas;
use formwork_codegen::inspect::Interpreter;
use formwork_runtime::{Format, FormatInfo, Options};
use formwork_tests::differential::{Pair, rounds};
use formwork_tests::promises::assert_safe;
use formwork_tests::repository;

/// Reads a file, having checked that it comes back byte for byte, also through its dump, and that it keeps its content
/// without `_wire`.
fn read_exactly<F: Format + PartialEq + Debug>(bytes: &[u8]) -> F {
    let options = Options::default();
    let parsed = F::parse(bytes.to_vec().into(), &options).unwrap();
    assert!(parsed.warnings.is_empty(), "{:?}", parsed.warnings);
    assert!(F::detect(&bytes.to_vec().into()));
    assert_eq!(parsed.value.encode(&options).unwrap(), bytes);

    let mut dump = Vec::new();
    parsed.value.write_dump(&mut dump).unwrap();
    let dump = String::from_utf8(dump).unwrap();
    let build = |dump: &str| F::from_dump(dump, &options).unwrap().encode(&options).unwrap();
    assert_eq!(build(&dump), bytes);
    let bare = build(&formwork_tests::without_wire(&serde_json::from_str(&dump).unwrap()).to_string());
    assert_eq!(F::parse(bare.into(), &options).unwrap().value, parsed.value);
    parsed.value
}

/// Changes each byte in turn, and cuts the file at each. What still reads must come back as it is, and the
/// interpreter must read such files as the generated code does.
fn damage_is_refused_or_kept<F: Format>(bytes: &[u8]) {
    let mut refused = 0;
    for at in 0..bytes.len() {
        let changed = |mask: u8| [&bytes[..at], &[bytes[at] ^ mask], &bytes[at + 1..]].concat();
        for damaged in [changed(0x01), changed(0x80), changed(bytes[at]), bytes[..at].to_vec()] {
            refused += usize::from(!assert_safe::<F>(&damaged));
        }
    }
    assert!(refused > bytes.len() / 2);
    the_interpreter_agrees(&FormatInfo::of::<F>(), bytes);
}

fn the_interpreter_agrees(generated: &FormatInfo, bytes: &[u8]) {
    let schemas = Schemas::load([repository(format!("gallery/{}.form", generated.name))]).unwrap();
    let pair = Pair::new(generated, Interpreter::new(&schemas.formats[0]));
    assert!(pair.assert_agree("the sample", bytes));
    pair.assert_agree_when_damaged("the sample", bytes, rounds(200));
}

/// Bytes with no pattern that would hide a shift.
fn noise(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index * index * 31 + index * 7 + 3) as u8).collect()
}
