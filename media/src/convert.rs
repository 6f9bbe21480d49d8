//! From any format to any other.

use std::io::Write;

use formwork_formats::pxnt::Page;
use formwork_runtime::{Decode, Error, Format, Result};

use crate::document::Content;
use crate::{Animation, Document, FileFormat, Losses, Rgb};
use crate::{gif, glaxnimate, pixquare, png, pxnt, qgf, voidsprite};

/// What to change on the way to another file. The default changes nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conversion {
    /// The only frame to keep, counted from 0.
    pub frame: Option<usize>,
    /// How many times wider and higher to make each pixel.
    pub scale: Option<u32>,
    /// How long to show every frame, in milliseconds.
    pub duration: Option<u32>,
    /// A colour to draw the frames on.
    pub background: Option<Rgb>,
    /// The version to write, for voidsprite and Glaxnimate.
    pub version: Option<u32>,
    /// How to store a QGF image.
    pub qgf: qgf::Settings,
    /// How to store a GIF.
    pub gif: gif::Settings,
    /// How to store a PXNT page.
    pub pxnt: pxnt::Settings,
}

impl Conversion {
    /// Makes these changes to a flat animation.
    ///
    /// # Errors
    /// There is no such frame, or the enlarged frames pass the limits.
    pub fn apply<'a>(&self, mut animation: Animation<'a>) -> Result<Animation<'a>> {
        if let Some(frame) = self.frame {
            animation = animation.only_frame(frame)?;
        }
        if let Some(duration) = self.duration {
            animation = animation.with_duration(duration);
        }
        if let Some(color) = self.background {
            animation = animation.on_background(color);
        }
        animation.scaled(self.scale.unwrap_or(1), self.scale.unwrap_or(1))
    }

    fn changes_frames(&self) -> bool {
        self.frame.is_some() || self.scale.is_some() || self.duration.is_some() || self.background.is_some()
    }
}

/// How a conversion went.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Converted {
    /// What the new file lacks.
    pub losses: Losses,
    /// What an upgrade of a Glaxnimate document could not carry over as it was, and what may keep the new file from
    /// being used.
    pub warnings: Vec<Error>,
    /// Why the durations differ from those that the source states.
    pub timing_note: Option<String>,
    /// The pixel format of a QGF image that was encoded.
    pub qgf: Option<qgf::Choice>,
}

impl From<Losses> for Converted {
    fn from(losses: Losses) -> Self {
        Self { losses, ..Self::default() }
    }
}

impl Document {
    /// Writes the document in the format `to`, and tells `progress` how many frames are done out of how many.
    ///
    /// Within one format nothing is flattened, and a file with nothing to change is copied exactly.
    ///
    /// # Errors
    /// The document cannot be drawn, the target cannot hold it, or `out` fails.
    pub fn convert(
        &self,
        to: FileFormat,
        conversion: &Conversion,
        out: &mut dyn Write,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Converted> {
        if conversion.version.is_some() && !matches!(to, FileFormat::Voidsprite | FileFormat::Glaxnimate) {
            return Err(Error::invalid(format!("{to} has no versions to choose from")));
        }
        if FileFormat::READ_ONLY.contains(&to) {
            return Err(not_written(to));
        }
        if to == self.format()
            && let Some(converted) = self.convert_within(conversion, out)?
        {
            return Ok(converted);
        }
        let animation = conversion.apply(self.animation()?)?.watched(progress);
        let converted = match to {
            FileFormat::Png => png::write(&animation, out).map(Converted::from),
            FileFormat::Gif => gif::write_with(&animation, &conversion.gif, out).map(Converted::from),
            FileFormat::Pixquare => self.write(pixquare::from_animation(&animation)?, out),
            FileFormat::Pxnt => {
                self.write_page(pxnt::from_animation_with(&animation, &conversion.pxnt)?, conversion, out)
            }
            FileFormat::Voidsprite => {
                let version = conversion.version.unwrap_or(voidsprite::LATEST_VERSION);
                self.write(voidsprite::from_animation(&animation, version)?, out)
            }
            FileFormat::Qgf => {
                let (image, choice, losses) = qgf::from_animation(&animation, &conversion.qgf)?;
                let bytes = image.encode(&self.options)?;
                let warnings = qgf::advice(&animation, &conversion.qgf, choice, bytes.len())?.into_iter().collect();
                out.write_all(&bytes)?;
                Ok(Converted { qgf: Some(choice), warnings, ..losses.into() })
            }
            FileFormat::Glaxnimate => Err(Error::unwritable(
                "a Glaxnimate document is made of shapes, so it can only be converted from another Glaxnimate document",
            )),
            FileFormat::Jpeg | FileFormat::Bmp | FileFormat::Webp => Err(not_written(to)),
        };
        Ok(Converted { timing_note: animation.timing_note.clone(), ..converted? })
    }

    /// Writes the document in its own format. A flat format that needs drawing again gives `None`.
    fn convert_within(&self, conversion: &Conversion, out: &mut dyn Write) -> Result<Option<Converted>> {
        let limits = &self.options.limits;
        match &self.content {
            _ if *conversion == Conversion::default() => {
                self.check()?;
                Ok(out.write_all(&self.bytes).map(|()| Converted::default())?)
            }
            Content::Glaxnimate(document) => {
                let version = conversion.version.filter(|_| !conversion.changes_frames());
                let version = version.ok_or_else(glaxnimate::tools::not_drawn)?;
                let (upgraded, warnings) = glaxnimate::upgrade_with((**document).clone(), version, &self.options)?;
                Ok(Converted { warnings, ..self.write((upgraded, Losses::default()), out)? })
            }
            Content::Qgf(_) | Content::Flat => return Ok(None),
            _ if conversion.background.is_some() => {
                Err(Error::invalid("a background would flatten the file, which is not done within one format"))
            }
            Content::Pixquare(artwork) => self.write(pixquare::changed(artwork, conversion, limits)?, out),
            Content::Voidsprite(session) => self.write(voidsprite::changed(session, conversion, limits)?, out),
            Content::Pxnt(page) => self.write_page(pxnt::changed(page, conversion, limits)?, conversion, out),
        }
        .map(Some)
    }

    /// Decodes what reading left for later.
    pub(crate) fn check(&self) -> Result<()> {
        match self.content {
            Content::Flat => self.animation()?.for_each_frame(|_, _| Ok(())),
            Content::Glaxnimate(_) => Ok(()),
            _ => Self::from_bytes(self.bytes.clone(), self.format(), &self.options.decoding(Decode::Check)).map(drop),
        }
    }

    fn write_page(&self, page: (Page, Losses), conversion: &Conversion, out: &mut dyn Write) -> Result<Converted> {
        Ok(Converted { warnings: pxnt::advice(&conversion.pxnt).into_iter().collect(), ..self.write(page, out)? })
    }

    fn write(&self, (file, losses): (impl Format, Losses), out: &mut dyn Write) -> Result<Converted> {
        out.write_all(&file.encode(&self.options)?)?;
        Ok(losses.into())
    }
}

fn not_written(format: FileFormat) -> Error {
    Error::unwritable(format!("{format} files are read but not written"))
}
