//! What `info` says about an image.

use formwork_formats::qgf::{Compression, Frame, Image};
use serde_json::{Value, json};

use super::color::hsv_to_rgb;
use super::decode::delta_edges;
use super::pixels::{PIXEL_FORMATS, PixelFacts};
use super::problems::problems;
use crate::Summary;
use crate::loss::count;
use crate::summary::{name_of, remarked};

pub(crate) fn summary(image: &Image) -> Summary {
    let mut summary = Summary::new("qgf", image.version, image.width, image.height);
    let frames = || image.frames.iter().map(|frame| &**frame);
    summary.timing(&frames().map(|frame| frame.delay.into()).collect::<Vec<_>>());

    let formats: Vec<_> = PIXEL_FORMATS.into_iter().filter(|&format| frames().any(|f| f.format == format)).collect();
    summary.fact("pixel_formats", formats.iter().map(|format| format.name()).collect::<Vec<_>>());
    let described =
        formats.iter().map(|format| remarked(format.name(), [format.requirement().map(|r| format!("needs {r}"))]));
    summary.list("Pixels", described);
    let entries = frames().next().and_then(|first| first.palette.as_deref()).unwrap_or_default();
    summary
        .palette(entries.iter().map(|entry| hsv_to_rgb([entry.h, entry.s, entry.v])).map(|[r, g, b]| [r, g, b, 255]));

    let share = |test: fn(&Frame) -> bool| match frames().filter(|frame| test(frame)).count() {
        0 => None,
        some => Some(format!("{some} of {}", count(image.frames.len(), "frame"))),
    };
    let compressed = share(|frame| frame.compression == Compression::Rle);
    summary.row("Compression", compressed.map_or("none".into(), |share| format!("RLE in {share}")));
    let edges = delta_edges(image).unwrap_or_default();
    let edges_name = edges.map(|edges| name_of(format_args!("{edges:?}")));
    if let Some((share, edges)) = share(|frame| frame.delta.is_some()).zip(edges_name.as_ref()) {
        summary.row("Deltas", format!("{share}, with {edges} edges"));
    }
    problems(image).into_iter().for_each(|problem| summary.warn(problem));
    summary.fact("delta_edges", edges_name).fact("frames", frames().map(frame_facts).collect::<Value>());
    summary
}

fn frame_facts(frame: &Frame) -> Value {
    json!({
        "pixel_format": frame.format.name(),
        "compression": name_of(frame.compression),
        "delay_ms": frame.delay,
        "delta": frame.delta.as_ref().map(|delta| [delta.left, delta.top, delta.right, delta.bottom]),
    })
}
