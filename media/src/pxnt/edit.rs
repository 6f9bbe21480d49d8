//! New pages, and changes to old ones.

use formwork_formats::pxnt::{Compression, Flags, Page, Plane, Tail};
use formwork_runtime::{Codec, Error, ErrorKind, Limits, Options, Packed, Result};

use super::tail::Payloads;
use crate::budget::Budget;
use crate::pictures::animation::check_frame;
use crate::{Animation, Conversion, LossKind, Losses, Picture, blocks};

/// An RGBA8 page with no text and no categories, compressed with zlib.
///
/// # Errors
/// A side is over 65,535.
pub fn from_picture(picture: &Picture) -> Result<Page> {
    from_animation(&Animation::still(picture.clone())).map(|(page, _)| page)
}

/// The first frame as a page, as [`from_picture`] makes it.
///
/// # Errors
/// The frame cannot be drawn, or a side is over 65,535.
pub fn from_animation(animation: &Animation) -> Result<(Page, Losses)> {
    let (width, height) = animation.size_in_16_bits("PXNT")?;
    let mut losses = animation.losses_with_tags("PXNT");
    animation.lose_later_frames("a PXNT page", &mut losses);
    let plane = |bytes: Vec<u8>| blocks::compressed(Codec::Zlib, bytes).map(Plane::new);
    let (pixels, map) =
        (plane(animation.frame(0)?.into_bytes())?, plane(vec![0; usize::from(width) * usize::from(height) * 2])?);
    let page =
        Page { flags: Flags::COMPRESSED, compression: Compression::Zlib, ..Page::new(width, height, pixels, map) };
    Ok((page, losses))
}

/// The smallest of the page as it is, with zlib at its tightest, and raw. LZ4 is never newly chosen, because the PIXNET
/// server does not read it. `progress` is told how many blocks are done out of how many.
///
/// # Errors
/// A plane or an animation frame is damaged.
pub fn optimize(page: &Page, options: &Options, progress: impl Fn(usize, usize) + Sync) -> Result<Page> {
    // A form that cannot be written, because it would read back as another layout, is no candidate.
    let size = |page: &Page| match page.to_bytes_with(options) {
        Ok(bytes) => Ok(bytes.len() as u64),
        Err(error) if error.kind() == ErrorKind::Unwritable => Ok(u64::MAX),
        Err(error) => Err::<_, Error>(error),
    };
    let mut best = (size(page)?, page.clone());
    for compression in [Compression::Zlib, Compression::None] {
        if compression == Compression::None && page.pixels.content.size()? >= best.0 {
            break;
        }
        let candidate = stored_with(page, compression, &progress)?;
        let size = size(&candidate)?;
        if size < best.0 {
            best = (size, candidate);
        }
    }
    Ok(best.1)
}

/// The page with every block raw or in zlib, and its header and planes in the form that the server reads.
fn stored_with(page: &Page, compression: Compression, progress: impl Fn(usize, usize) + Sync) -> Result<Page> {
    let (pixels, category_map) =
        (Plane::new(page.pixels.content.clone()), Plane::new(page.category_map.content.clone()));
    let mut page = Page { compression, pixels, category_map, wire: Default::default(), ..page.clone() };
    page.flags.set(Flags::COMPRESSED, compression == Compression::Zlib);
    let mut all: Vec<&mut Packed> = vec![&mut page.pixels.content, &mut page.category_map.content];
    if let Tail::Inline(tail) = &mut page.tail {
        all.extend(
            tail.animation.iter_mut().flat_map(|animation| &mut animation.frames).map(|frame| &mut frame.content),
        );
    }
    let codec = if compression == Compression::Zlib { Codec::Zlib } else { Codec::None };
    blocks::change_all(all, progress, |block| {
        if block.stored().is_some_and(|(old, _)| old == codec) {
            return block.shrink();
        }
        let bytes = block.decode()?;
        *block = blocks::stored(codec, codec.encode_best(&bytes)?.into(), bytes.len() as u64);
        Ok(())
    })?;
    Ok(page)
}

pub(crate) fn changed(page: &Page, conversion: &Conversion, limits: &Limits) -> Result<(Page, Losses)> {
    check_frame(conversion.frame.unwrap_or(0), 1)?;
    let (mut page, mut losses) = (page.clone(), Losses::default());
    if conversion.duration.is_some() {
        losses.add(LossKind::Timing, "a page is one picture, with no duration to set");
    }
    if let Some(factor) = conversion.scale.filter(|&factor| factor != 1) {
        let (size, budget) = ((page.width.into(), page.height.into()), Budget::new(limits));
        let grown = |side: u16| {
            let too_large =
                || Error::unwritable(format!("{factor} times {side} is more than the 65535 that PXNT holds"));
            u16::try_from(u64::from(side) * u64::from(factor)).map_err(|_| too_large())
        };
        (page.width, page.height) = (grown(page.width)?, grown(page.height)?);
        for plane in [&mut page.pixels, &mut page.category_map] {
            blocks::scale(&mut plane.content, size, factor, &budget)?;
        }
        if !Payloads::of(&page).frames.is_empty() {
            losses.add(LossKind::Frames, "PXNT defines no encoding for animation frames, so they are not scaled");
        }
    }
    Ok((page, losses))
}
