use std::path::PathBuf;

use crate::console::{self, Outcome};
use crate::input::{self, ReadArgs};

/// Write a whole file as JSON
///
/// `formwork build` turns the dump back into the same bytes. Bulk data is base64 of the decoded bytes. Keys named
/// `_wire` hold what only an exact rewrite needs, and may be deleted.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork dump hero.px -o hero.json")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// Where to write the dump
    #[arg(short, long, value_name = "JSON", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let (bytes, format) = args.read.open(&args.file)?;
    console::write_to(&args.output, |out| {
        let warnings = (format.dump)(bytes, &args.read.limits.options(), out)?;
        warnings.iter().for_each(|warning| console::warning(format!("{}: {warning}", input::label(&args.file))));
        Ok(())
    })
    .map_err(|error| input::in_file(&args.file, &error))
}
