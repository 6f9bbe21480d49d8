//! Generates one module for each schema in `schemas/`, and one for each test that has a schema of its own.

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    formwork_codegen::build(["schemas"]);
    generate("combined", "tests/interpreter/combined.form", |text| text)?;
    generate("awkward", "tests/awkward/awkward.form", |text| text)?;
    let last_field = "enabled: bool default true,";
    // A link, which `cargo package` replaces with the file.
    generate("grown", "pixquare.form", |text| {
        text.replace(last_field, &format!("{last_field} note: String default \"\","))
    })
}

fn generate(folder: &str, path: &str, edit: impl Fn(String) -> String) -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={path}");
    let schemas = Schemas::from_text(path, edit(std::fs::read_to_string(path)?))?;
    schemas.emit(&[Target::Rust]).write(&std::path::Path::new(&std::env::var("OUT_DIR")?).join(folder))?;
    Ok(())
}
