//! New pages.

use formwork_formats::pxnt::{Compression, Flags, Page, PixelFormat, Plane};
use formwork_runtime::{Codec, Error, Limit, Limits, Result};

use super::thumbnail::set_thumbnail;
use crate::{Animation, LossKind, Losses, Picture, blocks};

/// How to store a page. A page that is changed keeps what is `None` here.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The pixel format. Default: RGBA16 for a still with 16 bits a channel, and otherwise RGBA8.
    pub format: Option<PixelFormat>,
    /// How both planes are compressed. Default: zlib.
    pub compression: Option<Compression>,
    /// The most pixels in a side of a thumbnail, which is stored as a PNG. Default: no thumbnail.
    pub thumbnail: Option<u32>,
}

/// An RGBA8 page with no text and no categories, compressed with zlib.
///
/// # Errors
/// A side is over 65,535.
pub fn from_picture(picture: &Picture) -> Result<Page> {
    from_animation(&Animation::still(picture.clone())).map(|(page, _)| page)
}

/// The first frame as a page with no text and no categories, and the default [`Settings`].
///
/// # Errors
/// The frame cannot be drawn, or a side is over 65,535.
pub fn from_animation(animation: &Animation) -> Result<(Page, Losses)> {
    from_animation_with(animation, &Settings::default())
}

/// [`from_animation`] with other settings.
///
/// # Errors
/// As for [`from_animation`], or a setting has a value that PXNT does not define.
pub fn from_animation_with(animation: &Animation, settings: &Settings) -> Result<(Page, Losses)> {
    let (width, height) = animation.size_in_16_bits("PXNT")?;
    let mut losses = animation.losses_with_tags("PXNT");
    animation.lose_later_frames("a PXNT page", &mut losses);
    let usual = if animation.deep.is_some() { PixelFormat::Rgba16 } else { PixelFormat::Rgba8 };
    let (pixel_format, limits) = (settings.format.unwrap_or(usual), animation.limits());
    let compression = settings.compression.unwrap_or(Compression::Zlib);
    let area = usize::from(width) * usize::from(height);
    let pixels = match animation.deep.as_ref().filter(|_| pixel_format == PixelFormat::Rgba16) {
        Some(deep) => {
            check_deep(area, limits)?;
            losses.forget(LossKind::Colors);
            deep()?
        }
        None => plane_of(animation.frame(0)?, pixel_format, limits, &mut losses)?,
    };
    let plane = |bytes: Vec<u8>| blocks::compressed(codec(compression)?, bytes).map(Plane::new);
    let mut page = Page { pixel_format, ..Page::new(width, height, plane(pixels)?, plane(vec![0; area * 2])?) };
    set_compression(&mut page, compression);
    if let Some(side) = settings.thumbnail {
        set_thumbnail(&mut page, side, limits)?;
    }
    Ok((page, losses))
}

/// A warning for settings that the PIXNET server cannot follow.
pub(crate) fn advice(settings: &Settings) -> Option<Error> {
    (settings.compression == Some(Compression::Lz4))
        .then(|| Error::invalid("the PIXNET server does not read LZ4, though the specification has it"))
}

/// Says in the header that both planes have this compression.
pub(super) fn set_compression(page: &mut Page, compression: Compression) {
    page.compression = compression;
    page.flags.set(Flags::COMPRESSED, compression != Compression::None);
}

fn codec(compression: Compression) -> Result<Codec> {
    match compression {
        Compression::None => Ok(Codec::None),
        Compression::Zlib => Ok(Codec::Zlib),
        Compression::Lz4 => Ok(Codec::Lz4),
        other => Err(Error::unwritable(format!("compression {other} is not known"))),
    }
}

/// A picture's pixels as `format` stores them.
pub(super) fn plane_of(picture: Picture, format: PixelFormat, limits: &Limits, losses: &mut Losses) -> Result<Vec<u8>> {
    match format {
        PixelFormat::Rgba8 => Ok(picture.into_bytes()),
        PixelFormat::Rgb8 => {
            if !picture.is_opaque() {
                losses.add(LossKind::Alpha, "rgb8 has no transparency, so alpha is dropped");
            }
            Ok(picture.pixels().iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect())
        }
        PixelFormat::Rgba16 => {
            check_deep(picture.pixels().len(), limits)?;
            Ok(picture.as_bytes().iter().flat_map(|&channel| [channel; 2]).collect())
        }
        other => Err(Error::unwritable(format!("pixel format {other} is not known"))),
    }
}

/// An RGBA16 plane is twice as large as its picture, so it can pass a limit that the picture keeps to.
fn check_deep(pixels: usize, limits: &Limits) -> Result<()> {
    match pixels as u64 * 8 {
        bytes if bytes > limits.max_block => Err(limits.exceeded(Limit::Block, format!("rgba16 needs {bytes} bytes"))),
        _ => Ok(()),
    }
}
