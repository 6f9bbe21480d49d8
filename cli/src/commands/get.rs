use std::io::Write;
use std::path::PathBuf;

use formwork_codegen::interpret::{Document, Path};
use formwork_runtime::serde_json::{self, Value};
use formwork_runtime::{Bytes, Error, Result};

use crate::console::{self, Outcome};
use crate::input::{self, ReadArgs};
use crate::schema::{self, SchemaArgs};

/// Print one value of a file as JSON
///
/// The value is spelled as in a dump. Only the compressed blocks that the path leads into are decoded.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  formwork get hero.px 'layers[0].name'
  formwork get page.pxnt pixels.content --raw > pixels.bin")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// The value, as in `layers[2].name`. `formwork inspect` lists them
    path: Path,
    /// Print text or bytes as they are, with no quotes, base64 or newline
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let schemas = args.schema.load()?;
    let file = schema::open(&args.file, &args.read, schemas.as_ref())?;
    let label = input::label_within(&args.file, file.symbol.as_deref());
    let print = |out: &mut dyn Write| {
        let document = file.format.interpreter()?.0.open(&file.bytes, &args.read.limits.options())?;
        document.warnings().iter().for_each(|warning| console::warning(format!("{label}: {warning}")));
        if args.raw { Ok(out.write_all(&raw(&document, &args.path)?)?) } else { document.get(&args.path, out) }
    };
    console::to_stdout(print).map_err(|error| input::named(&label, &error))
}

/// Text or bytes, or else the word that a number, a bool or a name is.
fn raw(document: &Document<'_>, path: &Path) -> Result<Bytes> {
    if let Some(bytes) = document.get_raw(path)? {
        return Ok(bytes);
    }
    let mut json = Vec::new();
    document.get(path, &mut json)?;
    if json.starts_with(b"{") || json.starts_with(b"[") {
        return Err(Error::invalid(format!(
            "`{path}` holds other values, not text or bytes; leave out --raw to see them"
        )));
    }
    Ok(match serde_json::from_slice(&json)? {
        Value::String(name) => name.into(),
        _ => Bytes::copy_from_slice(json.trim_ascii_end()),
    })
}
