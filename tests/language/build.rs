//! Generates one module for each schema in `schemas/`.

use std::path::PathBuf;

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=schemas");
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    Schemas::load(["schemas"])?.emit(&[Target::Rust]).exclusive(true).write(&folder)?;
    // `include!` takes no inner doc comments, and looks for the modules beside the included file.
    let root = std::fs::read_to_string(folder.join("src/lib.rs"))?.replace("//!", "//");
    Ok(std::fs::write(folder.join("src/modules.rs"), root)?)
}
