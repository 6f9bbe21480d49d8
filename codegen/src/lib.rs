//! The Formwork schema checker and code generator.
//!
//! A build script needs only [`build`].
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

mod build_script;
mod check;
mod diagnostic;
pub mod diff;
mod emit;
pub mod interpret;
mod model;
mod source;
mod syntax;

pub use build_script::build;
pub use check::Schemas;
pub use diagnostic::{Diagnostic, Report};
pub use emit::{Change, Output, Target};
#[doc(hidden)]
pub use interpret as inspect;
pub use model::Schema;
pub use source::{FileId, Sources, Span};
pub use syntax::Header;

/// The model of a format made of bytes.
pub mod binary {
    pub use crate::model::binary::Format;
}

/// The model of a format made of JSON.
pub mod json {
    pub use crate::model::json::{
        Case, Decl, DeclId, DeclKind, Enum, Format, Int, Object, Property, Settings, Type, Variant, Version,
    };
}
