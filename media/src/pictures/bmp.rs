//! Reading BMP.

use std::io::{Cursor, ErrorKind as IoKind};

use formwork_runtime::{Error, ErrorKind, Limits, Result};
use image::codecs::bmp::BmpDecoder;
use image::{ImageDecoder, ImageError};

use crate::{Animation, Picture};

/// Two letters are a weak signature, so the size of the second header must be a known one too.
pub(crate) fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"BM") && matches!(bytes.get(14..18), Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]))
}

pub(super) fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    let open = move || BmpDecoder::new(Cursor::new(bytes)).map_err(damaged);
    let (width, height) = open()?.dimensions();
    Animation::sequential((width, height), None, limits, move |_, show| {
        let decoder = open()?;
        let (has_alpha, mut samples) = (decoder.color_type().has_alpha(), vec![0; decoder.total_bytes() as usize]);
        decoder.read_image(&mut samples).map_err(damaged)?;
        show(&if has_alpha {
            Picture::from_rgba(width, height, samples)
        } else {
            Picture::from_rgb(width, height, &samples)
        }?)
    })
}

fn damaged(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) if error.kind() == IoKind::UnexpectedEof => {
            Error::new(ErrorKind::Truncated, "the BMP ends too soon")
        }
        other => Error::invalid(format!("the BMP cannot be read: {other}")),
    }
}
