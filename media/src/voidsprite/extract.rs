//! Every picture in a session.

use std::sync::Arc;

use formwork_formats::voidsprite::Session;
use formwork_runtime::{ErrorKind, Limits, Result};

use super::extended::ExtendedData;
use super::keys;
use super::layers::{frame_count, stored_layers};
use super::render::{Painter, animation, in_frame, in_layer};
use crate::extract::extension_of;
use crate::names::numbered;
use crate::{Extraction, LossKind};

pub(crate) fn extraction<'a>(session: &'a Session, limits: &Limits) -> Result<Extraction<'a>> {
    // The planes can be saved even if the settings that flatten them are malformed.
    let mut extraction = match animation(session, limits) {
        Ok(frames) => Extraction::of_frames(frames)?,
        Err(error) if error.kind() == ErrorKind::Invalid => Extraction::new(limits).lacking(Some(error)),
        Err(error) => return Err(error),
    };
    let painter = Arc::new(Painter::of(session, limits)?);
    for frame in 0..frame_count(session) {
        let layers = stored_layers(session, frame);
        let layer_count = layers.len();
        for (index, layer) in layers.into_iter().enumerate() {
            let name = numbered("layer", index, layer_count, layer.name.as_deref().unwrap_or_default());
            let name = format!("{}-{name}", numbered("frame", frame, frame_count(session), ""));
            let variant_count = layer.variants.len();
            for (position, variant) in layer.variants.into_iter().enumerate() {
                let stem = match variant.name.as_deref().filter(|_| variant_count > 1) {
                    Some(own) => format!("{name}-{}", numbered("variant", position, variant_count, own)),
                    None => name.clone(),
                };
                let painter = painter.clone();
                extraction.stored_picture(stem, painter.size, move || {
                    painter.picture(&variant).map_err(in_layer(index)).map_err(in_frame(session, frame))
                })?;
            }
        }
    }
    let numbers = keys::reference_numbers(session);
    for (index, &number) in numbers.iter().enumerate() {
        match session.get_or_default(keys::reference(number)) {
            Ok(png) => extraction.embedded(
                numbered("reference-image", index, numbers.len(), ""),
                extension_of(&png),
                png.into(),
            )?,
            Err(error) => extraction.losses.add(LossKind::Data, error.to_string()),
        }
    }
    Ok(extraction)
}
