//! What a file may ask for.

use formwork_language_tests::*;
use formwork_runtime::{Decode, ErrorKind, Format, Limit};
use insta::assert_snapshot;

use crate::bytes;

/// A tree whose nodes each have one child and no pixels.
fn chain(depth: usize) -> Vec<u8> {
    let nodes = [vec![1; depth], vec![0; depth + 2]].concat();
    [&[0, 1, 10][..], &[0; 10], &[2], &(nodes.len() as u32).to_be_bytes()[1..], &nodes].concat()
}

#[test]
fn nesting_stops_at_the_limit_with_stack_to_spare() {
    let deepest = chain(254);
    formwork_tests::promises::assert_safe::<reuse::Tree>(&chain(50));
    let tree = reuse::Tree::from_bytes(&deepest).unwrap();
    let dump = formwork_tests::promises::dump_text(&tree).unwrap();
    assert_eq!(reuse::Tree::from_dump(&dump, &Options::default()).unwrap().to_bytes().unwrap(), deepest);

    let error = reuse::Tree::from_bytes(chain(100_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Depth));
    assert_snapshot!(error.message(), @"records nest too deeply, past the limit of 256; raise it with --max-depth or `Limits::max_depth`");
    let mut options = Options::default();
    options.limits.max_depth = 257;
    let deeper = reuse::Tree::from_bytes_with(chain(255), &options).unwrap().value;
    assert_eq!(deeper.to_bytes().unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
    assert_eq!(deeper.to_bytes_with(&options).unwrap(), chain(255));
}

#[test]
fn a_deep_dump_is_refused_before_it_is_parsed() {
    let dump = format!(r#"{{"root": {}"#, r#"{"next": "#.repeat(100_000));
    assert_eq!(reuse::Tree::from_dump(&dump, &Options::default()).unwrap_err().kind(), ErrorKind::Limit(Limit::Depth));
}

#[test]
fn decoded_sizes_are_limited_one_by_one_and_in_total() {
    let limited = |limit: fn(&mut Limits)| {
        let mut options = Options::default().decoding(Decode::Check);
        limit(&mut options.limits);
        codecs::Image::from_bytes_with(bytes::<codecs::Image>(), &options).map(drop)
    };
    // The blocks decode to 8, 12 and 4 bytes.
    assert_eq!(limited(|limits| (limits.max_block, limits.max_total) = (12, 24)), Ok(()));
    assert_snapshot!(limited(|limits| limits.max_block = 11).unwrap_err(), @"notes at offset 29 (0x1d): the block decodes to 12 bytes, past the limit of 11; raise it with --max-block or `Limits::max_block`");
    assert_snapshot!(limited(|limits| limits.max_total = 23).unwrap_err(), @"tiles[0].pixels at offset 49 (0x31): the file's blocks decode to too many bytes, past the limit of 23; raise it with --max-total or `Limits::max_total`");
}
