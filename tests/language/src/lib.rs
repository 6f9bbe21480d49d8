//! The code that each schema in `schemas/` generates.

include!(concat!(env!("OUT_DIR"), "/src/modules.rs"));

/// The codec that `codecs.form` names: the bytes in reverse order.
pub static REVERSED: runtime::CustomCodec = runtime::CustomCodec {
    name: "reversed",
    decode: |stored, _| Ok(stored.iter().rev().copied().collect()),
    encode: |plain| Ok(plain.iter().rev().copied().collect()),
};
