//! Changing one image of a C file, and nothing else in it.

use std::ops::Range;

use formwork_runtime::{Error, Result};

use super::{Token, Tokens, arrays, initializer, number};

/// `source` with `qgf` in the array named `symbol`, and with that array's length wherever the text states it.
///
/// Every other byte stays as it is, whatever the encoding and the line ends.
///
/// # Errors
/// The name is not that of exactly one sound image, or its length is stated in a way that cannot be changed.
pub fn replace(source: &[u8], symbol: &str, qgf: &[u8]) -> Result<Vec<u8>> {
    let text = Text::new(source);
    let mut named = arrays(&text.ascii).filter(|array| array.name == symbol);
    let array = match (named.next(), named.next()) {
        (Some(_), Some(_)) => return Err(Error::invalid(format!("several arrays are named {symbol}"))),
        (Some(array), _) if array.is_image() => array,
        _ => return Err(Error::invalid(format!("no image is named {symbol}"))),
    };
    if let Some((_, error)) = array.fault {
        return Err(error.in_field(symbol));
    }
    let mut edits = Vec::new();
    if array.bytes.len() != qgf.len() {
        edits = lengths(&text.ascii, symbol, qgf.len())?;
        edits.retain(|(place, _)| !array.inside.contains(&place.start));
    }
    if array.bytes != qgf {
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.ascii.contains(end)).unwrap_or("\n");
        edits.push((array.inside, initializer(qgf).replace('\n', line_end)));
    }
    let edited = text.edited(edits);
    if arrays(&Text::new(&edited).ascii).any(|array| array.name == symbol && array.fault.is_some()) {
        return Err(Error::invalid(format!("the declaration of {symbol} is not understood")));
    }
    Ok(edited)
}

/// `header` with `length` wherever it states the length of the array `symbol`, or `None` if it never names that array.
///
/// # Errors
/// The length is stated in a way that cannot be changed.
pub fn replace_length(header: &[u8], symbol: &str, length: usize) -> Result<Option<Vec<u8>>> {
    let text = Text::new(header);
    let names_it = Tokens::new(&text.ascii).any(|token| token.text == symbol);
    names_it.then(|| Ok(text.edited(lengths(&text.ascii, symbol, length)?))).transpose()
}

type Edit = (Range<usize>, String);

/// The edits to each `TYPE symbol[N]`, `symbol_length = N` and `#define symbol_length N`.
fn lengths(text: &str, symbol: &str, length: usize) -> Result<Vec<Edit>> {
    let is_length = |token: Token| token.text.strip_suffix("_length") == Some(symbol);
    // `return symbol[3]` is an index, and no declaration.
    let is_type = |token: Token| token.is_word() && !matches!(token.text, "return" | "sizeof" | "else" | "do");
    let code: Vec<_> = Tokens::new(text).collect();
    let mut edits = Vec::new();
    let mut change = |token: Token| {
        let digits = token.text.trim_end_matches(['u', 'U', 'l', 'L']);
        if number(digits) != Some(length as u64) {
            edits.push((token.offset..token.offset + digits.len(), length.to_string()));
        }
    };
    let mut depth = 0_usize;
    for at in 1..code.len() {
        match code[at - 1].text {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        // Outside a function, a name after an attribute or a comma is being declared too.
        let is_type = |token: Token| is_type(token) || (depth == 0 && matches!(token.text, ")" | ","));
        let (end, rest) = match code[at - 1..] {
            [kind, name, Token { text: "[", .. }, ref rest @ ..] if name.text == symbol && is_type(kind) => ("]", rest),
            [kind, name, Token { text: "=", .. }, ref rest @ ..] if is_length(name) && is_type(kind) => (";", rest),
            _ => continue,
        };
        match *rest.split(|token| token.text == end).next().unwrap_or_default() {
            [] => {}
            [only] if number(only.text).is_some() => change(only),
            // As in `sizeof(symbol)`, which follows by itself.
            ref stated if stated.iter().any(|token| token.text == symbol) => {}
            [first, ..] => {
                let why = format!("the length of {symbol} is given by `{}`, which is not a plain number", first.text);
                return Err(Error::invalid(why));
            }
        }
    }
    let all: Vec<_> = Tokens { with_directives: true, ..Tokens::new(text) }.collect();
    for run in all.windows(3).filter(|run| run[0].text == "define" && number(run[2].text).is_some()) {
        if run[1].text.eq_ignore_ascii_case(&format!("{symbol}_length")) {
            change(run[2]);
        }
    }
    Ok(edits)
}

/// A C file in any encoding, with a stand-in that has one ASCII character for each of its code units.
struct Text<'a> {
    bytes: &'a [u8],
    /// How the encoding spells U+0001, which shows the width and the order of its units.
    one: &'static [u8],
    ascii: String,
}

