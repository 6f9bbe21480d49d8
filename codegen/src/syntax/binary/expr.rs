//! Expressions, patterns and constant values.

use super::types::ty;
use super::words::{Fold, Op};
use crate::Span;
use crate::notes::NameKind;
use crate::syntax::binary::ast::*;
use crate::syntax::{Cursor, Failed, Name, Parse, TokenKind};

const COMPARISON: u8 = 3;

fn spanned(c: &Cursor<'_>, start: Span, kind: ExprKind) -> Expr {
    Expr { kind: Box::new(kind), span: c.since(start) }
}

pub(super) fn expr(c: &mut Cursor<'_>) -> Parse<Expr> {
    binary(c, 0)
}

/// The operator here, how tightly it binds, and how many tokens it has.
fn operator(c: &Cursor<'_>) -> Option<(Op, u8, usize)> {
    use Op::*;
    if c.is(">") && c.nth_is(1, ">") && c.nth(0).span.end == c.nth(1).span.start {
        return Some((Shr, Shr.infix()?.1, 2));
    }
    let ops = [Or, And, Eq, Ne, Lt, Le, Gt, Ge, BitOr, BitXor, BitAnd, Shl, Add, Sub, Mul, Div, Rem];
    ops.into_iter().find_map(|op| op.infix().filter(|(text, _)| c.is(text)).map(|(_, power)| (op, power, 1)))
}

fn binary(c: &mut Cursor<'_>, above: u8) -> Parse<Expr> {
    c.nested(|c| {
        let start = c.span();
        let mut left = unary(c)?;
        loop {
            let word = |c: &mut Cursor<'_>, word| above < COMPARISON && !c.nth_is(1, ":") && c.eat(word);
            let kind = if let Some((op, power, tokens)) = operator(c).filter(|(_, power, _)| *power > above) {
                (0..tokens).for_each(|_| c.operator());
                ExprKind::Binary(op, left, binary(c, power)?)
            } else if word(c, "in") {
                ExprKind::In(left, patterns(c)?)
            } else if word(c, "is") {
                ExprKind::Is(left, c.name("the name of a variant")?)
            } else {
                return Ok(left);
            };
            c.deepen()?;
            left = spanned(c, start, kind);
        }
    })
}

fn unary(c: &mut Cursor<'_>) -> Parse<Expr> {
    let start = c.span();
    if c.is("!") || c.is("-") {
        let wrap = if c.bump().kind == TokenKind::Punct("!") { ExprKind::Not } else { ExprKind::Neg };
        let kind = wrap(c.nested(unary)?);
        return Ok(spanned(c, start, kind));
    }
    let mut value = primary(c)?;
    loop {
        let kind = if c.eat(".") {
            ExprKind::Member(value, c.name("the name of a field")?)
        } else if c.eat("[") {
            let index = expr(c)?;
            c.expect("]")?;
            ExprKind::Index(value, index)
        } else {
            return Ok(value);
        };
        c.deepen()?;
        value = spanned(c, start, kind);
    }
}

fn primary(c: &mut Cursor<'_>) -> Parse<Expr> {
    let start = c.span();
    let kind = if c.eat_group() {
        let inner = expr(c)?;
        c.expect(")")?;
        *inner.kind
    } else if c.eat("if") {
        let (test, then) = (expr(c)?, braced(c)?);
        c.expect("else")?;
        ExprKind::If(test, then, if c.is("if") { c.nested(primary)? } else { braced(c)? })
    } else if c.is("match") && matches!(c.nth(1).kind, TokenKind::Word(_) | TokenKind::Punct("(")) && !c.nth_is(1, "in")
    {
        c.bump();
        ExprKind::Match(expr(c)?, whole_list(c, "{", "}", match_arm)?)
    } else if matches!(c.peek(), TokenKind::Word(_)) && c.nth_is(1, "(") {
        let name = c.name("a function")?;
        call(c, name)?
    } else {
        return literal(c);
    };
    Ok(spanned(c, start, kind))
}

/// A list that is of no use with an item missing.
fn whole_list<T>(c: &mut Cursor<'_>, open: &str, close: &str, item: fn(&mut Cursor<'_>) -> Parse<T>) -> Parse<Vec<T>> {
    let mistakes = c.diagnostics.count();
    c.list(open, close, item).and_then(|items| if c.diagnostics.count() > mistakes { Err(Failed) } else { Ok(items) })
}

fn match_arm(c: &mut Cursor<'_>) -> Parse<(Vec<Pattern>, Expr)> {
    let patterns = patterns(c)?;
    c.expect("=>")?;
    Ok((patterns, expr(c)?))
}

fn braced(c: &mut Cursor<'_>) -> Parse<Expr> {
    c.expect("{")?;
    let inner = expr(c)?;
    c.expect("}")?;
    Ok(inner)
}

