//! What an object keeps so that it is written back as it was read.

use std::fmt;
use std::sync::LazyLock;

use super::{Unknown, Value};
use crate::Bytes;

/// What the file held for one object beside its properties: which of them were there, and any keys or tag that the
/// schema does not know. It can be ignored, and usually allocates nothing.
///
/// An object that is built in code has the default `Wire`, and writes every property that the document's version has.
/// Two are equal if they hold the same unknown keys and tag.
#[derive(Clone, Default)]
pub struct Wire {
    /// `None` for an object that was not read. Bit 0 is always set.
    seen: Option<std::num::NonZeroU64>,
    rare: Option<Box<Rare>>,
}

#[derive(Clone, Default)]
struct Rare {
    seen: Vec<usize>,
    tag: Option<String>,
    unknown: Unknown,
    strays: Vec<Stray>,
    source: Option<Bytes>,
}

/// The other keys of a one-of object. Its Rust enum has no room for them, so the nearest struct keeps them.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Stray {
    /// From the one-of object out to the struct.
    pub path: Vec<Step>,
    /// The key that was chosen.
    pub beside: String,
    pub members: Unknown,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Step {
    Key(String),
    Index(usize),
}

/// The indices of the properties that an object had.
#[derive(Default)]
pub(super) struct Seen {
    low: u64,
    high: Vec<usize>,
}

/// How many properties fit in [`Seen::low`].
const LOW: usize = 63;

impl Seen {
    pub fn contains(&self, index: usize) -> bool {
        if index < LOW { self.low & (2 << index) != 0 } else { self.high.contains(&index) }
    }

    pub fn insert(&mut self, index: usize) {
        if index < LOW { self.low |= 2 << index } else { self.high.push(index) }
    }

    pub fn count(&self) -> usize {
        self.low.count_ones() as usize + self.high.len()
    }
}

impl Wire {
    /// Whether the object was in a file, as opposed to being a default or built in code.
    pub fn was_read(&self) -> bool {
        self.seen.is_some()
    }

    /// The members whose keys the schema does not know.
    pub fn unknown(&self) -> &serde_json::Map<String, Value> {
        static NONE: LazyLock<Unknown> = LazyLock::new(Unknown::new);
        self.rare.as_ref().map_or(&NONE, |rare| &rare.unknown)
    }

    /// The same, for adding or removing some.
    pub fn unknown_mut(&mut self) -> &mut serde_json::Map<String, Value> {
        &mut self.rare().unknown
    }

    /// The object's tag, if the schema does not know it.
    pub fn unknown_tag(&self) -> Option<&str> {
        self.rare.as_ref()?.tag.as_deref()
    }

    /// Gives the object a tag that the schema does not know.
    pub fn set_unknown_tag(&mut self, tag: impl Into<String>) {
        self.rare().tag = Some(tag.into());
    }

    /// On a document's root: forgets the file's spacing, key order and spelling, and lets go of its text. The document
    /// is then written in the format's own layout.
    pub fn forget_layout(&mut self) {
        if let Some(rare) = &mut self.rare {
            rare.source = None;
        }
    }

    fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    pub(super) fn set_seen(&mut self, seen: Seen) {
        self.seen = Some(std::num::NonZeroU64::MIN | seen.low);
        if !seen.high.is_empty() {
            self.rare().seen = seen.high;
        }
    }

    /// Whether the file had this property, or `None` if the object was built in code.
    pub(super) fn had(&self, index: usize) -> Option<bool> {
        let low = self.seen?.get();
        let high = || self.rare.as_ref().is_some_and(|rare| rare.seen.contains(&index));
        Some(if index < LOW { low & (2 << index) != 0 } else { high() })
    }

    pub(super) fn strays(&self) -> &[Stray] {
        self.rare.as_ref().map_or(&[], |rare| &rare.strays)
    }

    pub(super) fn set_strays(&mut self, strays: Vec<Stray>) {
        self.rare().strays = strays;
    }

    /// The UTF-8 text that the root was read from.
    pub(super) fn source(&self) -> Option<&str> {
        std::str::from_utf8(self.rare.as_ref()?.source.as_ref()?).ok()
    }

    pub(super) fn set_source(&mut self, text: Bytes) {
        self.rare().source = Some(text);
    }
}

impl PartialEq for Wire {
    fn eq(&self, other: &Self) -> bool {
        (self.unknown_tag(), self.unknown(), self.strays()) == (other.unknown_tag(), other.unknown(), other.strays())
    }
}

impl fmt::Debug for Wire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Wire");
        if let Some(tag) = self.unknown_tag() {
            fields.field("unknown_tag", &tag);
        }
        if !self.unknown().is_empty() {
            fields.field("unknown", self.unknown());
        }
        fields.finish_non_exhaustive()
    }
}
