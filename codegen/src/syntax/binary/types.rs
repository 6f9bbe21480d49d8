//! Types and their extents.

use super::expr::{expr, string};
use crate::notes::NameKind;
use crate::syntax::binary::ast::*;
use crate::syntax::{Cursor, Failed, Parse, TokenKind};

pub(super) fn ty(c: &mut Cursor<'_>) -> Parse<Type> {
    let start = c.span();
    let kind = c.nested(kind)?;
    let inner = Type { kind: Box::new(kind), span: c.since(start) };
    let indirect = if c.nth_is(1, ":") {
        return Ok(inner);
    } else if c.eat("across") {
        let pieces = c.nested(ty)?;
        c.expect("of")?;
        Indirect::Joined { content: inner, pieces, most: expr(c)? }
    } else if c.eat("into") {
        let owner = c.name("a struct and one of its fields, as in `Media.data`")?;
        c.expect(".")?;
        let field = c.name("a field")?;
        Indirect::Pointer(inner, owner, field, c.eat("from").then(|| expr(c)).transpose()?)
    } else if c.eat("counting") {
        Indirect::Counter(inner, expr(c)?)
    } else if c.nth_is(2, "in") && c.eat("at") {
        let offset = c.nested(ty)?;
        c.expect("in")?;
        let (pool, number) = (c.name("the name of a pool")?, pool_number(c)?);
        Indirect::Pooled { content: inner, offset, pool, number }
    } else {
        return Ok(inner);
    };
    Ok(Type { kind: Box::new(TypeKind::Indirect(indirect)), span: c.since(start) })
}

/// The number after the name of a pool, if it has one.
pub(super) fn pool_number(c: &mut Cursor<'_>) -> Parse<Option<Expr>> {
    if !c.eat("(") {
        return Ok(None);
    }
    let number = expr(c)?;
    c.expect(")").map(|()| Some(number))
}

fn kind(c: &mut Cursor<'_>) -> Parse<TypeKind> {
    let runs = [("bytes", RunKind::Bytes), ("str", RunKind::Str), ("text", RunKind::Text)];
    let start = c.span();
    if let Some((_, run)) = runs.into_iter().find(|(word, _)| c.eat(word)) {
        let charset = if run != RunKind::Bytes && c.eat("(") { Some(c.name("an encoding")?) } else { None };
        charset.iter().try_for_each(|_| c.expect(")"))?;
        let run = TypeKind::Run(run, if c.is("[") { Some(bracketed(c)?) } else { None });
        return Ok(match charset {
            Some(name) => TypeKind::Indirect(Indirect::Encoded(name, Type { kind: run.into(), span: c.since(start) })),
            None => run,
        });
    }
    if c.eat("[") {
        return array(c);
    }
    if c.eat("packed") {
        return packed(c);
    }
    if c.eat("if") {
        let (test, (then, first_code)) = (expr(c)?, braced(c)?);
        c.expect("else")?;
        let (otherwise, second_code) = if c.is("if") { (ty(c)?, None) } else { braced(c)? };
        return Ok(TypeKind::If(test, then, otherwise, [first_code, second_code]));
    }
    let named = reference(c, "a type")?;
    if c.is("[") {
        let name = &named.name;
        let mistake = c.diagnostics.error(name.span, format!("`{}` takes no length in brackets", name.text));
        mistake.help(format!("an array is written `[{}; count]`", name.text));
        mistake.suggest(&name.text, ["bytes", "str", "text"]);
        if name.text.eq_ignore_ascii_case("string") {
            mistake.help("did you mean `str`?");
        }
        return Err(Failed);
    }
    if c.is("as") && !c.nth_is(1, ":") {
        let value = Type { span: c.since(named.name.span), kind: Box::new(TypeKind::Named(named)) };
        c.bump();
        return Ok(TypeKind::As(value, ty(c)?));
    }
    Ok(TypeKind::Named(named))
}

fn braced(c: &mut Cursor<'_>) -> Parse<(Type, Option<u32>)> {
    c.expect("{")?;
    let inner = (ty(c)?, super::items::else_code(c)?);
    c.expect("}")?;
    Ok(inner)
}

pub(super) fn reference(c: &mut Cursor<'_>, what: &str) -> Parse<Reference> {
    let name = c.name(what)?;
    let mistakes = c.diagnostics.count();
    let types = if c.is("<") { c.list("<", ">", ty)? } else { Vec::new() };
    let arguments = if c.is("(") { c.list("(", ")", expr)? } else { Vec::new() };
    if c.diagnostics.count() > mistakes { Err(Failed) } else { Ok(Reference { name, types, arguments }) }
}

