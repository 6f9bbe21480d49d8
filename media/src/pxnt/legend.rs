//! The category map in false colours, and its legend.

use std::collections::{HashMap, HashSet};

use formwork_formats::pxnt::{Category, Page};
use formwork_runtime::{Limits, Result};
use serde_json::{Value, json};

use super::font::{self, GLYPH_HEIGHT};
use super::pixels::{bounds, category_ids};
use super::tail::categories;
use crate::summary::{hex_color, name_of};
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

/// The legend shows the map about this large, whatever the size of the page.
const PREVIEW_SIDE: u32 = 512;

/// An ID that is on the map or has a definition.
struct Entry<'a> {
    id: u16,
    pixels: u64,
    definition: Option<&'a Category>,
}

/// A page's category map, with a colour for each ID. ID 0, which does nothing, is clear.
pub(super) struct CategoryMap<'a> {
    size: Rect,
    ids: Vec<u16>,
    entries: Vec<Entry<'a>>,
    /// By ID.
    colors: Vec<Rgba>,
}

impl<'a> CategoryMap<'a> {
    pub fn of(page: &'a Page, limits: &Limits) -> Result<Self> {
        let ids = category_ids(page, bounds(page), limits)?;
        let definitions: HashMap<_, _> = categories(page).iter().map(|category| (category.id, category)).collect();
        let highest = ids.iter().chain(definitions.keys()).copied().max().unwrap_or(0);
        let mut counts = vec![0; usize::from(highest) + 1];
        ids.iter().for_each(|&id| counts[usize::from(id)] += 1);
        let entry = |id: u16| Entry { id, pixels: counts[usize::from(id)], definition: definitions.get(&id).copied() };
        let entries: Vec<_> = (1..=highest).map(entry).filter(|e| e.pixels > 0 || e.definition.is_some()).collect();
        let mut colors = vec![[0; 4]; counts.len()];
        entries.iter().zip(unlike_colors()).for_each(|(entry, color)| colors[usize::from(entry.id)] = color);
        Ok(Self { size: bounds(page), ids, entries, colors })
    }

    fn color(&self, id: u16) -> Rgba {
        self.colors[usize::from(id)]
    }

    /// The map at the size of the page.
    pub fn picture(&self) -> Result<Picture> {
        let pixels: Vec<_> = self.ids.iter().map(|&id| self.color(id)).collect();
        Picture::from_rgba(self.size.width, self.size.height, pixels.into_flattened())
    }

    /// The legend, for programs.
    pub fn to_json(&self) -> Value {
        let facts = |entry: &Entry| {
            json!({
                "id": entry.id,
                "color": hex_color(self.color(entry.id)),
                "name": entry.definition.map(|category| &category.name),
                "behavior": entry.definition.map(|category| name_of(category.behavior)),
                "pixels": entry.pixels,
            })
        };
        self.entries.iter().map(facts).collect()
    }

    /// The legend, for people: the map on white, beside a swatch and a label for each entry.
    pub fn legend(&self, limits: &Limits) -> Result<Picture> {
        let mut rows: Vec<_> =
            self.entries.iter().take(MOST_ROWS).map(|entry| (self.color(entry.id), label(entry))).collect();
        match self.entries.len() {
            0 => rows.push((PAPER, "no categories".into())),
            many if many > MOST_ROWS => rows.push((PAPER, format!("and {} more", many - MOST_ROWS))),
            _ => {}
        }
        let longest = self.size.width.max(self.size.height);
        let (zoom, step) = ((PREVIEW_SIDE / longest).max(1), longest.div_ceil(PREVIEW_SIDE));
        let shown = |length: u32| (length * zoom).div_ceil(step);
        let preview = Rect { x: MARGIN, y: MARGIN, width: shown(self.size.width), height: shown(self.size.height) };
        let swatches = preview.width + 2 * MARGIN;
        let labels = swatches + ROW_HEIGHT;
        let width = labels + rows.iter().map(|(_, label)| font::width(label)).max().unwrap_or(0) + MARGIN;
        let mut sheet = Picture::new(width, preview.height.max(rows.len() as u32 * ROW_HEIGHT) + 2 * MARGIN, limits)?;
        sheet.fill(sheet.bounds(), PAPER);

        sheet.fill(Rect { x: MARGIN - 1, y: MARGIN - 1, width: preview.width + 2, height: preview.height + 2 }, INK);
        let source = |position: u32| (position * step / zoom) as usize;
        for (y, row) in (0..).zip(sheet.rows_mut(preview)) {
            for (x, pixel) in (0..).zip(row) {
                let id = self.ids[source(y) * self.size.width as usize + source(x)];
                *pixel = if id == 0 { PAPER } else { self.color(id) };
            }
        }
        for ((color, label), y) in rows.iter().zip((MARGIN..).step_by(ROW_HEIGHT as usize)) {
            sheet.fill(Rect { x: swatches, y, width: GLYPH_HEIGHT, height: GLYPH_HEIGHT }, *color);
            font::write(&mut sheet, label, labels, y, INK);
        }
        Ok(sheet)
    }
}

fn label(entry: &Entry) -> String {
    let described = |category: &Category| format!("{} ({})", category.name, name_of(category.behavior));
    let label = format!("{}: {}", entry.id, entry.definition.map_or("(not defined)".into(), described));
    label.chars().take(LONGEST_LABEL).collect()
}

/// More opaque colours than there are IDs, no two alike.
fn unlike_colors() -> impl Iterator<Item = Rgba> {
    // Multiplying by an odd number visits every 24-bit value once.
    let scattered = (1..1u32 << 24).map(|n| n.wrapping_mul(0x9E_3779) & 0xFF_FFFF);
    let mut used = HashSet::new();
    DISTINCT
        .into_iter()
        .chain(scattered)
        .filter(move |&rgb| used.insert(rgb))
        .map(|rgb| (rgb << 8 | 0xFF).to_be_bytes())
}
