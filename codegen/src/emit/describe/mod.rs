//! The emitters for binary formats.

mod defaults;
mod json_schema;
mod kaitai;
mod markdown;
mod prose;
mod rust;
mod spell;
mod tags;
mod terms;
mod typescript;

use super::Format;
use crate::{Output, Sources, Target};

pub(crate) fn emit(format: &Format, _: &Sources, target: Target, output: &mut Output) {
    let (extension, text) = match target {
        Target::Rust => ("rs", rust::module(format)),
        Target::JsonSchema => ("schema.json", json_schema::document(format)),
        Target::TypeScript => ("ts", typescript::module(format)),
        Target::Kaitai => ("ksy", kaitai::description(format)),
        Target::Markdown => ("md", markdown::page(format)),
    };
    output.add(target, &format!("{}.{extension}", format.header.name), text);
}
