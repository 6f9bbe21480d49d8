//! The Formwork schema checker and code generator.
//!
//! A build script needs only [`build`], or a [`Builder`] to choose what the types derive.
//!
//! The pipeline is text in, files in memory out: [`Schemas::load`] parses and checks, [`Schemas::emit`] runs the
//! emitters, which cannot fail, and [`Output`] compares the result with a folder or writes it there.
//!
//! ```
//! use formwork_codegen::{Schemas, Target};
//!
//! let text = "format note { endian: little, root: Note }  struct Note { text: str[prefix u8] }";
//! let output = Schemas::from_text("note.form", text)?.emit(&[Target::Rust]);
//! assert!(output.get("src/note.rs").unwrap().contains("pub struct Note"));
//! # Ok::<(), formwork_codegen::Report>(())
//! ```
//!
//! # Features
//!
//! All are on by default. A build script for binary formats needs none of them.
//!
//! | Feature | Gives |
//! |---|---|
//! | `json` | schemas of formats made of JSON |
//! | `exports` | every [`Target`] but Rust |
//! | `interpreter` | reading and writing a file by a schema that is loaded at run time |
//! | `diff` | comparing two versions of a schema |
//! | `editor` | laying a schema out, and what a language server needs to know of it |

#![cfg_attr(
    not(all(feature = "diff", feature = "editor", feature = "exports", feature = "interpreter")),
    allow(dead_code, reason = "the model also serves the stages that are left out")
)]

mod build_script;
mod check;
mod diagnostic;
#[cfg(feature = "diff")]
pub mod diff;
#[cfg(feature = "editor")]
pub mod editor;
mod emit;
#[cfg(feature = "interpreter")]
pub mod interpret;
mod model;
mod notes;
mod source;
mod syntax;

pub use build_script::{Builder, build};
pub use check::Schemas;
pub use diagnostic::{Diagnostic, Report};
pub use emit::{Change, Output, Target};
#[cfg(feature = "interpreter")]
#[doc(hidden)]
pub use interpret as inspect;
pub use model::Schema;
pub use model::binary::Derives;
pub use source::{FileId, Sources, Span};
pub use syntax::{Header, joined};

/// The model of a format made of bytes.
pub mod binary {
    pub use crate::model::binary::Format;
}

/// The model of a format made of JSON.
#[cfg(feature = "json")]
pub mod json {
    pub use crate::model::json::{
        Case, Decl, DeclId, DeclKind, Enum, Format, Int, Object, Property, Settings, Type, Variant, Version,
    };
}
