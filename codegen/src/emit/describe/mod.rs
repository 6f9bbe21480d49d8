//! What several exports say about a schema in the same words.

pub(super) mod defaults;
pub(super) mod prose;
pub(super) mod spell;
pub(super) mod terms;
