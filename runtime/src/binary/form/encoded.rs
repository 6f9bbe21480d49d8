//! Strings in other encodings than UTF-8.

use super::{Extent, Form};
use crate::binary::{Charset, Input, Output, Text};
use crate::{Bytes, Error, Result};

/// See [`encoded`].
#[derive(Debug, Clone, Copy)]
pub struct Encoded<R>(Charset, R);

/// A string whose bytes are in `charset`, and end as `run` says.
pub fn encoded<R>(charset: Charset, run: R) -> Encoded<R> {
    Encoded(charset, run)
}

/// The text of a run's content, and whether it is sound. Padding may have taken half of the last unit.
fn decode(charset: Charset, is_padded: bool, bytes: &[u8]) -> (String, bool) {
    let (mut text, is_sound) = match is_padded && charset.is_wide() && bytes.len() % 2 == 1 {
        true => charset.decode(&[bytes, &[0]].concat()),
        false => charset.decode(bytes),
    };
    text.truncate(text.find('\0').filter(|_| is_padded).unwrap_or(text.len()));
    (text, is_sound)
}

fn encode(charset: Charset, is_padded: bool, text: &str) -> Result<Vec<u8>> {
    let lacks = |letter| Error::unwritable(format!("{letter:?} cannot be stored in {}", charset.name()));
    let mut bytes = charset.encode(text).map_err(lacks)?;
    if is_padded && text.contains('\0') {
        return Err(Error::unwritable("a NUL would end this text early"));
    }
    while is_padded && bytes.pop_if(|last| *last == 0).is_some() {}
    Ok(bytes)
}

fn load<R: Extent>(Encoded(charset, run): &Encoded<R>, is_strict: bool, cx: &mut Input<'_>) -> Result<String> {
    let (start, bytes) = run.content(cx)?;
    let (text, is_sound) = decode(*charset, R::STOPS_AT_NUL, bytes);
    if is_strict && !is_sound {
        return Err(Error::invalid(format!("the text is not {}", charset.name())).at(start as u64));
    }
    if charset.has_spellings() || R::STOPS_AT_NUL {
        let is_usual = encode(*charset, R::STOPS_AT_NUL, &text).is_ok_and(|usual| usual == bytes);
        cx.reader.speller()((!is_usual).then(|| cx.data().slice(start..start + bytes.len())));
    }
    Ok(text)
}

fn store<R: Extent>(
    Encoded(charset, run): &Encoded<R>,
    is_strict: bool,
    text: &str,
    cx: &mut Output<'_>,
) -> Result<()> {
    let old = if charset.has_spellings() || R::STOPS_AT_NUL { cx.spelling() } else { None };
    let still_shows = |old: &Bytes| {
        let (shown, is_sound) = decode(*charset, R::STOPS_AT_NUL, old);
        shown == text && (is_sound || !is_strict)
    };
    let bytes = match old.filter(still_shows) {
        Some(old) => old.into(),
        None => encode(*charset, R::STOPS_AT_NUL, text).or_else(|error| cx.refuse(|| error).map(|()| Vec::new()))?,
    };
    run.frame(&bytes, cx, |cx| cx.append(&bytes))
}

impl<R: Extent> Form<String> for Encoded<R> {
    fn load(&self, cx: &mut Input<'_>) -> Result<String> {
        load(self, true, cx)
    }

    fn store(&self, value: &String, cx: &mut Output<'_>) -> Result<()> {
        store(self, true, value, cx)
    }
}

impl<R: Extent> Form<Text> for Encoded<R> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Text> {
        load(self, false, cx).map(Text::from)
    }

    fn store(&self, value: &Text, cx: &mut Output<'_>) -> Result<()> {
        store(self, false, value, cx)
    }
}

/// A `let` field, whose value is its UTF-8.
impl<R: Extent> Form<Bytes> for Encoded<R> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Bytes> {
        load(self, false, cx).map(Bytes::from)
    }

    fn store(&self, value: &Bytes, cx: &mut Output<'_>) -> Result<()> {
        store(self, false, &String::from_utf8_lossy(value), cx)
    }
}
