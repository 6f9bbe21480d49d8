//! The binary with what a new user brings to it: the tutorial, a changed schema, and text from any editor.

mod changed_schema;
mod saved_text;
#[cfg(unix)]
mod tutorial;
