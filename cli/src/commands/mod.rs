//! One module a command, each with its `Args` and a `run`.

pub mod build;
pub mod check;
pub mod completions;
pub mod dump;
pub mod generate;
pub mod validate;
