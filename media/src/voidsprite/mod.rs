//! voidsprite sessions: pictures, typed extended data, layers and versions.
//!
//! ```
//! use formwork_media::voidsprite::{self, ExtendedData, Guideline, Layer, keys};
//! use formwork_media::Picture;
//!
//! let picture = Picture::from_rgba(1, 1, vec![200, 100, 50, 255])?;
//! let mut session = voidsprite::from_picture(&picture)?;
//! session.set(keys::GUIDELINES, vec![Guideline::Vertical(1)])?;
//! let sketch = Layer { hidden: true, ..Layer::from_picture(&session, "Sketch", &picture)? };
//! voidsprite::insert_layer(&mut session, 0, 0, &sketch)?;
//!
//! let (old, _losses) = voidsprite::to_version(&session, 5)?;
//! assert_eq!(old.get(keys::LAYER_VISIBILITY)?, Some(vec![false, true]));
//! # Ok::<(), formwork_runtime::Error>(())
//! ```

mod blend;
mod create;
mod edit;
mod extended;
mod extract;
pub mod keys;
mod layers;
mod problems;
mod render;
mod stack;
mod summary;
mod values;
mod version;

pub use create::{from_animation, from_picture};
pub(crate) use edit::changed;
pub use edit::optimize;
pub use extended::{ExtendedData, Key, comments, palette};
pub(crate) use extract::extraction;
pub use layers::{Layer, Variant, frame_count, layers};
pub(crate) use problems::problems;
pub use render::{animation, variant_picture};
pub use stack::{insert_layer, remove_layer, set_hidden, set_opacity};
pub(crate) use summary::summary;
pub use values::{BrushMode, Comment, CommentDisplay, Guideline, GuidelineDisplay, Symmetry, from_argb, to_argb};
pub use version::{LATEST_VERSION, to_version};
