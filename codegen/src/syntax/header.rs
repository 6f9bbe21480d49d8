//! The `format` line, as far as both halves of the language agree on it.

use super::{Cursor, Name, Parse};
use crate::Span;
use crate::notes::NameKind;

/// What a schema's `format` line says, whichever half of the language follows it.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// The format's name, which is also the stem of every file made from it.
    pub name: String,
    /// The doc comment.
    pub docs: String,
    /// Where the name is.
    pub span: Span,
    /// The file extensions, in lower case and without the dot.
    pub extensions: Vec<String>,
    /// The MIME type, such as `image/png`.
    pub mime: Option<String>,
    /// The cargo feature that the generated `lib.rs` puts the format behind.
    pub feature: Option<String>,
    /// The name of the root type.
    pub root: String,
}

/// Parses `NAME [json] { key: value, ... }`, after the word `format`, and gives the root's name with its place.
///
/// `option` is handed the cursor after the colon of each key in `own_keys`.
pub(crate) fn format_header(
    cursor: &mut Cursor<'_>,
    docs: String,
    own_keys: &[&str],
    mut option: impl FnMut(&mut Cursor<'_>, &Name) -> Parse<()>,
) -> Parse<(Header, Option<Name>)> {
    let name = cursor.new_name("the format's name", NameKind::Format)?;
    cursor.eat("json");
    let mut header = Header { name: name.text, docs, span: name.span, ..Header::default() };
    let mut root = None;
    let mut seen: Vec<Name> = Vec::new();
    let keys = [own_keys, &["root", "extensions", "mime", "feature"]].concat();
    let mistakes = cursor.diagnostics.count();
    cursor.list("{", "}", |cursor| {
        cursor.docs();
        let Some(&key) = keys.iter().find(|key| cursor.is(key)) else {
            return cursor.expected_one_of(&format!("one of `{}`", keys.join("`, `")), &keys);
        };
        let key = Name { text: key.into(), span: cursor.bump().span };
        if let Some(first) = seen.iter().find(|other| other.text == key.text) {
            cursor
                .diagnostics
                .error(key.span, format!("`{}` is given twice", key.text))
                .related(first.span, "first here");
        }
        seen.push(key.clone());
        cursor.expect(":")?;
        match key.text.as_str() {
            "root" => root = Some(cursor.name("the root type")?),
            "feature" => header.feature = Some(plain_string(cursor, "a cargo feature")?),
            "mime" => header.mime = Some(mime_type(cursor)?),
            "extensions" => {
                header.extensions = cursor.list("[", "]", |c| Ok(plain_string(c, "an extension")?.to_lowercase()))?;
            }
            _ => option(cursor, &key)?,
        }
        Ok(())
    })?;
    match &root {
        Some(root) => header.root.clone_from(&root.text),
        None if cursor.diagnostics.count() > mistakes => {}
        None => {
            cursor
                .diagnostics
                .error(header.span, "the format has no `root`")
                .help("name the type of a whole file, as in `root: Document`");
        }
    }
    Ok((header, root))
}

/// A type and a subtype, with the characters that RFC 6838 allows.
fn mime_type(cursor: &mut Cursor<'_>) -> Parse<String> {
    let Name { text, span } = cursor.string()?;
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "!#$&-^_.+".contains(c))
    };
    if !text.split_once('/').is_some_and(|(kind, subtype)| is_name(kind) && is_name(subtype)) {
        cursor
            .diagnostics
            .error(span, "this is not a MIME type")
            .help("give a type and a subtype, as in \"image/png\"");
    }
    Ok(text)
}

fn plain_string(cursor: &mut Cursor<'_>, what: &str) -> Parse<String> {
    let Name { text, span } = cursor.string()?;
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if !(text.starts_with(|c: char| c.is_ascii_alphanumeric()) && text.chars().all(plain)) {
        cursor
            .diagnostics
            .error(span, format!("this is not {what}"))
            .help("begin with a letter or a digit, and go on with those, `_`, `-` or `.`");
    }
    Ok(text)
}
