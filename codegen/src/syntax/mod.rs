//! Text to syntax. The binary and the JSON halves of the language share tokens, a cursor over them, and imports.

pub(crate) mod binary;
mod cursor;
mod header;
#[cfg(feature = "json")]
pub(crate) mod json;
mod lexer;
mod loader;
mod skim;

pub(crate) use cursor::{Cursor, Failed, Name, Parse};
pub use header::Header;
pub(crate) use header::format_header;
#[cfg(any(feature = "diff", feature = "editor"))]
pub(crate) use lexer::lex;
pub(crate) use lexer::{Token, TokenKind};
#[cfg(feature = "editor")]
pub(crate) use loader::take_imports;
pub(crate) use loader::{Loader, Unit};
pub use skim::joined;
