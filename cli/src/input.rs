//! Reading an input and finding out its format.

use std::io::Read;
use std::path::Path;

use formwork_runtime::{Bytes, Error, Options, Result, file};

use crate::console::{Failure, Outcome};
use crate::known::{self, FORMATS, FormatName};
use crate::limits::LimitArgs;
use crate::reader::Reader;

/// The flags of every command that reads a file of some format.
#[derive(clap::Args)]
pub struct ReadArgs {
    /// The format, instead of detecting it from the content and then the extension
    #[arg(long, value_name = "NAME", value_parser = FormatName)]
    pub format: Option<String>,
    /// The array to take from a .qgf.c file that holds several images
    #[arg(long, value_name = "NAME")]
    pub symbol: Option<String>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

/// A file of some format: a whole input, or one array of a `.qgf.c`.
pub struct Input<'a> {
    pub bytes: Bytes,
    pub format: Reader<'a>,
    /// The name of the array.
    pub symbol: Option<String>,
}

impl ReadArgs {
    /// Refuses a `--format` that names no known format.
    pub fn require_known_format(&self) -> Outcome {
        let named = self.format.as_deref().map(known::named).transpose();
        named.map(drop).map_err(|error| Failure::Usage(error.to_string()))
    }

    /// What `bytes`, which came from `path`, hold: one file of a known format, unless they are C source.
    pub fn identify(&self, bytes: Bytes, path: &Path) -> Result<Vec<Input<'static>>> {
        let built_in = || FORMATS.iter().find(|format| (format.detect)(&bytes)).map(|format| format.name);
        let name = self.format.as_deref().or_else(built_in).or_else(|| known::in_gallery(&bytes, path));
        #[cfg(feature = "formats")]
        if let Some(images) = crate::c_files::images(&bytes, path, name, self.symbol.as_deref()) {
            return images;
        }
        self.refuse_symbol()?;
        let name = name.or_else(|| known::by_extension(path)).ok_or_else(|| known::unknown(&bytes))?;
        Ok(vec![Input { bytes, format: known::named(name)?, symbol: None }])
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
    named(&label(path), error)
}

/// The same for an input that is named `label`.
pub fn named(label: &str, error: &Error) -> Failure {
    match error.kind() {
        formwork_runtime::ErrorKind::Io => error.clone().into(),
        _ => Failure::Invalid(format!("{label}: {error}")),
    }
}
