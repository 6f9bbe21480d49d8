//! Each declaration on its own.

use formwork_runtime::json::{Literal, Presence, Value, Versions};

use super::Checker;
use super::types::is_built_in;
use crate::model::json::{Case, Decl, DeclId, DeclKind, Enum, Int, Object, Property, Type, Variant};
use crate::syntax::Name;
use crate::syntax::json::ast::{self, LiteralKind};

fn places<'n>(names: impl IntoIterator<Item = &'n Name>) -> impl Iterator<Item = (&'n str, crate::Span)> {
    names.into_iter().map(|name| (name.text.as_str(), name.span))
}

fn key_of(member: &ast::Member) -> &Name {
    member.marks.key.as_ref().unwrap_or(&member.name)
}

impl Checker<'_> {
    pub(super) fn declare(&mut self) {
        let syntax = self.syntax;
        self.unique("name", places(syntax.iter().map(|decl| &decl.name)));
        for (id, decl) in syntax.iter().enumerate() {
            self.names.entry(&decl.name.text).or_insert(id);
        }
        for (id, decl) in syntax.iter().enumerate() {
            self.check_names(decl);
            let kind = match &decl.kind {
                ast::DeclKind::Alias(ty) => DeclKind::Alias(self.resolve(ty, decl)),
                ast::DeclKind::Enum { int, open, variants } => self.enumeration(decl, int.as_ref(), *open, variants),
                ast::DeclKind::Object(object) => self.object(id, decl, object),
                ast::DeclKind::OneOf(cases) => self.cases(decl, cases, DeclKind::OneOf),
                ast::DeclKind::Union(cases) => self.cases(decl, cases, DeclKind::Union),
                ast::DeclKind::Broken => DeclKind::Alias(Type::Any),
            };
            let parameters = decl.parameters.iter().map(|name| name.text.clone()).collect();
            let Name { text: name, span } = decl.name.clone();
            self.format.decls.push(Decl { name, docs: decl.docs.clone(), span, parameters, kind });
        }
    }

    fn check_names(&mut self, decl: &ast::Decl) {
        self.unique("type parameter", places(&decl.parameters));
        for name in decl.parameters.iter().chain([&decl.name]).filter(|name| is_built_in(&name.text)) {
            self.error(name.span, format!("`{}` is a built-in type", name.text)).help("choose another name");
        }
        for name in &decl.parameters {
            if let Some(&other) = self.names.get(name.text.as_str()) {
                let declared = self.syntax[other].name.span;
                self.error(name.span, format!("the parameter `{}` hides a type", name.text))
                    .related(declared, "this type");
            }
        }
        let fixed = match &decl.kind {
            ast::DeclKind::Object(object) => object.tagged,
            other => matches!(other, ast::DeclKind::Enum { .. }),
        };
        if let Some(first) = decl.parameters.first().filter(|_| fixed) {
            self.error(first.span, format!("`{}` cannot have type parameters", decl.name.text))
                .help("a `struct`, a `oneof`, a `union` or a `type` can");
        }
    }

    fn enumeration(&mut self, decl: &ast::Decl, int: Option<&Name>, open: bool, syntax: &[ast::Variant]) -> DeclKind {
        let int = match int.map(|name| (name, Int::named(&name.text))) {
            Some((name, None)) if name.text != "str" => {
                self.error(name.span, format!("an enum cannot be made of `{}`", name.text))
                    .help("name an integer type such as `u8`, or none for strings");
                return DeclKind::Alias(Type::Any);
            }
            int => int.and_then(|(_, int)| int),
        };
        let (mut variants, mut next) = (Vec::new(), 0);
        for ast::Variant { docs, name, value, marks } in syntax {
            let span = value.as_ref().map_or(name.span, |value| value.span);
            let value = match (value.as_ref().map(|value| &value.kind), int) {
                (None, None) => Some(Literal::Text(&name.text)),
                (Some(LiteralKind::Text(text)), None) => Some(Literal::Text(text)),
                (None, Some(int)) => int.holds(next).then_some(Literal::Int(next)),
                (Some(&LiteralKind::Int(number)), Some(int)) => int.holds(number).then_some(Literal::Int(number)),
                _ => None,
            };
            match (value, int) {
                (Some(Literal::Int(number)), _) => next = number + 1,
                (None, Some(int)) => {
                    _ = self.error(span, format!("the value of `{}` must be a `{}`", name.text, int.name))
                }
                (None, None) => {
                    self.error(span, format!("the value of `{}` must be a string", name.text))
                        .help(format!("for numbers, name their type: `enum {}: u8`", decl.name.text));
                }
                _ => {}
            }
            let (versions, value) = (self.versions(marks), value.map_or(Value::Null, Value::from));
            variants.push(Variant { name: name.text.clone(), docs: docs.clone(), span: name.span, value, versions });
        }
        let sound = self.diagnostics.count();
        self.unique("variant", places(syntax.iter().map(|variant| &variant.name)));
        if self.diagnostics.count() == sound {
            let valued = variants.iter().filter(|variant| !variant.value.is_null());
            self.unique("value", valued.map(|variant| (variant.value.to_string(), variant.span)));
        }
        self.unless_empty(decl, variants.len(), DeclKind::Enum(Enum { int, open, variants }))
    }

    fn unless_empty(&mut self, decl: &ast::Decl, count: usize, kind: DeclKind) -> DeclKind {
        if count > 0 {
            return kind;
        }
        self.error(decl.name.span, format!("`{}` has nothing to choose from", decl.name.text));
        DeclKind::Alias(Type::Any)
    }

    fn cases(&mut self, decl: &ast::Decl, syntax: &[ast::Member], kind: fn(Vec<Case>) -> DeclKind) -> DeclKind {
        let sound = self.diagnostics.count();
        self.unique("alternative", places(syntax.iter().map(|case| &case.name)));
        if self.diagnostics.count() == sound {
            self.unique("key", places(syntax.iter().map(key_of)));
        }
        let case = |case: &ast::Member| Case {
            name: case.name.text.clone(),
            docs: case.docs.clone(),
            span: case.name.span,
            key: key_of(case).text.clone(),
            ty: self.resolve(&case.ty, decl),
            versions: self.versions(&case.marks),
        };
        let cases = syntax.iter().map(case).collect();
        self.unless_empty(decl, syntax.len(), kind(cases))
    }

    /// An object with its own properties only, and no tag yet.
    fn object(&mut self, id: DeclId, decl: &ast::Decl, object: &ast::Object) -> DeclKind {
        self.unique("base", places(&object.bases));
        DeclKind::Object(Object {
            is_abstract: object.is_abstract,
            tag_key: None,
            tag: None,
            versions: self.versions(&object.marks),
            bases: object.bases.iter().filter_map(|base| self.object_named(base, "a base")).collect(),
            ancestors: Vec::new(),
            properties: object.properties.iter().map(|property| self.property(id, decl, property)).collect(),
        })
    }

    fn property(&mut self, owner: DeclId, decl: &ast::Decl, property: &ast::Member) -> Property {
        let versions = self.versions(&property.marks);
        let presence = match &property.marks.default {
            Some(default) if property.optional => {
                self.error(default.span, "a property with a default needs no `?`")
                    .help("without `?` an absent property reads as its default; with it, as `None`");
                Presence::Defaulted
            }
            Some(default) if property.is_id => {
                self.error(default.span, "an id cannot have a default").help("mark it `?` if it can be absent");
                Presence::Defaulted
            }
            Some(_) => Presence::Defaulted,
            None if property.optional => Presence::Optional,
            None if versions == Versions::ALL => Presence::Required,
            None => Presence::Versioned,
        };
        Property {
            name: property.name.text.clone(),
            docs: property.docs.clone(),
            span: property.name.span,
            key: key_of(property).text.clone(),
            owner,
            ty: self.resolve(&property.ty, decl),
            presence,
            default: None,
            versions,
            is_id: property.is_id,
        }
    }
}
