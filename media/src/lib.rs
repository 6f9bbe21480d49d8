//! What a layout cannot say: pixels, compositing, typed text keys and version upgrades.

mod animation;
mod budget;
mod extract;
pub mod gif;
pub mod glaxnimate;
mod loss;
mod names;
mod picture;
pub mod pixquare;
pub mod png;
pub mod pxnt;
pub mod qgf;
mod quantize;
pub mod sheet;
mod summary;
pub mod voidsprite;

pub use animation::{Animation, Direction, Tag};
pub use extract::Extraction;
pub use loss::{Loss, LossKind, Losses};
pub use picture::{Picture, Rect, Rgb, Rgba};
pub use summary::Summary;
