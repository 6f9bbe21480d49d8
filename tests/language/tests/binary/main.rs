//! Tests of the code that the binary schemas in `schemas/` generate.

mod dumps;
mod hard;
mod layouts;
mod limits;
mod nesting;
mod offsets;
mod promises;
mod streams;
mod values;

use formwork_runtime::{Error, Format, Options};

/// The schema's own file in `fixtures/language/`.
fn bytes<F: Format>() -> Vec<u8> {
    formwork_tests::fixture(&format!("language/{}.bin", F::NAME))
}

fn sample<F: Format>() -> F {
    formwork_tests::promises::read(&bytes::<F>()).unwrap()
}

/// The bytes of the sample after `edit`.
fn edited<F: Format>(edit: impl FnOnce(&mut F)) -> Result<Vec<u8>, Error> {
    let mut value = sample();
    edit(&mut value);
    value.encode(&Options::default())
}

/// Why the sample cannot be written after `edit`.
fn refusal<F: Format>(edit: impl FnOnce(&mut F)) -> String {
    edited(edit).unwrap_err().to_string()
}

/// Why the sample does not validate with one byte changed.
fn fault<F: Format>(offset: usize, byte: u8) -> String {
    let mut bytes = bytes::<F>();
    bytes[offset] = byte;
    F::validate(bytes.into(), &Options::default()).unwrap_err()[0].to_string()
}
