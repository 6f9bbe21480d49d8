//! The features of harder layouts, on bytes that are worked out from the manual, in generated code and the interpreter.

use formwork_codegen::Schemas;
use formwork_codegen::inspect::Interpreter;
use formwork_language_tests::harder::Harder;
use formwork_runtime::{FormatInfo, Options};
use formwork_tests::differential::{Pair, rounds};
use formwork_tests::promises::{assert_safe, assert_safe_when_damaged, dump, read};
use formwork_tests::{hex, repository, without_wire};
use serde_json::{Value, json};

fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn with_pair<T>(work: impl FnOnce(&Pair<'_>) -> T) -> T {
    let schemas = Schemas::load([repository("tests/language/schemas/harder.form")]).unwrap();
    work(&Pair::new(&FormatInfo::of::<Harder>(), Interpreter::new(&schemas.formats[0])))
}

/// The content of a file, which comes back exactly, as do its damaged copies that read.
fn content(file: &str) -> Value {
    let file = bytes(file);
    let value = without_wire(&dump(&read::<Harder>(&file).unwrap()))["part"]["value"].take();
    assert!(assert_safe::<Harder>(&file));
    assert_safe_when_damaged::<Harder>(&file, rounds(300), 1);
    with_pair(|pair| {
        assert!(pair.assert_agree("the sample", &file));
        pair.assert_agree_when_damaged("the sample", &file, rounds(150));
    });
    value
}

/// The bytes of a file after an edit of its dump, or the refusal.
fn edited(file: &str, edit: impl FnOnce(&mut Value)) -> Result<String, String> {
    let mut all = dump(&read::<Harder>(&bytes(file)).unwrap());
    edit(&mut all["part"]["value"]);
    with_pair(|pair| {
        pair.assert_builds_alike(&all.to_string());
        let built = pair.interpreter.build(&all.to_string(), &Options::default());
        built.map(|built| hex(&built)).map_err(|error| error.to_string().replace("part.value.", ""))
    })
}

fn written(file: &str) -> Result<String, String> {
    Ok(file.replace(' ', ""))
}

fn refused(why: &str) -> Result<String, String> {
    Err(why.into())
}

#[test]
fn the_file_chooses_the_byte_order() {
    let big = "00 4d4d 3f800000 0002 0102 2341 0001 0005 0006 2451";
    let little = "00 4949 0000803f 0200 0102 4123 0100 0500 0600 5025";
    let values = json!([{ "kind": "Pair", "value": { "x": 5, "y": 6 } }]);
    let directory = json!({ "unit": "Inch", "fixed": 0x0102, "low": 1, "high": 0x234, "values": values });
    assert_eq!(content(big), json!({ "order": "Motorola", "scale": 1.0, "directory": directory }));
    assert_eq!(content(little)["directory"], directory);
    assert_eq!(edited(big, |file| file["order"] = json!("Intel")), written(little));
}

#[test]
fn a_number_keeps_its_spelling_until_it_outgrows_it() {
    let file = "01 858000 ff7f 03 017f 202036343400 30313220 ac8200 8300 026869 0ac442f000000003 12";
    let numbers = json!({
        "padded": 5, "signed": -1, "zigzag": -2, "safe": 255, "mode": 0o644, "count": 12, "opcode": "Large",
        "name": "hi", "wide": 44100, "narrow": 1, "middle": 15, "long": 3, "first": 1, "last": 2,
    });
    assert_eq!(content(file), numbers);
    let grow = |file: &mut Value| {
        (file["padded"], file["signed"], file["name"]) = (json!(1 << 21), json!(2), json!(""));
        (file["mode"], file["count"]) = (json!(0o1755), json!(7));
    };
    let grown = "01 80808001 8200 03 017f 203137353500 30303720 ac8200 8100 00 0ac442f000000003 12";
    assert_eq!(edited(file, grow), written(grown));
    let usual = "01 05 7f 03 017f 303036343400 313220 ac02 03 026869 0ac442f000000003 12";
    assert_eq!(edited(file, |file| *file = without_wire(file)), written(usual));
    assert_eq!(edited(file, |file| file["safe"] = json!(1 << 14)), refused("safe: 16384 does not fit in syncsafe(2)"));
}

#[test]
fn text_is_stored_in_its_encoding() {
    let file = "02 01e9 0182 feff00410000 08c080eda0bdedb880 410000004200";
    assert_eq!(content(file), json!({ "latin": "é", "dos": "é", "marked": "A", "java": "\0😀", "fixed": "A" }));
    let change =
        |file: &mut Value| (file["dos"], file["marked"], file["fixed"]) = (json!("░é"), json!("Ā"), json!("B"));
    assert_eq!(edited(file, change), written("02 01e9 02b082 fffe00010000 08c080eda0bdedb880 420000000000"));
    assert_eq!(edited(file, |file| file["latin"] = json!("€")), refused("latin: '€' cannot be stored in latin1"));
}

#[test]
fn a_missing_terminator_is_added_when_something_follows() {
    let file = "03 03610007 0162 0000";
    assert_eq!(content(file), json!({ "frames": [{ "name": "a", "note": "Bw==" }, { "name": "b", "note": "" }] }));
    assert_eq!(edited(file, |file| file["frames"][1]["name"] = json!("bc")), written("03 03610007 026263 0000"));
    assert_eq!(edited(file, |file| file["frames"][1]["note"] = json!("CA==")), written("03 03610007 03620008 0000"));
    let emptied = edited(file, |file| file["frames"][1]["name"] = json!(""));
    assert_eq!(emptied, written("03 03610007 0100 0000"));
    let long = edited(file, |file| file["frames"][1] = json!({ "name": "b\0", "note": "" }));
    assert_eq!(long, refused("frames[1].name: this holds its own terminator, \"\\x00\""));
}

#[test]
fn a_string_is_repeated_in_another_encoding() {
    let file = "14 01 02 0182 00 01e9";
    assert_eq!(content(file), json!({ "codec": "Wide", "slots": [{ "name": "é" }, {}], "choice": { "number": 0 } }));
    assert_eq!(edited(file, |file| file["slots"][0]["name"] = json!("üa")), written("14 01 02 028161 00 02fc61"));
}

#[test]
fn items_see_their_array() {
    let file = "04 0201740175 03 0900788100 00011000 050111 02 0102 aa bbcc";
    let events = json!([
        { "status": 9, "name": 0, "tempo": 0x78, "delay": 128 },
        { "status": 0, "name": 1, "tempo": 0x10, "delay": 0 },
        { "status": 5, "name": 1, "tempo": 0x11 },
    ]);
    assert_eq!(content(file), json!({ "names": ["t", "u"], "events": events, "packets": ["qg==", "u8w="] }));
    let long = format!("04 0201740175 03 0900788100 00011000 050111 03 ff00 02 {} bbcc", "00".repeat(255));
    assert_eq!(edited(file, |file| file["packets"][0] = json!("A".repeat(340))), written(&long));
    let other = edited(file, |file| file["events"][0]["status"] = json!(8));
    assert_eq!(
        other,
        refused("events[1].tempo: this is set, but is only stored when `names[name] == \"t\" || running == 9`")
    );
}

#[test]
fn pieces_are_cut_again_only_if_their_total_changes() {
    let file = "05 02 0144 0101 00 5002616201 50016362";
    assert_eq!(content(file), json!({ "code_size": 2, "indices": { "data": "AA==" }, "title": "abc" }));
    assert_eq!(edited(file, |file| file["title"] = json!("abd")), written("05 02 0144 0101 00 5002616201 50016465"));
    assert_eq!(edited(file, |file| file["title"] = json!("abcd")), written("05 02 0144 0101 00 500361626363 50016465"));
}

#[test]
fn items_in_pieces_are_grouped_again_and_sequence_numbers_follow() {
    let file = "22 500100 01 03616263 500001 02 00 0164 0002 0700 0005";
    let others = json!([{ "stream": 0, "skipped": 0 }, { "stream": 7, "skipped": 0 }, { "stream": 0, "skipped": 2 }]);
    assert_eq!(content(file), json!({ "packets": ["abc", "d"], "others": others }));
    let set = |text: &str| edited(file, |file| file["packets"][0] = json!(text));
    assert_eq!(set("abcz"), written("22 500100 01 03616263 500001 02 017a 0164 0002 0700 0005"));
    assert_eq!(set("a"), written("22 500100 02 0161 0164 0001 0700 0004"));
    let longer = "22 500100 02 03616263 03616263 500001 02 03616263 00 500002 01 0164 0003 0700 0006";
    assert_eq!(set("abcabcabc"), written(longer));
    let open = read::<Harder>(&bytes("22 500100 01 03616263")).unwrap_err();
    assert_eq!(open.message(), "this does not end with a piece of less than 3 bytes");
}

#[test]
fn a_linked_list_is_flat() {
    let file = "23 06 016200 ee 016102";
    assert_eq!(content(file)["pages"], json!(["a", "b"]));
    assert_eq!(edited(file, |file| file["pages"][1] = json!("bc")), written("23 06 000000 ee 01610a 00 02626300"));
    assert_eq!(edited(file, |file| file["pages"] = json!([])), written("23 00 000000 ee"));
    let circle = read::<Harder>(&bytes("23 02 016102")).unwrap_err().to_string();
    assert_eq!(circle, "part.value.pages[1] at offset 2 (0x2): the offsets lead round in a circle");
}

#[test]
fn checksums_take_parameters_and_arithmetic() {
    let file = "06 6162 203631300020 020102 be49 0b";
    assert_eq!(content(file), json!({ "name": "YWI=", "body": "AQI=" }));
    assert_eq!(edited(file, |file| file["body"] = json!("AQID")), written("06 6162 203631340020 03010203 e482 07"));
}

#[test]
fn pointers_follow_their_data() {
    let file = "07 02 08 0a 7400 02aabb 01cc";
    assert_eq!(content(file)["chunks"], json!([1, 2]));
    assert_eq!(edited(file, |file| file["title"] = json!("tt")), written("07 02 09 0b 747400 02aabb 01cc"));
    let gone = edited(file, |file| file["media"] = json!([]));
    assert_eq!(gone, refused("chunks[0]: this leads to byte 1 of `Media.data`, which has 0"));
    let astray = read::<Harder>(&bytes("07 01 03 7400 01aa")).unwrap_err().to_string();
    assert_eq!(astray, "part.value.chunks[0] at offset 2 (0x2): the offset 3 does not lead into `Media.data`");
}

#[test]
fn strings_share_a_pool_while_they_agree() {
    let file = "08 03 0101 0102 0000 02 0100 04 00616200";
    let symbols = json!([{ "table": 1, "name": "ab" }, { "table": 1, "name": "b" }, { "table": 0, "name": "" }]);
    assert_eq!(content(file)["symbols"], symbols);
    let renamed = edited(file, |file| file["symbols"][1]["name"] = json!("c"));
    assert_eq!(renamed, written("08 03 0101 0104 0000 02 0100 06 006162006300"));
    assert_eq!(edited(file, |file| *file = without_wire(file)), written("08 03 0100 0103 0000 02 0100 05 6162006200"));
    let homeless = edited(file, |file| file["symbols"][0]["table"] = json!(2));
    assert_eq!(homeless, refused("symbols[0].name: there is no pool `strings(2)` to store this in"));
}

#[test]
fn a_stable_heap_moves_only_what_has_grown() {
    let file = "09 02 010c02 000e01 01 10 eeee a1a2 b1 77 c1c2";
    let sections = json!([{ "is_loaded": true, "data": "oaI=" }, { "is_loaded": false, "data": "sQ==" }]);
    assert_eq!(content(file), json!({ "sections": sections, "strips": [0], "pixels": "wcI=" }));
    let grown = edited(file, |file| file["sections"][1]["data"] = json!("sbI="));
    assert_eq!(grown, written("09 02 010c02 001402 01 10 eeee a1a2 00 77 c1c2 0000 b1b2"));
    let shrunk = edited(file, |file| file["sections"][0]["data"] = json!("oQ=="));
    assert_eq!(shrunk, written("09 02 010c01 000e01 01 10 eeee a100 b1 77 c1c2"));
    let pinned = edited(file, |file| file["sections"][0]["data"] = json!("oaKj"));
    assert_eq!(pinned, refused("sections[0].data: this must stay at offset 12, and no longer fits there"));
}

#[test]
fn pieces_share_their_bytes_while_they_agree() {
    let file = "1e 03 030b00 030b00 040d00 616263646566";
    assert_eq!(content(file)["notes"], json!([{ "text": "abc" }, { "text": "abc" }, { "text": "cdef" }]));
    let set = |index: usize, text: &str| edited(file, |file| file["notes"][index]["text"] = json!(text));
    assert_eq!(set(0, "abd"), written("1e 03 031200 030b00 040d00 616263646566 00 616264"));
    assert_eq!(set(1, "abd"), written("1e 03 030b00 031200 040d00 616263646566 00 616264"));
    assert_eq!(set(2, "cxyz"), written("1e 03 030b00 030b00 040d00 61626378797a"));
    assert_eq!(set(2, "xdef"), written("1e 03 030b00 030b00 040e00 616263 78646566"));
    assert_eq!(set(0, "abcd"), written("1e 03 040b00 030b00 041000 61626364 00 63646566"));
}

#[test]
fn pieces_cannot_share_a_checksum() {
    assert_eq!(content("21 02 04 07 010504 010504")["blocks"], json!([{ "data": "BQ==" }, { "data": "BQ==" }]));
    let shared = read::<Harder>(&bytes("21 02 04 04 010504")).unwrap_err();
    assert!(shared.message().contains("which hold a checksum"), "{shared}");
    let forced = edited("21 02 04 06 0000 0000", |file| {
        (file["blocks"][1], file["_wire"]) =
            (file["blocks"][0].clone(), json!({ "shared": [{ "offset": 4, "data": "AAA=" }] }));
    });
    assert_eq!(forced, written("21 02 04 06 0000 0000"));
}

#[test]
fn a_small_piece_is_stored_in_place_of_its_offset() {
    let file = "1e 02 016100 030800 626364";
    assert_eq!(content(file)["notes"], json!([{ "text": "a" }, { "text": "bcd" }]));
    let grown = edited(file, |file| file["notes"][0]["text"] = json!("aaa"));
    assert_eq!(grown, written("1e 02 030c00 030800 626364 00 616161"));
    assert_eq!(edited(file, |file| file["notes"][1]["text"] = json!("bc")), written("1e 02 016100 026263"));
    let many = edited(file, |file| file["notes"] = json!(vec![json!({ "text": "abcd" }); 35])).unwrap();
    assert_eq!(content(&many)["notes"][34]["text"], "abcd");
}

#[test]
fn a_pooled_string_has_the_size_of_the_encoding_that_is_chosen() {
    let file = "1f 02 010200 000101 0061";
    assert_eq!(content(file)["names"], json!([{ "is_wide": true, "text": "a" }, { "is_wide": false, "text": "a" }]));
    assert_eq!(
        edited(file, |file| file["names"][0]["text"] = json!("bc")),
        written("1f 02 010402 000101 0061 00620063")
    );
}

#[test]
fn a_stream_ends_at_its_decoded_size() {
    let data = |base64| json!({ "data": base64 });
    let streams = json!({ "runs": data("BwcHCAk="), "qmk": data("BQUF"), "block": data("YWJj"), "codes": data("AA=="), "end": 255 });
    assert_eq!(content("0a fe07010809 0305 30616263 4401 ff"), streams);
}

#[test]
fn a_check_can_refuse_a_change() {
    let file = "20 02 0708 6100 c0";
    assert_eq!(content(file), json!({ "constants": [{ "value": 7 }, { "value": 8 }], "name": "a", "code": "wA==" }));
    let constants = |edit: fn(&mut Vec<Value>)| edited(file, |file| edit(file["constants"].as_array_mut().unwrap()));
    assert_eq!(constants(|all| all.push(json!({ "value": 9 }))), written("20 03 070809 6100 c0"));
    assert_eq!(constants(|all| all.swap(0, 1)), refused("constants[0]: a constant has moved"));
    assert_eq!(constants(|all| _ = all.pop()), refused("constants: a constant is gone (len(constants) is 1)"));

    assert_eq!(edited(file, |file| file["name"] = json!("b")), refused("name: the code has the old name"));
    let both = edited(file, |file| (file["name"], file["code"]) = (json!("b"), json!("wQ==")));
    assert_eq!(both, written("20 02 0708 6200 c1"));
    let insisted = edited(file, |file| (*file, file["name"]) = (without_wire(file), json!("b")));
    assert_eq!(insisted, written("20 02 0708 6200 c0"));
}

#[test]
fn an_array_can_end_at_a_running_total() {
    let file = "24 05 0203 0909";
    assert_eq!(content(file), json!({ "total": 5, "runs": [2, 3], "pair": [9, 9] }));
    assert_eq!(edited(file, |file| file["runs"] = json!([1, 1, 3])), written("24 05 010103 0909"));
    let long = edited(file, |file| file["runs"] = json!([5, 3]));
    assert_eq!(long, refused("runs: these bytes would read back as 1 items"));
}

#[test]
fn every_checksum_can_cover_decoded_data() {
    // The CRC is that of SMBus, whose check value is 0xF4.
    let file = "25 09d5 f4 08 313233343536373839";
    assert_eq!(content(file), json!({ "data": { "data": "MTIzNDU2Nzg5" } }));
    assert_eq!(edited(file, |file| file["data"] = json!({ "data": "AQ==" })), written("25 0100 07 0001"));
}

#[test]
fn a_pointer_can_count_from_a_base() {
    let file = "26 7400 03 02aabb";
    assert_eq!(content(file)["first"], 1);
    assert_eq!(edited(file, |file| file["title"] = json!("tt")), written("26 747400 03 02aabb"));
}

#[test]
fn a_table_of_ends_follows_its_items() {
    let file = "27 02 0103 616263 01 0a ff";
    assert_eq!(content(file), json!({ "names": ["a", "bc"], "outlines": ["/w=="] }));
    assert_eq!(edited(file, |file| file["names"] = json!(["", "a", "bc"])), written("27 03 000103 616263 01 0b ff"));
    let backwards = read::<Harder>(&bytes("27 02 0100 61 00")).unwrap_err();
    assert_eq!(backwards.path(), "part.value.names[1]");
}
