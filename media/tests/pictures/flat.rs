//! PNG, APNG and GIF as other programs write them.

use formwork_media::{Animation, FileFormat, LossKind, Rgba};
use formwork_runtime::{ErrorKind, Limit, Limits};
use png::{BitDepth, BlendOp, ColorType, DisposeOp};

use crate::support::*;

fn still(
    color: ColorType,
    depth: BitDepth,
    samples: &[u8],
    set_up: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    set_up(&mut encoder);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

fn pixels(bytes: &[u8]) -> Vec<Vec<Rgba>> {
    shown(&open(bytes)).0.iter().map(|frame| frame.pixels().to_vec()).collect()
}

#[test]
fn every_kind_of_png_becomes_rgba() {
    let white = [255; 4];
    assert_eq!(
        pixels(&still(ColorType::Grayscale, BitDepth::Two, &[0b0111_0000], |_| {})),
        [[[85, 85, 85, 255], white]]
    );
    let keyed = still(ColorType::Rgb, BitDepth::Eight, &[255, 0, 0, 1, 2, 3], |e| e.set_trns(vec![0, 1, 0, 2, 0, 3]));
    assert_eq!(pixels(&keyed), [[RED, CLEAR]]);
    let indexed = still(ColorType::Indexed, BitDepth::One, &[0b1000_0000], |encoder| {
        encoder.set_palette(vec![9, 8, 7, 0, 0, 255]);
        encoder.set_trns(vec![6]);
    });
    assert_eq!(pixels(&indexed), [[BLUE, [9, 8, 7, 6]]]);
    let deep = still(ColorType::GrayscaleAlpha, BitDepth::Sixteen, &[0, 129, 255, 255, 255, 0, 128, 0], |_| {});
    assert_eq!(pixels(&deep), [[[1, 1, 1, 255], [254, 254, 254, 128]]]);
    assert_eq!(open(&deep).animation().unwrap().losses.kinds(), [LossKind::Colors]);
}

#[test]
fn apng_frames_are_blended_and_disposed_of() {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(ColorType::Rgba);
    encoder.set_animated(4, 3).unwrap();
    encoder.set_sep_def_img(true).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&[7; 8]).unwrap();
    let steps = [
        (0, vec![RED, RED], (1, 3), BlendOp::Source, DisposeOp::None),
        (1, vec![[0, 0, 255, 51]], (5, 0), BlendOp::Over, DisposeOp::Previous),
        (0, vec![GREEN], (7, 1000), BlendOp::Source, DisposeOp::Background),
        (1, vec![CLEAR], (2, 1), BlendOp::Over, DisposeOp::None),
    ];
    for (x, part, (ticks, per_second), blend, dispose) in steps {
        writer.set_frame_dimension(part.len() as u32, 1).unwrap();
        writer.set_frame_position(x, 0).unwrap();
        writer.set_frame_delay(ticks, per_second).unwrap();
        writer.set_blend_op(blend).and_then(|()| writer.set_dispose_op(dispose)).unwrap();
        writer.write_image_data(part.as_flattened()).unwrap();
    }
    writer.finish().unwrap();
    assert_eq!(pixels(&bytes), [[RED, RED], [RED, [204, 0, 51, 255]], [GREEN, RED], [CLEAR, RED]]);
    let document = open(&bytes);
    let animation = document.animation().unwrap();
    assert_eq!((animation.durations(), animation.plays), (Some(&[333, 50, 7, 2000][..]), 3));
    assert_eq!(animation.frame(2).unwrap().pixels(), [GREEN, RED]);
}

