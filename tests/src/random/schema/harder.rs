//! The features of harder layouts.

use super::types::{Spot, Type};
use super::{Draft, Feature, Kind, decls};

pub const ITEMS: &[Feature<fn(&mut Draft)>] = &[
    (4, number),
    (4, encoded),
    (2, coded_prefix),
    (2, byte_order),
    (2, looking_ahead),
    (2, running),
    (1, array_parameter),
    (1, sizes),
    (2, joined),
    (2, items_in_pieces),
    (1, counter),
    (2, linked),
    (1, stream),
    (2, checksum),
    (1, free_bits),
    (2, pointer),
    (2, pool),
    (3, stable_heap),
    (2, looking_back),
];

fn field(draft: &mut Draft, ty: Type) -> String {
    let name = draft.name("f");
    draft.line(format!("{name}: {},", ty.text));
    draft.know(&name, ty.kind);
    name
}

fn integer(draft: &mut Draft) -> &'static str {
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

fn number(draft: &mut Draft) {
    let ty = Type::new(integer(draft), Kind::Int);
    field(draft, ty);
}

fn encoded(draft: &mut Draft) {
    let charset = draft.pick(&["latin1", "cp437", "cp1252", "mac_roman", "utf16", "utf16le", "utf16be", "mutf8"]);
    let extent = match draft.rng.u8(..5) {
        0 => "nul".into(),
        1 => "padded 4".into(),
        2 => "upto \"\\0\"".into(),
        _ => draft.count(Spot { is_field: true, is_open: false }),
    };
    let ty = Type::new(format!("{}({charset})[{extent}]", draft.pick(&["str", "text"])), Kind::Run);
    field(draft, ty);
}

fn coded_prefix(draft: &mut Draft) {
    let prefix = if draft.one_in(2) { integer(draft) } else { "leb128" };
    if draft.one_in(2) {
        let body = draft.block(true);
        return draft.line(format!("region[prefix {prefix}] {body}"));
    }
    field(draft, Type::new(format!("bytes[prefix {prefix}]"), Kind::Run));
}

fn byte_order(draft: &mut Draft) {
    let (name, inner, ty) = (draft.name("S"), draft.name("f"), draft.lone_type().text);
    draft.declare(format!(
        "struct {name} {{ is_big: bool, endian if is_big {{ big }} else {{ little }}, own: u16, {inner}: {ty} }}"
    ));
    field(draft, Type::new(name, Kind::Opaque));
}

fn looking_ahead(draft: &mut Draft) {
    if draft.one_in(2) {
        let item = draft.ty(Spot::default());
        let ty = Type::new(format!("[{}; while peek(u8, here) != 0]", item.text), Kind::Array(item.kind.into()));
        field(draft, ty);
    } else {
        field(draft, Type::new("bytes[upto \"\\0\"]", Kind::Run));
    }
    let quirk = draft.name("f");
    draft.line(format!("quirk {quirk} = !fits(u8),\nif !{quirk} {{ let _ = \"\\0\" }}"));
}

fn running(draft: &mut Draft) {
    let (name, count) = (draft.name("S"), draft.count(Spot { is_field: true, is_open: false }));
    draft.declare(format!(
        "struct {name}(place: u8, total: u64) {{ step: u8, if (place + total) % 2 == 1 {{ odd: u8 }} }}"
    ));
    field(
        draft,
        Type::new(
            format!("[{name}(index, total); {count} with total = total + it.step]"),
            Kind::Array(Kind::Opaque.into()),
        ),
    );
}

fn array_parameter(draft: &mut Draft) {
    let (name, lengths) = (draft.name("S"), field(draft, Type::new("[u8; prefix u8]", Kind::Array(Kind::Int.into()))));
    draft.declare(format!(
        "struct {name}(lengths: [u8]) {{ which: u8, data: bytes[lengths[which] % 3 + len(lengths) % 2] }}"
    ));
    field(draft, Type::new(format!("[{name}({lengths}); prefix u8]"), Kind::Array(Kind::Opaque.into())));
}

fn sizes(draft: &mut Draft) {
    let item = draft.ty(Spot { is_field: false, is_open: true });
    let table = draft.pick(&["[u8; prefix u8]", "[lacing; bytes prefix u8]", "[leb128; nul]"]);
    field(draft, Type::new(format!("[{}; sizes {table}]", item.text), Kind::Array(item.kind.into())));
}

fn joined(draft: &mut Draft) {
    let content = match draft.rng.u8(..3) {
        0 => decls::content(draft).text,
        1 => format!("packed({})[rest]", draft.pick(&["none", "packbits", "lzw(8)"])),
        _ => "text[rest]".into(),
    };
    let end = draft.pick(&["nul", "prefix u8"]);
    field(draft, Type::new(format!("{content} across [bytes[prefix u8]; {end}] of 3"), Kind::Opaque));
}

