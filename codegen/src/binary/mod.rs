//! Formats made of bytes: syntax, checks, the model and its emitters.

mod ast;
mod check;
mod diff;
mod emit;
mod interpret;
pub(crate) mod model;
mod parse;

pub(crate) use diff::diff;
pub(crate) use emit::emit;
pub(crate) use interpret::Pass;
pub use model::Format;

use crate::Sources;
use crate::diagnostic::Diagnostics;
use crate::syntax::Unit;

/// The unit's format, if it has one. The model is sound only if no mistake was reported.
pub(crate) fn check(unit: &Unit, sources: &Sources, diagnostics: &mut Diagnostics) -> Option<Format> {
    let files: Vec<_> = unit.files.iter().map(|tokens| parse::file(tokens, diagnostics)).collect();
    check::format(&files, sources, diagnostics)
}
