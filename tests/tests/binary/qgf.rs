use formwork_formats::qgf::*;
use formwork_runtime::{Codec, Shared};
use formwork_tests::corpus as samples;
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{check_corpus, check_fixtures, open, rewritten};

#[test]
fn fixtures() {
    // That one has bytes after its stated size.
    check_fixtures::<Image>(|name, length| name == "gaps.qgf" && length >= 69);
}

#[test]
fn corpus() {
    check_corpus(&["images"], |image: &Image, sample| {
        let frame = |frame: &Shared<Frame>| {
            let (stored, plain) = (frame.pixels.stored().unwrap().1, frame.pixels.get().unwrap());
            let mut summary = json!({
                "offset": frame.offset(), "format": frame.format.to_string().to_lowercase(), "flags": frame.flags.bits(),
                "compression": frame.compression.to_string().to_lowercase(), "transparency_index": frame.transparency_index,
                "delay_ms": frame.delay, "delta": frame.delta.map(|delta| [delta.left, delta.top, delta.right, delta.bottom]),
                "data_length": stored.len(), "unpacked_length": plain.len(),
            });
            let without_last = Codec::QmkRle.decode(&stored[..stored.len() - 1], None, &Default::default());
            if frame.compression == Compression::Rle && without_last.is_ok_and(|bytes| bytes == *plain) {
                summary["rle_trailing_7f"] = true.into();
            }
            summary
        };
        let edges = formwork_media::qgf::delta_edges(image).unwrap().map(|edges| format!("{edges:?}").to_lowercase());
        json!({
            "version": image.version, "file_size": sample.bytes.len(), "width": image.width, "height": image.height,
            "frame_count": image.frames.len(), "delta_edges": edges, "frames": image.frames.iter().map(frame).collect::<Value>(),
        })
    });
}

#[test]
fn the_rle_encoder_makes_the_converters_choices() {
    let encode = |bytes: &[u8]| Codec::QmkRle.encode(bytes).unwrap();
    let ramp: Vec<u8> = (0..128).collect();
    assert_eq!(encode(b"aabcdd"), b"\x02a\x81bc\x02d");
    assert_eq!(encode(&[7; 128]), [127, 7, 128, 7]);
    assert_eq!(encode(&ramp), [&[255], &*ramp, &[0x7F]].concat(), "a stray marker follows a final full literal");
    assert_eq!(
        encode(&[&*ramp, &[127]].concat()),
        [&[255], &*ramp, &[128, 127]].concat(),
        "a pair on the last byte is split"
    );

    for sample in samples("qgf").iter().filter(|sample| sample.name.ends_with(".qgf")) {
        for frame in Image::from_bytes(&sample.bytes)
            .unwrap()
            .frames
            .iter()
            .filter(|frame| frame.compression == Compression::Rle)
        {
            assert!(encode(frame.pixels.get().unwrap()) == *frame.pixels.stored().unwrap().1, "{}", sample.name);
        }
    }
}

/// The file size, its complement, the frame count and the offsets, as they are stored.
fn bookkeeping(image: &Image) -> (bool, Vec<u32>) {
    let bytes = image.to_bytes().unwrap();
    let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
    assert_eq!(rewritten(image), *image);
    (
        (word(9), !word(13)) == (bytes.len() as u32, bytes.len() as u32),
        (0..usize::from(bytes[21])).map(|index| word(28 + 4 * index)).collect(),
    )
}

#[test]
fn the_table_and_the_sizes_follow_the_frames() {
    let mut image: Image = open("animation.qgf");
    assert!(image.frames[1].is_same(&image.frames[3]));
    assert_eq!(bookkeeping(&image), (true, vec![44, 102, 79, 102]));

    image.frames[2].compression = Compression::None;
    assert_eq!(bookkeeping(&image), (true, vec![44, 103, 79, 103]));
    image.frames.push(Frame::new(PixelFormat::Mono2, vec![0xFF]).into());
    assert_eq!(bookkeeping(&image), (true, vec![48, 107, 83, 107, 140]));
    image.frames.remove(0);
    assert_eq!(bookkeeping(&image), (true, vec![68, 44, 68, 101]));
}

#[test]
fn a_new_image_takes_a_few_lines() {
    let image = Image::new(4, 2, vec![Frame { delay: 100, ..Frame::new(PixelFormat::Mono2, vec![0xA5]) }]);
    assert_eq!(image.to_bytes().unwrap(), formwork_tests::fixture("qgf/still.qgf"));
}

#[test]
fn values_that_disagree_are_refused_with_their_path() {
    let refusal = |edit: fn(&mut Image)| {
        let mut image = open("animation.qgf");
        edit(&mut image);
        image.to_bytes().unwrap_err()
    };
    assert_snapshot!(refusal(|image| image.frames[2].palette = Some(vec![Hsv::default(); 256])), @"frames[2].value.palette: this is set, but is only stored when `format in Pal2..=Pal256`");
    assert_snapshot!(refusal(|image| _ = image.frames[0].palette.as_mut().unwrap().pop()), @"frames[0].value.palette: the length disagrees with the other fields: expected 4 items, found 3");
    assert_snapshot!(refusal(|image| image.frames[0].delta = Some(Delta::default())), @"frames[0].value.delta: this is set, but is only stored when `flags.Delta`");
    assert_snapshot!(refusal(|image| image.frames[0].pixels.set(vec![0; 3])), @"frames[0].value.pixels: the pixels do not fill the image (len(pixels) is 3, format is 5, width is 4, height is 2, flags is 0)");
    assert_snapshot!(refusal(|image| image.frames[1].delta.as_mut().unwrap().right = 4), @"frames: the delta rectangles do not fit the image and their pixels, with inclusive edges or with exclusive ones");
}
