use std::path::PathBuf;

use formwork_media::FileFormat;

use crate::console::{self, Failure, Outcome};
use crate::input::ReadArgs;
use crate::progress::Progress;
use crate::{c_files, documents, usable};

/// Make a Pixquare, voidsprite, QGF or PXNT file smaller without changing what it holds
///
/// The result is never larger, and the format's own application still reads it. The output may be the input. In C
/// source, only the image's array and its length change.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork optimize logo.qgf.c -o logo.qgf.c")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// Where to write the result, or `-` for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let opened = documents::open(&args.file, &args.read)?;
    let (format, before) = (opened.document.format(), opened.document.bytes().len());
    let in_place = !console::is_stdout(&args.output) && documents::is_same_file(&args.file, &args.output);
    if let Some(other) = FileFormat::of_path(&args.output).filter(|&other| other != format && !in_place) {
        let output = args.output.display();
        return Err(Failure::Usage(format!(
            "{output} would hold {format}, not {other}; `formwork convert` changes formats"
        )));
    }
    opened.warn(opened.document.warnings());
    let progress = Progress::new("Optimising");
    let bytes = opened.document.optimize(|done, total| progress.set(done, total)).map_err(|e| opened.failure(e))?;
    drop(progress);

    let after = bytes.len();
    if in_place && after == before {
        // The file stays as it is, comments and all.
    } else if c_files::is_c_name(&args.output) || (in_place && opened.symbol.is_some()) {
        opened.write_c(&args.file, &args.output, &bytes)?;
    } else {
        console::write_to(&args.output, |out| Ok(out.write_all(&bytes)?))?;
    }
    usable::warn_about_name(&args.output);
    let gain = match before - after {
        0 => "nothing to gain".into(),
        saved => format!("{:.1}% smaller", 100.0 * saved as f64 / before as f64),
    };
    let sizes = format!("{}: {before} -> {after} bytes ({gain})", opened.label);
    if console::is_stdout(&args.output) {
        console::note(sizes);
        return Ok(());
    }
    Ok(console::result(sizes)?)
}
