//! `validate`, `build` and `set` warn of what cannot be used, and the tools are no stricter than the applications.

use crate::awkward::{GREEN, RED};
use crate::*;

/// Each file, with the beginning of each of its warnings.
const WARNINGS: [(&str, &[&str]); 14] = [
    ("no-such-tile.px", &["tilemap_frame_contents[0].cells[1]: there is no tile 99"]),
    ("no-such-colour.px", &["frame_contents[0].pixels: a pixel has colour 7, and the palette has only 2"]),
    ("tag-past-end.px", &["tags[1]: the tag \"run\" runs from frame 5 to 7, and the artwork has 2 frames"]),
    ("palette-not-hex.voidsn", &["extended_data.palette.colors[0]: the text is malformed"]),
    ("no-layers.voidsn", &["layers: there are no layers"]),
    ("opacity-short.voidsn", &["extended_data.layer.opacity: the app cannot open a file with fewer opacities"]),
    ("opacity-not-a-number.voidsn", &["extended_data.layer.opacity[0]: the text is malformed"]),
    (
        "odd-media.pxnt",
        &[
            "tail.value.animation.fps at offset 71 (0x47): this is more than 250 frames a second",
            "tail.value.audio.total_samples at offset 112 (0x70): the sound lasts more than an hour",
            "tail.value.audio.loop_start at offset 116 (0x74): the loop starts after its end",
            "tail.value.audio.total_samples: the streams hold 4 bytes, too few for 4294967295 samples",
        ],
    ),
    (
        "parent-cycle.rawr",
        &[
            "animation.shapes[0].parent: the layer is its own parent",
            "animation.shapes[2].parent: the layer is its own",
        ],
    ),
    ("bad-colour.rawr", &["animation.shapes[0].color.keyframes[1].value: \"reddish\" is no colour"]),
    ("no-composition.rawr", &["assets.compositions: there is nothing to show"]),
    ("shows-itself.rawr", &["assets.compositions.values[0].shapes[0].composition: the composition would contain"]),
    ("layer-no-animation.rawr", &["animation.shapes[0].animation: the layer has no `last_frame`"]),
    ("transparency-flag.qgf", &["frames[0].value.flags: neither the firmware nor Formwork draws transparency"]),
];

#[test]
fn what_cannot_be_used_is_a_warning_and_the_file_still_comes_back() {
    let folder = Folder::awkward();
    for (name, expected) in WARNINGS {
        let (out, err) = folder.run(0, &format!("validate {name}"));
        assert!(out.contains(": ok (") && err.lines().count() == expected.len(), "{out}{err}");
        for (line, expected) in err.lines().zip(expected) {
            assert!(line.starts_with(&format!("warning: {name}: {expected}")), "{line}");
        }
        let original = folder.read(name);
        folder.run(0, &format!("dump {name} -o dump.json"));
        assert_eq!(folder.run(0, &format!("build dump.json -o {name}")).1, err);
        if name.ends_with(".rawr") {
            assert_eq!(
                serde_json::from_slice::<Value>(&folder.read(name)).ok(),
                serde_json::from_slice(&original).ok()
            );
        } else {
            assert!(folder.read(name) == original, "{name}");
        }
    }
}

#[test]
fn sound_files_get_no_warning() {
    let names = ["pixquare/complete.px", "pictures/harbour.px", "voidsprite/v7.voidsn", "pxnt/indexed.pxnt"];
    let more = ["awkward/sound.pxnt", "awkward/palette-0x.voidsn", "qgf/animation.qgf", "glaxnimate/v8.rawr"];
    let folder = Folder::with(&[names, more].concat());
    assert_eq!(folder.run(0, &format!("validate {}", folder.names("").join(" "))).1, "");
}

#[test]
fn set_warns_about_its_result() {
    let folder = Folder::with(&["pixquare/complete.px"]);
    folder.says(0, "set complete.px tags[0].end=9", "warning: complete.px: tags[0]: the tag \"walk\" runs from");
    assert_eq!(folder.run(0, "set complete.px tags[0].end=1").1, "");
}

