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

pub mod binary;
mod build_script;
mod diagnostic;
pub mod diff;
mod emit;
pub mod inspect;
pub mod json;
mod output;
mod schemas;
mod source;
mod syntax;

pub use build_script::build;
pub use diagnostic::{Diagnostic, Report};
pub use emit::Target;
pub use output::{Change, Output};
pub use schemas::{Header, Schema, Schemas};
pub use source::{FileId, Sources, Span};
