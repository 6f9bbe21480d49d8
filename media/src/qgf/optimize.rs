//! The same image in fewer bytes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use formwork_formats::qgf::{Frame, FrameFlags, Image};
use formwork_runtime::{ErrorKind, Limits, Result, SharedList};

use super::decode::{DeltaEdges, animation, delta_edges, in_frame};
use super::draft::Fit;
use super::encode::{Settings, from_animation};
use super::pixels::PixelFacts;
use super::store::{Store, shortest};

/// An image with the same pictures and delays that is as small as we can make it. `progress` is told how many frames
/// are done out of how many.
///
/// The pixel format may get fewer bits, but stays grey, palette or native: the firmware can recolour only greys, and
/// a native format belongs to its panel.
///
/// # Errors
/// A frame is damaged.
pub fn optimize(image: &Image, limits: &Limits, progress: impl Fn(usize, usize) + Sync) -> Result<Image> {
    let mut candidates = vec![repacked(image)?];
    match encoded_anew(image, limits, progress) {
        Ok(images) => candidates.extend(images),
        Err(error) if matches!(error.kind(), ErrorKind::Limit(_)) => {}
        Err(error) => return Err(error),
    }
    let size = |image: &Image| image.to_bytes().map_or(usize::MAX, |bytes| bytes.len());
    Ok(candidates.into_iter().min_by_key(size).unwrap_or_else(|| image.clone()))
}

/// The same frames, each in its shortest form and stored once.
fn repacked(image: &Image) -> Result<Image> {
    let (mut done, mut store, mut frames) = (HashMap::new(), Store::default(), SharedList::default());
    for (index, frame) in image.frames.iter().enumerate() {
        let repacked = match done.entry(std::ptr::from_ref::<Frame>(frame)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let (compression, pixels) = shortest(frame.pixels.decode().map_err(in_frame(index))?, true)?;
                new.insert(store.share(Frame { compression, pixels, ..Frame::clone(frame) }))
            }
        };
        frames.push(repacked.clone());
    }
    Ok(Image { frames, ..image.clone() })
}

/// The pictures encoded again in the formats that may do better, unless the image says something that they do not.
fn encoded_anew(image: &Image, limits: &Limits, progress: impl Fn(usize, usize) + Sync) -> Result<Vec<Image>> {
    let Some(first) = image.frames.first().filter(|first| first.delta.is_none()) else { return Ok(Vec::new()) };
    let is_plain = |frame: &Frame| frame.format == first.format && (frame.flags - FrameFlags::DELTA).is_empty();
    // New deltas are inclusive, and the firmware that an exclusive file was made for would draw them wrongly.
    if !image.frames.iter().all(|frame| is_plain(frame))
        || delta_edges(image)? == Some(DeltaEdges::Exclusive)
        || image.width.min(image.height) == 0
    {
        return Ok(Vec::new());
    }
    let animation = animation(image, limits)?.watched(progress);
    let mut formats = Fit::of(&animation, true)?.exact;
    formats.retain(|format| format.family() == first.format.family() && format.bits() <= first.format.bits());
    formats.retain(|format| format.bits() <= 8 || *format == first.format);
    // Fewer bits are nearly always smaller, but runs may line up better with the bits that the image has.
    let fewest = formats.first().copied();
    formats.retain(|&format| Some(format) == fewest || format == first.format);
    let encode = |format| {
        let (smaller, ..) = from_animation(&animation, &Settings { format: Some(format), ..Settings::default() })?;
        Ok(Image { frames: smaller.frames, ..image.clone() })
    };
    formats.into_iter().map(encode).collect()
}
