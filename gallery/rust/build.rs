//! Generates a module for each schema of the gallery.

fn main() {
    formwork_codegen::build([".."]);
}
