//! voidsprite's flattening, keys, layers and versions.

use formwork_formats::voidsprite::{Pair, Property, PropertyUnlisted, Session};
use formwork_media::voidsprite::{self, Comment, ExtendedData, Layer, Symmetry, keys};
use formwork_media::{LossKind, Picture};
use formwork_runtime::Limits;

use crate::support::*;

fn session(version: u8) -> Session {
    Session::from_bytes(formwork_tests::fixture(&format!("voidsprite/v{version}.voidsn"))).unwrap()
}

fn reread(session: &Session) -> Session {
    Session::from_bytes(session.to_bytes().unwrap()).unwrap()
}

fn drawn(session: &Session) -> Picture {
    frames(&voidsprite::animation(session, &Limits::default()).unwrap()).remove(0)
}

fn text(data: &impl ExtendedData) -> Vec<String> {
    data.pairs().iter().map(|pair| format!("{}={}", pair.key, pair.value)).collect()
}

fn states(session: &Session) -> Vec<(bool, u8)> {
    voidsprite::layers(session, 0).unwrap().iter().map(|layer| (layer.hidden, layer.opacity)).collect()
}

#[test]
fn frames_are_flattened_as_the_app_does_it() {
    let (orange, faint) = ([255, 128, 0, 255], [255, 255, 0, 128]);
    let mut layered = session(3);
    assert_eq!(drawn(&layered), picture(2, &[RED, orange, faint, CLEAR]));
    voidsprite::set_hidden(&mut layered, 0, 1, false).unwrap();
    // The last pixel is tinted by the colour of the clear one below it.
    assert_eq!(drawn(&layered), picture(2, &[RED, [127, 64, 127, 255], [223, 255, 31, 160], [9, 153, 43, 128]]));
    assert_eq!(drawn(&session(5)), picture(2, &[[16, 32, 48, 255], [255; 4], CLEAR, [255; 4]]));
    assert_eq!(drawn(&session(7)), picture(2, &[CLEAR, [0, 0, 255, 200], [0, 255, 255, 50], [0, 255, 0, 200]]));
}

#[test]
fn a_variant_key_in_another_case_is_a_variant() {
    let mut odd = session(7);
    let entry = &mut odd.frames.as_mut().unwrap()[0].layers[0].entries[7];
    let stored = entry.content.as_variant().unwrap().pixels.stored().unwrap().1.clone();
    entry.content = Property::Unlisted(PropertyUnlisted::new("VARIANT.x", stored));
    let odd = reread(&odd);
    assert_eq!(voidsprite::layers(&odd, 0).unwrap()[0].variants[0].name.as_deref(), Some("x"));
    assert_eq!(drawn(&odd), drawn(&session(7)));
}

#[test]
fn writing_a_key_leaves_the_others_text_alone() {
    let pairs =
        [("activecolor", "FFFFFFFF"), ("sym.x", "1"), ("sym.x", "02"), ("tool.property:size", "3"), ("zz", "?")];
    let mut session = Session { extended_data: Some(pairs.map(|(k, v)| Pair::new(k, v)).into()), ..session(6) };
    assert_eq!(session.get(keys::SYMMETRY_X).unwrap(), Some(2));
    assert_eq!((session.get(keys::GRID_ALPHA).unwrap(), session.get_or_default(keys::GRID_ALPHA).unwrap()), (None, 64));
    session.set(keys::ACTIVE_COLOR, [255; 3]).unwrap();
    session.set(keys::tool_property("size"), 3.0).unwrap();
    session.set(keys::tool_property("tilt"), 0.35).unwrap();
    session.set(keys::SYMMETRY_X, -5).unwrap();
    session.set(keys::SYMMETRY, Symmetry { x: false, y: true }).unwrap();
    session.set(keys::reference(10), b"PNG".to_vec()).unwrap();
    session.set(keys::ACTIVE_ALPHA, 10).unwrap();
    let expected = [
        "activecolor=FFFFFFFF",
        "activecolor.alpha=0A",
        "reference.data.10=UE5H",
        "sym.enabled=01",
        "sym.x=1",
        "sym.x=-5",
        "tool.property:size=3",
        "tool.property:tilt=0.350000",
        "zz=?",
    ];
    assert_eq!(text(&reread(&session)), expected);
    assert_eq!(
        (keys::reference_numbers(&session), keys::tool_property_names(&session)),
        (vec![10], vec!["size", "tilt"])
    );
}

