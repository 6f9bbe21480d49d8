//! Checks, and the named functions that long checks and formulas become.

use std::collections::HashSet;

use super::exprs::{Rust, was_variable};
use super::fields::{field_type, verdict};
use super::layout::{binding, can_fail};
use super::rust_type;
use super::scope::{Scope, Side};
use super::steps::Body;
use crate::model::binary::*;
use crate::model::names::value_name;

/// An expression that is no longer than this is clearer where it is used.
const SHORT: usize = 72;

/// A parameter of such a function, with what the caller passes for it.
struct Argument {
    name: String,
    ty: String,
    value: String,
}

impl Body<'_, '_> {
    pub fn rule(&mut self, rule: &Rule) {
        if let Rule::Check(check) = rule {
            for (key, value) in &check.remembered {
                let value = self.operand(key, value);
                self.step(format!("was({}, {key:?}, {value})", was_variable(key)));
            }
            let test = self
                .truth(&format!("check_{}", if check.field.is_empty() { "layout" } else { &check.field }), &check.test);
            let (scope, kind) = (&self.scope, if rule.binds_writer() { "check" } else { "warn" });
            let value = |(text, value): &(String, Expr)| format!("{text:?}: {}", scope.operand(value).text);
            let values = check.values.iter().map(value).collect::<Vec<_>>().join(", ");
            let at = scope.operand(&check.at).text;
            return self.step(format!(
                "{kind}({test}, {:?}, {at}, [{values}], {})",
                check.field,
                verdict(scope, &check.verdict)
            ));
        }
        match [true, false].map(|is_read| self.scope.rule(rule, is_read)) {
            [Some(read), Some(write)] if read == write => self.step(format!("both({read})")),
            sides => ["reading", "writing"]
                .into_iter()
                .zip(sides)
                .for_each(|(side, code)| code.into_iter().for_each(|code| self.step(format!("{side}({code})")))),
        }
    }

    /// A bool: itself if it is short, and else the call of a function named after `hint`.
    pub fn truth(&mut self, hint: &str, expr: &Expr) -> String {
        let (code, body) = (self.scope.truth(expr).text, apart(&self.scope, || self.scope.truth(expr)));
        if code.len() <= SHORT { code } else { self.call(hint, expr, "bool", body) }
    }

    /// The same for anything with a number.
    pub fn operand(&mut self, hint: &str, expr: &Expr) -> String {
        let (code, body) = (self.scope.operand(expr).text, apart(&self.scope, || self.scope.number(expr)));
        if code.len() <= SHORT || code.contains(".total(") { code } else { self.call(hint, expr, "rt::Int", body) }
    }

    fn call(&mut self, hint: &str, expr: &Expr, ty: &str, body: Rust) -> String {
        let (arguments, fails) = (arguments(&self.scope, expr, &body.text), can_fail(&body.text));
        let params: Vec<_> = arguments.iter().map(|argument| format!("{}: {}", argument.name, argument.ty)).collect();
        let (ty, body) = if fails { (format!("rt::Result<{ty}>"), body.result()) } else { (ty.into(), body.text) };
        let allow = if params.len() > MOST_ARGUMENTS { "#[allow(clippy::too_many_arguments)]" } else { "" };
        let text = |name: &str| format!("#[inline] {allow} fn {name}({}) -> {ty} {{ {body} }}", params.join(", "));
        let is_usable =
            |name: &String| self.functions.iter().all(|(other, known)| other != name || *known == text(name));
        let mut names = std::iter::once(hint.into())
            .chain((2..).map(|number| format!("{hint}_{number}")))
            .map(|name| value_name(&name));
        let name = names.find(is_usable).unwrap_or_default();
        if self.functions.iter().all(|(other, _)| *other != name) {
            self.functions.push((name.clone(), text(&name)));
        }
        let values: Vec<_> = arguments.into_iter().map(|argument| argument.value).collect();
        format!("Self::{name}({}){}", values.join(", "), if fails { "?" } else { "" })
    }
}

/// What `code` gives inside a function of its own.
fn apart<T>(scope: &Scope<'_>, code: impl FnOnce() -> T) -> T {
    let side = scope.side.replace(Side::Apart);
    let code = code();
    scope.side.set(side);
    code
}

/// What `body` uses of `expr`.
fn arguments(scope: &Scope<'_>, expr: &Expr, body: &str) -> Vec<Argument> {
    let same = |name: String, ty: &str| Argument { value: name.clone(), name, ty: ty.into() };
    let look = Argument { name: scope.cx.clone(), ty: "rt::Look".into(), value: format!("{}.look()", scope.cx) };
    let mut all = vec![look];
    for node in expr.nodes() {
        all.extend(match (node, node.place().map(|place| place.root)) {
            (Expr::Mark(id), _) => Some(same(scope.mark(*id).into(), "rt::Mark")),
            (Expr::Was(key, _), _) => Some(same(was_variable(key), "rt::Int")),
            (_, Some(Root::Param(index))) if scope.params[index].shape.is_string() => {
                Some(Argument { value: format!("&{}[..]", scope.param(index)), ..same(scope.param(index), "&[u8]") })
            }
            (_, Some(Root::Param(index))) => Some(if let Shape::Array(item, _) = &scope.params[index].shape {
                same(scope.param(index), &format!("&[{}]", rust_type(scope.format, item)))
            } else {
                same(scope.param(index), &super::param_type(scope.format, &scope.params[index]))
            }),
            (_, Some(Root::Field(id))) => Some(field_argument(scope, id)),
            (_, Some(Root::Item(_)) | None) => None,
        });
    }
    let mut seen = HashSet::new();
    all.retain(|argument| binding(&argument.name, body) == argument.name && seen.insert(argument.name.clone()));
    all
}

