//! Pictures and animations that belong to no format, and the common files that hold them.

pub(crate) mod animation;
#[cfg(feature = "full")]
pub(crate) mod bmp;
#[cfg(feature = "full")]
pub(crate) mod dither;
#[cfg(feature = "full")]
pub(crate) mod flat;
#[cfg(feature = "full")]
pub mod gif;
#[cfg(feature = "full")]
pub(crate) mod jpeg;
pub(crate) mod picture;
#[cfg(feature = "full")]
mod pipeline;
#[cfg(feature = "full")]
pub mod png;
#[cfg(feature = "full")]
pub(crate) mod quantize;
#[cfg(feature = "full")]
pub mod sheet;
#[cfg(feature = "full")]
pub(crate) mod webp;
