//! Whether every file that the old table reads is read by the new one, with the same meaning.

use std::collections::HashSet;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use formwork_runtime::json::{self as rt, Bounds, Kind, Presence, Schema, TypeId, Value, Versions};

use super::{Differences, Subject, documents};
use crate::diff::breaks::Files;
use crate::model::json::{Decl, DeclKind, Format, Property, Type};
use crate::model::prose::short;

#[derive(Clone, Copy)]
struct Side<'a> {
    format: &'a Format,
    schema: &'a Schema<'a>,
}

impl<'a> Side<'a> {
    fn decl(&self, id: TypeId) -> &'a Decl {
        &self.format.decls[self.format.table.origin(id)]
    }

    fn name(&self, id: TypeId) -> &'a str {
        self.format.type_name(id)
    }

    /// The objects that a value of this type can be, with the one that takes in unknown tags last.
    fn objects(&self, id: TypeId) -> Vec<(TypeId, rt::Object<'a>)> {
        let object =
            |&id: &TypeId| if let rt::Type::Object(object) = self.schema.types[id] { Some((id, object)) } else { None };
        let rt::Type::Family { members, .. } = self.schema.types[id] else { return Vec::from_iter(object(&id)) };
        members.iter().filter_map(object).collect()
    }

    /// What names each object that a reference to `target` can lead to.
    fn targets(&self, target: TypeId) -> HashSet<Option<&'a str>> {
        let objects = self.schema.types.iter().enumerate().filter_map(|(id, ty)| {
            let rt::Type::Object(object) = ty else { return None };
            (id == target || object.bases.contains(&target)).then_some(object)
        });
        objects.filter(|object| object.tag.is_some() || object.tag_key.is_none()).map(|object| object.tag).collect()
    }

    /// The type without what only warns, and without being a reference.
    #[expect(clippy::wildcard_enum_match_arm, reason = "any other type stands for itself")]
    fn plain(&self, id: TypeId) -> rt::Type<'a> {
        match self.schema.types[id] {
            rt::Type::Bounded { of, warn: true, .. } | rt::Type::Ref { id: of, .. } => self.plain(of),
            rt::Type::Matching { warn: true, .. } | rt::Type::Uuid => rt::Type::Text,
            ty => ty,
        }
    }

    /// For a number: whether it is whole, and the range that is read.
    #[expect(
        clippy::wildcard_enum_match_arm,
        reason = "a type that is not known to be a number is reported as a break"
    )]
    fn numbers(&self, id: TypeId) -> Option<(bool, Bounds)> {
        Some(match self.plain(id) {
            rt::Type::Float => (false, Bounds::ANY),
            rt::Type::Int(least, greatest) => (true, Bounds(Included(least as f64), Included(greatest as f64))),
            rt::Type::Enum { of, .. } => self.numbers(of)?,
            rt::Type::Bounded { of, bounds, .. } => {
                let (whole, widest) = self.numbers(of)?;
                let or = |end, other| if end == Unbounded { other } else { end };
                (whole, Bounds(or(bounds.0, widest.0), or(bounds.1, widest.1)))
            }
            _ => return None,
        })
    }
}

fn within(inner: Bounds, outer: Bounds) -> bool {
    // `sign` makes a lower end comparable as an upper one.
    let end = |inner: Bound<f64>, outer: Bound<f64>, sign: f64| match (inner, outer) {
        (_, Unbounded) => true,
        (Unbounded, _) => false,
        (Included(a), Excluded(b)) => a * sign < b * sign,
        (Included(a) | Excluded(a), Included(b) | Excluded(b)) => a * sign <= b * sign,
    };
    end(inner.0, outer.0, -1.0) && end(inner.1, outer.1, 1.0)
}

struct Comparison<'a> {
    old: Side<'a>,
    new: Side<'a>,
    found: &'a mut Differences,
    /// Pairs of objects or of one-of objects, which can contain themselves, each with what it was first met in.
    pending: Vec<(Subject, TypeId, TypeId)>,
    seen: HashSet<(TypeId, TypeId)>,
}

