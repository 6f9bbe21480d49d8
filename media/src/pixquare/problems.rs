//! What keeps an artwork that reads from being drawn whole.

use std::collections::HashSet;

use formwork_formats::pixquare::{Artwork, ColorDepth, Size};
use formwork_runtime::{Error, Limits, Packed};
use rayon::prelude::*;

use super::cels::{placed_cells, stored_cel, stored_tile};
use super::scene::{Scene, durations};
use crate::budget::{batch_size, picture_bytes};
use crate::loss::count;

pub(crate) fn problems(artwork: &Artwork, limits: &Limits) -> Vec<Error> {
    let mut problems = match Scene::of(artwork, limits) {
        Ok(scene) => [references(&scene), tilemaps(&scene)].concat(),
        Err(error) => vec![error.in_field("entries")],
    };
    match picture_bytes(artwork.canvas.width, artwork.canvas.height, limits) {
        Ok(_) => problems.extend(pixels(artwork, limits)),
        Err(error) => problems.push(error.in_field("canvas")),
    }
    problems.extend(tags(artwork));
    problems
}

/// Entries and frames whose IDs lead nowhere. Of a layer's frames only the first such is named.
fn references(scene: &Scene) -> Vec<Error> {
    let artwork = scene.artwork;
    let unresolved = |id| Error::invalid(format!("no layer of a known kind has the ID {id:?}")).in_field("entries");
    let layers = artwork.layers.iter().enumerate().map(|(i, layer)| ("layers", i, &layer.frames, &scene.cels));
    let magic =
        artwork.magic_layers.iter().enumerate().map(|(i, layer)| ("magic_layers", i, &layer.frames, &scene.cels));
    let tiled = artwork.tilemap_layers.iter().enumerate();
    let tiled = tiled.map(|(i, layer)| ("tilemap_layers", i, &layer.frames, &scene.tilemap_cels));
    let without_cel = layers.chain(magic).chain(tiled).filter_map(|(list, index, frames, cels)| {
        let frame = frames.iter().position(|frame| !cels.contains_key(frame.content_id.as_str()))?;
        let error = Error::invalid("no cel has this ID, so the frame is drawn as clear").in_field("content_id");
        Some(error.in_item(frame).in_field("frames").in_item(index).in_field(list))
    });
    scene.unresolved.iter().map(unresolved).chain(without_cel).collect()
}

fn tilemaps(scene: &Scene) -> Vec<Error> {
    let (artwork, mut problems, mut seen) = (scene.artwork, Vec::new(), HashSet::new());
    for (index, layer) in artwork.tilemap_layers.iter().enumerate() {
        let Some(&set) = scene.tilesets.get(layer.tileset_id.as_str()) else {
            let error = Error::invalid(format!("there is no tileset {:?}", layer.tileset_id));
            problems.push(error.in_field("tileset_id").in_item(index).in_field("tilemap_layers"));
            continue;
        };
        let cels = layer.frames.iter().filter_map(|frame| scene.tilemap_cels.get(frame.content_id.as_str()));
        for &cel in cels.filter(|&&cel| seen.insert((cel, set))) {
            let placed = placed_cells(&artwork.tilemap_frame_contents[cel], &artwork.tilesets[set], &artwork.canvas);
            problems.extend(placed.err().map(|error| error.in_item(cel).in_field("tilemap_frame_contents")));
        }
    }
    problems
}

/// Cels and tiles that make no picture. Any bytes of the right number are RGB pixels, so those are not decoded.
fn pixels(artwork: &Artwork, limits: &Limits) -> Vec<Error> {
    let bytes = |size: &Size| picture_bytes(size.width, size.height, limits).ok();
    let is_doubtful =
        |pixels: &Packed, size| artwork.color_depth != ColorDepth::Rgb || pixels.size().ok() != bytes(size);
    let cels = artwork.frame_contents.iter().enumerate().filter(|(_, cel)| is_doubtful(&cel.pixels, &artwork.canvas));
    let cels: Vec<_> = cels.map(|(index, _)| index).collect();
    let mut problems = Vec::new();
    for batch in cels.chunks(batch_size(bytes(&artwork.canvas).unwrap_or(0))) {
        problems.par_extend(batch.par_iter().filter_map(|&index| stored_cel(artwork, index, limits).err()));
    }
    for (set, tileset) in artwork.tilesets.iter().enumerate() {
        let tiles = tileset.tiles.iter().enumerate().filter(|(_, tile)| is_doubtful(tile, &tileset.tile_size));
        problems.extend(tiles.filter_map(|(index, _)| stored_tile(artwork, set, index, limits).err()));
    }
    problems
}

fn tags(artwork: &Artwork) -> impl Iterator<Item = Error> {
    let frames = durations(artwork).len().max(1);
    artwork.tags.iter().enumerate().filter_map(move |(index, tag)| {
        let (name, start, end) = (&tag.name, tag.start, tag.end);
        let why = match usize::from(end) {
            _ if start > end => "which is backwards".into(),
            last if last >= frames => format!("and the artwork has {}, counted from 0", count(frames, "frame")),
            _ => return None,
        };
        let error = Error::invalid(format!("the tag {name:?} runs from frame {start} to {end}, {why}"));
        Some(error.in_item(index).in_field("tags"))
    })
}
