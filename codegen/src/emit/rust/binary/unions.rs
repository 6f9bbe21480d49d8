//! Unions: an enum, whose `read` goes by the tag or tries each variant.

use super::layout::{Wrapped, binding};
use super::scope::{Scope, Side};
use super::values::{self, DEFAULT};
use super::{ALLOW_UNUSED, boxed_if, derives, documented, dump_attributes, forms, rust_type, serde_attribute};
use crate::emit::code::Code;
use crate::emit::rust::text::{byte_string, doc_comment};
use crate::model::binary::tags::{chooses, matches};
use crate::model::binary::*;
use crate::model::names::{type_name, value_name, variant_name};

fn method(prefix: &str, variant: &Variant) -> String {
    format!("{prefix}_{}", value_name(&variant.name).trim_start_matches("r#").trim_end_matches('_'))
}

/// The method that gives a variant's body.
pub(super) fn accessor(variant: &Variant) -> String {
    method("as", variant)
}

/// The method that tests for a variant.
pub(super) fn tester(variant: &Variant) -> String {
    method("is", variant)
}

/// A variant as a pattern or as a value, with `body` for what it holds.
fn holding(variant: &Variant, body: &str) -> String {
    let body = variant.body.as_ref().map(|_| format!("({body})")).unwrap_or_default();
    format!("Self::{}{body}", variant_name(&variant.name))
}

pub(super) fn declare(code: &mut Code, format: &Format, id: DeclId, union: &Union) {
    let (decl, scope) = (&format[id], Scope::new(format, None, &union.params, Side::Steps));
    let (name, default) = (type_name(&decl.name), &union.variants[decl.facts.default_variant]);
    documented(code, decl, union.variants.iter().all(|variant| !variant.docs.is_empty()));
    super::binrw_attributes(code, &scope, format.endian, false);
    let own = if default.body.is_none() { "Debug, Clone, Default, PartialEq" } else { "Debug, Clone, PartialEq" };
    derives(code, format, decl, own, "tag = \"kind\", content = \"value\", ");
    code.line("#[allow(clippy::enum_variant_names, clippy::large_enum_variant)]");
    if union.variants.iter().any(|variant| variant.patterns.contains(&Pattern::Any)) {
        code.line("#[non_exhaustive]");
    }
    code.block(format!("pub enum {name}"), |code| {
        union.variants.iter().for_each(|own| variant(code, format, own, std::ptr::eq(own, default)));
    });

    code.gap();
    code.block(format!("impl rt::Binary for {name}"), |code| {
        code.line(format!(
            "type Args = {};",
            super::tuple(union.params.iter().map(|param| super::param_type(format, param)))
        ));
        code.line(format!("const LEAST_SIZE: u64 = {};", decl.facts.size.least));
        let read = if union.first_fit { first_fit(&scope, union) } else { by_tag(&scope, union) };
        function(code, &scope, "read(", "Input", "Self", &read);
        function(code, &scope, "write(&self, ", "Output", "()", &write(&scope, union));
    });
    code.gap();
    code.line(format!("rt::variants!({name} {{"));
    for variant in &union.variants {
        let body =
            variant.body.as_ref().map(|body| format!(", {} -> {}", accessor(variant), rust_type(format, &body.shape)));
        code.indented(|code| {
            code.line(format!("{}: {}{};", variant_name(&variant.name), tester(variant), body.unwrap_or_default()))
        });
    }
    code.line("});");
    if !union.first_fit {
        code.gap();
        code.block(format!("impl {name}"), |code| {
            if union.knows_its_tag() {
                tag_method(code, format, union);
            }
            if !is_told_by_its_tag(union) {
                goes_with(code, &scope, union);
            }
        });
    }
    if default.body.is_some() {
        let value = values::variant(format, "Self", default, None);
        code.gap();
        code.block(format!("impl Default for {name}"), |code| {
            code.block("fn default() -> Self", |code| code.wrapped(value))
        });
    }
}

fn variant(code: &mut Code, format: &Format, variant: &Variant, is_default: bool) {
    let name = variant_name(&variant.name);
    doc_comment(code, &variant.docs, "");
    if name != variant.name {
        serde_attribute(code, format, &format!("rename = {:?}", variant.name));
    }
    let Some(body) = &variant.body else {
        return code.line(if is_default { format!("#[default]\n{name},") } else { format!("{name},") });
    };
    let ty = boxed_if(body.boxed, rust_type(format, &body.shape));
    // On the variant's field, `with` would leave serde needing the type's own `Deserialize` for a missing value.
    dump_attributes(code, format, &body.shape, &ty, Vec::new());
    code.line(format!("{name}({ty}),"));
}

