//! The tools on files from the formats' own applications.

use formwork_formats::qgf::{Compression, Image};
use formwork_media::{FileFormat, LossKind, voidsprite};
use formwork_runtime::{FormatInfo, Options};
use formwork_tests::{Sample, corpus, sha256};

use crate::support::*;

fn all() -> impl Iterator<Item = Sample> {
    ["pixquare", "voidsprite", "qgf", "pxnt"].into_iter().flat_map(corpus)
}

/// Compressing the few large files is slow without optimisation.
fn is_small(sample: &Sample) -> bool {
    sample.expected["width"].as_u64().unwrap() * sample.expected["height"].as_u64().unwrap() < 50_000
}

/// Whether a file's name has each of the numbered things in `what`, such as `frame 0 layer 1 variant 0`.
fn is_named_for(name: &str, what: &str) -> bool {
    let parts: Vec<_> = name.trim_end_matches(".png").split('-').collect();
    let words: Vec<_> = what.split(' ').collect();
    let has =
        |kind: &str, number: &str| parts.windows(2).any(|w| w[0] == kind && w[1].parse() == number.parse::<u32>());
    // A layer's only variant is not named.
    let wanted = words.as_chunks().0.iter().filter(|[kind, _]| *kind != "variant" || parts.contains(kind));
    parts[0] == words[0] && wanted.clone().all(|[kind, number]| has(kind, number))
}

#[test]
fn every_expected_picture_is_extracted_under_a_telling_name() {
    for sample in all() {
        let files = extracted(&open(&sample.bytes));
        for image in sample.expected["images"].as_array().unwrap() {
            let what = image["what"].as_str().unwrap();
            let named = files.iter().filter(|(name, _)| name.ends_with(".png") && is_named_for(name, what));
            let found = named
                .map(|(_, png)| rgba_png(png))
                .any(|picture| image["rgba_sha256"] == sha256(picture.as_bytes()) && image["width"] == picture.width());
            assert!(found, "{}: {what}", sample.name);
        }
    }
}

#[test]
fn summaries_agree_with_the_corpus() {
    for sample in all() {
        let summary = open(&sample.bytes).summary().unwrap().to_json();
        for key in ["version", "width", "height", "frame_count", "durations_ms", "delta_edges", "title", "layout"] {
            if let Some(expected) = sample.expected.get(key) {
                assert_eq!(&summary[key], expected, "{}: {key}", sample.name);
            }
        }
    }
}

#[test]
fn encoding_a_qgf_again_is_exact_and_no_larger_than_qmks() {
    for sample in corpus("qgf") {
        let original = open(&sample.bytes);
        let image = Image::from_bytes(original.bytes().clone()).unwrap();
        let (png, _) = convert(&original, FileFormat::Png, |_| {});
        let (again, converted) = convert(&png, FileFormat::Qgf, |conversion| {
            conversion.qgf.format = Some(image.frames[0].format);
            conversion.qgf.rle = image.frames.iter().any(|frame| frame.compression == Compression::Rle);
        });
        assert_eq!(shown(&again).0, shown(&original).0, "{}", sample.name);
        assert!(!converted.losses.kinds().contains(&LossKind::Colors), "{}", sample.name);
        let (ours, theirs) = (again.bytes().len(), original.bytes().len());
        assert!(ours <= theirs, "{}: {ours} bytes against {theirs}", sample.name);
    }
}

#[test]
fn optimising_keeps_everything_that_can_be_extracted() {
    for sample in all().filter(is_small) {
        let original = open(&sample.bytes);
        let smaller = open(&original.optimize(|_, _| {}).unwrap());
        assert!(smaller.bytes().len() <= original.bytes().len(), "{}", sample.name);
        assert!(extracted(&smaller) == extracted(&original), "{}", sample.name);
        assert_eq!(smaller.animation().unwrap().durations(), original.animation().unwrap().durations());
        let is_format = |format: &&FormatInfo| format.name == original.format().name();
        let format = formwork_formats::FORMATS.iter().find(is_format).unwrap();
        (format.validate)(smaller.bytes().clone(), &Options::default()).unwrap();
    }
}

#[test]
fn a_session_looks_the_same_in_every_version_unless_a_loss_says_otherwise() {
    for sample in corpus("voidsprite").into_iter().filter(is_small) {
        let original = open(&sample.bytes);
        for version in 1..=voidsprite::LATEST_VERSION {
            let (moved, converted) = convert(&original, FileFormat::Voidsprite, |c| c.version = Some(version));
            let summary = moved.summary().unwrap().to_json();
            assert_eq!((&summary["version"], &summary["warnings"]), (&version.into(), &serde_json::json!([])));
            let changes_look =
                |loss: &formwork_media::Loss| loss.kind == LossKind::Colors || loss.detail.contains("makes");
            if !converted.losses.iter().any(changes_look) {
                assert_eq!(shown(&moved).0[0], shown(&original).0[0], "{} as version {version}", sample.name);
            }
            if summary["version"].as_u64() >= sample.expected["version"].as_u64() {
                assert!(converted.losses.is_empty(), "{} as version {version}", sample.name);
            }
        }
    }
}
