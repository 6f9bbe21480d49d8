//! Changes to pages.

use formwork_formats::pxnt::{Compression, Page, PixelFormat, Plane, Tail};
use formwork_runtime::{Codec, Error, ErrorKind, Limits, Options, Packed, Result};

use super::create::{plane_of, set_compression};
use super::pixels::picture;
use super::tail::Payloads;
use super::thumbnail::set_thumbnail;
use crate::budget::Budget;
use crate::pictures::animation::check_frame;
use crate::{Conversion, LossKind, Losses, blocks};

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
    let mut page = Page { pixels, category_map, wire: Default::default(), ..page.clone() };
    set_compression(&mut page, compression);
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
    let settings = &conversion.pxnt;
    if let Some(format) = settings.format.filter(|&format| format != page.pixel_format) {
        if page.pixel_format == PixelFormat::Rgba16 {
            losses.add(LossKind::Colors, "16 bits a channel are rounded to 8");
        }
        page.pixels = Plane::new(plane_of(picture(&page, limits)?, format, limits, &mut losses)?);
        page.pixel_format = format;
    }
    if let Some(compression) = settings.compression {
        set_compression(&mut page, compression);
    }
    if let Some(side) = settings.thumbnail {
        set_thumbnail(&mut page, side, limits)?;
    }
    Ok((page, losses))
}
