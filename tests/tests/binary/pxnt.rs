use formwork_formats::pxnt::*;
use formwork_runtime::{Checksum, Codec, Format, Kept, Options};
use formwork_tests::{fixture, hex, sha256};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{check_corpus, check_fixtures, open, rewritten};

#[test]
fn fixtures() {
    check_fixtures::<Page>(|_, _| false);
}

#[test]
fn each_invalid_file_is_refused_with_its_code() {
    let corpus = formwork_tests::corpus("pxnt/invalid").into_iter().map(|sample| (sample.name, sample.bytes));
    for (name, bytes) in formwork_tests::fixtures("pxnt/invalid").into_iter().chain(corpus) {
        let errors = Page::validate(bytes.into(), &Options::default()).unwrap_err();
        assert_eq!(errors[0].code(), name[..4].parse().ok(), "{name}: {}", errors[0]);
    }
}

#[test]
fn faults_are_found_in_the_order_of_the_notes() {
    let code = |bytes: &[u8]| Page::from_bytes(bytes).unwrap_err().code();
    let mut bytes = fixture("pxnt/invalid/1001.pxnt");
    assert_eq!(
        [code(b"PY"), code(b"PX"), code(b""), code(&bytes[..31]), code(&bytes[..32])],
        [1000, 1004, 1004, 1004, 1001].map(Some)
    );
    bytes = fixture("pxnt/invalid/1003.pxnt");
    bytes[40] ^= 1;
    assert_eq!(code(&bytes), Some(1002));
    bytes.push(0);
    assert_eq!(code(&bytes), Some(1004));

    // A plane that is cut short leaves a tail that fits no layout, but the plane is met first.
    let mut page: Page = open("inline.pxnt");
    ["header_crc", "data_crc", "file_crc"]
        .into_iter()
        .for_each(|crc| page.wire.keep(crc, Some(Kept::Int(formwork_runtime::int(0)))));
    bytes = page.to_bytes().unwrap();
    let stored_size = bytes.windows(2).position(|window| window == [0x78, 0x01]).unwrap() - 4;
    bytes[stored_size] -= 1;
    assert_eq!(code(&bytes), Some(1005));
}

/// Each item's summary, with the size and the hash of its payload and, in an index, its offset from `first`.
fn payloads<T>(items: &[T], first: Option<Option<&Kept>>, describe: impl Fn(&T) -> (Value, &[u8])) -> Value {
    let mut offset = first.map(|kept| kept.and_then(Kept::int).map_or(0, |first| first.index()));
    let summary = |item| {
        let (mut summary, data) = describe(item);
        (summary["size"], summary["sha256"]) = (data.len().into(), sha256(data).into());
        if let Some(offset) = &mut offset {
            summary["offset"] = std::mem::replace(offset, *offset + data.len()).into();
        }
        summary
    };
    items.iter().map(summary).collect()
}

fn inline_sections(tail: &TailInline) -> [Option<Value>; 3] {
    let animation = |all: &InlineAnimation| {
        let frames = payloads(&all.frames, None, |frame| {
            let duration = if frame.delay_ms == 0 { all.default_delay_ms } else { frame.delay_ms };
            (json!({ "delay_ms": frame.delay_ms, "duration_ms": duration }), frame.content.get().unwrap())
        });
        json!({ "default_delay_ms": all.default_delay_ms, "frames": frames })
    };
    let audio = |audio: &InlineAudio| {
        json!({ "format": audio.format.raw(), "sample_rate": audio.sample_rate, "channels": audio.channels,
            "size": audio.data.len(), "sha256": sha256(&audio.data) })
    };
    let metadata = |all: &Vec<InlineSection>| json!({ "sections": payloads(all, None, |one| (json!({ "type": one.section_type.raw() }), &one.data)) });
    [tail.animation.as_ref().map(animation), tail.audio.as_ref().map(audio), tail.metadata.as_ref().map(metadata)]
}

