//! Tokens to syntax.

pub(crate) mod ast;
pub(crate) mod settings;

use std::ops::Bound::{Excluded, Included, Unbounded};

use formwork_runtime::json::{Bounds, Versions};

use self::ast::{
    Decl, DeclKind, FormatLine, Item, Literal, LiteralKind, Marks, Member, Object, Type, TypeKind, Variant,
};
use self::settings::Settings;
use crate::Span;
use crate::notes::NameKind;
use crate::syntax::{Cursor, Failed, Name, Parse, TokenKind, format_header};

/// Each version gets a JSON Schema of its own.
const MOST_VERSIONS: u32 = 100;

pub(crate) fn items(cursor: &mut Cursor<'_>) -> Vec<Item> {
    let mut items = Vec::new();
    cursor.declarations(|cursor| item(cursor, &mut items));
    items
}

fn refuse<T>(cursor: &mut Cursor<'_>, span: Span, message: &str, help: &str) -> Parse<T> {
    cursor.diagnostics.error(span, message).help(help);
    Err(Failed)
}

fn item(cursor: &mut Cursor<'_>, items: &mut Vec<Item>) -> Parse<()> {
    const KEYWORDS: &[&str] = &["object", "struct", "abstract", "enum", "oneof", "union", "type", "format", "import"];
    let docs = cursor.docs();
    if cursor.eat("format") {
        return format_line(cursor, docs).map(|line| items.push(Item::Format(line.into())));
    }
    let is_abstract = cursor.eat("abstract");
    let allowed = if is_abstract { &KEYWORDS[..2] } else { &KEYWORDS[..7] };
    let Some(&keyword) = allowed.iter().find(|keyword| cursor.eat(keyword)) else {
        let what =
            if is_abstract { "`object` or `struct`" } else { "`object`, `struct`, `enum`, `oneof`, `union` or `type`" };
        if let TokenKind::Word(text) = &cursor.nth(1).kind {
            let name = Name { text: text.clone(), span: cursor.nth(1).span };
            items.push(Item::Decl(Decl { docs, name, parameters: Vec::new(), kind: DeclKind::Broken }.into()));
        }
        return cursor.expected_one_of(what, KEYWORDS);
    };
    let name = cursor.new_name("a name", NameKind::of(keyword))?;
    let mut parameters = Vec::new();
    let kind = (|| {
        if cursor.is("<") {
            parameters = cursor.list("<", ">", |cursor| cursor.new_name("a type parameter", NameKind::Generic))?;
        }
        match keyword {
            "type" => alias(cursor),
            "enum" => enumeration(cursor),
            "oneof" => cursor.list("{", "}", key_case).map(DeclKind::OneOf),
            "union" => cursor.list("{", "}", kind_case).map(DeclKind::Union),
            _ => object(cursor, is_abstract, keyword == "object"),
        }
    })();
    let outcome = kind.as_ref().map(drop).map_err(|_| Failed);
    items.push(Item::Decl(Decl { docs, name, parameters, kind: kind.unwrap_or(DeclKind::Broken) }.into()));
    outcome
}

fn format_line(cursor: &mut Cursor<'_>, docs: String) -> Parse<FormatLine> {
    let (mut settings, mut tag, mut version, mut versioned) = (Settings::default(), None, None, false);
    let keys = ["tag", "version", "indent", "keys", "empty", "unknown", "non_finite"];
    let (header, root) = format_header(cursor, docs, &keys, |cursor, key| {
        match key.text.as_str() {
            "tag" => tag = Some(cursor.string()?),
            "version" => {
                versioned = true;
                version = Some(version_option(cursor)?);
            }
            "indent" => settings.indent = indent(cursor)?,
            "keys" => settings.sorted = either(cursor, "declared", "sorted")?,
            "empty" => settings.split_empty = either(cursor, "joined", "split")?,
            "unknown" => settings.closed = either(cursor, "warning", "error")?,
            _ => settings.null_is_nan = either(cursor, "error", "null")?,
        }
        Ok(())
    })?;
    Ok(FormatLine { header, root, tag, version, versioned, settings })
}

