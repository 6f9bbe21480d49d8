//! Tests of the four binary formats, on the fixtures and on the corpus.

mod pixquare;
mod pxnt;
mod qgf;
mod repository;
mod voidsprite;

use formwork_runtime::{Bytes, Format, Streamed};
use formwork_tests::promises::*;
use formwork_tests::{Sample, corpus, fixture, fixtures};
use serde_json::Value;

fn open<F: Format>(name: &str) -> F {
    read(&fixture(&format!("{}/{name}", F::NAME))).unwrap()
}

/// Writes a value, and gives what the bytes read back as once they have validated.
fn rewritten<F: Format>(value: &F) -> F {
    let bytes = value.encode(&Default::default()).unwrap();
    F::validate(bytes.clone().into(), &Default::default()).unwrap();
    read(&bytes).unwrap()
}

fn assert_detected<F: Format>(name: &str, bytes: &[u8]) {
    let bytes = Bytes::copy_from_slice(bytes);
    let claims: Vec<_> =
        formwork_formats::FORMATS.iter().filter(|format| (format.detect)(&bytes)).map(|f| f.name).collect();
    assert_eq!(claims, [F::NAME], "{name}");
}

/// The promises and a snapshot for each fixture. `is_whole` says which shorter lengths still make a file.
fn check_fixtures<F: Streamed>(is_whole: fn(&str, usize) -> bool) {
    for (seed, (name, bytes)) in (0..).zip(fixtures(F::NAME)) {
        assert_detected::<F>(&name, &bytes);
        assert_exact::<F>(&name, &bytes);
        formwork_tests::streams::assert_streams_alike::<F>(&bytes, 50);
        insta::assert_snapshot!(format!("{}-{name}", F::NAME), dump_text(&read::<F>(&bytes).unwrap()).unwrap());
        for length in (0..bytes.len()).filter(|length| !is_whole(&name, *length)) {
            let error =
                read::<F>(&bytes[..length]).err().unwrap_or_else(|| panic!("{name} reads when cut to {length}"));
            assert!(error.offset().is_some_and(|offset| offset <= length as u64), "{name} cut to {length}: {error}");
            let is_about_whole_file = error.message().contains("file_size");
            assert!(is_about_whole_file || !error.path().is_empty(), "{name} cut to {length}: {error}");
        }
        assert_safe_when_damaged::<F>(&bytes, 300, seed);
        assert!(assert_edits_survive::<F>(&bytes, 120, seed) > 0, "{name}");
    }
}

/// The promises for each corpus file, and that `summarise` agrees with `expected.json` on every key but `skipped`.
fn check_corpus<F: Format>(skipped: &[&str], summarise: fn(&F, &Sample) -> Value) {
    for (seed, sample) in (0..).zip(corpus(F::NAME)).filter(|(_, sample)| !sample.name.ends_with(".c")) {
        assert_detected::<F>(&sample.name, &sample.bytes);
        assert_exact::<F>(&sample.name, &sample.bytes);
        let summary = summarise(&read(&sample.bytes).unwrap(), &sample);
        for (key, expected) in
            sample.expected.as_object().unwrap().iter().filter(|(key, _)| !skipped.contains(&&***key))
        {
            assert_eq!(&summary[key], expected, "{}: {key}", sample.name);
        }
        if sample.bytes.len() < 6000 {
            assert_safe_when_damaged::<F>(&sample.bytes, 20, seed);
        }
    }
}
