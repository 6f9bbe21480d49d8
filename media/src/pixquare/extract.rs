//! Every picture in an artwork.

use std::collections::HashMap;
use std::sync::Arc;

use formwork_formats::pixquare::Artwork;
use formwork_runtime::{Limits, Result};

use super::cels::{cel, tile};
use super::flatten::{animation, not_drawn};
use super::render::{Renderer, memory_needed};
use super::scene::{Kind, Scene};
use crate::Extraction;
use crate::budget::Budget;
use crate::extract::extension_of;
use crate::names::{numbered, slug};

pub(crate) fn extraction<'a>(artwork: &'a Artwork, limits: &Limits) -> Result<Extraction<'a>> {
    let (frames, limits) = (animation(artwork, limits)?, *limits);
    let (frame_count, canvas) = (frames.frame_count(), (frames.width(), frames.height()));
    let mut extraction = Extraction::of_frames(frames)?;
    let scene = Scene::of(artwork, &limits)?;
    extraction.losses = not_drawn(&scene);
    extraction.needs_memory(memory_needed(&scene, &limits)?);

    let mut first_uses = HashMap::new();
    for node in scene.nodes(|_| true) {
        for (index, frame) in node.frames.iter().enumerate() {
            first_uses.entry(frame.content_id.as_str()).or_insert((node.name, index));
        }
    }
    for (index, content) in artwork.frame_contents.iter().enumerate() {
        let mut stem = numbered("cel", index, artwork.frame_contents.len(), "");
        if let Some((layer, frame)) = first_uses.get(content.id.as_str()) {
            let parts = [stem, slug(layer), numbered("frame", *frame, frame_count, "")];
            stem = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-");
        }
        extraction.stored_picture(stem, canvas, move || cel(artwork, index, &limits))?;
    }

    let (scene, budget) = (Arc::new(scene), Arc::new(Budget::new(&limits)));
    let nodes = scene.nodes(|node| !matches!(node.kind, Kind::Reference));
    for (index, &node) in nodes.iter().enumerate() {
        let name =
            numbered(if matches!(node.kind, Kind::Group) { "group" } else { "layer" }, index, nodes.len(), node.name);
        for frame in 0..frame_count {
            let (scene, budget, node) = (scene.clone(), budget.clone(), node.clone());
            let draw = move || Renderer::new(&scene, frame, &limits, &budget).alone(&node);
            extraction.picture(format!("{name}-{}", numbered("frame", frame, frame_count, "")), canvas, draw)?;
        }
    }

    for (set, tileset) in artwork.tilesets.iter().enumerate() {
        let name = numbered("tileset", set, artwork.tilesets.len(), &tileset.name);
        for index in 0..tileset.tiles.len() {
            let stem = format!("{name}-{}", numbered("tile", index, tileset.tiles.len(), ""));
            let size = (tileset.tile_size.width, tileset.tile_size.height);
            extraction.stored_picture(stem, size, move || tile(artwork, set, index, &limits))?;
        }
    }
    for (index, layer) in artwork.reference_layers.iter().enumerate() {
        let stem = numbered("reference-layer", index, artwork.reference_layers.len(), &layer.name);
        extraction.embedded(stem, extension_of(&layer.png), layer.png.clone())?;
    }
    for (index, png) in artwork.reference_images.iter().enumerate() {
        let stem = numbered("reference-image", index, artwork.reference_images.len(), "");
        extraction.embedded(stem, extension_of(png), png.clone())?;
    }
    Ok(extraction)
}
