//! The category map in false colours, and its legend.

use std::collections::HashSet;

use formwork_runtime::{Limits, Result};

use super::font::{self, GLYPH_HEIGHT};
use crate::{Picture, Rect, Rgba};

/// Colours that are easy to tell apart, for the first few categories.
const DISTINCT: [u32; 12] = [
    0xE5484D, 0x3E8EF7, 0x30A46C, 0xF5B32E, 0x8E4EC6, 0x12B5B0, 0xF76B15, 0xE86FB8, 0x99C93C, 0x3A4CB0, 0x9A6B3F,
    0x7C8794,
];
const PAPER: Rgba = [255; 4];
const INK: Rgba = [32, 32, 40, 255];
const MARGIN: u32 = 8;
const ROW_HEIGHT: u32 = GLYPH_HEIGHT + 6;
const MOST_ROWS: usize = 64;
const LONGEST_LABEL: usize = 60;

/// An endless supply of opaque colours, no two alike.
pub(super) fn colors() -> impl Iterator<Item = Rgba> {
    // Multiplying by an odd number visits every 24-bit value once.
    let scattered = (1..1u32 << 24).map(|n| n.wrapping_mul(0x9E_3779) & 0xFF_FFFF);
    let mut used = HashSet::new();
    DISTINCT
        .into_iter()
        .chain(scattered)
        .filter(move |&rgb| used.insert(rgb))
        .map(|rgb| (rgb << 8 | 0xFF).to_be_bytes())
}

/// `map` on white, beside a swatch and a label for each of `entries`.
pub(super) fn draw(map: &Picture, entries: &[(Rgba, String)], limits: &Limits) -> Result<Picture> {
    let shorten = |(color, label): &(Rgba, String)| (*color, label.chars().take(LONGEST_LABEL).collect());
    let mut rows: Vec<(Rgba, String)> = entries.iter().take(MOST_ROWS).map(shorten).collect();
    if entries.len() > MOST_ROWS {
        rows.push((PAPER, format!("and {} more", entries.len() - MOST_ROWS)));
    }
    let swatches = map.width() + 2 * MARGIN;
    let labels = swatches + ROW_HEIGHT;
    let width = labels + rows.iter().map(|(_, label)| font::width(label)).max().unwrap_or(0) + MARGIN;
    let mut sheet = Picture::new(width, map.height().max(rows.len() as u32 * ROW_HEIGHT) + 2 * MARGIN, limits)?;
    sheet.fill(sheet.bounds(), PAPER);

    let place = Rect { x: MARGIN, y: MARGIN, ..map.bounds() };
    sheet.fill(Rect { x: MARGIN - 1, y: MARGIN - 1, width: place.width + 2, height: place.height + 2 }, INK);
    for (to, from) in sheet.rows_mut(place).flatten().zip(map.pixels()) {
        *to = if from[3] == 0 { PAPER } else { *from };
    }
    for ((color, label), y) in rows.iter().zip((MARGIN..).step_by(ROW_HEIGHT as usize)) {
        sheet.fill(Rect { x: swatches, y, width: GLYPH_HEIGHT, height: GLYPH_HEIGHT }, *color);
        font::write(&mut sheet, label, labels, y, INK);
    }
    Ok(sheet)
}
