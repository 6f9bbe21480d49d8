//! Dithering, and frames that are worked on while others are drawn.

use formwork_media::qgf::PixelFormat;
use formwork_media::{Conversion, FileFormat, Picture};

use crate::support::*;

/// The mean error of a channel as seen from afar, where each square of 8 x 8 pixels melts into one colour.
fn error_from_afar(a: &Picture, b: &Picture) -> f64 {
    let columns = a.width() as usize;
    let mut sums = vec![[0i32; 3]; a.pixels().len() / 64];
    for (at, (a, b)) in a.pixels().iter().zip(b.pixels()).enumerate() {
        let square = at / columns / 8 * (columns / 8) + at % columns / 8;
        (0..3).for_each(|i| sums[square][i] += i32::from(a[i]) - i32::from(b[i]));
    }
    f64::from(sums.iter().flatten().map(|sum| sum.abs()).sum::<i32>()) / (3 * a.pixels().len()) as f64
}

#[test]
fn dithering_keeps_a_gradient_as_seen_from_afar() {
    let greys = painted(64, 64, |x, _| [x as u8 * 4, x as u8 * 4, x as u8 * 4, 255]);
    let colors = painted(64, 64, |x, y| [x as u8 * 4, y as u8 * 4, 100, 255]);
    let faint = painted(64, 64, |x, _| [100 + x as u8 / 8, 100, 100, 255]);
    let wide = painted(256, 128, |x, y| [x as u8, y as u8 * 2, 100, 255]);
    let cases = [
        (&greys, Some(PixelFormat::Mono2)),
        (&colors, Some(PixelFormat::Pal16)),
        (&faint, Some(PixelFormat::Rgb565)),
        (&wide, None),
    ];
    for (source, format) in cases {
        let [plain, dithered] = [false, true].map(|dither| {
            let target = if format.is_some() { FileFormat::Qgf } else { FileFormat::Gif };
            let change = |c: &mut Conversion| (c.qgf.format, c.qgf.dither, c.gif.dither) = (format, dither, dither);
            error_from_afar(source, &shown(&convert(&apng(vec![(source.clone(), 100)]), target, change).0).0[0])
        });
        assert!(dithered < 0.7 * plain, "{format:?}: {dithered} against {plain}");
    }
}

#[test]
fn dithering_leaves_clear_pixels_and_colours_that_fit() {
    let few = picture(2, &[RED, CLEAR, BLUE, GREEN]);
    let many = painted(32, 32, |x, y| if x == y { CLEAR } else { [x as u8 * 8, y as u8 * 8, 0, 255] });
    let (gif, _) = convert(&apng(vec![(few.clone(), 100)]), FileFormat::Gif, |c| c.gif.dither = true);
    assert_eq!(shown(&gif).0, [few]);
    let (gif, _) = convert(&apng(vec![(many.clone(), 100)]), FileFormat::Gif, |c| c.gif.dither = true);
    assert!(shown(&gif).0[0].pixels().iter().zip(many.pixels()).all(|(a, b)| a[3] == b[3]));
}

#[test]
fn any_number_of_threads_gives_the_frames_in_order() {
    let frames: Vec<_> = (0..150).map(|i| (painted(3, 2, |x, y| [i, x as u8, y as u8, 255]), 40)).collect();
    let (gif, _) = convert(&apng(frames.clone()), FileFormat::Gif, |_| {});
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (qgf, _) = pool.install(|| convert(&gif, FileFormat::Qgf, |c| c.qgf.format = Some(PixelFormat::Rgb888)));
        assert!(shown(&qgf).0.iter().eq(frames.iter().map(|(picture, _)| picture)), "{threads} threads");
    }
}
