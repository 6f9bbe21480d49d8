#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    formwork_fuzz::binary_file("pxnt", bytes);
    // With its CRCs marked as not computed, a changed file gets past them.
    if bytes.len() >= 48 {
        let (mut unchecked, footer) = (bytes.to_vec(), bytes.len() - 16);
        unchecked[20..24].fill(0);
        unchecked[footer + 4..footer + 12].fill(0);
        formwork_fuzz::binary_file("pxnt", &unchecked);
    }
});
