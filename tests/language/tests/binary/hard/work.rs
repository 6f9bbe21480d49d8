//! Small inputs that could take far too much time or memory.

use formwork_runtime::{ErrorKind, Format, Limit};
use serde_json::json;

use super::{huge_array, layout};

/// Reading stops at the limit on work, in generated code and in the interpreter. Gives the path where.
#[track_caller]
fn assert_too_much_work(name: &str, bytes: Vec<u8>) -> String {
    let (mut layout, bytes) = (layout(name), formwork_runtime::Bytes::from(bytes));
    layout.options.limits.max_work = 1;
    let generated = (layout.generated.validate)(bytes.clone(), &layout.options).unwrap_err();
    assert_eq!(generated[0].kind(), ErrorKind::Limit(Limit::Work), "{}", generated[0]);
    assert!(generated[0].message().contains("--max-work"));
    assert_eq!(layout.pair().interpreter.validate(&bytes, &layout.options), Err(generated.clone()));
    generated[0].path()
}

fn counted(count: u32, item: &[u8]) -> Vec<u8> {
    [&count.to_le_bytes()[..], &item.repeat(count as usize)].concat()
}

#[test]
fn guesses_inside_blocks_stop() {
    layout("doubling_guesses").assert_exact(&[3, 2, 1, 0]);
    assert_too_much_work("doubling_guesses", (0..31).rev().collect());
}

#[test]
fn blocks_inside_blocks_are_written_once() {
    let bytes = (0..40).fold(vec![1, 0], |inner, _| [vec![inner.len() as u8 + 1, 1], inner].concat());
    layout("nested_blocks").assert_exact(&bytes);
}

#[test]
fn scans_that_keep_failing_stop() {
    assert_too_much_work("failing_scans", vec![b'a'; 100_000]);
}

#[test]
fn folds_over_one_shared_value_stop() {
    const COUNT: u32 = 6000;
    assert_too_much_work(
        "shared_folds",
        [counted(COUNT, &(4 + 4 * COUNT).to_le_bytes()), counted(COUNT, &[0])].concat(),
    );
}

#[test]
fn folds_in_until_stop() {
    assert_too_much_work("fold_in_until", [counted(6000, &[0]), vec![1; 6000]].concat());
}

#[test]
fn running_checksums_stop() {
    // The table uses up nearly all the steps that any file may take, far sooner than checksums would.
    let path = assert_too_much_work("running_sums", [counted(5790, &[0]), vec![0; 4000]].concat());
    assert!(path.ends_with("].sum"), "{path}");
}

#[test]
fn copies_of_a_tag_stop() {
    assert_too_much_work("copied_tags", [counted(70_000, b"k"), vec![0; 70_000]].concat());
}

#[test]
fn many_pieces_come_back() {
    const COUNT: u32 = 20_000;
    let entry = |index: u32| [&(4 + 5 * COUNT + index).to_le_bytes()[..], &[1]].concat();
    let entries = (0..COUNT).flat_map(entry).collect();
    layout("many_pieces").assert_exact(&[COUNT.to_le_bytes().into(), entries, vec![7; COUNT as usize]].concat());
}

#[test]
fn padding_is_limited_in_total() {
    let refusal = layout("huge_padding").build(json!({ "items": vec![json!({ "size": 1_000_000_000 }); 5] }));
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Limit(Limit::Total));
}

#[test]
fn a_huge_array_fits_the_stack_of_a_main_thread() {
    let read = || {
        assert_eq!(layout("huge_array").dump(&[0]).unwrap_err().kind(), ErrorKind::Truncated);
        let root = huge_array::Root::parse(vec![0; 512 << 10].into(), &Default::default()).unwrap().value;
        assert_eq!(root.to_bytes().unwrap().len(), 512 << 10);
    };
    std::thread::Builder::new().stack_size(8 << 20).spawn(read).unwrap().join().unwrap();
}