#[test]
fn the_limits_of_a_page_hold_in_both_layouts() {
    let folder = Folder::with(&["pxnt/inline.pxnt", "pxnt/indexed.pxnt"]);
    // At 1 Hz, these bytes last a second longer than an hour.
    folder.write("samples", [0; 2 * 3601]);
    let cases = [
        ("inline", "animation.default_delay_ms=3", "the default delay gives more than 250 frames a second"),
        ("inline", "animation.frames[0].delay_ms=3", "this gives more than 250 frames a second"),
        (
            "inline",
            "audio.sample_rate=1 tail.value.audio.data=@samples",
            "audio.data: the sound lasts more than an hour",
        ),
        ("inline", "audio.channels=4", "audio.data: the sound ends with 2 bytes of a sample"),
        ("indexed", "audio.loop_end=5", "the loop ends after the sound"),
        ("indexed", "animation.frames[0].timestamp_ms=101", "frames[1].timestamp_ms: the frame begins earlier"),
        ("indexed", "animation.duration_ms=99", "frames[1].timestamp_ms: the frame begins after the end"),
    ];
    for (layout, change, warning) in cases {
        folder.says(0, &format!("set {layout}.pxnt tail.value.{change} -o x.pxnt"), warning);
    }
    assert_eq!(folder.run(0, "set indexed.pxnt tail.value.animation.fps=250").1, "");
}

#[test]
fn a_tag_that_a_sheet_drops_is_a_loss() {
    Folder::awkward().says(0, "convert tag-past-end.px -o x.json", "loses tags: the frames of 1 tag, such as \"run\"");
}

#[test]
fn voidsprite_text_is_read_as_the_app_reads_it() {
    let folder = Folder::awkward();
    for (name, color) in [("opacity-open-end", RED), ("palette-0x", GREEN), ("unneeded", GREEN)] {
        folder.run(0, &format!("convert {name}.voidsn -o x.png"));
        assert_eq!(folder.frame("x.png", 0).pixels(), [color], "{name}");
    }
}

#[test]
fn a_value_that_is_not_needed_stops_nothing() {
    let folder = Folder::awkward();
    folder.says(0, "convert unneeded.voidsn -o x.voidsn --scale 2", "tile.dim.x: the text is malformed");
    assert_eq!(folder.frame("x.voidsn", 0).pixels(), [GREEN; 4]);
    folder.run(0, "convert palette-not-hex.voidsn -o x.voidsn --to-version 7");
    folder.says(1, "extract opacity-not-a-number.voidsn -o x", "layer.opacity[0]");
    assert_eq!(folder.names("x"), ["frame-0-layer-0-Layer.png"]);
}

#[test]
fn an_upgraded_layer_lasts_as_long_as_its_composition() {
    let folder = Folder::awkward();
    folder.says(0, "convert layer-no-animation.rawr -o x.rawr --to-version 8", "it now ends at 300");
    let document: Value = serde_json::from_slice(&folder.read("x.rawr")).unwrap();
    let expected = json!({ "__type__": "AnimationContainer", "first_frame": 0, "last_frame": 300 });
    assert_eq!(document["assets"]["compositions"]["values"][0]["shapes"][0]["animation"], expected);
    assert_eq!(folder.run(0, "validate x.rawr").1, "");
}

#[test]
fn an_extension_that_voidsprite_does_not_open_is_a_warning() {
    let folder = Folder::with(&["voidsprite/v7.voidsn"]);
    folder.run(0, "dump v7.voidsn -o dump.json");
    for command in ["convert v7.voidsn", "optimize v7.voidsn", "build dump.json", "set v7.voidsn width=2"] {
        folder.says(0, &format!("{command} -o x.voidsnv7"), "warning: x.voidsnv7: voidsprite has no importer");
    }
    assert!(!folder.run(0, "convert v7.voidsn -o x.voidsnv6").1.contains("importer"));
}
