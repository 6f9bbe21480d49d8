//! Lists the schemas in this folder, so that a new one is embedded without an edit to any Rust.

use std::io;
use std::path::{Path, PathBuf};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let folder = std::env::current_dir()?;
    let mut table = String::from("&[\n");
    for file in schemas_in(&folder)? {
        let name = Path::new("schemas").join(file.strip_prefix(&folder).unwrap_or(&file));
        table += &format!("    ({name:?}, include_bytes!({file:?})),\n");
    }
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("files.rs"), table + "]\n")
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
