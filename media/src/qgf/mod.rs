//! QMK's graphics format: pixels in and out, and the C files that wrap it.

pub mod c_source;
mod color;
mod draft;
mod pixels;

pub use color::{hsv_to_rgb, rgb_to_hsv};
pub use pixels::PixelFormat;
