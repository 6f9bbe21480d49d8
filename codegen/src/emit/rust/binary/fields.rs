//! The stored and the derived fields of a struct, as steps.

use super::forms;
use super::scope::{Scope, expected_at_once};
use super::steps::Body;
use super::{boxed_if, rust_type, values};
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::value_name;

/// The most fields that the runtime reads in one run.
const LONGEST_RUN: usize = 12;

/// A field's variable, with what errors call it if that differs.
pub(super) fn named(field: &Field) -> String {
    let name = value_name(&field.name);
    if name == field.label { name } else { format!("{name}[{:?}]", field.label) }
}

pub(super) fn field_type(format: &Format, field: &Field) -> String {
    let ty = boxed_if(field.boxed, rust_type(format, &field.shape));
    if field.when.is_some() { format!("Option<{ty}>") } else { ty }
}

/// The associated function that gives a trailing field's default, unless Rust's is that.
pub(super) fn default_function(format: &Format, record: &Struct, field: &Field) -> Option<String> {
    values::initial(format, record, field)
        .map(|_| format!("default_{}", value_name(&field.name).trim_start_matches("r#")))
}

pub(super) fn verdict(scope: &Scope<'_>, verdict: &Verdict) -> String {
    let mut text = match verdict.severity {
        Severity::Error => format!("rt::refuse({:?})", verdict.message),
        Severity::Warning => format!("rt::warn({:?})", verdict.message),
        Severity::Silent => "rt::tolerate()".into(),
    };
    text.extend(verdict.code.map(|code| format!(".code({code})")));
    text.extend(verdict.is_always_kept.then_some(".always_kept()"));
    if !verdict.literals.is_empty() {
        text += &format!(
            ".or(&[{}])",
            verdict.literals.iter().map(|number| scope.spelled(*number)).collect::<Vec<_>>().join(", ")
        );
    }
    text
}

/// The byte order of a plain field, unless it has no use for one.
pub(super) fn order_of(ty: &Type) -> Option<Endian> {
    if let Type::Int(IntType { endian, bits: 9.., .. }) | Type::Float { endian, .. } = ty {
        return Some(*endian);
    }
    ty.children().into_iter().find_map(order_of)
}

