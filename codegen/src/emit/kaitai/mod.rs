//! The Kaitai Struct description of a format.
//!
//! [`plan`] settles every name, and a [`builder`] writes each declaration. What Kaitai cannot say is given as its
//! stored bytes or makes reading fail, and is noted in a `doc` that has the word "Exception".

mod arrays;
mod blocks;
mod builder;
mod checks;
mod exprs;
mod names;
mod places;
mod plan;
mod records;
mod support;
mod term;
mod unions;
mod values;
mod yaml;

use std::collections::BTreeSet;

use formwork_runtime::Varint;
use serde_json::{Map, Value as Json, json};

use self::builder::{Builder, Helper, Shared, merged};
use self::names::comment;
use self::plan::{DeclPlan, Plan};
use self::term::{Term, applied};
use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::describe::prose::contained;
use crate::emit::describe::spell::Speller;
use crate::model::binary::*;
use crate::model::prose::with_notes;

pub(super) fn description(format: &Format) -> String {
    if let Some(what) = format.harder {
        return as_bytes(format, what);
    }
    let plan = Plan::new(format);
    let mut shared = Shared { types: plan.types.clone(), helpers: Default::default() };
    let (mut types, mut enums) = (Map::new(), Map::new());
    for id in contained(format) {
        match &format[id].kind {
            DeclKind::Enum(values) => enums.extend(enumeration(&plan.decls[id.0], values)),
            DeclKind::Struct(_) | DeclKind::Union(_) => types.extend(declaration(&plan, &mut shared, id)),
        }
    }
    // A function may call others, which are then wanted too.
    let mut written = BTreeSet::new();
    while let Some((&wanted, name)) = shared.helpers.iter().find(|(helper, _)| !written.contains(*helper)) {
        written.insert(wanted);
        types.extend(helper(&plan, wanted, name.clone(), &mut shared));
    }

    let root = &plan.decls[format.root.0];
    let top = if plan.has_inner_root {
        let limit: Vec<_> = root.limit.iter().map(|_| Term::atom("_io.size")).collect();
        let check = json!({ "id": "check", "size": 0, "valid": { "expr": "_io.eof" } });
        json!({ "seq": [{ "id": "content", "type": applied(&root.name, &limit) }, check] })
    } else {
        types.shift_remove(&root.name).unwrap_or_default()
    };
    let docs = with_notes(&format.header.docs, top["doc"].as_str().map(String::from));
    let mut document = merged(json!({ "meta": meta(format, &plan.id), "doc": "" }), top);
    document = merged(document, json!({ "doc": comment(&docs), "types": types, "enums": enums }));
    written_out(document)
}

/// The description of a format that uses `what`, which this export cannot follow.
fn as_bytes(format: &Format, what: &str) -> String {
    let note = format!("Exception: the schema uses {what}, so the file is given as its stored bytes.");
    let (id, docs) = (names::Names::default().member(&format.header.name), with_notes(&format.header.docs, Some(note)));
    written_out(
        json!({ "meta": meta(format, &id), "doc": comment(&docs), "seq": [{ "id": "data", "size-eos": true }] }),
    )
}

fn written_out(document: Json) -> String {
    let mut code = Code::new("  ");
    code.line(format!("# {NOTICE}\n"));
    if let Json::Object(mut members) = document {
        members.retain(|_, part| *part != json!("") && *part != json!({}));
        yaml::mapping(&mut code, &members, true);
    }
    code.finish()
}

fn meta(format: &Format, id: &str) -> Json {
    let (header, endian) = (&format.header, if format.endian == Endian::Big { "be" } else { "le" });
    let extensions =
        if header.extensions.is_empty() { json!({}) } else { json!({ "file-extension": header.extensions }) };
    merged(
        merged(json!({ "id": id }), extensions),
        json!({ "ks-version": "0.11", "endian": endian, "encoding": "UTF-8" }),
    )
}

fn declaration(plan: &Plan<'_>, shared: &mut Shared, id: DeclId) -> Vec<(String, Json)> {
    let decl = &plan.format[id];
    let mut builder = Builder::new(plan, &plan.decls[id.0], shared, Speller::of(plan.format, decl), &decl.docs);
    builder.decl = Some(id);
    match &decl.kind {
        DeclKind::Struct(record) => records::Steps::build(&mut builder, id, record),
        DeclKind::Union(union) => unions::build(&mut builder, id, union),
        DeclKind::Enum(_) => {}
    }
    if id == plan.format.root && !plan.has_inner_root {
        builder.frame.guard = None;
        builder.require(&Term::atom("_io.eof"), "The file must end here.");
    }
    builder.finish()
}

