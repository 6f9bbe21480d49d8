//! Generates one module for each schema in `schemas/`, and one for each test that has a schema of its own.

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    formwork_codegen::build(["schemas"]);
    for (folder, path) in [("combined", "tests/interpreter/combined.form"), ("awkward", "tests/awkward/awkward.form")] {
        println!("cargo::rerun-if-changed={path}");
        generate(folder, path, std::fs::read_to_string(path)?)?;
    }
    generate_hard()?;
    let pixquare = formwork_schemas::FILES.iter().find(|(path, _)| path.ends_with("pixquare.form"));
    let pixquare = std::str::from_utf8(pixquare.ok_or("there is no pixquare.form")?.1)?;
    let last_field = "enabled: bool default true,";
    generate(
        "grown",
        "pixquare.form",
        pixquare.replace(last_field, &format!("{last_field} note: String default \"\",")),
    )
}

fn generate(folder: &str, path: &str, text: String) -> Result<(), Box<dyn std::error::Error>> {
    let schemas = Schemas::from_text(path, text)?;
    schemas.emit(&[Target::Rust]).write(&std::path::Path::new(&std::env::var("OUT_DIR")?).join(folder))?;
    Ok(())
}

/// A module for each layout of `tests/binary/hard/`, and `LAYOUTS`, which lists them with their text.
fn generate_hard() -> Result<(), Box<dyn std::error::Error>> {
    let (mut modules, mut list) = (String::new(), String::new());
    for layout in include_str!("tests/binary/hard/schemas.txt").split("\n== ").skip(1) {
        let (name, declarations) = layout.split_once('\n').ok_or("a layout is empty")?;
        let text = format!("format {name} {{ endian: little, root: Root }}\n{declarations}");
        let output = Schemas::from_text(name, &*text)?.emit(&[Target::Rust]);
        modules +=
            &format!("mod {name} {{\n{}}}\n", output.get(&format!("src/{name}.rs")).ok_or("there is no module")?);
        list += &format!("    ({text:?}, FormatInfo::of::<{name}::Root>()),\n");
    }
    let path = std::path::Path::new(&std::env::var("OUT_DIR")?).join("hard.rs");
    Ok(std::fs::write(path, format!("{modules}\nconst LAYOUTS: &[(&str, FormatInfo)] = &[\n{list}];\n"))?)
}
