//! What the firmware would not draw as the image says.

use formwork_formats::qgf::{Frame, FrameFlags, Image};
use formwork_runtime::Error;

use super::decode::{DeltaEdges, delta_edges, in_frame};

/// Each kind of problem, at the first frame that has it.
pub(crate) fn problems(image: &Image) -> Vec<Error> {
    let first = |field: &str, message: &str, test: &dyn Fn(usize, &Frame) -> bool| {
        let (index, _) = image.frames.iter().enumerate().find(|(index, frame)| test(*index, frame))?;
        Some(in_frame(index)(Error::invalid(message).in_field(field)))
    };
    let edges = delta_edges(image);
    let is_exclusive = edges == Ok(Some(DeltaEdges::Exclusive));
    let found = [
        first(
            "flags",
            "neither the firmware nor Formwork draws transparency, so the pixels are opaque",
            &|_, frame| frame.flags.contains(FrameFlags::TRANSPARENCY),
        ),
        first("delta", "the first frame covers only a part, so the rest of the image is not drawn", &|index, frame| {
            index == 0 && frame.delta.is_some()
        }),
        first("delay", "0 makes the firmware stop here, so the later frames never show", &|index, frame| {
            frame.delay == 0 && index + 1 < image.frames.len()
        }),
        first(
            "delta",
            "QMK 0.23 and later draw exclusive deltas wrongly; converting with a pixel format rewrites them",
            &|_, frame| is_exclusive && frame.delta.is_some(),
        ),
        edges.err(),
    ];
    found.into_iter().flatten().collect()
}
