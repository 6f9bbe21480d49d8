//! The types that come with a declaration.

use super::types::{Spot, Type, integer};
use super::{Draft, Kind, Place};

pub fn enumeration(draft: &mut Draft, _: Spot) -> Type {
    let (name, open) = (draft.name("E"), draft.pick(&["", ", .."]));
    let (int, values) = draft.pick(&[
        ("u8", "A, B, C"),
        ("u8", "A = 1, B = 3, C = 0"),
        ("i16", "A = -1, B, C"),
        ("u16be", "A = \"AA\", B = \"AB\", C = 0"),
    ]);
    draft.declare(format!("enum {name}: {int} {{ {values}{open} }}"));
    let kind = Kind::Enum(["A", "B", "C"].map(|value| format!("{name}::{value}")).into());
    let stored = if int == "u8" && draft.one_in(4) { " as u16" } else { "" };
    Type::new(format!("{name}{stored}"), kind).with("B")
}

pub fn flags(draft: &mut Draft, _: Spot) -> Type {
    let (name, int, masks) = (draft.name("F"), draft.unsigned(), draft.pick(&["A, B", "A = 2, B = 0x0C"]));
    draft.declare(format!("flags {name}: {int} {{ {masks} }}"));
    Type::new(name, Kind::Flags(vec!["A".into(), "B".into()])).with(draft.pick(&["A", "A | B"]))
}

/// Some parameters: as they are declared, as they are given, and as the places that they make.
fn parameters(draft: &mut Draft) -> (Vec<String>, Vec<String>, Vec<Place>) {
    let mut all = (Vec::new(), Vec::new(), Vec::new());
    while draft.one_in(3) {
        let name = draft.name("p");
        if draft.is_harder && draft.one_in(3) {
            let (list, (item, kind)) =
                (draft.name("f"), draft.pick(&[("u8", Kind::Int), ("bool", Kind::Bool), ("str[nul]", Kind::Run)]));
            draft.line_anywhere(format!("{list}: [{item}; prefix u8],"));
            all.0.push(format!("{name}: [{}]", item.replace("[nul]", "")));
            all.1.push(list);
            all.2.push((name, Kind::Array(kind.into())));
            continue;
        }
        let (ty, argument, kind) = match (draft.rng.u8(..5), draft.place(|kind| *kind == Kind::Run)) {
            (0, _) => ("bool", draft.condition(), Kind::Bool),
            (1, Some((run, _))) => ("bytes", run, Kind::Run),
            _ => (draft.pick(&["u8", "u32", "i64"]), draft.number(), Kind::Int),
        };
        all.0.push(format!("{name}: {ty}"));
        all.1.push(argument);
        all.2.push((name, kind));
    }
    all
}

fn in_parentheses(list: &[String]) -> String {
    if list.is_empty() { String::new() } else { format!("({})", list.join(", ")) }
}

fn record(draft: &mut Draft, is_open: bool, is_whole: bool) -> Type {
    let (name, (declared, given, places)) = (draft.name("S"), parameters(draft));
    let (body, kind) = draft.record(&name, places, is_open, is_whole);
    draft.declare(format!("struct {name}{} {body}", in_parentheses(&declared)));
    let ty = Type::new(name + &in_parentheses(&given), kind);
    if draft.one_in(2) { ty.with("{}") } else { ty }
}

pub fn structure(draft: &mut Draft, spot: Spot) -> Type {
    record(draft, spot.is_open, false)
}

/// What a packed block holds.
pub fn content(draft: &mut Draft) -> Type {
    if draft.one_in(5) {
        first_fit_union(draft, Spot { is_field: false, is_open: true })
    } else {
        record(draft, true, true)
    }
}

/// A variant without its pattern. One that `holds_tag` must have fields.
fn variant(draft: &mut Draft, params: &[Place], is_open: bool, holds_tag: bool) -> (String, Place) {
    let name = draft.name("V");
    let (body, kind) = match draft.rng.u8(..6) {
        0 if !holds_tag => (",".into(), Kind::Opaque),
        1 | 2 if !holds_tag => {
            let outer = std::mem::take(&mut draft.record);
            draft.record.places = params.into();
            let ty = draft.ty(Spot { is_field: false, is_open });
            draft.record = outer;
            (format!("({}),", ty.text), ty.kind)
        }
        _ => {
            let (body, kind) = draft.record("", params.into(), is_open, false);
            (format!(" {}", body.replace('\n', "\n    ")), kind)
        }
    };
    (format!("{name}{body}"), (name, kind))
}

