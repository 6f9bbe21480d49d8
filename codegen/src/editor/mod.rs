//! What an editor needs: a schema laid out in the one style, and answers about the names in it.
//!
//! Nothing here knows the grammar. It works on tokens, and on what the parser and the checker note about them.

mod analysis;
mod complete;
mod fmt;
mod hover;
mod names;
mod rename;

pub use analysis::{Analysis, Problem, Workspace};
pub use complete::Completion;
pub use fmt::{format, schema_files};
pub use names::Symbol;

use std::path::Path;
use std::rc::Rc;

use crate::diagnostic::Diagnostics;
pub use crate::notes::NameKind;
use crate::source::FileId;
use crate::syntax::{Cursor, Token, Unit, binary, json, lex, take_imports};

/// One file that has been parsed, but not checked.
struct Parsed {
    tokens: Vec<Token>,
    diagnostics: Diagnostics,
    is_json: bool,
}

/// Without a `format` line, a file is taken for whichever half of the language it has fewer mistakes in.
fn parse_alone(file: FileId, text: &str) -> Parsed {
    let parse = |as_json: bool| {
        let mut diagnostics = Diagnostics::default();
        let tokens = lex(file, text, &mut diagnostics);
        let mut rest = tokens.clone();
        take_imports(&mut rest, Path::new(""));
        let unit = Unit { files: vec![Rc::from(rest)] };
        let is_json = as_json || unit.is_json();
        match is_json {
            true => _ = json::items(&mut Cursor::new(&unit.files[0], &mut diagnostics)),
            false => _ = binary::file(&unit.files[0], &mut diagnostics),
        }
        (Parsed { tokens, diagnostics, is_json }, unit.has_format())
    };
    let (parsed, has_format) = parse(false);
    let as_json = (!has_format && parsed.diagnostics.count() > 0).then(|| parse(true).0);
    as_json.filter(|other| other.diagnostics.count() < parsed.diagnostics.count()).unwrap_or(parsed)
}
