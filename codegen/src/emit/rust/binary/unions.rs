//! Unions: an enum whose variants binrw tries in order.

use super::exprs::{Scope, binding};
use super::values::{self, DEFAULT};
use super::wrap::Wrapped;
use super::{ALLOW_UNUSED, boxed_if, derives, dump_attributes, forms, imports, opening, rust_type, words};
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

/// The pattern for a variant, whose body is bound to `body`.
fn pattern(variant: &Variant, body: &str) -> String {
    let body = variant.body.as_ref().map(|_| format!("({body})")).unwrap_or_default();
    format!("Self::{}{body}", variant_name(&variant.name))
}

pub(super) fn declare(code: &mut Code, format: &Format, id: DeclId, union: &Union) {
    let (decl, scope) = (&format[id], Scope::new(format, None, &union.params));
    let name = type_name(&decl.name);
    let default = &union.variants[decl.facts.default_variant];
    opening(code, decl, format.endian);
    let bodies = union.variants.iter().filter_map(|variant| variant.body.as_ref());
    let forms: String = bodies.map(|body| scope.form(&body.ty, &body.shape) + " ").collect();
    let names = |tag_is_used: bool| {
        let name =
            |index| if index == 0 && tag_is_used { scope.param(0) } else { binding(&scope.param(index), &forms) };
        (0..union.params.len()).map(name).collect()
    };
    let tests_tag = union.variants.iter().flat_map(|variant| &variant.patterns).any(|pattern| *pattern != Pattern::Any);
    imports(code, &scope.cx, &union.params, [names(tests_tag), names(!union.first_fit)], "");
    if !union.first_fit {
        tag_guards(code, &scope, union);
    }
    let own = if default.body.is_none() { "Debug, Clone, Default, PartialEq" } else { "Debug, Clone, PartialEq" };
    derives(code, format, decl, own, "tag = \"kind\", content = \"value\", ");
    code.line("#[allow(clippy::enum_variant_names, clippy::large_enum_variant)]");
    if union.variants.iter().any(|variant| variant.patterns.contains(&Pattern::Any)) {
        code.line("#[non_exhaustive]");
    }
    code.block(format!("pub enum {name}"), |code| {
        (0..union.variants.len()).for_each(|index| variant(code, &scope, decl, union, index));
    });

    code.gap();
    code.line(ALLOW_UNUSED);
    code.block(format!("impl {name}"), |code| methods(code, &scope, union));
    if default.body.is_some() {
        code.gap();
        code.block(format!("impl Default for {name}"), |code| {
            code.block("fn default() -> Self", |code| code.wrapped(values::variant(format, "Self", default, None)));
        });
    }
    code.gap();
    code.block(format!("impl rt::Layout for {name}"), |code| {
        code.line(format!("const LEAST_SIZE: u64 = {};", decl.facts.size.least))
    });
}

/// Refuses a tag that no variant is for, and a variant that is not for the tag.
fn tag_guards(code: &mut Code, scope: &Scope<'_>, union: &Union) {
    let (tag, shape) = (scope.param(0), &union.params[0].shape);
    let patterns = || union.variants.iter().flat_map(|variant| &variant.patterns);
    let by_reference = if shape.is_string() { format!("&{tag}") } else { tag.clone() };
    if patterns().all(|pattern| *pattern != Pattern::Any) {
        let expected = union.tags();
        let known = scope.truth(&matches(&union.params[0], patterns())).text;
        code.wrapped(format!("#[br(pre_assert({known}, rt::unlisted({expected:?}, {by_reference})))]"));
    }
    let name = &union.params[0].name;
    code.wrapped(format!(
        "#[bw(assert(rt::this!(self).goes_with({by_reference}), rt::wrong_variant({name:?}, {by_reference})))]"
    ));
}

