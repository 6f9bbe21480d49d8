use std::path::{Path, PathBuf};

use formwork_codegen::Schemas;

use crate::console::{self, Failure, Outcome, count};
use crate::input::{self, ReadArgs};
use crate::progress::Progress;
use crate::schema::{self, SchemaArgs};
use crate::usable;

/// Read and decode everything in files, and say whether each is sound
///
/// Prints one line a file. Each fault and warning, with its offset and field, goes to standard error. A file of
/// a built-in format also gets a warning for whatever `convert`, `extract` or its own application could not use.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork validate art/*.px")]
pub struct Args {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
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
    let mut outcome = Ok(());
    let progress = Progress::new("Validating");
    for (done, path) in args.files.iter().enumerate() {
        progress.set(done, args.files.len());
        let verdict = validate(path, &args.read, schemas.as_ref()).unwrap_or_else(|failure| {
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

fn validate(path: &Path, read: &ReadArgs, schemas: Option<&Schemas>) -> Outcome<String> {
    let inputs = schema::open_all(path, read, schemas)?;
    let mut remarks = vec![inputs[0].format.name().to_owned()];
    remarks.extend((inputs.len() > 1).then(|| count(inputs.len(), "image")));
    let (mut sound, mut warned) = (true, 0);
    for input in inputs {
        let label = input::label_within(path, input.symbol.as_deref());
        match usable::validate(input.format, schemas.is_none(), &input.bytes, &read.limits.options()) {
            Ok(warnings) => {
                warnings.iter().for_each(|warning| console::warning(format!("{label}: {warning}")));
                warned += warnings.len();
            }
            Err(errors) => {
                errors.iter().for_each(|error| console::error(format!("{label}: {error}")));
                sound = false;
            }
        }
    }
    remarks.extend((warned > 0).then(|| count(warned, "warning")));
    if sound { Ok(format!("ok ({})", remarks.join(", "))) } else { Err(Failure::Reported) }
}
