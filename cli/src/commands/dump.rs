use std::path::PathBuf;

use crate::console::{self, Outcome};
use crate::input::{self, Input, ReadArgs};
use crate::schema::{self, SchemaArgs};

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
    schema: SchemaArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let schemas = args.schema.load()?;
    let Input { bytes, format, .. } = schema::open(&args.file, &args.read, schemas.as_ref())?;
    console::write_to(&args.output, |out| {
        let warnings = format.dump(bytes, &args.read.limits.options(), out)?;
        warnings.iter().for_each(|warning| console::warning(format!("{}: {warning}", input::label(&args.file))));
        Ok(())
    })
    .map_err(|error| input::in_file(&args.file, &error))
}
