//! What can be done with the tokens of a schema alone, which is far quicker than checking it.

use std::ops::Range;

use super::lexer::lex;
use super::loader::{is_word, top_level};
use super::{Cursor, Header, Parse, Token, TokenKind, format_header};
use crate::diagnostic::Diagnostics;
use crate::source::{FileId, Sources};

impl Header {
    /// The `format` line of a schema, if it has one. The rest of the text is not checked.
    pub fn of_text(text: &str) -> Option<Self> {
        let diagnostics = &mut Diagnostics::default();
        let tokens = lex(FileId::default(), text, diagnostics);
        let line = &tokens[declarations(&tokens, "format").next()?];
        let words =
            line.iter().filter_map(|token| if let TokenKind::Word(word) = &token.kind { Some(&**word) } else { None });
        let keys: Vec<_> = words.collect();
        let line = [line, &tokens[tokens.len() - 1..]].concat();
        let mut cursor = Cursor::new(&line, diagnostics);
        let docs = cursor.docs();
        cursor.bump();
        format_header(&mut cursor, docs, &keys, |cursor, _| skip_option(cursor)).ok().map(|(header, _)| header)
    }
}

fn skip_option(cursor: &mut Cursor<'_>) -> Parse<()> {
    let mut depth = 0usize;
    while !(cursor.at_end() || depth == 0 && (cursor.is(",") || cursor.is("}"))) {
        match cursor.bump().kind {
            TokenKind::Punct("(" | "[" | "{") => depth += 1,
            TokenKind::Punct(")" | "]" | "}") => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// The tokens of each declaration that begins with `keyword`, from its doc comment on.
fn declarations<'t>(tokens: &'t [Token], keyword: &'t str) -> impl Iterator<Item = Range<usize>> + 't {
    top_level(tokens).filter(move |&at| is_word(&tokens[at], keyword)).map(|at| {
        let docs = tokens[..at].iter().rev().take_while(|token| matches!(token.kind, TokenKind::Doc(_))).count();
        at - docs..top_level(tokens).find(|&next| next > at).unwrap_or(tokens.len())
    })
}

/// One schema that was loaded alone, and all that it imports, as a text that imports nothing. It is the same whether
/// an editor saved the files with tabs, with spaces at the ends of lines or with no final newline.
pub fn joined(sources: &Sources) -> String {
    let mut whole = String::new();
    for (index, (path, text)) in sources.files().enumerate() {
        let text = &text.lines().map(evenly_spaced).collect::<String>();
        let tokens = lex(FileId::default(), text, &mut Diagnostics::default());
        let mut cuts: Vec<_> = declarations(&tokens, "import").collect();
        if index > 0 {
            cuts.extend(declarations(&tokens, "format"));
            cuts.sort_by_key(|cut| cut.start);
            whole += &format!("\n// From {:?}.\n\n", path.file_name().unwrap_or_default());
        }
        let mut from = 0;
        for cut in cuts {
            whole += &text[from..tokens[cut.start].span.start];
            from = text.len() - text[tokens[cut.end - 1].span.end..].trim_start().len();
        }
        whole += &text[from..];
    }
    whole
}

/// A line with its end, and with spaces for the tabs that are sure to be in no string.
fn evenly_spaced(line: &str) -> String {
    let (line, code) = (line.trim_end(), line.trim());
    let (outside, rest) = line.split_at(if code.starts_with("//") { line.len() } else { line.len() - code.len() });
    format!("{}{rest}\n", outside.replace('\t', "    "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Loader;

    const OUTER: &str = "import \"inner.form\";\n\n/// Out.\nformat outer {\n    signature: peek(u8, 0) == 1,\n    \
        extensions: [\"A\"], endian: big, root: Outer\n}\nstruct Outer { inner: Inner }\n";

    #[test]
    fn the_format_line_is_found() {
        let header = Header::of_text(OUTER).unwrap();
        assert_eq!((&*header.name, &*header.docs, &*header.extensions), ("outer", "Out.", &["a".to_owned()][..]));
        assert_eq!(Header::of_text("struct A { format: u8 }"), None);
    }

    #[test]
    fn imports_are_joined_without_their_format_lines() {
        let mut loader = Loader::default();
        let inner = "/// In.\nformat inner { endian: big, root: Inner }\n\n/// Kept.\nstruct Inner { format: u8 }\n";
        loader.provide("outer.form".into(), OUTER.into());
        loader.provide("inner.form".into(), inner.into());
        loader.unit("outer.form".as_ref()).unwrap();
        let own = OUTER.split_once("\n\n").unwrap().1;
        let imported = "\n// From \"inner.form\".\n\n/// Kept.\nstruct Inner { format: u8 }\n";
        assert_eq!(joined(&loader.sources), format!("{own}{imported}"));
    }
}
