//! Structs, and the methods and impls that go with them.

use super::exprs::Scope;
use super::fields::{field_type, serde_default};
use super::steps::Body;
use super::values::{self, DEFAULT};
use super::wrap::Wrapped;
use super::{ALLOW_UNUSED, derives, imports, opening};
use crate::emit::code::Code;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};

pub(super) fn declare(code: &mut Code, format: &Format, id: DeclId, record: &Struct) {
    let (decl, scope) = (&format[id], Scope::new(format, Some(record), &record.params));
    let name = type_name(&decl.name);
    let initial = |field: &Field| values::initial(format, record, field);
    let derives_default = record.stored().all(|(_, field)| initial(field).is_none());
    let wire = record.has_wire().then(|| scope.free("wire"));

    opening(code, decl, format.endian);
    if !decl.facts.plain {
        let names: Vec<_> = (0..record.params.len()).map(|index| scope.param(index)).collect();
        imports(code, &scope.cx, &record.params, [names.clone(), names], ", stream = _stream");
    }
    let own = [
        (true, "Debug, Clone"),
        (decl.facts.plain, "Copy"),
        (derives_default, "Default"),
        (true, "PartialEq"),
        (decl.facts.plain && !has_floats(format, id), "Eq, Hash"),
    ];
    let own: Vec<_> = own.into_iter().filter_map(|(wanted, name)| wanted.then_some(name)).collect();
    derives(code, format, decl, &own.join(", "), "");
    code.block(format!("pub struct {name}"), |code| Body::new(code, scope, &name, wire.clone()).emit(decl.facts.plain));

    methods(code, format, &name, record);
    if !derives_default {
        let member = |(_, field): (_, &Field)| {
            format!("{}: {},", value_name(&field.name), initial(field).unwrap_or(DEFAULT.into()))
        };
        let members = record.stored().map(member).chain(wire.map(|wire| format!("{wire}: {DEFAULT},")));
        code.gap();
        code.block(format!("impl Default for {name}"), |code| {
            code.block("fn default() -> Self", |code| {
                code.block("Self", |code| members.for_each(|member| code.wrapped(member)))
            });
        });
    }
    layout(code, &name, decl, record);
}

fn has_floats(format: &Format, id: DeclId) -> bool {
    let (mut stack, mut seen) = (vec![id], std::collections::HashSet::new());
    while let Some(id) = stack.pop() {
        for field in format[id].fields() {
            match &field.shape {
                Shape::Float { .. } => return true,
                Shape::Array(item, _) if matches!(**item, Shape::Float { .. }) => return true,
                shape => stack.extend(shape.decl().filter(|inner| seen.insert(*inner))),
            }
        }
    }
    false
}

fn methods(code: &mut Code, format: &Format, name: &str, record: &Struct) {
    let fields = || record.stored().map(|(_, field)| field);
    let required: Vec<_> = record.constructor().collect();
    let has_new = !required.is_empty();
    let defaults: Vec<_> =
        record.trailing().filter_map(|field| Some((field, values::initial(format, record, field)?))).collect();
    if !has_new && defaults.is_empty() {
        return;
    }
    code.gap();
    code.block(format!("impl {name}"), |code| {
        if has_new {
            constructor(code, format, &required, record.has_wire() || required.len() < fields().count());
        }
        for (field, value) in defaults {
            code.gap();
            code.block(format!("fn {}() -> {}", serde_default(field), field_type(format, field)), |code| {
                code.wrapped(value)
            });
        }
    });
}

fn constructor(code: &mut Code, format: &Format, fields: &[&Field], has_others: bool) {
    let (mut params, mut members) = (Vec::new(), Vec::new());
    for field in fields {
        let (name, ty) = (value_name(&field.name), field_type(format, field));
        let (ty, conversion) = match field.shape {
            Shape::Bytes => ("impl rt::IntoBytes".into(), Some("into_bytes")),
            Shape::Str | Shape::Text | Shape::Shared(_) => (format!("impl Into<{ty}>"), Some("into")),
            Shape::Packed(_) if ty == "rt::Packed" => (format!("impl Into<{ty}>"), Some("into")),
            _ => (ty, None),
        };
        params.push(format!("{name}: {ty}"));
        members.push(conversion.map_or(name.clone(), |method| format!("{name}: {name}.{method}()")));
    }
    members.extend(has_others.then(|| format!("..{DEFAULT}")));
    code.line(if has_others {
        "/// A new one, with every other field at its initial value."
    } else {
        "/// A new one."
    });
    code.line(ALLOW_UNUSED);
    code.wrapped(format!("pub fn new({}) -> Self {{", params.join(", ")));
    code.indented(|code| code.wrapped(format!("Self {{ {} }}", members.join(", "))));
    code.line("}");
}

fn layout(code: &mut Code, name: &str, decl: &Decl, record: &Struct) {
    let trailing: Vec<_> = record.trailing().map(|field| &field.name).collect();
    let kept: Vec<_> = record.kept.iter().map(|(key, kind)| format!("({key:?}, rt::KeptKind::{kind:?})")).collect();
    let constant = |code: &mut Code, head: &str, items: String| {
        if items != "[]" {
            code.wrapped(format!("const {head} = &{items};"));
        }
    };
    code.gap();
    code.block(format!("impl rt::Layout for {name}"), |code| {
        code.line(format!("const LEAST_SIZE: u64 = {};", decl.facts.size.least));
        constant(code, "TRAILING: rt::Keys", format!("{trailing:?}"));
        constant(code, "KEPT: rt::KeptKeys", format!("[{}]", kept.join(", ")));
    });
    if decl.facts.plain {
        code.gap();
        code.line(format!("rt::fixed_size!({name} = {});", decl.facts.size.least));
    }
}
