use std::path::{Path, PathBuf};

use formwork_codegen::editor;
use formwork_runtime::encoding::decode_text;
use formwork_runtime::{Options, file};

use crate::console::{self, Failure, Outcome};
use crate::input;

/// Lay schemas out in the one style, in place
///
/// Comments and blank lines are kept. A schema with a mistake of syntax is reported and left as it is.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  formwork fmt my.form\n  formwork fmt schemas --check")]
pub struct Args {
    /// Schema files, or folders of them. `-` formats standard input to standard output
    #[arg(value_name = "SCHEMA", default_value = "schemas")]
    schemas: Vec<PathBuf>,
    /// Change nothing, and fail if a schema is not laid out
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> Outcome {
    let mut outcome = Ok(());
    let mut report = |failure| {
        console::exit_code(Err(failure));
        outcome = Err(Failure::Reported);
    };
    for path in &args.schemas {
        let files = editor::schema_files(path).map_err(|mistakes| report(mistakes.into())).unwrap_or_default();
        files.iter().filter_map(|file| format(file, args.check).err()).for_each(&mut report);
    }
    outcome
}

fn format(path: &Path, check: bool) -> Outcome {
    let bytes = input::load(path, &Options::default()).map_err(|error| input::in_file(path, &error))?;
    let text = decode_text(&bytes).map_err(|error| input::in_file(path, &error))?;
    let laid_out = editor::format(path, &text)?;
    if check && laid_out != text {
        let line = text.lines().zip(laid_out.lines()).take_while(|(old, new)| old == new).count() + 1;
        return Err(Failure::Invalid(format!("{}:{line}: this is not laid out; run `formwork fmt`", path.display())));
    }
    if !check && path == Path::new("-") {
        console::to_stdout(|out| Ok(out.write_all(laid_out.as_bytes())?))?;
    } else if laid_out != text {
        file::save(path, laid_out.as_bytes())?;
        console::result(format!("{}: laid out", path.display()))?;
    }
    Ok(())
}
