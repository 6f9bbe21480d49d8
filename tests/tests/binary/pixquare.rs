use formwork_formats::pixquare::*;
use formwork_formats::{Bytes, f16};
use formwork_tests::fixture;
use formwork_tests::promises::{build, dump};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{check_corpus, check_fixtures, open, rewritten};

#[test]
fn fixtures() {
    check_fixtures::<Artwork>(|_, _| false);
}

#[test]
fn corpus() {
    check_corpus(&["images"], |art: &Artwork, _| {
        let frames = (art.layers.iter().map(|layer| &layer.frames))
            .chain(art.tilemap_layers.iter().map(|layer| &layer.frames))
            .chain(art.magic_layers.iter().map(|layer| &layer.frames));
        let durations: Vec<_> = frames.clone().next().unwrap().iter().map(|frame| frame.duration).collect();
        let custom_data: Vec<_> =
            frames.flatten().flat_map(|frame| &frame.custom_data).map(|data| data.content.as_text()).collect();
        let tag = |tag: &Tag| {
            json!({ "name": tag.name, "start": tag.start, "end": tag.end, "direction": tag.direction.raw(),
                "loop_count": tag.loop_count, "enabled": tag.enabled })
        };
        let tileset = |set: &Tileset| json!({ "name": set.name, "tile_size": pair(set.tile_size), "tile_count": set.tiles.len() });
        json!({
            "version": art.version, "id": art.id, "width": art.canvas.width, "height": art.canvas.height,
            "pixel_size": pair(art.pixel_size), "color_depth": art.color_depth.to_string().to_lowercase(),
            "frame_count": durations.len(), "durations_ms": durations, "custom_data": custom_data,
            "layer_names": art.layers.iter().map(|layer| &layer.name).collect::<Vec<_>>(),
            "tree": tree(art, &art.entries),
            "tags": art.tags.iter().map(tag).collect::<Vec<_>>(),
            "tilesets": art.tilesets.iter().map(tileset).collect::<Vec<_>>(),
            "counts": {
                "palette": art.palette.len(), "frame_contents": art.frame_contents.len(),
                "tilemap_frame_contents": art.tilemap_frame_contents.len(), "modifiers": art.modifiers.len(),
                "reference_images": art.reference_images.len(), "symmetry_lines": art.symmetry_lines.len(),
            },
            "stats": { "seconds": art.stats.seconds, "strokes": art.stats.strokes, "undos": art.stats.undos, "redos": art.stats.redos },
            "guide_line_type": art.guide_line.guide.tag(),
            "palette_organization_type": art.palette_organization.arrangement.tag(),
            "post_processor_types": art.post_processors.iter().map(|processor| processor.filter.tag()).collect::<Vec<_>>(),
            "absent_artwork_fields": art.wire.absent().collect::<Vec<_>>(),
        })
    });
}

fn pair(size: Size) -> [u32; 2] {
    [size.width, size.height]
}

fn tree(art: &Artwork, entries: &[Entry]) -> Value {
    let effects = |fx: &[Fx]| fx.iter().map(|fx| fx.effect.tag()).collect::<Value>();
    macro_rules! node {
        ($kind:literal, $list:ident, $entry:ident, |$node:ident| $more:tt) => {{
            let $node = art.$list.iter().find(|node| node.id == $entry.id).unwrap();
            let mut node = json!({ "kind": $kind, "name": $node.name, "visible": $node.visible, "opacity": $node.opacity.to_f64() });
            for (key, value) in json!($more).as_object().unwrap().iter().filter(|(_, value)| **value != json!([])) {
                node[key] = value.clone();
            }
            node
        }};
    }
    let node = |entry: &Entry| match entry.kind {
        EntryKind::Layer => node!("layer", layers, entry, |layer| {
            "blend_mode": layer.blend_mode.raw(), "fx_types": effects(&layer.fx),
            "cropping_masks": tree(art, &layer.cropping_masks), "clipping_masks": tree(art, &layer.clipping_masks),
        }),
        EntryKind::Group => node!("group", groups, entry, |group| {
            "children": tree(art, &group.children),
            "cropping_masks": tree(art, &group.cropping_masks), "clipping_masks": tree(art, &group.clipping_masks),
        }),
        EntryKind::MagicLayer => node!("magic", magic_layers, entry, |layer| {
            "blend_mode": layer.blend_mode.raw(), "fx_types": effects(&layer.fx),
            "magics_types": layer.magics.iter().map(|magic| magic.motion.tag()).collect::<Value>(),
        }),
        EntryKind::TilemapLayer => {
            node!("tilemap", tilemap_layers, entry, |layer| { "blend_mode": layer.blend_mode.raw() })
        }
        _ => node!("reference", reference_layers, entry, |layer| {}),
    };
    entries.iter().map(node).collect()
}

