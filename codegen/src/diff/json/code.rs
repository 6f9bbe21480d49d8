//! Whether Rust that was written against the old declarations compiles against the new ones.

use formwork_runtime::json::{Presence, Versions};

use super::{Differences, Subject};
use crate::Span;
use crate::diff::breaks::Breaks;
use crate::model::json::{Case, Decl, DeclId, DeclKind, Format, Type};

/// A property, a variant or an alternative.
struct Member<'a> {
    owner: &'a Decl,
    name: &'a str,
    span: Span,
    /// What a file holds for it, by which a renamed one is known.
    stored: String,
    rust: String,
    /// The type as the schema spells it, with its default.
    spelled: String,
    versions: Versions,
}

/// `ty` as far as Rust can tell it from another.
fn rust_type(format: &Format, ty: &Type) -> String {
    let ty = format.unaliased(ty);
    let parts = ty.parts().iter().map(|part| rust_type(format, part)).collect::<Vec<_>>().join(", ");
    let named = |id: DeclId| {
        let is_any = format.family(id).is_some() && format.decls[id].object().is_some_and(|object| !object.is_abstract);
        format!("{}{}", if is_any { "Any" } else { "" }, format.decls[id].name)
    };
    match &ty {
        Type::Float(_) => "f64".into(),
        Type::Text | Type::Matching { .. } => "String".into(),
        Type::Bounded { .. } => parts,
        Type::List(..) => format!("Vec<{parts}>"),
        Type::Map(_) => format!("Map<{parts}>"),
        Type::Nullable(_) => format!("Option<{parts}>"),
        Type::Ref(target) => format!("Ref<{}>", named(*target)),
        Type::Named { decl, boxed, .. } => {
            let name = if parts.is_empty() { named(*decl) } else { format!("{}<{parts}>", named(*decl)) };
            if *boxed { format!("Box<{name}>") } else { name }
        }
        Type::Parameter(index) => format!("parameter {}", index + 1),
        Type::Any | Type::Bool | Type::Int(_) | Type::Uuid | Type::Bytes => format.spell(&ty, &[]),
    }
}

fn members<'a>(format: &'a Format, decl: &'a Decl) -> Vec<Member<'a>> {
    let case = |case: &'a Case| Member {
        owner: decl,
        name: &case.name,
        span: case.span,
        stored: if matches!(decl.kind, DeclKind::Union(_)) { rust_type(format, &case.ty) } else { case.key.clone() },
        rust: rust_type(format, &case.ty),
        spelled: format.spell(&case.ty, &decl.parameters),
        versions: case.versions,
    };
    match &decl.kind {
        DeclKind::Alias(_) => Vec::new(),
        DeclKind::OneOf(cases) | DeclKind::Union(cases) => cases.iter().map(case).collect(),
        DeclKind::Enum(choices) => (choices.variants.iter())
            .map(|variant| Member {
                owner: decl,
                name: &variant.name,
                span: variant.span,
                stored: variant.value.to_string(),
                rust: String::new(),
                spelled: String::new(),
                versions: variant.versions,
            })
            .collect(),
        DeclKind::Object(object) => (object.properties.iter())
            .map(|property| {
                let rust = rust_type(format, &property.ty);
                let optional = matches!(property.presence, Presence::Optional | Presence::Versioned);
                let default = if property.default.is_some() { " with a default" } else { "" };
                Member {
                    owner: &format.decls[property.owner],
                    name: &property.name,
                    span: property.span,
                    stored: property.key.clone(),
                    rust: if optional { format!("Option<{rust}>") } else { rust },
                    spelled: format!("`{}`{default}", format.spell(&property.ty, &decl.parameters)),
                    versions: property.versions,
                }
            })
            .collect(),
    }
}

/// What kind of Rust item a declaration becomes.
fn shape(format: &Format, decl: &Decl) -> String {
    let shape = match &decl.kind {
        DeclKind::Alias(ty) => format!("another name for `{}`", rust_type(format, ty)),
        DeclKind::Enum(choices) => {
            format!(
                "{} enum of `{}`",
                if choices.open { "an open" } else { "a closed" },
                choices.int.map_or("str", |int| int.name)
            )
        }
        DeclKind::Object(object) => if object.is_abstract { "an abstract object" } else { "a struct" }.into(),
        DeclKind::OneOf(_) | DeclKind::Union(_) => "an enum of alternatives".into(),
    };
    if decl.parameters.is_empty() { shape } else { format!("{shape} with {} parameters", decl.parameters.len()) }
}

fn named(format: &Format, name: &str) -> Option<DeclId> {
    format.decls.iter().position(|decl| decl.name == name)
}

