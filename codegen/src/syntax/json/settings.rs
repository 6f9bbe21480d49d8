//! The options of a JSON format's `format` line.

use formwork_runtime::json::Versions;

/// An index into [`Format::decls`](crate::json::Format::decls).
pub type DeclId = usize;

/// The options of a JSON format's `format` line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Where a file states its version.
    pub version: Option<Version>,
    /// One level of indentation. Empty for a document on one line.
    pub indent: String,
    /// Whether keys are written in sorted order.
    pub sorted: bool,
    /// Whether an empty object or array takes two lines.
    pub split_empty: bool,
    /// Whether an unknown key or tag is an error.
    pub closed: bool,
    /// Whether `null` stands for a number that is not finite.
    pub null_is_nan: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: None,
            indent: "  ".into(),
            sorted: false,
            split_empty: false,
            closed: false,
            null_is_nan: false,
        }
    }
}

/// Where a file states its version.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Version {
    /// The keys from the root to the number.
    pub path: Vec<String>,
    /// The versions that the schema describes.
    pub known: Versions,
    /// The version of a file that states none.
    pub default: u32,
    /// The object that declares the property, and the property's name.
    pub property: (DeclId, String),
}
