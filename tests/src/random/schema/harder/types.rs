//! The types of harder layouts, which may stand wherever another could.

use super::super::types::{Spot, Type, Write};
use super::super::{Draft, Feature, Kind, decls};

pub const TYPES: &[Feature<Write>] = &[
    (4, number),
    (4, encoded),
    (2, coded_prefix),
    (2, looking_ahead),
    (3, running),
    (1, sizes),
    (2, joined),
    (2, items_in_pieces),
    (1, counter),
    (2, linked),
    (1, stream),
    (2, byte_order),
    (3, own_heap),
];

pub fn integer(draft: &mut Draft) -> &'static str {
    draft.pick(&[
        "leb128_padded",
        "sleb128_padded",
        "vlq_padded",
        "zigzag",
        "lacing",
        "syncsafe(2)",
        "decimal(2)",
        "octal(3, \"\\0\")",
        "hex(2)",
        "decimal(\" \")",
    ])
}

fn array(text: String, item: Type) -> Type {
    Type::new(text, Kind::Array(item.kind.into()))
}

fn number(draft: &mut Draft, _: Spot) -> Type {
    Type::new(integer(draft), Kind::Int).with(draft.small())
}

fn encoded(draft: &mut Draft, spot: Spot) -> Type {
    let charset = draft.pick(&["latin1", "cp437", "cp1252", "mac_roman", "utf16", "utf16le", "utf16be", "mutf8"]);
    let extent = match draft.rng.u8(..5) {
        0 => "nul".into(),
        1 => "padded 4".into(),
        2 => "upto \"\\0\"".into(),
        _ => draft.size(spot),
    };
    Type::new(format!("{}({charset})[{extent}]", draft.pick(&["str", "text"])), Kind::Run)
}

fn coded_prefix(draft: &mut Draft, _: Spot) -> Type {
    let prefix = if draft.one_in(2) { integer(draft) } else { "leb128" };
    if draft.one_in(2) {
        return Type::new(format!("bytes[prefix {prefix}]"), Kind::Run).with("\"A\"");
    }
    let (item, unit) = (draft.ty(Spot::default()), draft.pick(&["", "bytes "]));
    array(format!("[{}; {unit}prefix {prefix}]", item.text), item)
}

pub fn looking_ahead(draft: &mut Draft, _: Spot) -> Type {
    if draft.one_in(2) {
        return Type::new("bytes[upto \"\\0\"]", Kind::Run);
    }
    let item = draft.ty(Spot::default());
    array(format!("[{}; while peek(u8, here) != 0]", item.text), item)
}

fn running(draft: &mut Draft, spot: Spot) -> Type {
    let (total, mut end) = (draft.name("x"), draft.size(spot));
    if draft.one_in(4) {
        end = format!("while {total} < 2 && index < 3 && peek(u8, here) != 0");
    }
    let outer = draft.record.places.clone();
    draft.record.places.extend(["index", &total].map(|name| (name.into(), Kind::Int)));
    let item = draft.ty(Spot::default());
    let next = draft.with_item(("it".into(), item.kind.clone()), Draft::number);
    draft.record.places = outer;
    array(format!("[{}; {end} with {total} = ({total} + {next}) % 4]", item.text), item)
}

fn sizes(draft: &mut Draft, _: Spot) -> Type {
    let item = draft.ty(Spot { is_field: false, is_open: true });
    let table = draft.pick(&["[u8; prefix u8]", "[lacing; bytes prefix u8]", "[leb128; nul]", "[u16; 2]"]);
    let (word, base) =
        draft.pick(&[("sizes", ""), ("sizes", ""), ("ends", ""), ("ends", " from 0"), ("ends", " from here")]);
    array(format!("[{}; {word} {table}{base}]", item.text), item)
}

fn joined(draft: &mut Draft, _: Spot) -> Type {
    let content = match draft.rng.u8(..3) {
        0 => decls::content(draft),
        1 => Type::new(format!("packed({})[rest]", draft.pick(&["none", "packbits", "lzw(8)"])), Kind::Packed),
        _ => Type::new("text[rest]", Kind::Run),
    };
    let end = draft.pick(&["nul", "prefix u8"]);
    Type::new(format!("{} across [bytes[prefix u8]; {end}] of 3", content.text), content.kind)
}

