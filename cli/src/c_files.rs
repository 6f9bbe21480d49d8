//! QGF images kept as C source, wherever a command takes or gives a QGF file.

use std::fmt::Display;
use std::path::Path;

use formwork_codegen::Schemas;
use formwork_media::qgf::c_source;
use formwork_runtime::encoding::closest;
use formwork_runtime::{Bytes, Error, FormatInfo, Options, Result, file};

use crate::console::{Failure, Outcome};
use crate::documents::is_same_file;
use crate::input::Input;
use crate::reader::Reader;

const QGF: &FormatInfo = &FormatInfo::of::<formwork_formats::qgf::Image>();

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Whether `path` names the C form of a QGF file.
pub fn is_c_name(path: &Path) -> bool {
    has_extension(path, "c")
}

fn is_qgf_c_name(path: &Path) -> bool {
    is_c_name(path) && has_extension(&path.with_extension(""), QGF.name)
}

/// The images in `bytes`, or the one named `symbol`, if they are C source. `format` is what they are known to be.
pub fn images(
    bytes: &Bytes,
    path: &Path,
    format: Option<&str>,
    symbol: Option<&str>,
) -> Option<Result<Vec<Input<'static>>>> {
    let could_be = format.is_none_or(|name| name == QGF.name && !(QGF.detect)(bytes));
    let named_so = is_c_name(path) || has_extension(path, "h");
    (could_be && (named_so || c_source::detect(bytes) || c_source::is_font(bytes))).then(|| {
        let (format, mut images) = (Reader::Generated(QGF), c_source::read(bytes)?);
        if let Some(symbol) = symbol {
            let symbols: Vec<_> = images.iter().map(|image| image.symbol.clone()).collect();
            // Branches of an `#if` may use one name, and then the first is taken.
            let position = symbols.iter().position(|name| name == symbol).ok_or_else(|| {
                let hint = closest(symbol, &symbols).map(|near| format!("did you mean {near}?"));
                let hint = hint.unwrap_or_else(|| format!("there are {}", symbols.join(", ")));
                Error::invalid(format!("no image is named {symbol}; {hint}"))
            })?;
            images = vec![images.swap_remove(position)];
        }
        Ok(images
            .into_iter()
            .map(|image| Input { bytes: image.bytes.into(), format, symbol: Some(image.symbol) })
            .collect())
    })
}

/// The same for a file that is read from `schemas`: if it is named `.qgf.c`, or one of them describes QGF.
pub fn images_for(
    schemas: &Schemas,
    bytes: &Bytes,
    path: &Path,
    symbol: Option<&str>,
) -> Option<Result<Vec<Input<'static>>>> {
    let is_described = schemas.formats.iter().any(|schema| schema.header().name == QGF.name);
    (is_qgf_c_name(path) || is_described).then(|| images(bytes, path, Some(QGF.name), symbol))?
}

/// Which array of a C file an image goes into.
#[derive(Clone, Copy)]
pub enum Array<'a> {
    /// The one of this name.
    Named(&'a str),
    /// The one that is named after the file or, failing that, as the image was where it came from.
    AfterFile { was: Option<&'a str> },
}

impl<'a> Array<'a> {
    /// Where an image goes in `output` that was the array `symbol` of `input`. A file that keeps its name keeps that
    /// of its array, so that the firmware still links.
    pub fn like(symbol: Option<&'a str>, input: &Path, output: &Path) -> Self {
        match symbol {
            Some(name) if input.file_name() == output.file_name() || is_same_file(input, output) => Self::Named(name),
            was => Self::AfterFile { was },
        }
    }
}

/// Saves a QGF file as C source at `path`, with its header beside it. Of files that are there already, it changes only
/// the array and its length.
pub fn write_pair(path: &Path, array: Array, qgf: &[u8]) -> Outcome {
    if !(QGF.detect)(&Bytes::copy_from_slice(qgf)) {
        return Err(Failure::Usage(format!("only a QGF image can be written as C, as {} asks", path.display())));
    }
    let header_path = path.with_extension("h");
    let (old, old_header) = (existing(path)?, existing(&header_path)?);
    let images = old.as_deref().map(c_source::read).transpose().map_err(|error| refusal(path, error))?;
    let images = images.unwrap_or_default();
    // Files that hold only what Formwork wrote have nothing else to lose.
    let is_ours = |file: &Option<Bytes>, text: fn(&str, &[u8]) -> String| match (file, &*images) {
        (Some(file), [image]) => *file == text(&image.symbol, &image.bytes),
        (file, _) => file.is_none(),
    };
    let is_new = is_ours(&old, c_source::source);
    let symbol = symbol(path, array, &images, is_new)?;

    let source = match old.as_deref().filter(|_| !is_new) {
        Some(old) => c_source::replace(old, &symbol, qgf).map_err(|error| refusal(path, error))?,
        None => c_source::source(&symbol, qgf).into(),
    };
    let header = match &old_header {
        _ if has_extension(path, "h") => None,
        _ if is_new && is_ours(&old_header, c_source::header) => Some(c_source::header(&symbol, qgf).into_bytes()),
        None => None,
        Some(old) => match c_source::replace_length(old, &symbol, qgf.len()) {
            Ok(None) if is_new => return Err(refusal(&header_path, format!("it does not declare {symbol}"))),
            new => new.map_err(|error| refusal(&header_path, error))?.filter(|new| new != old),
        },
    };
    // The header is saved while the source is still a temporary file, so that a failure changes neither.
    Ok(file::save_with(path, |out| {
        out.write_all(&source)?;
        out.flush()?;
        header.map_or(Ok(()), |header| file::save(&header_path, &header))
    })?)
}

/// The name of the array to write, in a file that has `images`. An old array keeps its name, so that the firmware still
/// links.
fn symbol(path: &Path, array: Array, images: &[c_source::Image], is_new: bool) -> Outcome<String> {
    let after_file = c_source::symbol_for(&path.file_name().unwrap_or_default().to_string_lossy());
    let is_there = |name: &str| images.iter().any(|image| image.symbol == name);
    match (array, images) {
        (Array::Named(name), _) => Ok(name.into()),
        _ if images.is_empty() || is_there(&after_file) => Ok(after_file),
        (Array::AfterFile { was: Some(name) }, _) if is_there(name) => Ok(name.into()),
        (_, [only]) if is_new || is_qgf_c_name(path) => Ok(only.symbol.clone()),
        _ => {
            let names: Vec<_> = images.iter().map(|image| &*image.symbol).collect();
            Err(refusal(path, format!("it has no array named {after_file}, and {} would be lost", names.join(", "))))
        }
    }
}

/// What is in the file at `path`, unless there is nothing to lose.
fn existing(path: &Path) -> Result<Option<Bytes>> {
    let bytes = path.is_file().then(|| file::load(path, &Options::default())).transpose()?;
    Ok(bytes.filter(|bytes| !bytes.trim_ascii().is_empty()))
}

fn refusal(path: &Path, why: impl Display) -> Failure {
    Failure::Usage(format!("will not overwrite {}: {why}; move it away, or write to another name", path.display()))
}
