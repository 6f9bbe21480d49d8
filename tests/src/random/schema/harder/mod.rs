//! The features of harder layouts.

mod items;
mod types;

pub use items::ITEMS;
pub use types::TYPES;
