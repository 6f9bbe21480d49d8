//! GIF, in and out.

mod blocks;
mod read;

use std::io::Write;

use formwork_runtime::{Error, Result};
use gif::{DisposalMethod, Frame, Repeat};

pub use self::read::read;
pub(crate) use self::read::read_front;
use crate::pictures::quantize::{Census, dither_to_palette};
use crate::{Animation, LossKind, Losses, Picture, Rgba};

/// The shortest delay that browsers honour, in hundredths of a second.
const SHORTEST_DELAY: u16 = 2;

/// Pixels with less alpha than this become transparent, and the rest opaque.
const HALF_ALPHA: u8 = 128;

/// Whether `bytes` begin as a GIF does.
pub fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"GIF87a") || bytes.starts_with(b"GIF89a")
}

/// How to store a GIF.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// Whether a frame with more colours than its palette holds is dithered. Default: `false`.
    pub dither: bool,
}

/// Writes a GIF with a palette for each frame.
///
/// # Errors
/// A frame cannot be drawn, a side is over 65,535, or `out` fails.
pub fn write(animation: &Animation, out: &mut dyn Write) -> Result<Losses> {
    write_with(animation, &Settings::default(), out)
}

/// [`write()`] with other settings.
///
/// # Errors
/// As for [`write()`].
pub fn write_with(animation: &Animation, settings: &Settings, out: &mut dyn Write) -> Result<Losses> {
    let mut losses = animation.losses_with_tags("GIF");
    let (width, height) = animation.size_in_16_bits("GIF")?;
    let delays = delays(&animation.durations_or(0), &mut losses);
    let mut opaque = true;
    animation.for_each_frame(|_, picture| {
        opaque &= picture.is_opaque();
        if picture.pixels().iter().any(|pixel| !matches!(pixel[3], 0 | 255)) {
            losses.add(LossKind::Alpha, "GIF has no partial transparency, so each pixel becomes clear or opaque");
        }
        Ok(())
    })?;

    let mut encoder = gif::Encoder::new(out, width, height, &[]).map_err(unwritable)?;
    if delays.len() > 1 && animation.plays != 1 {
        let more = animation.plays.checked_sub(1).map(|more| u16::try_from(more).unwrap_or(u16::MAX));
        encoder.set_repeat(more.map_or(Repeat::Infinite, Repeat::Finite)).map_err(unwritable)?;
    }
    // A frame cannot make a pixel transparent again, so only an opaque animation can store just what changes.
    let encode = |index: usize, before: Option<&Picture>, picture: &Picture| {
        let area = before.filter(|_| opaque).map_or(picture.bounds(), |before| picture.changed_since(before));
        let (mut frame, exact) = indexed(picture.crop(area), !opaque, settings);
        (frame.left, frame.top, frame.delay) = (area.x as u16, area.y as u16, delays[index]);
        frame.dispose = if opaque { DisposalMethod::Keep } else { DisposalMethod::Background };
        frame.make_lzw_pre_encoded();
        Ok((frame, exact))
    };
    animation.map_frames(encode, |(frame, exact)| {
        if !exact {
            losses.add(LossKind::Colors, "GIF holds 256 colours a frame, so the picture is quantised");
        }
        encoder.write_lzw_pre_encoded_frame(&frame).map_err(unwritable)
    })?;
    encoder.into_inner().map_err(unwritable)?;
    Ok(losses)
}

/// The durations in hundredths of a second, rounded so that the errors do not add up.
fn delays(durations: &[u32], losses: &mut Losses) -> Vec<u16> {
    if let [only] = durations {
        return vec![(only.saturating_add(5) / 10).try_into().unwrap_or(u16::MAX)];
    }
    let mut owed = 0;
    let mut delay = |duration: u32| {
        let wanted = i64::from(duration) + owed;
        let delay = ((wanted + 5) / 10).clamp(SHORTEST_DELAY.into(), u16::MAX.into());
        owed = (wanted - delay * 10).clamp(-5, 4);
        if duration < u32::from(SHORTEST_DELAY) * 10 {
            losses.add(LossKind::Timing, "browsers play a GIF's delay under 20 ms as 100, so shorter frames last 20");
        } else if delay * 10 != i64::from(duration) {
            losses.add(LossKind::Timing, "GIF counts in hundredths of a second, so durations are rounded");
        }
        delay as u16
    };
    durations.iter().map(|&duration| delay(duration)).collect()
}

/// A picture as a frame, and whether its colours are exact.
///
/// If any frame has clear pixels, every frame is given a clear index: Pillow clears a frame that has none to an opaque
/// colour, and decides by the first frame whether the animation has alpha at all.
fn indexed(mut picture: Picture, with_clear: bool, settings: &Settings) -> (Frame<'static>, bool) {
    let shows = |pixel: &Rgba| pixel[3] >= HALF_ALPHA;
    let census = |picture: &Picture| Census::of(&picture.pixels().iter().copied().filter(shows).collect::<Vec<_>>());
    let mut shown = census(&picture);
    let mut palette = shown.palette(256 - usize::from(with_clear));
    let exact = shown.colors().len() <= palette.len();
    if settings.dither && !exact {
        let width = picture.width() as usize;
        dither_to_palette(picture.pixels_mut(), width, shows, &palette);
        shown = census(&picture);
    }
    let (mut indices, _) = shown.indices(&palette);
    let transparent = with_clear.then_some(palette.len() as u8);
    if let Some(clear) = transparent {
        let [red, green, blue, _] = picture.pixels().iter().copied().find(|pixel| !shows(pixel)).unwrap_or_default();
        palette.push([red, green, blue]);
        let mut shown = indices.into_iter();
        let index = |pixel| if shows(pixel) { shown.next().unwrap_or(clear) } else { clear };
        indices = picture.pixels().iter().map(index).collect();
    }
    let (width, height) = (picture.width() as u16, picture.height() as u16);
    (Frame::from_palette_pixels(width, height, indices, palette.into_flattened(), transparent), exact)
}

fn unwritable(error: gif::EncodingError) -> Error {
    match error {
        gif::EncodingError::Io(error) => error.into(),
        other => Error::unwritable(format!("cannot make a GIF: {other}")),
    }
}
