//! Reading an input and finding out its format.

use std::io::Read;
use std::path::Path;

use clap::builder::PossibleValuesParser;
use formwork_runtime::{Bytes, Error, FormatInfo, Options, Result, file};

use crate::console::Failure;
use crate::limits::LimitArgs;

#[cfg(feature = "formats")]
pub use formwork_formats::FORMATS;
#[cfg(not(feature = "formats"))]
pub const FORMATS: &[FormatInfo] = &[];

/// The flags of every command that reads a file of some format.
#[derive(clap::Args)]
pub struct ReadArgs {
    /// The format, instead of detecting it from the content and then the extension
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(FORMATS.iter().map(|f| f.name)))]
    pub format: Option<String>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

impl ReadArgs {
    /// The bytes of `path` and their format.
    pub fn open(&self, path: &Path) -> Result<(Bytes, &'static FormatInfo), Failure> {
        let bytes = load(path, &self.limits.options())?;
        let format = match &self.format {
            Some(name) => format_named(name),
            None => detect(&bytes, path),
        };
        Ok((bytes, format.map_err(|error| in_file(path, &error))?))
    }
}

/// The bytes of a file, or of standard input for `-`.
pub fn load(path: &Path, options: &Options) -> Result<Bytes> {
    if path != Path::new("-") {
        return file::load(path, options);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(|e| Error::from(e).context("cannot read standard input"))?;
    Ok(bytes.into())
}

/// How an input is named in messages.
pub fn label(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// A failure that names the file. The operating system's errors name theirs already.
pub fn in_file(path: &Path, error: &Error) -> Failure {
    match error.kind() {
        formwork_runtime::ErrorKind::Io => error.clone().into(),
        _ => Failure::Invalid(format!("{}: {error}", label(path))),
    }
}

pub fn format_named(name: &str) -> Result<&'static FormatInfo> {
    let unknown = || Error::invalid(format!("there is no format named {name:?}; {}", known_formats()));
    FORMATS.iter().find(|format| format.name == name).ok_or_else(unknown)
}

fn detect(bytes: &Bytes, path: &Path) -> Result<&'static FormatInfo> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_content = FORMATS.iter().find(|format| (format.detect)(bytes));
    let by_extension = || FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str()));
    by_content.or_else(by_extension).ok_or_else(|| {
        let what = if bytes.is_empty() { "the file is empty" } else { "the file is in no known format" };
        Error::invalid(format!("{what}; {}, and --format NAME picks one", known_formats()))
    })
}

fn known_formats() -> String {
    match FORMATS {
        [] => "this build has no built-in formats".into(),
        formats => format!("the formats are {}", formats.iter().map(|f| f.name).collect::<Vec<_>>().join(", ")),
    }
}
