//! Any source to any target.

use formwork_media::{Conversion, Document, FileFormat, LossKind, Picture, sheet};
use formwork_runtime::Limits;
use serde_json::json;

use crate::support::*;

fn colorful(frame: u32) -> Picture {
    painted(19, 17, |x, y| if x == frame { BLUE } else { [(x * 13) as u8, (y * 15) as u8, (x * y) as u8, 255] })
}

#[test]
fn an_opaque_animation_comes_back_from_each_format_with_what_it_can_hold() {
    let source = apng([40, 40, 250].into_iter().zip(0..).map(|(duration, i)| (colorful(i), duration)).collect());
    let (frames, _) = shown(&source);
    let cases = [
        (FileFormat::Pixquare, 3, Some(vec![40, 40, 250]), vec![]),
        (FileFormat::Qgf, 3, Some(vec![40, 40, 250]), vec![]),
        (FileFormat::Voidsprite, 3, Some(vec![40; 3]), vec![LossKind::Timing]),
        (FileFormat::Pxnt, 1, None, vec![LossKind::Frames]),
    ];
    for (format, count, durations, losses) in cases {
        let (there, converted) = convert(&source, format, |_| {});
        assert_eq!((there.format(), converted.losses.kinds()), (format, losses));
        let (back, converted) = convert(&there, FileFormat::Png, |_| {});
        assert!(converted.losses.is_empty(), "{format}: {converted:?}");
        assert_eq!(shown(&back), (frames[..count].to_vec(), durations), "{format}");
    }
}

#[test]
fn translucent_pixels_are_kept_or_their_loss_is_named() {
    let original = picture(3, &[[201, 99, 7, 3], CLEAR, RED]);
    let cases = [
        (FileFormat::Voidsprite, original.pixels()[0], CLEAR, vec![]),
        (FileFormat::Pxnt, original.pixels()[0], CLEAR, vec![]),
        (FileFormat::Pixquare, [170, 85, 0, 3], CLEAR, vec![LossKind::Colors]),
        (FileFormat::Gif, CLEAR, CLEAR, vec![LossKind::Alpha]),
        (FileFormat::Qgf, [201, 99, 7, 255], [0, 0, 0, 255], vec![LossKind::Alpha]),
    ];
    for (format, faint, clear, losses) in cases {
        let (there, converted) = convert(&apng(vec![(original.clone(), 100)]), format, |_| {});
        assert_eq!(
            (shown(&there).0[0].pixels(), converted.losses.kinds()),
            (&[faint, clear, RED][..], losses),
            "{format}"
        );
    }
    let (qgf, converted) = convert(&apng(vec![(original, 100)]), FileFormat::Qgf, |c| c.background = Some([255; 3]));
    assert_eq!(shown(&qgf).0[0].pixels(), [[254, 253, 252, 255], [255; 4], RED]);
    assert!(converted.losses.is_empty());
}

#[test]
fn within_one_format_a_frame_is_picked_and_scaled_without_flattening() {
    let names = |document: &Document| extracted(document).into_keys().filter(|name| name.contains("layer-")).count();
    for (name, frame, layers) in
        [("pixquare/complete.px", 1, 5), ("voidsprite/v7.voidsn", 0, 2), ("pxnt/inline.pxnt", 0, 0)]
    {
        let original = open_fixture(name);
        assert_eq!(convert(&original, original.format(), |_| {}).0.bytes(), original.bytes());
        let (changed, _) = convert(&original, original.format(), |c| (c.frame, c.scale) = (Some(frame), Some(3)));
        assert_eq!(shown(&changed).0, [shown(&original).0[frame].scaled(3, 3, &Limits::default()).unwrap()], "{name}");
        assert_eq!(names(&changed), layers, "{name}");
    }
}

#[test]
fn a_sheet_has_the_atlas_of_aseprite() {
    let document = open_fixture("pictures/harbour.px");
    let animation = document.animation().unwrap();
    let sheet = sheet::lay_out(&animation, Some(5), "harbour.png").unwrap();
    let expected = json!({
        "filename": "harbour 6",
        "frame": { "x": 112, "y": 40, "w": 112, "h": 40 },
        "rotated": false,
        "trimmed": false,
        "spriteSourceSize": { "x": 0, "y": 0, "w": 112, "h": 40 },
        "sourceSize": { "w": 112, "h": 40 },
        "duration": 120,
    });
    assert_eq!(sheet.atlas["frames"][6], expected);
    assert_eq!(sheet.atlas["meta"]["size"], json!({ "w": 560, "h": 120 }));
    let tag =
        json!({ "name": "sweep", "from": 0, "to": 5, "direction": "pingpong", "color": "#ff0000ff", "repeat": "3" });
    assert_eq!(sheet.atlas["meta"]["frameTags"], json!([tag]));
    assert_eq!(
        painted(112, 40, |x, y| sheet.picture.pixels()[((y + 40) * 560 + x + 112) as usize]),
        animation.frame(6).unwrap()
    );
    assert_eq!(sheet.losses.kinds(), [LossKind::Layers]);
}

#[test]
fn glaxnimate_is_upgraded_but_not_drawn() {
    let document = open_fixture("glaxnimate/v4.rawr");
    assert_eq!(convert(&document, FileFormat::Glaxnimate, |_| {}).0.bytes(), document.bytes());
    let (newer, _) = convert(&document, FileFormat::Glaxnimate, |conversion| conversion.version = Some(9));
    assert_eq!(newer.bytes(), &formwork_tests::fixture("glaxnimate/v4-as-9.rawr"));
    let error = document.convert(FileFormat::Png, &Conversion::default(), &mut Vec::new(), |_, _| {}).unwrap_err();
    assert!(error.message().contains("out of scope"), "{error}");
}
