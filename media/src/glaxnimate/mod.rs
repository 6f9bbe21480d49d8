//! Glaxnimate documents: version upgrades, a summary, and the files that are embedded in them.
//!
//! Nothing here follows a `url` or a `filename`.

mod assets;
mod steps;
mod summary;
pub(crate) mod tools;
mod upgrade;

pub use assets::{Embedded, EmbeddedKind, embedded};
pub use summary::{AssetCounts, CompositionSummary, Summary, TreeEntry, summary};
pub use upgrade::{LATEST_VERSION, upgrade, upgrade_with};
