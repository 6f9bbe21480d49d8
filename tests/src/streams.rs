//! Reading as the bytes arrive, against reading them whole.

use formwork_runtime::{Bytes, ErrorKind, Event, Options, Parsed, Result, Stream, Streamed};

use crate::hex;
use crate::mutate::{Rng, damaged};

/// Feeds `bytes` in pieces of `step`, going on where the layout cannot be read in order.
pub fn fed<F: Streamed>(
    mut stream: Stream<F>,
    bytes: &[u8],
    step: usize,
    mut visit: impl FnMut(Event<'_>, &mut F),
) -> Result<Parsed<F>> {
    for piece in bytes.chunks(step) {
        match stream.feed(piece, &mut visit) {
            Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
            _ => {}
        }
    }
    stream.finish(visit)
}

/// The file, each of its beginnings and `rounds` damaged copies give the same value, warnings or error in pieces as whole.
pub fn assert_streams_alike<F: Streamed>(file: &[u8], rounds: usize) {
    let (options, mut rng) = (Options::default(), Rng::with_seed(file.len() as u64));
    let copies: Vec<_> = (0..rounds).map(|_| damaged(file, &mut rng)).collect();
    let beginnings = (0..=file.len()).rev().step_by(file.len() / 200 + 1).map(|length| &file[..length]);
    for bytes in beginnings.chain(copies.iter().map(Vec::as_slice)) {
        let step = rng.usize(1..=file.len() / 8 + 1);
        let streamed = fed::<F>(Stream::new(&options), bytes, step, |_, _| {});
        // A block that is handed over is decoded, which reading whole leaves for later.
        if !streamed.as_ref().is_err_and(|error| error.kind() == ErrorKind::Codec) {
            let whole = F::parse(Bytes::copy_from_slice(bytes), &options);
            // A NaN differs from itself, so values are compared by their bytes.
            let outcome = |parsed: Parsed<F>| (parsed.value.encode(&options), parsed.warnings);
            assert_eq!(streamed.map(outcome), whole.map(outcome), "{} in steps of {step}: {}", F::NAME, hex(bytes));
        }
    }
}
