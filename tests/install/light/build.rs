//! Generates the format without the derives of serde and schemars.

use formwork_codegen::{Builder, Derives};

fn main() {
    Builder::new().derives(Derives::None).build(["note.form"]);
}
