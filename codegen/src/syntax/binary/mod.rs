//! Tokens to syntax: declarations here, and their parts in the submodules.

pub(crate) mod ast;
mod expr;
mod items;
mod types;
pub(crate) mod words;

use self::ast::*;
use self::words::{Endian, EnumStyle};
use crate::diagnostic::Diagnostics;
use crate::notes::NameKind;
use crate::syntax::{Cursor, Name, Parse, Token, TokenKind, format_header};

const KEYWORDS: &[&str] = &["format", "struct", "enum", "flags", "union", "layout", "type", "fn", "const", "codec"];

pub(crate) fn file(tokens: &[Token], diagnostics: &mut Diagnostics) -> Vec<Decl> {
    let mut broken = Vec::new();
    let mut decls = Cursor::new(tokens, diagnostics).declarations(|c| declaration(c, &mut broken));
    decls.extend(broken.into_iter().map(|name: Name| Decl {
        span: name.span,
        name,
        docs: String::new(),
        generics: Vec::new(),
        params: Vec::new(),
        kind: DeclKind::Broken,
        damaged: true,
    }));
    decls
}

fn declaration(c: &mut Cursor<'_>, broken: &mut Vec<Name>) -> Parse<Decl> {
    let docs = c.docs();
    let (start, mistakes) = (c.span(), c.diagnostics.count());
    let name = match &c.nth(1).kind {
        TokenKind::Word(text) => Some(Name { text: text.clone(), span: c.nth(1).span }),
        _ => None,
    };
    let parsed = declaration_after_docs(c, docs);
    if parsed.is_err() {
        broken.extend(name);
    }
    parsed.map(|decl| Decl { span: c.since(start), damaged: c.diagnostics.count() > mistakes, ..decl })
}

fn declaration_after_docs(c: &mut Cursor<'_>, docs: String) -> Parse<Decl> {
    let Some(&keyword) = KEYWORDS.iter().find(|keyword| c.eat(keyword)) else {
        if c.is("import") {
            c.bump();
            c.string()?;
            return c.expected_one_of("`;`", &[]);
        }
        return c.expected_one_of("a declaration", &[KEYWORDS, &["import"]].concat());
    };
    if keyword == "format" {
        return format_line(c, docs);
    }
    let name = c.new_name("a name", NameKind::of(keyword))?;
    let generic = matches!(keyword, "struct" | "union" | "layout" | "type");
    let generics = if generic && c.is("<") {
        c.list("<", ">", |c| c.new_name("a type parameter", NameKind::Generic))?
    } else {
        Vec::new()
    };
    let params = if keyword == "fn" || (generic && c.is("(")) { c.list("(", ")", param)? } else { Vec::new() };
    let kind = match keyword {
        "struct" => DeclKind::Struct(items::block(c)?),
        "layout" => DeclKind::Layout(items::block(c)?),
        "union" => {
            let first_fit = c.eat("first_of");
            DeclKind::Union { first_fit, arms: c.list("{", "}", |c| arm(c, first_fit))? }
        }
        "enum" | "flags" => enumeration(c, keyword == "flags")?,
        _ => {
            c.expect("=")?;
            let kind = match keyword {
                "type" => DeclKind::Alias(types::ty(c)?),
                "fn" => DeclKind::Function(expr::expr(c)?),
                "const" => DeclKind::Const(expr::expr(c)?),
                _ => DeclKind::Codec(c.string()?),
            };
            // What has been parsed is sound without it.
            _ = c.expect(";");
            kind
        }
    };
    Ok(Decl { span: name.span, name, docs, generics, params, kind, damaged: false })
}

fn format_line(c: &mut Cursor<'_>, docs: String) -> Parse<Decl> {
    let (mut endian, mut signature, mut default_code) = (None, None, None);
    let (header, root) = format_header(c, docs, &["endian", "signature", "default_code"], |c, key| {
        match key.text.as_str() {
            "endian" if c.eat("little") => endian = Some(Endian::Little),
            "endian" if c.eat("big") => endian = Some(Endian::Big),
            "endian" => return c.expected_one_of("`little` or `big`", &["little", "big"]),
            "signature" => signature = Some(expr::expr(c)?),
            _ => default_code = Some(items::code(c)?),
        }
        Ok(())
    })?;
    let name = Name { text: header.name.clone(), span: header.span };
    let kind = DeclKind::Format(Box::new(FormatLine { header, root, endian, signature, default_code }));
    Ok(Decl {
        span: name.span,
        name,
        docs: String::new(),
        generics: Vec::new(),
        params: Vec::new(),
        kind,
        damaged: false,
    })
}

