#![no_main]

use formwork_media::qgf::c_source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = (c_source::detect(bytes), c_source::array_count(bytes), c_source::read(bytes));
});
