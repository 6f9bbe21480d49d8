//! Embeds the schemas of the built-in formats, which `inspect` follows.
//!
//! `schemas` is a link to the workspace's folder. `cargo package` puts the files themselves in its place.

use std::io;
use std::path::{Path, PathBuf};

fn main() -> io::Result<()> {
    let mut table = String::from("&[\n");
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_FORMATS").is_some() {
        // A checkout on a system without links has a text file there.
        let folder = std::path::absolute(if Path::new("schemas").is_dir() { "schemas" } else { "../schemas" })?;
        println!("cargo::rerun-if-changed={}", folder.display());
        for file in schemas_in(&folder)? {
            let name = Path::new("schemas").join(file.strip_prefix(&folder).unwrap_or(&file));
            table += &format!("    ({name:?}, include_bytes!({file:?})),\n");
        }
    }
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("schemas.rs"), table + "]\n")
}

fn schemas_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(schemas_in(&path)?);
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("form")) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
