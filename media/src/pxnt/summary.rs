//! What `info` says about a page. The planes are not touched.

use formwork_formats::pxnt::{Category, LoopType, Page, Plane, Property, Tail, ValueType};
use formwork_runtime::Format;
use serde_json::{Value, json};

use super::problems::problems;
use super::tail::{Payloads, categories, indexed};
use crate::Summary;
use crate::loss::count;
use crate::summary::{name_of, remarked};

/// Nothing is said of a field that `is_whole` denies.
pub(crate) fn summary(page: &Page, checksums_compared: bool, is_whole: impl Fn(&str) -> bool) -> Summary {
    let mut summary = Summary::new("pxnt", page.version, page.width, page.height);
    summary.fact("mime_type", Page::MIME_TYPE).list("MIME type", Page::MIME_TYPE.map(String::from));
    summary.fact("pixel_format", name_of(page.pixel_format)).row("Pixels", name_of(page.pixel_format));
    if !is_whole("category_map") {
        summary.fact("compression", name_of(page.compression)).row("Compression", name_of(page.compression));
        is_whole("text").then(|| describe_text(page, &mut summary));
        return summary;
    }
    let codec = |plane: &Plane| plane.content.stored().map_or("none", |(codec, _)| codec.name());
    let (pixels, map) = (codec(&page.pixels), codec(&page.category_map));
    summary.fact("compression", pixels).fact("map_compression", map);
    summary
        .row("Compression", if pixels == map { pixels.into() } else { format!("pixels {pixels}, category map {map}") });
    describe_text(page, &mut summary);
    if !is_whole("tail") {
        return summary;
    }

    let lines = categories(page).iter().map(|category| {
        let properties =
            category.properties.iter().flatten().map(|p| Some(format!("{} = {}", p.key, property_value(p))));
        let remarks = [Some(name_of(category.behavior)), Some(format!("priority {}", category.priority))];
        format!("{}: {}", category.id, remarked(&category.name, remarks.into_iter().chain(properties)))
    });
    summary
        .fact("categories", categories(page).iter().map(category_facts).collect::<Value>())
        .list("Categories", lines);
    describe_payloads(page, &mut summary);

    let layout = match page.tail {
        Tail::Inline(_) => "inline",
        Tail::Indexed(_) => "indexed",
        Tail::IndexedProperties(_) => "indexed_properties",
    };
    summary.fact("layout", layout).row("Layout", layout);
    let (state, text) = match checksums_compared {
        true => ("ok", "right, where the file has them"),
        false => ("skipped", "skipped; `formwork validate` compares them"),
    };
    summary.fact("checksums", state).row("Checksums", text);
    problems(page).into_iter().for_each(|problem| summary.warn(problem));
    summary
}

fn describe_text(page: &Page, summary: &mut Summary) {
    let text = &page.text;
    let lines = [
        ("title", "Title", &text.title),
        ("author", "Author", &text.author),
        ("description", "Description", &text.description),
        ("url", "URL", &text.url),
    ];
    for (key, label, line) in lines {
        summary.fact(key, line.as_str()).row(label, line);
    }
    summary.fact("keywords", text.keywords.clone()).row("Keywords", text.keywords.join(", "));
    let fields = || text.custom_fields.iter();
    summary.fact(
        "custom_fields",
        fields().map(|field| json!({ "key": field.key, "value": field.value })).collect::<Value>(),
    );
    summary.list("Fields", fields().map(|field| format!("{} = {}", field.key, field.value)));
    for (key, label, seconds) in [("created", "Created", page.created), ("modified", "Modified", page.modified)] {
        summary.fact(key, seconds).list(label, (seconds != 0).then(|| date(seconds)));
    }
}

