//! A PXNT page that is drawn while it arrives.

use std::cell::Cell;
use std::io::Read;

use formwork_formats::pxnt::Page;
use formwork_media::pxnt::{self, Part};
use formwork_media::{Rect, Rgba};
use formwork_runtime::{Format, Options, Result};
use formwork_tests::{corpus, fixtures};

/// A source that gives a few bytes at a time, and counts them.
struct Slow<'a>(&'a [u8], usize, &'a Cell<usize>);

impl Read for Slow<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = (&self.0[self.2.get()..]).take(self.1 as u64).read(buffer)?;
        self.2.set(self.2.get() + length);
        Ok(length)
    }
}

/// The pixels, the category IDs, and how many bytes had arrived when the first row was shown.
fn arrived(bytes: &[u8], step: usize) -> Result<(Vec<Rgba>, Vec<u16>, usize)> {
    let (taken, mut seen) = (Cell::new(0), (Vec::new(), Vec::new(), 0));
    pxnt::read_arriving(Slow(bytes, step, &taken), &Options::default(), |part| match part {
        Part::Pixels(y, row) => {
            assert_eq!(seen.0.len(), y as usize * row.len());
            seen.0.extend(row);
            seen.2 = if y == 0 { taken.get() } else { seen.2 };
        }
        Part::CategoryIds(_, row) => seen.1.extend(row),
        _ => {}
    })?;
    Ok(seen)
}

#[test]
fn every_page_gives_the_rows_or_the_error_of_reading_it_whole() {
    let (options, samples) = (Options::default(), corpus("pxnt").into_iter().map(|sample| (sample.name, sample.bytes)));
    for (name, bytes) in fixtures("pxnt").into_iter().chain(samples).filter(|(_, bytes)| bytes.len() < 1 << 20) {
        let Ok(page) = Page::validate(bytes.clone().into(), &options).map(|_| Page::from_bytes(bytes.clone()).unwrap())
        else {
            assert!(arrived(&bytes, 7).is_err(), "{name}");
            continue;
        };
        let area = Rect { x: 0, y: 0, width: page.width.into(), height: page.height.into() };
        let (pixels, ids, _) = arrived(&bytes, bytes.len() / 100 + 1).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(pixels == pxnt::picture(&page, &options.limits).unwrap().pixels(), "{name}");
        assert!(ids == pxnt::category_ids(&page, area, &options.limits).unwrap(), "{name}");
        for cut in [1, 17, bytes.len() / 2].map(|missing| &bytes[..bytes.len() - missing]) {
            assert_eq!(
                arrived(cut, bytes.len() / 100 + 1).err(),
                Page::from_bytes(cut).err(),
                "{} bytes of {name}",
                cut.len()
            );
        }
    }
}

#[test]
fn the_first_row_of_a_raw_or_zlib_plane_comes_early() {
    let noise = (0..200 * 200 * 4_u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let mut page = pxnt::from_picture(&formwork_media::Picture::from_rgba(200, 200, noise).unwrap()).unwrap();
    for compression in [pxnt::Compression::None, pxnt::Compression::Zlib] {
        page.compression = compression;
        let mut bytes = page.to_bytes().unwrap();
        assert!(arrived(&bytes, 64).unwrap().2 < bytes.len() / 4, "{compression}");
        bytes[12] ^= 1;
        assert_eq!(arrived(&bytes, 64).err(), Page::from_bytes(bytes).err(), "{compression}");
    }
}
