//! Keeps the left half of a BMP: `cargo run --example bmp -- IN.bmp OUT.bmp`

use formwork_gallery::bmp::{Bitmap, Pixels};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("usage: bmp IN.bmp OUT.bmp".into()) };

    let mut bitmap = Bitmap::open(input)?;
    let Pixels::Rows(rows) = &mut bitmap.pixels else { return Err("the pixels are compressed".into()) };
    bitmap.width -= bitmap.width / 2;
    let row_bytes = (usize::try_from(bitmap.width)? * usize::from(bitmap.bits_per_pixel)).div_ceil(8);
    rows.iter_mut().for_each(|row| row.pixels.truncate(row_bytes));
    bitmap.save(output)?;

    println!("{} x {}, {} header", bitmap.width, bitmap.height.unsigned_abs(), bitmap.version);
    Ok(())
}
