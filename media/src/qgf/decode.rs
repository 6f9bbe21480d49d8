//! From stored frames to pictures.

use std::ops::Range;

use formwork_formats::qgf::{Delta, Frame, Image};
use formwork_runtime::{Error, Limits, Result};

use super::pixels::{packed_length, unpack};
use crate::budget::Budget;
use crate::pictures::animation::Show;
use crate::{Animation, Picture, Rect, Rgba};

/// Whether the `right` and `bottom` of a delta are part of its rectangle. No flag in the file says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeltaEdges {
    /// They are. QMK has written this since 0.20.4 and drawn it since 0.23.
    Inclusive,
    /// They are not, as in older files.
    Exclusive,
}

impl DeltaEdges {
    fn area(self, delta: &Delta) -> Rect {
        let span =
            |start: u16, end: u16| (u32::from(end) + u32::from(self == Self::Inclusive)).saturating_sub(start.into());
        let (width, height) = (span(delta.left, delta.right), span(delta.top, delta.bottom));
        Rect { x: delta.left.into(), y: delta.top.into(), width, height }
    }
}

/// The convention that fits every delta frame of the image, or `None` if it has none. Inclusive wins a tie.
///
/// # Errors
/// Neither fits, or a frame's data is damaged.
pub fn delta_edges(image: &Image) -> Result<Option<DeltaEdges>> {
    let mut fitting = vec![DeltaEdges::Inclusive, DeltaEdges::Exclusive];
    let mut has_deltas = false;
    for (index, frame) in image.frames.iter().enumerate() {
        let Some(delta) = &frame.delta else { continue };
        let length = frame.pixels.size().map_err(in_frame(index))?;
        fitting.retain(|edges| {
            let area = edges.area(delta);
            area.lies_within(image.width.into(), image.height.into())
                && packed_length(frame.format, area.area()) == length
        });
        if fitting.is_empty() {
            return Err(in_frame(index)(Error::invalid("the delta rectangle does not fit the image and its pixels")));
        }
        has_deltas = true;
    }
    Ok(has_deltas.then_some(fitting[0]))
}

pub(super) fn in_frame(index: usize) -> impl Fn(Error) -> Error {
    move |error| error.in_field("value").in_item(index).in_field("frames")
}

/// The image as the firmware draws it. Every drawn pixel is opaque.
///
/// # Errors
/// The image is empty or larger than the limits allow, or its deltas do not fit.
pub fn animation<'a>(image: &'a Image, limits: &Limits) -> Result<Animation<'a>> {
    let (edges, limits) = (delta_edges(image)?.unwrap_or(DeltaEdges::Inclusive), *limits);
    let delays = image.frames.iter().map(|frame| frame.delay.into()).collect();
    let size = (image.width.into(), image.height.into());
    let mut animation = Animation::sequential(size, Some(delays), &limits, move |range, show| {
        play(image, edges, range, &limits, show)
    })?;
    // The firmware stops at a delay of 0.
    animation.plays = (image.frames.len() > 1 && image.frames.last().is_some_and(|last| last.delay == 0)).into();
    Ok(animation)
}

fn play(image: &Image, edges: DeltaEdges, range: Range<usize>, limits: &Limits, show: Show) -> Result<()> {
    let mut canvas = Picture::new(image.width.into(), image.height.into(), limits)?;
    let (budget, mut part) = (Budget::new(limits), Vec::new());
    let last_whole = image.frames[..=range.start].iter().rposition(|frame| frame.delta.is_none());
    for index in last_whole.unwrap_or(0)..range.end {
        let frame = &image.frames[index];
        let area = frame.delta.as_ref().map_or(canvas.bounds(), |delta| edges.area(delta));
        budget.spend_pictures(area.width, area.height, 1)?;
        draw(frame, area, &mut canvas, &mut part).map_err(in_frame(index))?;
        if index >= range.start {
            show(&canvas)?;
        }
    }
    Ok(())
}

/// Draws a frame over `area`. `part` is room to work in.
fn draw(frame: &Frame, area: Rect, canvas: &mut Picture, part: &mut Vec<Rgba>) -> Result<()> {
    let (packed, needed) = (frame.pixels.decode()?, packed_length(frame.format, area.area()));
    if packed.len() as u64 != needed {
        return Err(
            Error::invalid("the pixels do not fill the frame").expecting(format!("{needed} bytes"), packed.len())
        );
    }
    let palette = frame.palette.iter().flatten().map(|entry| [entry.h, entry.s, entry.v]);
    let (width, count) = (area.width as usize, area.area() as usize);
    if area.width == canvas.width() {
        unpack(frame.format, palette, &packed, &mut canvas.pixels_mut()[area.y as usize * width..][..count]);
    } else {
        // A row may begin in the middle of a byte, so the rows are unpacked as one run and then moved into place.
        part.resize(part.len().max(count), [0; 4]);
        unpack(frame.format, palette, &packed, &mut part[..count]);
        canvas.rows_mut(area).zip(part.chunks_exact(width)).for_each(|(to, from)| to.copy_from_slice(from));
    }
    Ok(())
}
