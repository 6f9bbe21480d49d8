//! The statements of a struct that hold no others.

use super::types::Spot;
use super::{Draft, Feature, Kind, blocks};

pub const ITEMS: &[Feature<fn(&mut Draft)>] = &[
    (24, field),
    (3, bits),
    (2, magic),
    (6, formula),
    (2, stated_length),
    (4, checksum),
    (3, check),
    (1, check_each),
    (1, late_size),
    (3, pad),
    (3, align),
    (4, defaults),
    (7, blocks::condition),
    (2, blocks::presence),
    (1, blocks::length_in_both_branches),
    (8, blocks::region),
    (4, blocks::piece),
    (2, blocks::footer),
    (3, blocks::quirk),
    (1, blocks::layout),
];

impl Draft {
    /// What may follow a formula.
    fn tolerance(&mut self) -> &'static str {
        self.pick(&[
            "",
            "",
            "",
            " or 0",
            " or 1 or 2",
            " or any",
            " else warning",
            " or 0 else warning",
            " else error 7",
        ])
    }

    fn severity(&mut self) -> &'static str {
        self.pick(&["", " else warning", " else warning \"odd {}\"", " else error 3 \"a \\\"bad\\\" value\""])
    }
}

pub fn field(draft: &mut Draft) {
    let (ty, name) = (draft.ty(Spot { is_field: true, is_open: draft.record.is_last }), draft.name("f"));
    let initial = ty.value.filter(|_| draft.one_in(8)).map_or(String::new(), |value| format!(" initial {value}"));
    let code = if draft.one_in(12) { " else error 4" } else { "" };
    let docs = if draft.one_in(12) { "/// A `note` with <b> and */ in it.\n" } else { "" };
    draft.line(format!("{docs}{name}: {}{initial}{code},", ty.text));
    draft.know(&name, ty.kind);
}

fn bits(draft: &mut Draft) {
    let (int, mut left) = draft.pick(&[("u8", 8), ("u8", 8), ("u16", 16), ("u24be", 24)]);
    let mut fields = Vec::new();
    while left > 0 {
        let (name, width) = (draft.name("f"), draft.rng.u32(1..=left.min(9)));
        let (text, kind) = match draft.rng.u8(..6) {
            0 => (format!("let {name}: u{width} = {}{}", draft.number(), draft.tolerance()), Kind::Int),
            1 if width > 2 => {
                let ty = draft.name("E");
                draft.declare(format!("enum {ty}: u{width} {{ A, B, .. }}"));
                (format!("{name}: {ty}"), Kind::Enum(vec![format!("{ty}::A"), format!("{ty}::B")]))
            }
            2 if width > 1 => (format!("{name}: i{width}"), Kind::Int),
            _ if width == 1 => (format!("{name}: bool"), Kind::Bool),
            _ => (format!("{name}: u{width}"), Kind::Int),
        };
        fields.push(text);
        draft.record.places.push((name, kind));
        left -= width;
    }
    let order = draft.pick(&["", "", " msb", " lsb"]);
    draft.line(format!("bits {int}{order} {{ {} }}", fields.join(", ")));
}

fn magic(draft: &mut Draft) {
    let (name, value) = (draft.name("f"), draft.pick(&[" = \"A\"", " = \"\\x01B\"", ": u16 = 1", ": bool = true"]));
    let tolerance = draft.pick(&["", "", " or any", " else warning"]);
    draft.line(format!("let {name}{value}{tolerance},"));
}

fn formula(draft: &mut Draft) {
    let (name, tolerance) = (draft.name("f"), draft.tolerance());
    let ty = if draft.one_in(6) { draft.pick(&["leb128", "vlq", "i8"]) } else { draft.unsigned() };
    let value = match (draft.rng.u8(..8), draft.span(), draft.place(|kind| *kind == Kind::Run)) {
        (0, ..) => "file_size".into(),
        (1, Some(span), _) => format!("{}({span})", draft.pick(&["start", "end", "sizeof"])),
        (2, ..) => {
            let condition = draft.condition();
            draft.line_anywhere(format!("let {name}: bool = {condition},"));
            return draft.know(&name, Kind::Bool);
        }
        (3, _, Some((run, _))) => {
            let tolerance = draft.pick(&["", " or any"]);
            return draft.line_anywhere(format!("let {name}: bytes[prefix u8] = {run}{tolerance},"));
        }
        _ => draft.number(),
    };
    if draft.one_in(6) {
        draft.line_anywhere(format!("let {name}: {ty},"));
        draft.line(format!("derive {name} = {value}{tolerance},"));
    } else {
        draft.line_anywhere(format!("let {name}: {ty} = {value}{tolerance},"));
    }
    draft.know(&name, Kind::Int);
}

