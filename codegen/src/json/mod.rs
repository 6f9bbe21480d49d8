//! Formats made of JSON.

use crate::diagnostic::Diagnostics;
use crate::syntax::Unit;
use crate::{Header, Output, Sources, Target};

/// The checked model of a format.
#[derive(Debug, Clone)]
pub struct Format {
    /// What the `format` line says.
    pub header: Header,
}

pub(crate) fn check(unit: &Unit, _: &Sources, diagnostics: &mut Diagnostics) -> Option<Format> {
    diagnostics.error(unit.files[0][0].span, "json formats are not supported");
    None
}

pub(crate) fn emit(_: &Format, _: &Sources, _: Target, _: &mut Output) {}
