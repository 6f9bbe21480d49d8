//! Whether a file is usable, beyond being well formed. `validate`, `build` and `set` all go by this.

use std::path::Path;

use formwork_runtime::{Bytes, Error, Options};

use crate::console;
use crate::reader::Reader;

/// The warnings about a file, or its faults. A format from `--schema` is not `known`, whatever its name, so only its
/// schema has a say.
pub fn validate(format: Reader, known: bool, bytes: &Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
    let mut warnings = format.validate(bytes.clone(), options)?;
    if known {
        warnings.extend(problems(format.name(), bytes, options));
    }
    Ok(warnings)
}

#[cfg(feature = "formats")]
fn problems(format: &str, bytes: &Bytes, options: &Options) -> Vec<Error> {
    use formwork_media::{Document, FileFormat};

    let Some(format) = FileFormat::named(format) else { return Vec::new() };
    let mut options = *options;
    // They have just been compared.
    options.checksums = false;
    Document::from_bytes(bytes.clone(), format, &options).map_or_else(|error| vec![error], |file| file.problems())
}

#[cfg(not(feature = "formats"))]
fn problems(_: &str, _: &Bytes, _: &Options) -> Vec<Error> {
    Vec::new()
}

/// Warns of all that `validate` would say about a file that has been written to `path`.
pub fn warn_about(path: &Path, format: Reader, known: bool, bytes: &Bytes, options: &Options) {
    let label = if console::is_stdout(path) { "standard output".into() } else { path.display().to_string() };
    let (Ok(found) | Err(found)) = validate(format, known, bytes, options);
    found.iter().for_each(|warning| console::warning(format!("{label}: {warning}")));
    warn_about_name(path);
}

/// Warns if a file that has been written to `path` will not open under that name.
pub fn warn_about_name(path: &Path) {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("voidsnv7")) {
        let path = path.display();
        console::warning(format!("{path}: voidsprite has no importer for .voidsnv7; name the file .voidsn to open it"));
    }
}
