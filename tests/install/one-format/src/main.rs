//! Gives the first frame of a QGF file a delay of 1234 milliseconds.

use formwork_formats::{FORMATS, qgf};

fn main() -> formwork_formats::Result<()> {
    assert_eq!(FORMATS.len(), 1);
    let mut image = qgf::Image::open("in.qgf")?;
    image.frames[0].delay = 1234;
    image.save("out.qgf")
}
