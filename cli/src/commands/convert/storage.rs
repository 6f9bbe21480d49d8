//! The names of the ways to store pixels.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use formwork_media::pxnt::{self, Compression};
use formwork_media::qgf::{self, PixelFacts};

/// What `--pixel-format` names.
#[derive(Clone, Copy)]
pub enum Pixels {
    Qgf(qgf::PixelFormat),
    Pxnt(pxnt::PixelFormat),
}

impl Pixels {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        use pxnt::PixelFormat::{Rgb8, Rgba8, Rgba16};
        let qgf = qgf::PIXEL_FORMATS.map(|format| (format.name(), Self::Qgf(format)));
        let pxnt = [("rgb8", Rgb8), ("rgba8", Rgba8), ("rgba16", Rgba16)];
        qgf.into_iter().chain(pxnt.map(|(name, format)| (name, Self::Pxnt(format))))
    }

    pub fn named(wanted: &str) -> Option<Self> {
        Self::all().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, pixels)| pixels)
    }

    pub fn parser() -> impl TypedValueParser<Value = Self> {
        let names = PossibleValuesParser::new(Self::all().map(|(name, _)| name));
        names.try_map(|name| Self::named(&name).ok_or("no such pixel format"))
    }
}

pub fn compression() -> impl TypedValueParser<Value = Compression> {
    let names = [PossibleValue::new("none").alias("raw"), "zlib".into(), "lz4".into()];
    PossibleValuesParser::new(names).map(|name| match &*name.to_ascii_lowercase() {
        "zlib" => Compression::Zlib,
        "lz4" => Compression::Lz4,
        _ => Compression::None,
    })
}
