//! Generates a module for each schema.

fn main() {
    formwork_codegen::build(["."]);
}
