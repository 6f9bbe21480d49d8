//! The checked model: plain data that the checker makes, and that every later stage reads.

pub(crate) mod binary;
pub(crate) mod json;
pub(crate) mod names;
pub(crate) mod prose;

use crate::Header;

/// The checked model of one format.
#[derive(Debug, Clone)]
pub enum Schema {
    /// A format made of bytes.
    Binary(binary::Format),
    /// A format made of JSON.
    Json(json::Format),
}

impl Schema {
    /// What the `format` line says.
    pub fn header(&self) -> &Header {
        match self {
            Self::Binary(format) => &format.header,
            Self::Json(format) => &format.header,
        }
    }
}
