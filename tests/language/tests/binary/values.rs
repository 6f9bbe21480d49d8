//! Single values, arrays, enums, conditions, unions and compressed data.

use formwork_language_tests::*;
use formwork_runtime::{Codec, Format};
use insta::assert_snapshot;

use crate::{bytes, edited, fault, refusal, sample};

#[test]
fn values_are_refused_where_they_would_read_back_differently() {
    use values::Values;
    assert_snapshot!(refusal(|v: &mut Values| v.medium = 1 << 24), @"medium: 16777216 does not fit in u24");
    assert_snapshot!(refusal(|v: &mut Values| v.raw = Bytes::new()), @"raw: the length disagrees with the other fields: expected 2 bytes, found 0");
    assert_snapshot!(refusal(|v: &mut Values| v.prefixed = "x".repeat(300)), @"prefixed: a length of 300 bytes does not fit in its u8 field");
    assert_snapshot!(refusal(|v: &mut Values| v.ended = "a\0b".into()), @r#"ended: this holds its own terminator, "\x00""#);
    assert_snapshot!(refusal(|v: &mut Values| v.fixed = "a\0b".into()), @"fixed: a NUL would end this text early");
    assert_snapshot!(refusal(|v: &mut Values| v.fixed = "too long".into()), @"fixed: the length disagrees with the other fields: expected 6 bytes at most, found 8");
}

#[test]
fn bad_values_are_reported_at_their_own_byte() {
    assert_snapshot!(fault::<values::Values>(42, 2), @"truth at offset 42 (0x2a): unknown value: expected 0 or 1, found 2");
    assert_snapshot!(fault::<values::Values>(49, b'!'), @"prefixed at offset 48 (0x30): the text is not UTF-8: it has the byte 0xc3");
    assert_snapshot!(fault::<arrays::Arrays>(12, 2), @"counted[1].b at offset 12 (0xc): unknown value: expected 0 or 1, found 2");
    assert_snapshot!(fault::<enums::Settings>(0, 2), @"mode at offset 0 (0x0): unknown value: expected one that the schema lists, found 2");
    assert_snapshot!(fault::<enums::Settings>(6, 2), @"modes[1] at offset 6 (0x6): unknown value: expected one that the schema lists, found 2");
    assert_snapshot!(fault::<unions::Document>(0, 0), @"header at offset 1 (0x1): unknown tag: expected 1, 2, 3 to 9, found 0");
    assert_snapshot!(fault::<names::Self_>(0, 9), @"match at offset 1 (0x1): unknown tag: expected 0, 1, 2, 3, found 9");
    assert_snapshot!(names::Self_::from_bytes(&bytes::<names::Self_>()[..4]).unwrap_err(), @"self.w at offset 4 (0x4): the data ends too early: expected 1 byte, found 0");
    assert_snapshot!(names::Self_::from_bytes(&bytes::<names::Self_>()[..7]).unwrap_err(), @"CamelCase at offset 7 (0x7): the data ends too early: expected 1 byte, found 0");
}

#[test]
fn a_new_value_can_be_written() {
    fn check<F: Format + Default + PartialEq + std::fmt::Debug>() {
        let bytes = F::default().encode(&Options::default()).unwrap();
        assert_eq!(formwork_tests::promises::read::<F>(&bytes).unwrap(), F::default());
    }
    check::<values::Values>();
    check::<enums::Settings>();
    check::<derived::Record>();
    check::<checksums::Packet>();
    check::<conditions::Document>();
    check::<unions::Document>();
    check::<offsets::Archive>();
    check::<placement::Bank>();
    check::<codecs::Image>();
    check::<reuse::Tree>();
}

#[test]
fn an_array_must_end_where_it_will_be_read_to() {
    use arrays::Arrays;
    assert_snapshot!(refusal(|a: &mut Arrays| _ = a.chunks.pop()), @"chunks: the array lacks the item that ends it");
    assert_snapshot!(refusal(|a: &mut Arrays| a.chunks.reverse()), @"chunks[0]: this item ends the array, but more follow it");
    assert_snapshot!(refusal(|a: &mut Arrays| a.blocks[1] = Bytes::new()), @"blocks[1]: this item would read back as the array's terminator");
    assert_snapshot!(refusal(|a: &mut Arrays| a.counted = vec![Default::default(); 256]), @"counted: `count` cannot hold this: expected a number that fits in u8, found 256");
}

#[test]
fn enums_flags_and_bit_fields_have_their_values() {
    use enums::*;
    let settings: Settings = sample();
    assert_eq!((settings.mode, settings.channel), (Mode::Sparse, Channel::Left));
    assert_eq!(settings.options.to_string(), "Looped | Muted | Hidden | 0x8000");
    assert_eq!((settings.version, settings.coding, settings.is_last), (5, Coding::Unlisted(3), true));
    assert_eq!((settings.low, settings.high), (-3, Mode::Sparse));
    assert_eq!(Channel::Unlisted(2), Channel::Right);
    assert_eq!(Settings::default().options, Options::LOOPED | Options::HIDDEN);
    assert_snapshot!(refusal(|s: &mut Settings| s.low = 4), @"low: 4 does not fit in 3 bits");
    assert_snapshot!(refusal(|s: &mut Settings| s.name = "x".repeat(64)), @"name: 64 does not fit in 6 bits");
}

#[test]
fn optional_fields_must_agree_with_their_conditions() {
    use conditions::*;
    assert_snapshot!(refusal(|d: &mut Document| d.parts.remove(Parts::THUMBNAIL)), @"thumbnail: this is set, but is only stored when `parts.Thumbnail`");
    assert_snapshot!(refusal(|d: &mut Document| d.version = 2), @"author: this is missing, but is needed when `version >= 2`");
    assert_snapshot!(refusal(|d: &mut Document| d.length = 70_000), @"length: 70000 does not fit in u16");
    assert_eq!(edited(|d: &mut Document| d.parts.remove(Parts::BIG)).unwrap()[16..], [2, 1]);
}

#[test]
fn a_variant_must_go_with_its_tag() {
    use unions::*;
    assert_snapshot!(refusal(|d: &mut Document| d.version = 3), @"header: this is not the variant that is stored when `version` is 3");
    assert_snapshot!(refusal(|d: &mut Document| d.shapes[0].body = Body::Rays(BodyRays::new(Kind::Dot, 1))), @"shapes[0].body: this is not the variant that is stored when `kind` is 0");
    let disguised = Value::Unlisted(ValueUnlisted::new("title", b"x"));
    assert_snapshot!(refusal(|d: &mut Document| d.entries[0].value = disguised), @r#"entries[0].value: this is not the variant that is stored when `key` is b"title""#);
    let extension = Entry::new(Value::Extension(ValueExtension::new("y", b"z")));
    assert!(edited(|d: &mut Document| d.entries = vec![extension]).unwrap().ends_with(b"\x03x-y\x01z"));
}

#[test]
fn bytes_that_would_be_taken_for_another_alternative_are_refused() {
    use first_fit::*;
    assert_snapshot!(refusal(|d: &mut Document| d.trailer = Trailer::Long(TrailerLong::new("x"))), @"trailer.value: these bytes would read back as `Short`");
    assert_snapshot!(refusal(|d: &mut Document| d.name = "x".repeat(255)), @"these bytes would read back with the quirk `marked`");
    assert_snapshot!(fault::<Document>(8, b'!'), @"trailer.value.count at offset 6 (0x6): no alternative fits; `Short` got furthest: 3 bytes left over that no field accounts for");
}

#[test]
fn a_quirk_lasts_while_it_is_possible() {
    assert_eq!(edited(|d: &mut first_fit::Document| d.name = "abc".into()).unwrap(), b"\xff\x03abcnote\0");
    assert_eq!(edited(|d: &mut first_fit::Document| d.name = "abcd".into()).unwrap(), b"\x04abcdnote\0");
}

#[test]
fn every_codec_gives_back_the_data() {
    use codecs::*;
    let codecs = [
        Codec::None,
        Codec::Zlib,
        Codec::ZlibNoAdler,
        Codec::Deflate,
        Codec::Lz4,
        Codec::QmkRle,
        Codec::Custom(&REVERSED),
    ];
    for (number, codec) in (0..).zip(codecs) {
        let image =
            Image::from_bytes(edited(|image: &mut Image| image.method = Method::from_raw(number).unwrap()).unwrap())
                .unwrap();
        assert_eq!(image.pixels.stored().unwrap().0, codec);
        assert_eq!(image.pixels.get().unwrap(), "abababab");
    }
}

#[test]
fn stored_bytes_last_until_the_data_really_changes() {
    use codecs::Image;
    let touch = |image: &mut Image| {
        image.pixels.set(Bytes::from_static(b"abababab"));
        image.notes.get_mut().unwrap();
        image.tiles[0].pixels.get_mut().unwrap();
    };
    assert_eq!(edited(touch).unwrap(), bytes::<Image>());
    // The hint was 99, which is wrong. It is right once the data is new.
    assert!(edited(|image: &mut Image| image.tiles[0].pixels.set(vec![7; 4])).unwrap().ends_with(&[4, 2, 4, 7, 2]));
}

#[test]
fn a_block_must_have_the_size_that_the_other_fields_give() {
    use codecs::Image;
    assert_snapshot!(refusal(|image: &mut Image| image.width = 5), @"pixels: the length disagrees with the other fields: expected 10 bytes when decoded, found 8");
    assert_snapshot!(refusal(|image: &mut Image| image.depth = 3), @"tiles[0].pixels: the length disagrees with the other fields: expected 6 bytes when decoded, found 4");
    let widen = |image: &mut Image| {
        image.width = 1;
        image.pixels.set(vec![0; 2]);
    };
    assert_snapshot!(refusal(widen), @"notes.data.ruler: the length disagrees with the other fields: expected 1 bytes, found 4");
    assert_snapshot!(fault::<Image>(bytes::<Image>().len() - 1, 3), @"tiles[0].pixels at offset 49 (0x31): the data has the wrong decoded size: expected 6 bytes, found 4");
    assert_snapshot!(fault::<Image>(45, b'!'), @r#"notes.data.lines[1] at offset 29 (0x1d): at byte 8 of the decoded data: the data ends too early: expected "\x00", found none in 4 bytes"#);
}

#[test]
fn an_enum_value_can_be_letters() {
    assert_eq!(markers::Kind::Mono.raw(), u16::from_le_bytes(*b"MO"));
    assert_eq!(markers::Maker::Second.raw(), i16::from_be_bytes(*b"\xFFz"));
}

#[test]
fn branches_of_either_sign_keep_their_own_ranges() {
    let mono = |song: &mut markers::Song| {
        (song.kind, song.balance, song.audio) = (markers::Kind::Mono, 65535, markers::Audio::Length(1));
    };
    assert_eq!(edited(mono).unwrap()[3..9], *b"MO\xFFz\xFF\xFF");
    assert_snapshot!(refusal(|song: &mut markers::Song| song.balance = 128), @"balance: 128 does not fit in i8");
}

#[test]
fn a_quirk_follows_the_field_that_it_guards() {
    let bare = edited(|song: &mut markers::Song| (song.id, song.year) = (None, None)).unwrap();
    assert_eq!(bare, b"ST\xFFz\xFEwave");
    let song = markers::Song { id: Some(7), year: Some(1999), ..markers::Song::from_bytes(bare).unwrap() };
    assert_eq!(song.to_bytes().unwrap(), crate::bytes::<markers::Song>());

    let misleading =
        |song: &mut markers::Song| (song.year, song.audio) = (None, markers::Audio::Samples("TAG12".into()));
    assert_snapshot!(refusal(misleading), @"these bytes would read back with the quirk `tagged`");
}

#[test]
fn a_varint_has_its_shortest_spelling() {
    use varints::Message;
    let message: Message = sample();
    assert_eq!((message.unsigned, message.signed, message.delays), (624_485, -123_456, vec![16384, 127]));
    let lowest = [[0x80; 9].as_slice(), &[0x7F]].concat();
    for (signed, bytes) in
        [(0, &[0][..]), (63, &[63]), (64, &[0xC0, 0]), (-64, &[0x40]), (-65, &[0xBF, 0x7F]), (i64::MIN, &lowest)]
    {
        let written = edited(|message: &mut Message| (message.unsigned, message.signed) = (u64::MAX, signed)).unwrap();
        assert!(written.starts_with(&[&[0xFF; 9][..], &[1], bytes, &[2]].concat()), "{signed}");
        assert_eq!(Message::from_bytes(written).unwrap().signed, signed);
    }
    assert_snapshot!(fault::<Message>(2, 0), @"unsigned at offset 0 (0x0): 1893 is stored in 3 bytes, and only its shortest spelling can be read");
    assert_snapshot!(fault::<Message>(7, 0x80), @"delays[0] at offset 7 (0x7): 0 is stored in 3 bytes, and only its shortest spelling can be read");
    assert_snapshot!(Message::from_bytes(&[0xFF; 20]).unwrap_err(), @"unsigned at offset 0 (0x0): this `leb128` has more than 10 bytes");
    assert_snapshot!(Message::from_bytes(lowest).unwrap_err(), @"unsigned at offset 0 (0x0): 1171368248680556527616 has more than 64 bits");
}

#[test]
fn a_varint_size_grows_with_what_it_measures() {
    let note = |length| varints::Body::Note(varints::BodyNote::new("n".repeat(length)));
    for (length, sizes) in [(126, &[127, 126][..]), (127, &[0x80, 1, 127]), (128, &[0x82, 1, 0x80, 1])] {
        let written = edited(|message: &mut varints::Message| message.body = note(length)).unwrap();
        assert_eq!(written[13..written.len() - length], *sizes);
    }
}