fn variant(code: &mut Code, scope: &Scope<'_>, decl: &Decl, union: &Union, index: usize) {
    let variant = &union.variants[index];
    let name = variant_name(&variant.name);
    doc_comment(code, &variant.docs, &words(&variant.name));
    if !union.first_fit {
        code.wrapped(format!("#[br(pre_assert({}, rt::Skip))]", scope.truth(&chooses(union, index)).text));
    }
    if name != variant.name {
        super::serde_attribute(code, scope.format, &format!("rename = {:?}", variant.name));
    }
    let Some(body) = &variant.body else {
        return code.line(if index == decl.facts.default_variant {
            format!("#[default]\n{name},")
        } else {
            format!("{name},")
        });
    };
    let mut form = forms::coded(body.code, forms::boxed(body.boxed, scope.form(&body.ty, &body.shape)));
    if union.first_fit {
        form = format!("rt::attempt({:?}, {:?}, {index}, {}, {form})", decl.name, variant.name, union.variants.len());
    }
    let ty = boxed_if(body.boxed, rust_type(scope.format, &body.shape));
    // On the variant's field, `with` would leave serde needing the type's own `Deserialize` for a missing value.
    dump_attributes(code, scope.format, &body.shape, &ty, Vec::new());
    code.line(format!("{name}("));
    code.indented(|code| {
        code.line("#[br(parse_with = rt::read)]\n#[bw(write_with = rt::write)]");
        code.wrapped(format!("#[brw(args({}, \"value\", {form}))]", scope.cx));
        code.line(format!("{ty},"));
    });
    code.line("),");
}

fn methods(code: &mut Code, scope: &Scope<'_>, union: &Union) {
    let format = scope.format;
    if union.knows_its_tag() {
        tag_method(code, format, union);
    }
    for variant in &union.variants {
        let name = variant_name(&variant.name);
        code.gap();
        code.line(format!("/// Whether this is [`Self::{name}`]."));
        code.block(format!("pub fn {}(&self) -> bool", tester(variant)), |code| {
            code.line(format!("matches!(self, {})", pattern(variant, "_")));
        });
        let Some(body) = &variant.body else { continue };
        code.gap();
        code.line(format!("/// What [`Self::{name}`] holds, if this is one."));
        code.block(
            format!("pub fn {}(&self) -> Option<&{}>", accessor(variant), rust_type(format, &body.shape)),
            |code| match union.variants.len() {
                1 => code.line(format!("let {} = self;\nSome(value)", pattern(variant, "value"))),
                _ => {
                    code.line(format!("if let {} = self {{ Some(value) }} else {{ None }}", pattern(variant, "value")))
                }
            },
        );
    }
    if union.first_fit {
        return;
    }
    let tests: Vec<_> = (0..union.variants.len()).map(|index| scope.truth(&chooses(union, index)).text).collect();
    let ty = match &union.params[0].shape {
        Shape::Bool => "bool",
        shape if shape.is_string() => "&[u8]",
        _ => "rt::Int",
    };
    code.gap();
    code.block(format!("fn goes_with(&self, {}: {ty}) -> bool", binding(&scope.param(0), &tests.join(" "))), |code| {
        code.block("match self", |code| {
            for (variant, test) in union.variants.iter().zip(&tests) {
                code.wrapped(format!("{} => {test},", pattern(variant, "_")));
            }
        });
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
        (None, [Pattern::Int(number)]) => values::constant(format, &Const::Int(*number), shape),
        _ => DEFAULT.into(),
    };
    code.line("/// The tag that this is stored under.");
    let result = if shape.is_string() { "rt::Bytes".into() } else { rust_type(format, shape) };
    code.block(format!("pub fn tag(&self) -> {result}"), |code| {
        code.block("match self", |code| {
            for variant in &union.variants {
                code.wrapped(format!(
                    "{} => {},",
                    pattern(variant, if variant.holds_tag { "value" } else { "_" }),
                    tag(variant)
                ));
            }
        });
    });
}
