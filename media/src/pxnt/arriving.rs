//! Draws a page while it is still arriving.

use std::io::Read;

use formwork_formats::pxnt::Page;
use formwork_runtime::{Error, Event, Options, Parsed, Result, Stream};

use super::pixels::layout;
use super::tail::Payloads;
use crate::Rgba;

/// A part of a page, in the order in which they come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Part<'a> {
    /// The header and the text. The page's other fields are empty.
    Header(&'a Page),
    /// One row of pixels, with its number from the top.
    Pixels(u32, &'a [Rgba]),
    /// The category IDs of one row.
    CategoryIds(u32, &'a [u16]),
    /// The categories, and an optional section of each kind that the page has. Nothing in a file says how these are laid
    /// out, so they are known only once it has ended.
    Categories(&'a Page),
    /// See [`Categories`](Self::Categories).
    Animation(&'a Page),
    /// See [`Categories`](Self::Categories).
    Audio(&'a Page),
    /// See [`Categories`](Self::Categories).
    Metadata(&'a Page),
}

/// Cuts the bytes of a plane into rows.
#[derive(Default)]
struct Rows {
    next: u32,
    begun: Vec<u8>,
}

impl Rows {
    fn add(&mut self, mut bytes: &[u8], stride: usize, mut visit: impl FnMut(u32, &[u8])) {
        while stride > 0 && !bytes.is_empty() {
            let part = bytes.split_off(..bytes.len().min(stride - self.begun.len())).unwrap_or_default();
            if part.len() < stride {
                self.begun.extend(part);
            }
            if part.len() == stride || self.begun.len() == stride {
                visit(self.next, if part.len() == stride { part } else { &self.begun });
                self.next += 1;
                self.begun.clear();
            }
        }
    }
}

/// Reads a page from `source`, which need not seek, and shows each part as soon as it is there.
///
/// Raw and zlib planes come row by row and are not kept, so a page of any size needs little memory. An LZ4 plane comes all
/// at once. In the page that this gives, a plane may therefore be hollow.
///
/// # Errors
/// `source` fails, or the page has a fault. Its checksums are compared only at the end, after the rows have been shown.
pub fn read_arriving(source: impl Read, options: &Options, mut show: impl FnMut(Part<'_>)) -> Result<Parsed<Page>> {
    let (mut rows, mut pixels, mut ids) = ([Rows::default(), Rows::default()], Vec::new(), Vec::new());
    let mut visit = |event: Event<'_>, page: &Page| {
        let (plane, data) = match event {
            Event::Field("text") => {
                show(Part::Header(page));
                return Ok(());
            }
            Event::Field("tail") => {
                let Payloads { frames, sounds, sections } = Payloads::of(page);
                let optional = [
                    (frames.len(), Part::Animation(page)),
                    (sounds.len(), Part::Audio(page)),
                    (sections.len(), Part::Metadata(page)),
                ];
                show(Part::Categories(page));
                optional.into_iter().filter(|(count, _)| *count > 0).for_each(|(_, part)| show(part));
                return Ok(());
            }
            Event::Data(path, data) => (usize::from(path.starts_with("category_map")), Some(data)),
            Event::Field("pixels") => (0, None),
            Event::Field("category_map") => (1, None),
            _ => return Ok(()),
        };
        let (depth, convert) =
            if plane == 0 { layout(page).map(|(depth, convert)| (depth, Some(convert)))? } else { (2, None) };
        let (width, is_new) = (usize::from(page.width), rows[plane].next == 0);
        let mut add = |bytes: &[u8]| {
            rows[plane].add(bytes, width * depth, |y, row| match convert {
                Some(convert) => {
                    pixels.resize(width, Rgba::default());
                    convert(row, &mut pixels);
                    show(Part::Pixels(y, &pixels));
                }
                None => {
                    ids.clear();
                    ids.extend(row.as_chunks().0.iter().copied().map(u16::from_le_bytes));
                    show(Part::CategoryIds(y, &ids));
                }
            });
        };
        match data {
            Some(data) => add(data),
            None if is_new => add(&[&page.pixels, &page.category_map][plane].content.decode()?),
            None => {}
        }
        Ok::<_, Error>(())
    };
    let mut fault = None;
    let page = Stream::new(options).dropping_blocks().read(source, |event, page| {
        fault = fault.take().or_else(|| visit(event, page).err());
    })?;
    fault.map_or(Ok(page), Err)
}
