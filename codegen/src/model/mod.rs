//! The checked model: plain data that the checker makes, and that every later stage reads.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

pub(crate) mod binary;
#[cfg(feature = "json")]
pub(crate) mod json;
pub(crate) mod names;
#[cfg(feature = "json")]
pub(crate) mod prose;

use crate::Header;

/// The checked model of one format.
#[derive(Debug, Clone)]
pub enum Schema {
    /// A format made of bytes.
    Binary(binary::Format),
    /// A format made of JSON.
    #[cfg(feature = "json")]
    Json(json::Format),
}

impl Schema {
    /// What the `format` line says.
    pub fn header(&self) -> &Header {
        match self {
            Self::Binary(format) => &format.header,
            #[cfg(feature = "json")]
            Self::Json(format) => &format.header,
        }
    }
}
