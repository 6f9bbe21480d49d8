//! The ways in which one frame could be stored, and the smallest format that holds an animation.

use formwork_formats::qgf::PixelFormat;
use formwork_runtime::Result;

use super::color::{exact_hsv, hsv_to_rgb, rgb_to_hsv};
use super::pixels::{Family, PIXEL_FORMATS, PixelFacts, grey_level, nearest, pack, packed_length, to_565};
use crate::pictures::dither::dither;
use crate::pictures::quantize::{Census, ColorSet, channel_error, dither_to_palette};
use crate::{Animation, Picture, Rect, Rgb, Rgba};

/// The bytes of a delta block, with its header.
pub(super) const DELTA_BLOCK: usize = 13;

/// One frame's pixels, packed but not compressed.
pub(super) struct Draft {
    /// The rectangle, for a delta frame.
    pub delta: Option<Rect>,
    /// All of the format's entries, or none.
    pub palette: Vec<[u8; 3]>,
    pub packed: Vec<u8>,
    /// Whether there were more colours than entries.
    pub quantised: bool,
    /// The most that a channel changed.
    pub error: u8,
}

/// The drafts of `picture` that are worth comparing in size; there is at least one. With `before`, the frame on show,
/// deltas are among them.
pub(super) fn drafts(format: PixelFormat, dithered: bool, before: Option<&Picture>, picture: &Picture) -> Vec<Draft> {
    let draft = |area| draft(format, dithered, picture, area);
    let Some(before) = before else { return vec![draft(picture.bounds())] };
    let outer = picture.changed_since(before);
    // Dithering shows changes that are smaller than the format's steps.
    let changed = if dithered { outer } else { narrowed(format, before, picture, outer) };
    let mut drafts = vec![draft(changed)];
    // A palette that is short of entries does best with the fewest pixels. Otherwise any area that still fits will do.
    if !drafts[0].quantised {
        let mut areas = vec![changed];
        // RLE shrinks by at most 64 times, so a larger area than this cannot win.
        let most = 64 * (drafts[0].packed.len() + DELTA_BLOCK) as u64;
        let larger = realigned(format, changed, picture).chain([outer, picture.bounds()]);
        for area in larger.filter(|area| packed_length(format, area.area()) <= most) {
            let fits = || format.family() != Family::Palette || colors_up_to(format.colors(), picture, area).is_some();
            if !areas.contains(&area) && area.lies_within(picture.width(), picture.height()) && fits() {
                areas.push(area);
                drafts.push(draft(area));
            }
        }
    }
    drafts
}

fn rgb([red, green, blue, _]: Rgba) -> Rgb {
    [red, green, blue]
}

/// The part of `outer`, where the two pictures differ, in which they still do once they are in `format`.
fn narrowed(format: PixelFormat, before: &Picture, picture: &Picture, outer: Rect) -> Rect {
    if format.family() == Family::Palette || format == PixelFormat::Rgb888 {
        return outer;
    }
    let as_shown = |picture: &Picture| {
        let mut part = picture.crop(outer);
        for pixel in part.pixels_mut() {
            let [red, green, blue] = nearest(format, rgb(*pixel));
            *pixel = [red, green, blue, 255];
        }
        part
    };
    let inner = as_shown(picture).changed_since(&as_shown(before));
    Rect { x: outer.x + inner.x, y: outer.y + inner.y, ..inner }
}

/// Rectangles a little larger than `area`, which may leave the picture. Where a byte holds several pixels, they fall
/// into other bytes there, and may compress better.
fn realigned(format: PixelFormat, area: Rect, picture: &Picture) -> impl Iterator<Item = Rect> {
    /// A larger area is too slow to encode many times for the sake of a few bytes.
    const SMALL: u64 = 4096;
    let width = area.width.next_multiple_of((8 / format.bits()).max(1) as u32);
    let whole_bytes = Rect { x: area.x.min(picture.width().saturating_sub(width)), width, ..area };
    let grown = (1..if format.bits() < 8 && area.area() <= SMALL { 8 } else { 1 }).filter_map(move |sides: u32| {
        let (left, right, top) = (sides & 1, sides >> 1 & 1, sides >> 2);
        let (x, y) = (area.x.checked_sub(left)?, area.y.checked_sub(top)?);
        Some(Rect { x, y, width: area.width + left + right, height: area.height + top })
    });
    grown.chain([whole_bytes])
}

/// The colours of `area`, unless there are more than `most`.
fn colors_up_to(most: usize, picture: &Picture, area: Rect) -> Option<ColorSet> {
    let mut colors = ColorSet::new();
    picture.rows(area).all(|row| row.iter().all(|&pixel| colors.number(rgb(pixel)) < most)).then_some(colors)
}

