//! Formwork's side of each comparison, which is also measured against itself at a larger size.

use std::any::Any;
use std::hint::black_box;

use formwork_formats::glaxnimate::Document;
use formwork_formats::pixquare::Artwork;
use formwork_formats::pxnt::{Compression, Page};
use formwork_formats::qgf::{Image, PixelFormat};
use formwork_formats::voidsprite::Session;
use formwork_media::{Conversion, FileFormat, Rgba, qgf};
use formwork_runtime::{Bytes, Limits, Options, Packed, Result, decode_all};

use crate::inputs::{animations, glaxnimate, pixquare, planes};

/// Something to measure, with the input for it.
pub struct Work<I, O> {
    /// The name of its rows.
    pub name: &'static str,
    /// Makes the input at a multiple of its usual size.
    pub input: fn(usize) -> I,
    /// Does the work.
    pub run: fn(&I) -> Result<O>,
}

/// A piece of work with its input. Calling it gives the result, to be dropped after measuring.
pub type Job = Box<dyn Fn() -> Box<dyn Any>>;

/// A [`Work`] of any types.
pub trait AnyWork {
    /// [`Work::name`].
    fn name(&self) -> &'static str;

    /// Makes the input at `scale` times its usual size.
    fn prepare(&self, scale: usize) -> Job;
}

impl<I: 'static, O: 'static> AnyWork for Work<I, O> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn prepare(&self, scale: usize) -> Job {
        let (input, run) = ((self.input)(scale), self.run);
        Box::new(move || Box::new(run(&input).unwrap()))
    }
}

/// Every piece of work.
pub const ALL: &[&dyn AnyWork] = &[
    &PARSE_RECORDS,
    &WRITE_RECORDS,
    &OPEN_AND_DECODE,
    &OPEN_STRUCTURE,
    &OPEN_AND_SAVE,
    &READ_RAW_SESSION,
    &WRITE_RAW_SESSION,
    &READ_RAW_PAGE,
    &WRITE_RAW_PAGE,
    &INFLATE_CELS,
    &INFLATE_SESSION,
    &INFLATE_PAGE,
    &DECODE_LZ4_PAGE,
    &DRAW_QGF,
    &CONVERT_GIF,
    &PARSE_DOCUMENT,
];

/// Parses a record-heavy Pixquare file.
pub const PARSE_RECORDS: Work<Bytes, Artwork> = Work { name: "pixquare/parse", input: pixquare::records, run: artwork };

/// Writes that file.
pub const WRITE_RECORDS: Work<Artwork, Vec<u8>> =
    Work { name: "pixquare/write", input: |scale| artwork(&pixquare::records(scale)).unwrap(), run: Artwork::to_bytes };

/// Opens a Pixquare file and decodes every cel, on all cores.
pub const OPEN_AND_DECODE: Work<Bytes, Artwork> = Work {
    name: "pixquare/open-and-decode",
    input: pixquare::cels,
    run: |file| {
        let art = artwork(file)?;
        decode_all(cels(&art))?;
        Ok(art)
    },
};

/// Opens that file and leaves its cels alone.
pub const OPEN_STRUCTURE: Work<Bytes, Artwork> =
    Work { name: "pixquare/open-structure", input: pixquare::cels, run: artwork };

/// Opens that file and writes it unchanged.
pub const OPEN_AND_SAVE: Work<Bytes, Vec<u8>> =
    Work { name: "pixquare/open-and-save", input: pixquare::cels, run: |file| artwork(file)?.to_bytes() };

/// Opens that file and decodes every cel, on one thread.
pub const INFLATE_CELS: Work<Bytes, Vec<Bytes>> =
    Work { name: "pixquare/zlib-cels", input: pixquare::cels, run: |file| decoded(cels(&artwork(file)?)) };

/// Reads raw voidsprite planes into buffers of the caller's own. Without that copy there would be nothing to time.
pub const READ_RAW_SESSION: Work<Bytes, Vec<Vec<u8>>> = Work {
    name: "voidsprite/read-raw",
    input: |scale| planes::session(4, scale).to_bytes().unwrap().into(),
    run: |file| copied(layers(&Session::from_bytes(file.clone())?)),
};

/// Writes raw voidsprite planes.
pub const WRITE_RAW_SESSION: Work<Session, Vec<u8>> =
    Work { name: "voidsprite/write-raw", input: |scale| planes::session(4, scale), run: Session::to_bytes };

