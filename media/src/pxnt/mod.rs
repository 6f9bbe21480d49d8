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

mod edit;
mod extract;
mod font;
mod legend;
mod pixels;
mod summary;
mod tail;

pub(crate) use edit::changed;
pub use edit::{from_animation, from_picture, optimize};
pub(crate) use extract::extraction;
pub use pixels::{animation, category_ids, picture, region};
pub(crate) use summary::summary;
pub use tail::categories;
