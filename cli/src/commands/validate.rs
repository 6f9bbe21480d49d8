use std::path::{Path, PathBuf};

use crate::console::{self, Failure, Outcome, count};
use crate::input::{self, ReadArgs};

/// Read and decode everything in files, and say whether each is sound
///
/// Prints one line a file. Each fault and warning, with its offset and field, goes to standard error.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork validate art/*.px")]
pub struct Args {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let mut outcome = Ok(());
    for path in &args.files {
        let verdict = validate(path, &args.read).unwrap_or_else(|failure| {
            if let Failure::Invalid(message) | Failure::Usage(message) = failure {
                console::error(message);
            }
            outcome = Err(Failure::Reported);
            "invalid".into()
        });
        console::result(format!("{}: {verdict}", input::label(path)))?;
    }
    outcome
}

fn validate(path: &Path, read: &ReadArgs) -> Outcome<String> {
    let (bytes, format) = read.open(path)?;
    let label = input::label(path);
    let warnings = (format.validate)(bytes, &read.limits.options()).map_err(|errors| {
        errors.iter().for_each(|error| console::error(format!("{label}: {error}")));
        Failure::Reported
    })?;
    warnings.iter().for_each(|warning| console::warning(format!("{label}: {warning}")));
    Ok(match warnings.len() {
        0 => format!("ok ({})", format.name),
        many => format!("ok ({}, {})", format.name, count(many, "warning")),
    })
}
