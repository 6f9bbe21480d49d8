//! The two planes of a page, whole or in part.

use formwork_formats::pxnt::{Page, PixelFormat, Plane};
use formwork_runtime::{Error, Limits, Result};

use super::tail::Payloads;
use crate::budget::picture_bytes;
use crate::pictures::picture::{narrow, widen_888};
use crate::{Animation, LossKind, Picture, Rect, Rgba};

/// Fills pixels from a row as it is stored.
type ToRgba = fn(&[u8], &mut [Rgba]);

pub(super) fn bounds(page: &Page) -> Rect {
    Rect::of_size(page.width.into(), page.height.into())
}

/// The whole page as 8-bit RGBA.
///
/// # Errors
/// The plane is damaged, or the page passes the limits.
pub fn picture(page: &Page, limits: &Limits) -> Result<Picture> {
    region(page, bounds(page), limits)
}

/// One rectangle of the page as 8-bit RGBA.
///
/// Of a raw plane only the rectangle is touched. A zlib plane is inflated as far as the rectangle's last row, a little
/// at a time. An LZ4 plane is one block, and is decoded whole.
///
/// # Errors
/// The rectangle is empty, leaves the page or passes the limits, or the plane is damaged.
pub fn region(page: &Page, area: Rect, limits: &Limits) -> Result<Picture> {
    let (depth, convert) = layout(page)?;
    check_area(page, area)?;
    let mut picture = Picture::new(area.width, area.height, limits)?;
    let mut rows = picture.pixels_mut().chunks_exact_mut(area.width as usize);
    let done =
        visit_rows(page, &page.pixels, depth, area, |row| rows.next().into_iter().for_each(|to| convert(row, to)));
    done.map(|()| picture).map_err(|error| error.in_field("pixels"))
}

/// The bytes of a pixel, and how a row of them becomes RGBA.
pub(super) fn layout(page: &Page) -> Result<(usize, ToRgba)> {
    Ok(match page.pixel_format {
        PixelFormat::Rgba8 => (4, |row, pixels| pixels.as_flattened_mut().copy_from_slice(row)),
        PixelFormat::Rgb8 => (3, widen_888),
        PixelFormat::Rgba16 => (8, |row, pixels| {
            let channels = pixels.as_flattened_mut().iter_mut().zip(row.as_chunks().0);
            channels.for_each(|(to, &from)| *to = narrow(u16::from_le_bytes(from)));
        }),
        other => return Err(Error::invalid(format!("pixel format {other} is not known"))),
    })
}

/// The category ID of each pixel in a rectangle, row after row. It decodes as little as [`region`] does.
///
/// # Errors
/// The rectangle is empty, leaves the page or passes the limits, or the plane is damaged.
pub fn category_ids(page: &Page, area: Rect, limits: &Limits) -> Result<Vec<u16>> {
    check_area(page, area)?;
    picture_bytes(area.width, area.height, limits)?;
    let mut ids = Vec::new();
    let add = |row: &[u8]| ids.extend(row.as_chunks().0.iter().copied().map(u16::from_le_bytes));
    visit_rows(page, &page.category_map, 2, area, add).map_err(|error| error.in_field("category_map"))?;
    Ok(ids)
}

fn check_area(page: &Page, area: Rect) -> Result<()> {
    if area.lies_within(page.width.into(), page.height.into()) {
        return Ok(());
    }
    Err(Error::invalid(format!("{area} is not within the page of {} x {}", page.width, page.height)))
}

/// Gives `visit` the part of each row of a plane that `area` covers. A pixel has `depth` bytes.
fn visit_rows(page: &Page, plane: &Plane, depth: usize, area: Rect, mut visit: impl FnMut(&[u8])) -> Result<()> {
    let stride = usize::from(page.width) * depth;
    let (size, needed) = (plane.content.size()?, stride as u64 * u64::from(page.height));
    if size != needed {
        return Err(Error::invalid("the plane is not the size of the page").expecting(format!("{needed} bytes"), size));
    }
    let mut row = 0;
    plane.content.visit_front(stride, (area.y + area.height) as usize, |bytes| {
        if row >= area.y {
            visit(&bytes[area.x as usize * depth..][..area.width as usize * depth]);
        }
        row += 1;
    })
}

/// The page as a still.
///
/// # Errors
/// The page passes the limits.
pub fn animation<'a>(page: &'a Page, limits: &Limits) -> Result<Animation<'a>> {
    let (size, limits) = ((page.width.into(), page.height.into()), *limits);
    let mut animation = Animation::sequential(size, None, &limits, move |_, show| show(&picture(page, &limits)?))?;
    let (losses, payloads, text) = (&mut animation.losses, Payloads::of(page), &page.text);
    if page.pixel_format == PixelFormat::Rgba16 {
        losses.add(LossKind::Colors, "16 bits a channel are rounded to 8");
    }
    if !payloads.frames.is_empty() {
        losses.add(LossKind::Frames, "PXNT defines no encoding for animation frames, so only the page is drawn");
    }
    let lines = [&text.title, &text.author, &text.description, &text.url].into_iter().filter(|line| !line.is_empty());
    let things = [
        (lines.count() + text.keywords.len() + text.custom_fields.len(), "text field"),
        (super::categories(page).len(), "category"),
        (payloads.sounds.len(), "sound"),
        (payloads.sections.len(), "metadata section"),
    ];
    losses.left_out(LossKind::Data, &things);
    Ok(animation)
}
