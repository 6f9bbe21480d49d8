//! From stored planes to pictures.

use formwork_formats::voidsprite::Session;
use formwork_runtime::{Error, Limits, Result};

use super::blend;
use super::extended::{ExtendedData, palette};
use super::keys;
use super::layers::{Layer, Variant, frame_count, layers};
use super::values::from_argb;
use crate::budget::{Budget, picture_bytes};
use crate::pictures::animation::show_in_parallel;
use crate::{Animation, LossKind, Losses, Picture, Rgba};

/// What turns one session's planes into pictures.
pub(super) struct Painter {
    pub size: (u32, u32),
    pub palette: Option<Vec<Rgba>>,
    limits: Limits,
}

impl Painter {
    pub fn of(session: &Session, limits: &Limits) -> Result<Self> {
        Ok(Self { size: (session.width, session.height), palette: palette(session)?, limits: *limits })
    }

    pub fn picture(&self, variant: &Variant) -> Result<Picture> {
        picture_bytes(self.size.0, self.size.1, &self.limits)?;
        let mut picture = Picture::from_rgba(self.size.0, self.size.1, variant.pixels.decode()?.into())?;
        let stored = picture.pixels_mut().iter_mut();
        match &self.palette {
            None => stored.for_each(|pixel| *pixel = from_argb(u32::from_le_bytes(*pixel))),
            // -1 is far past the end of any palette, and whatever is past the end is clear.
            Some(colors) => {
                stored.for_each(|p| *p = colors.get(u32::from_le_bytes(*p) as usize).copied().unwrap_or([0; 4]))
            }
        }
        Ok(picture)
    }

    fn flatten(&self, layers: &[Layer], budget: &Budget) -> Result<Picture> {
        let blank = || Picture::new(self.size.0, self.size.1, &self.limits);
        let mut canvas = self.palette.as_ref().map(|_| blank()).transpose()?;
        for (index, layer) in layers.iter().enumerate().filter(|(_, layer)| !layer.hidden) {
            let Some(variant) = layer.current() else { continue };
            budget.spend_pictures(self.size.0, self.size.1, 1)?;
            let mut picture = self.picture(variant).map_err(in_layer(index))?;
            match (&mut canvas, &self.palette) {
                (Some(canvas), Some(_)) => blend::cover(picture.pixels(), canvas.pixels_mut()),
                (Some(canvas), None) => blend::draw(picture.pixels(), layer.opacity, canvas.pixels_mut()),
                (None, _) => {
                    blend::start(picture.pixels_mut(), layer.opacity);
                    canvas = Some(picture);
                }
            }
        }
        canvas.map_or_else(blank, Ok)
    }
}

pub(super) fn in_layer(index: usize) -> impl Fn(Error) -> Error {
    move |error| error.in_item(index).in_field("layers")
}

pub(super) fn in_frame(session: &Session, index: usize) -> impl Fn(Error) -> Error + use<> {
    let has_frames = session.frames.is_some();
    move |error| if has_frames { error.in_item(index).in_field("frames") } else { error }
}

/// The colours of a variant of one of the session's layers, with no opacity or colour key applied.
///
/// # Errors
/// The plane or the palette is damaged, or the canvas passes the limits.
pub fn variant_picture(session: &Session, variant: &Variant, limits: &Limits) -> Result<Picture> {
    Painter::of(session, limits)?.picture(variant)
}

/// The frames as the app flattens them for an export.
///
/// # Errors
/// There are no frames, the palette or the layers' opacities are malformed, or the canvas passes the limits.
pub fn animation<'a>(session: &'a Session, limits: &Limits) -> Result<Animation<'a>> {
    let (painter, limits) = (Painter::of(session, limits)?, *limits);
    let frames = (0..frame_count(session)).map(|frame| layers(session, frame)).collect::<Result<Vec<_>>>()?;
    let mut losses = losses(session, &frames);
    let duration = frame_ms(session).unwrap_or_else(|error| {
        losses.add(LossKind::Timing, format!("{error}; the usual duration is used"));
        (keys::FRAME_MS.default)().unsigned_abs()
    });
    let durations = session.frames.as_ref().map(|frames| vec![duration; frames.len()]);
    let memory = 2 * picture_bytes(session.width, session.height, &limits)?;
    let mut animation = Animation::sequential(painter.size, durations, &limits, move |range, show| {
        let budget = Budget::new(&limits);
        show_in_parallel(range, memory, |i| painter.flatten(&frames[i], &budget).map_err(in_frame(session, i)), show)
    })?;
    animation.losses = losses;
    Ok(animation)
}

/// How long every frame lasts.
pub(super) fn frame_ms(session: &Session) -> Result<u32> {
    session.get_or_default(keys::FRAME_MS).map(|milliseconds| milliseconds.max(0).unsigned_abs())
}

fn losses(session: &Session, frames: &[Vec<Layer>]) -> Losses {
    let mut losses = Losses::default();
    if let Some(most) = frames.iter().map(Vec::len).max().filter(|&most| most > 1) {
        losses.add(LossKind::Layers, format!("{most} layers are flattened into one picture"));
    }
    let spare = frames.iter().flatten().map(|layer| layer.variants.len().saturating_sub(1)).sum();
    losses.left_out(LossKind::Layers, &[(spare, "other variant")]);
    let comments = (0..frames.len()).map(|frame| super::comments(session, frame).map_or(0, |all| all.len())).sum();
    losses.left_out(
        LossKind::Data,
        &[(comments, "comment"), (keys::reference_numbers(session).len(), "reference image")],
    );
    losses
}
