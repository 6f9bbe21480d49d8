mod storage;
mod target;

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use formwork_media::qgf::{Choice, PixelFacts, PixelFormat};
use formwork_media::{Conversion, Converted, Rgb, png, pxnt, sheet};
use formwork_runtime::{Result, file};

use crate::console::{self, Failure, Outcome};
use crate::documents::{self, Opened};
use crate::input::ReadArgs;
use crate::progress::Progress;
use crate::usable;
use storage::Pixels;
use target::Target;

/// Convert a picture or an animation to another format or version
///
/// Reads Pixquare, voidsprite, QGF (also as .qgf.c), PXNT, PNG, APNG and GIF, and writes those and sprite sheets. It
/// also reads JPEG, BMP and WebP. A .png is a still for one frame and an APNG for several. Within one format nothing is
/// flattened. Each loss is a warning. A Glaxnimate document can change its version, but is not drawn.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  formwork convert hero.px -o hero.gif --scale 4
  formwork convert hero.px -o hero.json              a sprite sheet: hero.png and its atlas
  formwork convert logo.png -o logo.qgf.c --pixel-format pal16
  formwork convert photo.jpg -o page.pxnt --pixel-format rgb8 --thumbnail
  formwork convert new.voidsn -o old.voidsn --to-version 5")]
pub struct Args {
    /// The file, or `-` for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write, or `-` for standard output: a .png, .gif, .json (sheet), .px, .voidsn, .qgf, .qgf.c, .pxnt or
    /// .rawr
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The format to write, instead of going by the output's extension
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Target::names()))]
    to: Option<String>,
    /// The version to write: 1 to 7 for voidsprite, or a later one for Glaxnimate
    #[arg(long, value_name = "N")]
    to_version: Option<u32>,
    /// Keep only this frame, counted from 0
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// Make each pixel N wide and N high
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    scale: Option<u32>,
    /// Show every frame for this many milliseconds
    #[arg(long, value_name = "MS")]
    duration: Option<u32>,
    /// Draw the frames on this colour: RRGGBB, RGB, black or white
    #[arg(long, value_name = "COLOR", value_parser = color)]
    background: Option<Rgb>,
    #[command(flatten)]
    read: ReadArgs,
    /// How pixels are stored [default: the smallest that loses nothing for QGF; rgba8 for PXNT, or rgba16 from 16 bits]
    #[arg(long, value_name = "P", help_heading = "Pixels", ignore_case = true, value_parser = Pixels::parser())]
    pixel_format: Option<Pixels>,
    /// Dither the colours that a GIF's palette or a QGF's pixel format lacks
    #[arg(long, help_heading = "Pixels")]
    dither: bool,
    /// Never compress frames
    #[arg(long, help_heading = "QGF")]
    no_rle: bool,
    /// Store every frame whole
    #[arg(long, help_heading = "QGF")]
    no_deltas: bool,
    /// How the planes are compressed [default: zlib]
    #[arg(long, value_name = "NAME", help_heading = "PXNT", ignore_case = true, value_parser = storage::compression())]
    compression: Option<pxnt::Compression>,
    /// Add a thumbnail, with at most this many pixels a side, or 128
    #[arg(long, value_name = "SIDE", help_heading = "PXNT", num_args = 0..=1, default_missing_value = "128")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    thumbnail: Option<u32>,
    /// Write a sprite sheet, with its atlas beside it as .json
    #[arg(long, help_heading = "Sprite sheets", conflicts_with = "to")]
    sheet: bool,
    /// The frames in a row [default: a nearly square grid]
    #[arg(long, value_name = "N", help_heading = "Sprite sheets", value_parser = value_parser!(u32).range(1..))]
    columns: Option<u32>,
}

fn color(text: &str) -> Result<Rgb, &'static str> {
    let digits: Option<Vec<u8>> = text.trim_start_matches('#').chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
    match digits.as_deref() {
        Some(&[red, green, blue]) => Ok([red * 17, green * 17, blue * 17]),
        Some(digits @ [_, _, _, _, _, _]) => Ok([0, 2, 4].map(|at| digits[at] * 16 + digits[at + 1])),
        _ if text.eq_ignore_ascii_case("black") => Ok([0; 3]),
        _ if text.eq_ignore_ascii_case("white") => Ok([255; 3]),
        _ => Err("expected a colour such as 1e1e2e, fff, black or white"),
    }
}

