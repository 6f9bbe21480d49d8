//! Generates the code that the `layouts` benchmark measures.

use formwork_codegen::{Builder, Derives};

fn main() {
    Builder::new().derives(Derives::None).build(["schemas"]);
}