#[test]
fn a_malformed_key_is_named() {
    let session = Session { extended_data: Some(vec![Pair::new("palette.colors", "2;FF000000;teal;")]), ..session(6) };
    let expected =
        r#"extended_data.palette.colors[1]: the text is malformed: expected a colour as AARRGGBB, found "teal""#;
    assert_eq!(keys::faults(&session).iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
}

#[test]
fn adding_and_removing_a_layer_keeps_the_lists_and_the_selection_right() {
    let mut session = session(3);
    session.set(keys::SELECTED_LAYER, 1).unwrap();
    let layer = Layer { opacity: 7, ..Layer::from_picture(&session, "New", &picture(2, &[BLUE; 4])).unwrap() };
    voidsprite::insert_layer(&mut session, 0, 1, &layer).unwrap();
    assert_eq!(text(&reread(&session))[1..], ["layer.opacity=255;7;128;", "layer.selected=2", "layer.visibility=110"]);
    voidsprite::remove_layer(&mut session, 0, 0).unwrap();
    voidsprite::remove_layer(&mut session, 0, 1).unwrap();
    assert_eq!(text(&reread(&session))[1..], ["layer.opacity=7;", "layer.selected=0", "layer.visibility=1"]);
    assert_eq!(drawn(&reread(&session)), picture(2, &[[0, 0, 255, 7]; 4]));
    assert_eq!(voidsprite::remove_layer(&mut session, 0, 0).unwrap_err().message(), "a frame needs at least one layer");
}

#[test]
fn a_layer_is_stored_as_each_version_wants_it() {
    for version in [1, 2, 3, 5, 6, 7] {
        let mut session = session(version);
        let (mut expected, white) = (states(&session), picture(2, &[[255; 4]; 4]));
        let layer = Layer::from_picture(&session, "Top", &white).unwrap();
        voidsprite::insert_layer(&mut session, 0, expected.len(), &layer).unwrap();
        assert_eq!(drawn(&reread(&session)), white, "version {version}");
        let hidden = voidsprite::set_hidden(&mut session, 0, expected.len(), true);
        assert_eq!(hidden.is_ok(), version >= 3);
        expected.push((version >= 3, 255));
        assert_eq!(states(&reread(&session)), expected, "version {version}");
    }
    let error = Layer::from_picture(&session(5), "Red", &picture(2, &[RED; 4])).unwrap_err();
    assert_eq!(error.message(), "#ff0000 is not in the session's palette");
}

#[test]
fn moving_up_and_down_again_gives_the_same_file() {
    for (version, via) in [(1, 7), (2, 6), (3, 7), (3, 5)] {
        let (newer, losses) = voidsprite::to_version(&session(version), via).unwrap();
        assert!(losses.is_empty(), "{losses:?}");
        let (back, _) = voidsprite::to_version(&reread(&newer), version.into()).unwrap();
        assert_eq!(back.to_bytes().unwrap(), session(version).to_bytes().unwrap(), "{version} by way of {via}");
    }
    let newest = voidsprite::to_version(&session(3), 7).unwrap().0;
    assert_eq!((text(&newest), states(&newest)), (vec![], vec![(false, 255), (true, 128)]));
    assert_eq!(voidsprite::comments(&newest, 0).unwrap(), [Comment { x: 0, y: 1, text: "hi;there".into() }]);
}

#[test]
fn moving_down_names_what_is_lost() {
    use LossKind::*;
    for (from, to, kinds) in [(7, 6, vec![Frames]), (7, 5, vec![Frames, Layers, Data]), (5, 3, vec![Colors])] {
        let (older, losses) = voidsprite::to_version(&session(from), to).unwrap();
        assert_eq!((losses.kinds(), drawn(&reread(&older))), (kinds, drawn(&session(from))));
    }
    let (_, losses) = voidsprite::to_version(&session(3), 2).unwrap();
    let expected = "loses layers: version 2 makes 1 hidden layer visible; version 2 makes 1 translucent layer opaque";
    assert_eq!(losses.iter().next().unwrap().to_string(), expected);
}
