#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| formwork_fuzz::binary_file("pixquare", bytes));
