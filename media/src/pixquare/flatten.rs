//! An artwork as a flat animation.

use formwork_formats::pixquare::{self as px, Artwork, Filter, Setting};
use formwork_runtime::{Limits, Result};

use super::blend::to_straight;
use super::cels::rgba;
use super::render::{Renderer, memory_needed};
use super::scene::{Kind, Scene, durations};
use crate::budget::Budget;
use crate::loss::count;
use crate::pictures::animation::show_in_parallel;
use crate::{Animation, Direction, LossKind, Losses, Tag};

/// The frames as the app composites them, at canvas size, with the artwork's timing and tags.
///
/// # Errors
/// The layers do not form a tree, or the canvas passes the limits.
pub fn animation<'a>(artwork: &'a Artwork, limits: &Limits) -> Result<Animation<'a>> {
    let (scene, limits) = (Scene::of(artwork, limits)?, *limits);
    let losses = losses(&scene);
    let memory = memory_needed(&scene, &limits)?;
    let durations = Some(played_durations(artwork)).filter(|durations| !durations.is_empty());
    let size = (artwork.canvas.width, artwork.canvas.height);
    let mut animation = Animation::sequential(size, durations, &limits, move |range, show| {
        let budget = Budget::new(&limits);
        show_in_parallel(range, memory, |frame| Renderer::new(&scene, frame, &limits, &budget).composite(), show)
    })?;
    let last_frame = animation.frame_count() - 1;
    let tags = artwork.tags.iter().map(tag).filter(|tag| tag.first <= tag.last.min(last_frame));
    animation.tags = tags.map(|tag| Tag { last: tag.last.min(last_frame), ..tag }).collect();
    animation.losses = losses;
    let stray = artwork.tags.iter().filter(|tag| tag.start > tag.end || usize::from(tag.end) > last_frame);
    if let Some(tag) = stray.clone().next() {
        let (tags, name) = (count(stray.count(), "tag"), &tag.name);
        let detail = format!("the frames of {tags}, such as {name:?}, are not all there, so it is cut or left out");
        animation.losses.add(LossKind::Tags, detail);
    }
    Ok(animation)
}

/// How many times faster than its durations the artwork plays.
pub(super) fn speed(artwork: &Artwork) -> f64 {
    let multipliers = artwork.modifiers.iter().filter_map(|modifier| match &modifier.setting {
        Setting::AnimationSpeed(speed) if speed.enabled && speed.multiplier.is_normal() => {
            Some(f64::from(speed.multiplier))
        }
        _ => None,
    });
    multipliers.filter(|multiplier| *multiplier > 0.0).product()
}

fn played_durations(artwork: &Artwork) -> Vec<u32> {
    let speed = speed(artwork);
    durations(artwork).into_iter().map(|duration| (f64::from(duration) / speed).round() as u32).collect()
}

pub(super) fn tag(tag: &px::Tag) -> Tag {
    let direction = match tag.direction {
        px::Direction::Backward => Direction::Reverse,
        px::Direction::PingPong => Direction::PingPong,
        _ => Direction::Forward,
    };
    let (first, last, plays) = (tag.start.into(), tag.end.into(), tag.loop_count.into());
    Tag { name: tag.name.clone(), first, last, direction, plays, color: to_straight(rgba(&tag.color)) }
}

/// What the app would draw and we do not.
pub(super) fn not_drawn(scene: &Scene) -> Losses {
    const NAMED: usize = 8;
    let on_layers = scene.nodes(|node| node.visible).into_iter();
    let on_layers = on_layers.flat_map(|node| node.effects.iter().map(|effect| format!("{effect} on {:?}", node.name)));
    let on_all = scene.artwork.post_processors.iter().filter_map(|processor| match &processor.filter {
        Filter::Crt(filter) => filter.enabled.then_some("CRT"),
        Filter::Vignette(filter) => filter.enabled.then_some("vignette"),
        Filter::Bloom(filter) => filter.enabled.then_some("bloom"),
        Filter::RoundPixel(filter) => filter.enabled.then_some("round pixels"),
        _ => Some("an unknown post-processor"),
    });
    let mut effects: Vec<_> = on_layers.chain(on_all.map(String::from)).collect();
    if effects.len() > NAMED {
        let more = effects.drain(NAMED..).len();
        effects.push(format!("{more} more"));
    }
    let mut losses = Losses::default();
    if !effects.is_empty() {
        losses.add(LossKind::Effects, format!("these are enabled but not drawn: {}", effects.join(", ")));
    }
    if let Some(id) = scene.unresolved.first() {
        let entries = count(scene.unresolved.len(), "entry");
        losses.add(LossKind::Layers, format!("no layer of a known kind has the ID of {entries}, such as {id:?}"));
    }
    let has_no_cel = |kind: &Kind, id: &str| match kind {
        Kind::Tilemap(_) => !scene.tilemap_cels.contains_key(id),
        _ => !scene.cels.contains_key(id),
    };
    let nodes = scene.nodes(|node| node.visible);
    if let Some(node) =
        nodes.iter().find(|node| node.frames.iter().any(|frame| has_no_cel(&node.kind, &frame.content_id)))
    {
        losses.add(LossKind::Layers, format!("a cel of {:?} is not in the file, and is drawn as clear", node.name));
    }
    losses
}

fn losses(scene: &Scene) -> Losses {
    let (artwork, mut losses) = (scene.artwork, not_drawn(scene));
    let layers = artwork.layers.len() + artwork.tilemap_layers.len() + artwork.magic_layers.len();
    if layers > 1 {
        losses.add(LossKind::Layers, format!("{layers} layers are flattened into one picture"));
    }
    let (across, down) = (artwork.pixel_size.width, artwork.pixel_size.height);
    if (across, down) != (1, 1) {
        losses.add(LossKind::Effects, format!("the pixel size of {across} x {down} is not applied"));
    }
    let references = artwork.reference_layers.len() + artwork.reference_images.len();
    losses.left_out(LossKind::Data, &[(references, "reference image")]);
    losses
}
