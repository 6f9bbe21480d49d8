//! Pixquare artworks as pictures, and pictures as artworks.

mod blend;

pub use blend::{to_premultiplied, to_straight};
