//! The Rust module of a binary format: `#[binrw]` types over the runtime's helpers.

mod enums;
mod exprs;
mod fields;
mod forms;
mod steps;
mod structs;
mod unions;
mod values;
mod wrap;

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};
use exprs::Scope;
use wrap::Wrapped;

pub(crate) fn module(format: &Format) -> String {
    let mut code = Code::new("    ");
    code.line(format!("// {NOTICE}\n\nuse formwork_runtime as rt;"));
    code.line("#[allow(unused_imports)]\nuse rt::{AsBytes as _, AsInt as _};");
    code.line("use rt::binrw::{self, binrw};");
    let derived: &[&str] = match format.derives {
        Derives::All => {
            code.line("use rt::{schemars, serde};");
            &["dump", "schemars"]
        }
        Derives::Serde => {
            code.line("use rt::serde;");
            &["dump"]
        }
        Derives::None => &[],
    };
    let features: Vec<_> = format.features.iter().chain(derived).copied().collect();
    if !features.is_empty() {
        code.line(format!("\nrt::requires!({:?}: {});", format.header.name, features.join(", ")));
    }
    entry_points(&mut code, format);
    for id in format.in_source_order() {
        code.gap();
        match &format[id].kind {
            DeclKind::Struct(record) => structs::declare(&mut code, format, id, record),
            DeclKind::Union(union) => unions::declare(&mut code, format, id, union),
            DeclKind::Enum(values) => enums::declare(&mut code, format, id, values),
        }
        if format.derives == Derives::Serde && format[id].as_enum().is_none() {
            code.gap();
            code.line(format!("rt::undescribed!({});", type_name(&format[id].name)));
        }
    }
    format.functions.iter().for_each(|declared| function(&mut code, format, declared));
    code.finish()
}

fn entry_points(code: &mut Code, format: &Format) {
    let scope = Scope::new(format, None, &[]);
    let form = scope.form(&Type::Named(format.root, Vec::new()), &Shape::Named(format.root));
    let detect = format.signature.as_ref().map_or("false".into(), |test| scope.truth(test).text);
    code.gap();
    code.line(format!("rt::binary_format!({} {{", type_name(&format[format.root].name)));
    code.indented(|code| {
        code.line(format!("name: {:?},", format.header.name));
        code.wrapped(format!("extensions: {:?},", format.header.extensions));
        code.line(format!("form: {},", forms::coded(format.default_code, form)));
        code.wrapped(format!("detect: |{}| {{ {detect} }},", exprs::binding("cx", &detect)));
        if format.derives == Derives::None {
            code.line("dump: none,");
        }
    });
    code.line("});");
}

fn function(code: &mut Code, format: &Format, function: &Function) {
    let scope = Scope::new(format, None, &function.params);
    let (result, body) = match function.result {
        Outcome::Number => ("rt::Int", scope.number(&function.body)),
        Outcome::Bool => ("bool", scope.truth(&function.body)),
        Outcome::Codec => ("rt::Codec", scope.codec(&function.body)),
    };
    let param = |param: &Param| format!("{}: impl rt::AsInt", exprs::binding(&value_name(&param.name), &body.text));
    let params: Vec<_> = function.params.iter().map(param).collect();
    code.gap();
    doc_comment(code, &function.docs, &words(&function.name));
    code.line(if params.len() > MOST_ARGUMENTS {
        "#[allow(dead_code, clippy::too_many_arguments)]"
    } else {
        ALLOW_UNUSED
    });
    code.wrapped(format!("pub fn {}({}) -> {result} {{", value_name(&function.name), params.join(", ")));
    code.indented(|code| code.wrapped(&body.text));
    code.line("}");
}

/// For what is there only for the user's sake, which a program that includes the module may never use.
const ALLOW_UNUSED: &str = "#[allow(dead_code)]";

/// The doc comment of something that has none: its name as a phrase.
fn words(name: &str) -> String {
    let words = heck::ToSnakeCase::to_snake_case(name).replace('_', " ");
    let mut letters = words.chars();
    format!("{}{}.", letters.next().unwrap_or('?').to_ascii_uppercase(), letters.as_str())
}

fn documented(code: &mut Code, decl: &Decl) {
    doc_comment(code, &decl.docs, &words(&decl.name));
    if !decl.facts.reachable {
        code.line(ALLOW_UNUSED);
    }
}

/// The lines that every `#[binrw]` type begins with.
fn opening(code: &mut Code, decl: &Decl, endian: Endian) {
    documented(code, decl);
    code.line(format!("#[binrw]\n#[brw({})]", endian_word(endian)));
}

fn endian_word(endian: Endian) -> &'static str {
    if endian == Endian::Big { "big" } else { "little" }
}

