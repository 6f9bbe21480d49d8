//! Visiting everything in a document.

use std::any::Any;
use std::fmt;

use super::{Data, Index, View, Wire};

/// Visits what is inside a document or any part of one, parents before their children. Nothing here recurses.
///
/// Members with unknown keys are free-form JSON, and are not looked into.
pub trait Walk: Data + Sized {
    /// Every object, this one included. So are the defaults of absent properties, which [`Wire::was_read`] tells apart.
    fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        values(self).filter_map(|(_, node)| node)
    }

    /// Every value of type `T`, which can be an object, an enum or any other type of a property.
    fn each<T: Any>(&self) -> impl Iterator<Item = &T> {
        values(self).filter_map(|(value, _)| (value as &dyn Any).downcast_ref())
    }

    /// Calls `visit` on every value of type `T`, and then goes on into what it left there.
    fn each_mut<T: Any>(&mut self, mut visit: impl FnMut(&mut T)) {
        let mut pending: Vec<&mut dyn Data> = vec![self];
        while let Some(value) = pending.pop() {
            if let Some(found) = (value as &mut dyn Any).downcast_mut() {
                visit(found);
            }
            pending.extend(value.parts_mut().into_iter().rev());
        }
    }

    /// The objects by id, for resolving references.
    fn index(&self) -> Index<'_> {
        Index::new(self.nodes())
    }
}

impl<T: Data> Walk for T {}

fn values(root: &dyn Data) -> impl Iterator<Item = (&dyn Data, Option<Node<'_>>)> {
    let mut pending = vec![(root, 0)];
    std::iter::from_fn(move || {
        let (value, depth) = pending.pop()?;
        let view = value.view();
        let node = match &view {
            View::Object(members) => {
                Some(Node { object: value, id: members.id, tag: members.tag, wire: members.wire, depth })
            }
            _ => None,
        };
        let depth = depth + usize::from(node.is_some());
        pending.extend(view.into_parts().into_iter().rev().map(|part| (part, depth)));
        Some((value, node))
    })
}

/// One object that [`Walk::nodes`] met.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(super) object: &'a dyn Any,
    pub(super) id: Option<&'a dyn Data>,
    tag: Option<&'static str>,
    wire: &'a Wire,
    depth: usize,
}

impl<'a> Node<'a> {
    /// The object, if it is a `T`.
    pub fn get<T: Any>(&self) -> Option<&'a T> {
        self.object.downcast_ref()
    }

    /// Its tag, known or not. A `struct` of the schema has none.
    pub fn tag(&self) -> Option<&'a str> {
        self.wire.unknown_tag().or(self.tag)
    }

    /// What else the file held for it.
    pub fn wire(&self) -> &'a Wire {
        self.wire
    }

    /// How many of the other nodes it is inside.
    pub fn depth(&self) -> usize {
        self.depth
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node").field("tag", &self.tag()).field("depth", &self.depth).finish_non_exhaustive()
    }
}
