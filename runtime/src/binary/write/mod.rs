//! One write: its passes, and the bytes that each makes.

mod output;
mod parts;
mod writer;

pub use output::Output;
pub(super) use output::Stream;
pub(super) use writer::{Label, Meaning, Written};
pub use writer::{Mark, Writer, cannot_hold};
