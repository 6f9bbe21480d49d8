//! Structs, and the methods and impls that go with them.

use super::fields::{default_function, field_type, order_of};
use super::forms::plain_form;
use super::layout::{Wrapped, laid_out};
use super::scope::{Scope, Side};
use super::values::{self, DEFAULT};
use super::{ALLOW_UNUSED, derives, documented, dump_attributes, endian_word, holds_floats, serde_attribute, steps};
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};

pub(super) fn declare(code: &mut Code, format: &Format, id: DeclId, record: &Struct) {
    let (decl, scope) = (&format[id], Scope::new(format, Some(record), &record.params, Side::Steps));
    let (name, is_plain) = (type_name(&decl.name), decl.facts.plain);
    let initial = |field: &Field| values::initial(format, record, field);
    let derives_default = record.stored().all(|(_, field)| initial(field).is_none());
    let wire = record.has_wire().then(|| scope.free("wire"));

    documented(code, decl, record.stored().all(|(_, field)| !docs(&scope, field).is_empty()));
    super::binrw_attributes(code, &scope, format.endian, is_plain);
    let own = [
        (true, "Debug, Clone"),
        (is_plain, "Copy"),
        (derives_default, "Default"),
        (true, "PartialEq"),
        (is_plain && !holds_floats(format, &Shape::Named(id)), "Eq, Hash"),
    ];
    let own: Vec<_> = own.into_iter().filter_map(|(wanted, name)| wanted.then_some(name)).collect();
    derives(code, format, decl, &own.join(", "), "");
    code.block(format!("pub struct {name}"), |code| {
        record.stored().for_each(|(_, field)| member(code, &scope, &name, field, is_plain));
        if let Some(wire) = &wire {
            code.line("/// What only an exact rewrite needs.");
            serde_attribute(code, format, "rename = \"_wire\", default, skip_serializing_if = \"rt::Wire::is_empty\"");
            code.line(format!("pub {wire}: rt::Wire<{name}>,"));
        }
    });

    let mut functions = Vec::new();
    if is_plain {
        code.gap();
        let order = |endian| plain_form(endian).replace("rt::", "");
        let field = |(_, field): (_, &Field)| match order_of(&field.ty).filter(|own| *own != format.endian) {
            Some(own) => format!("{} as {}", value_name(&field.name), order(own)),
            None => value_name(&field.name),
        };
        let fields = record.stored().map(field).collect::<Vec<_>>().join(", ");
        code.filled(format!("rt::plain!({name} = {} {}: {fields});", decl.facts.size.least, order(format.endian)));
    } else {
        functions = steps::declare(code, format, decl, record);
    }
    methods(code, format, &name, record, &functions);
    if !derives_default {
        let members: Vec<_> = record.stored().map(|(_, field)| (value_name(&field.name), initial(field))).collect();
        let given: String =
            members.iter().filter_map(|(name, value)| Some(format!("{name}: {}, ", value.as_ref()?))).collect();
        let others: Vec<_> =
            members.into_iter().filter(|(_, value)| value.is_none()).map(|(name, _)| name).chain(wire).collect();
        code.gap();
        code.wrapped(format!("rt::initial!({name} {{ {given}..[{}] }});", others.join(", ")));
    }
}

