//! Pixquare's layer tree.

use formwork_formats::pixquare::*;
use formwork_media::{LossKind, Rgba, pixquare};
use formwork_runtime::{ErrorKind, Limit, Limits, Result, f16};

use crate::support::*;

/// An artwork of 2 x 1 with these layers, named and identified `0`, `1` and so on, none of them in the tree yet.
fn artwork(cels: &[[Rgba; 2]]) -> Artwork {
    let ids = || (0..cels.len()).map(|index| index.to_string());
    let layer = |id: String| {
        let frames = vec![Frame { content_id: id.clone(), ..Frame::default() }];
        Layer { name: id.clone(), id, frames, ..Layer::default() }
    };
    Artwork {
        canvas: Size::new(2, 1),
        layers: ids().map(layer).collect(),
        frame_contents: ids().zip(cels).map(|(id, pixels)| FrameContent::new(id, pixels.as_flattened())).collect(),
        ..Artwork::default()
    }
}

fn layers(ids: &[&str]) -> Vec<Entry> {
    ids.iter().map(|id| Entry::new(EntryKind::Layer, *id)).collect()
}

fn group(id: usize, children: Vec<Entry>) -> Group {
    Group { id: id.to_string(), children, ..Group::default() }
}

fn groups(ids: &[usize]) -> Vec<Entry> {
    ids.iter().map(|id| Entry::new(EntryKind::Group, id.to_string())).collect()
}

fn drawn(artwork: &Artwork) -> Result<Vec<Rgba>> {
    Ok(pixquare::animation(artwork, &Limits::default())?.frame(0)?.pixels().to_vec())
}

#[test]
fn entries_stack_in_order_unless_a_z_index_says_otherwise() {
    let mut art = Artwork { entries: layers(&["1", "0"]), ..artwork(&[[RED, CLEAR], [BLUE, BLUE]]) };
    assert_eq!(drawn(&art).unwrap(), [RED, BLUE]);
    art.layers[0].frames[0].z_index = -1;
    assert_eq!(drawn(&art).unwrap(), [BLUE, BLUE]);
    art.layers[1].visible = false;
    assert_eq!(drawn(&art).unwrap(), [RED, CLEAR]);
}

#[test]
fn a_frames_opacity_replaces_the_layers_and_a_group_fades_as_one() {
    let mut art = artwork(&[[RED, RED], [BLUE, CLEAR]]);
    art.layers[0].opacity = f16::from_f32(0.25);
    art.layers[0].frames[0].opacity = f16::ONE;
    art.groups = vec![Group { opacity: f16::from_f32(0.5), ..group(0, layers(&["0", "1"])) }];
    art.entries = groups(&[0]);
    assert_eq!(drawn(&art).unwrap(), [[0, 0, 255, 128], [255, 0, 0, 128]]);
}

#[test]
fn masks_crop_and_clip() {
    let mut art = Artwork { entries: layers(&["0"]), ..artwork(&[[RED, CLEAR], [[0, 0, 51, 51], BLUE]]) };
    art.layers[0].clipping_masks = layers(&["1"]);
    assert_eq!(drawn(&art).unwrap(), [[204, 0, 51, 255], CLEAR]);
    art.layers[0].cropping_masks = std::mem::take(&mut art.layers[0].clipping_masks);
    assert_eq!(drawn(&art).unwrap(), [[255, 0, 0, 51], CLEAR]);
}

#[test]
fn indexed_cels_have_255_for_clear_and_no_colour_past_the_palette() {
    let mut art = Artwork { entries: layers(&["0"]), color_depth: ColorDepth::Indexed, ..artwork(&[[CLEAR; 2]]) };
    art.palette = vec![Color::new(0, 64, 0, 128)];
    art.frame_contents[0].pixels = (&[0, 255]).into();
    assert_eq!(drawn(&art).unwrap(), [[0, 128, 0, 128], CLEAR]);
    art.frame_contents[0].pixels = (&[0, 1]).into();
    let error = drawn(&art).unwrap_err();
    assert_eq!(error.to_string(), "frame_contents[0].pixels: a pixel has colour 1, and the palette has only 1");
}

#[test]
fn a_tree_that_loops_doubles_or_nests_without_end_is_refused() {
    let with_groups = |all: Vec<Group>| drawn(&Artwork { entries: groups(&[0]), groups: all, ..artwork(&[[RED; 2]]) });
    let looping = with_groups(vec![group(0, groups(&[1])), group(1, groups(&[0]))]);
    let doubling = with_groups((0..64).map(|id| group(id, groups(&[id + 1, id + 1]))).collect());
    for error in [looping.unwrap_err(), doubling.unwrap_err()] {
        assert!(error.message().contains("twice, or inside itself"), "{error}");
    }
    let chain = |length: usize| {
        (0..length).map(|id| group(id, if id + 1 < length { groups(&[id + 1]) } else { layers(&["0"]) })).collect()
    };
    assert_eq!(with_groups(chain(255)).unwrap(), [RED; 2]);
    assert_eq!(with_groups(chain(256)).unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
}

#[test]
fn the_complete_fixture_has_its_tilemap_mask_and_undrawn_effect() {
    let document = open_fixture("pixquare/complete.px");
    let animation = document.animation().unwrap();
    // The second frame's figure is at half opacity, and its mask lacks the last pixel.
    let expected = [
        picture(2, &[RED, GREEN, RED, BLUE]),
        picture(2, &[[128, 0, 127, 255], [128, 127, 0, 255], [255, 0, 0, 128], BLUE]),
    ];
    assert_eq!(frames(&animation), expected);
    assert_eq!(animation.losses.kinds(), [LossKind::Effects, LossKind::Layers, LossKind::Data]);
    let files = extracted(&document);
    assert_eq!(rgba_png(&files["layer-0-Floor-frame-1.png"]), picture(2, &[BLUE, GREEN, CLEAR, BLUE]));
    assert_eq!(rgba_png(&files["cel-0-Körper-frame-0.png"]), picture(2, &[RED, CLEAR, RED, RED]));
    assert_eq!(rgba_png(&files["tileset-0-Ground-tile-1.png"]), picture(1, &[GREEN]));
    assert_eq!(files["reference-image-0.bin"], b"another PNG");
}

#[test]
fn an_enabled_speed_changes_the_durations() {
    let mut art = Artwork::from_bytes(formwork_tests::fixture("pixquare/complete.px")).unwrap();
    let Setting::AnimationSpeed(speed) = &mut art.modifiers[0].setting else { panic!("the fixture has a speed") };
    speed.enabled = true;
    assert_eq!(pixquare::animation(&art, &Limits::default()).unwrap().durations(), Some(&[60, 60][..]));
}
