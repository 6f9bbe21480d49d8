#![no_main]

use formwork_formats::FORMATS;
use formwork_runtime::encoding::decode_text;
use formwork_runtime::{ErrorKind, format_of_dump};

// Whatever builds is a valid file.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(json) = decode_text(bytes) else { return };
    let Ok(name) = format_of_dump(&json) else { return };
    let Some(format) = FORMATS.iter().find(|format| format.name == name) else { return };
    let options = formwork_fuzz::options();
    let Ok(file) = (format.build)(&json, &options) else { return };
    if let Err(errors) = (format.validate)(file.into(), &options) {
        assert!(matches!(errors[0].kind(), ErrorKind::Limit(_)), "{}", errors[0]);
    }
});
