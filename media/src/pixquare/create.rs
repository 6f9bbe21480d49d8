//! New artworks.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use formwork_formats::pixquare::{self as px, Artwork, Color, Entry, EntryKind, Frame, FrameContent, Layer, Size};
use formwork_runtime::{Codec, Error, Packed, Result};

use super::blend::{to_premultiplied, to_straight};
use crate::{Animation, Direction, LossKind, Losses, Picture, Rgba, Tag, blocks};

/// The duration that the app gives a new frame.
const USUAL_DURATION: u32 = 100;

/// A picture with more colours than this does not have a palette worth showing.
const LARGEST_PALETTE: usize = 256;

type Palette = BTreeSet<Rgba>;

/// An RGB artwork of one layer and one frame.
///
/// # Errors
/// The picture is too large to compress.
pub fn from_picture(picture: &Picture) -> Result<Artwork> {
    from_animation(&Animation::still(picture.clone())).map(|(artwork, _)| artwork)
}

/// An RGB artwork of one layer, with the animation's timing and tags, and its colours as the palette. The IDs are made from
/// the pixels, so the same animation always gives the same file.
///
/// # Errors
/// A frame cannot be drawn.
pub fn from_animation(animation: &Animation) -> Result<(Artwork, Losses)> {
    let mut losses = animation.losses.clone();
    animation.lose_plays("Pixquare", &mut losses);
    let (mut cels, mut palette) = (Vec::new(), Palette::new());
    animation.map_frames(
        |_, _, picture| encode(picture),
        |(pixels, colors, exact): (Packed, Palette, bool)| {
            if !exact {
                losses.add(
                    LossKind::Colors,
                    "Pixquare multiplies colours by alpha, which rounds those of translucent pixels",
                );
            }
            gather(&mut palette, colors);
            cels.push(pixels);
            Ok(())
        },
    )?;

    let mut ids = Ids::seeded(&cels);
    let durations = animation.durations_or(USUAL_DURATION).into_iter();
    let frame = |(index, duration)| Frame {
        id: ids.fresh(),
        duration,
        selected: index == 0,
        content_id: ids.fresh(),
        ..Frame::default()
    };
    let frames: Vec<_> = durations.enumerate().map(frame).collect();
    let frame_contents =
        frames.iter().zip(cels).map(|(frame, pixels)| FrameContent::new(&*frame.content_id, pixels)).collect();
    let layer = Layer { id: ids.fresh(), name: "Layer 1".into(), frames, selected: true, ..Layer::default() };
    let artwork = Artwork {
        id: ids.fresh(),
        canvas: Size::new(animation.width(), animation.height()),
        entries: vec![Entry::new(EntryKind::Layer, &*layer.id)],
        layers: vec![layer],
        frame_contents,
        palette: if palette.len() <= LARGEST_PALETTE { palette.into_iter().map(color).collect() } else { Vec::new() },
        tags: animation.tags.iter().map(|flat| tag(flat, ids.fresh())).collect::<Result<_>>()?,
        ..Artwork::default()
    };
    Ok((artwork, losses))
}

/// A picture as a cel, with its colours and whether they all read back the same.
fn encode(picture: &Picture) -> Result<(Packed, Palette, bool)> {
    let stored: Vec<Rgba> = picture.pixels().iter().copied().map(to_premultiplied).collect();
    let exact =
        stored.iter().zip(picture.pixels()).all(|(&stored, &pixel)| pixel[3] == 0 || to_straight(stored) == pixel);
    let mut palette = Palette::new();
    gather(&mut palette, stored.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|pixel| pixel[3] != 0));
    Ok((blocks::compressed(Codec::ZlibNoAdler, stored.into_flattened())?, palette, exact))
}

/// Adds colours until there are too many.
fn gather(palette: &mut Palette, colors: impl IntoIterator<Item = Rgba>) {
    for color in colors {
        if palette.len() > LARGEST_PALETTE {
            break;
        }
        palette.insert(color);
    }
}

fn color([r, g, b, a]: Rgba) -> Color {
    Color::new(r, g, b, a)
}

fn tag(tag: &Tag, id: String) -> Result<px::Tag> {
    let narrow = |number: usize| {
        u16::try_from(number)
            .map_err(|_| Error::unwritable(format!("{number} is too large for the tag {:?}", tag.name)))
    };
    Ok(px::Tag {
        color: color(to_premultiplied(tag.color)),
        direction: match tag.direction {
            Direction::Forward => px::Direction::Forward,
            Direction::Reverse => px::Direction::Backward,
            Direction::PingPong => px::Direction::PingPong,
        },
        loop_count: narrow(tag.plays as usize)?,
        ..px::Tag::new(id, &*tag.name, narrow(tag.first)?, narrow(tag.last)?)
    })
}

/// Upper-case UUIDs that follow from the pixels.
struct Ids(DefaultHasher);

impl Ids {
    fn seeded(cels: &[Packed]) -> Self {
        let mut hasher = DefaultHasher::new();
        cels.iter().filter_map(Packed::stored).for_each(|(_, stored)| stored.hash(&mut hasher));
        Self(hasher)
    }

    fn fresh(&mut self) -> String {
        let mut word = || {
            self.0.write_u8(0);
            self.0.finish()
        };
        // The marks of a random UUID are version 4 and variant 1.
        let digits = format!("{:016X}{:016X}", word() & !0xF000 | 0x4000, word() >> 2 | 1 << 63);
        [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
    }
}
