//! One module a command, each with its `Args` and a `run`.

pub mod build;
pub mod check;
pub mod completions;
#[cfg(feature = "formats")]
pub mod convert;
pub mod diff;
pub mod dump;
#[cfg(feature = "formats")]
pub mod extract;
pub mod fmt;
#[cfg(feature = "formats")]
pub mod formats;
pub mod generate;
pub mod get;
#[cfg(feature = "formats")]
pub mod info;
pub mod inspect;
pub mod lsp;
#[cfg(feature = "formats")]
pub mod optimize;
pub mod set;
pub mod validate;
