//! The JSON half. The runtime reads and writes by the same table that generated code has.

mod edit;
mod inspect;

pub(super) use edit::Tree;
pub(super) use inspect::inspect;
