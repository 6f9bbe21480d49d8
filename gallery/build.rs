//! Lists the schemas in this folder, so that a new one is embedded without an edit to any Rust.

use std::io;
use std::path::PathBuf;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let entries = std::fs::read_dir(std::env::current_dir()?)?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "form"));
    files.sort();
    let mut table = String::from("&[\n");
    for file in files {
        let name = format!("gallery/{}", file.file_name().unwrap_or_default().display());
        table += &format!("    ({name:?}, include_bytes!({file:?})),\n");
    }
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("files.rs"), table + "]\n")
}