/// The old and the new name of each type that has another name and the same members.
struct Renames<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Renames<'a> {
    fn find(old: &'a Format, new: &'a Format) -> Self {
        let outline = |format: &Format, decl: &Decl| {
            (shape(format, decl), members(format, decl).into_iter().map(|member| member.stored).collect::<Vec<_>>())
        };
        let mut fresh: Vec<_> = new.decls.iter().filter(|is| named(old, &is.name).is_none()).collect();
        let heir = |was: &'a Decl| {
            let index = fresh.iter().position(|is| outline(new, is) == outline(old, was))?;
            Some((&*was.name, &*fresh.remove(index).name))
        };
        Self(old.decls.iter().filter(|was| named(new, &was.name).is_none()).filter_map(heir).collect())
    }

    fn name<'n>(&'n self, name: &'n str) -> &'n str {
        self.0.iter().find(|(was, _)| *was == name).map_or(name, |(_, is)| is)
    }

    /// The text of a type with the new names, so that a rename is not reported again at each use.
    fn applied(&self, text: &str) -> String {
        let is_gap = |c: char| !(c.is_ascii_alphanumeric() || c == '_');
        let word = |piece: &str| {
            let (word, gap) = piece.split_at(piece.trim_end_matches(is_gap).len());
            let family = word.strip_prefix("Any").filter(|_| self.name(word) == word);
            family.map_or_else(|| [self.name(word), gap].concat(), |base| ["Any", self.name(base), gap].concat())
        };
        text.split_inclusive(is_gap).map(word).collect()
    }
}

pub(super) fn compare(old: &Format, new: &Format, found: &mut Differences) {
    let renames = Renames::find(old, new);
    for (id, was) in old.decls.iter().enumerate() {
        let Some(now) = named(new, renames.name(&was.name)) else {
            // An abstract object that nothing names as a type is not in the Rust.
            let unseen = was.object().is_some_and(|object| object.is_abstract) && old.used_family(id).is_none();
            found.add(
                &Subject::of(was, None),
                if unseen { Breaks::NOTHING } else { Breaks::CODE },
                "no type has this name any more",
            );
            continue;
        };
        let is = &new.decls[now];
        let (subject, had, has) = (Subject::of(was, Some(is)), renames.applied(&shape(old, was)), shape(new, is));
        if was.name != is.name {
            found.add(&subject, Breaks::CODE, format!("the type is renamed to `{}`", is.name));
        }
        if had != has {
            found.add(&subject, Breaks::CODE, format!("it was {had}, and is now {has}"));
        }
        let stays = |member: DeclId| {
            new.descendants(now).any(|other| new.decls[other].name == renames.name(&old.decls[member].name))
        };
        for member in old.used_family(id).into_iter().flatten().filter(|&member| member != id && !stays(member)) {
            if named(new, &old.decls[member].name).is_some() {
                found.add(&subject, Breaks::CODE, format!("`{}` no longer descends from it", old.decls[member].name));
            }
        }
        if std::mem::discriminant(&was.kind) == std::mem::discriminant(&is.kind) {
            let mut had = members(old, was);
            for member in &mut had {
                (member.rust, member.spelled) = (renames.applied(&member.rust), renames.applied(&member.spelled));
            }
            compare_members(&had, &members(new, is), is, found);
        }
    }
    let is_new = |decl: &&Decl| !old.decls.iter().any(|was| renames.name(&was.name) == decl.name);
    for is in new.decls.iter().filter(is_new) {
        found.add(
            &Subject { name: is.name.clone(), old: None, new: Some(is.span) },
            Breaks::NOTHING,
            "this type is new",
        );
    }
}

fn compare_members(had: &[Member<'_>], has: &[Member<'_>], decl: &Decl, found: &mut Differences) {
    let mut kept = Vec::new();
    for was in had {
        let renamed =
            || has.iter().find(|is| is.stored == was.stored && !had.iter().any(|other| other.name == is.name));
        let now = has.iter().find(|is| is.name == was.name).or_else(renamed);
        let subject = Subject::member(was.owner, was.name, Some(was.span), now.map(|is| is.span));
        kept.extend(now.map(|is| is.name));
        match now {
            None => found.add(&subject, Breaks::CODE, "it is removed"),
            Some(is) if is.name != was.name => {
                found.add(&subject, Breaks::CODE, format!("it is renamed to `{}`", is.name))
            }
            Some(is) if is.rust != was.rust => {
                found.add(
                    &subject,
                    Breaks::CODE,
                    format!("its Rust type changes from `{}` to `{}`", was.rust, is.rust),
                );
            }
            Some(is) if is.spelled != was.spelled => {
                found.add(&subject, Breaks::NOTHING, format!("it is now {}", is.spelled))
            }
            Some(is) if is.versions != was.versions => {
                found.add(&subject, Breaks::NOTHING, format!("it is now in {}", is.versions))
            }
            Some(_) => {}
        }
    }
    let (breaks, message) = match &decl.kind {
        DeclKind::Object(_) => (Breaks::NOTHING, "it is new"),
        DeclKind::Enum(choices) if choices.open => (Breaks::NOTHING, "it is new"),
        DeclKind::Enum(_) | DeclKind::Alias(_) | DeclKind::OneOf(_) | DeclKind::Union(_) => {
            (Breaks::CODE, "it is new, so a `match` on the old alternatives is no longer complete")
        }
    };
    for is in has.iter().filter(|is| !kept.contains(&is.name)) {
        found.add(&Subject::member(is.owner, is.name, None, Some(is.span)), breaks, message);
    }
}
