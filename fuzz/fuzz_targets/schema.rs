#![no_main]

use formwork_codegen::inspect::Interpreter;
use formwork_codegen::{Schemas, Target};
use formwork_runtime::Bytes;

// The input is a schema and then, after a NUL, a file to read with it.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (schema, file) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
    // An import would read whatever file the input happened to name.
    if schema.windows(6).any(|word| word == b"import") {
        return;
    }
    match Schemas::from_text("fuzz.form", schema) {
        Err(report) => _ = report.to_string(),
        Ok(schemas) => {
            schemas.emit(Target::ALL);
            let file = Bytes::copy_from_slice(file.get(1..).unwrap_or_default());
            for schema in &schemas.formats {
                _ = Interpreter::new(schema).dump(&file, &formwork_fuzz::options(), &mut std::io::sink());
            }
        }
    }
});