fn call(c: &mut Cursor<'_>, name: Name) -> Parse<ExprKind> {
    let fold =
        [("all", Fold::All), ("any", Fold::Any), ("sum", Fold::Sum)].into_iter().find(|(word, _)| *word == name.text);
    let typed = name.text == "fits" || (name.text == "peek" && !matches!(c.nth(1).kind, TokenKind::Str(_)));
    if fold.is_none() && !typed {
        return Ok(ExprKind::Call(name, whole_list(c, "(", ")", argument)?));
    }
    c.expect("(")?;
    let kind = if let Some((_, fold)) = fold {
        let item = c.new_name("a name for the item", NameKind::Parameter)?;
        c.expect("in")?;
        let array = expr(c)?;
        c.expect(":")?;
        ExprKind::Over(fold, item, array, expr(c)?)
    } else if name.text == "fits" {
        ExprKind::Fits(ty(c)?)
    } else {
        let int = ty(c)?;
        c.expect(",")?;
        let name = match &*int.kind {
            TypeKind::Named(bare) if bare.name.span == int.span => Some(ExprKind::Name(bare.name.text.clone())),
            _ => None,
        };
        let string = name.map(|name| Expr { kind: name.into(), span: int.span });
        ExprKind::Peek(int, expr(c)?, string)
    };
    c.expect(")")?;
    Ok(kind)
}

fn argument(c: &mut Cursor<'_>) -> Parse<Argument> {
    let mut label = None;
    if c.nth_is(1, ":") {
        let name = c.name("a label")?;
        c.diagnostics.notes.refer(name.span, None);
        label = Some(name);
        c.bump();
    }
    Ok(Argument { label, value: expr(c)?, end: if c.eat("..") { Some(expr(c)?) } else { None } })
}

/// A number with its sign, a string or a name.
pub(super) fn literal(c: &mut Cursor<'_>) -> Parse<Expr> {
    let start = c.span();
    let kind = match c.peek() {
        TokenKind::Punct("-") => {
            c.bump();
            ExprKind::Neg(c.nested(literal)?)
        }
        TokenKind::Int(number) => {
            c.bump();
            ExprKind::Int(*number)
        }
        TokenKind::Str(bytes) => {
            c.bump();
            ExprKind::Str(bytes.clone())
        }
        TokenKind::Float(_) => {
            c.diagnostics.error(start, "an expression cannot use a fraction").help("expressions work on integers");
            return Err(Failed);
        }
        _ => {
            let name = c.name("a value")?;
            if c.eat("::") { ExprKind::Path(name, c.name("the name of a value")?) } else { ExprKind::Name(name.text) }
        }
    };
    Ok(spanned(c, start, kind))
}

/// A string literal that is not empty.
pub(super) fn string(c: &mut Cursor<'_>) -> Parse<Vec<u8>> {
    match c.peek() {
        TokenKind::Str(bytes) if !bytes.is_empty() => {
            c.bump();
            Ok(bytes.clone())
        }
        _ => c.expected_one_of("a string of at least one byte", &[]),
    }
}

pub(super) fn patterns(c: &mut Cursor<'_>) -> Parse<Vec<Pattern>> {
    let mut patterns = vec![pattern(c)?];
    while c.eat("|") {
        patterns.push(pattern(c)?);
    }
    Ok(patterns)
}

fn pattern(c: &mut Cursor<'_>) -> Parse<Pattern> {
    let start = c.span();
    let kind = if c.eat("_") {
        PatternKind::Any
    } else if matches!(c.peek(), TokenKind::Str(_)) && c.nth_is(1, "..") {
        let prefix = string(c)?;
        c.bump();
        PatternKind::Prefix(prefix)
    } else {
        let first = literal(c)?;
        if c.is("..") {
            c.expected("`..=`").help("a range in a pattern includes both its ends, as in `1..=7`");
            return Err(Failed);
        }
        if c.eat("..=") { PatternKind::Range(first, literal(c)?) } else { PatternKind::One(first) }
    };
    Ok(Pattern { kind, span: c.since(start) })
}

pub(super) fn constant(c: &mut Cursor<'_>) -> Parse<Const> {
    let start = c.span();
    let negative = c.is("-");
    let kind = match (&c.nth(negative.into()).kind, &c.nth(1).kind) {
        (TokenKind::Float(number), _) => {
            (0..=negative.into()).for_each(|_: u8| _ = c.bump());
            ConstKind::Float(if negative { -number } else { *number })
        }
        (TokenKind::Punct("["), _) if !negative => ConstKind::Array(whole_list(c, "[", "]", constant)?),
        (TokenKind::Punct("{"), _) if !negative => ConstKind::Record(whole_list(c, "{", "}", member)?),
        (TokenKind::Word(_), TokenKind::Punct(bracket @ ("{" | "("))) => {
            let name = c.name("the name of a variant")?;
            let parenthesised = *bracket == "(" && c.eat("(");
            let body = c.nested(constant)?;
            if parenthesised {
                c.expect(")")?;
            }
            ConstKind::Variant(name, Box::new(body))
        }
        _ => ConstKind::Expr(expr(c)?),
    };
    Ok(Const { kind, span: c.since(start) })
}

fn member(c: &mut Cursor<'_>) -> Parse<(Name, Const)> {
    let name = c.name("the name of a field")?;
    c.expect(":")?;
    Ok((name, constant(c)?))
}