fn items_in_pieces(draft: &mut Draft, _: Spot) -> Type {
    let (piece, part) = (draft.name("S"), draft.name("f"));
    let mark = draft.pick(&["", "let _ = \"A\", ", "let _: u8 counting 0 = 0, "]);
    draft.declare(format!("struct {piece} {{ {mark}{part}: [bytes[prefix u8]; prefix u8] }}"));
    let runs = format!("[bytes] across [{piece}; {}] of 2", draft.pick(&["prefix u8", "while peek(u8, here) != 0"]));
    let item = if draft.one_in(2) { decls::content(draft) } else { Type::new("text[rest]", Kind::Run) };
    match draft.rng.u8(..4) {
        0 => Type::new(runs, Kind::Array(Kind::Run.into())),
        1 => array(format!("[{}] across {runs} of 2", item.text), item),
        2 => array(format!("[{}] across [bytes[prefix u8]; prefix u8] of 2", item.text), item),
        _ => Type::new(format!("{} across {runs} of 3", item.text), item.kind),
    }
}

fn counter(draft: &mut Draft, _: Spot) -> Type {
    let key = if draft.one_in(2) { draft.number() } else { "0".into() };
    Type::new(format!("{} counting {key}", draft.unsigned()), Kind::Int).with(draft.small())
}

fn linked(draft: &mut Draft, _: Spot) -> Type {
    let (item, align) = (draft.ty(Spot::default()), draft.pick(&["", " align 2"]));
    draft.needs_heap = true;
    array(format!("[{}; linked u8{align}]", item.text), item)
}

fn stream(draft: &mut Draft, spot: Spot) -> Type {
    let codec = draft.pick(&["none", "packbits", "qmk_rle", "lz4", "lzw(8)", "lzw_tiff"]);
    let size = if spot.is_field { draft.derived() } else { draft.number() };
    Type::new(format!("packed({codec}, size: {size})[stream]"), Kind::Packed)
}

fn byte_order(draft: &mut Draft, spot: Spot) -> Type {
    let (name, order) = (draft.name("S"), draft.name("f"));
    let (body, kind) = draft.record("", Vec::new(), spot.is_open, false);
    let statements = format!("{{\n    {order}: bool,\n    endian if {order} {{ big }} else {{ little }},");
    draft.declare(format!("struct {name} {}", body.replacen('{', &statements, 1)));
    Type::new(name, kind)
}

/// A heap with pieces that hold anything, and perhaps with bytes that only pointers lead into.
fn own_heap(draft: &mut Draft, _: Spot) -> Type {
    let (name, piece, content) = (draft.name("S"), draft.name("S"), draft.lone_type().text);
    let content = format!("{}: {}", draft.name("f"), draft.pick(&["bytes[prefix u8]", "bytes[2]", &content]));
    let rule = draft.pick(&["", "", " align 2", " align 4", " pinned if small"]);
    let (offset, or_here) = draft.pick(&[("let offset: u8,", ""), ("if !small { let offset: u8 }", " or here")]);
    draft.declare(format!("struct {piece} {{ small: bool, {offset} at offset{or_here}{rule} {{ {content} }} }}"));
    let heap = draft.pick(&["[prefix u8] stable", "[prefix u8] stable", "[12] stable", "[prefix u8]"]);
    let (pointer, unclaimed) = match draft.one_in(4) {
        true => (format!("first: u8 into {name}.loose, "), ", loose: unclaimed"),
        false => Default::default(),
    };
    let (pieces, count) = (draft.name("f"), draft.pick(&["prefix u8", "2", "3"]));
    draft.declare(format!("struct {name} {{ {pointer}{pieces}: [{piece}; {count}], heap{heap}{unclaimed} }}"));
    Type::new(name, Kind::Opaque)
}