/// Opens a voidsprite file and decodes its zlib planes, on one thread.
pub const INFLATE_SESSION: Work<Bytes, Vec<Bytes>> = Work {
    name: "voidsprite/zlib-planes",
    input: |scale| planes::session(5, scale).to_bytes().unwrap().into(),
    run: |file| decoded(layers(&Session::from_bytes(file.clone())?)),
};

/// Reads raw PXNT planes into buffers of the caller's own.
pub const READ_RAW_PAGE: Work<Bytes, Vec<Vec<u8>>> = Work {
    name: "pxnt/read-raw",
    input: |scale| page_file(Compression::None, scale),
    run: |file| copied(page_planes(&Page::from_bytes(file.clone())?)),
};

/// Writes raw PXNT planes.
pub const WRITE_RAW_PAGE: Work<Page, Vec<u8>> =
    Work { name: "pxnt/write-raw", input: |scale| planes::page(Compression::None, scale), run: Page::to_bytes };

/// Opens a PXNT file and decodes its zlib planes, on one thread.
pub const INFLATE_PAGE: Work<Bytes, Vec<Bytes>> =
    Work { name: "pxnt/zlib-planes", input: |scale| page_file(Compression::Zlib, scale), run: decoded_page };

/// Opens a PXNT file and decodes its LZ4 planes, on one thread.
pub const DECODE_LZ4_PAGE: Work<Bytes, Vec<Bytes>> =
    Work { name: "pxnt/lz4-planes", input: |scale| page_file(Compression::Lz4, scale), run: decoded_page };

/// Draws each frame of an open QGF animation as RGBA.
pub const DRAW_QGF: Work<Image, ()> = Work {
    name: "qgf/draw",
    input: |scale| Image::from_bytes(animations::qgf(scale)).unwrap(),
    run: |image| play_qgf(image, |pixels| _ = black_box(pixels)),
};

/// Converts a GIF to a `pal256` QGF file.
pub const CONVERT_GIF: Work<Bytes, Vec<u8>> = Work {
    name: "qgf/from-gif",
    input: animations::gif,
    run: |file| {
        let (mut conversion, mut converted) = (Conversion::default(), Vec::new());
        conversion.qgf.format = Some(PixelFormat::Pal256);
        let gif = formwork_media::Document::from_bytes(file.clone(), FileFormat::Gif, &Options::default())?;
        gif.convert(FileFormat::Qgf, &conversion, &mut converted, |_, _| ())?;
        Ok(converted)
    },
};

/// Parses a Glaxnimate document into types.
pub const PARSE_DOCUMENT: Work<Bytes, Document> =
    Work { name: "glaxnimate/parse", input: glaxnimate::document, run: |file| Document::from_bytes(file.clone()) };

/// Gives `show` each frame of a QGF image.
pub fn play_qgf(image: &Image, mut show: impl FnMut(&[Rgba])) -> Result<()> {
    qgf::animation(image, &Limits::default())?.for_each_frame(|_, picture| {
        show(picture.pixels());
        Ok(())
    })
}

/// The blocks of an artwork's cels.
pub fn cels(art: &Artwork) -> impl Iterator<Item = &Packed> {
    art.frame_contents.iter().map(|cel| &cel.pixels)
}

/// The planes of a session of version 5 or earlier.
pub fn layers(session: &Session) -> impl Iterator<Item = &Packed> {
    session.layers.iter().flatten().filter_map(|layer| Some(&layer.as_flat()?.pixels))
}

/// The planes of a page.
pub fn page_planes(page: &Page) -> impl Iterator<Item = &Packed> {
    [&page.pixels.content, &page.category_map.content].into_iter()
}

fn artwork(file: &Bytes) -> Result<Artwork> {
    Artwork::from_bytes(file.clone())
}

fn page_file(compression: Compression, scale: usize) -> Bytes {
    planes::page(compression, scale).to_bytes().unwrap().into()
}

fn decoded_page(file: &Bytes) -> Result<Vec<Bytes>> {
    decoded(page_planes(&Page::from_bytes(file.clone())?))
}

fn decoded<'a>(blocks: impl Iterator<Item = &'a Packed>) -> Result<Vec<Bytes>> {
    blocks.map(Packed::decode).collect()
}

fn copied<'a>(blocks: impl Iterator<Item = &'a Packed>) -> Result<Vec<Vec<u8>>> {
    blocks.map(|block| Ok(block.get()?.to_vec())).collect()
}
