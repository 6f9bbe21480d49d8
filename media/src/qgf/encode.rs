//! From pictures to stored frames.

use formwork_formats::qgf::{Delta, Frame, FrameFlags, Hsv, Image, PixelFormat};
use formwork_runtime::{Error, Result, SharedList};

use super::draft::{DELTA_BLOCK, Draft, Fit, drafts};
use super::pixels::{Family, PIXEL_FORMATS, PixelFacts, packed_length};
use super::store::{Store, shortest};
use crate::{Animation, LossKind, Losses, Picture};

/// The delay that QMK's converter gives a still.
const STILL_DELAY: u32 = 1000;

/// The most bytes in a block, whose length has 24 bits.
const LARGEST_BLOCK: usize = 0xFF_FFFF;

/// How to store an image.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The pixel format. Default: the smallest that keeps every colour.
    pub format: Option<PixelFormat>,
    /// Whether a frame is run-length encoded where that is smaller. Default: `true`.
    pub rle: bool,
    /// Whether a frame stores only what changed, or refers to an equal frame, where that is smaller. Default: `true`.
    pub deltas: bool,
    /// Whether colours that the pixel format lacks are dithered. Default: `false`.
    pub dither: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { format: None, rle: true, deltas: true, dither: false }
    }
}

/// The pixel format that an image was given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The format.
    pub format: PixelFormat,
    /// A smaller palette that has enough entries, but was passed over because HSV cannot give every colour exactly.
    pub nearly_exact: Option<PixelFormat>,
}

/// A still image in the smallest pixel format that keeps the picture's colours. Alpha is dropped.
///
/// # Errors
/// A side is over 65,535.
pub fn from_picture(picture: &Picture) -> Result<Image> {
    from_animation(&Animation::still(picture.clone()), &Settings::default()).map(|(image, ..)| image)
}

/// Encodes an animation, on all cores. As in QMK's converter, alpha is dropped without blending.
///
/// # Errors
/// A frame cannot be drawn, a side or the number of frames is over 65,535, or a frame takes over 16 MiB.
pub fn from_animation(animation: &Animation, settings: &Settings) -> Result<(Image, Choice, Losses)> {
    let (width, height) = animation.size_in_16_bits("QGF")?;
    if animation.frame_count() > u16::MAX.into() {
        return Err(Error::unwritable(format!("there are {} frames, and QGF holds 65535", animation.frame_count())));
    }
    let mut losses = animation.losses_with_tags("QGF");
    let delays = delays(animation, &mut losses);
    let choice = match settings.format {
        Some(format) => Choice { format, nearly_exact: None },
        None => choose(animation, settings.deltas)?,
    };
    let format = choice.format;

    let encode = |index: usize, before: Option<&Picture>, picture: &Picture| {
        let drafts = drafts(format, settings.dither, before.filter(|_| settings.deltas), picture).into_iter();
        let candidates = drafts.map(|draft| Candidate::of(draft, format, delays[index], settings.rle));
        Ok((candidates.collect::<Result<Vec<_>>>()?, picture.is_opaque()))
    };
    let (mut frames, mut store, mut quantised, mut error) = (SharedList::default(), Store::default(), false, 0);
    animation.map_frames(encode, |(candidates, opaque)| {
        if !opaque {
            losses.add(LossKind::Alpha, "QGF has no transparency, so alpha is dropped (a background colour blends it)");
        }
        let cost = |candidate: &Candidate| if store.has(&candidate.frame) { 0 } else { candidate.size };
        let best =
            candidates.into_iter().min_by_key(cost).ok_or_else(|| Error::unwritable("a frame has no encoding"))?;
        if best.stored_length() > LARGEST_BLOCK {
            return Err(too_large(animation, format, best.stored_length()).context(format!("frame {}", frames.len())));
        }
        (quantised, error) = (quantised || best.quantised, error.max(best.error));
        frames.push(if settings.deltas { store.share(best.frame) } else { best.frame.into() });
        Ok(())
    })?;
    if error > 0 {
        losses.add(
            LossKind::Colors,
            format!("{}; a channel is off by up to {error} of 255", why_inexact(format, quantised)),
        );
    }
    Ok((Image { width, height, frames, ..Image::default() }, choice, losses))
}

