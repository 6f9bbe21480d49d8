//! Turns each `default` into the JSON that a file would hold, if it is a value of its type.

use std::cell::RefCell;

use formwork_runtime::json::{Literal as Stored, Patterns, Presence, Value};
use serde_json::Map;

use super::Checker;
use crate::model::json::{Case, DeclId, DeclKind, Format, Object, Type};
use crate::syntax::json::ast::{self, Literal, LiteralKind};
use crate::{Diagnostic, Span};

type Evaluated = Result<Value, Box<Diagnostic>>;

/// How many wrappers a value may be put into without naming them.
const MOST_IMPLIED: usize = 4;

impl Checker<'_> {
    pub(super) fn evaluate_defaults(&mut self) {
        let mut values = std::collections::HashMap::new();
        for (id, syntax) in self.syntax.iter().enumerate() {
            let (ast::DeclKind::Object(syntax), Some(object)) = (&syntax.kind, self.format.decls[id].object()) else {
                continue;
            };
            let own = object.properties.iter().filter(|property| property.owner == id);
            for (property, literal) in
                own.zip(&syntax.properties).filter_map(|(p, s)| Some((p, s.marks.default.as_ref()?)))
            {
                let evaluator =
                    Evaluator { format: &self.format, owner: id, lenient: !self.is_sound(), uses: RefCell::default() };
                match evaluator.value(&property.ty, literal, 0) {
                    Ok(value) => _ = values.insert(property.span, value),
                    Err(mistake) => *self.diagnostics.error(None, "") = *mistake,
                }
                self.diagnostics.notes.uses.extend(evaluator.uses.take());
            }
        }
        for decl in &mut self.format.decls {
            if let DeclKind::Object(object) = &mut decl.kind {
                object
                    .properties
                    .iter_mut()
                    .for_each(|property| property.default = values.get(&property.span).cloned());
            }
        }
    }
}

struct Evaluator<'a> {
    format: &'a Format,
    owner: DeclId,
    /// Whether `any` may stand for a type that has been reported.
    lenient: bool,
    /// The names in the value, each with its declaration.
    uses: RefCell<Vec<(Span, Option<Span>)>>,
}

fn mistake(span: Span, message: impl Into<String>, help: Option<&str>) -> Box<Diagnostic> {
    Diagnostic { help: help.map(Into::into), ..Diagnostic::new(span, message) }.into()
}