/// Takes one of two words, and says whether it was the second.
fn either(cursor: &mut Cursor<'_>, first: &str, second: &str) -> Parse<bool> {
    match [first, second].into_iter().position(|word| cursor.eat(word)) {
        Some(index) => Ok(index == 1),
        None => cursor.expected_one_of(&format!("`{first}` or `{second}`"), &[first, second]),
    }
}

fn indent(cursor: &mut Cursor<'_>) -> Parse<String> {
    let indent = match cursor.peek() {
        TokenKind::Int(width @ 0..=16) => " ".repeat(*width as usize),
        _ if cursor.is("tab") => "\t".into(),
        _ => return cursor.expected_one_of("a number of spaces up to 16, or `tab`", &["tab"]),
    };
    cursor.bump();
    Ok(indent)
}

fn version_option(cursor: &mut Cursor<'_>) -> Parse<(Vec<Name>, Versions)> {
    let mut path = vec![cursor.name("the property that holds the version, as in `meta.version in 1..=3`")?];
    while cursor.eat(".") {
        path.push(cursor.name("a property")?);
    }
    cursor.expect("in")?;
    let (since, start) = version_number(cursor)?;
    cursor.expect("..=")?;
    let (until, end) = version_number(cursor)?;
    if until < since || until - since >= MOST_VERSIONS {
        let message = format!("a format has from 1 to {MOST_VERSIONS} versions");
        return refuse(cursor, start.to(end), &message, "give the first and the last, as in `1..=3`");
    }
    Ok((path, Versions { since, until }))
}

fn version_number(cursor: &mut Cursor<'_>) -> Parse<(u32, Span)> {
    match *cursor.peek() {
        TokenKind::Int(number) if number < u32::MAX.into() => Ok((number as u32, cursor.bump().span)),
        _ => cursor.expected_one_of("a version number", &[]),
    }
}

fn alias(cursor: &mut Cursor<'_>) -> Parse<DeclKind> {
    cursor.expect("=")?;
    let ty = ty(cursor)?;
    cursor.expect(";").map(|()| DeclKind::Alias(ty))
}

fn enumeration(cursor: &mut Cursor<'_>) -> Parse<DeclKind> {
    let int = cursor.eat(":").then(|| cursor.name("an integer type")).transpose()?;
    let mut open = false;
    let variants = cursor.list("{", "}", |cursor| {
        let docs = cursor.docs();
        if cursor.eat("..") {
            open = true;
            return Ok(None);
        }
        let name = cursor.new_name("a variant or `..`", NameKind::Variant)?;
        let value = cursor.eat("=").then(|| literal(cursor)).transpose()?;
        Ok(Some(Variant { docs, name, value, marks: marks(cursor, &["since", "until"])? }))
    })?;
    Ok(DeclKind::Enum { int, open, variants: variants.into_iter().flatten().collect() })
}

fn object(cursor: &mut Cursor<'_>, is_abstract: bool, tagged: bool) -> Parse<DeclKind> {
    let mut bases = Vec::new();
    while cursor.eat(if bases.is_empty() { ":" } else { "," }) {
        bases.push(cursor.name("a base")?);
    }
    let tag_key = (tagged && cursor.eat("tag")).then(|| cursor.string()).transpose()?;
    let marks = marks(cursor, &["since", "until", "as"][..if tagged && !is_abstract { 3 } else { 2 }])?;
    let properties = cursor.list("{", "}", property)?;
    Ok(DeclKind::Object(Object { is_abstract, tagged, tag_key, bases, marks, properties }.into()))
}

fn member_name(cursor: &mut Cursor<'_>, what: &str) -> Parse<Name> {
    if matches!(cursor.peek(), TokenKind::Str(_)) {
        cursor
            .expected(what)
            .help("give it a name, and put the key after the type: `content_type: str as \"content-type\"`");
        return Err(Failed);
    }
    cursor.new_name(what, NameKind::Field)
}

fn property(cursor: &mut Cursor<'_>) -> Parse<Member> {
    let docs = cursor.docs();
    let is_id = matches!(cursor.nth(1).kind, TokenKind::Word(_)) && cursor.eat("id");
    let name = member_name(cursor, "a property")?;
    let optional = cursor.eat("?");
    cursor.expect(":")?;
    let ty = ty(cursor)?;
    Ok(Member { docs, name, is_id, optional, ty, marks: marks(cursor, &["as", "default", "since", "until"])? })
}