pub(super) fn compare(old: &Format, new: &Format, found: &mut Differences) {
    old.with_schema(|was| {
        new.with_schema(|is| {
            let (old, new) = (Side { format: old, schema: was }, Side { format: new, schema: is });
            let mut comparison = Comparison { old, new, found, pending: Vec::new(), seen: HashSet::new() };
            comparison.value(
                &Subject::of(old.decl(was.root), Some(new.decl(is.root))),
                was.root,
                is.root,
                &mut HashSet::new(),
            );
            while let Some((user, was, is)) = comparison.pending.pop() {
                comparison.members(&user, was, is);
            }
        });
    });
}

impl Comparison<'_> {
    fn refuses(&mut self, subject: &Subject, message: impl Into<String>) {
        self.found.add(subject, documents(Files::Refused), message);
    }

    fn misreads(&mut self, subject: &Subject, message: impl Into<String>) {
        self.found.add(subject, documents(Files::Misread), message);
    }

    fn later(&mut self, user: &Subject, was: TypeId, is: TypeId) {
        self.pending.extend(self.seen.insert((was, is)).then(|| (user.clone(), was, is)));
    }

    /// If a member of a generic is declared as it was, what differs comes from the arguments that its `user` gives.
    fn blame<'s>(&self, user: &'s Subject, member: &'s Subject, was: &Type, is: &Type) -> &'s Subject {
        let generic = was.all().any(|ty| matches!(ty, Type::Parameter(_)));
        if generic && self.old.format.spell(was, &[]) == self.new.format.spell(is, &[]) { user } else { member }
    }

    /// Whether a version that the old schema describes is among the first versions but not the second.
    fn loses(&self, had: Versions, has: Versions) -> bool {
        self.old.format.versions().any(|version| had.contains(version) && !has.contains(version))
    }

    fn versions(&mut self, subject: &Subject, had: Versions, has: Versions) {
        if self.loses(had, has) {
            self.refuses(subject, format!("it was in {had}, and is now in {has}"));
        }
    }

    /// `met` stops a union that holds a list of itself.
    fn value(&mut self, subject: &Subject, was: TypeId, is: TypeId, met: &mut HashSet<(TypeId, TypeId)>) {
        use rt::Type::{Any, Bool, Bytes, Enum, List, Map, Matching, Nullable, OneOf, Ref, Text, Union};
        let (old, new) = (self.old, self.new);
        if !met.insert((was, is)) {
            return;
        }
        if let (Ref { target: from, .. }, Ref { target: to, .. }) = (old.schema.types[was], new.schema.types[is])
            && !old.targets(from).is_subset(&new.targets(to))
        {
            self.refuses(subject, format!("a reference to some `{}` no longer resolves", old.name(from)));
        }
        let taken = |ty: TypeId| {
            Kind::ALL
                .iter()
                .any(|&kind| kind != Kind::Null && old.schema.takes(was, kind) && new.schema.takes(ty, kind))
        };
        match (old.plain(was), new.plain(is)) {
            (_, Any) | (Bool, Bool) | (Bytes, Bytes) => {}
            (Nullable(of), _) if new.schema.takes(is, Kind::Null) => self.value(subject, of, is, met),
            (Nullable(_), _) => self.refuses(subject, "`null` is no longer read"),
            (_, Nullable(of)) => self.value(subject, was, of, met),
            (Union(_, cases), _) => cases.iter().for_each(|case| self.value(subject, case.ty, is, met)),
            (old_type, Union(_, cases)) if !matches!(old_type, Any) && cases.iter().any(|case| taken(case.ty)) => {
                cases.iter().filter(|case| taken(case.ty)).for_each(|case| self.value(subject, was, case.ty, met));
            }
            (List(from, had), List(to, has)) => {
                if !within(had, has) {
                    self.refuses(subject, format!("the number of items must now be {has}"));
                }
                self.value(subject, from, to, met);
            }
            (Map(from), Map(to)) => self.value(subject, from, to, met),
            (OneOf(..), OneOf(..)) => self.later(subject, was, is),
            (Enum { of: from, open, .. }, Enum { of: to, open: is_open, .. }) => {
                self.variants(was, is);
                if open && is_open {
                    self.value(subject, from, to, met);
                }
            }
            (_, Enum { of, open: true, .. }) => self.value(subject, was, of, met),
            (Text | Bytes | Matching { .. } | Enum { .. }, Text) if old.schema.takes(was, Kind::String) => {}
            (Matching { pattern: had, .. }, Matching { pattern: has, .. })
                if old.format.patterns()[had] == new.format.patterns()[has] => {}
            (Text | Matching { .. }, Matching { .. }) => {
                self.found.add(
                    subject,
                    documents(Files::Unknown),
                    "it has a new pattern, and whether old strings match that cannot be told",
                );
            }
            (_, new_type) => self.other(subject, was, is, matches!(new_type, Enum { .. })),
        }
    }

    fn other(&mut self, subject: &Subject, was: TypeId, is: TypeId, to_enum: bool) {
        let (old, new) = (self.old, self.new);
        if let (Some((was_whole, had)), Some((is_whole, has)), false) = (old.numbers(was), new.numbers(is), to_enum) {
            let exact = Bounds(Included(-9e15), Included(9e15));
            if is_whole && !was_whole {
                self.refuses(subject, "a number with a fraction is no longer read");
            } else if !within(had, has) {
                self.refuses(subject, format!("it must now be {has}"));
            } else if was_whole && !is_whole && !within(had, exact) {
                self.misreads(subject, "a large whole number would be rounded");
            }
            return;
        }
        let (had, has) = (old.objects(was), new.objects(is));
        let Some(((_, old_base), (_, new_base))) = had.last().zip(has.last()) else {
            return self.refuses(subject, format!("a `{}` is not always read as a `{}`", old.name(was), new.name(is)));
        };
        if old_base.tag_key != new_base.tag_key {
            return self.misreads(subject, "the key of its tag changes");
        }
        for (from, object) in &had {
            match has.iter().find(|(_, other)| other.tag == object.tag).or(has.last().filter(|_| object.tag.is_none()))
            {
                Some((to, _)) => self.later(subject, *from, *to),
                None => {
                    let tag = Value::from(object.tag);
                    self.misreads(
                        &Subject::of(old.decl(*from), None),
                        format!("the tag {tag} is no longer read as that type"),
                    );
                }
            }
        }
    }

    fn variants(&mut self, was: TypeId, is: TypeId) {
        let (old, new) = (self.old.decl(was), self.new.decl(is));
        let (DeclKind::Enum(had), DeclKind::Enum(has)) = (&old.kind, &new.kind) else { return };
        if had.open && !has.open {
            self.refuses(&Subject::of(old, Some(new)), "unknown values are now refused");
        }
        for variant in &had.variants {
            let named = has.variants.iter().find(|other| other.name == variant.name);
            let now = named.or_else(|| has.variants.iter().find(|other| other.value == variant.value));
            let subject = Subject::member(old, &variant.name, Some(variant.span), now.map(|now| now.span));
            match now {
                None => self.misreads(&subject, format!("the value {} is no longer known", variant.value)),
                Some(now) if now.value != variant.value => {
                    self.misreads(&subject, format!("its value changes from {} to {}", variant.value, now.value));
                }
                Some(now) => self.versions(&subject, variant.versions, now.versions),
            }
        }
    }

    fn members(&mut self, user: &Subject, was: TypeId, is: TypeId) {
        let (old, new) = (self.old.decl(was), self.new.decl(is));
        match (self.old.schema.types[was], self.new.schema.types[is], &old.kind, &new.kind) {
            (rt::Type::Object(from), rt::Type::Object(to), DeclKind::Object(had), DeclKind::Object(has)) => {
                self.versions(&Subject::of(old, Some(new)), from.versions, to.versions);
                let typed = |rows: &[rt::Property<'_>]| rows.iter().map(|row| row.ty).collect::<Vec<_>>();
                let had: Vec<_> = had.properties.iter().zip(typed(from.properties)).collect();
                let has: Vec<_> = has.properties.iter().zip(typed(to.properties)).collect();
                self.properties(user, &had, &has, from.versions);
            }
            (rt::Type::OneOf(_, from), rt::Type::OneOf(_, to), DeclKind::OneOf(had), DeclKind::OneOf(has)) => {
                let mut last = 0;
                for (case, row) in had.iter().zip(from) {
                    let index = has.iter().position(|other| other.key == case.key);
                    let subject = Subject::member(old, &case.name, Some(case.span), index.map(|index| has[index].span));
                    let Some(index) = index else {
                        self.misreads(&subject, format!("the key {} is no longer read", Value::from(&*case.key)));
                        continue;
                    };
                    if index < std::mem::replace(&mut last, index) {
                        self.misreads(&subject, "it now counts before a key that counted first");
                    }
                    self.versions(&subject, case.versions, has[index].versions);
                    self.value(
                        self.blame(user, &subject, &case.ty, &has[index].ty),
                        row.ty,
                        to[index].ty,
                        &mut HashSet::new(),
                    );
                }
            }
            _ => self.found.add(user, documents(Files::Unknown), "it is now another kind of type"),
        }
    }

    /// `versions` are those that have the old object.
    fn properties(
        &mut self,
        user: &Subject,
        had: &[(&Property, TypeId)],
        has: &[(&Property, TypeId)],
        versions: Versions,
    ) {
        let required = |property: &Property| matches!(property.presence, Presence::Required | Presence::Versioned);
        for &(property, was) in had {
            let named = has.iter().find(|(other, _)| other.name == property.name);
            let now = named.or_else(|| has.iter().find(|(other, _)| other.key == property.key));
            let owner = &self.old.format.decls[property.owner];
            let subject = Subject::member(owner, &property.name, Some(property.span), now.map(|(now, _)| now.span));
            let Some(&(now, is)) = now.filter(|(now, _)| now.key == property.key) else {
                self.misreads(&subject, format!("it is no longer read from the key {}", Value::from(&*property.key)));
                continue;
            };
            let spelled = |default: &Option<Value>| default.as_ref().map_or("none".into(), short);
            let newly_required = !required(property) || self.loses(now.versions.and(versions), property.versions);
            if required(now) && newly_required {
                self.refuses(&subject, "it is now required");
            } else if property.default.as_ref().is_some_and(|was| !now.default.as_ref().is_some_and(|is| same(was, is)))
            {
                self.misreads(
                    &subject,
                    format!("its default changes from {} to {}", spelled(&property.default), spelled(&now.default)),
                );
            }
            if property.is_id && !now.is_id {
                self.misreads(&subject, "it is no longer the id");
            }
            self.versions(&subject, property.versions.and(versions), now.versions);
            self.value(self.blame(user, &subject, &property.ty, &now.ty), was, is, &mut HashSet::new());
        }
        for (property, _) in
            has.iter().filter(|(new, _)| !had.iter().any(|(old, _)| old.key == new.key || old.name == new.name))
        {
            let in_old = self.old.format.versions().any(|version| property.versions.and(versions).contains(version));
            if required(property) && (in_old || self.old.format.settings.version.is_none()) {
                let subject =
                    Subject::member(&self.new.format.decls[property.owner], &property.name, None, Some(property.span));
                self.refuses(&subject, "it is new and required");
            }
        }
    }
}

/// Whether two defaults are the same JSON value, in which `1` and `1.0` are one number.
fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(x), Value::Number(y)) if x.is_f64() || y.is_f64() => x.as_f64() == y.as_f64(),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}
