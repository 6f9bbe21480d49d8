//! Makes a voidsprite session of one red pixel, with a tile grid.
//!
//! ```sh
//! cargo run --example voidsprite -- dot.voidsn
//! ```

use formwork_formats::voidsprite::{Entry, EntryLayer, Frame, Property, PropertyVariant, Session};
use formwork_media::voidsprite::{ExtendedData, keys};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: voidsprite OUT.voidsn")?;
    let pixels = PropertyVariant::new("Variant", vec![0, 0, 255, 255]);
    let layer = EntryLayer::new(vec![Entry::new(Property::Name("Dot".into())), Entry::new(Property::Variant(pixels))]);

    let mut session = Session::new(1, 1);
    session.frames = Some(vec![Frame::new(vec![layer])]);
    session.set(keys::TILE_WIDTH, 8)?;
    Ok(session.save(output)?)
}
