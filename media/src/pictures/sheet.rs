//! Sprite sheets, with an atlas in the layout of Aseprite's `--format json-array`.

use formwork_runtime::Result;
use serde_json::{Value, json};

use crate::{Animation, Losses, Picture, Tag};

/// The duration of a still that has none.
const USUAL_DURATION: u32 = 100;

/// Every frame of an animation in one picture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sheet {
    /// The frames, left to right and then downwards.
    pub picture: Picture,
    /// Where each frame is and how long it shows, and the tags.
    pub atlas: Value,
    /// What the sheet lacks.
    pub losses: Losses,
}

/// Lays the frames out in `columns`, or in a nearly square grid. The atlas names the picture `image_name`.
///
/// # Errors
/// A frame cannot be drawn, or the sheet passes the limits.
pub fn lay_out(animation: &Animation, columns: Option<u32>, image_name: &str) -> Result<Sheet> {
    let (width, height) = (animation.width(), animation.height());
    let count = u32::try_from(animation.frame_count()).unwrap_or(u32::MAX);
    let columns = columns.unwrap_or((count - 1).isqrt() + 1).clamp(1, count);
    let rows = count.div_ceil(columns);
    let mut picture = Picture::new(width.saturating_mul(columns), height.saturating_mul(rows), animation.limits())?;

    let stem = image_name.rsplit_once('.').map_or(image_name, |(stem, _)| stem);
    let durations = animation.durations_or(USUAL_DURATION);
    let mut frames = Vec::new();
    animation.for_each_frame(|index, frame| {
        let (x, y) = (index as u32 % columns * width, index as u32 / columns * height);
        picture.paste(frame, x, y);
        frames.push(json!({
            "filename": format!("{stem} {index}"),
            "frame": { "x": x, "y": y, "w": width, "h": height },
            "rotated": false,
            "trimmed": false,
            "spriteSourceSize": { "x": 0, "y": 0, "w": width, "h": height },
            "sourceSize": { "w": width, "h": height },
            "duration": durations[index],
        }));
        Ok(())
    })?;
    let meta = json!({
        "app": "formwork",
        "version": env!("CARGO_PKG_VERSION"),
        "image": image_name,
        "format": "RGBA8888",
        "size": { "w": picture.width(), "h": picture.height() },
        "scale": "1",
        "frameTags": animation.tags.iter().map(frame_tag).collect::<Vec<_>>(),
        "layers": [],
        "slices": [],
    });
    let mut losses = animation.losses.clone();
    animation.lose_plays("a sprite sheet", &mut losses);
    Ok(Sheet { picture, atlas: json!({ "frames": frames, "meta": meta }), losses })
}

fn frame_tag(tag: &Tag) -> Value {
    let mut entry = json!({
        "name": tag.name,
        "from": tag.first,
        "to": tag.last,
        "direction": tag.direction.name(),
        "color": format!("#{:08x}", u32::from_be_bytes(tag.color)),
    });
    if tag.plays > 0 {
        // Aseprite writes this number as a string, and importers expect that.
        entry["repeat"] = tag.plays.to_string().into();
    }
    entry
}
