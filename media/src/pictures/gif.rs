//! GIF, in and out.

use std::io::Write;
use std::ops::Range;

use formwork_runtime::{Error, ErrorKind, Limits, Result};
use gif::{DecodeOptions, Decoder, DisposalMethod, Frame, MemoryLimit, Repeat};

use crate::budget::Budget;
use crate::pictures::animation::Show;
use crate::pictures::quantize::Census;
use crate::{Animation, LossKind, Losses, Picture, Rect, Rgba};

/// Pixels with less alpha than this become transparent, and the rest opaque.
const HALF_ALPHA: u8 = 128;

/// Whether `bytes` begin as a GIF does.
pub fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"GIF87a") || bytes.starts_with(b"GIF89a")
}

/// Opens a GIF. As in a browser, the canvas starts transparent and grows to hold the first frame, and later
/// frames are cut to it.
///
/// # Errors
/// The file is damaged, or its pictures pass the limits.
pub fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    let limits = *limits;
    let mut decoder = open(bytes, true)?;
    let (budget, mut durations) = (Budget::new(&limits), Vec::new());
    let mut size = (u32::from(decoder.width()), u32::from(decoder.height()));
    loop {
        match decoder.read_next_frame() {
            Ok(Some(frame)) => {
                budget.spend_pictures(frame.width.max(1).into(), frame.height.max(1).into(), 1)?;
                if durations.is_empty() {
                    let end = |start: u16, length: u16| u32::from(start) + u32::from(length);
                    size = (size.0.max(end(frame.left, frame.width)), size.1.max(end(frame.top, frame.height)));
                }
                durations.push(u32::from(frame.delay) * 10);
            }
            Ok(None) => break,
            Err(error) if lacks_only_the_trailer(&error, bytes, durations.len()) => break,
            Err(error) => return Err(damaged(error).context(format!("frame {}", durations.len()))),
        }
    }
    let timed = (durations != [0]).then_some(durations);
    let mut animation = Animation::sequential(size, timed, &limits, move |range, show| {
        play(bytes, Picture::new(size.0, size.1, &limits)?, range, show)
    })?;
    // The file counts the plays after the first.
    animation.plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(more) => u32::from(more) + 1,
    };
    Ok(animation)
}

/// Some programs leave out the last byte of a GIF, and viewers do not mind.
fn lacks_only_the_trailer(error: &gif::DecodingError, bytes: &[u8], frames: usize) -> bool {
    let whole = || {
        let mut decoder = options(true).read_info(std::io::Read::chain(bytes, &b";"[..])).ok()?;
        (0..frames).try_for_each(|_| decoder.read_next_frame().ok()?.map(drop))?;
        Some(decoder.read_next_frame().ok()?.is_none())
    };
    matches!(error, gif::DecodingError::UnexpectedEof) && whole() == Some(true)
}

fn options(skip_pixels: bool) -> DecodeOptions {
    let mut options = DecodeOptions::new();
    // Frames are checked against our own limits, and nothing else can outgrow the file.
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    options.skip_frame_decoding(skip_pixels);
    options
}

fn open(bytes: &[u8], skip_pixels: bool) -> Result<Decoder<&[u8]>> {
    options(skip_pixels).read_info(bytes).map_err(damaged)
}

fn play(bytes: &[u8], mut canvas: Picture, range: Range<usize>, show: Show) -> Result<()> {
    let mut decoder = open(bytes, false)?;
    let global = decoder.global_palette().unwrap_or_default().to_vec();
    for index in 0..range.end {
        let frame = decoder.read_next_frame().and_then(|frame| frame.ok_or(gif::DecodingError::UnexpectedEof));
        let frame = frame.map_err(|error| damaged(error).context(format!("frame {index}")))?;
        let area = visible_area(frame, &canvas);
        let covered = area.filter(|_| frame.dispose == DisposalMethod::Previous).map(|area| canvas.crop(area));
        if let Some(area) = area {
            draw(frame, frame.palette.as_deref().unwrap_or(&global), area, &mut canvas);
        }
        if index >= range.start {
            show(&canvas)?;
        }
        match (area, covered) {
            (Some(area), Some(covered)) => canvas.paste(&covered, area.x, area.y),
            (Some(area), None) if frame.dispose == DisposalMethod::Background => canvas.fill(area, [0; 4]),
            _ => {}
        }
    }
    Ok(())
}

