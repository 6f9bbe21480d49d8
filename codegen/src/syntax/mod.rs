//! What the binary and the JSON halves of the language share: tokens, a cursor over them, and imports.

mod cursor;
mod header;
mod lexer;
mod loader;

pub(crate) use cursor::{Cursor, Failed, Name, Parse};
pub(crate) use header::format_header;
pub(crate) use lexer::{Token, TokenKind, lex};
pub(crate) use loader::{Loader, Unit};