#[test]
fn edits_in_code_and_in_a_dump_give_the_same_file_and_change_nothing_else() {
    let mut art: Artwork = open("complete.px");
    let mut edited = dump(&art);
    art.layers[0].name = "A much longer name than before".into();
    art.tags.push(Tag::new("ID", "jump", 0, 1));
    art.frame_contents[1].pixels.set(vec![0; 16]);

    edited["layers"][0]["name"] = json!("A much longer name than before");
    let tag = json!({ "id": "ID", "name": "jump", "start": 0, "end": 1, "selected": false, "color": { "r": 0, "g": 0, "b": 0, "a": 255 } });
    edited["tags"].as_array_mut().unwrap().push(tag);
    edited["frame_contents"][1]["pixels"]["data"] = json!("AAAAAAAAAAAAAAAAAAAAAA==");

    let bytes = art.to_bytes().unwrap();
    assert_eq!(build::<Artwork>(&edited).unwrap(), bytes);
    assert_eq!(bytes[..8], (bytes.len() as u64 - 64).to_le_bytes());
    let again = rewritten(&art);
    assert_eq!(again, art);
    let original: Artwork = open("complete.px");
    assert_eq!(again.frame_contents[0].pixels.stored(), original.frame_contents[0].pixels.stored());
    let (_, recompressed) = again.frame_contents[1].pixels.stored().unwrap();
    assert_eq!(recompressed[..2], [0x78, 0x9C]);
    assert!(
        formwork_runtime::Codec::Zlib.decode(recompressed, None, &Default::default()).is_err(),
        "it has no Adler-32"
    );
}

#[test]
fn setting_a_field_that_an_old_file_lacks_writes_those_before_it() {
    let mut art: Artwork = open("old.px");
    art.tags[0].enabled = false;
    let bytes = art.to_bytes().unwrap();
    assert_eq!(bytes.len(), fixture("pixquare/old.px").len() + 4);
    assert!(bytes.ends_with(&[0, 0, 0, 0]));

    art.pixel_size = Size::new(2, 1);
    let again = rewritten(&art);
    assert_eq!(again.wire.absent().collect::<Vec<_>>(), ["magic_layers"]);
    assert_eq!((again.canvas_grid.size, again.guide_line.guide.is_grid()), (Size::new(16, 16), true));
    assert_eq!(again, art);
}

#[test]
fn a_new_artwork_takes_a_few_lines() {
    let mut art = Artwork::new("art", Size::new(1, 1));
    art.entries.push(Entry::new(EntryKind::Layer, "layer"));
    art.layers.push(Layer::new("layer", "Ink", vec![Frame::new("frame", "cel")]));
    art.frame_contents.push(FrameContent::new("cel", vec![255, 0, 0, 255]));
    let again = rewritten(&art);
    assert_eq!((again.layers[0].opacity, again.layers[0].frames[0].opacity), (f16::ONE, f16::from_f32(2.0)));
    assert_eq!(again.wire.absent().count(), 0);
    assert_eq!(again, art);
}

#[test]
fn values_that_disagree_are_refused_with_their_path() {
    let refusal = |edit: fn(&mut Artwork)| {
        let mut art = open("complete.px");
        edit(&mut art);
        art.to_bytes().unwrap_err()
    };
    assert_snapshot!(refusal(|art| art.layers[1].name = "x".repeat(300)), @"layers[1].name: `name_len` cannot hold this: expected a number that fits in u8, found 300");
    assert_snapshot!(refusal(|art| art.canvas.width = 3), @"frame_contents[0].pixels: the length disagrees with the other fields: expected 24 bytes when decoded, found 16");
    assert_snapshot!(refusal(|art| art.color_depth = ColorDepth::Indexed), @"frame_contents[0].pixels: the length disagrees with the other fields: expected 4 bytes when decoded, found 16");
    assert_snapshot!(refusal(|art| art.tilesets[0].tiles[1].set(Bytes::new())), @"tilesets[0].tiles[1]: the length disagrees with the other fields: expected 4 bytes when decoded, found 0");
}

#[test]
fn a_cut_file_names_the_field_that_was_cut() {
    let bytes = fixture("pixquare/old.px");
    let duration = bytes.windows(4).position(|window| window == [120, 0, 0, 0]).unwrap();
    assert_snapshot!(Artwork::from_bytes(&bytes[..duration + 2]).unwrap_err(), @"layers[0].frames[0].duration at offset 332 (0x14c): the data ends too early: expected 4 bytes, found 2");
}
