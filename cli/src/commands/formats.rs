use formwork_catalogue::Entry;

use crate::console::{self, Failure, Outcome};
use crate::known::FormatName;

/// List the formats that need no --schema, or print the schema of one
///
/// A printed schema includes all that it imports, so it can be saved alone as the start of your own.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  formwork formats png > my_png.form")]
pub struct Args {
    /// The format whose schema to print
    #[arg(value_parser = FormatName)]
    name: Option<String>,
}

pub fn run(args: &Args) -> Outcome {
    let Some(name) = &args.name else { return list() };
    let entry = formwork_catalogue::named(name).map_err(|error| Failure::Usage(error.to_string()))?;
    Ok(console::to_stdout(|out| Ok(out.write_all(entry.text()?.as_bytes())?))?)
}

fn list() -> Outcome {
    let rows: Vec<_> =
        formwork_catalogue::all().map(|entry| (entry.name(), extensions(entry), summary(entry))).collect();
    let names = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    let endings = rows.iter().map(|row| row.1.chars().count()).max().unwrap_or(0);
    for (name, extensions, summary) in rows {
        console::result(format!("{name:names$}  {extensions:endings$}  {summary}").trim_end())?;
    }
    Ok(())
}

/// As many as fit a column.
fn extensions(entry: &Entry) -> String {
    const WIDTH: usize = 20;
    let mut shown = String::new();
    for extension in &entry.header().extensions {
        if !shown.is_empty() && shown.len() + extension.len() >= WIDTH {
            return shown + "…";
        }
        shown += &format!(".{extension} ");
    }
    shown.trim_end().into()
}

/// The first sentence of the doc comment.
fn summary(entry: &Entry) -> String {
    let docs = entry.header().docs.replace('\n', " ");
    docs.split_inclusive(". ").next().unwrap_or_default().into()
}
