//! A file of any format that the tools read.

use std::path::Path;

use formwork_formats as formats;
use formwork_runtime::{Bytes, CutShort, Error, Format, IntoBytes, Options, Parsed, Result, Streamed, file};

use crate::pictures::flat;
use crate::{Animation, Extraction, FileFormat, Summary, glaxnimate, pixquare, pxnt, qgf, voidsprite};

#[derive(Debug)]
pub(crate) enum Content {
    Pixquare(Box<formats::pixquare::Artwork>),
    Voidsprite(Box<formats::voidsprite::Session>),
    Qgf(Box<formats::qgf::Image>),
    Pxnt(Box<formats::pxnt::Page>),
    Glaxnimate(Box<formats::glaxnimate::Document>),
    /// A common picture file, which is read from the bytes as it is drawn.
    Flat,
}

/// An open file of any [`FileFormat`]: what `info`, `extract`, `convert` and `optimize` work on.
#[derive(Debug)]
pub struct Document {
    format: FileFormat,
    pub(crate) content: Content,
    pub(crate) bytes: Bytes,
    pub(crate) options: Options,
    warnings: Vec<Error>,
    /// In a file that is cut short, the fields of the root that are whole.
    whole: Option<Vec<&'static str>>,
}

impl Document {
    /// Opens a file, finding its format from the content and then from the extension. A `.qgf.c` file gives its first
    /// image.
    ///
    /// # Errors
    /// The file cannot be read, is in no known format, or has a fault.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, options) = (path.as_ref(), Options::default());
        let bytes = file::load(path, &options)?;
        let format = FileFormat::of_content(&bytes);
        if format.is_none() && (qgf::c_source::detect(&bytes) || qgf::c_source::is_font(&bytes)) {
            return Self::from_bytes(qgf::c_source::read(&bytes)?.swap_remove(0).bytes, FileFormat::Qgf, &options);
        }
        let format = format.or_else(|| FileFormat::of_path(path)).ok_or_else(|| {
            let formats = FileFormat::known().map(FileFormat::name).collect::<Vec<_>>().join(", ");
            Error::invalid(format!("the file is in no known format; the formats are {formats}"))
        })?;
        Self::from_bytes(bytes, format, &options)
    }

    /// Reads a file of the given format from memory. The limits in `options` also hold for all that is drawn from it.
    ///
    /// # Errors
    /// The first fault in the file's structure. Compressed data is checked when it is used.
    pub fn from_bytes(bytes: impl IntoBytes, format: FileFormat, options: &Options) -> Result<Self> {
        fn parse<F: Format>(bytes: &Bytes, options: &Options, wrap: fn(Box<F>) -> Content) -> Result<Parsed<Content>> {
            F::parse(bytes.clone(), options).map(|parsed| Parsed::new(wrap(Box::new(parsed.value)), parsed.warnings))
        }
        let bytes = bytes.into_bytes();
        let Parsed { value: content, warnings, .. } = match format {
            FileFormat::Pixquare => parse(&bytes, options, Content::Pixquare)?,
            FileFormat::Voidsprite => parse(&bytes, options, Content::Voidsprite)?,
            FileFormat::Qgf => parse(&bytes, options, Content::Qgf)?,
            FileFormat::Pxnt => parse(&bytes, options, Content::Pxnt)?,
            FileFormat::Glaxnimate => parse(&bytes, options, Content::Glaxnimate)?,
            FileFormat::Png | FileFormat::Gif | FileFormat::Jpeg | FileFormat::Bmp | FileFormat::Webp => {
                Parsed::new(Content::Flat, Vec::new())
            }
        };
        Ok(Self { format, content, bytes, options: *options, warnings, whole: None })
    }

    /// What is whole in a file that ends too early, for its [`summary`](Self::summary) and its
    /// [`extraction`](Self::extraction). There is nothing for a file with another fault, or one that lacks even its header.
    pub fn cut_short(bytes: impl IntoBytes, format: FileFormat, options: &Options) -> Option<Self> {
        type Beginning = (Content, Vec<&'static str>);
        fn read<F: Streamed>(
            bytes: &Bytes,
            options: &Options,
            needed: &str,
            wrap: fn(Box<F>) -> Content,
        ) -> Option<Beginning> {
            let CutShort { value, whole, .. } = CutShort::read(bytes, options)?;
            whole.contains(&needed).then(|| (wrap(Box::new(value)), whole))
        }
        let (bytes, mut options) = (bytes.into_bytes(), *options);
        options.checksums = false;
        let (content, whole) = match format {
            FileFormat::Pixquare => read(&bytes, &options, "canvas", Content::Pixquare),
            FileFormat::Voidsprite => read(&bytes, &options, "height", Content::Voidsprite),
            FileFormat::Qgf => read(&bytes, &options, "height", Content::Qgf),
            FileFormat::Pxnt => read(&bytes, &options, "compression", Content::Pxnt),
            _ => None,
        }?;
        Some(Self { format, content, bytes, options, warnings: Vec::new(), whole: Some(whole) })
    }

    fn is_whole(&self, field: &str) -> bool {
        self.whole.as_ref().is_none_or(|whole| whole.contains(&field))
    }

    /// The file's format.
    pub fn format(&self) -> FileFormat {
        self.format
    }

    /// The bytes that were read.
    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// What was odd about the file when it was read.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// What the file holds, at a glance. No pixels are decoded, except those of an animated WebP.
    ///
    /// # Errors
    /// A common picture file is damaged.
    pub fn summary(&self) -> Result<Summary> {
        let limits = &self.options.limits;
        let mut summary = match &self.content {
            Content::Pixquare(artwork) => pixquare::summary(artwork, limits),
            Content::Voidsprite(session) => voidsprite::summary(session),
            Content::Qgf(image) => qgf::summary(image),
            Content::Pxnt(page) => pxnt::summary(page, self.options.checksums, |field| self.is_whole(field)),
            Content::Glaxnimate(document) => glaxnimate::tools::summary(document)?,
            Content::Flat => Summary::of_flat(self.format, &self.animation()?),
        };
        summary.fact("file_size", self.bytes.len()).row("File", crate::loss::count(self.bytes.len(), "byte"));
        if let Some(whole) = &self.whole {
            summary
                .fact("whole_fields", whole.clone())
                .row("Cut short", format!("only these are whole: {}", whole.join(", ")));
        }
        self.warnings.iter().for_each(|warning| summary.warn(warning));
        Ok(summary)
    }

    /// The file as its application shows it.
    ///
    /// # Errors
    /// It has no frames, passes the limits, or is a Glaxnimate document, which is not drawn.
    pub fn animation(&self) -> Result<Animation<'_>> {
        let limits = &self.options.limits;
        match &self.content {
            Content::Pixquare(artwork) => pixquare::animation(artwork, limits),
            Content::Voidsprite(session) => voidsprite::animation(session, limits),
            Content::Qgf(image) => qgf::animation(image, limits),
            Content::Pxnt(page) => pxnt::animation(page, limits),
            Content::Glaxnimate(_) => Err(glaxnimate::tools::not_drawn()),
            Content::Flat => flat::read(self.format, &self.bytes, limits)?.whole(),
        }
    }

    /// Every picture and embedded file in the document.
    ///
    /// # Errors
    /// The document's parts do not fit together, or pass the limits.
    pub fn extraction(&self) -> Result<Extraction<'_>> {
        let limits = &self.options.limits;
        match &self.content {
            Content::Pixquare(artwork) => pixquare::extraction(artwork, limits),
            Content::Voidsprite(session) => voidsprite::extraction(session, limits),
            Content::Pxnt(page) => pxnt::extraction(page, limits, |field| self.is_whole(field)),
            Content::Glaxnimate(document) => glaxnimate::tools::extraction(document, limits),
            Content::Qgf(_) => Extraction::of_frames(self.animation()?),
            Content::Flat => {
                let front = flat::read(self.format, &self.bytes, limits)?;
                Ok(Extraction::of_frames(front.animation)?.lacking(front.fault))
            }
        }
    }

    /// What makes the file less than usable although it reads: whatever [`convert`](Self::convert) or
    /// [`extraction`](Self::extraction) would refuse, and what its own application could not open or would not show.
    ///
    /// [`warnings`](Self::warnings) are not repeated, and compressed data that does not decode is left to
    /// [`Format::validate`].
    pub fn problems(&self) -> Vec<Error> {
        let limits = &self.options.limits;
        let mut problems = match &self.content {
            Content::Pixquare(artwork) => pixquare::problems(artwork, limits),
            Content::Voidsprite(session) => voidsprite::problems(session),
            Content::Qgf(image) => qgf::problems(image),
            Content::Pxnt(page) => pxnt::problems(page),
            Content::Glaxnimate(document) => glaxnimate::problems(document, &self.options),
            Content::Flat => return self.check().err().into_iter().collect(),
        };
        let refusals = self.extraction().map_or_else(|refusal| vec![refusal], |extraction| extraction.faults());
        let is_new = |refusal: &Error| problems.iter().all(|problem| problem.message() != refusal.message());
        problems.extend(refusals.into_iter().filter(is_new).collect::<Vec<_>>());
        problems
    }

    /// The bytes of a file with the same content that is no larger, and that the format's own application still reads.
    /// `progress` is told how many blocks are done out of how many.
    ///
    /// # Errors
    /// A block is damaged, or the format is not one of the four binary ones.
    pub fn optimize(&self, progress: impl Fn(usize, usize) + Sync) -> Result<Bytes> {
        let options = &self.options;
        let smaller = match &self.content {
            Content::Pixquare(artwork) => pixquare::optimize(artwork, &progress)?.encode(options)?,
            Content::Voidsprite(session) => voidsprite::optimize(session, &progress)?.encode(options)?,
            Content::Qgf(image) => qgf::optimize(image, &options.limits, &progress)?.encode(options)?,
            Content::Pxnt(page) => pxnt::optimize(page, options, &progress)?.encode(options)?,
            Content::Glaxnimate(_) | Content::Flat => {
                let format = self.format;
                return Err(Error::invalid(format!(
                    "{format} files cannot be optimised; pixquare, voidsprite, qgf and pxnt files can"
                )));
            }
        };
        Ok(if smaller.len() < self.bytes.len() { smaller.into() } else { self.bytes.clone() })
    }
}