/// A length with a formula of its own, which the value then uses.
fn stated_length(draft: &mut Draft) {
    let (length, name, tolerance) = (draft.name("f"), draft.name("f"), draft.tolerance());
    let (measure, ty) = draft.pick(&[("len", "bytes["), ("len", "[u16; "), ("sizeof", "[u16; bytes ")]);
    draft.line_anywhere(format!("let {length}: u8 = {measure}({name}){tolerance},"));
    draft.line(format!("{name}: {ty}{length}],"));
    draft.know(&length, Kind::Int);
}

fn checksum(draft: &mut Draft) {
    let (name, tolerance) = (draft.name("f"), draft.tolerance());
    let (ty, algorithm) = draft.pick(&[
        ("u8", "sum8"),
        ("u8", "sum8"),
        ("u8", "xor8"),
        ("u8", "crc8"),
        ("u16", "sum16"),
        ("u16", "crc16_ccitt"),
        ("u32", "crc32"),
        ("u32be", "adler32"),
    ]);
    let covered = match (draft.rng.u8(..8), draft.span(), draft.place(|kind| *kind == Kind::Packed)) {
        (0..=2, _, Some((block, _))) => format!("decoded({block})"),
        (0, Some(span), _) => format!("0..file_size, zero: {span}"),
        (1, Some(span), _) => format!("{}..{span}", draft.record.spans[0]),
        (3.., Some(span), _) => span,
        _ => draft.pick(&["0..file_size", "0..1", "0..here", "1..file_size - 1"]).into(),
    };
    draft.line_anywhere(format!("let {name}: {ty} = {algorithm}({covered}){tolerance},"));
    draft.record.spans.push(name);
}

fn check(draft: &mut Draft) {
    let (condition, severity) = (draft.condition(), draft.severity());
    draft.line(format!("check {condition}{severity},"));
}

fn check_each(draft: &mut Draft) {
    let Some((each, item)) = draft.each() else { return field(draft) };
    let (condition, severity) = (draft.with_item(item, Draft::condition), draft.severity());
    draft.line(format!("for {each} {{ check {condition}{severity} }}"));
}

fn late_size(draft: &mut Draft) {
    let (block, size, codec) = (draft.name("f"), draft.name("f"), draft.pick(&["none", "qmk_rle", "zlib"]));
    draft.line(format!("{block}: packed({codec})[prefix u8],\n{size}: u8,\nsize {block} = {size},"));
    draft.know(&block, Kind::Packed);
}

fn pad(draft: &mut Draft) {
    let size = draft.size(Spot { is_field: true, is_open: draft.record.is_last });
    draft.line(format!("pad[{size}],"));
}

fn align(draft: &mut Draft) {
    let to = if draft.one_in(6) { format!("max({}, 1)", draft.number()) } else { draft.pick(&["2", "3", "4"]).into() };
    let from = draft.span().filter(|_| draft.one_in(3)).map_or(String::new(), |span| format!(" from start({span})"));
    draft.line(format!("align {to}{from},"));
}

/// Fields that older files lack, at the end of this region or of a new one.
fn defaults(draft: &mut Draft) {
    let add = |draft: &mut Draft| {
        for _ in 0..draft.rng.u8(1..3) {
            let (name, ty) = (draft.name("f"), draft.ty(Spot::default()));
            match ty.value {
                Some(value) => {
                    draft.line(format!("{name}: {} default {value},", ty.text));
                    draft.know(&name, ty.kind);
                }
                None => draft.line(format!("{name}: u8 default 1,")),
            }
        }
    };
    if draft.record.is_conditional {
        field(draft);
    } else if draft.record.is_last && draft.one_in(2) {
        add(draft);
    } else {
        let size = draft.count(Spot { is_field: true, is_open: false });
        let body = draft.braces(|draft| {
            draft.statements(1, false);
            add(draft);
        });
        draft.line(format!("region[{size}] {body}"));
    }
}
