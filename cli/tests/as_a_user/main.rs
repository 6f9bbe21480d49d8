//! The binary with what a new user brings to it: the tutorial, and text from any editor.

mod saved_text;
#[cfg(unix)]
mod tutorial;
