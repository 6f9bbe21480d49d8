//! Generates a module for each random schema of the sample, and `SAMPLE`, which lists them with their seeds and text.

#[path = "../src/random/schema/mod.rs"]
#[allow(dead_code)]
mod schema;

use std::fmt::Write;

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The generator is compiled in, so a change to it runs this again too.
    println!("cargo::rerun-if-env-changed=FORMWORK_COMPILED");
    let (mut modules, mut list) = (String::new(), String::new());
    for seed in schema::seeds("FORMWORK_COMPILED", 0..30) {
        for (kind, text) in [("usual", schema::schema(seed)), ("harder", schema::harder_schema(seed))] {
            let Ok(schemas) = Schemas::from_text("random.form", &*text) else { continue };
            let output = schemas.emit(&[Target::Rust]);
            writeln!(modules, "mod {kind}_{seed} {{\n{}}}", output.get("src/random.rs").ok_or("there is no module")?)?;
            writeln!(list, "    ({seed}, {text:?}, FormatInfo::of::<{kind}_{seed}::Root>()),")?;
        }
    }
    let path = std::path::Path::new(&std::env::var("OUT_DIR")?).join("sample.rs");
    Ok(std::fs::write(path, format!("{modules}\nconst SAMPLE: &[(u64, &str, FormatInfo)] = &[\n{list}];\n"))?)
}