fn visible_area(frame: &Frame, canvas: &Picture) -> Option<Rect> {
    let (x, y) = (u32::from(frame.left), u32::from(frame.top));
    let width = canvas.width().saturating_sub(x).min(frame.width.into());
    let height = canvas.height().saturating_sub(y).min(frame.height.into());
    Some(Rect { x, y, width, height }).filter(|area| area.area() > 0)
}

fn draw(frame: &Frame, palette: &[u8], area: Rect, canvas: &mut Picture) {
    let mut colors = [[0, 0, 0, 255]; 256];
    for (color, &[red, green, blue]) in colors.iter_mut().zip(palette.as_chunks().0) {
        *color = [red, green, blue, 255];
    }
    for (row, indices) in canvas.rows_mut(area).zip(frame.buffer.chunks_exact(frame.width.into())) {
        for (pixel, &index) in row.iter_mut().zip(indices) {
            if Some(index) != frame.transparent {
                *pixel = colors[usize::from(index)];
            }
        }
    }
}

fn damaged(error: gif::DecodingError) -> Error {
    match error {
        gif::DecodingError::UnexpectedEof | gif::DecodingError::Io(_) => {
            Error::new(ErrorKind::Truncated, "the GIF ends too soon")
        }
        other => Error::invalid(format!("the GIF is damaged: {other}")),
    }
}

/// Writes a GIF with a palette for each frame.
///
/// # Errors
/// A frame cannot be drawn, a side is over 65,535, or `out` fails.
pub fn write(animation: &Animation, out: &mut dyn Write) -> Result<Losses> {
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
        let (mut frame, exact) = indexed(&picture.crop(area));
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
    let mut owed = 0;
    let mut delay = |duration: u32| {
        let wanted = i64::from(duration) + owed;
        let delay = if duration == 0 { 0 } else { ((wanted + 5) / 10).clamp(1, u16::MAX.into()) };
        owed = (wanted - delay * 10).clamp(-5, 4);
        if delay * 10 != i64::from(duration) && durations.len() > 1 {
            losses.add(LossKind::Timing, "GIF counts in hundredths of a second, so durations are rounded");
        }
        delay as u16
    };
    durations.iter().map(|&duration| delay(duration)).collect()
}

/// A picture as a frame, and whether its colours are exact.
fn indexed(picture: &Picture) -> (Frame<'static>, bool) {
    let shows = |pixel: &Rgba| pixel[3] >= HALF_ALPHA;
    let shown: Vec<Rgba> = picture.pixels().iter().copied().filter(shows).collect();
    let has_clear = shown.len() < picture.pixels().len();
    let census = Census::of(&shown);
    let mut palette = census.palette(256 - usize::from(has_clear));
    let (mut indices, error) = census.indices(&palette);
    let transparent = has_clear.then_some(palette.len() as u8);
    if let Some(clear) = transparent {
        palette.push([0; 3]);
        let mut shown = indices.into_iter();
        let index = |pixel| if shows(pixel) { shown.next().unwrap_or(clear) } else { clear };
        indices = picture.pixels().iter().map(index).collect();
    }
    let (width, height) = (picture.width() as u16, picture.height() as u16);
    (Frame::from_palette_pixels(width, height, indices, palette.into_flattened(), transparent), error == 0)
}

fn unwritable(error: gif::EncodingError) -> Error {
    match error {
        gif::EncodingError::Io(error) => error.into(),
        other => Error::unwritable(format!("cannot make a GIF: {other}")),
    }
}
