use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;
use formwork_codegen::diff::Diff;

use crate::console::{self, Failure, Outcome};

/// Say what a change to schemas breaks
///
/// Each change is shown with its source line, and with what it does to files in the old layout, to Rust code and to
/// stored dumps. A change that cannot be shown to be safe counts as a break. The exit status is 1 if anything breaks.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  formwork diff old.form new.form\n  formwork diff old/schemas schemas --level wire"
)]
pub struct Args {
    /// The schema as it was, or a folder of them
    old: PathBuf,
    /// The schema as it is now, or a folder of them
    new: PathBuf,
    /// Which breaks count towards the exit status
    #[arg(long, value_enum, default_value_t = Level::All)]
    level: Level,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    /// Only broken files
    Wire,
    /// Broken files, Rust code and dumps
    All,
}

fn load(path: &Path) -> Outcome<Schemas> {
    let schemas = Schemas::load([path])?;
    if schemas.formats.is_empty() {
        let help = "name the schema that imports it, or the folder of both";
        return Err(Failure::Invalid(format!("{} has no `format` line to compare: {help}", path.display())));
    }
    Ok(schemas)
}

pub fn run(args: &Args) -> Outcome {
    let (old, new) = (load(&args.old)?, load(&args.new)?);
    let diff = Diff::new(&old, &new);
    let broken = match args.level {
        Level::Wire => diff.breaks().wire(),
        Level::All => diff.breaks().anything(),
    };
    console::to_stdout(|out| {
        Ok(if args.json { writeln!(out, "{:#}", diff.to_json()) } else { writeln!(out, "{diff}") }?)
    })?;
    if broken { Err(Failure::Reported) } else { Ok(()) }
}