/// `key: Type`, in a `oneof`.
fn key_case(cursor: &mut Cursor<'_>) -> Parse<Member> {
    let (docs, name) = (cursor.docs(), member_name(cursor, "a key")?);
    cursor.expect(":")?;
    let ty = ty(cursor)?;
    Ok(Member { docs, name, is_id: false, optional: false, ty, marks: marks(cursor, &["as", "since", "until"])? })
}

/// `Name(Type)`, in a `union`.
fn kind_case(cursor: &mut Cursor<'_>) -> Parse<Member> {
    let (docs, name) = (cursor.docs(), cursor.new_name("an alternative, as in `Text(str)`", NameKind::Variant)?);
    cursor.expect("(")?;
    let ty = ty(cursor)?;
    cursor.expect(")")?;
    Ok(Member { docs, name, is_id: false, optional: false, ty, marks: marks(cursor, &["since", "until"])? })
}

fn marks(cursor: &mut Cursor<'_>, allowed: &[&str]) -> Parse<Marks> {
    let mut marks = Marks::default();
    // A word before a colon is the next property, after a missing comma.
    while matches!(cursor.peek(), TokenKind::Word(_)) && !cursor.nth_is(1, ":") && !cursor.nth_is(1, "?") {
        let span = cursor.span();
        let Some(&word) = allowed.iter().find(|word| cursor.eat(word)) else {
            if formwork_runtime::encoding::closest(&word_here(cursor), allowed).is_none() {
                break;
            }
            return cursor.expected_one_of(&format!("one of `{}`", allowed.join("`, `")), allowed);
        };
        let repeated = match word {
            "as" => marks.key.replace(cursor.string()?).is_some(),
            "default" => marks.default.replace(literal(cursor)?).is_some(),
            "since" => marks.since.replace(version_number(cursor)?).is_some(),
            _ => marks.until.replace(version_number(cursor)?).is_some(),
        };
        if repeated {
            cursor.diagnostics.error(span, format!("`{word}` is given twice"));
        }
    }
    Ok(marks)
}

fn word_here(cursor: &Cursor<'_>) -> String {
    if let TokenKind::Word(word) = cursor.peek() { word.clone() } else { String::new() }
}

fn ty(cursor: &mut Cursor<'_>) -> Parse<Type> {
    cursor.nested(|cursor| {
        let start = cursor.span();
        let mut kind = plain_type(cursor)?;
        let so_far = |kind, cursor: &Cursor<'_>| Box::new(Type { kind, span: cursor.since(start) });
        let of_span = cursor.since(start);
        let of = |kind| Box::new(Type { kind, span: of_span });
        if cursor.eat("in") {
            kind = TypeKind::Bounded { of: of(kind), bounds: range(cursor)?, warn: severity(cursor)? };
        } else if cursor.eat("above") {
            let bounds = Bounds(Excluded(bound(cursor)?), Unbounded);
            kind = TypeKind::Bounded { of: of(kind), bounds, warn: severity(cursor)? };
        } else if cursor.eat("matches") {
            kind = TypeKind::Matching { of: of(kind), pattern: cursor.string()?, warn: severity(cursor)? };
        }
        if cursor.is("|") {
            kind = TypeKind::Nullable(so_far(kind, cursor));
            cursor.bump();
            if !cursor.eat("null") {
                cursor.expected("`null`").help("declare any other choice of types as a `union`");
                return Err(Failed);
            }
        }
        if cursor.is("?") {
            let help =
                "write `name?: T` for a property that may be absent, and `T | null` for a value that may be null";
            return refuse(cursor, cursor.span(), "a type cannot end in `?`", help);
        }
        Ok(*so_far(kind, cursor))
    })
}

