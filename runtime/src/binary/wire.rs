//! What a record keeps only so that it can be written back exactly.

use std::fmt;
use std::marker::PhantomData;

use super::{AsInt, Form, Input, Int, Let, Odd, Verdict};
use crate::{Bytes, Result};

/// Names of fields.
pub type Keys = &'static [&'static str];
/// The keys of a [`Wire`], each with what it holds.
pub type KeptKeys = &'static [(&'static str, KeptKind)];

/// Facts about a generated struct or union.
pub trait Layout {
    /// The fewest bytes that it takes up.
    const LEAST_SIZE: u64;
    /// The fields that a file may lack, in order.
    const TRAILING: Keys = &[];
    /// What its [`Wire`] can hold.
    const KEPT: KeptKeys = &[];
}

/// One thing that a [`Wire`] holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Kept {
    /// Padding, an unknown tail, or a string that differs from its formula.
    Bytes(Bytes),
    /// An offset, or a number that differs from its formula.
    Int(Int),
    /// A quirk that the file has.
    Flag,
    /// The bytes of a heap that no offset leads to, each run with its offset.
    Gaps(Vec<(u64, Bytes)>),
}

/// Names a variant of [`Kept`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeptKind {
    /// [`Kept::Bytes`].
    Bytes,
    /// [`Kept::Int`].
    Int,
    /// [`Kept::Flag`].
    Flag,
    /// [`Kept::Gaps`].
    Gaps,
}

impl Kept {
    /// The bytes, or none if this is something else.
    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self { bytes } else { &[] }
    }

    /// What to keep of a number for `was`. One that a dump could not hold is not kept.
    pub fn remembered(number: Int) -> Option<Self> {
        (super::verdict::dumpable(number) == number).then_some(Self::Int(number))
    }

    /// The number that `was` gives: the one that is `kept`, or else an undefined one.
    pub fn was(kept: Option<&Self>) -> Int {
        kept.and_then(Self::int).unwrap_or(Int::UNDEFINED)
    }

    /// The number, unless this is something else.
    pub fn int(&self) -> Option<Int> {
        if let Self::Int(number) = self { Some(*number) } else { None }
    }

    pub(super) fn gaps(&self) -> &[(u64, Bytes)] {
        if let Self::Gaps(gaps) = self { gaps } else { &[] }
    }
}

/// What a record of type `T` keeps only so that it can be written back exactly: which trailing fields the file
/// lacked, unknown tails, padding that is not zero, and the like. It can be ignored, and replacing it with the default
/// gives a valid file with the same content.
///
/// It takes no part in `==`, and allocates only for something unusual.
pub struct Wire<T> {
    /// One bit for each of [`Layout::TRAILING`].
    pub(super) absent: u64,
    /// Boxed, so that the usual case takes up one word.
    kept: Option<Box<Entries>>,
    owner: PhantomData<fn() -> T>,
}

/// Most records that keep anything keep one thing, such as an offset, which then takes one allocation.
#[derive(Clone)]
enum Entries {
    One([(&'static str, Kept); 1]),
    Many(Vec<(&'static str, Kept)>),
}

impl<T> Wire<T> {
    /// Whether there is nothing to keep.
    pub fn is_empty(&self) -> bool {
        self.absent == 0 && self.kept.is_none()
    }

    /// What is kept under `key`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn get(&self, key: &str) -> Option<&Kept> {
        self.kept.as_ref()?;
        self.entries().iter().find(|(name, _)| *name == key).map(|(_, kept)| kept)
    }

    /// Everything that is kept, with its key.
    #[doc(hidden)]
    #[inline(always)]
    pub fn entries(&self) -> &[(&'static str, Kept)] {
        match self.kept.as_deref() {
            Some(Entries::One(entry)) => entry,
            Some(Entries::Many(entries)) => entries,
            None => &[],
        }
    }

    /// Keeps something under `key`, if there is something.
    #[inline(always)]
    #[doc(hidden)]
    pub fn keep(&mut self, key: &'static str, kept: Option<Kept>) {
        let Some(kept) = kept else { return };
        self.kept = Some(match (self.kept.take(), kept) {
            (None, Kept::Int(number)) => only_number(key, number),
            (old, kept) => inserted(old, key, kept),
        });
    }

    /// Forgets what is kept under `key`, which is a key of `_wire` in a dump.
    pub fn remove(&mut self, key: &str) {
        let others: Vec<_> = self.entries().iter().filter(|(name, _)| *name != key).cloned().collect();
        self.kept = (!others.is_empty()).then(|| Entries::Many(others).into());
    }

    /// Keeps a value that a formula tolerates under `key`, and what the formula gave under `expected`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn tolerate(&mut self, key: &'static str, expected: &'static str, odd: Odd) {
        self.keep(key, odd.found);
        self.keep(expected, odd.expected);
    }

    /// Keeps a number under `key`.
    #[doc(hidden)]
    pub fn note(&mut self, key: &'static str, number: Int) {
        self.keep(key, Some(Kept::Int(number)));
    }

    /// Reads a `let` field, and keeps its number if that is tolerated in place of `expected`.
    #[inline(always)]
    #[doc(hidden)]
    pub fn check<V: AsInt>(
        &mut self,
        cx: &mut Input<'_>,
        name: &'static str,
        form: impl Form<V>,
        expected: Int,
        verdict: Verdict<'_>,
    ) -> Result<Let<V>> {
        let field = cx.derived(name, form)?;
        self.keep(name, cx.verify(name, &field, || Ok(Some(expected)), verdict)?.found);
        Ok(field)
    }
}

/// Each entry of a table keeps its offset, so this case is given its number in registers.
#[inline(never)]
fn only_number(key: &'static str, number: Int) -> Box<Entries> {
    Box::write(Box::new_uninit(), Entries::One([(key, Kept::Int(number))]))
}

#[inline(never)]
fn inserted(old: Option<Box<Entries>>, key: &'static str, kept: Kept) -> Box<Entries> {
    let mut entries = match old.map(|old| *old) {
        None => return Entries::One([(key, kept)]).into(),
        Some(Entries::One(entry)) => entry.into(),
        Some(Entries::Many(entries)) => entries,
    };
    entries.retain(|(name, _)| *name != key);
    entries.push((key, kept));
    Entries::Many(entries).into()
}

impl<T: Layout> Wire<T> {
    /// The names of the trailing fields that the file lacked.
    pub fn absent(&self) -> impl Iterator<Item = &'static str> {
        T::TRAILING.iter().enumerate().filter(|(index, _)| self.absent >> index & 1 == 1).map(|(_, name)| *name)
    }
}

impl<T> Default for Wire<T> {
    #[inline(always)]
    fn default() -> Self {
        Self { absent: 0, kept: None, owner: PhantomData }
    }
}

impl<T> Clone for Wire<T> {
    fn clone(&self) -> Self {
        Self { absent: self.absent, kept: self.kept.clone(), owner: PhantomData }
    }
}

impl<T> PartialEq for Wire<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T: Layout> fmt::Debug for Wire<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut wire = f.debug_struct("Wire");
        if self.absent != 0 {
            wire.field("absent", &self.absent().collect::<Vec<_>>());
        }
        self.entries().iter().fold(&mut wire, |wire, (key, kept)| wire.field(key, kept)).finish()
    }
}
