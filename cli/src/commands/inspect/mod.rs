mod fault;
mod json;
mod page;
mod table;

use std::path::PathBuf;

use formwork_codegen::inspect::{Path, View};

use crate::console::{self, Failure, Outcome};
use crate::input::{self, ReadArgs};
use crate::schema::{self, SchemaArgs};

/// Show every field of a file with its offset, size, bytes and value
///
/// The file is read straight from a schema, so one of your own can be tried with no compile step. If it has a fault,
/// this shows what was read so far, the bytes around the fault and the line of the schema.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  formwork inspect hero.px --depth 1
  formwork inspect hero.px --path 'layers[2]'
  formwork inspect hero.px --html -o hero.html
  formwork inspect sample.bin --schema my.form")]
pub struct Args {
    /// The file, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    schema: SchemaArgs,
    /// Show only this value and what is inside it, as in `layers[2].name`
    #[arg(long)]
    path: Option<Path>,
    /// Show only this many levels inside the file, or inside --path
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Show this many items of each array, and this many rows of a byte run that --path names [default: 8, and
    /// with --html as many as fit]
    #[arg(long, value_name = "N")]
    items: Option<usize>,
    /// Fold nothing
    #[arg(long, conflicts_with = "items")]
    all: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write one page, with the fields beside the coloured bytes, that needs no server and no network
    #[arg(long, conflicts_with = "json", requires = "output")]
    html: bool,
    /// Where to write the page, or `-` for standard output
    #[arg(short, long, value_name = "PAGE", requires = "html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    fn view(&self) -> View {
        let mut view = View::default();
        (view.path, view.depth) = (self.path.clone().unwrap_or_default(), self.depth);
        view.items = if self.all { usize::MAX } else { self.items.unwrap_or(view.items) };
        view
    }
}

pub fn run(args: &Args) -> Outcome {
    let (given, view) = (args.schema.load()?, args.view());
    let file = schema::open(&args.file, &args.read, given.as_ref())?;
    let (interpreter, sources) = file.format.interpreter()?;
    let label = input::label_within(&args.file, file.symbol.as_deref());
    let inspect = |view: &View| interpreter.inspect(&file.bytes, &args.read.limits.options(), view);
    let inspection = match &args.output {
        Some(output)
            if output.canonicalize().is_ok_and(|page| args.file.canonicalize().is_ok_and(|file| file == page)) =>
        {
            return Err(Failure::Usage(format!("the page would replace {label}; give -o another name")));
        }
        Some(output) => {
            let inspection = page::inspect(view.clone(), args.all || args.items.is_some(), inspect);
            let name = input::label_within(
                args.file.file_name().map_or(&*args.file, std::path::Path::new),
                file.symbol.as_deref(),
            );
            let page =
                page::Page { name: &name, bytes: &file.bytes, interpreter: &interpreter, sources, path: &view.path };
            console::write_to(output, |out| Ok(page.write(&inspection, out)?))?;
            inspection
        }
        None => {
            let inspection = inspect(&view);
            console::to_stdout(|out| match args.json {
                true => Ok(json::write(interpreter.name(), file.bytes.len(), &inspection, &view, sources, out)?),
                false => Ok(table::write(&inspection, &view, out)?),
            })?;
            inspection
        }
    };
    if inspection.is_cut_short {
        console::note("there are too many fields to list them all; narrow them with --path, --depth or --items");
    }
    inspection.warnings.iter().for_each(|warning| console::warning(format!("{label}: {warning}")));
    fault::report(&label, &inspection.faults, sources);
    match inspection.bad_path {
        _ if !inspection.faults.is_empty() => Err(Failure::Reported),
        Some(error) => Err(Failure::Invalid(format!("{label}: {error}"))),
        None => Ok(()),
    }
}
