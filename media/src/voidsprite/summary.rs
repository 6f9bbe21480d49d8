//! What `info` says about a session.

use formwork_formats::voidsprite::Session;
use serde_json::{Value, json};

use super::extended::{ExtendedData, comments, palette};
use super::keys;
use super::layers::{Layer, frame_count, layers};
use super::problems::outward_problems;
use super::render::frame_ms;
use crate::Summary;
use crate::loss::count;
use crate::summary::remarked;

/// Malformed keys are warnings, and count as absent in the rest of the summary.
pub(crate) fn summary(session: &Session) -> Summary {
    let mut summary = Summary::new("voidsprite", session.version, session.width, session.height);
    outward_problems(session).into_iter().for_each(|problem| summary.warn(problem));

    let palette = palette(session).unwrap_or_default();
    let depth = if palette.is_some() { "indexed" } else { "rgb" };
    summary.fact("color_depth", depth).row("Colour", depth);
    let frames = frame_count(session);
    match frame_ms(session).ok().filter(|_| session.frames.is_some()) {
        Some(duration) => summary.timing(&vec![duration; frames]),
        None => summary.fact("frame_count", frames).row("Frames", frames.to_string()),
    }
    describe_frames(session, &mut summary);
    summary.palette(palette.unwrap_or_default());

    let stored = [session.tile_width, session.tile_height];
    let keyed = [keys::TILE_WIDTH, keys::TILE_HEIGHT].map(|key| session.get_or_default(key).unwrap_or(0));
    let [across, down] = [0, 1].map(|i| stored[i].map_or(keyed[i].into(), i64::from));
    summary
        .fact("tile_size", [across, down])
        .list("Tile grid", (across != 0 || down != 0).then(|| format!("{across} x {down}")));
    let guidelines = session.get_or_default(keys::GUIDELINES).unwrap_or_default().len();
    let references = keys::reference_numbers(session).len();
    summary.fact("guidelines", guidelines).fact("reference_images", references);
    let extras = [(guidelines, "guideline"), (references, "reference image")].into_iter().filter(|(n, _)| *n > 0);
    summary.row("Also", extras.map(|(n, noun)| count(n, noun)).collect::<Vec<_>>().join(", "));
    let compression = if session.version >= 5 { "zlib" } else { "none" };
    summary.fact("compression", compression).row("Compression", compression);
    summary
}

fn describe_frames(session: &Session, summary: &mut Summary) {
    let several = frame_count(session) > 1;
    let (mut facts, mut outlines, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for frame in 0..frame_count(session) {
        let (layers, comments) =
            (layers(session, frame).unwrap_or_default(), comments(session, frame).unwrap_or_default());
        let place = if several { format!("frame {frame}, ") } else { String::new() };
        notes.extend(comments.iter().map(|comment| format!("{place}({}, {}): {}", comment.x, comment.y, comment.text)));
        let comments: Value = comments.iter().map(|c| json!({ "x": c.x, "y": c.y, "text": c.text })).collect();
        facts.push(json!({ "layers": layers.iter().map(layer_facts).collect::<Value>(), "comments": comments }));
        // Top first, as in the app.
        outlines.push((frame, layers.iter().rev().map(layer_line).collect::<Vec<_>>()));
    }
    let mut lines = Vec::new();
    for same in outlines.chunk_by(|a, b| a.1 == b.1) {
        let (first, outline) = &same[0];
        match same.len() {
            all if all == outlines.len() => lines.extend(outline.clone()),
            run => {
                lines.push(if run == 1 {
                    format!("frame {first}")
                } else {
                    format!("frames {first} to {}", first + run - 1)
                });
                lines.extend(outline.iter().map(|line| format!("  {line}")));
            }
        }
    }
    summary.fact("frames", facts).list("Layers", lines);
    summary.list("Comments", notes);
}

fn layer_facts(layer: &Layer) -> Value {
    json!({
        "name": layer.name.as_deref(),
        "hidden": layer.hidden,
        "opacity": layer.opacity,
        "current_variant": layer.current_variant,
        "variants": layer.variants.iter().map(|variant| variant.name.as_deref()).collect::<Vec<_>>(),
    })
}

fn layer_line(layer: &Layer) -> String {
    let remarks = [
        layer.hidden.then(|| "hidden".into()),
        (layer.opacity < u8::MAX).then(|| format!("opacity {} of 255", layer.opacity)),
        (layer.variants.len() != 1).then(|| count(layer.variants.len(), "variant")),
    ];
    remarked(layer.name.as_deref().unwrap_or_default(), remarks)
}
