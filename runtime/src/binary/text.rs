//! Text that a file does not promise to store as clean UTF-8.

use std::fmt;
use std::ops::Deref;

use crate::{Error, Result};

/// Text that is usually UTF-8, but that opens and is written back whatever its bytes are.
///
/// It derefs to a `str`, in which a byte that is not UTF-8 shows as U+FFFD. In a padded field, it ends at the first
/// NUL. Two texts are equal if those strings are.
#[derive(Clone, Default)]
pub struct Text {
    text: String,
    /// The bytes in the file, if they are not those of `text`.
    pub(super) odd: Option<Box<[u8]>>,
}

fn shown(bytes: &[u8], stops_at_nul: bool) -> std::borrow::Cow<'_, str> {
    let end = bytes.iter().position(|&byte| stops_at_nul && byte == 0).unwrap_or(bytes.len());
    String::from_utf8_lossy(&bytes[..end])
}

impl Text {
    /// The text that these bytes stand for.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self::from_stored(bytes, false)
    }

    #[inline]
    pub(super) fn from_stored(bytes: &[u8], stops_at_nul: bool) -> Self {
        if let Ok(text) = str::from_utf8(bytes)
            && !(stops_at_nul && bytes.contains(&0))
        {
            return text.into();
        }
        let text = shown(bytes, stops_at_nul).into_owned();
        Self { odd: (text.as_bytes() != bytes).then(|| bytes.into()), text }
    }

    /// Text from a dump. Its stored bytes count only while they still stand for it.
    #[cfg(feature = "dump")]
    pub(super) fn from_dump(text: String, stored: Option<&[u8]>) -> Self {
        let agrees = |stored: &&[u8]| shown(stored, false) == text || shown(stored, true) == text;
        Self { odd: stored.filter(agrees).map(Into::into), text }
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The bytes that are stored, which may not be UTF-8.
    pub fn stored_bytes(&self) -> &[u8] {
        self.odd.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// The bytes that read back as this text in a field of the given kind.
    #[inline]
    pub(super) fn bytes_for(&self, stops_at_nul: bool) -> Result<&[u8]> {
        match &self.odd {
            Some(odd) if shown(odd, stops_at_nul) == self.text => Ok(odd),
            _ if stops_at_nul && self.text.contains('\0') => Err(Error::unwritable("a NUL would end this text early")),
            _ => Ok(self.text.as_bytes()),
        }
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self { text, odd: None }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Text> for String {
    fn from(text: Text) -> Self {
        text.text
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for Text {
    fn eq(&self, other: &T) -> bool {
        self.text == other.as_ref()
    }
}

impl Eq for Text {}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.text, f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.text, f)
    }
}