fn describe_payloads(page: &Page, summary: &mut Summary) {
    let Payloads { frames, sounds, sections } = Payloads::of(page);
    match frames.iter().map(|(duration, _)| *duration).collect::<Vec<_>>() {
        none if none.is_empty() => _ = summary.fact("frame_count", 0),
        durations => summary.timing(&durations),
    }
    let tail = indexed(page);
    if let Some(animation) = tail.and_then(|tail| tail.animation.as_ref()) {
        summary.fact("fps", animation.fps).row("Frame rate", format!("{} a second", animation.fps));
        let repeats = match animation.loop_type {
            LoopType::Infinite => "for ever".into(),
            LoopType::Count => count(animation.loop_count.into(), "time"),
            other => name_of(other),
        };
        summary
            .fact("loop", name_of(animation.loop_type))
            .fact("loop_count", animation.loop_count)
            .row("Loop", repeats);
    }
    let facts = sounds.iter().map(|sound| {
        json!({
            "format": name_of(sound.format),
            "sample_rate": sound.sample_rate,
            "channels": sound.channels,
            "bit_depth": sound.bit_depth,
            "trigger": sound.trigger.map(name_of),
            "size": sound.data.len(),
        })
    });
    let lines = sounds.iter().map(|sound| {
        let remarks = [
            Some(format!("{} Hz", sound.sample_rate)),
            Some(count(sound.channels.into(), "channel")),
            sound.bit_depth.map(|depth| count(depth.into(), "bit")),
            Some(count(sound.data.len(), "byte")),
            sound.trigger.map(|trigger| format!("trigger {}", name_of(trigger))),
        ];
        remarked(&name_of(sound.format), remarks)
    });
    summary.fact("audio", facts.collect::<Value>()).list("Audio", lines);
    if let Some(audio) = tail.and_then(|tail| tail.audio.as_ref()) {
        let (total, start, end) = (audio.total_samples, audio.loop_start, audio.loop_end);
        let repeated =
            if (start, end) == (0, 0) { String::new() } else { format!(", with a loop from {start} to {end}") };
        summary
            .fact("audio_samples", total)
            .fact("audio_loop", [start, end])
            .row("Samples", format!("{total}{repeated}"));
    }
    let facts = sections.iter().map(|(kind, data)| json!({ "type": name_of(kind), "size": data.len() }));
    let lines = sections.iter().map(|(kind, data)| remarked(&name_of(kind), [Some(count(data.len(), "byte"))]));
    summary.fact("metadata", facts.collect::<Value>()).list("Metadata", lines);
}

fn category_facts(category: &Category) -> Value {
    let properties = category.properties.iter().flatten().map(|p| json!({ "key": p.key, "value": property_value(p) }));
    json!({
        "id": category.id,
        "name": category.name,
        "behavior": name_of(category.behavior),
        "priority": category.priority,
        "properties": properties.collect::<Value>(),
    })
}

/// The stored length settles the width of a number. What fits no type is shown in hexadecimal.
fn property_value(property: &Property) -> Value {
    let float = |number: f64| if number.is_finite() { number.into() } else { number.to_string().into() };
    match (property.value_type, &property.value[..]) {
        (ValueType::String, text) => String::from_utf8_lossy(text).into(),
        (ValueType::Int, bytes @ [low @ .., high]) if matches!(bytes.len(), 1 | 2 | 4 | 8) => {
            low.iter().rfold(i64::from(*high as i8), |number, &byte| number << 8 | i64::from(byte)).into()
        }
        (ValueType::Float, &[a, b, c, d]) => float(f32::from_le_bytes([a, b, c, d]).into()),
        (ValueType::Float, &[a, b, c, d, e, f, g, h]) => float(f64::from_le_bytes([a, b, c, d, e, f, g, h])),
        (ValueType::Bool, bytes) => bytes.iter().any(|&byte| byte != 0).into(),
        (_, bytes) => bytes.iter().fold("0x".to_owned(), |text, byte| text + &format!("{byte:02x}")).into(),
    }
}

/// A time in seconds since 1970, as UTC.
fn date(seconds: u32) -> String {
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970, 0);
    loop {
        // 2100 is the only century in range that is no leap year.
        let february = if year % 4 == 0 && year != 2100 { 29 } else { 28 };
        let length = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if days < length {
            let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
            return format!("{year}-{:02}-{:02} {hour:02}:{minute:02}:{second:02} UTC", month + 1, days + 1);
        }
        days -= length;
        (year, month) = if month == 11 { (year + 1, 0) } else { (year, month + 1) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_allow_for_leap_years() {
        assert_eq!(date(951_782_400), "2000-02-29 00:00:00 UTC");
        assert_eq!(date(u32::MAX), "2106-02-07 06:28:15 UTC");
    }

    #[test]
    fn a_property_is_as_wide_as_its_bytes() {
        let value = |value_type, bytes: &[u8]| property_value(&Property::new("key", value_type, bytes));
        assert_eq!(value(ValueType::Int, &[0xF9, 0xFF]), json!(-7));
        assert_eq!(value(ValueType::Float, &[0, 0, 0xC0, 0x3F]), json!(1.5));
        assert_eq!(value(ValueType::Int, &[1, 2, 3]), json!("0x010203"));
    }
}