impl Evaluator<'_> {
    fn value(&self, ty: &Type, literal: &Literal, implied: usize) -> Evaluated {
        let word = if let LiteralKind::Word(word) = &literal.kind { word.as_str() } else { "" };
        let wrong = |help| {
            let name = self.format.spell(ty, &self.format.decls[self.owner].parameters);
            Err(mistake(literal.span, format!("this is not a value of the type `{name}`"), help))
        };
        Ok(match (&self.format.unaliased(ty), &literal.kind) {
            (Type::Nullable(_) | Type::Any, _) if word == "null" => Value::Null,
            (Type::Nullable(of), _) => self.value(of, literal, implied)?,
            (Type::Bool | Type::Any, _) if matches!(word, "true" | "false") => (word == "true").into(),
            (Type::Int(int), &LiteralKind::Int(number)) if int.holds(number) => Stored::Int(number).into(),
            (Type::Float(_) | Type::Any, &LiteralKind::Int(number)) if number.abs() <= 1 << 53 => {
                Stored::Int(number).into()
            }
            (Type::Float(_) | Type::Any, &LiteralKind::Float(number)) => number.into(),
            (Type::Text | Type::Uuid | Type::Any | Type::Matching { warn: true, .. }, LiteralKind::Text(text)) => {
                text.as_str().into()
            }
            (Type::Matching { pattern, .. }, LiteralKind::Text(text)) if Patterns::new(&[pattern]).matches(0, text) => {
                text.as_str().into()
            }
            (Type::Bytes, LiteralKind::Text(text)) if text.is_empty() => "".into(),
            (Type::Bytes, _) => return wrong(Some("the only default for bytes is `\"\"`")),
            (Type::Bounded { of, bounds, warn }, _) => match self.value(of, literal, implied)? {
                value if *warn || value.as_f64().is_some_and(|number| bounds.contains(number)) => value,
                _ => return wrong(None),
            },
            (Type::List(item, length), LiteralKind::List(items)) if length.contains(items.len() as f64) => {
                self.list(item, items)?
            }
            (Type::Any, LiteralKind::List(items)) => self.list(&Type::Any, items)?,
            (Type::Map(item), LiteralKind::Object(entries)) => self.map(item, entries)?,
            (Type::Any, LiteralKind::Object(entries)) => self.map(&Type::Any, entries)?,
            (Type::Any, _) if self.lenient => Value::Null,
            (Type::Ref(_), _) => {
                return wrong(Some("the only default for a reference is `null`, with `ref<T> | null`"));
            }
            (Type::Named { decl, arguments, .. }, _) => match &self.format.decls[*decl].kind {
                DeclKind::Enum(choices) => match choices.variants.iter().find(|variant| variant.name == word) {
                    Some(variant) => {
                        self.uses.borrow_mut().push((literal.span, Some(variant.span)));
                        variant.value.clone()
                    }
                    None => {
                        let first = format!("name a variant, such as `{}`", choices.variants[0].name);
                        return wrong(Some(&first)).map_err(|mut mistake| {
                            mistake.suggest(word, choices.variants.iter().map(|variant| &variant.name));
                            mistake
                        });
                    }
                },
                DeclKind::Object(_) if self.format.family(*decl).is_some() => {
                    return wrong(Some("a type with descendants has no default: mark the property `?`"));
                }
                DeclKind::Object(object) if matches!(literal.kind, LiteralKind::Tuple(_) | LiteralKind::Object(_)) => {
                    self.object(object, arguments, literal)?
                }
                DeclKind::OneOf(cases) if implied < MOST_IMPLIED => self.one_of(cases, arguments, literal, implied)?,
                DeclKind::Union(cases) if implied < MOST_IMPLIED => {
                    let mut fits = cases.iter().map(|case| self.value(&case.ty.with(arguments), literal, implied + 1));
                    return fits.find(Result::is_ok).unwrap_or_else(|| wrong(None));
                }
                _ => return wrong(None),
            },
            _ => return wrong(None),
        })
    }

    fn list(&self, item: &Type, items: &[Literal]) -> Evaluated {
        items.iter().map(|literal| self.value(item, literal, 0)).collect()
    }

    fn map(&self, item: &Type, entries: &[(crate::syntax::Name, Literal)]) -> Evaluated {
        self.uses.borrow_mut().extend(entries.iter().map(|(key, _)| (key.span, None)));
        entries.iter().map(|(key, literal)| Ok((key.text.clone(), self.value(item, literal, 0)?))).collect()
    }

    /// `{ key: value }` picks an alternative, and any other value is one of the first.
    fn one_of(&self, cases: &[Case], arguments: &[Type], literal: &Literal, implied: usize) -> Evaluated {
        let named = match &literal.kind {
            LiteralKind::Object(entries) if entries.len() == 1 => {
                let case = cases.iter().find(|case| case.name == entries[0].0.text);
                self.uses.borrow_mut().extend(case.map(|case| (entries[0].0.span, Some(case.span))));
                case.map(|case| (case, &entries[0].1, 0))
            }
            _ => None,
        };
        let (case, literal, implied) = named.unwrap_or((&cases[0], literal, implied + 1));
        Ok(Value::from_iter([(case.key.clone(), self.value(&case.ty.with(arguments), literal, implied)?)]))
    }

    fn object(&self, object: &Object, arguments: &[Type], literal: &Literal) -> Evaluated {
        let properties = &object.properties;
        let mut given = Vec::new();
        match &literal.kind {
            LiteralKind::Tuple(values) if values.len() > properties.len() => {
                let message = format!("{} values are given for {} properties", values.len(), properties.len());
                return Err(mistake(literal.span, message, None));
            }
            LiteralKind::Tuple(values) => given.extend(properties.iter().zip(values)),
            LiteralKind::Object(entries) => {
                for (name, value) in entries {
                    let Some(property) = properties.iter().find(|property| property.name == name.text) else {
                        let mut unknown =
                            mistake(name.span, format!("there is no property `{}` here", name.text), None);
                        unknown.suggest(&name.text, properties.iter().map(|property| &property.name));
                        return Err(unknown);
                    };
                    self.uses.borrow_mut().push((name.span, Some(property.span)));
                    given.push((property, value));
                }
            }
            _ => {}
        }
        let mut members = Map::from_iter(object.tag_key.clone().zip(object.tag.clone().map(Value::from)));
        for (property, value) in given {
            if members.insert(property.key.clone(), self.value(&property.ty.with(arguments), value, 0)?).is_some() {
                return Err(mistake(value.span, format!("`{}` is given twice", property.name), None));
            }
        }
        let needed = |presence| matches!(presence, Presence::Required | Presence::Versioned);
        match properties.iter().find(|property| needed(property.presence) && !members.contains_key(&property.key)) {
            Some(property) => {
                Err(mistake(literal.span, format!("this lacks `{}`, which is required", property.name), None))
            }
            None => Ok(members.into()),
        }
    }
}
