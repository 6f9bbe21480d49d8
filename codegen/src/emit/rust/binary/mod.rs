//! The Rust module of a binary format.
//!
//! A struct of fixed-size fields is left to binrw's derive. Any other struct has its steps written once, and a
//! union a `read` and a `write`. Their `#[binrw]` attributes lead to those.

mod enums;
mod exprs;
mod fields;
mod forms;
mod layout;
mod native;
mod rules;
mod scope;
mod special;
mod steps;
mod streamed;
mod structs;
mod unions;
mod values;

use crate::Derives;
use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};
use layout::{Wrapped, binding};
use scope::{Scope, Side};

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
    let scope = Scope::new(format, None, &[], Side::Steps);
    let form = scope.form(&Type::Named(format.root, Vec::new()), &Shape::Named(format.root));
    let detect = format.signature.as_ref().map_or("false".into(), |test| scope.truth(test).text);
    code.gap();
    code.line(format!("rt::binary_format!({} {{", type_name(&format[format.root].name)));
    code.indented(|code| {
        code.line(format!("name: {:?},", format.header.name));
        code.line(format!("extensions: {:?},", format.header.extensions));
        if let Some(mime) = &format.header.mime {
            code.line(format!("mime: {mime:?},"));
        }
        code.line(format!("form: {},", forms::coded(format.default_code, form)));
        code.wrapped(format!("detect: |{}| {{ {detect} }},", binding("cx", &detect)));
        if format.derives == Derives::None {
            code.line("dump: none,");
        }
    });
    code.line("});");
}

fn function(code: &mut Code, format: &Format, function: &Function) {
    let scope = Scope::new(format, None, &function.params, Side::Function);
    scope.near.set(Some(function.span));
    let (result, body) = match function.result {
        Outcome::Number => ("rt::Int", scope.number(&function.body)),
        Outcome::Bool => ("bool", scope.truth(&function.body)),
        Outcome::Codec => ("rt::Codec", scope.codec(&function.body)),
    };
    let param = |param: &Param| format!("{}: impl rt::AsInt", binding(&value_name(&param.name), &body.text));
    let params: Vec<_> = function.params.iter().map(param).collect();
    code.gap();
    doc_comment(code, &function.docs, "");
    let lints = [
        (true, "dead_code"),
        (function.docs.is_empty(), "missing_docs"),
        (params.len() > MOST_ARGUMENTS, "clippy::too_many_arguments"),
    ];
    allow(code, lints);
    let name = value_name(&function.name);
    code.line(layout::laid_out(&format!(
        "#[inline] pub fn {name}({}) -> {result} {{ {} }}",
        params.join(", "),
        body.text
    )));
}

/// For what is there only for the user's sake, which a program that includes the module may never use.
const ALLOW_UNUSED: &str = "#[allow(dead_code)]";

/// Allows each lint that is wanted.
fn allow<const N: usize>(code: &mut Code, lints: [(bool, &str); N]) {
    let lints: Vec<_> = lints.into_iter().filter_map(|(is_wanted, lint)| is_wanted.then_some(lint)).collect();
    if !lints.is_empty() {
        code.line(format!("#[allow({})]", lints.join(", ")));
    }
}

/// The doc comment of a type. Where the schema says nothing, a name says it all.
fn documented(code: &mut Code, decl: &Decl, parts_have_docs: bool) {
    doc_comment(code, &decl.docs, "");
    allow(code, [(!decl.facts.reachable, "dead_code"), (decl.docs.is_empty() || !parts_have_docs, "missing_docs")]);
}

fn param_type(format: &Format, param: &Param) -> String {
    match &param.shape {
        Shape::Bool => "bool".into(),
        Shape::Array(item, _) => format!("rt::Items<{}>", rust_type(format, item)),
        Shape::Bytes | Shape::Str | Shape::Text => "rt::Bytes".into(),
        Shape::Int { .. } | Shape::Float { .. } | Shape::Shared(_) | Shape::Packed(_) | Shape::Named(_) => {
            "rt::Int".into()
        }
    }
}

/// `(a, b)`, `(a,)` or `()`.
fn tuple(parts: impl IntoIterator<Item = impl Into<String>>) -> String {
    let parts: Vec<String> = parts.into_iter().map(Into::into).collect();
    format!("({}{})", parts.join(", "), if parts.len() == 1 { "," } else { "" })
}

/// The attributes that give a type its `BinRead` and `BinWrite`.
fn binrw_attributes(code: &mut Code, scope: &Scope<'_>, endian: Endian, is_plain: bool) {
    if is_plain {
        return code.line(format!("#[binrw]\n#[brw({})]", endian_word(endian)));
    }
    let (cx, stream, names) = (&scope.cx, scope.free("s"), || (0..scope.params.len()).map(|index| scope.param(index)));
    let params: String = names()
        .zip(scope.params)
        .map(|(name, param)| format!(", {name}: {}", param_type(scope.format, param)))
        .collect();
    code.line(format!("#[binrw]\n#[brw({}, import({cx}: rt::Cx<'_>{params}))]", endian_word(endian)));
    code.line(format!("#[br(stream = {stream}, map = {cx}.read({stream}, {})?)]", tuple(names())));
    code.line(format!("#[bw(map = {cx}.write({}))]", tuple(names())));
}

/// Whether a value of this shape has a float anywhere inside it.
fn holds_floats(format: &Format, shape: &Shape) -> bool {
    let (mut stack, mut seen) = (vec![shape], std::collections::HashSet::new());
    while let Some(shape) = stack.pop() {
        if let Shape::Named(id) = shape
            && seen.insert(*id)
        {
            stack.extend(format[*id].fields().iter().map(|field| &field.shape));
            stack.extend(format[*id].variants().iter().filter_map(|variant| Some(&variant.body.as_ref()?.shape)));
        } else if matches!(shape, Shape::Float { .. }) {
            return true;
        }
        stack.extend(shape.inner());
    }
    false
}

fn endian_word(endian: Endian) -> &'static str {
    if endian == Endian::Big { "big" } else { "little" }
}

/// The derives and settings of a struct or a union. `settings` are serde's.
fn derives(code: &mut Code, format: &Format, decl: &Decl, own: &str, settings: &str) {
    let schemars = match format.derives {
        Derives::All => ", schemars::JsonSchema",
        Derives::Serde => "",
        Derives::None => return code.line(format!("#[derive({own})]")),
    };
    code.line(format!("#[derive({own}, serde::Serialize, serde::Deserialize{schemars})]"));
    let expecting = format!("an object ({})", decl.name);
    code.line(format!("#[serde(crate = \"rt::serde\", {settings}deny_unknown_fields, expecting = {expecting:?})]"));
    if format.derives == Derives::All {
        code.line("#[schemars(crate = \"rt::schemars\")]");
    }
}

/// The serde attribute of a field or a variant, if it has settings and serde's traits are derived.
fn serde_attribute(code: &mut Code, format: &Format, settings: &str) {
    if !settings.is_empty() && format.derives != Derives::None {
        code.line(format!("#[serde({settings})]"));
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
        Shape::Float { .. }
        | Shape::Bool
        | Shape::Bytes
        | Shape::Str
        | Shape::Text
        | Shape::Shared(_)
        | Shape::Packed(_) => None,
    }
}