/// What the schema says of a field, and when it is there.
fn docs(scope: &Scope<'_>, field: &Field) -> String {
    let record = scope.record.expect("a field is a struct's");
    let note = if field.when.is_some() {
        let mut tests: Vec<_> =
            record.conditions_of(field.when).map(|id| record.conditions[id.0].test.clone()).collect();
        tests.reverse();
        let test = tests.into_iter().fold(Expr::Bool(true), |all, test| Expr::binary(Op::And, all, test));
        format!("It is `Some` if `{}`.", plain_rust(&scope.truth(&test).text))
    } else if matches!(field.role, Role::Trailing { .. }) {
        match values::described(scope.format, field) {
            Some(value) => format!("In a file that lacks it, this is `{value}`."),
            None => "In a file that lacks it, this is empty.".into(),
        }
    } else {
        String::new()
    };
    [&*field.docs, &note].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// An expression without the conversions that only the compiler needs.
fn plain_rust(code: &str) -> String {
    code.replace(".int()", "")
        .replace(".is_true()", "")
        .replace(".stored()", "")
        .replace("self::", "")
        .replace("rt::int", "")
        .replace('`', "'")
}

fn member(code: &mut Code, scope: &Scope<'_>, owner: &str, field: &Field, is_plain: bool) {
    let (format, name, ty) = (scope.format, value_name(&field.name), field_type(scope.format, field));
    let is_renamed = name.trim_start_matches("r#") != field.name;
    doc_comment(code, &docs(scope, field), "");
    if is_plain {
        let (read, write) = match field.shape {
            Shape::Bool => ("parse_with = rt::read_bool", "map = |&truth| u8::from(truth)"),
            Shape::Float { bits: 16 } => ("map = rt::f16::from_bits", "map = rt::f16_bits"),
            Shape::Int { .. }
            | Shape::Array(..)
            | Shape::Bytes
            | Shape::Str
            | Shape::Text
            | Shape::Float { .. }
            | Shape::Shared(_)
            | Shape::Packed(_)
            | Shape::Named(_) => ("", ""),
        };
        let context = if is_renamed { format!("err_context(rt::Named({:?}))", field.name) } else { String::new() };
        let order = order_of(&field.ty).filter(|order| *order != format.endian).map_or("", endian_word);
        let directives = [("br", read), ("br", &context), ("bw", write), ("brw", order)];
        directives
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .for_each(|(side, text)| code.line(format!("#[{side}({text})]")));
    }
    let mut serde = Vec::new();
    if matches!(field.role, Role::Trailing { .. }) {
        let function = scope.record.and_then(|record| default_function(format, record, field));
        serde.push(function.map_or("default".into(), |function| format!("default = \"{owner}::{function}\"")));
    }
    serde.extend(field.when.map(|_| "default, skip_serializing_if = \"Option::is_none\"".into()));
    serde.extend(is_renamed.then(|| format!("rename = {:?}", field.name)));
    dump_attributes(code, format, &field.shape, &ty, serde);
    code.line(format!("pub {name}: {ty},"));
}

fn methods(code: &mut Code, format: &Format, name: &str, record: &Struct, functions: &[String]) {
    let default =
        |field| Some((default_function(format, record, field)?, field, values::initial(format, record, field)?));
    let (defaults, required): (Vec<_>, Vec<_>) =
        (record.trailing().filter_map(default).collect(), record.constructor().collect());
    if required.is_empty() && functions.is_empty() && defaults.is_empty() {
        return;
    }
    code.gap();
    code.block(format!("impl {name}"), |code| {
        if !required.is_empty() {
            constructor(code, format, record, &required);
        }
        for function in functions {
            code.gap();
            code.line(laid_out(function));
        }
        for (function, field, value) in defaults {
            code.gap();
            code.block(format!("fn {function}() -> {}", field_type(format, field)), |code| code.wrapped(value));
        }
    });
}

fn constructor(code: &mut Code, format: &Format, record: &Struct, fields: &[&Field]) {
    /// With more names than this, the doc says only that there are others.
    const MOST_NAMED: usize = 6;
    let (mut params, mut members) = (Vec::new(), Vec::new());
    for field in fields {
        let (name, ty) = (value_name(&field.name), field_type(format, field));
        let (ty, conversion) = if field.shape == Shape::Bytes {
            ("impl rt::IntoBytes".into(), Some("into_bytes"))
        } else if matches!(field.shape, Shape::Str | Shape::Text | Shape::Shared(_)) || ty == "rt::Packed" {
            (format!("impl Into<{ty}>"), Some("into"))
        } else {
            (ty, None)
        };
        params.push(format!("{name}: {ty}"));
        members.push(conversion.map_or(name.clone(), |method| format!("{name}: {name}.{method}()")));
    }
    let listed = |is_optional: bool| {
        let left = record.stored().filter(|(_, field)| !field.is_required() && field.when.is_some() == is_optional);
        let names: Vec<_> = left.map(|(_, field)| format!("`{}`", value_name(&field.name))).collect();
        Some(if names.len() > MOST_NAMED { "the other fields".into() } else { names.join(", ") })
            .filter(|_| !names.is_empty())
    };
    let (initial, optional) = (listed(false), listed(true));
    members.extend((record.has_wire() || initial.is_some() || optional.is_some()).then(|| format!("..{DEFAULT}")));
    code.line(
        initial.map_or("/// A new one.".into(), |names| format!("/// A new one, with initial values in {names}.")),
    );
    optional
        .into_iter()
        .for_each(|names| code.line(format!("/// It is for the caller to set or clear {names} to suit these values.")));
    code.line(ALLOW_UNUSED);
    code.wrapped(format!("pub fn new({}) -> Self {{", params.join(", ")));
    code.indented(|code| code.wrapped(format!("Self {{ {} }}", members.join(", "))));
    code.line("}");
}
