//! Moving a session between versions.

use std::borrow::Cow;

use formwork_formats::voidsprite::{self as stored, EntryLayer, Frame, Pair, Session};
use formwork_runtime::{Codec, Error, Limits, Result};

use super::extended::{ExtendedData, insert_sorted, palette};
use super::keys;
use super::layers::{Layer, frame_count, layers, plane_of, plane_size, variant_in_other_case};
use super::render::Painter;
use super::stack::{is_state, put_state};
use crate::budget::Budget;
use crate::loss::count;
use crate::{LossKind, Losses, blocks};

/// The version that the app saves.
pub const LATEST_VERSION: u32 = 7;

/// The session as another version, with what that has no place for. Nothing is flattened, and keys and planes that
/// both versions have keep their bytes.
///
/// # Errors
/// There is no such version, the session has no layers, or a key that has to be carried over is malformed.
pub fn to_version(session: &Session, version: u32) -> Result<(Session, Losses)> {
    to_version_within(session, version, &Limits::default())
}

pub(super) fn to_version_within(session: &Session, version: u32, limits: &Limits) -> Result<(Session, Losses)> {
    if !(1..=LATEST_VERSION).contains(&version) {
        return Err(Error::invalid(format!("there is no version {version}; the versions are 1 to {LATEST_VERSION}")));
    }
    let (version, mut losses) = (version as u8, Losses::default());
    if version == session.version {
        return Ok((session.clone(), losses));
    }
    if frame_count(session) > 1 {
        losses.add(
            LossKind::Frames,
            format!("version {version} holds only the first of {} frames", frame_count(session)),
        );
    }
    // The app drops a layer without variants when it loads one.
    let own_entries = entry_layers(session).map(Some).chain(std::iter::repeat(None));
    let kept = layers(session, 0)?.into_iter().zip(own_entries).filter(|(layer, _)| !layer.variants.is_empty());
    let (mut layers, entries): (Vec<_>, Vec<_>) = kept.unzip();
    if layers.is_empty() {
        return Err(Error::unwritable("the session has no layers, and the app cannot open such a file"));
    }

    let mut new = Session {
        extended_data: Some(gathered_keys(session, &mut losses)),
        ..Session::new(session.width, session.height)
    };
    if version < 4 && palette(session)?.is_some() {
        to_colors(session, &mut layers, limits)?;
        new.unset(keys::PALETTE_ENABLED);
        new.unset(keys::PALETTE_COLORS);
        new.unset(keys::PALETTE_INDEX);
        losses
            .add(LossKind::Colors, format!("version {version} has no palette, so indices become colours, which blend"));
    }
    lose_layer_properties(session, &layers, &entries, version, &mut losses);
    let both = layers.iter().zip(entries);
    if version == 7 {
        let stack = both.map(|(layer, own)| entries_for(layer, own, version)).collect::<Result<_>>()?;
        new.frames = Some(vec![first_frame(&mut new, stack)]);
    } else {
        let store = |(layer, own): (&Layer, _)| match version {
            6 => entries_for(layer, own, version).map(stored::Layer::Entries),
            _ => layer.to_stored(version),
        };
        (new.frames, new.layers) = (None, Some(both.map(store).collect::<Result<_>>()?));
        if version >= 3 {
            list_layers(&mut new, &layers)?;
        } else {
            drop_keys(&mut new, version, &mut losses);
        }
    }
    new.version = version;
    Ok((new, losses))
}

/// The first frame's layers, if they are lists of entries.
fn entry_layers(session: &Session) -> impl Iterator<Item = &EntryLayer> {
    let in_frame = session.frames.iter().flatten().take(1).flat_map(|frame| &frame.layers);
    in_frame.chain(session.layers.iter().flatten().filter_map(stored::Layer::as_entries))
}

/// The session's keys, with the tile grid of version 2 and the first frame's keys among them.
fn gathered_keys(session: &Session, losses: &mut Losses) -> Vec<Pair> {
    let mut pairs = session.pairs().to_vec();
    let grid = [(keys::TILE_WIDTH, session.tile_width), (keys::TILE_HEIGHT, session.tile_height)];
    pairs.extend(grid.into_iter().filter_map(|(key, size)| Some(Pair::new(key.name(), (size? as i32).to_string()))));
    let mut unknown = 0;
    for pair in session.frames.iter().flatten().take(1).flat_map(|frame| &frame.extended_data) {
        let is_selection = pair.key == *keys::SELECTED_LAYER.name();
        if is_selection || (pair.key == *keys::COMMENTS.name() && !session.has(keys::COMMENTS)) {
            pairs.retain(|other| other.key != pair.key);
            insert_sorted(&mut pairs, pair.clone());
        } else {
            unknown += usize::from(pair.key != *keys::COMMENTS.name());
        }
    }
    losses.left_out(LossKind::Data, &[(unknown, "unknown frame key")]);
    pairs
}

