//! Lists a Pixquare file's layers, tags the whole animation, and saves it.
//!
//! ```sh
//! cargo run --example pixquare -- fixtures/pixquare/complete.px tagged.px
//! ```

use formwork_formats::pixquare::{Artwork, Direction, Tag};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let (input, output) = arguments.next().zip(arguments.next()).ok_or("usage: pixquare IN.px OUT.px")?;
    let mut art = Artwork::open(input)?;

    for layer in &art.layers {
        println!("{:?}: {} frames, {} blending", layer.name, layer.frames.len(), layer.blend_mode);
    }
    let frames = art.layers.first().map_or(1, |layer| layer.frames.len());
    let all = Tag::new("9C1F4A52-7B1E-4D6A-8E0C-3F5B2D7A9E41", "all", 0, frames.saturating_sub(1).try_into()?);
    art.tags.push(Tag { direction: Direction::PingPong, ..all });
    Ok(art.save(output)?)
}
