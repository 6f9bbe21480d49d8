//! Generates the old and the new codec of each case, and `CODECS`, which lists them.

#[allow(dead_code, reason = "only the schemas are needed here")]
#[path = "../../codegen/tests/diff/cases.rs"]
mod cases;

use std::fmt::Write;

use formwork_codegen::{Schemas, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The cases are compiled in, so a change to them runs this again too.
    println!("cargo::rerun-if-changed=build.rs");
    let (mut modules, mut list) = (String::new(), String::new());
    for (index, case) in cases::cases(cases::WITH_CODECS).into_iter().enumerate() {
        let names = ["old", "new"].map(|side| format!("{side}_{index}"));
        for (name, schema) in names.iter().zip(case.schemas) {
            let output = Schemas::from_text(case.name, schema)?.emit(&[Target::Rust]);
            writeln!(modules, "mod {name} {{\n{}}}", output.get("src/f.rs").ok_or("the format must be named `f`")?)?;
        }
        writeln!(list, "    [{}],", names.map(|name| format!("FormatInfo::of::<{name}::Root>()")).join(", "))?;
    }
    let path = std::path::Path::new(&std::env::var("OUT_DIR")?).join("codecs.rs");
    Ok(std::fs::write(path, format!("{modules}\nconst CODECS: &[[FormatInfo; 2]] = &[\n{list}];\n"))?)
}
