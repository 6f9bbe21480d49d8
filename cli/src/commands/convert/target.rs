//! What `convert` is asked to write, and whether its flags suit that.

use std::path::Path;

use formwork_media::{FileFormat, voidsprite};

use super::Args;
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
        let (output, named) = (&args.output, args.to.as_deref());
        let is_json = output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let target = match named.and_then(FileFormat::named) {
            None if args.sheet || named == Some(SHEET) || is_json => Self::Sheet,
            None | Some(FileFormat::Qgf) if c_files::is_c_name(output) => Self::QgfSource,
            format => Self::File(format.or_else(|| FileFormat::of_path(output)).ok_or_else(|| unknown(output))?),
        };
        let is_qgf = matches!(target, Self::QgfSource | Self::File(FileFormat::Qgf));
        let misplaced = [
            ("--pixel-format", "QGF", args.pixel_format.is_some() && !is_qgf),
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
