use std::path::PathBuf;

use formwork_codegen::Schemas;

use crate::console::{self, Outcome};

/// Report every mistake in schemas
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork check my.form")]
pub struct Args {
    /// Schema files, or folders of them
    #[arg(value_name = "SCHEMA", default_value = "schemas")]
    schemas: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let schemas = Schemas::load(&args.schemas)?;
    console::schema_warnings(&schemas);
    for schema in &schemas.formats {
        let header = schema.header();
        console::result(format!("{}: ok, format {}", schemas.sources.path(header.span.file).display(), header.name))?;
    }
    if schemas.formats.is_empty() {
        console::result("ok, but there is no `format` line, so this can only be imported")?;
    }
    Ok(())
}
