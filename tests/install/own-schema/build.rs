//! Generates the formats.

fn main() {
    formwork_codegen::build(["schemas"]);
}
