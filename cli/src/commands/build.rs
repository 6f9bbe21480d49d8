use std::path::PathBuf;

use formwork_runtime::encoding::decode_text;
use formwork_runtime::{Result, format_of_dump};

use crate::console::{self, Outcome};
use crate::input::{self, ReadArgs};

/// Turn a JSON dump back into a file
///
/// Lengths, counts, offsets and checksums are worked out anew. A mistake in the dump is refused with its JSON
/// path. For a binary format that includes an unknown key; a JSON format keeps one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork build hero.json -o hero.px")]
#[command(mut_arg("format", |arg| arg.help("The format, instead of the dump's \"$format\"")))]
#[command(mut_arg("symbol", |arg| arg.help("The name of the array in a .qgf.c, instead of gfx_ and the file's name")))]
pub struct Args {
    /// The dump, or `-` for standard input
    json: PathBuf,
    /// Where to write the file, or `-` for standard output. NAME.qgf.c also writes NAME.qgf.h
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let bytes = build(args).map_err(|error| input::in_file(&args.json, &error))?;
    #[cfg(feature = "formats")]
    if crate::c_files::is_c_name(&args.output) {
        use crate::c_files::{Array, write_pair};
        let array = args.read.symbol.as_deref().map_or(Array::AfterFile { was: None }, Array::Named);
        return write_pair(&args.output, array, &bytes);
    }
    Ok(console::write_to(&args.output, |out| Ok(out.write_all(&bytes)?))?)
}

fn build(args: &Args) -> Result<Vec<u8>> {
    let options = args.read.limits.options();
    let dump = input::load(&args.json, &options)?;
    let json = decode_text(&dump)?;
    let name = args.read.format.clone().map_or_else(|| format_of_dump(&json), Ok)?;
    (input::format_named(&name)?.build)(&json, &options)
}
