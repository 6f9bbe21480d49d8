//! The interpreter agrees with the generated code of each built-in format, on sound files and on damaged ones.

use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;
use formwork_codegen::inspect::Interpreter;
use formwork_formats::FORMATS;
use formwork_tests::differential::{Pair, rounds};
use formwork_tests::{corpus, repository};

/// How many bytes of damaged copies are read for each file, so that a large one gets fewer.
const EFFORT: usize = 30_000;

/// The files with one of these extensions in a folder and the folders inside it.
fn files_in(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(files_in(&path, extensions));
        } else if path.extension().is_some_and(|own| extensions.iter().any(|wanted| own == *wanted)) {
            files.push(path);
        }
    }
    files.sort();
    files
}

fn agrees(name: &str) {
    let schemas = Schemas::load([repository(format!("schemas/{name}.form"))]).unwrap();
    let generated = FORMATS.iter().find(|format| format.name == name).unwrap();
    let mut pair = Pair::new(generated, Interpreter::new(&schemas.formats[0]));
    let mut files = files_in(&repository("fixtures").join(name), generated.extensions);
    if let Some(sample) = corpus(name).first() {
        let folder = sample.path.ancestors().find(|folder| folder.ends_with(name)).unwrap();
        files.extend(files_in(folder, generated.extensions));
    }
    let (mut valid, mut tried, mut survived) = (0, 0, 0);
    for path in &files {
        let (label, bytes) = (path.display().to_string(), std::fs::read(path).unwrap());
        pair.options.checksums = true;
        valid += usize::from(pair.assert_agree(&label, &bytes));
        // A checksum would stop most damage before it reached anything else.
        pair.options.checksums = false;
        let rounds = rounds(EFFORT / bytes.len().max(500));
        survived += pair.assert_agree_when_damaged(&label, &bytes, rounds);
        tried += 2 * rounds;
    }
    println!("{name}: {valid} of {} files are valid, and {survived} of {tried} damaged copies", files.len());
    assert!(valid > 0 && (1..tried).contains(&survived));
}

#[test]
fn glaxnimate() {
    agrees("glaxnimate");
}

#[test]
fn pixquare() {
    agrees("pixquare");
}

#[test]
fn pxnt() {
    agrees("pxnt");
}

#[test]
fn qgf() {
    agrees("qgf");
}

#[test]
fn voidsprite() {
    agrees("voidsprite");
}
