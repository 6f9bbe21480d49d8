//! QMK's graphics format: pixels in and out, and the C files that wrap it.
//!
//! ```
//! use formwork_media::{Picture, qgf};
//!
//! let picture = Picture::from_rgba(2, 1, vec![0, 0, 0, 255, 255, 255, 255, 255])?;
//! let image = qgf::from_picture(&picture)?;
//! assert_eq!(image.frames[0].format, qgf::PixelFormat::Mono2);
//! assert_eq!(qgf::animation(&image, &Default::default())?.frame(0)?, picture);
//! # Ok::<(), formwork_runtime::Error>(())
//! ```

pub mod c_source;
mod color;
mod decode;
mod draft;
mod encode;
mod optimize;
mod pixels;
mod problems;
mod store;
mod summary;

pub use color::{hsv_to_rgb, rgb_to_hsv};
pub use decode::{DeltaEdges, animation, delta_edges};
pub(crate) use encode::advice;
pub use encode::{Choice, Settings, from_animation, from_picture};
pub use formwork_formats::qgf::PixelFormat;
pub use optimize::optimize;
pub use pixels::{Family, PIXEL_FORMATS, PixelFacts};
pub(crate) use problems::problems;
pub(crate) use summary::summary;
