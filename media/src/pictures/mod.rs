//! Pictures and animations that belong to no format, and the common files that hold them.

pub(crate) mod animation;
#[cfg(feature = "full")]
pub mod gif;
pub(crate) mod picture;
#[cfg(feature = "full")]
pub mod png;
#[cfg(feature = "full")]
pub(crate) mod quantize;
#[cfg(feature = "full")]
pub mod sheet;
