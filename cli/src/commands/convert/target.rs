//! What `convert` is asked to write, and whether its flags suit that.

use std::path::Path;

use formwork_media::{FileFormat, voidsprite};

use super::Args;
use super::storage::Pixels;
use crate::c_files;
use crate::console::{Failure, Outcome};

const SHEET: &str = "sheet";

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    File(FileFormat),
    /// A `.qgf.c` and its `.qgf.h`.
    QgfSource,
    /// A PNG and its atlas.
    Sheet,
}

impl Target {
    /// What `--to` takes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FileFormat::ALL.into_iter().map(FileFormat::name).chain([SHEET])
    }

    pub fn of(args: &Args) -> Outcome<Self> {
        // QMK's converter calls the pixel format `--format`.
        if let Some(name) = args.read.format.as_deref().filter(|name| Pixels::named(name).is_some()) {
            return Err(Failure::Usage(format!("--format names the format of the input; use --pixel-format {name}")));
        }
        let (output, named) = (&args.output, args.to.as_deref());
        let is_json = output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let target = match named.and_then(FileFormat::named) {
            None if args.sheet || named == Some(SHEET) || is_json => Self::Sheet,
            None | Some(FileFormat::Qgf) if c_files::is_c_name(output) => Self::QgfSource,
            format => Self::File(format.or_else(|| FileFormat::of_path(output)).ok_or_else(|| unknown(output))?),
        };
        if let Self::File(format) = target
            && FileFormat::READ_ONLY.contains(&format)
        {
            return Err(Failure::Usage(format!("{format} files are read but not written; a .png loses nothing")));
        }
        let is_qgf = matches!(target, Self::QgfSource | Self::File(FileFormat::Qgf));
        let (is_pxnt, is_gif) = (target == Self::File(FileFormat::Pxnt), target == Self::File(FileFormat::Gif));
        let misplaced = [
            ("--pixel-format", "QGF or PXNT", args.pixel_format.is_some() && !is_qgf && !is_pxnt),
            ("this --pixel-format", "PXNT", matches!(args.pixel_format, Some(Pixels::Pxnt(_))) && is_qgf),
            (
                "this --pixel-format",
                "QGF; PXNT has rgb8, rgba8 and rgba16",
                matches!(args.pixel_format, Some(Pixels::Qgf(_))) && is_pxnt,
            ),
            ("--dither", "GIF or QGF", args.dither && !is_qgf && !is_gif),
            ("--compression", "PXNT", args.compression.is_some() && !is_pxnt),
            ("--thumbnail", "PXNT", args.thumbnail.is_some() && !is_pxnt),
            ("--no-rle", "QGF", args.no_rle && !is_qgf),
            ("--no-deltas", "QGF", args.no_deltas && !is_qgf),
            ("--columns", "a sprite sheet", args.columns.is_some() && target != Self::Sheet),
        ];
        match misplaced.into_iter().find(|(.., misplaced)| *misplaced) {
            Some((flag, purpose, _)) => Err(Failure::Usage(format!("{flag} is for writing {purpose}"))),
            None => Ok(target),
        }
    }

    /// The version that `--to-version`, or an extension such as `.voidsnv5`, asks for.
    pub fn version(self, args: &Args) -> Outcome<Option<u32>> {
        let usage = |message: String| Err(Failure::Usage(message));
        let extension = args.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let implied = extension.strip_prefix("voidsnv").and_then(|number| number.parse().ok());
        match (self, args.to_version, implied) {
            (Self::File(FileFormat::Voidsprite), Some(asked), Some(implied)) if asked != implied => {
                usage(format!("--to-version {asked} disagrees with the extension .{extension}"))
            }
            (Self::File(FileFormat::Voidsprite), asked, implied) => match asked.or(implied) {
                version @ (None | Some(1..=voidsprite::LATEST_VERSION)) => Ok(version),
                Some(other) => {
                    usage(format!("voidsprite has versions 1 to {}, not {other}", voidsprite::LATEST_VERSION))
                }
            },
            (Self::File(FileFormat::Glaxnimate), asked, _) | (_, asked @ None, _) => Ok(asked),
            _ => usage("--to-version is for writing voidsprite or Glaxnimate".into()),
        }
    }
}

fn unknown(output: &Path) -> Failure {
    let usual = FileFormat::ALL.map(|format| format!(".{}", format.extensions()[0])).join(", ");
    Failure::Usage(if output == Path::new("-") {
        "standard output has no extension, so name the format with --to".into()
    } else {
        format!("cannot tell what to write from {}; end it in {usual}, .qgf.c or .json, or use --to", output.display())
    })
}
