//! New sessions.

use std::collections::BTreeMap;

use formwork_formats::voidsprite::{Frame, Session};
use formwork_runtime::Result;

use super::extended::ExtendedData;
use super::keys;
use super::layers::Layer;
use super::version::{LATEST_VERSION, to_version};
use crate::{Animation, LossKind, Losses, Picture};

/// An RGB session of the latest version, with one layer and one frame.
///
/// # Errors
/// The picture is too large to compress.
pub fn from_picture(picture: &Picture) -> Result<Session> {
    from_animation(&Animation::still(picture.clone()), LATEST_VERSION).map(|(session, _)| session)
}

/// An RGB session with one layer in each frame. Versions before 7 take only the first frame.
///
/// # Errors
/// A frame cannot be drawn, or there is no such version.
pub fn from_animation(animation: &Animation, version: u32) -> Result<(Session, Losses)> {
    let mut losses = animation.losses_with_tags("voidsprite");
    let mut session = Session::new(animation.width(), animation.height());
    let frame =
        |picture: &Picture| Ok(Frame::new(vec![Layer::from_picture(&session, "Layer", picture)?.to_entries(7)?]));
    let mut frames = Vec::new();
    if version == LATEST_VERSION {
        animation.map_frames(
            |_, _, picture| frame(picture),
            |frame| {
                frames.push(frame);
                Ok(())
            },
        )?;
        animation.lose_plays("voidsprite", &mut losses);
        session.set(keys::FRAME_MS, one_duration(animation, &mut losses))?;
    } else {
        frames.push(frame(&animation.frame(0)?)?);
        animation.lose_later_frames(&format!("version {version}"), &mut losses);
    }
    session.extended_data.get_or_insert_default();
    session.frames = Some(frames);
    let (session, more) = to_version(&session, version)?;
    losses.merge(more);
    Ok((session, losses))
}

/// The commonest duration, and the shortest of those that are equally common.
fn one_duration(animation: &Animation, losses: &mut Losses) -> i32 {
    let mut counts = BTreeMap::new();
    for &duration in animation.durations().unwrap_or_default() {
        *counts.entry(i32::try_from(duration).unwrap_or(i32::MAX)).or_insert(0) += 1;
    }
    let commonest =
        counts.iter().rev().max_by_key(|(_, count)| **count).map_or_else(keys::FRAME_MS.default, |(ms, _)| *ms);
    if counts.len() > 1 {
        losses
            .add(LossKind::Timing, format!("voidsprite has one duration for all frames, so each lasts {commonest} ms"));
    }
    commonest
}