impl<'a> Text<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let one: &[u8] = match bytes {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => &[1, 0],
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => &[0, 1],
            _ => &[1],
        };
        // Anything outside ASCII can only be in a comment or a string.
        let character = |unit: &[u8]| match (unit, one) {
            (&[byte @ ..0x80], _) | (&[byte @ ..0x80, 0], [1, 0]) | (&[0, byte @ ..0x80], [0, 1]) => char::from(byte),
            _ => ' ',
        };
        Self { bytes, one, ascii: bytes.chunks_exact(one.len()).map(character).collect() }
    }

    fn edited(&self, mut edits: Vec<Edit>) -> Vec<u8> {
        edits.sort_by_key(|(place, _)| place.start);
        let (mut edited, mut done) = (Vec::new(), 0);
        for (place, new) in edits {
            edited.extend(&self.bytes[done..place.start * self.one.len()]);
            edited.extend(new.bytes().flat_map(|byte| self.one.iter().map(move |part| part * byte)));
            done = place.end * self.one.len();
        }
        edited.extend(&self.bytes[done..]);
        edited
    }
}

#[cfg(test)]
mod tests {
    use super::super::SIGNATURE;
    use super::*;

    const OLD: &str = "0, 0xFF, 0x12, 0, 0, 0x51, 0x47, 0x46";
    const NEW: &str = "\r\n    0x00, 0xFF, 0x12, 0x00, 0x00, 0x51, 0x47, 0x46, 0x07,\r\n";

    fn grown(source: &[u8]) -> Result<Vec<u8>> {
        replace(source, "a", &[SIGNATURE, &[7]].concat())
    }

    #[test]
    fn only_the_array_and_its_length_change_in_any_encoding() {
        let file = |length: u8, values: &str| {
            format!(
                "// \u{a9} Caf\u{e9}: u8 a[8]\r\n#define A_LENGTH {length}\r\nextern u8 b[8], a[{length}];\r\n\
                 const u32 a_length = {length}u;\r\nconst u32 b_length = 8;\r\nu8 b[8] = {{{OLD}}};\r\n\
                 u8 ALIGNED(4) a[ {length} ] PROGMEM = {{{values}}};\r\nint f() {{ if (a_length == 8) x = a[2]; return a[3]; }}"
            )
        };
        let encodings: [fn(&str) -> Vec<u8>; 4] = [
            |text| format!("\u{FEFF}{text}").into(),
            |text| text.chars().map(|c| c as u8).collect(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for encoded in encodings {
            let old = encoded(&file(8, OLD));
            assert_eq!(grown(&old).unwrap(), encoded(&file(9, NEW)));
            assert_eq!(replace(&old, "a", SIGNATURE).unwrap(), old);
        }
    }

    #[test]
    fn a_length_that_follows_by_itself_is_left() {
        let file = |values: &str| format!("u8 a[] = {{{values}}};\r\nu32 a_length = sizeof(a);");
        assert_eq!(grown(file(OLD).as_bytes()).unwrap(), file(NEW).as_bytes());
    }

    #[test]
    fn what_cannot_be_changed_safely_is_refused() {
        for (source, why) in [
            (format!("u8 a[SIZE] = {{{OLD}}};"), "given by `SIZE`"),
            (format!("u8 a[] = {{{OLD}}}; u32 a_length = 4 + 4;"), "not a plain number"),
            (format!("#if A\nu8 a[] = {{{OLD}}};\n#else\nu8 a[] = {{{OLD}}};\n#endif"), "several arrays are named a"),
            (format!("u8 a[] = {{{OLD}, MORE }};"), "found `MORE`"),
            (format!("u8 a[] = {{{OLD}"), "ends before"),
            (format!("void f() {{ static u8 ALIGNED(4) a[8] = {{{OLD}}}; }}"), "not understood"),
            ("u8 a[] = { 1, 2 };".into(), "no image is named a"),
        ] {
            let error = grown(source.as_bytes()).unwrap_err();
            assert!(error.to_string().contains(why), "{source}: {error}");
        }
    }
}
