//! Makes a compressed PXNT page whose right-hand pixel is a link.
//!
//! ```sh
//! cargo run --example pxnt -- start.pxnt
//! ```

use formwork_formats::pxnt::{Behavior, Category, Compression, Page, Plane, Tail, TailInline};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: pxnt OUT.pxnt")?;
    let (pixels, category_map) = (vec![255, 255, 255, 255, 0, 0, 255, 255], vec![0, 0, 1, 0]);

    let mut page = Page::new(2, 1, Plane::new(pixels), Plane::new(category_map));
    page.text.title = "Start".into();
    page.compression = Compression::Zlib;
    let categories = vec![Category::new(1, Behavior::Navigate, "next")];
    page.tail = Tail::Inline(TailInline { categories, ..Default::default() });
    Ok(page.save(output)?)
}
