//! What follows the planes, in the same terms for every layout.

use std::borrow::Cow;

use formwork_formats::pxnt::{AudioFormat, Category, IndexedTail, Page, SectionType, Tail, TailInline, Trigger};
use formwork_runtime::{Bytes, Packed};

/// The page's category definitions.
pub fn categories(page: &Page) -> &[Category] {
    match &page.tail {
        Tail::Inline(tail) => &tail.categories,
        Tail::Indexed(tail) | Tail::IndexedProperties(tail) => &tail.categories,
    }
}

/// The tail, if it has one of the layouts of the specification.
pub(super) fn indexed(page: &Page) -> Option<&IndexedTail> {
    match &page.tail {
        Tail::Inline(_) => None,
        Tail::Indexed(tail) | Tail::IndexedProperties(tail) => Some(tail),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sound<'a> {
    pub format: AudioFormat,
    pub sample_rate: u32,
    pub channels: u16,
    /// The inline layout states neither this nor the trigger.
    pub bit_depth: Option<u16>,
    pub trigger: Option<Trigger>,
    pub data: &'a Bytes,
}

#[derive(Default)]
pub(super) struct Payloads<'a> {
    /// Each animation frame's duration in milliseconds, and its data.
    pub frames: Vec<(u32, Cow<'a, Packed>)>,
    pub sounds: Vec<Sound<'a>>,
    pub sections: Vec<(SectionType, &'a Bytes)>,
}

impl<'a> Payloads<'a> {
    pub fn of(page: &'a Page) -> Self {
        match &page.tail {
            Tail::Inline(tail) => Self::inline(tail),
            Tail::Indexed(tail) | Tail::IndexedProperties(tail) => Self::indexed(tail),
        }
    }

    fn inline(tail: &'a TailInline) -> Self {
        let mut payloads = Self::default();
        if let Some(animation) = &tail.animation {
            let duration = |delay| if delay == 0 { animation.default_delay_ms } else { delay };
            payloads.frames.extend(animation.frames.iter().map(|f| (duration(f.delay_ms), Cow::Borrowed(&f.content))));
        }
        payloads.sounds.extend(tail.audio.iter().map(|audio| Sound {
            format: audio.format,
            sample_rate: audio.sample_rate,
            channels: audio.channels.into(),
            bit_depth: None,
            trigger: None,
            data: &audio.data,
        }));
        payloads.sections.extend(tail.metadata.iter().flatten().map(|section| (section.section_type, &section.data)));
        payloads
    }

    fn indexed(tail: &'a IndexedTail) -> Self {
        let mut payloads = Self::default();
        if let Some(animation) = &tail.animation {
            let ends = animation.frames.iter().skip(1).map(|next| next.timestamp_ms).chain([animation.duration_ms]);
            payloads.frames.extend(animation.frames.iter().zip(ends).map(|(frame, end)| {
                (end.saturating_sub(frame.timestamp_ms), Cow::Owned(Packed::new(frame.data.clone())))
            }));
        }
        if let Some(audio) = &tail.audio {
            let (format, sample_rate, channels) = (audio.format, audio.sample_rate, audio.channels);
            payloads.sounds.extend(audio.streams.iter().map(|s| Sound {
                format,
                sample_rate,
                channels,
                bit_depth: Some(audio.bit_depth),
                trigger: Some(s.trigger),
                data: &s.data,
            }));
        }
        let sections = tail.metadata.iter().flat_map(|metadata| &metadata.sections);
        payloads.sections.extend(sections.map(|section| (section.section_type, &section.data)));
        payloads
    }
}
