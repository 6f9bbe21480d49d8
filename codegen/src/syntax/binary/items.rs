//! What stands between the braces of a struct.

use super::expr::{constant, expr, literal, string};
use super::types::{bracketed, pool_number, reference, ty};
use crate::notes::NameKind;
use crate::syntax::binary::ast::*;
use crate::syntax::{Cursor, Failed, Parse, TokenKind};

const KEYWORDS: &[&str] = &[
    "let", "derive", "quirk", "if", "region", "footer", "at", "later", "bits", "pad", "align", "heap", "check", "size",
    "for", "use", "endian", "pool",
];

pub(super) fn block(c: &mut Cursor<'_>) -> Parse<Vec<Item>> {
    c.list("{", "}", item)
}

fn item(c: &mut Cursor<'_>) -> Parse<Item> {
    let docs = c.docs();
    let mut span = c.span();
    let kind = if c.nth_is(1, ":") {
        field(c)?
    } else if c.eat("..") {
        ItemKind::Content
    } else if let Some(keyword) = KEYWORDS.iter().find(|keyword| c.eat(keyword)) {
        if matches!(*keyword, "let" | "derive" | "quirk") {
            span = c.span();
        }
        statement(c, keyword)?
    } else {
        return c.expected_one_of("a field, as in `name: u8`", KEYWORDS);
    };
    Ok(Item { kind, docs, span })
}

fn field(c: &mut Cursor<'_>) -> Parse<ItemKind> {
    let name = c.new_name("a field", NameKind::Field)?;
    c.expect(":")?;
    let ty = ty(c)?;
    let given = [("default", Given::Default), ("initial", Given::Initial)];
    let value = match given.into_iter().find(|(word, _)| !c.nth_is(1, ":") && c.eat(word)) {
        Some((_, given)) => Some((given, constant(c)?)),
        None => None,
    };
    if c.is("=") {
        c.expected("`,`").help(format!(
            "a constant or computed field is written `let {}: ... = ...`; one that older files lack has `default`",
            name.text
        ));
        return Err(Failed);
    }
    if matches!(c.peek(), TokenKind::Word(_))
        && !c.nth_is(1, ":")
        && !c.is("else")
        && !KEYWORDS.iter().any(|k| c.nth_is(0, k))
    {
        return c.expected_one_of("`,`", &["default", "initial", "else"]);
    }
    Ok(ItemKind::Field { name, ty, value, code: else_code(c)? })
}

fn statement(c: &mut Cursor<'_>, keyword: &str) -> Parse<ItemKind> {
    Ok(match keyword {
        "let" => {
            let name = c.new_name("a name", NameKind::Field)?;
            let ty = if c.is("=") { None } else { Some(c.expect(":").and_then(|()| ty(c))?) };
            ItemKind::Let { name, ty, formula: if c.eat("=") { Some(formula(c)?) } else { None } }
        }
        "derive" => {
            let name = c.name("the name of a `let` field")?;
            c.expect("=")?;
            ItemKind::Derive(name, formula(c)?)
        }
        "quirk" => {
            let name = c.new_name("a name", NameKind::Field)?;
            c.expect("=")?;
            ItemKind::Quirk { name, found: expr(c)?, possible: if c.eat("while") { Some(expr(c)?) } else { None } }
        }
        "if" => {
            let (test, then) = (expr(c)?, block(c)?);
            let otherwise = match c.is("else") && !c.nth_is(1, ":") && c.eat("else") {
                true if c.is("if") => vec![c.nested(item)?],
                true => block(c)?,
                false => Vec::new(),
            };
            ItemKind::If(test, then, otherwise)
        }
        "region" | "footer" | "at" | "later" => placed(c, keyword)?,
        "bits" => {
            let word = ty(c)?;
            let high_first =
                [("msb", true), ("lsb", false)].into_iter().find(|(word, _)| c.eat(word)).map(|(_, high)| high);
            ItemKind::Bits { word, high_first, items: block(c)? }
        }
        "pad" => ItemKind::Pad(bracketed(c)?),
        "heap" => ItemKind::Heap(bracketed(c)?, c.eat("stable")),
        "pool" => ItemKind::Pool(c.new_name("the name of a pool", NameKind::Field)?, pool_number(c)?, bracketed(c)?),
        "endian" => ItemKind::Endian(expr(c)?),
        "align" => ItemKind::Align(expr(c)?, if c.eat("from") { Some(expr(c)?) } else { None }),
        "check" => ItemKind::Check(expr(c)?, otherwise(c)?),
        "size" => {
            let place = expr(c)?;
            c.expect("=")?;
            ItemKind::Size(place, expr(c)?)
        }
        "for" => {
            let name = c.new_name("a name for the item", NameKind::Parameter)?;
            c.expect("in")?;
            ItemKind::For(name, expr(c)?, block(c)?)
        }
        _ => ItemKind::Use(reference(c, "the name of a layout")?, if c.is("{") { Some(block(c)?) } else { None }),
    })
}

