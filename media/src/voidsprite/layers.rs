//! Layers in the same terms for every version.

use std::borrow::Cow;
use std::collections::HashMap;

use formwork_formats::voidsprite::{
    self as stored, Entry, EntryLayer, Flag, LayerFlat, Property, PropertyVariant, Session,
};
use formwork_runtime::{Codec, Error, Packed, Result, Text};

use super::extended::{ExtendedData, palette};
use super::keys;
use super::values::{from_argb, opacities, to_argb};
use crate::pictures::animation::check_frame;
use crate::summary::hex_color;
use crate::{Picture, Rgba, blocks};

const VARIANT_KEY: &str = "variant.";

/// One of a layer's alternative contents.
#[derive(Debug, Clone, PartialEq)]
pub struct Variant<'a> {
    /// Its name. Versions before 6 have none.
    pub name: Option<Text>,
    /// Its pixels as they are stored. [`variant_picture`](super::variant_picture) gives their colours.
    pub pixels: Cow<'a, Packed>,
}

/// A layer as the app would load it.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer<'a> {
    /// Its name. Version 1 has none.
    pub name: Option<Text>,
    /// Whether it is left out of the picture.
    pub hidden: bool,
    /// From 0 to 255. An indexed session ignores it.
    pub opacity: u8,
    /// Whether the editor hides the pixels of the colour key on screen. Exports show them.
    pub color_key_set: bool,
    /// The colour key, which is stored even when it is not set.
    pub color_key: Rgba,
    /// Its label colour in the layer list. With no alpha there is none.
    pub color_tag: Rgba,
    /// The position of the variant that is drawn.
    pub current_variant: usize,
    /// Its contents. Versions before 6 have exactly one.
    pub variants: Vec<Variant<'a>>,
}

impl<'a> Layer<'a> {
    fn empty(name: Option<Text>) -> Self {
        Self {
            name,
            hidden: false,
            opacity: u8::MAX,
            color_key_set: false,
            color_key: [0; 4],
            color_tag: [0; 4],
            current_variant: 0,
            variants: Vec::new(),
        }
    }

    /// A visible, opaque layer for `session` that shows `picture`.
    ///
    /// # Errors
    /// The picture is not the size of the session, or has a colour that an indexed session's palette lacks.
    pub fn from_picture(session: &Session, name: &str, picture: &Picture) -> Result<Self> {
        let (wanted, found) = ((session.width, session.height), (picture.width(), picture.height()));
        if wanted != found {
            let size = |(width, height)| format!("{width} x {height}");
            return Err(Error::invalid("a layer covers the whole canvas").expecting(size(wanted), size(found)));
        }
        let plane = match palette(session)? {
            Some(palette) => indices(picture, &palette)?,
            None => plane_of(picture),
        };
        let variants = vec![Variant { name: None, pixels: Cow::Owned(blocks::compressed(Codec::Zlib, plane)?) }];
        Ok(Self { variants, ..Self::empty(Some(name.into())) })
    }

    /// The variant that is drawn. Where the position is out of range it is the first.
    pub fn current(&self) -> Option<&Variant<'a>> {
        self.variants.get(self.current_variant).or(self.variants.first())
    }

    fn from_flat(flat: &'a LayerFlat) -> Self {
        Self {
            color_key_set: flat.color_key_set == Some(Flag::Set),
            color_key: from_argb(flat.color_key.unwrap_or(0)),
            variants: vec![Variant { name: None, pixels: Cow::Borrowed(&flat.pixels) }],
            ..Self::empty(flat.name.clone())
        }
    }

    fn from_entries(entries: &'a EntryLayer, plane_size: u64) -> Self {
        let mut layer = Self::empty(Some("Layer".into()));
        for entry in &entries.entries {
            match &entry.content {
                Property::Name(name) => layer.name = Some(name.clone()),
                Property::ColorKeySet(flag) => layer.color_key_set = *flag == Flag::Set,
                Property::ColorKey(color) => layer.color_key = from_argb(*color),
                Property::CurrentVariant(position) => layer.current_variant = *position as usize,
                Property::Opacity(opacity) => layer.opacity = *opacity,
                Property::Hidden(flag) => layer.hidden = *flag == Flag::Set,
                Property::ColorTag(color) => layer.color_tag = from_argb(*color),
                Property::Variant(PropertyVariant { name, pixels }) => {
                    layer.variants.push(Variant { name: Some(name.clone()), pixels: Cow::Borrowed(pixels) });
                }
                other => layer.variants.extend(
                    variant_in_other_case(other, plane_size)
                        .map(|variant| Variant { name: Some(variant.name), pixels: Cow::Owned(variant.pixels) }),
                ),
            }
        }
        layer
    }

    /// The layer as `version`, which is 1 to 6, stores it. What that has no place for is left out.
    pub(super) fn to_stored(&self, version: u8) -> Result<stored::Layer> {
        let current = self.current().ok_or_else(no_variants)?;
        Ok(match version {
            6.. => stored::Layer::Entries(self.to_entries(version)?),
            _ => stored::Layer::Flat(LayerFlat {
                name: (version >= 2).then(|| self.name_or_usual()),
                color_key_set: (version >= 3).then_some(flag(self.color_key_set)),
                color_key: (version >= 3).then_some(to_argb(self.color_key)),
                pixels: current.pixels.clone().into_owned(),
            }),
        })
    }

    /// The layer as version 6 or 7 stores it, with its entries in the app's order.
    pub(super) fn to_entries(&self, version: u8) -> Result<EntryLayer> {
        self.current().ok_or_else(no_variants)?;
        let current = if self.current_variant < self.variants.len() { self.current_variant } else { 0 };
        let mut properties = vec![
            Property::Name(self.name_or_usual()),
            Property::ColorKeySet(flag(self.color_key_set)),
            Property::ColorKey(to_argb(self.color_key)),
            Property::CurrentVariant(current as u32),
        ];
        if version >= 7 {
            properties.extend([Property::Opacity(self.opacity), Property::Hidden(flag(self.hidden))]);
        }
        properties.push(Property::ColorTag(to_argb(self.color_tag)));
        properties.extend(self.variants.iter().map(|Variant { name, pixels }| {
            Property::Variant(PropertyVariant::new(
                name.clone().unwrap_or("Variant".into()),
                pixels.clone().into_owned(),
            ))
        }));
        Ok(EntryLayer::new(properties.into_iter().map(Entry::new).collect()))
    }

    fn name_or_usual(&self) -> Text {
        self.name.clone().unwrap_or("Layer".into())
    }
}

