use std::fmt::Write;
use std::path::{Path, PathBuf};

use formwork_runtime::encoding::{is_unprintable, printable};
use formwork_runtime::serde_json::Value;

use crate::console::{self, Failure, Outcome};
use crate::documents::{self, Opened};
use crate::input::ReadArgs;

/// Checksums cover every byte, so comparing them in a file larger than this would take the glance out of `info`.
const LARGEST_CHECKED: usize = 16 << 20;

/// Say what files hold: size, frames, layers, palette, text and more
///
/// No pixels are decoded, and the checksums of a file over 16 MiB are skipped. `formwork validate` checks everything.
/// Of a file that is cut short the whole parts are shown, and the status is 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  formwork info hero.px\n  formwork info --json logo.qgf.c")]
pub struct Args {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args) -> Outcome {
    let (mut outcome, mut gap) = (Ok(()), "");
    for path in &args.files {
        let show = |documents: Vec<Opened>| {
            let text = describe(&documents, args)?;
            console::to_stdout(|out| Ok(write!(out, "{gap}{text}")?))?;
            gap = if args.json { "" } else { "\n" };
            documents.iter().try_for_each(Opened::expect_whole)
        };
        match open(path, args).and_then(show) {
            Ok(()) => {}
            Err(Failure::Invalid(message)) => {
                console::error(message);
                outcome = Err(Failure::Reported);
            }
            Err(failure) => return Err(failure),
        }
    }
    outcome
}

fn open(path: &Path, args: &Args) -> Outcome<Vec<Opened>> {
    documents::open_all(path, &args.read, |bytes| {
        let mut options = args.read.limits.options();
        options.checksums = bytes.len() <= LARGEST_CHECKED;
        options
    })
}

fn describe(documents: &[Opened], args: &Args) -> Outcome<String> {
    let summarise = |opened: &Opened| {
        opened.document.summary().map_err(|error| opened.expect_whole().err().unwrap_or(opened.failure(error)))
    };
    let summaries = documents.iter().map(summarise).collect::<Outcome<Vec<_>>>()?;
    let both = documents.iter().zip(summaries);
    if !args.json {
        let tables: Vec<_> = both.map(|(opened, summary)| format!("{}\n{summary}", printable(&opened.label))).collect();
        return Ok(tables.join("\n"));
    }
    let mut objects = both.map(|(opened, summary)| {
        let mut object = summary.to_json();
        if let Some(symbol) = &opened.symbol {
            object["symbol"] = symbol.as_str().into();
        }
        object
    });
    let mut object = objects.next().unwrap_or_default();
    if documents.len() > 1 {
        object["other_images"] = objects.collect();
    }
    Ok(safe_json(&object))
}

/// JSON requires escapes for only some of the characters that a terminal acts on.
fn safe_json(value: &Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}\n").chars() {
        if character != '\n' && is_unprintable(character) {
            _ = write!(text, "\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}
