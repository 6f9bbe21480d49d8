//! A Pixquare parser and writer that are written out instead of generated, for speed and nothing else.
//!
//! They check what they read and write, but know only the models that the benchmark's file has. They keep no padding
//! or unknown tails, give no place for an error, and the parser leaves a cel as a bare slice of the file.

mod read;
mod write;

use formwork_formats::pixquare::{Artwork, FrameContent};
use formwork_runtime::{Bytes, Codec, Options, Packed};

pub use read::parse;
pub use write::write;

type Result<T> = std::result::Result<T, &'static str>;

const UNSUPPORTED: &str = "this model is not supported";

/// An artwork with its cels beside it, because making a [`Packed`] from outside the runtime would cost an allocation.
pub struct Parsed {
    art: Artwork,
    cels: Vec<Cel>,
}

struct Cel {
    id: String,
    size: u32,
    stored: Bytes,
}

impl Parsed {
    pub fn into_artwork(self) -> Artwork {
        let content = |Cel { id, size, stored }| {
            let pixels = Packed::from_stored(Codec::ZlibNoAdler, stored, Some(size.into()), &Options::default());
            FrameContent::new(id, pixels)
        };
        Artwork { frame_contents: self.cels.into_iter().map(content).collect(), ..self.art }
    }
}
