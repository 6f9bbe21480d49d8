//! Animations of 240 × 240 pixels and 60 frames.

use formwork_formats::qgf::{Compression, Delta, Frame, FrameFlags, Hsv, Image, PixelFormat, bits_per_pixel};
use formwork_media::{Animation, Picture, gif};
use formwork_runtime::Bytes;

use super::random::Random;

const SIDE: u16 = 240;
const FRAMES: usize = 60;

/// A run-length encoded QGF file that takes the ten pixel formats in turn. Every other ten frames are deltas.
pub fn qgf(scale: usize) -> Bytes {
    let random = &mut Random::default();
    let mut frame = |index: usize| {
        let format = PixelFormat::from_raw((index % 10) as u8).unwrap();
        let bits: usize = bits_per_pixel(format).to().unwrap();
        let delta = (index / 10 % 2 == 1).then(|| Delta::new(40, 60, 199, 179));
        let (width, height) = if delta.is_some() { (160, 120) } else { (SIDE.into(), SIDE.into()) };
        let pixels = random.patches(width * bits / 8, height, 256);
        let has_palette = (4..8).contains(&format.raw());
        let entry = |_| Hsv::new(random.below(256) as u8, random.below(256) as u8, random.below(256) as u8);
        Frame {
            flags: if delta.is_some() { FrameFlags::DELTA } else { FrameFlags::empty() },
            compression: Compression::Rle,
            palette: has_palette.then(|| (0..1 << bits).map(entry).collect()),
            delta,
            ..Frame::new(format, pixels)
        }
    };
    let frames: Vec<_> = (0..FRAMES * scale).map(&mut frame).collect();
    Image::new(SIDE, SIDE, frames).to_bytes().unwrap().into()
}

/// A GIF in which every frame is a new picture, with 250 colours of its own.
pub fn gif(scale: usize) -> Bytes {
    let random = &mut Random::default();
    let frame = |_| {
        let pixels = random.picture(SIDE.into(), SIDE.into(), 250);
        (Picture::from_rgba(SIDE.into(), SIDE.into(), pixels).unwrap(), 50)
    };
    let mut file = Vec::new();
    gif::write(&Animation::from_frames((0..FRAMES * scale).map(frame).collect()).unwrap(), &mut file).unwrap();
    file.into()
}
