//! A file of any format that the tools read.

use std::fmt;
use std::path::Path;

use formwork_formats as formats;
use formwork_runtime::{Bytes, Error, Format, IntoBytes, Options, Parsed, Result, file};

use crate::{Animation, Extraction, Summary, gif, glaxnimate, pixquare, png, pxnt, qgf, voidsprite};

/// The formats that the tools read and write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// A Pixquare artwork.
    Pixquare,
    /// A voidsprite session.
    Voidsprite,
    /// A QMK image.
    Qgf,
    /// A PIXNET page.
    Pxnt,
    /// A Glaxnimate document.
    Glaxnimate,
    /// A PNG or an APNG.
    Png,
    /// A GIF.
    Gif,
}

/// A format's name, its extensions and the test for its signature.
type Facts = (&'static str, &'static [&'static str], fn(&Bytes) -> bool);

impl FileFormat {
    /// Every format.
    pub const ALL: [Self; 7] =
        [Self::Png, Self::Gif, Self::Pxnt, Self::Qgf, Self::Pixquare, Self::Voidsprite, Self::Glaxnimate];

    fn facts(self) -> Facts {
        fn of<F: Format>() -> Facts {
            (F::NAME, F::EXTENSIONS, F::detect)
        }
        match self {
            Self::Pixquare => of::<formats::pixquare::Artwork>(),
            Self::Voidsprite => of::<formats::voidsprite::Session>(),
            Self::Qgf => of::<formats::qgf::Image>(),
            Self::Pxnt => of::<formats::pxnt::Page>(),
            Self::Glaxnimate => of::<formats::glaxnimate::Document>(),
            Self::Png => ("png", &["png", "apng"], |bytes| png::detect(bytes)),
            Self::Gif => ("gif", &["gif"], |bytes| gif::detect(bytes)),
        }
    }

    /// Its name, such as `pixquare`.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// Its file extensions, in lower case and without the dot.
    pub fn extensions(self) -> &'static [&'static str] {
        self.facts().1
    }

    /// The format of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name() == name)
    }

    /// The format whose signature `bytes` have.
    pub fn of_content(bytes: &Bytes) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.facts().2(bytes))
    }

    /// The format that the extension of `path` stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Debug)]
pub(crate) enum Content {
    Pixquare(Box<formats::pixquare::Artwork>),
    Voidsprite(Box<formats::voidsprite::Session>),
    Qgf(Box<formats::qgf::Image>),
    Pxnt(Box<formats::pxnt::Page>),
    Glaxnimate(Box<formats::glaxnimate::Document>),
    /// A PNG or a GIF, which is read from the bytes as it is drawn.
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
        if format.is_none() && qgf::c_source::detect(&bytes) {
            return Self::from_bytes(qgf::c_source::read(&bytes)?.swap_remove(0).bytes, FileFormat::Qgf, &options);
        }
        let format = format.or_else(|| FileFormat::of_path(path)).ok_or_else(|| {
            let formats = FileFormat::ALL.map(FileFormat::name).join(", ");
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
            FileFormat::Png | FileFormat::Gif => Parsed::new(Content::Flat, Vec::new()),
        };
        Ok(Self { format, content, bytes, options: *options, warnings })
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

    /// What the file holds, at a glance. No pixels are decoded.
    ///
    /// # Errors
    /// A PNG or GIF is damaged.
    pub fn summary(&self) -> Result<Summary> {
        let limits = &self.options.limits;
        let mut summary = match &self.content {
            Content::Pixquare(artwork) => pixquare::summary(artwork, limits),
            Content::Voidsprite(session) => voidsprite::summary(session),
            Content::Qgf(image) => qgf::summary(image),
            Content::Pxnt(page) => pxnt::summary(page, self.options.checksums),
            Content::Glaxnimate(document) => glaxnimate::tools::summary(document)?,
            Content::Flat => Summary::of_flat(self.format, &self.animation()?),
        };
        summary.fact("file_size", self.bytes.len()).row("File", crate::loss::count(self.bytes.len(), "byte"));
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
            Content::Flat if self.format == FileFormat::Gif => gif::read(&self.bytes, limits),
            Content::Flat => png::read(&self.bytes, limits),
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
            Content::Pxnt(page) => pxnt::extraction(page, limits),
            Content::Glaxnimate(document) => glaxnimate::tools::extraction(document, limits),
            Content::Qgf(_) | Content::Flat => Extraction::of_frames(self.animation()?),
        }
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