fn param(c: &mut Cursor<'_>) -> Parse<Param> {
    let name = c.new_name("a parameter", NameKind::Parameter)?;
    c.expect(":")?;
    Ok(Param { name, ty: types::ty(c)? })
}

fn enumeration(c: &mut Cursor<'_>, is_flags: bool) -> Parse<DeclKind> {
    if !c.eat(":") {
        return c.expected_one_of("`:` and the integer that is stored, as in `: u8`", &[]);
    }
    let int = types::ty(c)?;
    let mut style = if is_flags { EnumStyle::Flags } else { EnumStyle::Closed };
    let values = c.list("{", "}", |c| {
        let docs = c.docs();
        if c.eat("..") {
            style = if is_flags { style } else { EnumStyle::Open };
            return Ok(None);
        }
        let name = c.new_name("the name of a value", NameKind::Variant)?;
        let number = if c.eat("=") { Some(expr::expr(c)?) } else { None };
        Ok(Some(EnumValue { name, docs, number }))
    })?;
    Ok(DeclKind::Enum { int, style, values: values.into_iter().flatten().collect() })
}

fn arm(c: &mut Cursor<'_>, first_fit: bool) -> Parse<Arm> {
    let docs = c.docs();
    if !first_fit && c.is("..") {
        return Ok(unlisted_arm(c.bump().span, docs));
    }
    let (mut patterns, mut binding) = (Vec::new(), None);
    if !first_fit {
        patterns = expr::patterns(c)?;
        binding = if c.eat("as") { Some(c.new_name("the field that holds the tag", NameKind::Field)?) } else { None };
        c.expect("=>")?;
    }
    let name = c.new_name("the name of a variant", NameKind::Variant)?;
    let body = if c.is("{") {
        let words = words_in_braces(c);
        ArmBody::Fields(items::block(c)?, words)
    } else if c.eat("(") {
        let ty = types::ty(c)?;
        c.expect(")")?;
        ArmBody::Value(ty)
    } else if binding.is_some() || first_fit {
        ArmBody::Fields(Vec::new(), Vec::new())
    } else {
        ArmBody::Empty
    };
    Ok(Arm { name, docs, patterns, binding, body, code: items::else_code(c)? })
}

/// What `..` stands for: `_ as tag => Unlisted { data: bytes[rest] }`.
fn unlisted_arm(span: crate::Span, docs: String) -> Arm {
    let name = |text: &str| Name { text: text.into(), span };
    let extent = Extent { kind: ExtentKind::Rest, span };
    let ty = Type { kind: Box::new(TypeKind::Run(RunKind::Bytes, Some(extent))), span };
    let kind = ItemKind::Field { name: name("data"), ty, value: None, code: None };
    Arm {
        name: name("Unlisted"),
        docs: if docs.is_empty() { "One whose tag the schema does not list. Its bytes are kept.".into() } else { docs },
        patterns: vec![Pattern { kind: PatternKind::Any, span }],
        binding: Some(name("tag")),
        body: ArmBody::Fields(vec![Item { kind, docs: "The content as it is stored.".into(), span }], Vec::new()),
        code: None,
    }
}

/// The words from the `{` here to its `}` that can be the name of a value.
fn words_in_braces(c: &Cursor<'_>) -> Vec<String> {
    let (mut words, mut depth) = (Vec::new(), 0);
    for ahead in 0.. {
        match &c.nth(ahead).kind {
            TokenKind::Punct("{") => depth += 1,
            TokenKind::Punct("}") if depth > 1 => depth -= 1,
            TokenKind::Punct("}") | TokenKind::End => break,
            TokenKind::Word(word) => {
                let declared = c.nth_is(ahead + 1, ":") && !c.nth_is(ahead - 1, "in");
                words.extend((!declared && !c.nth_is(ahead - 1, ".")).then(|| word.clone()));
            }
            _ => {}
        }
    }
    words
}