fn to_colors(session: &Session, layers: &mut [Layer], limits: &Limits) -> Result<()> {
    let (painter, budget) = (Painter::of(session, limits)?, Budget::new(limits));
    for layer in layers {
        // An indexed session ignores opacity, and the picture should stay as it was.
        layer.opacity = u8::MAX;
        for variant in &mut layer.variants {
            budget.spend_pictures(session.width, session.height, 1)?;
            variant.pixels = Cow::Owned(blocks::compressed(Codec::None, plane_of(&painter.picture(variant)?))?);
        }
    }
    Ok(())
}

fn lose_layer_properties(
    session: &Session,
    layers: &[Layer],
    entries: &[Option<&EntryLayer>],
    version: u8,
    losses: &mut Losses,
) {
    let layers_that = |test: fn(&Layer) -> bool| layers.iter().filter(|layer| test(layer)).count();
    if version < 6 {
        let spare = layers.iter().map(|layer| layer.variants.len() - 1).sum();
        losses.left_out(LossKind::Layers, &[(spare, "other variant")]);
        let unlisted =
            entries.iter().flatten().flat_map(|layer| &layer.entries).filter(|entry| entry.content.is_unlisted());
        let unknown =
            unlisted.filter(|entry| variant_in_other_case(&entry.content, plane_size(session)).is_none()).count();
        let tags = layers_that(|layer| layer.color_tag[3] != 0);
        losses.left_out(LossKind::Data, &[(tags, "colour tag"), (unknown, "unknown layer entry")]);
    }
    if version < 3 {
        let hidden = (layers_that(|layer| layer.hidden), "hidden layer", "visible");
        let translucent = (layers_that(|layer| layer.opacity < u8::MAX), "translucent layer", "opaque");
        for (number, noun, state) in [hidden, translucent].into_iter().filter(|(number, ..)| *number > 0) {
            losses.add(LossKind::Layers, format!("version {version} makes {} {state}", count(number, noun)));
        }
        losses.left_out(LossKind::Data, &[(layers_that(|layer| layer.color_key_set), "colour key")]);
    }
    if version < 2 {
        let named = layers_that(|layer| layer.name.as_ref().is_some_and(|name| *name != "Layer"));
        losses.left_out(LossKind::Data, &[(named, "layer name")]);
    }
}

/// A layer for version 6 or 7. One that has its `own` entries keeps them, unknown ones included.
fn entries_for(layer: &Layer, own: Option<&EntryLayer>, version: u8) -> Result<EntryLayer> {
    let Some(mut entries) = own.cloned() else { return layer.to_entries(version) };
    match version {
        7 => put_state(&mut entries, (layer.hidden, layer.opacity)),
        _ => entries.entries.retain(|entry| !is_state(entry)),
    }
    Ok(entries)
}

/// Makes the only frame of a version 7 session, and moves to it what belongs there.
fn first_frame(session: &mut Session, layers: Vec<EntryLayer>) -> Frame {
    let belongs = |pair: &&Pair| [keys::COMMENTS.name(), keys::SELECTED_LAYER.name()].contains(&pair.key.as_str());
    let extended_data = session.pairs().iter().filter(belongs).cloned().collect();
    session.unset(keys::COMMENTS);
    session.unset(keys::LAYER_VISIBILITY);
    session.unset(keys::LAYER_OPACITY);
    Frame { extended_data, layers }
}

/// Writes the lists in which versions 3 to 6 keep what version 7 has in each layer.
fn list_layers(session: &mut Session, layers: &[Layer]) -> Result<()> {
    session.set(keys::LAYER_VISIBILITY, layers.iter().map(|layer| !layer.hidden).collect())?;
    let opacities: Vec<_> = layers.iter().map(|layer| layer.opacity).collect();
    if session.has(keys::LAYER_OPACITY) || opacities.iter().any(|&opacity| opacity < u8::MAX) {
        session.set(keys::LAYER_OPACITY, opacities)?;
    }
    if session.has(keys::ACTIVE_FRAME) {
        session.set(keys::ACTIVE_FRAME, 0)?;
    }
    Ok(())
}

/// Leaves a session of version 1 or 2 only what it can hold of its keys, which is at most the tile grid.
fn drop_keys(session: &mut Session, version: u8, losses: &mut Losses) {
    let grid = [keys::TILE_WIDTH, keys::TILE_HEIGHT].map(|key| session.get_or_default(key).unwrap_or(0) as u32);
    if version == 2 {
        (session.tile_width, session.tile_height) = (Some(grid[0]), Some(grid[1]));
    }
    let comments = session.get_or_default(keys::COMMENTS).map_or(0, |comments| comments.len());
    let guidelines = session.get_or_default(keys::GUIDELINES).map_or(0, |guidelines| guidelines.len());
    let grids = usize::from(version < 2 && grid != [0; 2]);
    losses.left_out(LossKind::Data, &[(comments, "comment"), (guidelines, "guideline"), (grids, "tile grid")]);
    if session.extended_data.take().into_iter().flatten().any(|pair| !pair.key.starts_with("tile.dim.")) {
        losses.add(LossKind::Data, format!("version {version} has no place for the editor's settings"));
    }
}
