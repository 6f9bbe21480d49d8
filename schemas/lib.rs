//! The schemas of the built-in formats, as text.

/// The path and the content of each schema, as in `schemas/qgf.form`.
pub const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
