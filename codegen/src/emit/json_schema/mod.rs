//! JSON Schema, draft 2020-12: of the dump for a binary format, and of the document for a JSON one.

pub(super) mod binary;
pub(super) mod json;