fn too_large(animation: &Animation, format: PixelFormat, length: usize) -> Error {
    let pixels = u64::from(animation.width()) * u64::from(animation.height());
    let fitting = PIXEL_FORMATS.into_iter().rfind(|&other| packed_length(other, pixels) <= LARGEST_BLOCK as u64);
    let other = fitting.map(|other| format!(", or use fewer bits, as with --pixel-format {}", other.name()));
    Error::unwritable(format!(
        "its pixels take {length} bytes in {}, and a QGF frame holds 16 MiB; make the picture smaller{}",
        format.name(),
        other.unwrap_or_default()
    ))
}

/// A warning if `rgb888` was chosen without being asked for, with what the next best format would take. `length` is that
/// of the file.
pub(crate) fn advice(
    animation: &Animation,
    settings: &Settings,
    choice: Choice,
    length: usize,
) -> Result<Option<Error>> {
    if settings.format.is_some() || choice.format != PixelFormat::Rgb888 {
        return Ok(None);
    }
    let other = choice.nearly_exact.unwrap_or(PixelFormat::Rgb565);
    let (image, ..) = from_animation(animation, &Settings { format: Some(other), ..*settings })?;
    Ok(Some(Error::invalid(format!(
        "only rgb888 keeps every colour, but few of QMK's panels can draw it; it takes {length} bytes, and \
         --pixel-format {} would take {} and shift some colours slightly",
        other.name(),
        image.to_bytes()?.len()
    ))))
}

fn choose(animation: &Animation, deltas: bool) -> Result<Choice> {
    let fit = Fit::of(animation, deltas)?;
    let format = fit.exact.first().copied().unwrap_or(PixelFormat::Rgb888);
    Ok(Choice { format, nearly_exact: fit.roomy_palette.filter(|palette| palette.bits() < format.bits()) })
}

fn delays(animation: &Animation, losses: &mut Losses) -> Vec<u16> {
    let durations = animation.durations_or(STILL_DELAY);
    if durations.len() > 1 {
        // A last delay of 0 is how QGF plays once.
        let plays_once = animation.plays == 1 && durations.last() == Some(&0);
        if !plays_once {
            animation.lose_plays("QGF", losses);
        }
        if durations.iter().any(|&duration| duration > u16::MAX.into()) {
            losses.add(LossKind::Timing, "QGF waits at most 65535 ms after a frame");
        }
        if let Some(frame) =
            durations[..durations.len() - usize::from(plays_once)].iter().position(|&duration| duration == 0)
        {
            losses.add(LossKind::Timing, format!("frame {frame} lasts 0 ms, which makes the firmware stop there"));
        }
    }
    durations.into_iter().map(|duration| u16::try_from(duration).unwrap_or(u16::MAX)).collect()
}

fn why_inexact(format: PixelFormat, quantised: bool) -> String {
    let (name, colors) = (format.name(), format.colors());
    match format.family() {
        Family::Grey => format!("{name} has only {colors} greys"),
        Family::Palette if quantised => format!("{name} holds {colors} colours a frame, so the picture is quantised"),
        Family::Palette => "QGF's HSV palette cannot give every colour".into(),
        Family::Native => format!("{name} has only {} bits a pixel", format.bits()),
    }
}

/// One way to store a frame.
struct Candidate {
    frame: Frame,
    /// Its bytes, apart from those that every candidate has.
    size: usize,
    quantised: bool,
    error: u8,
}

impl Candidate {
    fn stored_length(&self) -> usize {
        self.frame.pixels.stored().map_or(0, |(_, stored)| stored.len())
    }

    fn of(draft: Draft, format: PixelFormat, delay: u16, rle: bool) -> Result<Self> {
        let delta = draft.delta.map(|area| {
            let (right, bottom) = (area.x + area.width - 1, area.y + area.height - 1);
            Delta::new(area.x as u16, area.y as u16, right as u16, bottom as u16)
        });
        let entries = || draft.palette.iter().map(|&[h, s, v]| Hsv::new(h, s, v)).collect();
        let palette = (format.family() == Family::Palette).then(entries);
        let (compression, pixels) = shortest(draft.packed.into(), rle)?;
        let size = pixels.stored().map_or(0, |(_, stored)| stored.len()) + delta.as_ref().map_or(0, |_| DELTA_BLOCK);
        let flags = if delta.is_some() { FrameFlags::DELTA } else { FrameFlags::empty() };
        let frame = Frame { flags, compression, delay, palette, delta, ..Frame::new(format, pixels) };
        Ok(Self { frame, size, quantised: draft.quantised, error: draft.error })
    }
}
