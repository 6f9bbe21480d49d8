//! Formats made of JSON.
//!
//! Text becomes syntax, then the checked [`Format`]. That holds the declarations as they were written, which the Rust,
//! TypeScript and Markdown emitters read, and a table with every generic spelled out, which is what the runtime's
//! reader follows. Generated Rust carries a copy of the table, and the interpreter uses it as it is.

mod ast;
mod check;
mod diff;
mod json_schema;
mod markdown;
mod model;
mod names;
mod parse;
mod prose;
mod rust;
mod table;
mod typescript;

pub(crate) use check::check;
pub(crate) use diff::diff;
pub use model::{Case, Decl, DeclId, DeclKind, Enum, Format, Int, Object, Property, Settings, Type, Variant, Version};

use crate::{Output, Sources, Target};

pub(crate) fn emit(format: &Format, _: &Sources, target: Target, output: &mut Output) {
    let name = &format.header.name;
    match target {
        Target::Rust => output.add(target, &format!("{name}.rs"), rust::module(format)),
        Target::JsonSchema => {
            output.add(target, &format!("{name}.schema.json"), json_schema::document(format, None));
            for version in format.versions() {
                let text = json_schema::document(format, Some(version));
                output.add(target, &format!("{name}.v{version}.schema.json"), text);
            }
        }
        Target::TypeScript => output.add(target, &format!("{name}.ts"), typescript::module(format)),
        Target::Markdown => output.add(target, &format!("{name}.md"), markdown::page(format)),
        Target::Kaitai => {}
    }
}
