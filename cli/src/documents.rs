//! Opening a file for `info`, `extract`, `convert` and `optimize`, which also take the common picture files.

use std::path::Path;

use formwork_media::{Document, FileFormat, Losses};
use formwork_runtime::{Bytes, Error, Options};

use crate::c_files::{self, Array};
use crate::console::{self, Failure, Outcome};
use crate::input::{self, ReadArgs};

/// The stack of a thread that draws, and what it needs besides for each level of nested groups.
const WORKER_STACK: usize = 2 << 20;
const STACK_PER_LEVEL: usize = 4 << 10;

/// An open file, or one image of a `.qgf.c`.
pub struct Opened {
    pub document: Document,
    /// The name of its array.
    pub symbol: Option<String>,
    /// How it is named in messages.
    pub label: String,
    /// Why the document is only the beginning of the file.
    fault: Option<Error>,
}

impl Opened {
    /// A failure that names the file.
    pub fn failure(&self, error: Error) -> Failure {
        input::named(&self.label, &error)
    }

    /// Fails for a file that is cut short.
    pub fn expect_whole(&self) -> Outcome {
        let Some(fault) = &self.fault else { return Ok(()) };
        let size = console::count(self.document.bytes().len(), "byte");
        Err(Failure::Invalid(format!("{}: the file is cut short after {size}: {fault}", self.label)))
    }

    /// Prints warnings about the file.
    pub fn warn(&self, warnings: &[Error]) {
        warnings.iter().for_each(|warning| console::warning(format!("{}: {warning}", self.label)));
    }

    /// Prints one warning for each loss.
    pub fn report(&self, losses: &Losses) {
        losses.iter().for_each(|loss| console::warning(format!("{}: {loss}", self.label)));
    }

    /// Saves a QGF file that was made from this one, which came from `input`, as C source.
    pub fn write_c(&self, input: &Path, output: &Path, qgf: &[u8]) -> Outcome {
        c_files::write_pair(output, Array::like(self.symbol.as_deref(), input, output), qgf)
    }
}

/// Whether both paths lead to one file or folder that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The one document in `path`.
pub fn open(path: &Path, read: &ReadArgs) -> Outcome<Opened> {
    let opened = input::only_one(open_all(path, read, |_| read.limits.options())?, path, |opened| &opened.symbol)?;
    opened.fault.clone().map(|fault| opened.failure(fault)).map_or(Ok(opened), Err)
}

/// Every document in `path`, each read with the options that `options` gives for its bytes. One may be only the
/// beginning of a file that is cut short.
pub fn open_all(path: &Path, read: &ReadArgs, options: impl Fn(&Bytes) -> Options) -> Outcome<Vec<Opened>> {
    read.require_known_format()?;
    let stack = WORKER_STACK + STACK_PER_LEVEL * read.limits.options().limits.max_depth as usize;
    // This fails only when the threads have been started already, or cannot be.
    _ = rayon::ThreadPoolBuilder::new().stack_size(stack).build_global();
    let open = |bytes: Bytes, format, symbol: Option<String>| {
        let (label, options) = (input::label_within(path, symbol.as_deref()), options(&bytes));
        let (document, fault) = match Document::from_bytes(bytes.clone(), format, &options) {
            Ok(document) => (document, None),
            Err(error) => {
                (Document::cut_short(bytes, format, &options).ok_or_else(|| input::named(&label, &error))?, Some(error))
            }
        };
        Ok(Opened { document, symbol, label, fault })
    };
    let flat = |format: Option<FileFormat>| {
        let unasked = read.format.is_none() && read.symbol.is_none();
        format.filter(|format| unasked && format.is_flat())
    };
    let bytes = input::load(path, &read.limits.options())?;
    if let Some(format) = flat(FileFormat::of_content(&bytes)) {
        return Ok(vec![open(bytes, format, None)?]);
    }
    let is_misnamed = flat(FileFormat::of_path(path));
    let not_flat = |format: FileFormat| {
        Error::invalid(format!("the file does not begin as a {} does", format.name().to_uppercase()))
    };
    let inputs = read.identify(bytes, path).map_err(|error| is_misnamed.map_or(error, not_flat));
    let open_input = |input::Input { bytes, format, symbol }| {
        let name = format.name();
        let error = match FileFormat::named(name) {
            Some(format) if Some(format) == is_misnamed => not_flat(format),
            Some(format) => return open(bytes, format, symbol),
            None => Error::invalid(format!(
                "this is a {name} file, and this command reads only {}; use `formwork inspect` to see its fields, \
                 and `get`, `set` or `dump` to read and change them",
                FileFormat::known().map(FileFormat::name).collect::<Vec<_>>().join(", ")
            )),
        };
        Err(input::in_file(path, &error))
    };
    inputs.map_err(|error| input::in_file(path, &error))?.into_iter().map(open_input).collect()
}