fn items_in_pieces(draft: &mut Draft) {
    let (piece, part) = (draft.name("S"), draft.name("f"));
    let mark = draft.pick(&["", "let _ = \"A\", ", "let _: u8 counting 0 = 0, "]);
    draft.declare(format!("struct {piece} {{ {mark}{part}: [bytes[prefix u8]; prefix u8] }}"));
    let runs = format!("[bytes] across [{piece}; {}] of 2", draft.pick(&["prefix u8", "while peek(u8, here) != 0"]));
    let item = if draft.one_in(2) { decls::content(draft).text } else { "text[rest]".into() };
    let ty = match draft.rng.u8(..4) {
        0 => runs,
        1 => format!("[{item}] across {runs} of 2"),
        2 => format!("[{item}] across [bytes[prefix u8]; prefix u8] of 2"),
        _ => format!("{item} across {runs} of 3"),
    };
    field(draft, Type::new(ty, Kind::Opaque));
}

fn counter(draft: &mut Draft) {
    let ty = format!("{} counting {}", draft.unsigned(), if draft.one_in(2) { draft.number() } else { "0".into() });
    let ty =
        if draft.one_in(2) { Type::new(format!("[{ty}; prefix u8]"), Kind::Opaque) } else { Type::new(ty, Kind::Int) };
    field(draft, ty);
}

fn linked(draft: &mut Draft) {
    let (item, align) = (draft.ty(Spot::default()), draft.pick(&["", " align 2"]));
    field(draft, Type::new(format!("[{}; linked u8{align}]", item.text), Kind::Array(item.kind.into())));
    draft.needs_heap = true;
}

fn stream(draft: &mut Draft) {
    let (codec, size) = (draft.pick(&["none", "packbits", "qmk_rle", "lz4", "lzw(8)", "lzw_tiff"]), draft.derived());
    field(draft, Type::new(format!("packed({codec}, size: {size})[stream]"), Kind::Packed));
}

fn checksum(draft: &mut Draft) {
    let (name, covered) = (draft.name("f"), field(draft, Type::new("bytes[prefix u8]", Kind::Run)));
    let formula = match draft.rng.u8(..4) {
        0 => format!("u8 = crc({covered}, bits: 5, poly: 5, init: 31, reflected: true)"),
        1 => format!("u16 = sum16_words({covered})"),
        2 => format!("u8 = 7 - sum8({covered})"),
        _ => format!("octal(4, \" \") = sum8({covered}..{name}, own: 0x20)"),
    };
    draft.line(format!("let {name}: {formula},"));
}

fn free_bits(draft: &mut Draft) {
    let (order, [first, second, third]) = (draft.pick(&["msb", "lsb"]), [(); 3].map(|()| draft.name("f")));
    draft.line(format!("bits {order} {{ {first}: u3, {second}: u13, {third}: u8 }}"));
    draft.know(&second, Kind::Int);
}

/// A pointer, and the struct that it leads into before or after it.
fn pointer(draft: &mut Draft) {
    let (name, target) = (draft.name("S"), draft.name("f"));
    draft.declare(format!("struct {name} {{ data: bytes[prefix u8] }}"));
    field(draft, Type::new(format!("u8 into {name}.data"), Kind::Opaque));
    draft.line_anywhere(format!("{target}: {name},"));
}

fn pool(draft: &mut Draft) {
    let (pool, string) = (draft.name("p"), draft.pick(&["text[nul]", "bytes[prefix u8]", "str(latin1)[2]"]));
    field(draft, Type::new(format!("[{string} at u8 in {pool}; prefix u8]"), Kind::Opaque));
    draft.line_anywhere(format!("pool {pool}[prefix u8],"));
}

/// A heap of its own, with pieces that hold anything, and perhaps bytes that only pointers lead into.
fn stable_heap(draft: &mut Draft) {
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
    field(draft, Type::new(name, Kind::Opaque));
}

fn looking_back(draft: &mut Draft) {
    let value = match draft.place(|kind| *kind == Kind::Run) {
        Some((run, _)) if draft.one_in(3) => format!("xor8(decoded({run}))"),
        _ => draft.number(),
    };
    let test = match draft.rng.u8(..3) {
        0 => format!("!changed({value})"),
        1 => format!("!({value} < was({value}))"),
        _ => format!("!changed({}) || changed({value})", draft.condition()),
    };
    draft.line(format!("check {test},"));
}
