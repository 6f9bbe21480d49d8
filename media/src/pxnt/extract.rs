//! Every picture and payload in a page.

use formwork_formats::pxnt::{AudioFormat, Page};
use formwork_runtime::{Limits, Result};

use super::legend::CategoryMap;
use super::pixels::picture;
use super::sound::Pcm;
use super::tail::{Payloads, categories};
use crate::extract::extension_of;
use crate::names::numbered;
use crate::summary::name_of;
use crate::{Extraction, LossKind, png};

/// Nothing is made from a plane that `is_whole` denies.
pub(crate) fn extraction<'a>(
    page: &'a Page,
    limits: &Limits,
    is_whole: impl Fn(&str) -> bool,
) -> Result<Extraction<'a>> {
    let (mut extraction, limits) = (Extraction::new(limits), *limits);
    let (size, map) = ((page.width.into(), page.height.into()), move || CategoryMap::of(page, &limits));
    if is_whole("pixels") {
        extraction.stored_picture("page".into(), size, move || picture(page, &limits))?;
    }
    if !is_whole("category_map") {
        return Ok(extraction);
    }
    extraction.stored_picture("categories".into(), size, move || map()?.picture())?;
    extraction.file("categories-legend".into(), "png", move || Ok(png::encode(&map()?.legend(&limits)?)?.into()))?;
    extraction.file("categories-legend".into(), "json", move || Ok(format!("{:#}\n", map()?.to_json()).into()))?;
    for category in categories(page).iter().filter(|category| !category.data.is_empty()) {
        extraction.embedded(
            numbered("category", category.id.into(), 1, &category.name),
            "bin",
            category.data.clone(),
        )?;
    }

    let Payloads { frames, sounds, sections } = Payloads::of(page);
    let frame_count = frames.len();
    for (index, (_, data)) in frames.into_iter().enumerate() {
        extraction.file(numbered("animation-frame", index, frame_count, ""), "bin", move || data.decode())?;
    }
    for (index, &sound) in sounds.iter().enumerate() {
        let (stem, pcm) = (numbered("audio", index, sounds.len(), ""), Pcm::of(sound));
        let extension = match (extension_of(sound.data), sound.format) {
            // Samples can begin like any signature.
            _ if pcm.is_some() => "pcm",
            ("bin", AudioFormat::Ogg) => "ogg",
            ("bin", AudioFormat::Mp3) => "mp3",
            (by_content, _) => by_content,
        };
        extraction.file(stem.clone(), extension, move || Ok(sound.data.clone()))?;
        match pcm {
            Some(Ok(pcm)) => extraction.file(stem, "wav", move || Ok(pcm.to_wav()))?,
            Some(Err(error)) => extraction.losses.add(LossKind::Data, format!("{error}, so it is not saved as a WAV")),
            None => {}
        }
    }
    for (index, &(kind, data)) in sections.iter().enumerate() {
        extraction.embedded(
            numbered("metadata", index, sections.len(), &name_of(kind)),
            extension_of(data),
            data.clone(),
        )?;
    }
    Ok(extraction)
}
