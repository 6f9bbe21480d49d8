//! What several exports say about a schema in the same words.

mod comments;
pub(super) mod defaults;
pub(super) mod prose;
pub(super) mod spell;
pub(super) mod terms;

pub(super) use comments::markdown_lines;
