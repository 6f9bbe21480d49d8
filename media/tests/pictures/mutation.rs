//! Damaged files end in a result or an error, never in a panic. `MUTATIONS=100000` makes a longer run.

use formwork_formats::voidsprite::{Pair, Session};
use formwork_media::qgf::c_source;
use formwork_media::voidsprite::keys;
use formwork_media::{Conversion, Document, FileFormat};
use formwork_runtime::{Decode, ErrorKind, Options};
use formwork_tests::fixture;
use formwork_tests::mutate::{Rng, damaged};

use crate::support::*;

/// `text` with the usual damage, and one byte changed to one that its grammar cares about.
fn damaged_text(text: &str, signs: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes[rng.usize(..text.len())] = signs[rng.usize(..signs.len())];
    if rng.bool() { damaged(&bytes, rng) } else { bytes }
}

fn rounds(usual: usize) -> usize {
    std::env::var("MUTATIONS").map_or(usual, |text| text.parse().expect("MUTATIONS is a number"))
}

/// Runs every tool, and says whether the file could be drawn. What a tool writes must read again, and what one
/// refuses must not pass as usable.
fn exercise(bytes: Vec<u8>, format: FileFormat, rng: &mut Rng) -> bool {
    let mut options = Options::default();
    (options.checksums, options.limits.max_block, options.limits.max_total) = (false, 1 << 16, 1 << 20);
    let Ok(document) = Document::from_bytes(bytes, format, &options) else { return false };
    _ = document.summary().map(|summary| (summary.to_string(), summary.to_json()));
    let problems = document.problems();
    let extracted = document.extraction().and_then(|extraction| extraction.for_each(|_, _| Ok(())));
    if let Some(refusal) = extracted.err().filter(|error| !matches!(error.kind(), ErrorKind::Limit(_))) {
        let decodes = Document::from_bytes(document.bytes().clone(), format, &options.decoding(Decode::Check)).is_ok();
        assert!(!decodes || !problems.is_empty(), "a {format} file passes as usable, and yet: {refusal}");
    }
    if let Ok(smaller) = document.optimize(|_, _| {}) {
        Document::from_bytes(smaller, format, &options).unwrap();
    }
    let (mut conversion, mut out) = (Conversion::default(), Vec::new());
    let target = if rng.bool() { format } else { FileFormat::ALL[rng.usize(..FileFormat::ALL.len())] };
    (conversion.scale, conversion.frame) = (Some(rng.u32(1..=2)), rng.usize(..3).checked_sub(1));
    conversion.version = (target == FileFormat::Voidsprite).then(|| rng.u32(1..=7));
    if document.convert(target, &conversion, &mut out, |_, _| {}).is_ok() {
        Document::from_bytes(out, target, &options).unwrap();
    }
    document.animation().and_then(|animation| animation.for_each_frame(|_, _| Ok(()))).is_ok()
}

#[test]
fn no_damaged_file_panics_on_the_way_to_pixels() {
    let names =
        ["pixquare/complete.px", "qgf/animation.qgf", "pxnt/inline.pxnt", "pxnt/indexed.pxnt"].map(String::from);
    let names = names.into_iter().chain([3, 5, 7].map(|version| format!("voidsprite/v{version}.voidsn")));
    let awkward = ["animation.webp", "corners.bmp", "greys.jpg", "interlaced.png", "no-such-colour.px", "sound.pxnt"];
    let names = names.chain(awkward.map(|name| format!("awkward/{name}")));
    let mut documents: Vec<_> = names.map(|name| open_fixture(&name)).collect();
    documents.extend([FileFormat::Png, FileFormat::Gif].map(|format| convert(&documents[1], format, |_| {}).0));
    let mut rng = Rng::with_seed(1);
    for document in documents {
        let mut is_drawn = || exercise(damaged(document.bytes(), &mut rng), document.format(), &mut rng);
        let drawn = (0..rounds(200)).filter(|_| is_drawn()).count();
        assert!(drawn > 0, "no damaged {} file got as far as its pixels", document.format());
    }
}

#[test]
fn no_damaged_text_panics() {
    let mut rng = Rng::with_seed(2);
    let source = c_source::source("gfx_a", &fixture("qgf/still.qgf")) + "#define A \\\n \"é\" /* ' */";
    let mut read = || c_source::read(&damaged_text(&source, b"{}[]=,;/*\"'\\#\n\r0x9 \xC3\xFF\0", &mut rng)).is_ok();
    assert!((0..rounds(2000)).filter(|_| read()).count() > 0);

    let values = [
        ("comments", "2;1;-2;é\u{1};3;4;;"),
        ("guidelines", "2;v--6;h-3;"),
        ("layer.opacity", "255;7;"),
        ("palette.colors", "2;FF102030;00FFFFFF;"),
        ("sym.enabled", "01"),
        ("activecolor.alpha", "7F"),
    ];
    for (key, value) in values {
        let mut sound = || {
            let text = formwork_runtime::Text::from_bytes(&damaged_text(value, b";-+09Fvh \xC3\xFF", &mut rng));
            keys::faults(&Session { extended_data: Some(vec![Pair::new(key, text)]), ..Session::default() }).is_empty()
        };
        assert!((0..rounds(500)).filter(|_| sound()).count() > 0, "{key}");
    }
}
