//! QGF's pixel formats, deltas and choices.

use formwork_formats::qgf::{Compression, Delta, Image};
use formwork_media::qgf::{self, DeltaEdges, PIXEL_FORMATS, PixelFacts, PixelFormat, Settings};
use formwork_media::{Animation, LossKind, Picture, Rgba};
use formwork_runtime::Limits;

use crate::support::*;

fn grey(level: u8) -> Rgba {
    [level, level, level, 255]
}

fn encoded(pictures: &[Picture], change: impl FnOnce(&mut Settings)) -> (Image, Vec<LossKind>) {
    let animation = Animation::from_frames(pictures.iter().map(|picture| (picture.clone(), 50)).collect()).unwrap();
    let mut settings = Settings::default();
    change(&mut settings);
    let (image, _, losses) = qgf::from_animation(&animation, &settings).unwrap();
    (Image::from_bytes(image.to_bytes().unwrap()).unwrap(), losses.kinds())
}

fn decoded(image: &Image) -> Vec<Picture> {
    frames(&qgf::animation(image, &Limits::default()).unwrap())
}

#[test]
fn a_repeated_delta_is_drawn_over_whatever_is_there() {
    let (black, dark, mid) = (grey(0), grey(16), grey(128));
    let expected = [
        picture(4, &[black, RED, GREEN, BLUE, BLUE, GREEN, RED, black]),
        picture(4, &[black, RED, GREEN, BLUE, BLUE, RED, GREEN, black]),
        picture(4, &[mid, mid, mid, mid, dark, dark, dark, grey(255)]),
        picture(4, &[mid, mid, mid, mid, dark, RED, GREEN, grey(255)]),
    ];
    let mut image = Image::from_bytes(formwork_tests::fixture("qgf/animation.qgf")).unwrap();
    assert_eq!((decoded(&image), qgf::delta_edges(&image).unwrap()), (expected.to_vec(), Some(DeltaEdges::Inclusive)));
    assert_eq!(qgf::animation(&image, &Limits::default()).unwrap().frame(3).unwrap(), expected[3]);

    for index in [1, 3] {
        image.frames[index].delta = Some(Delta::new(1, 1, 3, 2));
    }
    assert_eq!((decoded(&image), qgf::delta_edges(&image).unwrap()), (expected.to_vec(), Some(DeltaEdges::Exclusive)));
    let smaller = qgf::optimize(&image, &Limits::default(), |_, _| {}).unwrap();
    assert_eq!(
        (decoded(&smaller), qgf::delta_edges(&smaller).unwrap()),
        (expected.to_vec(), Some(DeltaEdges::Exclusive))
    );
    assert!(smaller.frames[1].is_same(&smaller.frames[3]));
}

#[test]
fn the_default_is_the_smallest_format_that_loses_nothing() {
    let shades = |count: u32, shade: fn(u8) -> Rgba| painted(count, 3, move |x, _| shade(x as u8));
    let cases = [
        (shades(2, |n| grey(n * 255)), PixelFormat::Mono2),
        (shades(2, |n| grey(n * 100)), PixelFormat::Pal2),
        (shades(4, |n| grey(n * 85)), PixelFormat::Mono4),
        (picture(3, &[RED, GREEN, BLUE]), PixelFormat::Pal4),
        (shades(16, |n| grey(n * 17)), PixelFormat::Mono16),
        (shades(16, |n| [n, 0, 0, 255]), PixelFormat::Pal16),
        (shades(256, grey), PixelFormat::Mono256),
        (shades(256, |n| [n, 0, 0, 255]), PixelFormat::Pal256),
        // No palette entry gives pure yellow.
        (picture(1, &[[255, 255, 0, 255]]), PixelFormat::Rgb565),
        (picture(1, &[[254, 254, 1, 255]]), PixelFormat::Rgb888),
    ];
    for (picture, format) in cases {
        let pictures = [picture];
        let (image, losses) = encoded(&pictures, |_| {});
        assert_eq!((image.frames[0].format, decoded(&image), losses), (format, pictures.to_vec(), vec![]));
    }
}

#[test]
fn a_picture_that_does_not_fit_comes_close_and_says_so() {
    let smooth = [painted(40, 40, |x, y| [(x * 6) as u8, (y * 6) as u8, 77, 255])];
    for format in PIXEL_FORMATS.into_iter().filter(|&format| format != PixelFormat::Rgb888) {
        let (image, losses) = encoded(&smooth, |settings| settings.format = Some(format));
        assert_eq!((image.frames[0].format, losses), (format, vec![LossKind::Colors]));
        let shown = decoded(&image).remove(0);
        let worst = shown.as_bytes().iter().zip(smooth[0].as_bytes()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        let allowed = match format {
            PixelFormat::Pal16 => 40,
            PixelFormat::Pal256 => 14,
            PixelFormat::Rgb565 => 4,
            _ => continue,
        };
        assert!(worst <= allowed, "{}: {worst}", format.name());
    }
}

#[test]
fn deltas_and_rle_are_used_where_smaller_and_can_be_turned_off() {
    let busy =
        |dot: Rgba| painted(32, 8, move |x, y| if (x, y) == (5, 2) { dot } else { grey((x * 7 + y * 31) as u8) });
    let pictures = [painted(32, 8, |_, _| grey(9)), busy(grey(1)), busy(grey(2))];
    let stored = |image: &Image| -> Vec<_> { image.frames.iter().map(|f| (f.compression, f.delta)).collect() };
    let (image, _) = encoded(&pictures, |_| {});
    assert_eq!(
        stored(&image),
        [(Compression::Rle, None), (Compression::None, None), (Compression::None, Some(Delta::new(5, 2, 5, 2)))]
    );
    assert_eq!(decoded(&image), pictures);
    let (image, _) = encoded(&pictures, |settings| (settings.rle, settings.deltas) = (false, false));
    assert_eq!(stored(&image), vec![(Compression::None, None); 3]);
    assert_eq!(decoded(&image), pictures);
}

#[test]
fn a_delta_brings_colours_that_the_whole_frame_has_no_room_for() {
    let pictures = [picture(4, &[RED, GREEN, RED, GREEN]), picture(4, &[RED, GREEN, BLUE, grey(7)])];
    let (image, losses) = encoded(&pictures, |_| {});
    assert_eq!((image.frames[1].format, decoded(&image), losses), (PixelFormat::Pal2, pictures.to_vec(), vec![]));
}

#[test]
fn optimising_drops_bits_but_keeps_the_kind_of_pixel() {
    let pictures = [painted(16, 16, |x, _| grey(x as u8 % 2 * 255))];
    let cases = [
        (PixelFormat::Pal256, PixelFormat::Pal2),
        (PixelFormat::Mono256, PixelFormat::Mono2),
        (PixelFormat::Rgb888, PixelFormat::Rgb888),
    ];
    for (from, to) in cases {
        let (image, _) = encoded(&pictures, |settings| settings.format = Some(from));
        let smaller = qgf::optimize(&image, &Limits::default(), |_, _| {}).unwrap();
        assert_eq!((smaller.frames[0].format, decoded(&smaller)), (to, pictures.to_vec()));
    }
}
