use std::path::PathBuf;

use formwork_codegen::interpret::{Given, Path};
use formwork_runtime::{Options, Result};

use crate::console::{self, Failure, Outcome};
use crate::input::{self, ReadArgs};
use crate::schema::{self, SchemaArgs};
use crate::usable;

/// Change values in a file
///
/// Lengths, counts, offsets and checksums are worked out anew, and all else keeps its bytes. The changes are made in
/// order, and nothing is written unless all of them can be. The result gets the warnings that `validate` would give.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  formwork set hero.px 'layers[0].name=Outline'
  formwork set archive.zip comment=@notes.txt -o signed.zip")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// A path as in `layers[2].name`, and its new value: JSON, bare text, or @FILE for the bytes of a file
    #[arg(value_name = "PATH=VALUE", required = true, value_parser = assignment)]
    changes: Vec<(Path, String)>,
    /// Where to write the result, or `-` for standard output [default: FILE itself]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    read: ReadArgs,
}

/// Splits at the first `=` that is not in a quoted key.
fn assignment(text: &str) -> Result<(Path, String), &'static str> {
    let split = |(at, _)| Some((text[..at].parse::<Path>().ok()?, text[at + 1..].to_owned()));
    let found = text.match_indices('=').find_map(split).filter(|(path, _)| !path.0.is_empty());
    found.ok_or("expected a path, `=` and a value, such as layers[2].name=Outline")
}

pub fn run(args: &Args) -> Outcome {
    let from_stdin = args.changes.iter().filter(|(_, value)| value == "@-").count();
    if from_stdin + usize::from(args.file.as_os_str() == "-") > 1 {
        return Err(Failure::Usage("standard input can give only one thing: the file, or one value".into()));
    }
    let (schemas, options) = (args.schema.load()?, args.read.limits.options());
    let values = args.changes.iter().map(|(_, value)| given(value, &options)).collect::<Result<Vec<_>>>()?;
    let file = schema::open(&args.file, &args.read, schemas.as_ref())?;
    let label = input::label_within(&args.file, file.symbol.as_deref());
    let edit = || {
        let mut document = file.format.interpreter()?.0.open(&file.bytes, &options)?;
        args.changes.iter().zip(&values).try_for_each(|((path, _), value)| document.set(path, value))?;
        document.to_bytes()
    };
    let bytes = edit().map_err(|error| input::named(&label, &error))?;

    let output = args.output.as_ref().unwrap_or(&args.file);
    write(&args.file, file.symbol.as_deref(), output, &bytes)?;
    usable::warn_about(output, file.format, schemas.is_none(), &bytes.into(), &options);
    Ok(())
}

/// Saves the changed file, which was the array `symbol` of `input` if that is C source.
#[cfg_attr(not(feature = "formats"), allow(unused_variables))]
fn write(input: &std::path::Path, symbol: Option<&str>, output: &std::path::Path, bytes: &[u8]) -> Outcome {
    #[cfg(feature = "formats")]
    {
        use crate::c_files::{Array, is_c_name, write_pair};
        use crate::documents::is_same_file;
        // A file that is changed in place keeps its form, whatever its name.
        let is_c = if is_same_file(input, output) { symbol.is_some() } else { is_c_name(output) };
        if is_c {
            return write_pair(output, Array::like(symbol, input, output), bytes);
        }
    }
    Ok(console::write_to(output, |out| Ok(out.write_all(bytes)?))?)
}

fn given<'a>(value: &'a str, options: &Options) -> Result<Given<'a>> {
    match value.strip_prefix('@') {
        Some(file) => Ok(Given::Bytes(input::load(file.as_ref(), options)?)),
        None => Ok(Given::Text(value)),
    }
}
