//! PXNT's planes, payloads and legend.

use formwork_formats::pxnt::{Compression, Page, PixelFormat, Plane};
use formwork_media::{Rect, pxnt};
use formwork_runtime::{Limits, Options};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_rectangle_is_the_same_part_of_the_page_in_every_storage() {
    let source = painted(9, 7, |x, y| [x as u8, y as u8, (x * y) as u8, 255]);
    let planes = [
        (PixelFormat::Rgba8, source.as_bytes().to_vec()),
        (PixelFormat::Rgb8, source.pixels().iter().flat_map(|pixel| pixel[..3].to_vec()).collect()),
        // Just under half a step too high, which rounds down again.
        (
            PixelFormat::Rgba16,
            source.as_bytes().iter().flat_map(|&v| (u16::from(v) * 257).saturating_add(128).to_le_bytes()).collect(),
        ),
    ];
    let ids: Vec<u8> = (0..63u16).flat_map(u16::to_le_bytes).collect();
    let (area, limits) = (Rect { x: 2, y: 3, width: 5, height: 2 }, Limits::default());
    for (pixel_format, plane) in planes {
        for compression in [Compression::None, Compression::Zlib, Compression::Lz4] {
            let page = Page { pixel_format, compression, ..Page::new(9, 7, Plane::new(&plane), Plane::new(&ids)) };
            let page = Page::from_bytes(page.to_bytes().unwrap()).unwrap();
            let expected = painted(5, 2, |x, y| source.pixels()[((y + 3) * 9 + x + 2) as usize]);
            assert_eq!(pxnt::region(&page, area, &limits).unwrap(), expected);
            assert_eq!(pxnt::picture(&page, &limits).unwrap(), source);
            assert_eq!(pxnt::category_ids(&page, area, &limits).unwrap(), [29, 30, 31, 32, 33, 38, 39, 40, 41, 42]);
            let error = pxnt::region(&page, Rect { x: 5, ..area }, &limits).unwrap_err();
            assert_eq!(error.message(), "5 x 2 at (5, 3) is not within the page of 9 x 7");
        }
    }
}

#[test]
fn a_rectangle_can_be_taken_from_a_page_that_is_too_large_to_hold() {
    let bytes = pxnt::from_picture(&painted(64, 64, |x, y| [x as u8, y as u8, 0, 255])).unwrap().to_bytes().unwrap();
    let mut options = Options::default();
    options.limits.max_block = 1000;
    let page = Page::from_bytes_with(bytes, &options).unwrap().value;
    assert!(pxnt::picture(&page, &options.limits).is_err());
    let corner = pxnt::region(&page, Rect { x: 63, y: 40, width: 1, height: 1 }, &options.limits).unwrap();
    assert_eq!(corner.pixels(), [[63, 40, 0, 255]]);
}

#[test]
fn payloads_and_the_category_map_are_extracted() {
    let files = extracted(&open_fixture("pxnt/inline.pxnt"));
    assert_eq!(rgba_png(&files["page.png"]), picture(2, &[RED, GREEN, [0, 0, 255, 128], CLEAR]));
    let home = [0xE5, 0x48, 0x4D, 255];
    assert_eq!(rgba_png(&files["categories.png"]), picture(2, &[CLEAR, home, home, CLEAR]));
    assert!(rgba_png(&files["categories-legend.png"]).pixels().contains(&home));
    let legend = json!([{ "id": 1, "color": "#e5484d", "name": "home", "behavior": "navigate", "pixels": 2 }]);
    assert_eq!(serde_json::from_slice::<Value>(&files["categories-legend.json"]).unwrap(), legend);
    assert_eq!(files["category-1-home.bin"], [1, 2]);
    assert_eq!(files["animation-frame-0.bin"], b"frame");
    assert_eq!(files["audio-0.pcm"], [0x80, 0x90]);
    assert_eq!(files["metadata-0-comments.bin"], b"a comment");

    let files = extracted(&open_fixture("pxnt/indexed.pxnt"));
    assert_eq!((&files["animation-frame-1.bin"][..], &files["audio-0.ogg"][..]), (&b"to"[..], &b"OggS"[..]));
}

#[test]
fn optimising_picks_raw_or_zlib_and_keeps_the_rest() {
    let tiny = open_fixture("pxnt/inline.pxnt");
    let flat = Page::new(64, 64, Plane::new(vec![7; 64 * 64 * 4]), Plane::new(vec![0; 64 * 64 * 2]));
    for (original, compression) in [(tiny, "none"), (open(&flat.to_bytes().unwrap()), "zlib")] {
        let smaller = open(&original.optimize(|_, _| {}).unwrap());
        assert!(smaller.bytes().len() < original.bytes().len());
        assert_eq!(smaller.summary().unwrap().to_json()["compression"], compression);
        assert!(extracted(&smaller) == extracted(&original));
    }
}
