//! Generates the code for `own_codec.rs`.

fn main() {
    formwork_codegen::build(["own_codec.form"]);
}
