//! Rust expressions for defaults. `None` stands for the type's own `Default`.

use formwork_runtime::json::{Presence, Value};

use super::Emitter;
use crate::model::json::{Case, DeclId, DeclKind, Object, Type};

pub(super) fn number(value: &Value, float: bool) -> Option<String> {
    let nearest = value.as_f64().filter(|number| *number != 0.0)?;
    Some(if float { format!("{nearest:?}") } else { value.to_string() })
}

/// Whether `code` has a number with enough decimals for clippy to take it for π or the like.
pub(super) fn looks_like_constant(code: &str) -> bool {
    let is_digit = u8::is_ascii_digit;
    code.as_bytes().windows(4).any(|text| is_digit(&text[0]) && text[1] == b'.' && text[2..].iter().all(is_digit))
}

fn or_default(expression: Option<String>) -> String {
    expression.unwrap_or_else(|| "Default::default()".into())
}

/// A free-form value.
fn free(value: &Value) -> String {
    match value {
        Value::Null => "json::Value::Null".into(),
        Value::Bool(_) => format!("json::Value::from({value})"),
        Value::Number(number) => format!("json::Value::from({number}_{})", if number.is_f64() { "f64" } else { "i64" }),
        Value::String(text) => format!("json::Value::from({text:?})"),
        Value::Array(items) => {
            format!("json::Value::Array(vec![{}])", items.iter().map(free).collect::<Vec<_>>().join(", "))
        }
        Value::Object(members) => format!("json::Value::Object({})", or_default(entries(members, free))),
    }
}

fn entries(members: &serde_json::Map<String, Value>, value: impl Fn(&Value) -> String) -> Option<String> {
    let entries: Vec<_> =
        members.iter().map(|(key, member)| format!("(String::from({key:?}), {})", value(member))).collect();
    (!entries.is_empty()).then(|| format!("[{}].into_iter().collect()", entries.join(", ")))
}

impl Emitter<'_> {
    /// The expression for `value`, which the checker has found to be of the type `ty`.
    pub(super) fn value(&self, ty: &Type, value: &Value) -> Option<String> {
        match ty {
            Type::Any => (!value.is_null()).then(|| free(value)),
            Type::Bool => (*value == true).then(|| "true".into()),
            Type::Int(_) => number(value, false),
            Type::Float(_) => number(value, true),
            Type::Text | Type::Uuid | Type::Matching { .. } => {
                value.as_str().filter(|text| !text.is_empty()).map(|text| format!("{text:?}.into()"))
            }
            Type::Bounded { of, .. } => self.value(of, value),
            Type::List(item, _) => {
                let items: Vec<_> = value.as_array()?.iter().map(|part| or_default(self.value(item, part))).collect();
                (!items.is_empty()).then(|| format!("vec![{}]", items.join(", ")))
            }
            Type::Map(item) => entries(value.as_object()?, |part| or_default(self.value(item, part))),
            Type::Nullable(of) => (!value.is_null()).then(|| format!("Some({})", or_default(self.value(of, value)))),
            Type::Bytes | Type::Ref(_) | Type::Parameter(_) => None,
            Type::Named { decl, arguments, boxed } => {
                let inner = self.declared_value(*decl, arguments, value)?;
                Some(if *boxed { format!("Box::new({inner})") } else { inner })
            }
        }
    }

    fn declared_value(&self, id: DeclId, arguments: &[Type], value: &Value) -> Option<String> {
        let named = &self.names[id];
        let choose = |cases: &[Case], index: usize, content: &Value| {
            let content = self.value(&cases[index].ty.with(arguments), content);
            (index > 0 || content.is_some())
                .then(|| format!("{}::{}({})", named.own, named.members[index], or_default(content)))
        };
        match &self.format.decls[id].kind {
            DeclKind::Alias(body) => self.value(&body.with(arguments), value),
            DeclKind::Enum(choices) => {
                let index =
                    choices.variants.iter().position(|variant| variant.value == *value).filter(|index| *index > 0)?;
                Some(format!("{}::{}", named.own, named.members[index]))
            }
            DeclKind::Object(object) => self.object_value(id, object, arguments, value),
            DeclKind::OneOf(cases) => {
                let (index, content) =
                    cases.iter().enumerate().find_map(|(at, case)| Some((at, value.get(&case.key)?)))?;
                choose(cases, index, content)
            }
            DeclKind::Union(cases) => {
                choose(cases, cases.iter().position(|case| self.is_kind_of(&case.ty.with(arguments), value))?, value)
            }
        }
    }

    fn object_value(&self, id: DeclId, object: &Object, arguments: &[Type], value: &Value) -> Option<String> {
        let named = &self.names[id];
        let mut fields = String::new();
        for (property, field) in object.properties.iter().zip(&named.members) {
            let Some(given) = value.get(&property.key) else { continue };
            let expression = self.value(&property.ty.with(arguments), given);
            if matches!(property.presence, Presence::Optional | Presence::Versioned) {
                fields += &format!("{field}: Some({}), ", or_default(expression));
            } else if expression != self.initial(property) {
                fields += &format!("{field}: {}, ", or_default(expression));
            }
        }
        (!fields.is_empty()).then(|| format!("{} {{ {fields}..Default::default() }}", named.own))
    }

    /// Whether an alternative of a union is the one for this kind of JSON value.
    fn is_kind_of(&self, ty: &Type, value: &Value) -> bool {
        match self.format.unaliased(ty) {
            Type::Any => true,
            Type::Bool => value.is_boolean(),
            Type::Int(_) | Type::Float(_) | Type::Bounded { .. } => value.is_number(),
            Type::Text | Type::Uuid | Type::Bytes | Type::Matching { .. } => value.is_string(),
            Type::List(..) => value.is_array(),
            Type::Map(_) => value.is_object(),
            Type::Named { decl, .. } => match &self.format.decls[decl].kind {
                DeclKind::Enum(choices) => choices.variants.iter().any(|variant| variant.value == *value),
                DeclKind::Alias(_) | DeclKind::Object(_) | DeclKind::OneOf(_) | DeclKind::Union(_) => value.is_object(),
            },
            Type::Nullable(_) | Type::Ref(_) | Type::Parameter(_) => false,
        }
    }
}
