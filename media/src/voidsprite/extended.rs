//! Typed access to the key-value text of a session or a frame.

use std::borrow::Cow;

use formwork_formats::voidsprite::{Frame, Pair, Session};
use formwork_runtime::{Error, Result};

use super::keys;
use super::values::Comment;
use crate::Rgba;

/// A key of the extended data, whose text stands for a `T`. They are all in [`keys`].
#[derive(Debug, Clone)]
pub struct Key<T> {
    pub(super) name: Cow<'static, str>,
    pub(super) default: fn() -> T,
    pub(super) parse: fn(&str) -> Result<T>,
    pub(super) print: fn(&T) -> Result<String>,
}

impl<T> Key<T> {
    /// The key as the file spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn place(&self, error: Error) -> Error {
        error.in_field(self.name()).in_field("extended_data")
    }
}

/// A [`Session`] or a [`Frame`], with its extended data as typed values.
///
/// Writing one key leaves the order and the text of all the others alone, unknown ones included.
pub trait ExtendedData {
    /// The stored text.
    fn pairs(&self) -> &[Pair];

    /// The stored text, to change.
    ///
    /// # Errors
    /// A session of version 1 or 2 has no extended data.
    fn pairs_mut(&mut self) -> Result<&mut Vec<Pair>>;

    /// Whether the key is there.
    fn has<T>(&self, key: Key<T>) -> bool {
        self.pairs().iter().any(|pair| pair.key == *key.name())
    }

    /// The value of a key, if it is there. As in the app, the last of a repeated key counts.
    ///
    /// # Errors
    /// Its text is malformed.
    fn get<T>(&self, key: Key<T>) -> Result<Option<T>> {
        let pair = self.pairs().iter().rfind(|pair| pair.key == *key.name());
        pair.map(|pair| (key.parse)(&pair.value).map_err(|error| key.place(error))).transpose()
    }

    /// The value of a key, or what the app takes it to be when it is absent.
    ///
    /// # Errors
    /// Its text is malformed.
    fn get_or_default<T>(&self, key: Key<T>) -> Result<T> {
        let default = key.default;
        Ok(self.get(key)?.unwrap_or_else(default))
    }

    /// Sets a key. Text that already stands for `value` is kept, and a new key goes where the app would sort it.
    ///
    /// # Errors
    /// The value would read back as another, or there is no extended data.
    fn set<T: PartialEq>(&mut self, key: Key<T>, value: T) -> Result<()> {
        let pairs = self.pairs_mut()?;
        let text = || (key.print)(&value).map_err(|error| key.place(error));
        match pairs.iter_mut().rfind(|pair| pair.key == *key.name()) {
            Some(pair) if (key.parse)(&pair.value).is_ok_and(|old| old == value) => {}
            Some(pair) => pair.value = text()?.into(),
            None => insert_sorted(pairs, Pair::new(key.name(), text()?)),
        }
        Ok(())
    }

    /// Changes the value of a key, if it is there.
    ///
    /// # Errors
    /// Its text is malformed, or the new value would read back as another.
    fn update<T: PartialEq + Clone>(&mut self, key: Key<T>, change: impl FnOnce(T) -> T) -> Result<()> {
        self.get(key.clone())?.map_or(Ok(()), |value| self.set(key, change(value)))
    }

    /// Removes a key, however often it occurs.
    fn unset<T>(&mut self, key: Key<T>) {
        if let Ok(pairs) = self.pairs_mut() {
            pairs.retain(|pair| pair.key != *key.name());
        }
    }
}

pub(super) fn insert_sorted(pairs: &mut Vec<Pair>, pair: Pair) {
    let later = pairs.iter().position(|other| other.key.stored_bytes() > pair.key.stored_bytes());
    pairs.insert(later.unwrap_or(pairs.len()), pair);
}

impl ExtendedData for Session {
    fn pairs(&self) -> &[Pair] {
        self.extended_data.as_deref().unwrap_or_default()
    }

    fn pairs_mut(&mut self) -> Result<&mut Vec<Pair>> {
        if self.version < 3 {
            return Err(Error::unwritable(format!("version {} has no extended data; it came with 3", self.version)));
        }
        Ok(self.extended_data.get_or_insert_default())
    }
}

impl ExtendedData for Frame {
    fn pairs(&self) -> &[Pair] {
        &self.extended_data
    }

    fn pairs_mut(&mut self) -> Result<&mut Vec<Pair>> {
        Ok(&mut self.extended_data)
    }
}

/// The colours of an indexed session, or `None` if its pixels are colours themselves.
///
/// # Errors
/// The palette's text is malformed.
pub fn palette(session: &Session) -> Result<Option<Vec<Rgba>>> {
    if session.get_or_default(keys::PALETTE_ENABLED)? { session.get(keys::PALETTE_COLORS) } else { Ok(None) }
}

/// The comments on a frame. Those of the session belong to the first frame, and win over its own.
///
/// # Errors
/// Their text is malformed.
pub fn comments(session: &Session, frame: usize) -> Result<Vec<Comment>> {
    match session.frames.as_deref().unwrap_or_default().get(frame) {
        _ if frame == 0 && session.has(keys::COMMENTS) => session.get_or_default(keys::COMMENTS),
        Some(own) => own.get_or_default(keys::COMMENTS).map_err(|error| error.in_item(frame).in_field("frames")),
        None => Ok(Vec::new()),
    }
}
