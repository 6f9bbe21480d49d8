use std::path::{Path, PathBuf};

use formwork_media::FileFormat;
use formwork_runtime::Result;

use crate::console::{self, Failure, Outcome, count};
use crate::documents::{self, Opened};
use crate::input::ReadArgs;
use crate::progress::Progress;

/// Save every picture in a file as a PNG, and embedded data as files
///
/// Frames, layers, cels, variants and tiles become 8-bit RGBA PNGs. Reference images, bitmaps, fonts, sound and other
/// payloads are saved as they are, and PCM sound also as a WAV. Files of the same names in the folder are replaced.
/// Of a damaged file the sound parts are saved, and the status is 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork extract hero.px -o hero/")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// The folder to save in, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    if args.output == Path::new("-") {
        return Err(Failure::Usage("extract writes many files, so -o needs a folder".into()));
    }
    let documents = documents::open_all(&args.file, &args.read, |_| args.read.limits.options())?;
    let mut saved = 0;
    for (index, opened) in documents.iter().enumerate() {
        opened.warn(opened.document.warnings());
        // The images of one C file share the folder, and may even share a name.
        let prefix = opened.symbol.as_ref().filter(|_| documents.len() > 1).map(|symbol| format!("{index}-{symbol}"));
        let extracted = extract(opened, prefix.as_deref(), args);
        if let (Ok(saved @ 1..), Err(_)) = (&extracted, opened.expect_whole()) {
            console::result(format!("saved {} in {}", count(*saved, "file"), args.output.display()))?;
        }
        opened.expect_whole()?;
        saved += extracted.map_err(|error| opened.failure(error))?;
    }
    Ok(console::result(format!("saved {} in {}", count(saved, "file"), args.output.display()))?)
}

fn extract(opened: &Opened, prefix: Option<&str>, args: &Args) -> Result<usize> {
    let mut extraction = opened.document.extraction()?;
    opened.report(&extraction.losses);
    if opened.document.format() == FileFormat::Glaxnimate {
        console::note("Glaxnimate's shapes are not drawn; only embedded bitmaps and fonts are saved");
    }
    if let Some(prefix) = prefix {
        extraction.set_prefix(prefix);
    }
    for input in [Some(args.file.clone()), args.file.canonicalize().ok()].into_iter().flatten() {
        if let Some(name) = input.file_name().filter(|name| documents::is_same_file(&input, &args.output.join(name))) {
            extraction.reserve_name(&name.to_string_lossy());
        }
    }
    let progress = Progress::new("Extracting");
    extraction.save_in(&args.output, |done, total| progress.set(done, total))?;
    Ok(extraction.file_count())
}
