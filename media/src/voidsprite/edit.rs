//! Changing a session without flattening it.

use formwork_formats::voidsprite::{self as stored, EntryLayer, Property, Session};
use formwork_runtime::{Limits, Packed, Result};

use super::extended::ExtendedData;
use super::keys;
use super::layers::{frame_count, plane_size, variant_in_other_case};
use super::values::{Comment, Guideline};
use super::version::to_version_within;
use crate::budget::Budget;
use crate::pictures::animation::check_frame;
use crate::{Conversion, LossKind, Losses, blocks};

/// The session with every compressed plane compressed as tightly as we can. The version stays, because an older app
/// cannot read a newer one. `progress` is told how many planes are done out of how many.
///
/// # Errors
/// A plane is damaged.
pub fn optimize(session: &Session, progress: impl Fn(usize, usize) + Sync) -> Result<Session> {
    let mut session = session.clone();
    blocks::change_all(planes(&mut session), progress, Packed::shrink)?;
    Ok(session)
}

/// Every plane of the session. A variant whose key is in another letter case gets the usual key.
fn planes(session: &mut Session) -> Vec<&mut Packed> {
    let plane_size = plane_size(session);
    let mut lists: Vec<&mut EntryLayer> =
        session.frames.iter_mut().flatten().flat_map(|frame| &mut frame.layers).collect();
    let mut planes = Vec::new();
    for layer in session.layers.iter_mut().flatten() {
        match layer {
            stored::Layer::Entries(entries) => lists.push(entries),
            stored::Layer::Flat(flat) => planes.push(&mut flat.pixels),
        }
    }
    for entry in lists.into_iter().flat_map(|list| &mut list.entries) {
        if let Some(variant) = variant_in_other_case(&entry.content, plane_size) {
            entry.content = Property::Variant(variant);
        }
        if let Property::Variant(variant) = &mut entry.content {
            planes.push(&mut variant.pixels);
        }
    }
    planes
}

pub(crate) fn changed(session: &Session, conversion: &Conversion, limits: &Limits) -> Result<(Session, Losses)> {
    let mut session = session.clone();
    if let Some(frame) = conversion.frame {
        keep_frame(&mut session, frame)?;
    }
    let (mut session, mut losses) =
        to_version_within(&session, conversion.version.unwrap_or(session.version.into()), limits)?;
    match conversion.duration {
        Some(duration) if session.frames.is_some() => {
            session.set(keys::FRAME_MS, duration.try_into().unwrap_or(i32::MAX))?
        }
        Some(_) => losses.add(LossKind::Timing, format!("version {} has no duration to set", session.version)),
        None => {}
    }
    if let Some(factor) = conversion.scale.filter(|&factor| factor != 1) {
        scale(&mut session, factor, limits, &mut losses)?;
    }
    Ok((session, losses))
}

fn keep_frame(session: &mut Session, index: usize) -> Result<()> {
    check_frame(index, frame_count(session))?;
    let Some(frames) = &mut session.frames else { return Ok(()) };
    let frame = frames.swap_remove(index);
    let selected = frame.get_or_default(keys::SELECTED_LAYER).unwrap_or(0);
    *frames = vec![frame];
    if index > 0 {
        // These described the frame that was first.
        session.unset(keys::COMMENTS);
        session.unset(keys::LAYER_VISIBILITY);
        session.unset(keys::LAYER_OPACITY);
    }
    for (key, value) in [(keys::ACTIVE_FRAME, 0), (keys::SELECTED_LAYER, selected)] {
        if session.has(key.clone()) {
            session.set(key, value)?;
        }
    }
    Ok(())
}

fn scale(session: &mut Session, factor: u32, limits: &Limits, losses: &mut Losses) -> Result<()> {
    let (size, budget) = ((session.width, session.height), Budget::new(limits));
    planes(session).into_iter().try_for_each(|plane| blocks::scale(plane, size, factor, &budget))?;
    let sizes = [&mut session.width, &mut session.height].into_iter();
    sizes
        .chain(&mut session.tile_width)
        .chain(&mut session.tile_height)
        .for_each(|size| *size = size.saturating_mul(factor));

    let mut carry_on = |result: Result<()>| {
        result.unwrap_or_else(|error| losses.add(LossKind::Data, format!("{error}, so it is not scaled")));
    };
    let grown = |position: i32| position.saturating_mul(factor.try_into().unwrap_or(i32::MAX));
    let tiles = [keys::TILE_WIDTH, keys::TILE_HEIGHT, keys::TILE_PADDING_RIGHT, keys::TILE_PADDING_BOTTOM];
    for key in tiles.into_iter().chain([keys::SYMMETRY_X, keys::SYMMETRY_Y]) {
        carry_on(session.update(key, grown));
    }
    let guideline = |guideline| match guideline {
        Guideline::Vertical(position) => Guideline::Vertical(grown(position)),
        Guideline::Horizontal(position) => Guideline::Horizontal(grown(position)),
    };
    carry_on(session.update(keys::GUIDELINES, |all| all.into_iter().map(guideline).collect()));
    let comments = |all: Vec<Comment>| all.into_iter().map(|c| Comment { x: grown(c.x), y: grown(c.y), ..c }).collect();
    carry_on(session.update(keys::COMMENTS, comments));
    session.frames.iter_mut().flatten().for_each(|frame| carry_on(frame.update(keys::COMMENTS, comments)));
    Ok(())
}