fn field_argument(scope: &Scope<'_>, id: FieldId) -> Argument {
    let (field, (value, optional)) = (scope.field(id), scope.root(Root::Field(id)));
    let (name, ty) = (value_name(&field.name), rust_type(scope.format, &field.shape));
    let is_number = matches!(field.shape, Shape::Int { .. } | Shape::Bool);
    let is_copy = scope.is_copied(field) || !field.is_stored();
    let (ty, value) = match &field.shape {
        _ if scope.is_wrapped(id) && is_number => (ty, format!("*{value}")),
        _ if scope.is_wrapped(id) => (format!("&rt::Let<{ty}>"), format!("&{value}")),
        _ if optional && is_copy => (field_type(scope.format, field), value),
        _ if optional => (format!("&{}", field_type(scope.format, field)), format!("&{value}")),
        _ if is_copy => (ty, value),
        Shape::Array(item, _) => (format!("&[{}]", rust_type(scope.format, item)), format!("&{value}")),
        Shape::Str => ("&str".into(), format!("&{value}")),
        Shape::Int { .. }
        | Shape::Bool
        | Shape::Bytes
        | Shape::Text
        | Shape::Float { .. }
        | Shape::Shared(_)
        | Shape::Packed(_)
        | Shape::Named(_) => (format!("&{ty}"), format!("&{value}")),
    };
    Argument { name, ty, value }
}

impl Scope<'_> {
    /// A `for` or a `size` as an expression, unless this side has nothing to do.
    fn rule(&self, rule: &Rule, is_read: bool) -> Option<String> {
        let look = &self.look;
        let changes = is_read && rule.sets_sizes();
        match rule {
            _ if !is_read && !rule.binds_writer() => None,
            Rule::Check(check) => {
                let value = |(text, value): &(String, Expr)| format!("({text:?}, {})", self.number(value).text);
                let values = check.values.iter().map(value).collect::<Vec<_>>().join(", ");
                let at = format!("{look}.here()");
                let (test, verdict) = (self.truth(&check.test).text, verdict(self, &check.verdict));
                Some(format!("{look}.check({test}, {:?}, {at}, &[{values}], {verdict})?", check.field))
            }
            Rule::Size(place, path, size) => {
                let (method, borrow) = if is_read { ("note_size", "&mut ") } else { ("require_size", "&") };
                let size = self.number(size).text;
                Some(self.at_place(place, changes, |block, is_reference| {
                    format!("{look}.{method}({path:?}, {}{block}, {size})?", if is_reference { "" } else { borrow })
                }))
            }
            Rule::For(place, path, rules) => {
                let is_nested = self.items.get() > 0 || matches!(place.root, Root::Param(_));
                let statement = |rule| Some(self.rule(rule, is_read)?).map(|code| code + "; ");
                let (item, body) = self.with_item(|| rules.iter().filter_map(statement).collect());
                let each = |array: String, _| {
                    let spend = if is_nested { format!("{look}.spend({array}.len())?; ") } else { String::new() };
                    let items = format!("{array}.{}()", if changes { "iter_mut" } else { "iter" });
                    format!("{spend}{look}.each({path:?}, {items}, |{item}| {{ {body}Ok(()) }})?")
                };
                Some(self.at_place(place, changes, each))
            }
        }
    }

    /// What `action` does with a place that is reached by fields alone, if it is there. It is told whether that is
    /// a reference already.
    fn at_place(&self, place: &Place, mutably: bool, action: impl Fn(String, bool) -> String) -> String {
        let (mut code, mut optional) = self.root(place.root);
        let (it, borrow) = (self.free("part"), if mutably { "as_mut" } else { "as_ref" });
        let (mut options, mut is_reference) = (Vec::new(), matches!(place.root, Root::Item(_)));
        for access in place.path.iter().map(Some).chain([None]) {
            if optional {
                options.push(format!("let Some({it}) = {}.{borrow}()", std::mem::replace(&mut code, it.clone())));
                is_reference = true;
            }
            if let Some(Access::Field(decl, id)) = access {
                let field = &self.format[*decl].fields()[id.0];
                (code, optional, is_reference) =
                    (format!("{code}.{}", value_name(&field.name)), field.when.is_some(), false);
            }
        }
        let guarded = |inner: String, option| format!("if {option} {{ {inner}; }}");
        options.into_iter().rfold(action(code, is_reference), guarded)
    }
}