impl<'m> Body<'_, 'm> {
    /// A field, with those after it up to the step `end` that one step can take with it.
    pub fn field(&mut self, id: FieldId, end: usize) {
        if self.constants(end) || self.run(end) || self.as_prefix(self.next - 1).is_some() {
            return;
        }
        let (scope, field) = (&self.scope, &self.record[id]);
        let (cx, name) = (&scope.cx, named(field));
        let text = match &field.role {
            Role::Stored if scope.streamed.arrays.contains(&id) => format!("{name}: {}", self.itemwise(id)),
            Role::Stored => format!("{name}: {}", self.form_of(field)),
            Role::Trailing { .. } => {
                let default =
                    default_function(scope.format, self.record, field).map(|function| format!(" = {function}"));
                format!("trailing({name}{}: {})", default.unwrap_or_default(), self.form_of(field))
            }
            Role::Tag => {
                let (tag, label) = (scope.param(0), &field.label);
                let (value, method) = match &field.shape {
                    Shape::Bytes => (format!("{tag}.clone()"), "stored"),
                    Shape::Str => (format!("{cx}.tag_string({label:?}, {tag})?"), "stored"),
                    Shape::Text => (format!("{cx}.tag_text({tag})?"), "stored"),
                    Shape::Int { .. }
                    | Shape::Bool
                    | Shape::Array(..)
                    | Shape::Float { .. }
                    | Shape::Shared(_)
                    | Shape::Packed(_)
                    | Shape::Named(_) => (format!("{cx}.tag({label:?}, {tag}.int())?"), "int"),
                };
                format!("tag({name} = {value}, {}.{method}() == {tag}.{method}())", value_name(&field.name))
            }
            Role::Derived(formula, rule) => self.derived(id, formula, rule),
            Role::Quirk { found, possible } => {
                let is_kept = format!("{}.get({:?}).is_some()", self.wire, field.name);
                let chosen = match &field.shown {
                    Some(shown) => scope.truth(&Expr::binary(Op::And, shown.clone(), possible.clone())).text,
                    None if *possible == Expr::Bool(true) => is_kept,
                    None => format!("{is_kept} && {}", scope.truth(possible).conjunct()),
                };
                format!("quirk({name}, {:?}, {}, {chosen})", field.name, scope.truth(found).text)
            }
        };
        self.step(text);
        if let Some(key) = &field.recall_key {
            self.step(format!("reading({}.note({key:?}, {}.int()))", self.wire, value_name(&field.name)));
        }
    }

    /// The form of an array of the root whose items can be handed over as they arrive.
    fn itemwise(&self, id: FieldId) -> String {
        let (scope, field) = (&self.scope, &self.record[id]);
        let (Type::Array(item, _), Some(length), Some(shape)) = (&field.ty, field.ty.length(), field.shape.inner())
        else {
            return self.form_of(field);
        };
        let (name, length, item) = (value_name(&field.name), scope.length(length), scope.item_form(item, shape));
        let writable = if scope.streamed.writable == Some(id) { ".writable()" } else { "" };
        let form =
            format!("rt::itemwise({:?}, |it: &mut Self| &mut it.{name}, {length}, {item}){writable}", field.label);
        forms::coded(field.code, form)
    }

    fn form_of(&self, field: &Field) -> String {
        match field.is_plain(&self.scope.format.decls) {
            true => forms::plain_form(order_of(&field.ty).unwrap_or(self.scope.format.endian)),
            false => {
                let form = forms::boxed(field.boxed, self.scope.form(&field.ty, &field.shape));
                forms::coded(
                    field.code,
                    field.target.iter().fold(form, |form, name| format!("rt::target({name:?}, {form})")),
                )
            }
        }
    }

    /// One step for the fixed-size fields that begin here, if there are several.
    fn run(&mut self, end: usize) -> bool {
        let (mut order, mut parts) = (None, Vec::new());
        for step in self.record.steps[self.next - 1..end].iter().take(LONGEST_RUN) {
            let StepKind::Field(id) = step.kind else { break };
            let (field, own) = (&self.record[id], order_of(&self.record[id].ty));
            if !field.is_plain(&self.scope.format.decls) || order.zip(own).is_some_and(|(order, own)| order != own) {
                break;
            }
            parts.push(match (&field.role, &field.ty) {
                (Role::Stored, _) => named(field),
                (Role::Derived(Formula::Implied(value), _), Type::Int(_))
                    if field.recall_key.is_none() && self.as_offset(id).is_none() =>
                {
                    let (cx, value, ty) =
                        (&self.scope.cx, self.scope.number(value).text, rust_type(self.scope.format, &field.shape));
                    format!(
                        "{}: {ty} = {cx}.fit({value}, {:?}, {:?})?",
                        named(field),
                        field.label,
                        self.record.measured(id)
                    )
                }
                _ => break,
            });
            order = order.or(own);
        }
        if parts.len() > 1 {
            self.next += parts.len() - 1;
            self.step(format!(
                "fixed({}, {})",
                forms::plain_form(order.unwrap_or(self.scope.format.endian)),
                parts.join(", ")
            ));
        }
        parts.len() > 1
    }

    /// One step for the `let` fields that begin here and are constant numbers, if nothing more is said of them.
    fn constants(&mut self, end: usize) -> bool {
        let (record, mut bytes, mut parts) = (self.record, Vec::new(), String::new());
        let (first, plain) = (self.next - 1, Verdict { message: "wrong value".into(), ..Verdict::default() });
        for (index, step) in record.steps[..end].iter().enumerate().skip(first).step_by(2) {
            let StepKind::Field(id) = step.kind else { break };
            let field = &record[id];
            let (Some(Expr::Int(number)), Type::Int(int), Role::Derived(_, rule)) =
                (expected_at_once(record, id), &field.ty, &field.role)
            else {
                break;
            };
            let is_it = |expr: &Expr| expr.nodes().into_iter().any(|node| node.field() == Some(id));
            let is_used = record.steps.iter().any(|step| record.exprs(&step.kind).iter().any(is_it));
            if *rule != plain
                || !int.endian.is_fixed()
                || int.shape() != field.shape
                || is_used
                || step.when != record.steps[first].when
            {
                break;
            }
            let own = &number.to_le_bytes()[..int.form().size()];
            if int.endian == Endian::Big {
                bytes.extend(own.iter().rev())
            } else {
                bytes.extend(own)
            }
            parts += &format!(", {:?}: {}", field.label, self.scope.int_form(*int));
            self.next = index + 2;
        }
        if !bytes.is_empty() {
            self.step(format!("constants({}{parts})", byte_string(&bytes)));
        }
        !bytes.is_empty()
    }

    /// What the file had in place of a field's formula.
    fn tolerated(&self, field: &Field, rule: &Verdict) -> String {
        let verdict = verdict(&self.scope, &Verdict { message: String::new(), code: None, ..rule.clone() });
        let expected = field.expected_key.as_ref().map_or("None".into(), |key| format!("{}.get({key:?})", self.wire));
        format!("{verdict}.kept({}.get({:?}), {expected})", self.wire, field.name)
    }

    fn derived(&mut self, id: FieldId, formula: &'m Formula, rule: &Verdict) -> String {
        let (scope, field, cx) = (&self.scope, &self.record[id], self.scope.cx.clone());
        let (name, form, ty) =
            (named(field), scope.form(&field.ty, &field.shape), rust_type(scope.format, &field.shape));
        if let Some((int, base)) = self.as_offset(id) {
            return format!("offset({name}: {ty}, {}, {})", self.scope.int_form(int), scope.operand(&base).text);
        }
        let (verdict, tolerated, measured) =
            (verdict(scope, rule), self.tolerated(field, rule), self.record.measured(id));
        let blamed = if measured == field.label { String::new() } else { format!(", {measured:?}") };
        let number = match formula {
            Formula::Patched => return format!("slot({name}, {form})"),
            Formula::Magic(bytes) => {
                let verdict =
                    if verdict == "rt::refuse(\"wrong value\")" { String::new() } else { format!(", {verdict}") };
                return format!("magic({:?}, {}{verdict})", field.label, byte_string(bytes));
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } if field.shape == Shape::Bytes => {
                let bytes = scope.owned_string(value).text;
                return format!(
                    "string({name}, {form}, {})",
                    if rule.tolerates() { format!("{tolerated}.or_bytes({bytes})") } else { bytes }
                );
            }
            Formula::Stated { read, .. } if !scope.is_wrapped(id) => {
                let (kind, value) = (if rule.tolerates() { "tolerate" } else { "expect" }, self.formula(field, read));
                self.next += 1;
                return format!("{kind}({name}: {ty}, {form}, {value}, {verdict}{blamed})");
            }
            Formula::Implied(value) | Formula::Stated { write: value, .. } => match self.formula(field, value) {
                value if rule.tolerates() => format!("{tolerated}.or(rt::int({value}))"),
                value => value,
            },
            Formula::Checksum { .. } if rule.tolerates() => format!("{tolerated}.or_zero()"),
            Formula::Checksum { .. } => "0".into(),
            Formula::LaterOffset => format!("{cx}.later_offset({}.get({:?}))", self.wire, field.name),
        };
        let number = field
            .recall_key
            .as_ref()
            .map_or(number.clone(), |key| format!("{cx}.recall({}.get({key:?}), rt::int({number}))", self.wire));
        format!("{}({name}: {ty}, {form}, {number}{blamed})", if self.scope.is_wrapped(id) { "placed" } else { "let" })
    }

    fn formula(&mut self, field: &Field, value: &Expr) -> String {
        self.operand(&format!("formula_of_{}", field.name), value)
    }

    /// Whether a checksum is its struct's only one, and nothing is left to write or to patch once it is verified.
    fn is_last_checksum(&self, id: FieldId) -> bool {
        let (record, step) = (self.record, &self.record.steps[self.next - 1]);
        let checksums = record.fields.iter().filter(|field| matches!(field.formula(), Some(Formula::Checksum { .. })));
        let is_idle = |step: &Step| matches!(step.kind, StepKind::Verify(_) | StepKind::Rule(_) | StepKind::Mark(_));
        let is_binary = matches!(record[id].ty, Type::Int(_));
        is_binary && step.when.is_none() && checksums.count() == 1 && record.steps[self.next..].iter().all(is_idle)
    }

    pub fn verify(&mut self, id: FieldId) {
        let (scope, field) = (&self.scope, &self.record[id]);
        let (cx, name, label, variable) = (&scope.cx, named(field), &field.label, value_name(&field.name));
        let (formula, rule) = match &field.role {
            Role::Derived(formula, rule) => (formula, rule),
            Role::Quirk { possible, .. } => {
                return self.step(format!(
                    "reading({cx}.possible({label:?}, !{variable} || {})?)",
                    scope.truth(possible).conjunct()
                ));
            }
            Role::Stored | Role::Trailing { .. } | Role::Tag => return,
        };
        let keys = rule.tolerates().then_some(&field.name).into_iter().chain(&field.expected_key);
        let (verdict, keys) = (verdict(scope, rule), keys.map(|key| format!(", {key:?}")).collect::<String>());
        let text = match formula {
            Formula::Checksum { sum, endian, start, end, zeroed } => {
                let range =
                    |start, end| format!("{}..{}", scope.number(start).conjunct(), scope.number(end).conjunct());
                let zeroed = zeroed.iter().map(|(start, end)| range(start, end)).collect::<Vec<_>>().join(", ");
                let is_bare = *sum == sum.algorithm.into();
                let (form, sum) = (scope.form(&field.ty, &field.shape), scope.sum(*sum, *endian));
                let is_own = matches!((start, end), (Expr::Mark(_), Expr::Mark(_)));
                match is_bare && is_own && zeroed.is_empty() && keys.is_empty() && self.is_last_checksum(id) {
                    true => format!("last_checksum({name}, {form}, {sum}, {}, {verdict})", range(start, end)),
                    false => {
                        format!("checksum({name}, {form}, {sum}, {}, [{zeroed}], {verdict}{keys})", range(start, end))
                    }
                }
            }
            Formula::Stated { read, .. } if field.shape == Shape::Bytes => {
                format!("verify_string({name}, {}.stored(), {verdict}{keys})", scope.string(read).receiver())
            }
            Formula::Stated { read, .. } => format!("verify({name}, {}, {verdict}{keys})", self.formula(field, read)),
            Formula::LaterOffset => {
                format!(
                    "reading({}.keep({:?}, {cx}.later_offset({label:?}, &{variable}, {verdict})?))",
                    self.wire, field.name
                )
            }
            Formula::Patched | Formula::Implied(_) | Formula::Magic(_) => return,
        };
        self.step(text);
    }
}
