//! Pixquare beside code that is not generated.

use formwork_bench::work::{OPEN_AND_DECODE, OPEN_AND_SAVE, OPEN_STRUCTURE, PARSE_RECORDS, WRITE_RECORDS, cels};
use formwork_bench::{Goal, Report};
use formwork_formats::pixquare::Artwork;
use pixquare::Artwork as Peer;

use crate::{by_hand, compare};

const BESIDE_PEER: &str = "`pixquare-io`";

pub fn rows(report: &mut Report) {
    report.row(PARSE_RECORDS.name, "a hand-written parser", Goal::AtMost(1.3), || {
        let file = (PARSE_RECORDS.input)(1);
        let peer = || by_hand::parse(&file).unwrap();
        compare(&PARSE_RECORDS, &file, peer, |ours, theirs| ours == theirs.into_artwork())
    });
    report.row(WRITE_RECORDS.name, "a hand-written writer", Goal::AtMost(1.5), || {
        let art = (WRITE_RECORDS.input)(1);
        compare(&WRITE_RECORDS, &art, || by_hand::write(&art).unwrap(), |ours, theirs| ours == theirs)
    });
    for (work, goal) in [(OPEN_AND_DECODE, 3.0), (OPEN_STRUCTURE, 10.0)] {
        report.row(work.name, BESIDE_PEER, Goal::Faster(goal), || {
            let file = (work.input)(1);
            compare(&work, &file, || Peer::read(&file).unwrap(), |ours, theirs| same(&ours, &theirs))
        });
    }
    report.row(OPEN_AND_SAVE.name, BESIDE_PEER, Goal::Faster(10.0), || {
        let file = (OPEN_AND_SAVE.input)(1);
        let peer = || {
            let mut saved = Vec::new();
            Peer::read(&file).unwrap().write(&mut saved).unwrap();
            saved
        };
        // The peer compresses every cel again, so its file has the same content in other bytes.
        let content = |file: Vec<u8>| Artwork::from_bytes(file).unwrap();
        compare(&OPEN_AND_SAVE, &file, peer, |ours, theirs| ours == file && content(ours) == content(theirs))
    });
}

fn same(ours: &Artwork, theirs: &Peer) -> bool {
    let layers = ours.layers.iter().map(|layer| (&layer.name, layer.frames.len()));
    let pixels = cels(ours).map(|cel| &cel.get().unwrap()[..]);
    layers.eq(theirs.layers.iter().map(|layer| (&layer.name, layer.frames.len())))
        && ours.tags.iter().map(|tag| &tag.name).eq(theirs.tags.iter().map(|tag| &tag.name))
        && pixels.eq(theirs.frame_contents.iter().map(|cel| &cel.color_bytes[..]))
}
