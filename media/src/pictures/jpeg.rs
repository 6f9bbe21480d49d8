//! Reading JPEG.

use formwork_runtime::{Error, ErrorKind, Limits, Result};
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::{Animation, Picture};

const END_MARKER: &[u8] = b"\xFF\xD9";

pub(crate) fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xFF\xD8\xFF")
}

/// The pixels as they are stored. As in QMK's converter, an Exif orientation and a colour profile are not applied.
pub(super) fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    let mut header = decoder(bytes, false);
    header.decode_headers().map_err(|error| damaged(&error, bytes))?;
    let (width, height) = header.dimensions().map_or((0, 0), |(width, height)| (width as u32, height as u32));
    Animation::sequential((width, height), None, limits, move |_, show| {
        // Viewers pass over small faults, and so does the lenient decoder, but it would paint a cut file's rest grey.
        let decoded = decoder(bytes, !bytes.ends_with(END_MARKER)).decode();
        show(&Picture::from_rgb(width, height, &decoded.map_err(|error| damaged(&error, bytes))?)?)
    })
}

fn decoder(bytes: &[u8], strict: bool) -> JpegDecoder<ZCursor<&[u8]>> {
    // The size is checked against our own limits.
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let options = options.set_strict_mode(strict).jpeg_set_out_colorspace(ColorSpace::RGB);
    JpegDecoder::new_with_options(ZCursor::new(bytes), options)
}

fn damaged(error: &DecodeErrors, bytes: &[u8]) -> Error {
    let why = error.to_string();
    match error {
        DecodeErrors::Unsupported(_) => Error::invalid(format!("this kind of JPEG is not read: {}", why.trim())),
        _ if bytes.ends_with(END_MARKER) => Error::invalid(format!("the JPEG is damaged: {}", why.trim())),
        _ => Error::new(ErrorKind::Truncated, format!("the JPEG ends too soon, or is damaged: {}", why.trim())),
    }
}
