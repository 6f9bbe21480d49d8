//! The formats that the tools know, and telling them apart.

use std::fmt;
use std::path::Path;

use formwork_formats as formats;
use formwork_runtime::{Bytes, Format};

use crate::pictures::{bmp, gif, jpeg, png, webp};

/// The formats that the tools read. They write those in [`ALL`](Self::ALL).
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
    /// A JPEG, which is only read.
    Jpeg,
    /// A BMP, which is only read.
    Bmp,
    /// A WebP, still or animated, which is only read.
    Webp,
}

/// A format's name, its extensions and the test for its signature.
type Facts = (&'static str, &'static [&'static str], fn(&Bytes) -> bool);

impl FileFormat {
    /// Every format that is written as well as read.
    pub const ALL: [Self; 7] =
        [Self::Png, Self::Gif, Self::Pxnt, Self::Qgf, Self::Pixquare, Self::Voidsprite, Self::Glaxnimate];

    /// The formats that are only read.
    pub const READ_ONLY: [Self; 3] = [Self::Jpeg, Self::Bmp, Self::Webp];

    /// Every format that is read.
    pub fn known() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().chain(Self::READ_ONLY)
    }

    /// Whether it is one of the common picture files, which have only frames: PNG, GIF, JPEG, BMP and WebP.
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Png | Self::Gif | Self::Jpeg | Self::Bmp | Self::Webp)
    }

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
            Self::Jpeg => ("jpeg", &["jpg", "jpeg"], |bytes| jpeg::detect(bytes)),
            Self::Bmp => ("bmp", &["bmp"], |bytes| bmp::detect(bytes)),
            Self::Webp => ("webp", &["webp"], |bytes| webp::detect(bytes)),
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
        Self::known().find(|format| format.name() == name)
    }

    /// Whether `bytes` have its signature.
    pub(crate) fn fits(self, bytes: &Bytes) -> bool {
        self.facts().2(bytes)
    }

    /// The format whose signature `bytes` have.
    pub fn of_content(bytes: &Bytes) -> Option<Self> {
        Self::known().find(|format| format.fits(bytes))
    }

    /// The format that the extension of `path` stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::known().find(|format| format.extensions().contains(&extension.as_str()))
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
