//! voidsprite and PXNT files that are little more than their planes.

use formwork_formats::pxnt::{Compression, Flags, Page, Plane};
use formwork_formats::voidsprite::{Layer, LayerFlat, Session};
use formwork_runtime::{Bytes, Codec, Kept, Options, Packed, int};

use super::random::Random;

/// A session of ten layers of 1024 × 1024 pixels: raw in version 4, zlib in version 5.
pub fn session(version: u8, scale: usize) -> Session {
    let pixels = Random::default().sprite(1024, 1024);
    let stored = if version == 5 { Codec::Zlib } else { Codec::None };
    let (size, bytes) = (pixels.len() as u64, stored.encode(&pixels).unwrap());
    let layer = |number| {
        Layer::Flat(LayerFlat {
            name: Some(format!("Layer {number}").into()),
            color_key_set: Some(Default::default()),
            color_key: Some(0),
            pixels: Packed::from_stored(stored, bytes.clone().into(), Some(size), &Options::default()),
        })
    };
    let layers = Some((0..10 * scale).map(layer).collect());
    Session { version, extended_data: Some(Vec::new()), layers, frames: None, ..Session::new(1024, 1024) }
}

/// A page of 4096 × 2304 pixels with its category map, whose checksums are 0 for "not computed".
pub fn page(compression: Compression, scale: usize) -> Page {
    let mut page = page_of(4096, 2304 * scale);
    page.compression = compression;
    page.flags.set(Flags::COMPRESSED, compression != Compression::None);
    for checksum in ["header_crc", "data_crc", "file_crc"] {
        page.wire.keep(checksum, Some(Kept::Int(int(0))));
    }
    page
}

/// An uncompressed page, whose height is a multiple of 256.
pub fn page_of(width: usize, height: usize) -> Page {
    const BAND: usize = 256;
    let random = &mut Random::default();
    let map: Vec<_> = random.patches(width, BAND, 4).into_iter().flat_map(|id| [id, 0]).collect();
    let plane = |band: Vec<u8>| Plane::new(Bytes::from(band.repeat(height / BAND)));
    Page::new(width as u16, height as u16, plane(random.sprite(width, BAND)), plane(map))
}
