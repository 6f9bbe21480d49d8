//! Generates one module for each schema in `schemas/`.

fn main() {
    formwork_codegen::build(["schemas"]);
}
