//! What the benchmark programs share: the inputs, the work that is measured and the report.

pub mod inputs;
mod report;
pub mod timing;
pub mod work;

pub use report::{Goal, Report, Sides};

/// The repository's root folder.
pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// How many times larger the large input of each piece of work is.
pub const LARGE: usize = 10;

/// How much more time or memory the large input may take.
pub const GROWTH: Goal = Goal::AtMost(12.0);

/// The bytes in the unit of the memory rows.
pub const MEGABYTE: f64 = 1e6;
