use formwork_formats::voidsprite::*;
use formwork_media::voidsprite::{self as media, ExtendedData, Guideline, keys};
use formwork_runtime::Text;
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{check_corpus, check_fixtures, open, rewritten};

#[test]
fn fixtures() {
    check_fixtures::<Session>(|_, _| false);
}

fn argb(color: [u8; 4]) -> String {
    format!("{:08X}", media::to_argb(color))
}

fn pairs(pairs: &[Pair]) -> Value {
    pairs.iter().map(|pair| json!([pair.key, pair.value])).collect()
}

fn frame(session: &Session, index: usize) -> Value {
    let stored = session.frames.as_ref().map(|frames| &frames[index]);
    let layer = |(position, layer): (usize, media::Layer<'_>)| {
        let mut summary = json!({
            "name": layer.name, "hidden": layer.hidden, "opacity": layer.opacity, "color_key_set": layer.color_key_set,
            "color_key": argb(layer.color_key), "color_tag": argb(layer.color_tag), "current_variant": layer.current_variant,
            "variants": layer.variants.iter().map(|variant| &variant.name).collect::<Vec<_>>(),
        });
        let entries =
            stored.map(|frame| &frame.layers[position]).or_else(|| session.layers.as_ref()?[position].as_entries());
        if let Some(EntryLayer { entries }) = entries {
            summary["entry_keys"] =
                entries.iter().map(|entry| Text::from_bytes(&entry.content.tag()).to_string()).collect();
        }
        summary
    };
    let comments = media::comments(session, index).unwrap();
    json!({
        "extended_data": pairs(stored.map_or(&[], |frame| &frame.extended_data)),
        "comments": comments.iter().map(|comment| json!({ "x": comment.x, "y": comment.y, "text": comment.text })).collect::<Value>(),
        "layers": media::layers(session, index).unwrap().into_iter().enumerate().map(layer).collect::<Value>(),
    })
}

#[test]
fn corpus() {
    check_corpus(&["images"], |session: &Session, _| {
        let guideline = |line| match line {
            Guideline::Vertical(at) => json!({ "vertical": true, "half_pixels": at }),
            Guideline::Horizontal(at) => json!({ "vertical": false, "half_pixels": at }),
        };
        let tile = |own: Option<u32>, key| own.map_or_else(|| session.get_or_default(key).unwrap(), |own| own as i32);
        json!({
            "version": session.version, "width": session.width, "height": session.height,
            "frame_count": media::frame_count(session), "frame_ms": session.get(keys::FRAME_MS).unwrap(),
            "active_frame": session.get_or_default(keys::ACTIVE_FRAME).unwrap(),
            "tile_size": [tile(session.tile_width, keys::TILE_WIDTH), tile(session.tile_height, keys::TILE_HEIGHT)],
            "palette": media::palette(session).unwrap().map(|colors| colors.into_iter().map(argb).collect::<Value>()),
            "guidelines": session.get_or_default(keys::GUIDELINES).unwrap().into_iter().map(guideline).collect::<Value>(),
            "extended_data": pairs(session.pairs()),
            "frames": (0..media::frame_count(session)).map(|index| frame(session, index)).collect::<Value>(),
        })
    });
}

fn first_layer(session: &mut Session) -> &mut Vec<Entry> {
    &mut session.frames.as_mut().unwrap()[0].layers[0].entries
}

#[test]
fn a_changed_plane_is_recompressed_and_the_others_keep_their_bytes() {
    let stored = |session: &mut Session, index: usize| {
        first_layer(session)[index].content.as_variant().unwrap().pixels.stored().unwrap().1.clone()
    };
    let mut session: Session = open("v7.voidsn");
    let before = [stored(&mut session, 7), stored(&mut session, 8)];
    let Property::Variant(variant) = &mut first_layer(&mut session)[8].content else { panic!("not a variant") };
    variant.pixels.set(vec![9; 16]);
    let mut again = rewritten(&session);
    assert_eq!(again, session);
    assert_eq!(stored(&mut again, 7), before[0]);
    assert_ne!(stored(&mut again, 8), before[1]);
}

#[test]
fn a_new_session_takes_a_few_lines() {
    let mut session = Session::new(1, 1);
    let layer =
        EntryLayer::new(vec![Entry::new(Property::Variant(PropertyVariant::new("Variant", vec![0, 0, 255, 255])))]);
    session.frames = Some(vec![Frame::new(vec![layer])]);
    assert!(session.to_bytes().unwrap().starts_with(b"\x07voidsprite\0\x01\0\0\0\x01\0\0\0/VOIDSN.META/"));
    assert_eq!(rewritten(&session), session);
}

#[test]
fn values_that_disagree_are_refused_with_their_path() {
    let refusal = |name, edit: fn(&mut Session)| {
        let mut session = open(name);
        edit(&mut session);
        session.to_bytes().unwrap_err()
    };
    assert_snapshot!(refusal("v7.voidsn", |session| session.width = 3), @"frames[0].layers[0].entries[7].content.value.pixels: the length disagrees with the other fields: expected 24 bytes when decoded, found 16");
    assert_snapshot!(refusal("v1.voidsn", |session| session.height = 1), @"layers[0].value.pixels: the length disagrees with the other fields: expected 8 bytes, found 16");
    assert_snapshot!(refusal("v7.voidsn", |session| session.version = 6), @"layers: this is missing, but is needed when `version < 7`");
    assert_snapshot!(refusal("v6.voidsn", |session| session.version = 5), @"layers[0]: this is not the variant that is stored when `version` is 5");
    assert_snapshot!(refusal("v7.voidsn", |session| session.version = 8), @"version: only versions 1 to 7 are known (version is 8)");
}

#[test]
fn empty_planes_cannot_be_counted_without_end() {
    let layers = |count: u32| Session::from_bytes([&[1, 0, 0, 0, 0, 0, 0, 0, 0][..], &count.to_le_bytes()].concat());
    assert_eq!(layers(3).unwrap().layers.unwrap().len(), 3);
    assert_snapshot!(layers(u32::MAX).unwrap_err(), @"layers[32794].value at offset 13 (0xd): too many records take up no bytes, past the limit of 65536; raise it with --max-empty-items or `Limits::max_empty_items`");
}

#[test]
fn a_size_that_the_codec_cannot_reach_is_refused_before_decoding() {
    let mut bytes = formwork_tests::fixture("voidsprite/v5.voidsn");
    bytes[1..5].copy_from_slice(&1_000_000_u32.to_le_bytes());
    assert_snapshot!(Session::from_bytes(bytes).unwrap_err(), @"layers[0].value.pixels at offset 116 (0x74): bad zlib data: 18 bytes cannot decode to 8000000");
}
