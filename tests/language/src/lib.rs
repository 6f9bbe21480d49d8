//! The code that each schema in `schemas/` generates.

pub use formwork_runtime::{self as runtime, Bytes, Error, Limits, Options, Result, f16};

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));

/// The codec that `codecs.form` names: the bytes in reverse order.
pub static REVERSED: runtime::CustomCodec = runtime::CustomCodec {
    name: "reversed",
    decode: |stored, _| Ok(stored.iter().rev().copied().collect()),
    encode: |plain| Ok(plain.iter().rev().copied().collect()),
};