fn no_variants() -> Error {
    Error::unwritable("a layer needs at least one variant")
}

pub(super) fn flag(set: bool) -> Flag {
    if set { Flag::Set } else { Flag::Clear }
}

pub(super) fn plane_size(session: &Session) -> u64 {
    (u64::from(session.width) * u64::from(session.height)).saturating_mul(4)
}

/// The app takes `VARIANT.` for `variant.`, though it never writes it.
pub(super) fn variant_in_other_case(property: &Property, plane_size: u64) -> Option<PropertyVariant> {
    let entry = property.as_unlisted()?;
    let (key, name) = entry.tag.stored_bytes().split_at_checked(VARIANT_KEY.len())?;
    let pixels = blocks::stored(Codec::Zlib, entry.data.clone(), plane_size);
    key.eq_ignore_ascii_case(VARIANT_KEY.as_bytes()).then(|| PropertyVariant::new(Text::from_bytes(name), pixels))
}

/// A picture as the plane of an RGB session.
pub(super) fn plane_of(picture: &Picture) -> Vec<u8> {
    picture.pixels().iter().map(|&pixel| to_argb(pixel).to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

fn indices(picture: &Picture, palette: &[Rgba]) -> Result<Vec<u8>> {
    let positions: HashMap<_, _> =
        palette.iter().enumerate().rev().map(|(index, color)| (color, index as i32)).collect();
    let index = |pixel: &Rgba| match positions.get(pixel) {
        _ if pixel[3] == 0 => Ok((-1i32).to_le_bytes()),
        Some(index) => Ok(index.to_le_bytes()),
        None => Err(Error::invalid(format!("{} is not in the session's palette", hex_color(*pixel)))),
    };
    picture.pixels().iter().map(index).collect::<Result<Vec<_>>>().map(Vec::into_flattened)
}

/// The number of frames, which is 1 before version 7.
pub fn frame_count(session: &Session) -> usize {
    session.frames.as_ref().map_or(1, Vec::len)
}

/// The layers of a frame, bottom first. The session's `layer.visibility` and `layer.opacity` are applied to the first
/// frame's.
///
/// # Errors
/// There is no such frame, or an opacity that counts is malformed.
pub fn layers<'a>(session: &'a Session, frame: usize) -> Result<Vec<Layer<'a>>> {
    check_frame(frame, frame_count(session))?;
    let mut layers = stored_layers(session, frame);
    if frame == 0 {
        for (layer, visible) in layers.iter_mut().zip(session.get_or_default(keys::LAYER_VISIBILITY)?) {
            layer.hidden = !visible;
        }
        let list = session.pairs().iter().rfind(|pair| pair.key == *keys::LAYER_OPACITY.name());
        for (layer, opacity) in layers.iter_mut().zip(opacities(list.map_or("", |pair| &pair.value))) {
            match opacity {
                Ok(opacity) => layer.opacity = opacity,
                // An indexed session ignores opacity.
                Err(_) if matches!(palette(session), Ok(Some(_))) => {}
                Err(error) => return Err(keys::LAYER_OPACITY.place(error)),
            }
        }
    }
    Ok(layers)
}

/// The layers of a frame that exists, without what the session's lists say about them.
pub(super) fn stored_layers<'a>(session: &'a Session, frame: usize) -> Vec<Layer<'a>> {
    let from_entries = |entries| Layer::from_entries(entries, plane_size(session));
    let from_either = |layer: &'a stored::Layer| match layer {
        stored::Layer::Entries(entries) => from_entries(entries),
        stored::Layer::Flat(flat) => Layer::from_flat(flat),
    };
    match &session.frames {
        Some(frames) => frames[frame].layers.iter().map(from_entries).collect(),
        None => session.layers.iter().flatten().map(from_either).collect(),
    }
}
