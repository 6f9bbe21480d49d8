//! Generates one module for each schema in `schemas/`, and one for the test of the interpreter.

use formwork_codegen::{Schemas, Target};

const COMBINED: &str = "tests/interpreter/combined.form";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    formwork_codegen::build(["schemas"]);
    println!("cargo::rerun-if-changed={COMBINED}");
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?).join("combined");
    Schemas::load([COMBINED])?.emit(&[Target::Rust]).write(&folder)?;
    Ok(())
}
