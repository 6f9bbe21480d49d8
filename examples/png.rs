//! Gives a PNG a title: `cargo run --example png -- IN.png OUT.png TITLE`

use formwork_gallery::png::{Body, BodyText, Chunk, Png};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output, title] = &arguments[..] else { return Err("usage: png IN.png OUT.png TITLE".into()) };

    let mut png = Png::open(input)?;
    for chunks in [&mut png.chunks, &mut png.last_chunks] {
        chunks.retain(|chunk| !matches!(&chunk.body, Body::Text(text) if text.keyword == "Title"));
    }
    png.chunks.insert(0, Chunk::new(Body::Text(BodyText::new("Title", title.as_str()))));
    png.save(output)?;

    for chunk in png.chunks.iter().chain(&png.last_chunks) {
        println!("{}", chunk.body.tag().escape_ascii());
    }
    Ok(())
}
