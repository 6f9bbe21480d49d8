//! Reading WebP, still and animated.

use std::io::Cursor;

use formwork_runtime::{Error, ErrorKind, Limits, Result};
use image_webp::{DecodingError, LoopCount, WebPDecoder};

use super::flat::{Front, slow_down};
use crate::budget::Budget;
use crate::{Animation, Picture};

type Decoder<'a> = WebPDecoder<Cursor<&'a [u8]>>;

pub(crate) fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP")
}

pub(super) fn read_front<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Front<'a>> {
    let open = move || Decoder::new(Cursor::new(bytes)).map_err(damaged);
    let mut decoder = open()?;
    let (size, frames) = (decoder.dimensions(), decoder.num_frames() as usize);
    Budget::new(limits).spend_pictures(size.0, size.1, frames.max(1))?;
    let (mut durations, mut fault) = (decoder.is_animated().then(Vec::new), None);
    if let Some(durations) = &mut durations {
        // The decoder tells a frame's duration only once it has drawn it.
        fault = (0..frames).try_for_each(|index| next(&mut decoder, index).map(|(_, ms)| durations.push(ms))).err();
    }
    let note = durations.as_mut().and_then(|durations| slow_down(durations, 1));
    let animation = Animation::sequential(size, durations, limits, move |range, show| {
        let mut decoder = open()?;
        (0..range.end).try_for_each(|index| {
            let (picture, _) = next(&mut decoder, index)?;
            if index < range.start { Ok(()) } else { show(&picture) }
        })
    });
    let plays = match decoder.loop_count() {
        LoopCount::Times(plays) if decoder.is_animated() => plays.get().into(),
        _ => 0,
    };
    Front::new(animation, plays, note, fault)
}

/// The next frame, whose number is `index`, and its duration.
fn next(decoder: &mut Decoder, index: usize) -> Result<(Picture, u32)> {
    let (width, height) = decoder.dimensions();
    let mut samples = vec![0; decoder.output_buffer_size().ok_or_else(|| damaged(DecodingError::ImageTooLarge))?];
    let duration = match decoder.is_animated() {
        true => decoder.read_frame(&mut samples).map_err(|error| damaged(error).context(format!("frame {index}")))?,
        false => decoder.read_image(&mut samples).map(|()| 0).map_err(damaged)?,
    };
    let picture = match decoder.has_alpha() {
        true => Picture::from_rgba(width, height, samples),
        false => Picture::from_rgb(width, height, &samples),
    };
    Ok((picture?, duration))
}

fn damaged(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(_) => Error::new(ErrorKind::Truncated, "the WebP ends too soon"),
        other => Error::invalid(format!("the WebP is damaged: {other}")),
    }
}
