//! What every binary format promises, as assertions about one file.

use formwork_runtime::{Bytes, Error, Format, Options};
use serde_json::Value;

use crate::mutate::{Rng, damaged, edit};
use crate::{hex, without_wire};

/// Reads a file with the default options.
pub fn read<F: Format>(bytes: &[u8]) -> Result<F, Error> {
    F::parse(Bytes::copy_from_slice(bytes), &Options::default()).map(|parsed| parsed.value)
}

/// The text of a value's dump.
pub fn dump_text<F: Format>(value: &F) -> Result<String, Error> {
    let mut text = Vec::new();
    value.write_dump(&mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

/// A value's dump.
pub fn dump<F: Format>(value: &F) -> Value {
    serde_json::from_str(&dump_text(value).unwrap()).unwrap()
}

/// The file that a dump describes.
pub fn build<F: Format>(dump: &Value) -> Result<Vec<u8>, Error> {
    F::from_dump(&dump.to_string(), &Options::default())?.encode(&Options::default())
}

/// A dump without what only exactness needs. A text's `_wire` goes along with the object that was there to hold it.
pub fn content<F: Format>(value: &F) -> Value {
    let bare = F::from_dump(&without_wire(&dump(value)).to_string(), &Options::default()).unwrap();
    without_wire(&dump(&bare))
}

/// The file validates, and comes back byte for byte through the library and through a dump. Without `_wire`, the dump
/// builds a valid file with the same content.
pub fn assert_exact<F: Format>(name: &str, bytes: &[u8]) {
    let options = Options::default();
    let in_file = |error: Error| -> Vec<u8> { panic!("{name}: {error}") };
    F::validate(Bytes::copy_from_slice(bytes), &options).unwrap_or_else(|errors| panic!("{name}: {errors:?}"));
    let value = read::<F>(bytes).unwrap();
    assert!(value.encode(&options).unwrap_or_else(in_file) == bytes, "{name} changed in the library");
    let dumped = dump(&value);
    assert!(build::<F>(&dumped).unwrap_or_else(in_file) == bytes, "{name} changed in a dump");
    let bare = build::<F>(&without_wire(&dumped)).unwrap_or_else(in_file);
    F::validate(bare.clone().into(), &options).unwrap_or_else(|errors| panic!("{name} without _wire: {errors:?}"));
    assert_eq!(content(&read::<F>(&bare).unwrap()), content(&value), "{name} without _wire");
}

/// If the bytes read they are written back exactly, and if not the error has an offset. Says whether they read.
pub fn assert_safe<F: Format>(bytes: &[u8]) -> bool {
    let options = Options::default();
    let validated = F::validate(Bytes::copy_from_slice(bytes), &options);
    let value = match read::<F>(bytes) {
        Ok(value) => value,
        Err(error) => {
            assert!(error.offset().is_some_and(|offset| offset <= bytes.len() as u64), "{error:?} for {}", hex(bytes));
            assert!(validated.is_err(), "only the lazy read fails, with {error:?}, for {}", hex(bytes));
            return false;
        }
    };
    assert_eq!(value.encode(&options).map(|written| hex(&written)), Ok(hex(bytes)));
    if validated.is_ok() {
        assert_eq!(build::<F>(&dump(&value)).map(|built| hex(&built)), Ok(hex(bytes)), "through a dump");
    }
    true
}

/// [`assert_safe`] for `rounds` damaged copies of a file. Says how many of them read.
pub fn assert_safe_when_damaged<F: Format>(bytes: &[u8], rounds: usize, seed: u64) -> usize {
    let mut rng = Rng::with_seed(seed);
    (0..rounds).filter(|_| assert_safe::<F>(&damaged(bytes, &mut rng))).count()
}

/// Edits a file's dump at random, `rounds` times over. Each result is refused, or reads back with the content that was
/// written, and is then edited further. Says how many were written.
pub fn assert_edits_survive<F: Format>(bytes: &[u8], rounds: usize, seed: u64) -> usize {
    let (mut rng, options) = (Rng::with_seed(seed), Options::default());
    let mut current = dump(&read::<F>(bytes).unwrap());
    let mut written = 0;
    for _ in 0..rounds {
        let mut edited = current.clone();
        (0..rng.usize(1..=2)).for_each(|_| edit(&mut edited, &mut rng));
        let Ok(value) = F::from_dump(&edited.to_string(), &options) else { continue };
        let Ok(bytes) = value.encode(&options) else { continue };
        F::validate(bytes.clone().into(), &options)
            .unwrap_or_else(|errors| panic!("{errors:?} after writing {edited}"));
        let again = read::<F>(&bytes).unwrap();
        assert_eq!(content(&again), content(&value), "after writing {edited}");
        written += 1;
        // Going on from every result would wear the file down to nothing.
        if rng.u8(..4) == 0 {
            current = dump(&again);
        }
    }
    written
}
