//! Changing an artwork without flattening it.

use std::collections::HashSet;

use formwork_formats::pixquare::{Artwork, Frame, Size};
use formwork_runtime::{Limits, Packed, Result};

use super::scene::{durations, timelines};
use crate::budget::Budget;
use crate::pictures::animation::check_frame;
use crate::{Conversion, LossKind, Losses, blocks};

/// The artwork with every cel and tile compressed as tightly as we can. `progress` is told how many are done out of
/// how many.
///
/// # Errors
/// A cel or tile is damaged.
pub fn optimize(artwork: &Artwork, progress: impl Fn(usize, usize) + Sync) -> Result<Artwork> {
    let mut artwork = artwork.clone();
    let cels = artwork.frame_contents.iter_mut().map(|content| &mut content.pixels);
    blocks::change_all(
        cels.chain(artwork.tilesets.iter_mut().flat_map(|set| &mut set.tiles)).collect(),
        progress,
        Packed::shrink,
    )?;
    Ok(artwork)
}

pub(crate) fn changed(artwork: &Artwork, conversion: &Conversion, limits: &Limits) -> Result<(Artwork, Losses)> {
    let (mut artwork, mut losses) = (artwork.clone(), Losses::default());
    if let Some(frame) = conversion.frame {
        keep_frame(&mut artwork, frame)?;
    }
    if let Some(duration) = conversion.duration {
        timelines_mut(&mut artwork).flatten().for_each(|frame| frame.duration = duration);
    }
    if let Some(factor) = conversion.scale.filter(|&factor| factor != 1) {
        scale(&mut artwork, factor, limits)?;
        let magics = artwork.magic_layers.iter().map(|layer| layer.fx.len() + layer.magics.len());
        if artwork.layers.iter().map(|layer| layer.fx.len()).chain(magics).any(|effects| effects > 0) {
            losses.add(LossKind::Effects, "effects and magics keep their sizes in pixels");
        }
    }
    Ok((artwork, losses))
}

fn timelines_mut(artwork: &mut Artwork) -> impl Iterator<Item = &mut Vec<Frame>> {
    let layers = artwork.layers.iter_mut().map(|layer| &mut layer.frames);
    let tilemaps = artwork.tilemap_layers.iter_mut().map(|layer| &mut layer.frames);
    layers.chain(tilemaps).chain(artwork.magic_layers.iter_mut().map(|layer| &mut layer.frames))
}

fn keep_frame(artwork: &mut Artwork, index: usize) -> Result<()> {
    check_frame(index, durations(artwork).len().max(1))?;
    for frames in timelines_mut(artwork) {
        *frames = frames.get(index).cloned().into_iter().collect();
    }
    let used: HashSet<_> = timelines(artwork).flatten().map(|frame| frame.content_id.clone()).collect();
    artwork.frame_contents.retain(|content| used.contains(&content.id));
    artwork.tilemap_frame_contents.retain(|content| used.contains(&content.id));
    artwork.tags.retain(|tag| (usize::from(tag.start)..=usize::from(tag.end)).contains(&index));
    artwork.tags.iter_mut().for_each(|tag| (tag.start, tag.end) = (0, 0));
    Ok(())
}

fn scale(artwork: &mut Artwork, factor: u32, limits: &Limits) -> Result<()> {
    let budget = Budget::new(limits);
    let grow =
        |size: &mut Size| *size = Size::new(size.width.saturating_mul(factor), size.height.saturating_mul(factor));
    let canvas = (artwork.canvas.width, artwork.canvas.height);
    grow(&mut artwork.canvas);
    budget.spend_pictures(artwork.canvas.width, artwork.canvas.height, 0)?;
    for content in &mut artwork.frame_contents {
        blocks::scale(&mut content.pixels, canvas, factor, &budget)?;
    }
    for set in &mut artwork.tilesets {
        let size = (set.tile_size.width, set.tile_size.height);
        set.tiles.iter_mut().try_for_each(|tile| blocks::scale(tile, size, factor, &budget))?;
        grow(&mut set.tile_size);
    }
    artwork.tilemap_frame_contents.iter_mut().for_each(|content| grow(&mut content.tile_size));
    for bounds in artwork.reference_layers.iter_mut().map(|layer| &mut layer.bounds) {
        grow(&mut bounds.size);
        for position in [&mut bounds.origin.x, &mut bounds.origin.y] {
            *position = position.saturating_mul(factor as i32);
        }
    }
    for line in &mut artwork.symmetry_lines {
        (line.origin_x, line.origin_y) = (line.origin_x * factor as f32, line.origin_y * factor as f32);
    }
    Ok(())
}