fn gif(width: u16, steps: &[(u16, &[u8], gif::DisposalMethod)]) -> Vec<u8> {
    let mut encoder =
        gif::Encoder::new(Vec::new(), width, width.div_ceil(2), &[255, 0, 0, 0, 255, 0, 0, 0, 255]).unwrap();
    for &(left, indices, dispose) in steps {
        let frame = gif::Frame::from_indexed_pixels(indices.len() as u16, 1, indices, Some(3));
        encoder.write_frame(&gif::Frame { left, dispose, delay: 4, ..frame }).unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn gif_frames_are_disposed_of_and_cut_to_the_canvas() {
    use gif::DisposalMethod::*;
    let bytes = gif(
        2,
        &[(0, &[0, 0], Keep), (0, &[3, 1], Previous), (0, &[2], Background), (1, &[3, 1, 1], Any), (9, &[1], Any)],
    );
    let expected = [[RED, RED], [RED, GREEN], [BLUE, RED], [CLEAR, RED], [CLEAR, RED]];
    assert_eq!(pixels(&bytes), expected);
    assert_eq!(pixels(&bytes[..bytes.len() - 1]), expected, "the trailer may be missing");
    let cut = formwork_media::gif::read(&bytes[..bytes.len() - 4], &Limits::default()).unwrap_err();
    assert_eq!(cut.to_string(), "frame 4: the GIF ends too soon");
}

#[test]
fn a_gif_canvas_of_no_size_takes_that_of_the_first_frame() {
    assert_eq!(pixels(&gif(0, &[(1, &[2], gif::DisposalMethod::Keep)])), [[CLEAR, BLUE]]);
}

#[test]
fn a_damaged_file_is_not_copied_as_if_it_were_sound() {
    for name in ["voidsprite/v5.voidsn", "qgf/animation.qgf"] {
        let mut document = open_fixture(name);
        if document.format() == FileFormat::Qgf {
            document = convert(&document, FileFormat::Png, |_| {}).0;
        }
        // This far from the end, both have compressed pixels.
        let mut bytes = document.bytes().to_vec();
        bytes[document.bytes().len() - 17] ^= 0x55;
        let mut out = Vec::new();
        let copied = open(&bytes).convert(document.format(), &Default::default(), &mut out, |_, _| {});
        assert!(copied.is_err() && out.is_empty(), "{name}");
    }
}

#[test]
fn a_tiny_gif_cannot_ask_for_endless_drawing() {
    let bytes = gif(20_000, &[(0, &[0][..], gif::DisposalMethod::Keep); 9]);
    let error = open(&bytes).animation().unwrap().for_each_frame(|_, _| Ok(())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Total));
    let vast = open(&gif(65_535, &[(0, &[0], gif::DisposalMethod::Keep)]));
    assert_eq!(vast.animation().unwrap_err().kind(), ErrorKind::Limit(Limit::Block));
}

#[test]
fn a_gif_keeps_pixels_that_turn_clear_and_the_total_time() {
    let source = [picture(2, &[RED, GREEN]), picture(2, &[CLEAR, GREEN]), picture(2, &[BLUE, [0, 255, 0, 200]])];
    let (gif, converted) = convert(&apng(source.iter().map(|p| (p.clone(), 33)).collect()), FileFormat::Gif, |_| {});
    let expected = vec![source[0].clone(), source[1].clone(), picture(2, &[BLUE, GREEN])];
    assert_eq!(shown(&gif), (expected, Some(vec![30, 40, 30])));
    assert_eq!(converted.losses.kinds(), [LossKind::Timing, LossKind::Alpha]);
}

#[test]
fn the_number_of_plays_survives_gif_and_apng() {
    for plays in [0, 1, 3] {
        let mut animation =
            Animation::from_frames(vec![(picture(1, &[RED]), 70_000), (picture(1, &[BLUE]), 20)]).unwrap();
        animation.plays = plays;
        let mut bytes = Vec::new();
        assert!(formwork_media::gif::write(&animation, &mut bytes).unwrap().is_empty());
        let (png, converted) = convert(&open(&bytes), FileFormat::Png, |_| {});
        assert!(converted.losses.is_empty());
        let again = png.animation().unwrap();
        assert_eq!((again.plays, again.durations()), (plays, Some(&[70_000, 20][..])));
    }
}
