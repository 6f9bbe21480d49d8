//! Playing a GIF.

use std::ops::Range;

use formwork_runtime::{Error, ErrorKind, Limits, Result};
use gif::{DecodeOptions, Decoder, DisposalMethod, Frame, MemoryLimit, Repeat};

use super::SHORTEST_DELAY;
use super::blocks::tidied;
use crate::budget::Budget;
use crate::pictures::animation::Show;
use crate::pictures::flat::{Front, slow_down};
use crate::{Animation, Picture, Rect, Rgba};

/// Opens a GIF, to be played as a browser does: the canvas starts clear, frames are cut to it, and a delay under 20 ms
/// lasts 100. A clear pixel keeps the colour that the palette gives it.
///
/// # Errors
/// The file is damaged, or its pictures pass the limits.
pub fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    read_front(bytes, limits)?.whole()
}

pub(crate) fn read_front<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Front<'a>> {
    let (bytes, limits) = (tidied(bytes), *limits);
    let mut decoder = open(&bytes, true)?;
    let (budget, mut durations) = (Budget::new(&limits), Vec::new());
    let mut size = (u32::from(decoder.width()), u32::from(decoder.height()));
    let fault = loop {
        match decoder.read_next_frame() {
            Ok(Some(frame)) => {
                budget.spend_pictures(frame.width.max(1).into(), frame.height.max(1).into(), 1)?;
                // Some programs give the canvas no size, and mean that of the first frame.
                if durations.is_empty() && (size.0 == 0 || size.1 == 0) {
                    let end = |start: u16, length: u16| u32::from(start) + u32::from(length);
                    size = (end(frame.left, frame.width), end(frame.top, frame.height));
                }
                durations.push(u32::from(frame.delay) * 10);
            }
            Ok(None) => break None,
            Err(error) => break Some(damaged(error).context(format!("frame {}", durations.len()))),
        }
    };
    // The file counts the plays after the first.
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(more) => u32::from(more) + 1,
    };
    let note = slow_down(&mut durations, u32::from(SHORTEST_DELAY) * 10);
    let timed = (durations != [0]).then_some(durations);
    let animation = Animation::sequential(size, timed, &limits, move |range, show| {
        play(&bytes, Picture::new(size.0, size.1, &limits)?, range, show)
    });
    Front::new(animation, plays, note, fault)
}

fn open(bytes: &[u8], skip_pixels: bool) -> Result<Decoder<&[u8]>> {
    let mut options = DecodeOptions::new();
    // Frames are checked against our own limits, and nothing else can outgrow the file.
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.allow_unknown_blocks(true);
    options.skip_frame_decoding(skip_pixels);
    options.read_info(bytes).map_err(damaged)
}

fn play(bytes: &[u8], mut canvas: Picture, range: Range<usize>, show: Show) -> Result<()> {
    let mut decoder = open(bytes, false)?;
    let global = decoder.global_palette().unwrap_or_default().to_vec();
    let background = decoder.bg_color().unwrap_or(0);
    for index in 0..range.end {
        let frame = decoder.read_next_frame().and_then(|frame| frame.ok_or(gif::DecodingError::UnexpectedEof));
        let frame = frame.map_err(|error| damaged(error).context(format!("frame {index}")))?;
        let colors = colors(frame.palette.as_deref().unwrap_or(&global));
        // A target without alpha shows the colour of a clear pixel. These are the ones that Pillow, and so QMK, gives.
        let clear = |otherwise: usize| {
            let [red, green, blue, _] = colors[frame.transparent.map_or(otherwise, usize::from)];
            [red, green, blue, 0]
        };
        if index == 0 {
            canvas.fill(canvas.bounds(), clear(0));
        }
        let area = visible_area(frame, &canvas);
        let covered = area.filter(|_| frame.dispose == DisposalMethod::Previous).map(|area| canvas.crop(area));
        if let Some(area) = area {
            draw(frame, &colors, area, &mut canvas);
        }
        if index >= range.start {
            show(&canvas)?;
        }
        match (area, covered) {
            (Some(area), Some(covered)) => canvas.paste(&covered, area.x, area.y),
            (Some(area), None) if frame.dispose == DisposalMethod::Background => canvas.fill(area, clear(background)),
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

/// The colour of every index. Those past the palette are black.
fn colors(palette: &[u8]) -> [Rgba; 256] {
    let mut colors = [[0, 0, 0, 255]; 256];
    for (color, &[red, green, blue]) in colors.iter_mut().zip(palette.as_chunks().0) {
        *color = [red, green, blue, 255];
    }
    colors
}

fn draw(frame: &Frame, colors: &[Rgba; 256], area: Rect, canvas: &mut Picture) {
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
