//! voidsprite sessions: pictures, typed extended data, layers and versions.

mod blend;
mod values;

pub use values::{BrushMode, Comment, CommentDisplay, Guideline, GuidelineDisplay, Symmetry, from_argb, to_argb};