fn draft(format: PixelFormat, dithered: bool, picture: &Picture, area: Rect) -> Draft {
    let delta = Some(area).filter(|&area| area != picture.bounds());
    let part = delta.map(|area| picture.crop(area));
    let part = part.as_ref().unwrap_or(picture);
    if format.family() == Family::Palette {
        return paletted(format, dithered, part, delta);
    }
    let scattered = dithered.then(|| dithered_to(format, part));
    let colors = scattered.as_ref().unwrap_or(part).pixels().iter().copied().map(rgb);
    let packed = match format {
        PixelFormat::Rgb888 => colors.clone().collect::<Vec<_>>().into_flattened(),
        PixelFormat::Rgb565 => colors.clone().map(|c| to_565(c).to_be_bytes()).collect::<Vec<_>>().into_flattened(),
        _ => pack(colors.clone().map(|c| grey_level(format, c)).collect(), format.bits()),
    };
    let error = largest_error(part, colors.map(|color| nearest(format, color)));
    Draft { delta, palette: Vec::new(), packed, quantised: false, error }
}

fn largest_error(picture: &Picture, shown: impl Iterator<Item = Rgb>) -> u8 {
    picture.pixels().iter().zip(shown).map(|(&pixel, shown)| channel_error(rgb(pixel), shown)).max().unwrap_or(0)
}

/// The picture in the colours of a grey or native format.
fn dithered_to(format: PixelFormat, picture: &Picture) -> Picture {
    let mut result = picture.clone();
    if format.family() == Family::Grey {
        // No pattern of greys makes up for a hue, so it goes first.
        let grey = |pixel: &mut Rgba| *pixel = [grey_level(PixelFormat::Mono256, rgb(*pixel)); 4];
        result.pixels_mut().iter_mut().for_each(grey);
    }
    dither(result.pixels_mut(), picture.width() as usize, |_| true, |color| nearest(format, color));
    result
}

fn paletted(format: PixelFormat, dithered: bool, picture: &Picture, delta: Option<Rect>) -> Draft {
    let census = Census::of(picture.pixels());
    let quantised = census.colors().len() > format.colors();
    let mut palette: Vec<_> = census.palette(format.colors()).into_iter().map(rgb_to_hsv).collect();
    let shown: Vec<_> = palette.iter().copied().map(hsv_to_rgb).collect();
    let (mut indices, error) = if dithered && quantised {
        let mut pixels = picture.pixels().to_vec();
        dither_to_palette(&mut pixels, picture.width() as usize, |_| true, &shown);
        (Census::of(&pixels).indices(&shown).0, largest_error(picture, pixels.into_iter().map(rgb)))
    } else {
        census.indices(&shown)
    };
    // The spare bits of the last byte are zero, so with entry 0 for the last pixel they do not break its run.
    if let Some(last) = indices.last().copied().filter(|_| format.bits() < 8) {
        palette.swap(0, last.into());
        indices.iter_mut().filter(|index| **index == 0 || **index == last).for_each(|index| *index ^= last);
    }
    palette.resize(format.colors(), [0; 3]);
    Draft { delta, palette, packed: pack(indices, format.bits()), quantised, error }
}

/// Which formats hold an animation.
pub(super) struct Fit {
    /// Those that keep every colour, smallest first. `rgb888` always does.
    pub exact: Vec<PixelFormat>,
    /// The smallest palette with enough entries, whether or not HSV can give every colour.
    pub roomy_palette: Option<PixelFormat>,
}

impl Fit {
    /// Goes through the frames. With `deltas`, a frame's palette need only cover what changes.
    pub fn of(animation: &Animation, deltas: bool) -> Result<Self> {
        let (mut exact, mut most_colors) = (PIXEL_FORMATS.to_vec(), 0);
        let examine = |_, before: Option<&Picture>, picture: &Picture| {
            let area = before.filter(|_| deltas).map(|before| picture.changed_since(before));
            Ok(fitting(picture, area.unwrap_or(picture.bounds())))
        };
        animation.map_frames(examine, |(formats, colors)| {
            exact.retain(|format| formats.contains(format));
            most_colors = most_colors.max(colors);
            Ok(())
        })?;
        let roomy = |&format: &PixelFormat| format.family() == Family::Palette && format.colors() >= most_colors;
        Ok(Self { exact, roomy_palette: PIXEL_FORMATS.into_iter().find(roomy) })
    }
}

/// The formats that keep `area` exactly, and how many colours it has, as far as a palette cares.
fn fitting(picture: &Picture, area: Rect) -> (Vec<PixelFormat>, usize) {
    let Some(colors) = colors_up_to(PixelFormat::Pal256.colors(), picture, area) else {
        let keeps = |&format: &PixelFormat| {
            picture.rows(area).flatten().all(|&pixel| nearest(format, rgb(pixel)) == rgb(pixel))
        };
        return ([PixelFormat::Rgb565, PixelFormat::Rgb888].into_iter().filter(keeps).collect(), usize::MAX);
    };
    let colors = colors.colors();
    let in_hsv = colors.iter().all(|&color| exact_hsv(color).is_some());
    let keeps = |&format: &PixelFormat| match format.family() {
        Family::Palette => in_hsv && colors.len() <= format.colors(),
        _ => colors.iter().all(|&color| nearest(format, color) == color),
    };
    (PIXEL_FORMATS.into_iter().filter(keeps).collect(), colors.len())
}
