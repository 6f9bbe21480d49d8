//! Glaxnimate documents for the tools that take any format.

use formwork_formats::glaxnimate::Document;
use formwork_runtime::{Error, Limits, Result};
use serde_json::Value;

use crate::glaxnimate::{self, CompositionSummary, EmbeddedKind};
use crate::loss::count;
use crate::names::numbered;
use crate::summary::remarked;
use crate::{Extraction, Summary};

pub(crate) fn not_drawn() -> Error {
    Error::invalid(
        "drawing Glaxnimate's vector animations is out of scope; export the frames from Glaxnimate and convert those",
    )
}

/// A number for JSON, without a fraction where it has none.
fn plain(number: f64) -> Value {
    if number as i64 as f64 == number { (number as i64).into() } else { number.into() }
}

pub(crate) fn summary(document: &Document) -> Result<Summary> {
    let glaxnimate::Summary { version, width, height, fps, first_frame, last_frame, compositions, assets, .. } =
        glaxnimate::summary(document)?;
    let mut summary = Summary::new("glaxnimate", version, plain(width), plain(height));
    summary.fact("fps", plain(fps)).fact("first_frame", plain(first_frame)).fact("last_frame", plain(last_frame));
    let seconds = (last_frame - first_frame) / fps;
    let length = if seconds.is_finite() && seconds > 0.0 { format!(", {seconds:.2} s") } else { String::new() };
    summary.row("Frames", format!("{first_frame} to {last_frame} at {fps} a second{length}"));
    summary.fact("compositions", serde_json::to_value(&compositions)?);
    summary.list("Compositions", compositions.iter().flat_map(outline));
    let kinds =
        [(assets.colors, "colour"), (assets.gradients, "gradient"), (assets.images, "image"), (assets.fonts, "font")];
    let present: Vec<_> = kinds.into_iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(n, noun)).collect();
    summary.fact("assets", serde_json::to_value(assets)?).row("Assets", present.join(", "));
    Ok(summary)
}

fn outline(composition: &CompositionSummary) -> impl Iterator<Item = String> {
    let layers = composition.layers.iter().map(|layer| {
        let remarks = [Some(layer.kind.clone()), (!layer.visible).then(|| "hidden".into())];
        "  ".repeat(layer.depth + 1) + &remarked(&layer.name, remarks)
    });
    [remarked(&composition.name, [])].into_iter().chain(layers)
}

pub(crate) fn extraction<'a>(document: &Document, limits: &Limits) -> Result<Extraction<'a>> {
    let mut extraction = Extraction::new(limits);
    let (bitmaps, fonts): (Vec<_>, Vec<_>) =
        glaxnimate::embedded(document).into_iter().partition(|file| file.kind == EmbeddedKind::Bitmap);
    for (kind, files) in [("bitmap", bitmaps), ("font", fonts)] {
        for (index, file) in files.iter().enumerate() {
            let stem = numbered(kind, index, files.len(), &file.name);
            extraction.embedded(stem, file.extension, file.bytes.clone())?;
        }
    }
    Ok(extraction)
}