pub fn tagged_union(draft: &mut Draft, spot: Spot) -> Type {
    let (ty, stored, patterns): (String, String, Vec<String>) = match draft.rng.u8(..if spot.is_field { 8 } else { 1 })
    {
        1 => ("bool".into(), "bool".into(), vec!["true".into(), "false".into()]),
        2 | 3 => {
            let stored = draft.pick(&["str[prefix u8]", "str[nul]", "str[1]", "text[padded 2]"]);
            ("str".into(), stored.into(), ["\"A\"", "\"B\"..", "\"\" | \"C\"", "_"].map(String::from).into())
        }
        4 => {
            let Type { text, .. } = enumeration(draft, spot);
            (text.replace(" as u16", ""), text, vec!["A".into(), "B | C".into(), "_".into()])
        }
        _ => ("u8".into(), "u8".into(), ["0", "1", "2..=4 | 9", "_"].map(String::from).into()),
    };
    let (name, tag, (mut declared, mut given, places)) = (draft.name("U"), draft.name("f"), parameters(draft));
    let (mut arms, mut variants) = (String::new(), Vec::new());
    for pattern in &patterns[..draft.rng.usize(2..=patterns.len())] {
        if pattern == "_" && spot.is_open && draft.one_in(2) {
            arms += "    ..\n";
            continue;
        }
        let holds_tag = pattern.contains(['|', '_', '.']) && !draft.one_in(8);
        let held = if holds_tag { format!(" as {}", draft.name("f")) } else { String::new() };
        let (text, place) = variant(draft, &places, spot.is_open, holds_tag);
        arms += &format!("    {pattern}{held} => {text}\n");
        variants.push(place);
    }
    declared.insert(0, format!("tag: {ty}"));
    given.insert(0, if spot.is_field { tag.clone() } else { draft.number() });
    if spot.is_field {
        let keyword = draft.pick(&["let ", "let ", ""]);
        draft.line_anywhere(format!("{keyword}{tag}: {stored},"));
    }
    draft.declare(format!("union {name}{} {{\n{arms}}}", in_parentheses(&declared)));
    Type::new(name + &in_parentheses(&given), Kind::Union(variants))
}

pub fn first_fit_union(draft: &mut Draft, spot: Spot) -> Type {
    let (name, mut arms, mut variants) = (draft.name("U"), String::new(), Vec::new());
    for index in 0..draft.rng.u8(2..4) {
        let (text, place) = variant(draft, &[], spot.is_open, false);
        let magic = format!("{{\n        let _: u8 = {index},");
        arms += &format!("    {}\n", if draft.one_in(3) { text } else { text.replacen("{\n", &(magic + "\n"), 1) });
        variants.push(place);
    }
    draft.declare(format!("union {name} first_of {{\n{arms}}}"));
    Type::new(name, Kind::Union(variants))
}

pub fn alias(draft: &mut Draft, _: Spot) -> Type {
    let (name, item) = (draft.name("T"), draft.lone_type());
    let (decl, arguments) = match draft.one_in(2) {
        true => ("<T> = [T; prefix u8]".into(), format!("<{}>", item.text)),
        false => (format!("(n: u32) = [{}; n]", item.text), format!("({})", draft.number())),
    };
    draft.declare(format!("type {name}{decl};"));
    Type::new(name + &arguments, Kind::Array(item.kind.into()))
}

pub fn generic(draft: &mut Draft, _: Spot) -> Type {
    let (name, first, second, ty) = (draft.name("G"), draft.name("f"), draft.name("f"), draft.lone_type());
    draft.declare(format!("struct {name}<T> {{ {first}: T, {second}: T }}"));
    Type::new(format!("{name}<{}>", ty.text), Kind::Struct(vec![(first, ty.kind.clone()), (second, ty.kind)]))
}

pub fn recursion(draft: &mut Draft, spot: Spot) -> Type {
    let (name, params) = draft.pick(&draft.enclosing.clone());
    let arguments: Vec<_> = (0..params).map(|_| draft.number()).collect();
    let item = name + &in_parentheses(&arguments);
    let item = if spot.is_open || draft.one_in(2) { format!("packed<{item}>(none)[prefix u8]") } else { item };
    Type::new(format!("[{item}; prefix u8]"), Kind::Array(Kind::Opaque.into()))
}

/// An array of structs with a `later` block.
pub fn index_and_payloads(draft: &mut Draft, spot: Spot) -> Type {
    let (name, outer) = (draft.name("S"), std::mem::take(&mut draft.record));
    let body = draft.braces(|draft| {
        let (field, size, data, ty) = (draft.name("f"), draft.name("f"), draft.name("f"), integer(draft, spot));
        draft.line(format!("{field}: {},", ty.text));
        draft.know(&field, Kind::Int);
        if draft.one_in(2) {
            let (offset, int) = (draft.name("f"), draft.unsigned());
            draft.line_anywhere(format!("let {offset}: {int} = later_offset,"));
        }
        let payload = match draft.one_in(2) {
            true => draft.block(false),
            false => {
                draft.line_anywhere(format!("let {size}: u8,"));
                format!("{{ {data}: bytes[{size}] }}")
            }
        };
        draft.line(format!("later {payload}"));
    });
    draft.record = outer;
    draft.declare(format!("struct {name} {body}"));
    Type::new(format!("[{name}; {}]", draft.count(spot)), Kind::Array(Kind::Opaque.into()))
}

pub fn custom_codec(draft: &mut Draft) -> String {
    let decl = "codec reversed = \"formwork_tests::random::REVERSED\";\n".to_owned();
    if !draft.decls.contains(&decl) {
        draft.decls.push(decl);
    }
    "reversed".into()
}
