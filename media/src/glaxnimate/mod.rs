//! Glaxnimate documents: version upgrades, a summary, and the files that are embedded in them.
//!
//! Nothing here follows a `url` or a `filename`.

mod assets;
mod colors;
mod problems;
mod steps;
mod summary;
pub(crate) mod tools;
mod upgrade;

pub use assets::{Embedded, EmbeddedKind, embedded};
pub(crate) use problems::problems;
pub use summary::{AssetCounts, CompositionSummary, Summary, TreeEntry, summary};
pub use upgrade::{LATEST_VERSION, upgrade, upgrade_with};
