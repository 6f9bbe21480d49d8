//! What keeps the app from opening a session that reads, or from showing all of it.

use std::borrow::Cow;

use formwork_formats::voidsprite::Session;
use formwork_runtime::Error;

use super::extended::ExtendedData;
use super::keys;
use super::layers::{Layer, frame_count, stored_layers};
use super::render::{in_frame, in_layer};

pub(crate) fn problems(session: &Session) -> Vec<Error> {
    let mut problems = outward_problems(session);
    let references = keys::reference_numbers(session).into_iter();
    problems.extend(references.filter_map(|number| session.get(keys::reference(number)).err()));
    for frame in 0..frame_count(session) {
        for (index, layer) in stored_layers(session, frame).iter().enumerate() {
            // The layout does not take a `VARIANT.` entry for a plane, so reading has not checked it.
            let unchecked = layer.variants.iter().filter(|variant| matches!(variant.pixels, Cow::Owned(_)));
            let faults = unchecked.filter_map(|variant| variant.pixels.decode().err());
            problems.extend(faults.map(in_layer(index)).map(in_frame(session, frame)));
        }
    }
    problems
}

/// Those that show without decoding anything.
pub(super) fn outward_problems(session: &Session) -> Vec<Error> {
    let mut problems = keys::faults(session);
    if frame_count(session) == 0 {
        problems.push(Error::invalid("there are no frames").in_field("frames"));
    }
    for frame in 0..frame_count(session) {
        let layers = stored_layers(session, frame);
        let mut own = session.frames.as_ref().map_or_else(Vec::new, |frames| keys::faults(&frames[frame]));
        if layers.is_empty() {
            own.push(Error::invalid("there are no layers, and the app cannot open such a file").in_field("layers"));
        }
        own.extend(layers.iter().enumerate().filter_map(|(index, layer)| missing_variant(layer).map(in_layer(index))));
        problems.extend(own.into_iter().map(in_frame(session, frame)));
        if frame == 0
            && let Ok(Some(opacities)) = session.get(keys::LAYER_OPACITY)
            && opacities.len() < layers.len()
        {
            let error = Error::invalid("the app cannot open a file with fewer opacities than layers");
            problems.push(keys::LAYER_OPACITY.place(error.expecting(layers.len(), opacities.len())));
        }
    }
    problems
}

fn missing_variant(layer: &Layer) -> Option<Error> {
    match (layer.variants.len(), layer.current_variant) {
        (0, _) => Some(Error::invalid("the layer has no variants, so the app drops it")),
        (count, current) if current >= count => {
            Some(Error::invalid(format!("the layer lacks its current variant, {current}, which the app relies on")))
        }
        _ => None,
    }
}
