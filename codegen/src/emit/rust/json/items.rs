//! The struct, the enum or the alias for each declaration.

use formwork_runtime::json::{Presence, Value};
use heck::ToSnakeCase;

use super::values::{looks_like_constant, number};
use super::{Emitter, listed};
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::json::names::Scope;
use crate::model::json::prose::{version_note, with_notes};
use crate::model::json::{Case, DeclId, DeclKind, Enum, Object, Property, Type};

/// Allows the lints that the schema's own shape or names set off in the next item.
fn allow(code: &mut Code, lints: &[(&str, bool)]) {
    let lints: Vec<_> = lints.iter().filter(|(_, needed)| *needed).map(|(lint, _)| format!("clippy::{lint}")).collect();
    if !lints.is_empty() {
        code.line(format!("#[allow({})]", lints.join(", ")));
    }
}

fn is_complex(ty: &str) -> bool {
    ty.matches(['<', ',']).count() > 3
}

/// Whether clippy could find that the variants repeat each other's names or the enum's.
fn repeats_words(name: &str, variants: &[String]) -> bool {
    let words: Vec<_> = variants.iter().map(|variant| variant.to_snake_case()).collect();
    let all_share = |end: fn(&str) -> Option<&str>| words.iter().all(|word| end(word) == end(&words[0]));
    variants.len() > 2
        && (all_share(|word| word.split('_').next())
            || all_share(|word| word.rsplit('_').next())
            || variants.iter().any(|variant| variant.starts_with(name) || variant.ends_with(name)))
}

/// `docs`, after `lead` if the schema has no words of its own.
fn documented(code: &mut Code, own: &str, docs: &str, lead: &str) {
    doc_comment(code, &if own.is_empty() { with_notes(lead, [docs.to_owned()]) } else { docs.to_owned() }, lead);
}

fn numbered(names: &[String]) -> impl Iterator<Item = String> {
    names.iter().enumerate().map(|(index, name)| format!("{index}: {name}"))
}

