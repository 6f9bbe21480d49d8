//! Types and properties in words, for messages and for every kind of documentation.

use std::ops::Bound::{Excluded, Included, Unbounded};

use formwork_runtime::json::{Bounds, Presence, Versions};

use super::{DeclKind, Format, Property, Type};
pub(crate) use crate::model::prose::{short, with_notes};

/// A range as a schema spells it.
pub(crate) fn range(Bounds(low, high): Bounds) -> String {
    let start = if let Included(low) = low { low.to_string() } else { String::new() };
    match (low, high) {
        (Excluded(low), _) => format!("above {low}"),
        (_, Included(high)) => format!("in {start}..={high}"),
        (_, Excluded(high)) => format!("in {start}..{high}"),
        (_, Unbounded) => format!("in {start}.."),
    }
}

/// A sentence that names the versions, unless they are all.
pub(crate) fn version_note(versions: Versions) -> Option<String> {
    (versions != Versions::ALL).then(|| format!("In {versions}."))
}

impl Format {
    /// `ty` as a schema spells it, inside a declaration with these parameters.
    pub fn spell(&self, ty: &Type, parameters: &[String]) -> String {
        let parts: Vec<_> = ty.parts().iter().map(|part| self.spell(part, parameters)).collect();
        let (parts, otherwise) = (parts.join(", "), |warn: &bool| if *warn { " else warning" } else { "" });
        match ty {
            Type::Any => "any".into(),
            Type::Bool => "bool".into(),
            Type::Int(int) => int.name.into(),
            Type::Float(name) => (*name).into(),
            Type::Text => "str".into(),
            Type::Uuid => "uuid".into(),
            Type::Bytes => "bytes".into(),
            Type::Bounded { bounds, warn, .. } => format!("{parts} {}{}", range(*bounds), otherwise(warn)),
            Type::Matching { pattern, warn } => format!("str matches {pattern:?}{}", otherwise(warn)),
            Type::List(_, Bounds::ANY) => format!("[{parts}]"),
            Type::List(_, Bounds(Included(low), Included(high))) if low == high => format!("[{parts}; {low}]"),
            Type::List(_, length) => format!("[{parts}; {}]", range(*length).trim_start_matches("in ")),
            Type::Map(_) => format!("map<{parts}>"),
            Type::Nullable(_) => format!("{parts} | null"),
            Type::Ref(target) => format!("ref<{}>", self.decls[*target].name),
            Type::Named { decl, .. } if parts.is_empty() => self.decls[*decl].name.clone(),
            Type::Named { decl, .. } => format!("{}<{parts}>", self.decls[*decl].name),
            Type::Parameter(index) => parameters.get(*index).cloned().unwrap_or_default(),
        }
    }

    /// Sentences for what `ty` asks that the types of other languages cannot say.
    pub(crate) fn type_notes(&self, ty: &Type) -> Vec<String> {
        let verb = |warn: &bool| if *warn { "Should" } else { "Must" };
        let note = |ty: &Type| match ty {
            Type::Bounded { bounds, warn, .. } => Some(format!("{} be {bounds}.", verb(warn))),
            Type::Matching { pattern, warn } => Some(format!("{} match `{pattern}`.", verb(warn))),
            Type::List(_, length) if *length != Bounds::ANY => Some(format!("Number of items: {length}.")),
            Type::Ref(target) => Some(format!("The id of a `{}`.", self.decls[*target].name)),
            Type::Any | Type::Bool | Type::Int(_) | Type::Float(_) | Type::Text | Type::Uuid | Type::Bytes => None,
            Type::List(..) | Type::Map(_) | Type::Nullable(_) | Type::Named { .. } | Type::Parameter(_) => None,
        };
        let of_alias = |ty: &Type| {
            let Type::Named { decl, .. } = ty else { return note(ty) };
            let DeclKind::Alias(body) = &self.decls[*decl].kind else { return None };
            body.all().filter(|ty| matches!(ty, Type::Bounded { .. })).find_map(note)
        };
        ty.all().filter_map(of_alias).collect()
    }

    /// A property's doc comment with its constraints and versions, and with its default if that is wanted.
    pub(crate) fn property_docs(&self, property: &Property, with_default: bool) -> String {
        let default =
            property.default.as_ref().filter(|_| with_default).map(|value| format!("Default: `{}`.", short(value)));
        let versions = match property.presence {
            Presence::Versioned => Some(format!("Required in {}, and absent from the rest.", property.versions)),
            Presence::Required | Presence::Optional | Presence::Defaulted => version_note(property.versions),
        };
        with_notes(&property.docs, self.type_notes(&property.ty).into_iter().chain(default).chain(versions))
    }
}