pub fn run(args: &Args) -> Outcome {
    let target = Target::of(args)?;
    let mut conversion = Conversion::default();
    conversion.frame = args.frame;
    conversion.scale = args.scale;
    conversion.duration = args.duration;
    conversion.background = args.background;
    conversion.version = target.version(args)?;
    match args.pixel_format {
        Some(Pixels::Qgf(format)) => conversion.qgf.format = Some(format),
        Some(Pixels::Pxnt(format)) => conversion.pxnt.format = Some(format),
        None => {}
    }
    (conversion.qgf.dither, conversion.gif.dither) = (args.dither, args.dither);
    (conversion.pxnt.compression, conversion.pxnt.thumbnail) = (args.compression, args.thumbnail);
    conversion.qgf.rle = !args.no_rle;
    conversion.qgf.deltas = !args.no_deltas;

    let opened = documents::open(&args.input, &args.read)?;
    opened.warn(opened.document.warnings());
    let converted = write(&opened, target, &conversion, args)?;
    opened.report(&converted.losses);
    opened.warn(&converted.warnings);
    usable::warn_about_name(&args.output);
    converted.timing_note.iter().for_each(|note| console::note(format!("{}: {note}", opened.label)));
    converted.qgf.into_iter().for_each(|choice| explain(choice, args));
    Ok(())
}

fn write(opened: &Opened, target: Target, conversion: &Conversion, args: &Args) -> Outcome<Converted> {
    let bar = Progress::new("Converting");
    let progress = |done, total| bar.set(done, total);
    let failure = |error| opened.failure(error);
    let mut converted = Converted::default();
    match target {
        Target::File(format) => console::write_to(&args.output, |out| {
            opened.document.convert(format, conversion, out, progress).map(|done| converted = done)
        })
        .map_err(failure)?,
        Target::QgfSource => {
            let mut qgf = Vec::new();
            converted = opened
                .document
                .convert(formwork_media::FileFormat::Qgf, conversion, &mut qgf, progress)
                .map_err(failure)?;
            opened.write_c(&args.input, &args.output, &qgf)?;
        }
        Target::Sheet => {
            let (image, atlas) = sheet_paths(&args.input, &args.output)?;
            let mut save = || {
                let animation = conversion.apply(opened.document.animation()?)?.watched(progress);
                let sheet =
                    sheet::lay_out(&animation, args.columns, &image.file_name().unwrap_or_default().to_string_lossy())?;
                converted.losses = sheet.losses;
                converted.timing_note = animation.timing_note().map(String::from);
                // The picture is saved while the atlas is still a temporary file, so that a failure changes neither.
                file::save_with(&atlas, |out| {
                    writeln!(out, "{:#}", sheet.atlas).and_then(|()| out.flush())?;
                    file::save(&image, &png::encode(&sheet.picture)?)
                })
            };
            save().map_err(failure)?;
            console::note(format!("the sheet is {} and its atlas is {}", image.display(), atlas.display()));
        }
    }
    Ok(converted)
}

/// Where a sheet's picture and atlas go. The one that was not named never takes the place of the input.
fn sheet_paths(input: &Path, output: &Path) -> Outcome<(PathBuf, PathBuf)> {
    let beside = |extension: &str| match output.with_extension(extension) {
        path if documents::is_same_file(input, &path) => output.with_extension(format!("sheet.{extension}")),
        path => path,
    };
    match output.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "json" => Ok((beside("png"), output.to_owned())),
        Some(extension) if extension == "png" => Ok((output.to_owned(), beside("json"))),
        _ => Err(Failure::Usage("a sprite sheet is two files, so -o must name its .png or its .json".into())),
    }
}

fn explain(choice: Choice, args: &Args) {
    let why = if args.pixel_format.is_none() { ", the smallest that keeps every colour" } else { "" };
    let needs = choice.format.requirement().unwrap_or("no QMK build option");
    console::note(format!("the pixel format is {}{why}; it needs {needs}", choice.format.name()));
    // For rgb888 a warning has said so.
    if let Some(smaller) = choice.nearly_exact.filter(|_| choice.format != PixelFormat::Rgb888).map(PixelFormat::name) {
        console::note(format!(
            "--pixel-format {smaller} has enough entries, but QGF's palette would shift some colours slightly"
        ));
    }
}
