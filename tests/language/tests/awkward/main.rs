//! `awkward.form` gives Rust that compiles and passes clippy, and that keeps the promises.

mod awkward {
    include!(concat!(env!("OUT_DIR"), "/awkward/src/awkward.rs"));
}

use awkward::Root;
use formwork_tests::promises::{assert_edits_survive, assert_exact, assert_safe_when_damaged};

#[test]
fn its_files_come_back() {
    let bytes = Root { f: 1, ..Root::default() }.to_bytes().unwrap();
    assert_exact::<Root>("a new file", &bytes);
    assert!(assert_safe_when_damaged::<Root>(&bytes, 500, 1) > 0);
    assert!(assert_edits_survive::<Root>(&bytes, 300, 2) > 0);
}