fn form(scope: &Scope<'_>, variant: &Variant) -> Option<String> {
    scope.near.set(Some(variant.span));
    variant
        .body
        .as_ref()
        .map(|body| forms::coded(body.code, forms::boxed(body.boxed, scope.form(&body.ty, &body.shape))))
}

/// The lines of a function's body. One that ends with a brace opens a block, and one that begins with a brace ends it.
type Lines = Vec<String>;

fn function(code: &mut Code, scope: &Scope<'_>, head: &str, state: &str, result: &str, lines: &Lines) {
    let body = lines.join(" ");
    let part = |index| match binding(&scope.param(index), &body) {
        name if name != scope.param(index) => "_".into(),
        name if scope.params[index].shape.is_string() || matches!(scope.params[index].shape, Shape::Array(..)) => {
            format!("ref {name}")
        }
        name => name,
    };
    let parts: Vec<String> = (0..scope.params.len()).map(part).collect();
    let pattern = match parts.iter().all(|part| part == "_" || part.starts_with("ref ")) {
        true => super::tuple(parts.iter().map(|part| part.trim_start_matches("ref "))),
        false => format!("&{}", super::tuple(parts)),
    };
    code.gap();
    code.line("#[inline]");
    code.block(
        format!(
            "fn {head}{}: &mut rt::{state}, {pattern}: &Self::Args) -> rt::Result<{result}>",
            binding(&scope.cx, &body)
        ),
        |code| {
            if binding(&scope.look, &body) == scope.look {
                code.line(format!("let {} = {}.look();", scope.look, scope.cx));
            }
            for line in lines {
                code.indent(-isize::from(line.starts_with('}')));
                code.wrapped(line);
                code.indent(line.ends_with('{').into());
            }
        },
    );
}

fn first_fit(scope: &Scope<'_>, union: &Union) -> Lines {
    let (cx, tries, value) = (&scope.cx, scope.free("tries"), scope.free("value"));
    let mut lines = vec![format!("let mut {tries} = rt::alternatives({});", union.variants.len())];
    for variant in &union.variants {
        let (name, form) = (variant_name(&variant.name), form(scope, variant).unwrap_or_default());
        lines.push(format!("if let Some({value}) = {tries}.next({name:?}, {form}, {cx})? {{"));
        lines.extend([format!("return Ok({});", holding(variant, &value)), "}".into()]);
    }
    lines.push(format!("Err({tries}.error())"));
    lines
}

fn by_tag(scope: &Scope<'_>, union: &Union) -> Lines {
    let (cx, tag, param) = (&scope.cx, scope.param(0), &union.params[0]);
    let subject = match &param.shape {
        Shape::Bool => format!("{tag}.int().get()"),
        Shape::Bytes | Shape::Str | Shape::Text => format!("&{tag}[..]"),
        Shape::Int { .. }
        | Shape::Array(..)
        | Shape::Float { .. }
        | Shape::Shared(_)
        | Shape::Packed(_)
        | Shape::Named(_) => format!("{tag}.get()"),
    };
    let (mut lines, mut earlier) = (vec![format!("Ok(match {subject} {{")], Vec::<&Pattern>::new());
    let mut otherwise = format!("return Err({cx}.unlisted({:?}, {tag}))", union.tags());
    for variant in &union.variants {
        let value = holding(variant, &format!("{cx}.get(\"value\", {})?", form(scope, variant).unwrap_or_default()));
        if variant.patterns.contains(&Pattern::Any) {
            otherwise = value;
            break;
        }
        let literal =
            |pattern| match (earlier.iter().any(|other| other.overlaps(pattern)), earlier.push(pattern), pattern) {
                (true, ..) | (.., Pattern::Prefix(_) | Pattern::Any) => None,
                (.., Pattern::Int(number)) => Some(scope.spelled(*number)),
                (.., Pattern::Range(low, high)) => Some(format!("{}..={}", scope.spelled(*low), scope.spelled(*high))),
                (.., Pattern::Bytes(bytes)) => Some(byte_string(bytes)),
            };
        let literals: Vec<_> = variant.patterns.iter().map(literal).collect();
        lines.push(match literals.into_iter().collect::<Option<Vec<_>>>() {
            Some(literals) if param.shape.is_string() => format!("{} => {value},", literals.join(" | ")),
            Some(literals) => format!("Some({}) => {value},", literals.join(" | ")),
            None => format!("_ if {} => {value},", scope.truth(&matches(param, variant.patterns.iter())).text),
        });
    }
    if lines.len() == 1 {
        return vec![format!("Ok({otherwise})")];
    }
    lines.extend([format!("_ => {otherwise},"), "})".into()]);
    lines
}

