//! Adding, removing and hiding layers, with the keys that list them kept right.

use std::mem::discriminant;

use formwork_formats::voidsprite::{self as stored, Entry, EntryLayer, Property, Session};
use formwork_runtime::{Error, Result};

use super::extended::ExtendedData;
use super::keys;
use super::layers::{Layer, flag, frame_count, layers};

/// Whether a layer is hidden, and its opacity.
pub(super) type State = (bool, u8);

const USUAL: State = (false, u8::MAX);

fn states(session: &Session, frame: usize) -> Result<Vec<State>> {
    Ok(layers(session, frame)?.iter().map(|layer| (layer.hidden, layer.opacity)).collect())
}

/// Puts a layer into a frame at `position`, counted from the bottom. The same layer stays selected.
///
/// # Errors
/// There is no such frame or position, or the session's version cannot store the layer's variants, opacity or being
/// hidden. The session is then unchanged.
pub fn insert_layer(session: &mut Session, frame: usize, position: usize, layer: &Layer) -> Result<()> {
    let mut states = states(session, frame)?;
    check_position(position, states.len() + 1)?;
    check_state(session, (layer.hidden, layer.opacity))?;
    if session.version < 6 && layer.variants.len() > 1 {
        return Err(Error::unwritable(format!("version {} has no variants; they came with 6", session.version)));
    }
    match &mut session.frames {
        Some(frames) => frames[frame].layers.insert(position, layer.to_entries(session.version)?),
        None => session.layers.get_or_insert_default().insert(position, layer.to_stored(session.version)?),
    }
    states.insert(position, (layer.hidden, layer.opacity));
    let last = states.len() as i32 - 1;
    move_selection(session, frame, |selected| selected.saturating_add((selected >= position as i32).into()).min(last));
    list_states(session, frame, &states)
}

/// Takes a layer out of a frame. The same layer stays selected or, if it was this one, the one below.
///
/// # Errors
/// There is no such frame or layer, or it is the only one, without which the app cannot open the file.
pub fn remove_layer(session: &mut Session, frame: usize, position: usize) -> Result<()> {
    let mut states = states(session, frame)?;
    check_position(position, states.len())?;
    if states.len() == 1 {
        return Err(Error::unwritable("a frame needs at least one layer"));
    }
    match &mut session.frames {
        Some(frames) => _ = frames[frame].layers.remove(position),
        None => _ = session.layers.get_or_insert_default().remove(position),
    }
    states.remove(position);
    move_selection(session, frame, |selected| selected.saturating_sub((selected >= position as i32).into()).max(0));
    list_states(session, frame, &states)
}

/// Hides or shows a layer, wherever the session's version stores that.
///
/// # Errors
/// There is no such frame or layer, or the version is 1 or 2.
pub fn set_hidden(session: &mut Session, frame: usize, position: usize, hidden: bool) -> Result<()> {
    change_state(session, frame, position, |state| state.0 = hidden)
}

/// Sets a layer's opacity, wherever the session's version stores that.
///
/// # Errors
/// There is no such frame or layer, or the version is 1 or 2.
pub fn set_opacity(session: &mut Session, frame: usize, position: usize, opacity: u8) -> Result<()> {
    change_state(session, frame, position, |state| state.1 = opacity)
}

fn change_state(session: &mut Session, frame: usize, position: usize, change: impl FnOnce(&mut State)) -> Result<()> {
    let mut states = states(session, frame)?;
    check_position(position, states.len())?;
    change(&mut states[position]);
    check_state(session, states[position])?;
    match (&mut session.frames, session.layers.iter_mut().flatten().nth(position)) {
        (Some(frames), _) => put_state(&mut frames[frame].layers[position], states[position]),
        // The app honours these entries in version 6 too, though it does not write them there.
        (None, Some(stored::Layer::Entries(layer))) if layer.entries.iter().any(is_state) => {
            put_state(layer, states[position])
        }
        _ => {}
    }
    list_states(session, frame, &states)
}

fn check_position(position: usize, count: usize) -> Result<()> {
    if position < count {
        Ok(())
    } else {
        Err(Error::invalid(format!("there is no position {position} among the layers")))
    }
}

fn check_state(session: &Session, state: State) -> Result<()> {
    if session.version < 3 && state != USUAL {
        return Err(Error::unwritable(format!("version {} has no hidden or translucent layers", session.version)));
    }
    Ok(())
}

pub(super) fn is_state(entry: &Entry) -> bool {
    matches!(entry.content, Property::Hidden(_) | Property::Opacity(_))
}

/// Sets a layer's own entries. A new one goes where the app writes it.
pub(super) fn put_state(layer: &mut EntryLayer, (hidden, opacity): State) {
    for property in [Property::Opacity(opacity), Property::Hidden(flag(hidden))] {
        match layer.entries.iter_mut().rfind(|entry| discriminant(&entry.content) == discriminant(&property)) {
            Some(entry) => entry.content = property,
            None => {
                let later =
                    layer.entries.iter().position(|entry| entry.content.is_color_tag() || entry.content.is_variant());
                layer.entries.insert(later.unwrap_or(layer.entries.len()), Entry::new(property));
            }
        }
    }
}

/// Updates the session's lists, which describe the first frame. One is added only if nothing else can say the same.
fn list_states(session: &mut Session, frame: usize, states: &[State]) -> Result<()> {
    let needed = |unusual: fn(&State) -> bool| session.version < 7 && states.iter().any(unusual);
    let visibility = session.has(keys::LAYER_VISIBILITY) || needed(|state| state.0 != USUAL.0);
    let opacity = session.has(keys::LAYER_OPACITY) || needed(|state| state.1 != USUAL.1);
    if frame == 0 && visibility {
        session.set(keys::LAYER_VISIBILITY, states.iter().map(|(hidden, _)| !hidden).collect())?;
    }
    if frame == 0 && opacity {
        session.set(keys::LAYER_OPACITY, states.iter().map(|&(_, opacity)| opacity).collect())?;
    }
    Ok(())
}

/// A selection whose text is malformed is left as it is.
fn move_selection(session: &mut Session, frame: usize, moved: impl Fn(i32) -> i32) {
    let active = session.get_or_default(keys::ACTIVE_FRAME).unwrap_or(0).max(0) as usize;
    if active.min(frame_count(session) - 1) == frame {
        _ = session.update(keys::SELECTED_LAYER, &moved);
    }
    if let Some(frames) = &mut session.frames {
        _ = frames[frame].update(keys::SELECTED_LAYER, &moved);
    }
}
