//! Cuts and damages every file of the corpus, for far longer than the tests do. See `docs/testing.md`.
//!
//! Usage: `damage MUTATIONS [FORMAT]...`

use std::time::{Duration, Instant};

use formwork_formats::FORMATS;
use formwork_runtime::{Bytes, ErrorKind, FormatInfo, Options};
use formwork_tests::corpus;
use formwork_tests::mutate::{Rng, damaged};

/// Cutting text at every byte takes time in the square of its length, so a long text is cut in about this many places.
const CUTS_OF_TEXT: usize = 8192;

#[derive(Debug, Default)]
struct Tally {
    files: usize,
    cuts: usize,
    mutations: usize,
    read: usize,
    slowest: Duration,
}

impl Tally {
    /// The bytes give an error that says something, or are written back. Only text may come back laid out anew.
    fn check(&mut self, format: &FormatInfo, bytes: Bytes, is_text: bool) {
        let (start, options) = (Instant::now(), Options::default());
        match (format.rewrite)(bytes.clone(), &options) {
            Ok(written) => {
                let again = || (format.rewrite)(written.clone().into(), &options).unwrap();
                assert!(written == bytes || is_text && again() == written, "the file changed");
                _ = (format.validate)(bytes, &options);
                self.read += 1;
            }
            Err(error) => assert!(error.kind() != ErrorKind::Unwritable && !error.message().is_empty(), "{error:?}"),
        }
        self.slowest = self.slowest.max(start.elapsed());
    }
}

fn main() {
    let mut args = std::env::args().skip(1);
    let mutations = args.next().and_then(|count| count.parse().ok()).expect("usage: damage MUTATIONS [FORMAT]...");
    let names: Vec<_> = args.collect();
    for format in FORMATS.iter().filter(|format| names.is_empty() || names.iter().any(|name| name == format.name)) {
        let mut tally = Tally::default();
        for (seed, sample) in (0..).zip(corpus(format.name)) {
            eprintln!("{}", sample.name);
            let (is_text, mut rng) = (sample.bytes.starts_with(b"{"), Rng::with_seed(seed));
            let bytes = Bytes::from(sample.bytes);
            let step = if is_text { (bytes.len() / CUTS_OF_TEXT).max(1) } else { 1 };
            for length in (0..bytes.len()).step_by(step) {
                tally.check(format, bytes.slice(..length), is_text);
                tally.cuts += 1;
            }
            for _ in 0..mutations {
                tally.check(format, damaged(&bytes, &mut rng).into(), is_text);
            }
            tally.mutations += mutations;
            tally.files += 1;
        }
        println!("{}: {tally:?}", format.name);
    }
}
