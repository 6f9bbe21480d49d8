//! Text as people save it, and text that is safe to print.

use std::borrow::Cow;

use crate::{Error, Result};

/// Decodes a text file: UTF-8 or UTF-16, with or without a byte-order mark. Line ends are left alone.
///
/// # Errors
/// Any other encoding, with the line and column of the first byte that shows it.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=0x7F, 0, 0, 0, ..] | [0, 0, 0, 1..=0x7F, ..] => {
            Err(Error::invalid("the text is in UTF-32; save it as UTF-8"))
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Everything that is parsed here begins with an ASCII character.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => std::str::from_utf8(rest).map(Cow::Borrowed).map_err(|error| {
            let (good, bad) = rest.split_at(error.valid_up_to());
            let message = format!(
                "byte {:#04x} is not UTF-8: the text is in another encoding, such as Windows-1252; save it as UTF-8",
                bad[0]
            );
            after(&String::from_utf8_lossy(good), message)
        }),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>> {
    let (units, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(units.len());
    for character in char::decode_utf16(units.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(after(&text, "the UTF-16 text holds half of a surrogate pair")),
        }
    }
    if odd.is_empty() {
        Ok(Cow::Owned(text))
    } else {
        Err(after(&text, "the UTF-16 text ends in the middle of a character"))
    }
}

fn after(text: &str, message: impl Into<String>) -> Error {
    let (line, column) = line_column(text, text.len());
    Error::invalid(message).at_line(line, column)
}

/// The line and column, both from 1 and in characters, of a byte offset in `text`.
pub fn line_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text.as_bytes()[..offset.min(text.len())];
    let line_start = before.iter().rposition(|&b| b == b'\n').map_or(0, |i| i + 1);
    let lines = before.iter().filter(|&&b| b == b'\n').count();
    let characters = before[line_start..].iter().filter(|&&b| b & 0xC0 != 0x80).count();
    (lines + 1, characters + 1)
}

/// Whether a terminal or an editor would act on this character instead of showing it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with control and direction-changing characters spelled as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if is_unprintable(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    if word.len() > 100 {
        return None;
    }
    let word = word.to_lowercase();
    // Any letter is one edit away from any other.
    let allowed = (word.chars().count() / 3).max(usize::from(word.len() > 1));
    candidates
        .into_iter()
        .map(|c| (strsim::osa_distance(&word, &c.as_ref().to_lowercase()), c))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        let text = "{ é\r\n😀 }";
        for source in [text.to_owned(), format!("\u{FEFF}{text}")] {
            let little: Vec<u8> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = source.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [source.as_bytes(), &little, &big] {
                assert_eq!(decode_text(bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn a_code_page_is_named_with_its_place() {
        let error = decode_text(b"a\n// caf\xE9\n").unwrap_err();
        assert_eq!(error.line_column(), Some((2, 7)));
        assert!(error.message().contains("0xe9 is not UTF-8"), "{error}");
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("é\x1b[2J\n\u{9b}\u{202e}"), r"é\u{1b}[2J\n\u{9b}\u{202e}");
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(closest("nmae", ["id", "name"]), Some("name"));
        assert_eq!(closest("colour_key", ["id", "name"]), None);
    }
}