fn indexed_sections(tail: &IndexedTail) -> [Option<Value>; 3] {
    let animation = |all: &IndexedAnimation| {
        let first = all.frames.first().and_then(|frame| frame.wire.get("offset"));
        json!({ "duration_ms": all.duration_ms, "fps": all.fps, "loop_type": all.loop_type.raw(), "loop_count": all.loop_count,
            "easing": all.easing, "reserved": all.reserved,
            "frames": payloads(&all.frames, Some(first), |frame| (json!({ "timestamp_ms": frame.timestamp_ms }), &frame.data)) })
    };
    let audio = |all: &IndexedAudio| {
        let first = all.streams.first().and_then(|stream| stream.wire.get("offset"));
        let streams = payloads(&all.streams, Some(first), |one| {
            (json!({ "id": one.id, "trigger": one.trigger.raw(), "reserved": one.reserved }), &one.data)
        });
        json!({ "format": all.format.raw(), "sample_rate": all.sample_rate, "channels": all.channels, "bit_depth": all.bit_depth,
            "total_samples": all.total_samples, "loop_start": all.loop_start, "loop_end": all.loop_end, "streams": streams })
    };
    let metadata = |all: &IndexedMetadata| {
        let first = all.sections.first().and_then(|section| section.wire.get("offset"));
        json!({ "header_hex": hex(all.wire.get("padding").map_or(&[0; 8], Kept::bytes)),
            "sections": payloads(&all.sections, Some(first), |one| (json!({ "type": one.section_type.raw() }), &one.data)) })
    };
    [tail.animation.as_ref().map(animation), tail.audio.as_ref().map(audio), tail.metadata.as_ref().map(metadata)]
}

fn category(category: &Category) -> Value {
    let mut summary = json!({ "id": category.id, "behavior": category.behavior.raw(), "priority": category.priority,
        "name": category.name, "data_hex": hex(&category.data) });
    if let Some(properties) = &category.properties {
        let property =
            |one: &Property| json!({ "key": one.key, "type": one.value_type.raw(), "value_hex": hex(&one.value) });
        summary["properties"] = properties.iter().map(property).collect();
    }
    summary
}

#[test]
fn corpus() {
    check_corpus(&["images"], |page: &Page, sample| {
        let (layout, categories, [animation, audio, metadata]) = match &page.tail {
            Tail::Inline(tail) => ("inline", &tail.categories, inline_sections(tail)),
            Tail::Indexed(tail) => ("indexed", &tail.categories, indexed_sections(tail)),
            Tail::IndexedProperties(tail) => ("indexed_properties", &tail.categories, indexed_sections(tail)),
        };
        let storage = |plane: &Plane| match plane.content.stored().unwrap().0 {
            Codec::None => "raw",
            _ if plane.wire.get("bare").is_some() => "zlib_bare",
            codec => codec.name(),
        };
        let (length, misplaced) = (sample.bytes.len(), page.wire.get("misplaced_size").is_some());
        let size = |key| page.wire.get(key).and_then(Kept::int).map_or(length, |size| size.index());
        let crc = |key| if page.wire.get(key).is_some() { "zero" } else { "ok" };
        let text = &page.text;
        json!({
            "version": page.version, "width": page.width, "height": page.height, "flags": page.flags.bits(),
            "header_form": if misplaced { "misplaced_size" } else { "normal" }, "file_length": length,
            "header_size_field": if misplaced { length - 16 } else { size("size") }, "footer_size_field": size("footer_size"),
            "checksums": { "file": crc("file_crc"), "header": crc("header_crc"), "data": crc("data_crc") },
            "created": page.created, "modified": page.modified, "reserved": page.reserved,
            "pixel_format": page.pixel_format.to_string().to_lowercase(), "compression": page.compression.to_string().to_lowercase(),
            "title": text.title, "author": text.author, "description": text.description, "url": text.url, "keywords": text.keywords,
            "custom_fields": text.custom_fields.iter().map(|field| json!([field.key, field.value])).collect::<Value>(),
            "pixel_storage": storage(&page.pixels), "pixels_sha256": sha256(page.pixels.content.get().unwrap()),
            "map_storage": storage(&page.category_map), "map_sha256": sha256(page.category_map.content.get().unwrap()),
            "layout": layout, "categories": categories.iter().map(category).collect::<Value>(),
            "frame_count": animation.as_ref().map_or(0, |all| all["frames"].as_array().unwrap().len()),
            "animation": animation, "audio": audio, "metadata": metadata,
        })
    });
}

