//! What `info` says about an artwork.

use std::sync::Arc;

use formwork_formats::pixquare::{Artwork, BlendMode};
use formwork_runtime::Limits;
use serde_json::{Value, json};

use super::blend::to_straight;
use super::cels::rgba;
use super::flatten::{not_drawn, speed, tag};
use super::scene::{Node, Scene, durations};
use crate::Summary;
use crate::loss::count;
use crate::summary::{name_of, remarked};

pub(crate) fn summary(artwork: &Artwork, limits: &Limits) -> Summary {
    let mut summary = Summary::new("pixquare", artwork.version, artwork.canvas.width, artwork.canvas.height);
    let (across, down) = (artwork.pixel_size.width, artwork.pixel_size.height);
    summary.fact("pixel_size", [across, down]);
    summary.list("Pixel size", ((across, down) != (1, 1)).then(|| format!("{across} x {down}")));
    summary.fact("color_depth", name_of(artwork.color_depth)).row("Colour", name_of(artwork.color_depth));
    summary.timing(&durations(artwork));
    let speed = speed(artwork);
    summary.fact("speed", speed).list("Speed", (speed != 1.0).then(|| format!("{speed:.2} times")));

    match Scene::of(artwork, limits) {
        Ok(scene) => {
            let mut lines = Vec::new();
            outline(&scene.roots, 0, None, &mut lines);
            summary.fact("layers", tree(&scene.roots)).list("Layers", lines);
            not_drawn(&scene).iter().for_each(|loss| summary.warn(&loss.detail));
        }
        Err(error) => summary.warn(error),
    }

    let tags: Vec<_> = artwork.tags.iter().map(tag).collect();
    let facts = tags.iter().map(|tag| {
        json!({ "name": tag.name, "from": tag.first, "to": tag.last, "direction": tag.direction.name(), "plays": tag.plays })
    });
    let lines = tags.iter().map(|tag| {
        let plays = (tag.plays > 0).then(|| count(tag.plays as usize, "play"));
        remarked(
            &tag.name,
            [Some(format!("frames {} to {}", tag.first, tag.last)), Some(tag.direction.name().into()), plays],
        )
    });
    summary.fact("tags", facts.collect::<Value>()).list("Tags", lines);

    let tilesets =
        artwork.tilesets.iter().map(|set| (&set.name, set.tiles.len(), set.tile_size.width, set.tile_size.height));
    let facts =
        tilesets.clone().map(|(name, tiles, w, h)| json!({ "name": name, "tile_count": tiles, "tile_size": [w, h] }));
    let lines =
        tilesets.map(|(name, tiles, w, h)| remarked(name, [Some(format!("{} of {w} x {h}", count(tiles, "tile")))]));
    summary.fact("tilesets", facts.collect::<Value>()).list("Tilesets", lines);

    summary.palette(artwork.palette.iter().map(|color| to_straight(rgba(color))));
    let references = artwork.reference_images.len();
    summary
        .fact("reference_images", references)
        .list("References", (references > 0).then(|| count(references, "image")));
    let cels = artwork.frame_contents.len();
    summary
        .fact("cel_count", cels)
        .fact("compression", "zlib")
        .row("Compression", format!("zlib, {}", count(cels, "cel")));
    summary
}

/// The nodes, bottom first as in the file.
fn tree(nodes: &[Arc<Node>]) -> Value {
    let facts = |node: &Arc<Node>| {
        let mut facts = json!({
            "kind": node.kind.name(),
            "name": node.name,
            "visible": node.visible,
            "opacity": node.opacity.to_f64(),
            "blend_mode": name_of(node.blend_mode),
            "effects": node.effects,
        });
        let inner = [
            ("children", &node.children),
            ("cropping_masks", &node.cropping_masks),
            ("clipping_masks", &node.clipping_masks),
        ];
        inner.into_iter().filter(|(_, nodes)| !nodes.is_empty()).for_each(|(key, nodes)| facts[key] = tree(nodes));
        facts
    };
    nodes.iter().map(facts).collect()
}

/// One line a node, top first as in the app.
fn outline(nodes: &[Arc<Node>], depth: usize, role: Option<&str>, lines: &mut Vec<String>) {
    for node in nodes.iter().rev() {
        let remarks = [
            role.map(String::from),
            Some(node.kind.name().to_owned()).filter(|kind| kind != "layer"),
            (!node.visible).then(|| "hidden".into()),
            Some(format!("{:.0}%", node.opacity.to_f64() * 100.0)).filter(|opacity| opacity != "100%"),
            (node.blend_mode != BlendMode::Normal).then(|| name_of(node.blend_mode)),
        ];
        let effects =
            node.effects.iter().filter(|&&effect| effect != node.kind.name()).map(|&effect| Some(effect.into()));
        lines.push("  ".repeat(depth) + &remarked(node.name, remarks.into_iter().chain(effects)));
        outline(&node.clipping_masks, depth + 1, Some("clipping mask"), lines);
        outline(&node.cropping_masks, depth + 1, Some("cropping mask"), lines);
        outline(&node.children, depth + 1, None, lines);
    }
}
