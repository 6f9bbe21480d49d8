//! Drawing QGF animations, and making one from a GIF.

use std::hint::black_box;

use formwork_bench::work::{CONVERT_GIF, DRAW_QGF, play_qgf};
use formwork_bench::{Goal, Report, Sides, timing};
use formwork_formats::qgf::{Image, PixelFormat, bits_per_pixel};
use formwork_media::qgf::hsv_to_rgb;
use formwork_media::{Rgba, gif};
use formwork_runtime::Limits;

use crate::compare;

/// A tenth of the two seconds or more that QMK's converter takes.
const CONVERSION_BUDGET_MS: f64 = 200.0;
/// How far a channel can be from the nearest colour that QGF's HSV palette can show.
const HSV_ERROR: u8 = 4;

pub fn rows(report: &mut Report) {
    report.row(DRAW_QGF.name, "a pixel-by-pixel loop", Goal::Faster(3.0), || {
        let (image, mut theirs) = ((DRAW_QGF.input)(1), Vec::new());
        pixel_by_pixel(&image, |pixels| theirs.push(pixels.to_vec()));
        let peer = || pixel_by_pixel(&image, |pixels| _ = black_box(pixels));
        compare(&DRAW_QGF, &image, peer, |(), ()| frames(&image) == theirs)
    });
    report.row(CONVERT_GIF.name, "a budget of 200 ms", Goal::AtMost(1.0), || {
        let file = (CONVERT_GIF.input)(1);
        let convert = || (CONVERT_GIF.run)(&file).unwrap();
        assert!(
            shows_the_gif(&Image::from_bytes(convert()).unwrap(), &file),
            "the QGF file shows other pictures than the GIF"
        );
        Sides { ours: timing::fastest_of(10, || timing::once(convert)), other: CONVERSION_BUDGET_MS }
    });
    report.row("qgf/from-gif-on-all-cores", "itself on one thread", Goal::Faster(1.5), || {
        let file = (CONVERT_GIF.input)(1);
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let peer = || one_thread.install(|| (CONVERT_GIF.run)(&file).unwrap());
        compare(&CONVERT_GIF, &file, peer, |ours, theirs| ours == theirs)
    });
}

fn frames(qgf: &Image) -> Vec<Vec<Rgba>> {
    let mut frames = Vec::new();
    play_qgf(qgf, |pixels| frames.push(pixels.to_vec())).unwrap();
    frames
}

fn shows_the_gif(qgf: &Image, gif: &[u8]) -> bool {
    let mut original = Vec::new();
    let drawn = gif::read(gif, &Limits::default()).unwrap().for_each_frame(|_, picture| {
        original.extend_from_slice(picture.as_bytes());
        Ok(())
    });
    drawn.unwrap();
    let shown = frames(qgf).concat().into_flattened();
    shown.len() == original.len() && shown.iter().zip(original).all(|(a, b)| a.abs_diff(b) <= HSV_ERROR)
}

/// The bytes of a run-length encoded frame, one at a time.
struct Runs<'a> {
    stored: &'a [u8],
    at: usize,
    left: u8,
    literal: bool,
}

impl Runs<'_> {
    #[inline]
    fn byte(&mut self) -> u8 {
        if self.left == 0 {
            let marker = self.stored[self.at];
            self.literal = marker > 127;
            self.left = if self.literal { marker - 127 } else { marker };
            self.at += 1;
        }
        let byte = self.stored[self.at];
        self.left -= 1;
        self.at += usize::from(self.literal || self.left == 0);
        byte
    }
}

/// Works out each frame's colours once, and then takes its pixels one by one.
fn pixel_by_pixel(image: &Image, mut show: impl FnMut(&[Rgba])) {
    let mut canvas = vec![[0; 4]; usize::from(image.width) * usize::from(image.height)];
    for frame in image.frames.iter() {
        let bits: u32 = bits_per_pixel(frame.format).to().unwrap();
        let mask = (1 << bits) - 1;
        let colors: Vec<_> = match &frame.palette {
            Some(palette) => palette.iter().map(|entry| hsv_to_rgb([entry.h, entry.s, entry.v])).collect(),
            None if bits <= 8 => (0..=mask).map(|level| [(level * 255 / mask) as u8; 3]).collect(),
            None => Vec::new(),
        };
        let (columns, rows) = match frame.delta {
            Some(delta) => (delta.left..delta.right + 1, delta.top..delta.bottom + 1),
            None => (0..image.width, 0..image.height),
        };
        let mut runs = Runs { stored: frame.pixels.stored().unwrap().1, at: 0, left: 0, literal: false };
        let (mut held, mut held_bits) = (0, 0);
        for y in rows {
            for x in columns.clone() {
                let [red, green, blue] = match frame.format {
                    PixelFormat::Rgb888 => [runs.byte(), runs.byte(), runs.byte()],
                    PixelFormat::Rgb565 => {
                        let (high, low) = (runs.byte(), runs.byte());
                        let (red, green, blue) = (high >> 3, (high & 7) << 3 | low >> 5, low & 31);
                        [red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2]
                    }
                    _ => {
                        if held_bits == 0 {
                            (held, held_bits) = (usize::from(runs.byte()), 8);
                        }
                        let color = colors[held & mask];
                        (held, held_bits) = (held >> bits, held_bits - bits);
                        color
                    }
                };
                canvas[usize::from(y) * usize::from(image.width) + usize::from(x)] = [red, green, blue, 255];
            }
        }
        show(&canvas);
    }
}