fn placed(c: &mut Cursor<'_>, keyword: &str) -> Parse<ItemKind> {
    let named = match keyword {
        "region" | "footer" => matches!(c.peek(), TokenKind::Word(_)) && !matches!(c.nth(1).kind, TokenKind::Str(_)),
        _ => false,
    };
    let name = if named { Some(c.new_name("a name", NameKind::Field)?) } else { None };
    let placement = match keyword {
        "region" => Placement::Region { size: bracketed(c)?, exact: c.eat("exact") },
        "footer" if c.eat("find") => {
            let signature = string(c)?;
            c.expect("within")?;
            Placement::FoundFooter(signature, expr(c)?)
        }
        "footer" => {
            c.expect("[")?;
            let size = expr(c)?;
            c.expect("]")?;
            Placement::Footer(size)
        }
        "at" => {
            let (offset, or_here) = (expr(c)?, c.eat("or") && c.expect("here").map(|()| true)?);
            let align = if c.eat("align") { Some(expr(c)?) } else { None };
            let pinned = if c.eat("pinned") { Some(c.expect("if").and_then(|()| expr(c))?) } else { None };
            Placement::At { offset, or_here, align, pinned }
        }
        _ => Placement::Later,
    };
    Ok(ItemKind::Block(name, placement, block(c)?))
}

fn formula(c: &mut Cursor<'_>) -> Parse<Formula> {
    let expr = expr(c)?;
    let (mut literals, mut any) = (Vec::new(), false);
    while c.eat("or") {
        if c.eat("any") {
            any = true;
        } else {
            literals.push(literal(c)?);
        }
    }
    Ok(Formula { expr, literals, any, otherwise: otherwise(c)? })
}

fn otherwise(c: &mut Cursor<'_>) -> Parse<Otherwise> {
    if !c.eat("else") {
        return Ok(Otherwise::default());
    }
    let warning = c.eat("warning");
    if !warning && !c.eat("error") {
        return c.expected_one_of("`error` or `warning`", &["error", "warning"]);
    }
    let code = if matches!(c.peek(), TokenKind::Int(_)) { Some(code(c)?) } else { None };
    let message = if matches!(c.peek(), TokenKind::Str(_)) { Some(c.string()?.text) } else { None };
    Ok(Otherwise { warning, code, message })
}

/// `else error CODE`, after a field or a variant.
pub(super) fn else_code(c: &mut Cursor<'_>) -> Parse<Option<u32>> {
    if c.nth_is(1, ":") || !c.eat("else") {
        return Ok(None);
    }
    c.expect("error")?;
    code(c).map(Some)
}

pub(super) fn code(c: &mut Cursor<'_>) -> Parse<u32> {
    match c.peek() {
        TokenKind::Int(code) if *code <= u32::MAX.into() => {
            c.bump();
            Ok(*code as u32)
        }
        _ => c.expected_one_of("an error code that fits in u32", &[]),
    }
}
