use formwork_gallery::bmp::*;
use image::codecs::bmp::BmpEncoder;
use image::{ColorType, GenericImageView, ImageFormat, RgbaImage, imageops};

use crate::{damage_is_refused_or_kept, noise, read_exactly};

/// A picture of 3 by 2 pixels, so that its rows need padding.
fn sample(color: ColorType) -> Vec<u8> {
    let mut file = Vec::new();
    BmpEncoder::new(&mut file).encode(&noise(6 * usize::from(color.bytes_per_pixel())), 3, 2, color).unwrap();
    file
}

fn decode(file: &[u8]) -> RgbaImage {
    image::load_from_memory_with_format(file, ImageFormat::Bmp).unwrap().to_rgba8()
}

/// What the `image` crate sees in a bitmap, which must also read back exactly.
fn picture(bitmap: &Bitmap) -> RgbaImage {
    let file = bitmap.to_bytes().unwrap();
    assert_eq!(&read_exactly::<Bitmap>(&file), bitmap);
    decode(&file)
}

fn rows(bitmap: &mut Bitmap) -> &mut Vec<Row> {
    let Pixels::Rows(rows) = &mut bitmap.pixels else { panic!("the pixels are compressed") };
    rows
}

#[test]
fn the_header_has_the_version_that_its_size_says() {
    let mut rgb: Bitmap = read_exactly(&sample(ColorType::Rgb8));
    assert_eq!((rgb.version, rgb.width, rgb.height, rgb.bits_per_pixel), (Version::Info, 3, 2, 24));
    let top_left: Vec<u8> = rows(&mut rgb)[1].pixels[..3].iter().rev().copied().collect();
    assert_eq!(top_left, noise(3));

    let rgba: Bitmap = read_exactly(&sample(ColorType::Rgba8));
    assert_eq!((rgba.version, rgba.compression), (Version::V4, Some(Compression::Masks)));
    assert_eq!(rgba.masks, Some(Masks { red: 0xFF_0000, green: 0xFF00, blue: 0xFF, alpha: Some(0xFF00_0000) }));
    assert_eq!(rgba.color_space.unwrap().kind, ColorSpaceKind::Srgb);

    let gray: Bitmap = read_exactly(&sample(ColorType::L8));
    assert_eq!((gray.palette.len(), &gray.palette[9]), (256, &Color::new(9, 9, 9)));
}

#[test]
fn a_cropped_picture_is_padded_anew() {
    for color in [ColorType::Rgb8, ColorType::Rgba8, ColorType::L8] {
        let file = sample(color);
        let mut bitmap = Bitmap::from_bytes(&file).unwrap();
        (bitmap.width, bitmap.height) = (2, 1);
        rows(&mut bitmap).remove(0);
        assert!(bitmap.to_bytes().is_err(), "the row is still too long");
        rows(&mut bitmap)[0].pixels.truncate(2 * usize::from(color.bytes_per_pixel()));
        assert_eq!(picture(&bitmap), decode(&file).view(0, 0, 2, 1).to_image());
    }
}

#[test]
fn a_gap_and_padding_are_kept_and_the_offset_follows_the_palette() {
    let mut file = sample(ColorType::L8);
    let offset = 14 + 40 + 256 * 4;
    file[offset + 3] = 0xEE;
    file.splice(offset..offset, *b"gap");
    file[10] += 3;
    // A count of zero stands for all 256 colours.
    file[46..50].fill(0);
    let mut bitmap: Bitmap = read_exactly(&file);

    let highest = noise(6).into_iter().max().unwrap();
    bitmap.palette.truncate(usize::from(highest) + 1);
    let shorter = bitmap.to_bytes().unwrap();
    assert!(shorter.len() < file.len() && shorter.ends_with(&file[offset..]));
    assert_eq!(picture(&bitmap), decode(&file));
}

#[test]
fn other_versions_are_read_by_the_image_crate() {
    let file = sample(ColorType::L8);
    let info = Bitmap::from_bytes(&file).unwrap();
    let core =
        Bitmap { version: Version::Core, compression: None, density: None, important_colors: None, ..info.clone() };
    assert_eq!(core.to_bytes().unwrap().len(), 14 + 12 + 256 * 3 + 8);
    assert_eq!(picture(&core), decode(&file));
    assert_eq!(picture(&Bitmap { height: -2, ..info }), imageops::flip_vertical(&decode(&file)));

    let file = sample(ColorType::Rgba8);
    let v5 = Bitmap {
        version: Version::V5,
        rendering_intent: Some(4),
        profile: Some("a profile".into()),
        ..Bitmap::from_bytes(&file).unwrap()
    };
    assert_eq!(picture(&v5), decode(&file));
    assert_eq!(v5.to_bytes().unwrap()[14 + 112..14 + 120], [124 + 24, 0, 0, 0, 9, 0, 0, 0]);
    damage_is_refused_or_kept::<Bitmap>(&v5.to_bytes().unwrap());
}

#[test]
fn masks_and_runs_built_in_code_are_read_by_the_image_crate() {
    let rgb565 = Bitmap {
        bits_per_pixel: 16,
        compression: Some(Compression::Masks),
        extra_masks: Some(Masks::new(0xF800, 0x07E0, 0x001F)),
        ..Bitmap::new(1, 1, Vec::new(), Pixels::Rows(vec![Row::new(&[0xE0, 0x07])]))
    };
    assert_eq!(*picture(&rgb565), [0, 255, 0, 255]);

    let twice_then_end = Pixels::Compressed(vec![2, 0, 0, 1].into());
    let runs = Bitmap {
        bits_per_pixel: 8,
        compression: Some(Compression::Rle8),
        ..Bitmap::new(2, 1, vec![Color::new(3, 2, 1)], twice_then_end)
    };
    assert_eq!(*picture(&runs), [1, 2, 3, 255, 1, 2, 3, 255]);
    damage_is_refused_or_kept::<Bitmap>(&runs.to_bytes().unwrap());
}

#[test]
fn damage_is_found() {
    damage_is_refused_or_kept::<Bitmap>(&sample(ColorType::Rgb8));
}
