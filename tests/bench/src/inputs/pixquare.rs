//! Pixquare files.

use formwork_formats::pixquare::*;
use formwork_runtime::{Bytes, Codec, Options, Packed};

use super::random::Random;

/// 100 layers of 200 frames with a group for every ten, 2,000 tags, and 5,000 linked cels of 8 × 8 pixels.
pub fn records(scale: usize) -> Bytes {
    artwork(&Shape { side: 8, layers: 100 * scale, frames: 200, frames_per_cel: 4, tags: 2000 * scale })
}

/// 20 layers of 100 frames, each with its own cel of 64 × 64 pixels.
pub fn cels(scale: usize) -> Bytes {
    artwork(&Shape { side: 64, layers: 20 * scale, frames: 100, frames_per_cel: 1, tags: 10 })
}

struct Shape {
    side: usize,
    layers: usize,
    frames: usize,
    frames_per_cel: usize,
    tags: usize,
}

fn artwork(shape: &Shape) -> Bytes {
    let random = &mut Random::default();
    let mut art = Artwork::new(random.uuid(), Size::new(shape.side as u32, shape.side as u32));
    // Drawn from a pool, because compressing every cel would take longer than the benchmark.
    let pictures = [(); 256].map(|()| cel(&random.sprite(shape.side, shape.side)));
    let frame_ids: Vec<_> = (0..shape.frames).map(|_| random.uuid()).collect();
    for number in 0..shape.layers {
        let mut frames = Vec::new();
        for linked in frame_ids.chunks(shape.frames_per_cel) {
            let content = FrameContent::new(random.uuid(), pictures[random.below(pictures.len())].clone());
            frames.extend(linked.iter().map(|id| Frame::new(id, &content.id)));
            art.frame_contents.push(content);
        }
        frames[0].custom_data.push(CustomData::new(CustomValue::Text("footstep".into())));
        art.layers.push(Layer::new(random.uuid(), format!("Layer {number}"), frames));
    }
    for (number, layers) in art.layers.chunks(10).enumerate() {
        let children = layers.iter().map(|layer| Entry::new(EntryKind::Layer, &layer.id)).collect();
        let group = Group::new(random.uuid(), format!("Group {number}"), children);
        art.entries.push(Entry::new(EntryKind::Group, &group.id));
        art.groups.push(group);
    }
    for number in 0..shape.tags {
        let start = random.below(shape.frames - 8) as u16;
        art.tags.push(Tag::new(random.uuid(), format!("Tag {number}"), start, start + 7));
    }
    art.palette = (0..=255).map(|level| Color::new(level, level / 2, 255 - level, 255)).collect();
    art.to_bytes().unwrap().into()
}

fn cel(pixels: &[u8]) -> Packed {
    let stored = Codec::ZlibNoAdler.encode(pixels).unwrap();
    Packed::from_stored(Codec::ZlibNoAdler, stored.into(), Some(pixels.len() as u64), &Options::default())
}
