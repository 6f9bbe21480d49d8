//! QGF images kept as C source, wherever a command takes or gives a QGF file.

use std::path::Path;

use formwork_codegen::Schemas;
use formwork_media::qgf::c_source;
use formwork_runtime::encoding::closest;
use formwork_runtime::{Bytes, Error, FormatInfo, Result, file};

use crate::console::{Failure, Outcome};
use crate::input::{Input, format_named};

const QGF: &str = "qgf";

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Whether `path` names the C form of a QGF file.
pub fn is_c_name(path: &Path) -> bool {
    has_extension(path, "c")
}

/// The images in `bytes`, or the one named `symbol`, if they are C source. `format` is what they are known to be.
pub fn images(
    bytes: &Bytes,
    path: &Path,
    format: Option<&FormatInfo>,
    symbol: Option<&str>,
) -> Option<Result<Vec<Input>>> {
    let could_be = format.is_none_or(|format| format.name == QGF && !(format.detect)(bytes));
    let named_so = is_c_name(path) || has_extension(path, "h");
    (could_be && (named_so || c_source::detect(bytes))).then(|| {
        let (format, mut images) = (format_named(QGF)?, c_source::read(bytes)?);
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
pub fn images_for(schemas: &Schemas, bytes: &Bytes, path: &Path, symbol: Option<&str>) -> Option<Result<Vec<Input>>> {
    let is_named = is_c_name(path) && has_extension(&path.with_extension(""), QGF);
    let is_described = schemas.formats.iter().any(|schema| schema.header().name == QGF);
    (is_named || is_described).then(|| images(bytes, path, format_named(QGF).ok(), symbol))?
}

/// Saves a QGF file as C source at `path`, with its header beside it. The array is named after the file, unless
/// `symbol` names it.
pub fn write_pair(path: &Path, symbol: Option<&str>, qgf: &[u8]) -> Outcome {
    if !(format_named(QGF)?.detect)(&Bytes::copy_from_slice(qgf)) {
        return Err(Failure::Usage(format!("only a QGF image can be written as C, as {} asks", path.display())));
    }
    let after_file = || c_source::symbol_for(&path.file_name().unwrap_or_default().to_string_lossy());
    let symbol = symbol.map_or_else(after_file, str::to_owned);
    // The header is saved while the source is still a temporary file, so that a failure changes neither.
    Ok(file::save_with(path, |out| {
        out.write_all(c_source::source(&symbol, qgf).as_bytes())?;
        out.flush()?;
        file::save(path.with_extension("h"), c_source::header(&symbol, qgf).as_bytes())
    })?)
}
