//! Generates today's code for the released schemas.

fn main() {
    formwork_codegen::build(["schemas"]);
}
