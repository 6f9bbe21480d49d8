//! Rust and TypeScript names for everything in a schema. A `_` or a number tells apart two that would be the same.

use std::collections::HashSet;

use crate::model::json::{DeclId, DeclKind, Format};
use crate::model::names::{type_name, value_name, variant_name};

/// The names that are taken in one place.
#[derive(Default, Clone)]
pub(crate) struct Scope(HashSet<String>);

impl Scope {
    pub fn claim(&mut self, wanted: String) -> String {
        let stem = wanted.trim_start_matches("r#").trim_end_matches('_').to_owned();
        let mut names = [wanted, format!("{stem}_")].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
        names.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// The Rust names for one declaration.
#[derive(Default)]
pub(crate) struct Named {
    /// The struct, the enum or the alias. For an abstract object, the struct that takes in unknown tags.
    pub own: String,
    /// The enum of an object and its descendants.
    pub family: Option<String>,
    /// The enum that a reference to the family resolves to.
    pub family_ref: Option<String>,
    pub parameters: Vec<String>,
    /// The fields or variants, with one more for `wire` or `Unknown`.
    pub members: Vec<String>,
}

impl Named {
    /// The name that a property of this type has.
    pub fn as_type(&self) -> &str {
        self.family.as_ref().unwrap_or(&self.own)
    }

    /// `<A, B>`, or nothing.
    pub fn generics(&self) -> String {
        if self.parameters.is_empty() { String::new() } else { format!("<{}>", self.parameters.join(", ")) }
    }

    /// The name of `wire` or `Unknown`.
    pub fn extra(&self) -> &str {
        self.members.last().map_or("", String::as_str)
    }
}

pub(crate) fn names(format: &Format) -> Vec<Named> {
    let mut scope = Scope::default();
    let mut names: Vec<Named> = format.decls.iter().map(|_| Named::default()).collect();
    // The crate's root knows the root type by its plain name.
    for id in std::iter::once(format.root).chain((0..names.len()).filter(|id| *id != format.root)) {
        names[id].own = scope.claim(type_name(&format.decls[id].name));
    }
    for (id, named) in names.iter_mut().enumerate() {
        name_family(format, id, named, &mut scope);
    }
    for (decl, named) in format.decls.iter().zip(&mut names) {
        if !decl.parameters.is_empty() {
            let mut scope = scope.clone();
            named.parameters = decl.parameters.iter().map(|name| scope.claim(type_name(name))).collect();
        }
        let (wanted, extra): (Vec<_>, _) = match &decl.kind {
            DeclKind::Alias(_) => continue,
            DeclKind::Object(object) => (object.properties.iter().map(|p| value_name(&p.name)).collect(), "wire"),
            DeclKind::Enum(choices) => (choices.variants.iter().map(|v| variant_name(&v.name)).collect(), "Unknown"),
            DeclKind::OneOf(cases) | DeclKind::Union(cases) => {
                (cases.iter().map(|c| variant_name(&c.name)).collect(), "Unknown")
            }
        };
        let mut scope = Scope::default();
        named.members = wanted.into_iter().chain([extra.to_owned()]).map(|name| scope.claim(name)).collect();
    }
    names
}

fn name_family(format: &Format, id: DeclId, named: &mut Named, scope: &mut Scope) {
    if format.used_family(id).is_none() {
        return;
    }
    let stem = named.own.replace('_', "");
    if format.decls[id].object().is_some_and(|object| object.is_abstract) {
        named.family = Some(std::mem::replace(&mut named.own, scope.claim(format!("Unknown{stem}"))));
    } else {
        named.family = Some(scope.claim(format!("Any{stem}")));
    }
    if format.uses(|ty| *ty == crate::model::json::Type::Ref(id)) {
        named.family_ref = Some(scope.claim(format!("{stem}Ref")));
    }
}
