//! Takes a document through the steps from its version to a later one.

use formwork_formats::glaxnimate::Document;
use formwork_runtime::json::{Typed, Value};
use formwork_runtime::{Error, Options, Result};

use super::steps::{STEPS, Upgrade, layers_get_frames};

/// The newest version that a document can be upgraded to.
pub const LATEST_VERSION: u32 = STEPS.len() as u32 + 1;

/// The document as version `to_version`, with a warning for each thing that could not be carried over as it was.
///
/// The result is written in the application's own layout, unless the version is unchanged. The UUIDs of new nodes are
/// derived from the document, so the same input always gives the same output.
///
/// # Errors
/// `to_version` is older than the document, or newer than [`LATEST_VERSION`].
pub fn upgrade(document: Document, to_version: u32) -> Result<(Document, Vec<Error>)> {
    upgrade_with(document, to_version, &Options::default())
}

/// [`upgrade`] under other limits.
///
/// # Errors
/// As for [`upgrade`].
pub fn upgrade_with(document: Document, to_version: u32, options: &Options) -> Result<(Document, Vec<Error>)> {
    let stated = document.format.format_version;
    if i64::from(stated) == i64::from(to_version) {
        return Ok((document, Vec::new()));
    }
    if !(1..=LATEST_VERSION).contains(&to_version) {
        return Err(Error::invalid(format!(
            "there is no version {to_version}; the versions are 1 to {LATEST_VERSION}"
        )));
    }
    let from = stated.max(1).unsigned_abs();
    if from > to_version {
        let message = format!("cannot downgrade from version {from} to version {to_version}: documents only upgrade");
        return Err(Error::invalid(message));
    }
    // A step renames types and moves properties between them, which is simplest on plain JSON.
    let mut value = document.to_value_with(options)?;
    let mut upgrade = Upgrade::new(&value);
    if let Value::Object(root) = &mut value {
        STEPS[from as usize - 1..to_version as usize - 1].iter().for_each(|step| step(&mut upgrade, root));
        if from >= 7 {
            layers_get_frames(&mut upgrade, root);
        }
    }
    value["format"]["format_version"] = to_version.into();
    let upgraded = Document::from_value_with(&value, options);
    Ok((upgraded.map_err(|error| error.context(format!("as version {to_version}")))?, upgrade.warnings))
}
