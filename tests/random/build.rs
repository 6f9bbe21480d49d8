//! Generates a module for each random schema of the sample, and `SAMPLE`, which lists them with their seeds.

#[path = "../src/random/schema/mod.rs"]
#[allow(dead_code)]
mod schema;

use std::fmt::Write;

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The generator is compiled in, so a change to it runs this again too.
    println!("cargo::rerun-if-env-changed=FORMWORK_COMPILED");
    let (mut modules, mut list) = (String::new(), String::new());
    for seed in schema::seeds("FORMWORK_COMPILED", 0..40) {
        let Ok(schemas) = Schemas::from_text("random.form", schema::schema(seed)) else { continue };
        let output = schemas.emit(&[Target::Rust]);
        writeln!(modules, "mod seed_{seed} {{\n{}}}", output.get("src/random.rs").ok_or("there is no module")?)?;
        writeln!(list, "    ({seed}, FormatInfo::of::<seed_{seed}::Root>()),")?;
    }
    let path = std::path::Path::new(&std::env::var("OUT_DIR")?).join("sample.rs");
    Ok(std::fs::write(path, format!("{modules}\nconst SAMPLE: &[(u64, FormatInfo)] = &[\n{list}];\n"))?)
}
