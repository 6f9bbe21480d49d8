//! The JSON half of the language, through the code that small schemas generate.

mod names;
mod plain;
mod tagged;

use formwork_runtime::{Format, Options};

/// What `validate` says, a line each, with `!` before an error.
fn findings<F: Format>(text: &str) -> String {
    let lines: Vec<_> = match F::validate(text.to_owned().into(), &Options::default()) {
        Ok(warnings) => warnings.iter().map(ToString::to_string).collect(),
        Err(errors) => errors.iter().map(|error| format!("! {error}")).collect(),
    };
    lines.join("\n")
}

fn written(root: &impl Format) -> String {
    String::from_utf8(root.encode(&Options::default()).unwrap()).unwrap()
}
