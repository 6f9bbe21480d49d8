//! Pixquare artworks as pictures, and pictures as artworks.
//!
//! Effects, magics and post-processors have no published formulas. They are not drawn, and an enabled one is a loss.
//!
//! ```
//! use formwork_media::{Picture, pixquare};
//!
//! let picture = Picture::from_rgba(1, 1, vec![200, 100, 50, 255])?;
//! let mut artwork = pixquare::from_picture(&picture)?;
//! artwork.layers[0].name = "Outline".into();
//! assert_eq!(pixquare::animation(&artwork, &Default::default())?.frame(0)?, picture);
//! # Ok::<(), formwork_runtime::Error>(())
//! ```

mod blend;
mod cels;
mod create;
mod edit;
mod extract;
mod flatten;
mod problems;
mod render;
mod scene;
mod summary;

pub use blend::{to_premultiplied, to_straight};
pub use cels::{cel, tile};
pub use create::{from_animation, from_picture};
pub(crate) use edit::changed;
pub use edit::optimize;
pub(crate) use extract::extraction;
pub use flatten::animation;
pub(crate) use problems::problems;
pub(crate) use summary::summary;