impl Emitter<'_> {
    pub(super) fn item(&self, code: &mut Code, id: DeclId) {
        let (decl, named) = (&self.format.decls[id], &self.names[id]);
        code.gap();
        match &decl.kind {
            DeclKind::Alias(ty) => {
                self.head(code, id, self.format.type_notes(ty));
                code.line(format!("pub type {}{} = {};", named.own, named.generics(), self.ty(ty, &named.parameters)));
            }
            DeclKind::Enum(choices) => self.enumeration(code, id, choices),
            DeclKind::OneOf(cases) | DeclKind::Union(cases) => self.choice(code, id, cases),
            DeclKind::Object(object) => {
                if let Some(members) = self.format.used_family(id) {
                    self.family(code, id, object, &members);
                    code.gap();
                }
                if self.has_struct(id) {
                    self.object(code, id, object);
                }
            }
        }
    }

    fn head(&self, code: &mut Code, id: DeclId, notes: impl IntoIterator<Item = String>) {
        let decl = &self.format.decls[id];
        documented(code, &decl.docs, &with_notes(&decl.docs, notes), &format!("`{}` in the schema.", decl.name));
    }

    fn enumeration(&self, code: &mut Code, id: DeclId, choices: &Enum) {
        let named = &self.names[id];
        self.head(code, id, []);
        let copy = if choices.open && choices.int.is_none() { "" } else { " Copy," };
        code.line(format!("#[derive(Debug, Clone,{copy} Default, PartialEq, Eq, Hash)]"));
        let count = choices.variants.len() + usize::from(choices.open);
        allow(code, &[("enum_variant_names", repeats_words(&named.own, &named.members[..count]))]);
        let literal = |value: &Value| value.as_str().map_or_else(|| value.to_string(), |text| format!("{text:?}"));
        code.block(format!("pub enum {}", named.own), |code| {
            for (index, (variant, name)) in choices.variants.iter().zip(&named.members).enumerate() {
                let docs = with_notes(&variant.docs, version_note(variant.versions));
                documented(code, &variant.docs, &docs, &format!("`{}` in a file.", variant.value));
                code.line(format!("{}{name},", if index == 0 { "#[default]\n" } else { "" }));
            }
            if choices.open {
                code.line("/// A value that the schema does not know.");
                code.line(format!("{}({}),", named.extra(), choices.int.map_or("String", |int| int.name)));
            }
        });
        code.gap();
        let values =
            choices.variants.iter().zip(&named.members).map(|(v, name)| format!("{name} = {}", literal(&v.value)));
        let open = format!("json::enumeration!({}: {} {{", named.own, choices.int.map_or("str", |int| int.name));
        listed(code, &open, values.chain(choices.open.then(|| format!("..{}", named.extra()))), "});");
    }

    fn choice(&self, code: &mut Code, id: DeclId, cases: &[Case]) {
        let named = &self.names[id];
        let variants = &named.members[..cases.len()];
        let types: Vec<_> = cases.iter().map(|case| self.ty(&case.ty, &named.parameters)).collect();
        let may_be_large = |case: &Case| matches!(case.ty, Type::Named { .. } | Type::Nullable(_));
        self.head(code, id, []);
        code.line("#[derive(Debug, Clone, PartialEq)]");
        allow(
            code,
            &[
                ("enum_variant_names", repeats_words(&named.own, variants)),
                ("large_enum_variant", cases.len() > 1 && cases.iter().any(may_be_large)),
                ("type_complexity", types.iter().any(|ty| is_complex(ty))),
            ],
        );
        code.block(format!("pub enum {}{}", named.own, named.generics()), |code| {
            for ((case, name), ty) in cases.iter().zip(variants).zip(&types) {
                let notes = self.format.type_notes(&case.ty).into_iter().chain(version_note(case.versions));
                documented(
                    code,
                    &case.docs,
                    &with_notes(&case.docs, notes),
                    &format!("`{}` in the schema.", case.name),
                );
                code.line(format!("{name}({ty}),"));
            }
        });
        code.gap();
        let open = format!("json::choice!({}{}, default {} {{", named.own, named.generics(), variants[0]);
        listed(code, &open, numbered(variants), "});");
    }

    fn field_type(&self, property: &Property, parameters: &[String]) -> String {
        let ty = self.ty(&property.ty, parameters);
        if matches!(property.presence, Presence::Optional | Presence::Versioned) { format!("Option<{ty}>") } else { ty }
    }

    fn property_docs(&self, code: &mut Code, property: &Property) {
        let docs = self.format.property_docs(property, true);
        documented(code, &property.docs, &docs, &format!("`{}` in a file.", property.key));
    }

    /// What a property holds in the struct's `Default`, if that is not the default of its type.
    pub(super) fn initial(&self, property: &Property) -> Option<String> {
        let version = self.format.settings.version.as_ref();
        match (&property.default, version.filter(|v| v.property.0 == property.owner && v.property.1 == property.name)) {
            (Some(default), _) => self.value(&property.ty, default),
            (None, Some(version)) => number(&version.default.into(), false),
            (None, None) => None,
        }
    }

    fn object(&self, code: &mut Code, id: DeclId, object: &Object) {
        let named = &self.names[id];
        let (name, generics, fields) = (&named.own, named.generics(), &named.members[..object.properties.len()]);
        let types: Vec<_> =
            object.properties.iter().map(|property| self.field_type(property, &named.parameters)).collect();
        let initials: Vec<_> = object.properties.iter().map(|property| self.initial(property)).collect();
        let derived = initials.iter().all(Option::is_none);
        if object.is_abstract {
            let (family, wire) = (named.as_type(), named.extra());
            code.line(format!(
                "/// A [`{family}`] whose tag the schema does not know. `{wire}` has the tag and the other keys."
            ));
        } else {
            self.head(code, id, version_note(object.versions));
        }
        code.line(format!("#[derive(Debug, Clone,{} PartialEq)]", if derived { " Default," } else { "" }));
        allow(code, &[("type_complexity", types.iter().any(|ty| is_complex(ty)))]);
        code.block(format!("pub struct {name}{generics}"), |code| {
            for ((property, field), ty) in object.properties.iter().zip(fields).zip(&types) {
                self.property_docs(code, property);
                code.line(format!("pub {field}: {ty},"));
            }
            code.line(format!(
                "/// Which properties the file had, and its unknown keys.\npub {}: json::Wire,",
                named.extra()
            ));
        });
        if !derived {
            code.gap();
            self.default_impl(code, id, &initials);
        }
        code.gap();
        let tag = object.tag.as_ref().map(|tag| format!(", tag {tag:?}")).unwrap_or_default();
        let id_field = object.id().map(|(index, _)| format!(", id {}", fields[index])).unwrap_or_default();
        let members = numbered(fields).chain([format!("..{}", named.extra())]);
        listed(code, &format!("json::object!({name}{generics}{tag}{id_field} {{"), members, "});");
        if named.family.is_none() && self.format.uses(|ty| *ty == Type::Ref(id)) {
            code.line(format!("json::target!({name});"));
        }
    }

    fn default_impl(&self, code: &mut Code, id: DeclId, initials: &[Option<String>]) {
        let named = &self.names[id];
        let bounds: Vec<_> = named.parameters.iter().map(|name| format!("{name}: Default")).collect();
        let bounds = if bounds.is_empty() { String::new() } else { format!("<{}>", bounds.join(", ")) };
        allow(code, &[("approx_constant", initials.iter().flatten().any(|value| looks_like_constant(value)))]);
        code.block(format!("impl{bounds} Default for {}{}", named.own, named.generics()), |code| {
            code.block("fn default() -> Self", |code| {
                code.block("Self", |code| {
                    for (index, field) in named.members.iter().enumerate() {
                        let initial = initials.get(index).and_then(Option::as_deref);
                        code.line(format!("{field}: {},", initial.unwrap_or("Default::default()")));
                    }
                });
            });
        });
    }

    fn family(&self, code: &mut Code, id: DeclId, base: &Object, members: &[DeclId]) {
        let (named, mut scope) = (&self.names[id], Scope::default());
        let name = named.as_type();
        let is_unknown = |member: DeclId| member == id && base.is_abstract;
        let wanted =
            |&member: &DeclId| if is_unknown(member) { "Unknown".into() } else { self.names[member].own.clone() };
        let variants: Vec<_> = members.iter().map(|member| scope.claim(wanted(member))).collect();
        let write_enum = |code: &mut Code, head: String, holding: fn(&str) -> String| {
            allow(code, &[("enum_variant_names", repeats_words(name, &variants))]);
            code.block(head, |code| {
                for (&member, variant) in members.iter().zip(&variants) {
                    let own = &self.names[member].own;
                    code.line(format!("/// See [`{own}`].\n{variant}({}),", holding(own)));
                }
            });
        };
        if base.is_abstract {
            self.head(code, id, version_note(base.versions));
        } else {
            code.line(format!("/// A [`{}`], or an object that descends from it.", named.own));
        }
        code.line("#[derive(Debug, Clone, PartialEq)]");
        write_enum(code, format!("pub enum {name}"), |own| format!("Box<{own}>"));
        code.gap();
        listed(
            code,
            &format!("json::choice!({name}, default {} {{", variants[variants.len() - 1]),
            numbered(&variants),
            "});",
        );
        code.gap();
        code.block("json::family!", |code| {
            let typed = members
                .iter()
                .zip(&variants)
                .map(|(&member, variant)| format!("{variant}({})", self.names[member].own));
            listed(code, &format!("{name} {{"), typed, "}");
            self.accessors(code, base, members);
        });
        if let Some(found) = &named.family_ref {
            code.gap();
            code.line(format!(
                "/// What a reference to a [`{name}`] resolves to.\n#[derive(Debug, Clone, Copy, PartialEq)]"
            ));
            write_enum(code, format!("pub enum {found}<'a>"), |own| format!("&'a {own}"));
            code.gap();
            listed(code, &format!("json::target!({name} => {found} {{"), variants.iter().cloned(), "});");
        }
    }

    /// A pair of methods for each property of the base that every member holds under one name and as one Rust type.
    fn accessors(&self, code: &mut Code, base: &Object, members: &[DeclId]) {
        let mut scope = Scope::default();
        scope.claim("tag".into());
        for property in &base.properties {
            let field_of = |&member: &DeclId| {
                let properties = &self.format.decls[member].object()?.properties;
                let index = properties.iter().position(|other| other.span == property.span)?;
                Some((&self.names[member].members[index], self.field_type(&properties[index], &[])))
            };
            let Some((field, ty)) = field_of(&members[0]) else { continue };
            if members.iter().all(|member| field_of(member) == Some((field, ty.clone()))) && !is_complex(&ty) {
                let get = scope.claim(field.clone());
                let get_mut = scope.claim(format!("{}_mut", get.trim_start_matches("r#").trim_end_matches('_')));
                self.property_docs(code, property);
                code.line(format!("fn {get}, {get_mut} -> {field}: {ty};"));
            }
        }
    }
}