fn array(c: &mut Cursor<'_>) -> Parse<TypeKind> {
    let (start, item) = (c.span(), ty(c)?);
    if c.is("]") {
        let extent = Extent { kind: ExtentKind::Unsaid, span: c.span() };
        c.bump();
        return Ok(TypeKind::Array(item, extent));
    }
    let offset = if c.eat("at") { Some(ty(c)?) } else { None };
    let base = if offset.is_some() && c.eat("from") { Some(expr(c)?) } else { None };
    if !c.eat(";") {
        c.expected("`;`")
            .help("say where the array ends, as in `[Item; count]`, `[Item; prefix u32]` or `[Item; rest]`");
        return Err(Failed);
    }
    let count = extent(c)?;
    if offset.is_none() && c.eat("with") {
        let name = c.new_name("a name for the running value", NameKind::Parameter)?;
        c.expect("=")?;
        let next = expr(c)?;
        c.expect("]")?;
        let array = Type { kind: TypeKind::Array(item, count).into(), span: c.since(start) };
        return Ok(TypeKind::Indirect(Indirect::With(array, name, next)));
    }
    c.expect("]")?;
    Ok(match offset {
        Some(offset) => TypeKind::Shared { target: item, offset, base, count },
        None => TypeKind::Array(item, count),
    })
}

fn packed(c: &mut Cursor<'_>) -> Parse<TypeKind> {
    let mut content = None;
    if c.eat("<") {
        content = Some(ty(c)?);
        c.expect(">")?;
    }
    c.expect("(")?;
    let codec = expr(c)?;
    let (mut size, mut hint) = (None, None);
    if c.eat(",") && !c.is(")") {
        let given = match c.is("size") {
            true => &mut size,
            false if c.is("hint") => &mut hint,
            false => return c.expected_one_of("`size:` or `hint:`", &["size", "hint"]),
        };
        c.bump();
        c.expect(":")?;
        *given = Some(expr(c)?);
        c.eat(",");
    }
    c.expect(")")?;
    Ok(TypeKind::Packed { content, codec, size, hint, stored: bracketed(c)? })
}

pub(super) fn bracketed(c: &mut Cursor<'_>) -> Parse<Extent> {
    c.expect("[")?;
    let extent = extent(c)?;
    c.expect("]")?;
    Ok(extent)
}

fn extent(c: &mut Cursor<'_>) -> Parse<Extent> {
    let start = c.span();
    // These words are names like any other unless something that begins a value follows, or the bracket closes.
    let leads = !matches!(c.nth(1).kind, TokenKind::Punct(punct) if !matches!(punct, "(" | "!"));
    let has_with = c.nth_is(1, "with") && c.nth_is(3, "=");
    let (leads, alone) = (leads && !has_with, has_with || c.nth_is(1, "]"));
    let kind = if alone && c.eat("rest") {
        ExtentKind::Rest
    } else if alone && c.eat("nul") {
        ExtentKind::Before(vec![0])
    } else if alone && c.eat("stream") {
        ExtentKind::Stream
    } else if leads && c.eat("prefix") {
        ExtentKind::Prefix(ty(c)?)
    } else if leads && c.eat("bytes") {
        ExtentKind::Bytes(Box::new(c.nested(extent)?))
    } else if leads && c.eat("padded") {
        ExtentKind::Padded(expr(c)?)
    } else if leads && c.eat("before") {
        ExtentKind::Before(string(c)?)
    } else if leads && c.eat("until") {
        ExtentKind::Until(expr(c)?)
    } else if leads && c.eat("upto") {
        ExtentKind::Upto(string(c)?)
    } else if leads && c.eat("while") {
        ExtentKind::While(expr(c)?)
    } else if (matches!(c.nth(1).kind, TokenKind::Word(_)) && leads || is_array(c)) && c.eat("sizes") {
        ExtentKind::Sizes(ty(c)?)
    } else if (matches!(c.nth(1).kind, TokenKind::Word(_)) && leads || is_array(c)) && c.eat("ends") {
        ExtentKind::Ends(ty(c)?, c.eat("from").then(|| expr(c)).transpose()?)
    } else if matches!(c.nth(1).kind, TokenKind::Word(_)) && !c.nth_is(1, "in") && leads && c.eat("linked") {
        ExtentKind::Linked(ty(c)?, if c.eat("align") { Some(expr(c)?) } else { None })
    } else if !has_with
        && matches!(c.nth(1).kind, TokenKind::Word(_) | TokenKind::Int(_) | TokenKind::Str(_))
        && matches!(c.peek(), TokenKind::Word(word) if !matches!(&**word, "if" | "match"))
    {
        return c.expected_one_of(
            "a length",
            &["prefix", "bytes", "padded", "before", "until", "upto", "while", "sizes", "ends", "linked"],
        );
    } else {
        ExtentKind::Given(expr(c)?)
    };
    Ok(Extent { kind, span: c.since(start) })
}

/// Whether the token after the next begins an array of numbers, and not an index.
fn is_array(c: &Cursor<'_>) -> bool {
    /// More tokens than the type of a number has.
    const NEAR: usize = 10;
    c.nth_is(1, "[") && (2..NEAR).take_while(|ahead| !c.nth_is(*ahead, "]")).any(|ahead| c.nth_is(ahead, ";"))
}
