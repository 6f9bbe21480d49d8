use std::io::Cursor;

use formwork_gallery::png::*;
use formwork_runtime::{ErrorKind, Packed};

use crate::{damage_is_refused_or_kept, noise, read_exactly};

/// A picture of 3 by 2 pixels with every kind of text and a private chunk.
fn sample() -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 3, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_palette(vec![1, 2, 3, 4, 5, 6]);
    encoder.set_source_gamma(png::ScaledFloat::from_scaled(45455));
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 7, yppu: 8, unit: png::Unit::Meter }));
    encoder.add_text_chunk("Title".into(), "Café".into()).unwrap();
    encoder.add_ztxt_chunk("Comment".into(), "squeezed".into()).unwrap();
    encoder.add_itxt_chunk("Author".into(), "Žofie".into()).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"prVt"), b"private").unwrap();
    writer.write_image_data(&[0, 1, 0, 1, 1, 0]).unwrap();
    writer.finish().unwrap();
    file
}

fn decode(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    reader.finish().unwrap();
    (reader.info().clone(), pixels)
}

#[test]
fn each_chunk_reads_as_what_was_written() {
    let png: Png = read_exactly(&sample());
    let has = |body: Body| assert!(png.chunks.iter().any(|chunk| chunk.body == body), "no {body:?} in {png:?}");
    assert_eq!(png.header, Header { color_type: ColorType::Indexed, ..Header::new(3, 2) });
    assert_eq!(**png.pixels.get().unwrap(), [0, 0, 1, 0, 0, 1, 1, 0]);
    has(Body::Palette(BodyPalette::new(vec![Rgb::new(1, 2, 3), Rgb::new(4, 5, 6)])));
    has(Body::Gamma(45455));
    has(Body::Density(BodyDensity::new(7, 8, true)));
    has(Body::Text(BodyText::new("Title", "Café")));
    has(Body::PackedText(BodyPackedText::new("Comment", Packed::new(Latin1::new("squeezed")))));
    has(Body::UnicodeText(BodyUnicodeText::new("Author", false, "", "", Packed::new(Utf8::new("Žofie")))));
    has(Body::Unlisted(BodyUnlisted::new("prVt", "private")));
}

#[test]
fn an_animation_and_bytes_after_the_end_are_kept() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 2);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    (0..2).for_each(|_| writer.write_image_data(&noise(16)).unwrap());
    writer.finish().unwrap();
    file.extend(b"trailer");

    let png: Png = read_exactly(&file);
    let kinds = |chunks: &[Chunk]| chunks.iter().map(|chunk| chunk.body.tag()).collect::<Vec<_>>();
    assert_eq!(kinds(&png.chunks), ["acTL", "fcTL"]);
    assert_eq!(kinds(&png.last_chunks), ["fcTL", "fdAT"]);
}

#[test]
fn edits_that_change_lengths_are_read_by_the_png_crate() {
    let mut png = Png::from_bytes(sample()).unwrap();
    for chunk in &mut png.chunks {
        match &mut chunk.body {
            Body::Text(text) => text.text = "A much longer title".into(),
            Body::PackedText(text) => text.text.set(Latin1::new("again ".repeat(50))),
            Body::UnicodeText(text) => text.compressed = true,
            Body::Palette(palette) => palette.colors.push(Rgb::new(7, 8, 9)),
            _ => {}
        }
    }
    let (info, pixels) = decode(&png.to_bytes().unwrap());
    assert_eq!(info.uncompressed_latin1_text[0].text, "A much longer title");
    assert_eq!(info.compressed_latin1_text[0].get_text().unwrap(), "again ".repeat(50));
    assert!(info.utf8_text[0].compressed);
    assert_eq!(info.utf8_text[0].get_text().unwrap(), "Žofie");
    assert_eq!(*info.palette.unwrap(), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(pixels, [0, 1, 0, 1, 1, 0]);
}

#[test]
fn a_picture_built_in_code_is_read_by_the_png_crate() {
    let unfiltered_row = vec![0, 10, 20, 30, 40];
    let mut png = Png::new(Header::new(1, 1), unfiltered_row);
    assert_eq!(decode(&png.to_bytes().unwrap()).1, [10, 20, 30, 40]);

    png.header.width = 2;
    assert_eq!(png.to_bytes().unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn damage_is_found() {
    let mut file = sample();
    damage_is_refused_or_kept::<Png>(&file);
    file[19] ^= 4;
    let error = Png::from_bytes(file).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Checksum, Some(29)));
    assert_eq!(error.path().to_string(), "crc");
}
