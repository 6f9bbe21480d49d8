//! Random schemas, values and files for them, and the promises that must hold for all of them.

mod change;
mod files;
mod schema;
mod shrink;
mod trial;
mod values;

use formwork_runtime::CustomCodec;

pub use schema::{harder_schema, schema, seeds};
pub use shrink::shrunk;
pub use trial::{Fault, Tally, trial};

/// The codec that random schemas name: the bytes in reverse order.
pub static REVERSED: CustomCodec = CustomCodec {
    name: "reversed",
    decode: |stored, _| Ok(stored.iter().rev().copied().collect()),
    encode: |plain| Ok(plain.iter().rev().copied().collect()),
};