fn plain_type(cursor: &mut Cursor<'_>) -> Parse<TypeKind> {
    if !cursor.eat("[") {
        let name = cursor.name("a type")?;
        let arguments = if cursor.is("<") { cursor.list("<", ">", ty)? } else { Vec::new() };
        return Ok(TypeKind::Named(name, arguments));
    }
    let item = ty(cursor)?;
    let length = if cursor.eat(";") { length(cursor)? } else { Bounds::ANY };
    cursor.expect("]").map(|()| TypeKind::List(item.into(), length))
}

/// A count or a range of counts, with both ends inclusive.
fn length(cursor: &mut Cursor<'_>) -> Parse<Bounds> {
    let start = cursor.span();
    let bounds = match cursor.nth_is(1, "]") {
        true => bound(cursor).map(|count| Bounds(Included(count), Included(count)))?,
        false => match range(cursor)? {
            Bounds(low, Excluded(high)) => Bounds(low, Included(high - 1.0)),
            bounds => bounds,
        },
    };
    if [bounds.0, bounds.1].iter().any(|end| matches!(end, Included(count) if *count < 0.0 || count.fract() != 0.0)) {
        return refuse(cursor, cursor.since(start), "this is not a number of items", "write `3`, `1..` or `2..=4`");
    }
    Ok(bounds)
}

fn range(cursor: &mut Cursor<'_>) -> Parse<Bounds> {
    let start = cursor.span();
    let at_number =
        |cursor: &Cursor<'_>| cursor.is("-") || matches!(cursor.peek(), TokenKind::Int(_) | TokenKind::Float(_));
    let low = if at_number(cursor) { Included(bound(cursor)?) } else { Unbounded };
    let high = if cursor.eat("..=") {
        Included(bound(cursor)?)
    } else if cursor.eat("..") {
        if at_number(cursor) || low == Unbounded { Excluded(bound(cursor)?) } else { Unbounded }
    } else {
        return cursor.expected_one_of("a range, such as `0..=1` or `0..`", &[]);
    };
    if matches!(low, Included(low) if !Bounds(Unbounded, high).contains(low)) {
        return refuse(cursor, cursor.since(start), "this range is empty", "put the lesser end first");
    }
    Ok(Bounds(low, high))
}

fn bound(cursor: &mut Cursor<'_>) -> Parse<f64> {
    let Literal { kind, span } = literal(cursor)?;
    match kind {
        LiteralKind::Float(number) => Ok(number),
        LiteralKind::Int(number) if number.abs() <= 1 << 53 => Ok(number as f64),
        _ => refuse(cursor, span, "this cannot end a range", "give a number; a whole one can be up to 2^53"),
    }
}

/// Whether a constraint is followed by `else warning`.
fn severity(cursor: &mut Cursor<'_>) -> Parse<bool> {
    if cursor.eat("else") { either(cursor, "error", "warning") } else { Ok(false) }
}

fn literal(cursor: &mut Cursor<'_>) -> Parse<Literal> {
    let start = cursor.span();
    let sign = if cursor.eat("-") { -1 } else { 1 };
    let taken = |cursor: &mut Cursor<'_>, kind| {
        cursor.bump();
        kind
    };
    let kind = match cursor.peek() {
        TokenKind::Int(number) => taken(cursor, LiteralKind::Int(i128::from(sign) * i128::from(*number))),
        TokenKind::Float(number) => taken(cursor, LiteralKind::Float(f64::from(sign) * number)),
        _ if sign < 0 => return cursor.expected_one_of("a number", &[]),
        TokenKind::Word(_) => LiteralKind::Word(cursor.name("a value")?.text),
        TokenKind::Str(_) => LiteralKind::Text(cursor.string()?.text),
        TokenKind::Punct("[") => LiteralKind::List(cursor.list("[", "]", literal)?),
        TokenKind::Punct("(") => LiteralKind::Tuple(cursor.list("(", ")", literal)?),
        TokenKind::Punct("{") => LiteralKind::Object(cursor.list("{", "}", |cursor| {
            let name = if let TokenKind::Str(_) = cursor.peek() { cursor.string() } else { cursor.name("a property") }?;
            cursor.expect(":")?;
            Ok((name, literal(cursor)?))
        })?),
        _ => return cursor.expected_one_of("a value", &[]),
    };
    Ok(Literal { kind, span: cursor.since(start) })
}
