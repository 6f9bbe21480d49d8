//! From each version to the later ones.

use formwork_formats::glaxnimate::{Document, Layer, Trim, TrimMode};
use formwork_media::glaxnimate::{LATEST_VERSION, summary, upgrade};
use formwork_runtime::Options;
use formwork_runtime::json::{Uuid, Walk};

use crate::json_schema::of_version;
use crate::{document, json, samples, text, written};

#[test]
fn an_upgrade_gives_the_same_scene_as_version_9_states_it() {
    for name in ["v1", "v2", "v4", "v8"] {
        let (source, (mut upgraded, warnings)) = (text(name), upgrade(document(name), 9).unwrap());
        upgraded.each_mut(|uuid: &mut Uuid| {
            assert!(uuid.to_u128().is_some());
            if !source.contains(uuid.as_str()) {
                *uuid = Uuid::from_u128(0);
            }
        });
        assert_eq!(written(&upgraded), text(&format!("{name}-as-9")), "{name}");
        assert_eq!(warnings.len(), usize::from(name == "v1"), "{name}: {warnings:?}");
    }
}

#[test]
fn every_upgrade_passes_the_schema_of_its_version() {
    for (name, bytes) in samples() {
        let old = Document::from_bytes_with(&bytes, &Options::default()).unwrap();
        let before = summary(&old.value).unwrap();
        for version in before.version as u32 + 1..=LATEST_VERSION {
            let bytes = upgrade(old.value.clone(), version).unwrap().0.to_bytes().unwrap();
            if let Err(error) = of_version(version).validate(&json(&bytes)) {
                panic!("{name} as version {version}: {}: {error}", error.instance_path());
            }
            let new = Document::from_bytes_with(bytes, &Options::default()).unwrap();
            assert_eq!(new.warnings.len(), old.warnings.len(), "{name} as version {version}: {:?}", new.warnings);
            let after = summary(&new.value).unwrap();
            assert_eq!((after.width, after.fps, after.last_frame), (before.width, before.fps, before.last_frame));
            assert_eq!((after.assets, after.compositions.len()), (before.assets, before.compositions.len()));
        }
    }
}

#[test]
fn new_uuids_follow_from_the_content() {
    let assets_uuid = |text: &str| upgrade(Document::from_bytes(text).unwrap(), 3).unwrap().0.assets.unwrap().uuid;
    assert_eq!(assets_uuid(&text("v2")), assets_uuid(&json(text("v2")).to_string()));
    assert_ne!(assets_uuid(&text("v2")), assets_uuid(&text("v2").replace("\"disc\"", "\"moon\"")));
}

#[test]
fn what_cannot_be_carried_is_named() {
    let delayed = Document::from_bytes(&text("v1").replacen("\"start_time\": 0", "\"start_time\": 5", 1)).unwrap();
    let warnings: Vec<_> = upgrade(delayed, 3).unwrap().1.iter().map(ToString::to_string).collect();
    assert_eq!(
        warnings,
        [
            "SolidColorLayer \"sky\": version 2 has no such type; it becomes a Layer that holds a Fill and a Rect",
            "Layer \"anchor\": its `start_time` of 5 is dropped, as version 3 has no such property",
        ]
    );
}

#[test]
fn an_absent_property_keeps_its_old_meaning() {
    let sparse = r#"{"format": {"format_version": 4}, "animation": {"__type__": "MainComposition",
        "shapes": [{"__type__": "Layer", "shapes": [{"__type__": "Trim"}]}]}}"#;
    let (upgraded, _) = upgrade(Document::from_bytes(sparse).unwrap(), 8).unwrap();
    assert_eq!(upgraded.each::<Layer>().next().unwrap().animation.last_frame, 180.0);
    assert_eq!(upgraded.each::<Trim>().next().unwrap().multiple, TrimMode::Individually);
    assert_eq!(summary(&upgraded).unwrap().last_frame, 180.0);
}

#[test]
fn the_same_version_changes_nothing_and_an_older_one_is_refused() {
    let compact = json(text("v4")).to_string();
    assert_eq!(written(&upgrade(Document::from_bytes(&compact).unwrap(), 4).unwrap().0), compact);
    assert!(
        upgrade(document("v8"), 7).unwrap_err().message().starts_with("cannot downgrade from version 8 to version 7")
    );
    assert_eq!(upgrade(document("v8"), 10).unwrap_err().message(), "there is no version 10; the versions are 1 to 9");
}
