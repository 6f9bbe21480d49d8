//! Checks the ids and references of a document once all of it has been read.

use std::collections::HashMap;

use super::reference::Key;
use super::{Schema, TypeId};

/// An id or a reference in the text.
pub(super) struct Link<'t> {
    pub key: Key<'t>,
    pub at: usize,
    /// The object that has the id, or that the reference asks for.
    pub object: TypeId,
}

#[derive(Default)]
pub(super) struct Links<'t> {
    /// Each with whether its object's tag is known.
    pub ids: Vec<(Link<'t>, bool)>,
    pub references: Vec<Link<'t>>,
}

impl Links<'_> {
    /// Calls `warn` with the offset of each repeated id and of each reference that leads to nothing of its type.
    pub fn check(&self, schema: &Schema<'_>, mut warn: impl FnMut(usize, String)) {
        let scope = |link: &Link<'_>| schema.object(link.object).id.map(|(_, scope)| scope);
        let mut objects = HashMap::with_capacity(self.ids.len());
        // The other types that have an id, where it is repeated. Keeping them apart spares an allocation for each id.
        let mut repeats: HashMap<_, Vec<(TypeId, bool)>> = HashMap::new();
        for entry @ (id, known) in self.ids.iter().filter(|(id, _)| !id.key.is_nil()) {
            let (first, _) = *objects.entry((scope(id), &id.key)).or_insert(entry);
            if first.at != id.at {
                warn(
                    id.at,
                    format!("duplicate id: an earlier {} also has {}", schema.object(first.object).name, id.key),
                );
                let owners = repeats.entry(first.at).or_default();
                if !owners.contains(&(id.object, *known)) {
                    owners.push((id.object, *known));
                }
            }
        }
        for reference in self.references.iter().filter(|reference| !reference.key.is_nil()) {
            let wanted = schema.object(reference.object).name;
            let fits = |&(owner, known): &(TypeId, bool)| {
                !known || owner == reference.object || schema.object(owner).bases.contains(&reference.object)
            };
            match objects.get(&(scope(reference), &reference.key)) {
                None => warn(reference.at, format!("dangling reference: no {wanted} has the id {}", reference.key)),
                Some((first, known)) if fits(&(first.object, *known)) => {}
                Some((first, _)) if repeats.get(&first.at).is_some_and(|owners| owners.iter().any(fits)) => {}
                Some((first, _)) => {
                    let found = schema.object(first.object).name;
                    warn(reference.at, format!("reference to the wrong type: expected {wanted}, found {found}"));
                }
            }
        }
    }
}