/// Whether each variant has one tag of its own, so that comparing tags says whether it is the right one.
fn is_told_by_its_tag(union: &Union) -> bool {
    union.knows_its_tag() && union.variants.iter().all(|variant| !variant.holds_tag)
}

fn write(scope: &Scope<'_>, union: &Union) -> Lines {
    let (cx, value, mut lines) = (&scope.cx, scope.free("value"), Vec::new());
    if !union.first_fit {
        let (param, tag) = (&union.params[0], scope.param(0));
        let test = match is_told_by_its_tag(union) {
            true if param.shape.is_string() => format!("self.tag() == {tag}"),
            true => format!("self.tag().int() == {tag}"),
            false => format!("self.goes_with({tag})"),
        };
        lines.push(format!("{cx}.variant({test}, {:?}, {tag})?;", param.name));
    }
    lines.push("match self {".into());
    for (index, variant) in union.variants.iter().enumerate() {
        let out = if union.first_fit { format!("{cx}.alternative({index})") } else { cx.clone() };
        let put = form(scope, variant).map_or("Ok(())".into(), |form| format!("{out}.put(\"value\", {value}, {form})"));
        lines.push(format!("{} => {put},", holding(variant, &value)));
    }
    lines.push("}".into());
    lines
}

fn goes_with(code: &mut Code, scope: &Scope<'_>, union: &Union) {
    let arm = |(index, variant): (usize, &Variant)| {
        format!("{} => {},", holding(variant, "_"), scope.truth(&chooses(union, index)).text)
    };
    let arms: Vec<_> = union.variants.iter().enumerate().map(arm).collect();
    let ty = if union.params[0].shape.is_string() {
        "&[u8]".into()
    } else {
        super::param_type(scope.format, &union.params[0])
    };
    code.gap();
    code.line("#[inline]");
    code.block(format!("fn goes_with(&self, {}: {ty}) -> bool", binding(&scope.param(0), &arms.join(" "))), |code| {
        code.block("match self", |code| arms.iter().for_each(|arm| code.wrapped(arm)));
    });
}

fn tag_method(code: &mut Code, format: &Format, union: &Union) {
    let shape = &union.params[0].shape;
    let held = |variant: &Variant| {
        let field = format[variant.body.as_ref()?.shape.decl()?].fields().first()?;
        Some(format!("value.{}", value_name(&field.name)))
    };
    let tag = |variant: &Variant| match (held(variant).filter(|_| variant.holds_tag), &*variant.patterns) {
        (Some(rest), [Pattern::Prefix(prefix)]) => {
            format!("[{}, {rest}.stored()].concat().into()", byte_string(prefix))
        }
        (Some(whole), _) if shape.is_string() => format!("{whole}.to_stored()"),
        (Some(whole), _) => whole,
        (None, [Pattern::Bytes(bytes)]) => format!("rt::Bytes::from_static({})", byte_string(bytes)),
        (None, [Pattern::Int(number)]) if matches!(shape, Shape::Int { .. }) => {
            format.spelled(*number, Some(variant.span))
        }
        (None, [Pattern::Int(number)]) => values::constant(format, &Const::Int(*number), shape),
        _ => DEFAULT.into(),
    };
    let arm = |variant: &Variant| {
        format!("{} => {},", holding(variant, if variant.holds_tag { "value" } else { "_" }), tag(variant))
    };
    let result = if shape.is_string() { "rt::Bytes".into() } else { rust_type(format, shape) };
    code.line(format!("/// The tag that this is stored under.\n#[inline]\n{ALLOW_UNUSED}"));
    code.block(format!("pub fn tag(&self) -> {result}"), |code| {
        code.block("match self", |code| union.variants.iter().for_each(|variant| code.wrapped(arm(variant))));
    });
}
