//! PXNT pages as pictures, and pictures as pages.
//!
//! A page is one picture. The format defines no encoding for its animation frames, so they are payloads, not pictures.
//!
//! ```
//! use formwork_media::{Picture, Rect, pxnt};
//!
//! let mut page = pxnt::from_picture(&Picture::from_rgba(2, 1, vec![1, 2, 3, 4, 5, 6, 7, 8])?)?;
//! page.text.title = "Home".into();
//! let corner = pxnt::region(&page, Rect { x: 1, y: 0, width: 1, height: 1 }, &Default::default())?;
//! assert_eq!(corner.pixels(), [[5, 6, 7, 8]]);
//! # Ok::<(), formwork_runtime::Error>(())
//! ```

mod arriving;
#[cfg(feature = "full")]
mod create;
#[cfg(feature = "full")]
mod edit;
#[cfg(feature = "full")]
mod extract;
#[cfg(feature = "full")]
mod font;
#[cfg(feature = "full")]
mod legend;
mod pixels;
#[cfg(feature = "full")]
mod problems;
#[cfg(feature = "full")]
mod sound;
#[cfg(feature = "full")]
mod summary;
mod tail;
#[cfg(feature = "full")]
mod thumbnail;

pub use arriving::{Part, read_arriving};
#[cfg(feature = "full")]
pub(crate) use create::advice;
#[cfg(feature = "full")]
pub use create::{Settings, from_animation, from_animation_with, from_picture};
#[cfg(feature = "full")]
pub(crate) use edit::changed;
#[cfg(feature = "full")]
pub use edit::optimize;
#[cfg(feature = "full")]
pub(crate) use extract::extraction;
pub use formwork_formats::pxnt::{Compression, PixelFormat};
pub use pixels::{animation, category_ids, picture, region};
#[cfg(feature = "full")]
pub(crate) use problems::problems;
#[cfg(feature = "full")]
pub(crate) use summary::summary;
pub use tail::categories;
