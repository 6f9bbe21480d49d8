//! A page's thumbnail section. The specification gives it no encoding, so it is a PNG.

use formwork_formats::pxnt::{Flags, IndexedMetadata, IndexedSection, InlineSection, Page, SectionType, Tail};
use formwork_runtime::{Limits, Result};

use super::pixels::picture;
use crate::{Picture, Rect, Rgba, png};

/// Gives the page a thumbnail whose sides are at most `side`, in place of any that it has.
pub(super) fn set_thumbnail(page: &mut Page, side: u32, limits: &Limits) -> Result<()> {
    const KIND: SectionType = SectionType::Thumbnail;
    let png = png::encode(&shrunk(&picture(page, limits)?, side.max(1))?)?;
    page.flags.insert(Flags::HAS_METADATA);
    match &mut page.tail {
        Tail::Inline(tail) => {
            let sections = tail.metadata.get_or_insert_default();
            sections.retain(|section| section.section_type != KIND);
            sections.insert(0, InlineSection::new(KIND, png));
        }
        Tail::Indexed(tail) | Tail::IndexedProperties(tail) => {
            let sections = &mut tail.metadata.get_or_insert_with(|| IndexedMetadata::new(Vec::new())).sections;
            sections.retain(|section| section.section_type != KIND);
            sections.insert(0, IndexedSection::new(KIND, png));
        }
    }
    Ok(())
}

/// The picture in the same proportions and no larger, with each pixel the mean of those that it stands for.
fn shrunk(picture: &Picture, side: u32) -> Result<Picture> {
    let longest = u64::from(picture.width().max(picture.height()));
    let scaled = |length: u32| ((u64::from(length) * longest.min(side.into()) + longest / 2) / longest).max(1) as u32;
    let (width, height) = (scaled(picture.width()), scaled(picture.height()));
    let span = |index: u32, parts: u32, whole: u32| {
        let edge = |index: u32| (u64::from(index) * u64::from(whole) / u64::from(parts)) as u32;
        (edge(index), edge(index + 1) - edge(index))
    };
    let pixel = |index: u32| {
        let (x, columns) = span(index % width, width, picture.width());
        let (y, rows) = span(index / width, height, picture.height());
        mean(picture, Rect { x, y, width: columns, height: rows })
    };
    Picture::from_rgba(width, height, (0..width * height).flat_map(pixel).collect())
}

/// Colours count by their alpha, so that those of clear pixels do not bleed in.
fn mean(picture: &Picture, area: Rect) -> Rgba {
    let (mut colors, mut alpha) = ([0u64; 3], 0);
    for pixel in picture.rows(area).flatten() {
        (0..3).for_each(|i| colors[i] += u64::from(pixel[i]) * u64::from(pixel[3]));
        alpha += u64::from(pixel[3]);
    }
    let share = |sum: u64, count: u64| (sum + count / 2).checked_div(count).unwrap_or(0) as u8;
    let [red, green, blue] = colors.map(|sum| share(sum, alpha));
    [red, green, blue, share(alpha, area.area())]
}
