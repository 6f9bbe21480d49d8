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
    /// The array to take from a .qgf.c file that holds several images
    #[arg(long, value_name = "NAME")]
    pub symbol: Option<String>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

/// A file of some format: a whole input, or one array of a `.qgf.c`.
pub struct Input {
    pub bytes: Bytes,
    pub format: &'static FormatInfo,
    /// The name of the array.
    pub symbol: Option<String>,
}

impl ReadArgs {
    /// What `path` holds, which is one file unless it is C source.
    pub fn open_all(&self, path: &Path) -> Result<Vec<Input>, Failure> {
        self.identify(load(path, &self.limits.options())?, path).map_err(|error| in_file(path, &error))
    }

    /// What `bytes`, which came from `path`, hold.
    pub fn identify(&self, bytes: Bytes, path: &Path) -> Result<Vec<Input>> {
        let named = self.format.as_deref().map(format_named).transpose()?;
        let by_content = || FORMATS.iter().find(|format| (format.detect)(&bytes));
        let format = named.or_else(by_content);
        #[cfg(feature = "formats")]
        if let Some(images) = crate::c_files::images(&bytes, path, format, self.symbol.as_deref()) {
            return images;
        }
        self.refuse_symbol()?;
        let format = format.map_or_else(|| by_extension(&bytes, path), Ok)?;
        Ok(vec![Input { bytes, format, symbol: None }])
    }

    /// Refuses `--symbol`, for an input that is not C source.
    pub fn refuse_symbol(&self) -> Result<()> {
        match self.symbol {
            Some(_) => Err(Error::invalid("--symbol picks an array of a .qgf.c file, and this is not one")),
            None => Ok(()),
        }
    }
}

/// The only one of `inputs`, for a command that cannot take several.
pub fn only_one<T>(inputs: Vec<T>, path: &Path, symbol: impl Fn(&T) -> &Option<String>) -> Result<T, Failure> {
    <[T; 1]>::try_from(inputs).map(|[input]| input).map_err(|inputs| {
        let symbols: Vec<_> = inputs.iter().filter_map(|input| symbol(input).as_deref()).collect();
        let (label, count, symbols) = (label(path), inputs.len(), symbols.join(", "));
        Failure::Usage(format!("{label} holds {count} images; pick one with --symbol: {symbols}"))
    })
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

/// How an input, or an array in it, is named in messages.
pub fn label_within(path: &Path, symbol: Option<&str>) -> String {
    symbol.map_or_else(|| label(path), |symbol| format!("{}: {symbol}", label(path)))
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

fn by_extension(bytes: &Bytes, path: &Path) -> Result<&'static FormatInfo> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str())).ok_or_else(|| {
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
