//! Generated types inside binrw code of a user's own.

use std::io::Cursor;

use formwork_language_tests::*;
use formwork_runtime::binrw::{self, BinRead, BinWrite, binrw};
use formwork_runtime::int;

use crate::{bytes, sample};

#[binrw]
#[brw(little, magic = b"MINE")]
#[derive(Debug, PartialEq)]
struct Container {
    point: reuse::Point,
    mode: enums::Mode,
    #[br(count = 2)]
    entries: Vec<unions::Entry>,
    #[brw(args(Default::default(), int(3)))]
    header: unions::Header,
    last: u8,
    packet: checksums::Packet,
}

#[test]
fn generated_types_read_and_write_on_any_stream() {
    let long_title = [&b"\x05title\xff"[..], &[b'x'; 255]].concat();
    let file =
        [&b"MINE\0\x01\0\x02\x07"[..], &long_title, b"\x01k\0", &[9, 0, 0, 0, 42], &bytes::<checksums::Packet>()]
            .concat();
    let container = Container::read(&mut Cursor::new(&file)).unwrap();
    assert_eq!(container.point, reuse::Point::new(1, 2));
    assert_eq!(container.entries[0].value.as_title().unwrap().len(), 255);
    assert_eq!((container.header.as_new().unwrap().count, container.last), (9, 42));
    assert_eq!(container.packet, sample());

    let mut written = Cursor::new(Vec::new());
    container.write(&mut written).unwrap();
    assert_eq!(written.into_inner(), file);
}

#[test]
fn an_error_counts_its_offset_in_the_whole_stream() {
    let error = Error::from(Container::read(&mut Cursor::new(b"MINE\0\x01\0\x02\x07\x05scale\x01!...")).unwrap_err());
    assert_eq!((error.offset(), &*error.path()), (Some(16), "entries.value.value"));
}
