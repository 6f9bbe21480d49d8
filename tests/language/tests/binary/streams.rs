//! Reading as the bytes arrive, and writing a few items at a time.

use formwork_language_tests::log::{Log, Record};
use formwork_language_tests::{offsets, placement};
use formwork_runtime::{CutShort, ErrorKind, Event, Options, Stream, Streamed, write_items};

use crate::{bytes, sample};

#[test]
fn each_field_and_item_is_handed_over_with_its_last_byte() {
    let (mut stream, mut seen) = (Stream::<Log>::new(&Options::default()), Vec::new());
    for (index, byte) in bytes::<Log>().into_iter().enumerate() {
        let visit = |event: Event<'_>, log: &mut Log| match event {
            Event::Items(_) => {
                seen.extend(log.records.drain(..).map(|record| format!("{} {}", index + 1, record.text)))
            }
            other => seen.push(format!("{} {other:?}", index + 1)),
        };
        stream.feed(&[byte], visit).unwrap();
    }
    let fields = |length, name| format!("{length} Field({name:?})");
    assert_eq!(seen, [&fields(6, "title"), "14 one", "17 ", "25 three", &fields(25, "records"), &fields(29, "note")]);
    let rest = stream.finish(|event, _| panic!("{event:?} comes twice")).unwrap();
    assert_eq!(rest.value, Log::new("hi", Vec::new(), "end"));
    let places: Vec<_> = rest.warnings.iter().map(|warning| (warning.path(), warning.offset())).collect();
    assert_eq!(places, [("records[1].level".into(), Some(14)), ("records[2].level".into(), Some(17))]);
}

#[test]
fn a_layout_that_cannot_be_read_in_order_says_so() {
    fn refusal<F: Streamed>() -> String {
        let error = Stream::<F>::new(&Options::default()).read(&bytes::<F>()[..], |_, _| {}).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        error.message().into()
    }
    assert_eq!(refusal::<offsets::Archive>(), "this cannot be read in order, because it is reached by an offset");
    assert!(refusal::<placement::Bank>().starts_with("this cannot be read in order, because its footer"));
}

#[test]
fn a_cut_file_gives_what_is_whole() {
    let (file, options) = (bytes::<Log>(), Options::default());
    let cut = CutShort::<Log>::read(&file[..20].to_vec().into(), &options).unwrap();
    assert_eq!((&cut.whole[..], &cut.value.records[..]), (&["title"][..], &sample::<Log>().records[..2]));
    assert!(CutShort::<Log>::read(&file.into(), &options).is_none());
}

#[test]
fn items_are_written_in_parts() {
    let write = |count| {
        let (mut left, mut out) = (sample::<Log>().records.into_iter(), Vec::new());
        let fill = |log: &mut Log| log.records = left.by_ref().take(2).collect::<Vec<Record>>();
        write_items(Log::new("hi", Vec::new(), "end"), count, &Options::default(), &mut out, fill).map(|()| out)
    };
    assert_eq!(write(Some(3)).unwrap(), bytes::<Log>());
    assert_eq!(write(Some(4)).unwrap_err().to_string(), "the count is wrong: expected 4 items, found 3");
    assert_eq!(
        write(None).unwrap_err().message(),
        "the file states how many items it has, so their count is needed first"
    );
    let whole = write_items(sample::<offsets::Archive>(), None, &Options::default(), Vec::new(), |_| {});
    assert_eq!(whole.unwrap_err().kind(), ErrorKind::Unsupported);
}
