//! What keeps a page's animation and sound from being played, beyond the limits that the schema checks.

use formwork_formats::pxnt::{AudioFormat, IndexedAnimation, IndexedAudio, Page};
use formwork_runtime::Error;

use super::sound::Pcm;
use super::tail::{Payloads, indexed};
use crate::loss::count;

/// The schema holds a stated number of samples to the same.
const LONGEST_SECONDS: f64 = 3600.0;

pub(crate) fn problems(page: &Page) -> Vec<Error> {
    let tail = indexed(page);
    let mut in_audio = Vec::from_iter(tail.and_then(|tail| missing_samples(tail.audio.as_ref()?)));
    for (index, sound) in Payloads::of(page).sounds.into_iter().enumerate() {
        let message = match Pcm::of(sound) {
            // The settings are those of every stream.
            Some(Err(error)) => {
                in_audio.push(error);
                break;
            }
            Some(Ok(pcm)) if pcm.seconds() > LONGEST_SECONDS => "the sound lasts more than an hour".into(),
            Some(Ok(pcm)) if pcm.spare_bytes() > 0 => {
                format!("the sound ends with {} of a sample", count(pcm.spare_bytes(), "byte"))
            }
            _ => continue,
        };
        let error = Error::invalid(message).in_field("data");
        in_audio.push(if tail.is_some() { error.in_item(index).in_field("streams") } else { error });
    }
    let in_animation = tail.and_then(|tail| frame_out_of_time(tail.animation.as_ref()?));
    let all = in_animation.map(|error| error.in_field("animation")).into_iter();
    all.chain(in_audio.into_iter().map(|error| error.in_field("audio")))
        .map(|error| error.in_field("value").in_field("tail"))
        .collect()
}

/// The specification does not say whether the number is for one channel or stream or for all, so the least is asked.
fn missing_samples(audio: &IndexedAudio) -> Option<Error> {
    let bytes: usize = audio.streams.iter().map(|stream| stream.data.len()).sum();
    let needed = u64::from(audio.total_samples) * u64::from(audio.bit_depth / 8);
    (audio.format == AudioFormat::Pcm && needed > bytes as u64).then(|| {
        let (samples, bytes) = (count(audio.total_samples as usize, "sample"), count(bytes, "byte"));
        Error::invalid(format!("the streams hold {bytes}, too few for {samples} of {} bits", audio.bit_depth))
            .in_field("total_samples")
    })
}

fn frame_out_of_time(animation: &IndexedAnimation) -> Option<Error> {
    let mut before = 0;
    animation.frames.iter().enumerate().find_map(|(index, frame)| {
        let message = match (frame.timestamp_ms, std::mem::replace(&mut before, frame.timestamp_ms)) {
            (time, before) if time < before => "the frame begins earlier than the one before it",
            (time, _) if time > animation.duration_ms => "the frame begins after the end of the animation",
            _ => return None,
        };
        Some(Error::invalid(message).in_field("timestamp_ms").in_item(index).in_field("frames"))
    })
}