fn enumeration(plan: &DeclPlan<'_>, values: &Enum) -> Option<(String, Json)> {
    let entry = |(value, name): (&Value, &String)| {
        let entry =
            if value.docs.is_empty() { json!(name) } else { json!({ "id": name, "doc": comment(&value.docs) }) };
        (value.number.to_string(), entry)
    };
    (!plan.values.is_empty()).then(|| (plan.name.clone(), values.values.iter().zip(&plan.values).map(entry).collect()))
}

fn helper(plan: &Plan<'_>, helper: Helper, name: String, shared: &mut Shared) -> Vec<(String, Json)> {
    let ty = match helper {
        Helper::Function(index) => return function(plan, &plan.format.functions[index], name, shared),
        Helper::Offset => json!({
            "doc": "Keeps an offset in the file, and takes up no bytes.",
            "params": [{ "id": "value", "type": "s8" }],
        }),
        Helper::Peek => json!({
            "doc": "The bytes at an offset, or none if they do not lie inside the file.",
            "params": [{ "id": "offset", "type": "s8" }, { "id": "wanted", "type": "s4" }],
            "instances": {
                "is_inside": { "value": "offset >= 0 and offset + wanted <= _io.size" },
                "found": { "pos": "is_inside ? offset : 0", "size": "is_inside ? wanted : 0" },
            },
        }),
        // Kaitai has no literal for infinity or NaN, so they come from a product that overflows.
        Helper::Half(is_big) => json!({
            "doc": "An IEEE 754 float of 16 bits.",
            "seq": [{ "id": "bits", "type": if is_big { "u2be" } else { "u2le" } }],
            "instances": {
                "exponent": { "value": "(bits >> 10) & 31" },
                "fraction": { "value": "bits & 1023" },
                "finite": { "value": "(exponent == 0 ? fraction * 2.0 : (fraction + 1024.0) * (1 << exponent)) / 33554432.0" },
                "special": { "value": "exponent * 1.0e308 * (fraction == 0 ? 1.0 : 0.0)" },
                "value": { "value": "(bits >= 32768 ? -1.0 : 1.0) * (exponent == 31 ? special : finite)" },
            },
        }),
        Helper::Varint(kind) => varint(kind),
    };
    vec![(name, ty)]
}

/// It multiplies, because JavaScript shifts only 32 bits.
fn varint(kind: Varint) -> Json {
    // Taking 128 from a byte clears its flag, or gives the last byte of a signed number its sign.
    let least = if kind.is_signed() { 64 } else { 128 };
    let term = |place: u32| {
        let byte = if kind == Varint::Vlq {
            format!("groups[groups.size - {}]", place + 1)
        } else {
            format!("groups[{place}]")
        };
        format!("(groups.size > {place} ? {byte} - ({byte} >= {least} ? 128 : 0) : 0).as<s8> * {}", 128_u64.pow(place))
    };
    json!({
        "doc": "An integer of seven bits a byte.",
        "seq": [{ "id": "groups", "type": "u1", "repeat": "until", "repeat-until": "_ < 128" }],
        "instances": { "value": { "value": (0..10).map(term).collect::<Vec<_>>().join(" + ") } },
    })
}

/// A function is a type that takes up no bytes, and has a `result`.
fn function<'m>(plan: &Plan<'m>, function: &'m Function, name: String, shared: &mut Shared) -> Vec<(String, Json)> {
    let mut own = DeclPlan { name, ..DeclPlan::default() };
    let result = own.names.member("result");
    own.params = function.params.iter().map(|param| own.names.member(&param.name)).collect();
    let note =
        (function.result == Outcome::Codec).then(|| "0 stands for no codec, 1 for zlib and 2 for any other.".into());
    let speller = Speller::outside(plan.format, &function.params);
    let mut builder = Builder::new(plan, &own, shared, speller, &with_notes(&function.docs, note));
    let value = builder.needed(&function.body);
    builder.flag(&result, &value);
    builder.finish()
}
