//! The statements of harder layouts.

use super::super::types::{Spot, Type};
use super::super::{Draft, Feature, Kind};
use super::types::{TYPES, integer, looking_ahead};

pub const ITEMS: &[Feature<fn(&mut Draft)>] = &[
    (12, harder_field),
    (1, coded_region),
    (2, missing_terminator),
    (2, checksum),
    (1, free_bits),
    (2, pointer),
    (2, pool),
    (2, looking_back),
];

fn field(draft: &mut Draft, ty: Type) -> String {
    let name = draft.name("f");
    draft.line(format!("{name}: {},", ty.text));
    draft.know(&name, ty.kind);
    name
}

fn harder_field(draft: &mut Draft) {
    let spot = Spot { is_field: true, is_open: draft.record.is_last };
    let ty = draft.feature(TYPES)(draft, spot);
    field(draft, ty);
}

fn coded_region(draft: &mut Draft) {
    let (prefix, body) = (integer(draft), draft.block(true));
    draft.line(format!("region[prefix {prefix}] {body}"));
}

fn missing_terminator(draft: &mut Draft) {
    let (ty, quirk) = (looking_ahead(draft, Spot::default()), draft.name("f"));
    field(draft, ty);
    draft.line(format!("quirk {quirk} = !fits(u8),\nif !{quirk} {{ let _ = \"\\0\" }}"));
}

fn checksum(draft: &mut Draft) {
    let (name, covered) = (draft.name("f"), field(draft, Type::new("bytes[prefix u8]", Kind::Run)));
    let formula = match draft.rng.u8(..6) {
        0 => format!("u8 = crc({covered}, bits: 5, poly: 5, init: 31, reflected: true)"),
        1 => format!("u16 = sum16_words({covered})"),
        2 => format!("u8 = 7 - sum8({covered})"),
        3 => format!("u8 = xor8(decoded({covered}))"),
        4 => format!("u8 = crc(decoded({covered}), bits: 8, poly: 7) ^ sum16_words(decoded({covered})) & 1"),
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
    let (int, base) = draft.pick(&[("u8", ""), ("u8", ""), ("u8", " from 1"), ("i8", " from here")]);
    field(draft, Type::new(format!("{int} into {name}.data{base}"), Kind::Int));
    draft.line_anywhere(format!("{target}: {name},"));
}

fn pool(draft: &mut Draft) {
    let (pool, string) = (draft.name("p"), draft.pick(&["text[nul]", "bytes[prefix u8]", "str(latin1)[2]"]));
    field(draft, Type::new(format!("[{string} at u8 in {pool}; prefix u8]"), Kind::Array(Kind::Run.into())));
    draft.line_anywhere(format!("pool {pool}[prefix u8],"));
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
