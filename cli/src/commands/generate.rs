use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use formwork_codegen::{Change, Derives, Schemas, Target};

use crate::console::{self, Failure, Outcome, count};

/// Generate Rust code and exports from schemas
///
/// Each target has a folder of its own inside the output folder, `src` for Rust. Only files that differ are written,
/// and a file that was not generated is never replaced. When the schemas are given as folders, files left over from
/// a schema that is gone are removed.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  formwork generate\n  formwork generate my.form -o out --target rust")]
pub struct Args {
    /// Schema files, or folders of them
    #[arg(value_name = "SCHEMA", default_value = "schemas")]
    schemas: Vec<PathBuf>,
    /// The output folder
    #[arg(short, long, value_name = "DIR", default_value = "generated")]
    output: PathBuf,
    /// What to generate; may be repeated [default: every target]
    #[arg(long, value_delimiter = ',', value_parser = target())]
    target: Vec<Target>,
    /// What the Rust types of binary formats derive: the traits of serde and schemars, only serde's, or neither
    #[arg(long, default_value = "all", value_parser = derives())]
    derives: Derives,
    /// Write nothing, and fail if the output is stale
    #[arg(long)]
    check: bool,
}

fn target() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Target::ALL.iter().map(|target| target.name()))
        .try_map(|name| Target::ALL.iter().copied().find(|target| target.name() == name).ok_or("unknown target"))
}

fn derives() -> impl TypedValueParser<Value = Derives> {
    PossibleValuesParser::new(["all", "serde", "none"]).map(|name| match &*name {
        "serde" => Derives::Serde,
        "none" => Derives::None,
        _ => Derives::All,
    })
}

pub fn run(args: &Args) -> Outcome {
    let schemas = Schemas::load(&args.schemas)?.derives(args.derives);
    console::schema_warnings(&schemas);
    schemas.require_a_format()?;
    let targets = if args.target.is_empty() { Target::ALL } else { &args.target };
    let output = schemas.emit(targets).exclusive(args.schemas.iter().all(|path| path.is_dir()));
    let changes = if args.check { output.changes(&args.output)? } else { output.write(&args.output)? };
    for change in &changes {
        let path = args.output.join(change.path());
        match (change, args.check) {
            (Change::Remove(_), true) => console::error(format!("{} is left over", path.display())),
            (Change::Remove(_), false) => console::result(format!("removed {}", path.display()))?,
            (_, true) => console::error(format!("{} is stale or missing", path.display())),
            (_, false) => console::result(format!("wrote {}", path.display()))?,
        }
    }
    if args.check && !changes.is_empty() {
        console::note("run this command without --check, or `cargo regen` in Formwork's own repository");
        return Err(Failure::Reported);
    }
    let formats = count(schemas.formats.len(), "format");
    Ok(console::result(format!("{} is up to date with {formats}", args.output.display()))?)
}
