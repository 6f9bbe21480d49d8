use std::path::PathBuf;

use formwork_codegen::Schemas;
use formwork_runtime::encoding::decode_text;
use formwork_runtime::{Result, format_of_dump};

use crate::console::{self, Outcome};
use crate::input::{self, ReadArgs};
use crate::reader::Reader;
use crate::schema::{self, SchemaArgs};
use crate::{known, usable};

/// Turn a JSON dump back into a file
///
/// Lengths, counts, offsets and checksums are worked out anew. A mistake in the dump is refused with its JSON
/// path. For a binary format that includes an unknown key; a JSON format keeps one. The new file gets the warnings
/// that `validate` would give.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  formwork build hero.json -o hero.px
  formwork build sample.json --schema my.form -o sample.bin")]
#[command(mut_arg("format", |arg| arg.help("The format, instead of the dump's \"$format\"")))]
#[command(mut_arg("symbol", |arg| arg.help("The name of the array in a .qgf.c, instead of gfx_ and the file's name")))]
pub struct Args {
    /// The dump, or `-` for standard input
    json: PathBuf,
    /// Where to write the file, or `-` for standard output. NAME.qgf.c also writes NAME.qgf.h
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let schemas = args.schema.load()?;
    if schemas.is_none() {
        args.read.require_known_format()?;
    }
    let (format, bytes) = build(args, schemas.as_ref()).map_err(|error| input::in_file(&args.json, &error))?;
    write(args, &bytes)?;
    usable::warn_about(&args.output, format, schemas.is_none(), &bytes.into(), &args.read.limits.options());
    Ok(())
}

fn write(args: &Args, bytes: &[u8]) -> Outcome {
    #[cfg(feature = "formats")]
    if crate::c_files::is_c_name(&args.output) {
        use crate::c_files::{Array, write_pair};
        let array = args.read.symbol.as_deref().map_or(Array::AfterFile { was: None }, Array::Named);
        return write_pair(&args.output, array, bytes);
    }
    Ok(console::write_to(&args.output, |out| Ok(out.write_all(bytes)?))?)
}

fn build<'a>(args: &Args, schemas: Option<&'a Schemas>) -> Result<(Reader<'a>, Vec<u8>)> {
    let options = args.read.limits.options();
    let dump = input::load(&args.json, &options)?;
    let json = decode_text(&dump)?;
    let name = match (&args.read.format, schemas.map(|schemas| &*schemas.formats)) {
        (Some(name), _) => name.clone(),
        (None, Some([only])) => only.header().name.clone(),
        (None, _) => format_of_dump(&json)?,
    };
    let format = match schemas {
        Some(schemas) => schema::named(schemas, &name)?,
        None => known::named(&name)?,
    };
    Ok((format, format.build(&json, &options)?))
}
