//! Makes a QGF animation that blinks, and that stores its dark frame once.
//!
//! ```sh
//! cargo run --example qgf -- blink.qgf
//! ```

use formwork_formats::qgf::{Compression, Frame, Image, PixelFormat};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: qgf OUT.qgf")?;
    let filled =
        |byte| Frame { compression: Compression::Rle, delay: 250, ..Frame::new(PixelFormat::Mono2, vec![byte; 32]) };

    let mut image = Image::new(16, 16, vec![filled(0xFF), filled(0x00), filled(0x55)]);
    let dark = image.frames[1].clone();
    image.frames.push(dark);
    Ok(image.save(output)?)
}
