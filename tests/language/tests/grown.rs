//! One more line at the end of a model is all that a new app version needs. `build.rs` adds `note` to Pixquare's `Tag`.

mod pixquare {
    include!(concat!(env!("OUT_DIR"), "/grown/src/pixquare.rs"));
}

use formwork_runtime::{Format, Options};
use formwork_tests::promises::assert_exact;
use formwork_tests::{corpus, fixture, repository};
use pixquare::Artwork;

#[test]
fn old_files_still_come_back_byte_for_byte() {
    assert_exact::<Artwork>("old.px", &fixture("pixquare/old.px"));
    corpus("pixquare").iter().for_each(|sample| assert_exact::<Artwork>(&sample.name, &sample.bytes));
}

#[test]
fn an_old_dump_still_builds_the_same_file() {
    let snapshot = repository("tests/tests/binary/snapshots/binary__pixquare-old.px.snap");
    let snapshot = std::fs::read_to_string(snapshot).unwrap();
    let art = Artwork::from_dump(&snapshot[snapshot.find("\n{").unwrap()..], &Options::default()).unwrap();
    assert_eq!(art.to_bytes().unwrap(), fixture("pixquare/old.px"));
}

#[test]
fn the_new_field_is_written_once_it_is_set() {
    let mut art = Artwork::from_bytes(fixture("pixquare/old.px")).unwrap();
    assert_eq!(art.tags[0].note, "");
    art.tags[0].note = "hi".into();
    let bytes = art.to_bytes().unwrap();
    assert!(bytes.ends_with(b"\0\0\0\x01\x02\0hi"), "direction, loop count and enabled come before it");
    assert_eq!(Artwork::from_bytes(bytes).unwrap(), art);
}