#[test]
fn a_longer_title_updates_both_sizes_and_all_three_checksums() {
    let mut page: Page = open("inline.pxnt");
    page.text.title += " and more";
    let mut bytes = page.to_bytes().unwrap();
    let length = bytes.len();
    let stored = [8, length - 4, length - 12, length - 8, 20]
        .map(|at| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()));
    bytes[20..24].fill(0);
    let crc = |range: std::ops::Range<usize>| Checksum::Crc32.of(&bytes[range]);
    assert_eq!(stored, [length as u32, length as u32, crc(0..32), crc(32..length - 16), crc(0..length)]);
    assert_eq!((length, page.modified), (fixture("pxnt/inline.pxnt").len() + 9, 1_700_000_060));
}

#[test]
fn the_misplaced_size_lasts_until_a_flag_is_needed() {
    let mut page: Page = open("misplaced.pxnt");
    page.text.title = "x".into();
    let bytes = page.to_bytes().unwrap();
    assert_eq!(bytes[6..12], [bytes.len() as u8 - 16, 0, 0, 0, 0, 0]);
    let footer = [0, 0, 0, 0, 0, 0, 0, 0, bytes.len() as u8, 0, 0, 0];
    assert!(bytes.ends_with(&footer), "the zero CRCs stay, and the wrong size is worked out again");

    page.flags = Flags::COMPRESSED;
    let bytes = page.to_bytes().unwrap();
    assert_eq!(bytes[6..12], [1, 0, bytes.len() as u8, 0, 0, 0]);
    assert_eq!(rewritten(&page), page);
}

#[test]
fn the_compression_can_be_changed_by_itself() {
    for compression in [Compression::None, Compression::Lz4] {
        let page = Page { compression, ..open("inline.pxnt") };
        assert_eq!(rewritten(&page), page);
    }
}

#[test]
fn a_new_page_takes_a_few_lines() {
    let mut page = Page::new(1, 1, Plane::new(vec![255; 4]), Plane::new(vec![0; 2]));
    (page.created, page.modified) = (1_640_995_200, 1_640_995_200);
    let bytes = page.to_bytes().unwrap();
    assert_eq!((bytes.len(), &bytes[20..24]), (65, &0xC98C_FFD2_u32.to_le_bytes()[..]));
}

#[test]
fn values_that_disagree_are_refused_with_their_path() {
    let refusal = |name, edit: fn(&mut Page)| {
        let mut page = open(name);
        edit(&mut page);
        page.to_bytes().unwrap_err()
    };
    assert_snapshot!(refusal("inline.pxnt", |page| page.flags.remove(Flags::HAS_AUDIO)), @"tail.value.audio: this is set, but is only stored when `flags.HasAudio`");
    assert_snapshot!(refusal("plain.pxnt", |page| page.flags.insert(Flags::HAS_AUDIO)), @"tail.value.audio: this is missing, but is needed when `flags.HasAudio`");
    assert_snapshot!(refusal("plain.pxnt", |page| page.pixel_format = PixelFormat::Rgb8), @"pixels.content: the length disagrees with the other fields: expected 12 bytes, found 16");
    assert_snapshot!(refusal("indexed.pxnt", |page| page.width = 3), @"pixels.content: the length disagrees with the other fields: expected 18 bytes when decoded, found 12");
    assert_snapshot!(refusal("plain.pxnt", |page| page.text.author = "x".repeat(300)), @"text.author: a length of 300 bytes does not fit in its u8 field");
    assert_snapshot!(refusal("plain.pxnt", |page| page.tail = Tail::Indexed(Default::default())), @"tail.value: these bytes would read back as `Inline` (code 1006)");
}