/// The derives and settings of a struct or a union. `settings` are serde's.
fn derives(code: &mut Code, format: &Format, decl: &Decl, own: &str, settings: &str) {
    let schemars = match format.derives {
        Derives::All => ", schemars::JsonSchema",
        Derives::Serde => "",
        Derives::None => return code.wrapped(format!("#[derive({own})]")),
    };
    code.wrapped(format!("#[derive({own}, serde::Serialize, serde::Deserialize{schemars})]"));
    let expecting = format!("an object ({})", decl.name);
    code.wrapped(format!("#[serde(crate = \"rt::serde\", {settings}deny_unknown_fields, expecting = {expecting:?})]"));
    if format.derives == Derives::All {
        code.line("#[schemars(crate = \"rt::schemars\")]");
    }
}

/// The serde attribute of a field or a variant, if it has settings and serde's traits are derived.
fn serde_attribute(code: &mut Code, format: &Format, settings: &str) {
    if !settings.is_empty() && format.derives != Derives::None {
        code.wrapped(format!("#[serde({settings})]"));
    }
}

/// The `import` directives of a struct or a union. `names` are those of the parameters when reading and when writing.
fn imports(code: &mut Code, cx: &str, params: &[Param], names: [Vec<String>; 2], more: &str) {
    let param = |(name, param): (&String, &Param)| match param.shape {
        Shape::Bool => format!(", {name}: bool"),
        Shape::Bytes | Shape::Str | Shape::Text => format!(", {name}: rt::Bytes"),
        _ => format!(", {name}: rt::Int"),
    };
    for ((side, context), names) in [("br", "ReadCx"), ("bw", "WriteCx")].into_iter().zip(names) {
        let params: String = names.iter().zip(params).map(param).collect();
        code.wrapped(format!("#[{side}(import({cx}: rt::{context}<'_>{params}){more})]"));
    }
}

/// The Rust integer that holds this many bits.
fn int_name(bits: u32, signed: bool) -> String {
    int_word(bits.next_power_of_two().max(8), signed)
}

fn rust_type(format: &Format, shape: &Shape) -> String {
    match shape {
        Shape::Int { bits, signed } => int_name(*bits, *signed),
        Shape::Float { bits: 16 } => "rt::f16".into(),
        Shape::Float { bits } => format!("f{bits}"),
        Shape::Bool => "bool".into(),
        Shape::Bytes => "rt::Bytes".into(),
        Shape::Str => "String".into(),
        Shape::Text => "rt::Text".into(),
        Shape::Array(item, Some(count)) => format!("[{}; {count}]", rust_type(format, item)),
        Shape::Array(item, None) => format!("Vec<{}>", rust_type(format, item)),
        Shape::Shared(item) => format!("rt::SharedList<{}>", rust_type(format, item)),
        Shape::Packed(content) if **content == Shape::Bytes => "rt::Packed".into(),
        Shape::Packed(content) => format!("rt::Packed<{}>", rust_type(format, content)),
        Shape::Named(decl) => type_name(&format[*decl].name),
    }
}

fn boxed_if(boxed: bool, ty: String) -> String {
    if boxed { format!("Box<{ty}>") } else { ty }
}

/// The attributes of a field of Rust type `ty` in a dump. `settings` are serde's.
fn dump_attributes(code: &mut Code, format: &Format, shape: &Shape, ty: &str, mut settings: Vec<String>) {
    settings.extend(shape.needs_repr().then(|| "with = \"rt::dump\"".into()));
    serde_attribute(code, format, &settings.join(", "));
    if format.derives != Derives::All {
        return;
    }
    let narrowed =
        narrowed(format, shape).map(|own| if ty.starts_with("Option<") { format!("Option<{own}>") } else { own });
    if let Some(described) = narrowed.or_else(|| shape.needs_repr().then(|| format!("rt::dump::As<{ty}>"))) {
        code.line(format!("#[schemars(with = {described:?})]"));
    }
}

/// What describes this shape to schemars, which bounds no integer of 32 bits and knows no width that Rust lacks.
fn narrowed(format: &Format, shape: &Shape) -> Option<String> {
    let within = |ty: String, (least, most): (i128, i128)| format!("rt::dump::Within<{ty}, {least}, {most}>");
    match shape {
        Shape::Int { bits: 8 | 16 | 64, .. } => None,
        Shape::Int { bits: 32, .. } => Some(format!("rt::dump::As<{}>", rust_type(format, shape))),
        Shape::Int { bits, signed } => {
            Some(within(format!("rt::dump::As<{}>", rust_type(format, shape)), int_range(*bits, *signed)))
        }
        Shape::Named(id) => {
            let int = format[*id].as_enum().map(|values| values.int).filter(|int| !int.is_native())?;
            Some(within(rust_type(format, shape), int.range()))
        }
        Shape::Array(item, Some(count)) => Some(format!("[{}; {count}]", narrowed(format, item)?)),
        Shape::Array(item, None) => Some(format!("Vec<{}>", narrowed(format, item)?)),
        _ => None,
    }
}
