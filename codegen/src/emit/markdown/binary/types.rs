//! Types and sizes in words.

use formwork_runtime::{Codec, Varint};

use super::Page;
use crate::emit::describe::spell::{Speller, int_name, order, patched, quoted};
use crate::emit::describe::terms::Term;
use crate::emit::markdown::code_span;
use crate::model::binary::*;

/// A number as it is, and anything else as code.
pub(super) fn amount(speller: Speller<'_>, expr: &Expr) -> String {
    if let Expr::Int(number) = expr { number.to_string() } else { code_span(&speller.expr(expr)) }
}

/// A length that is no prefix, as an expression.
fn given(speller: Speller<'_>, length: &Length) -> Option<Expr> {
    match length {
        Length::Given(expr) => Some(expr.clone()),
        Length::Patched(id, more) => Some(patched(speller.record, *id, *more)),
        Length::Prefix(_) | Length::Varint(_) | Length::Rest => None,
    }
}

/// The size of `length` things of `unit` bytes, where `n` stands for a prefix.
pub(super) fn extent(speller: Speller<'_>, length: &Length, unit: u64) -> String {
    match (length, given(speller, length)) {
        (_, Some(count)) => amount(speller, &Expr::binary(Op::Mul, count, Expr::Int(unit.into()))),
        (Length::Prefix(int), _) if unit == 1 => format!("{} + n", int.bits / 8),
        (Length::Prefix(int), _) => format!("{} + {unit}n", int.bits / 8),
        (Length::Varint(_), _) => "varies".into(),
        (Length::Rest | Length::Given(_) | Length::Patched(..), None) => speller.using(Term::Rest, "rest"),
    }
}

/// `what`, after its prefix if `length` is one.
pub(super) fn prefixed(format: &Format, length: &Length, noun: &str, what: String) -> String {
    match length {
        Length::Prefix(int) => format!("{} {noun} n, then {what}", int_name(format, *int)),
        Length::Varint(varint) => format!("{} {noun} n, then {what}", code_span(&varint.to_string())),
        Length::Given(_) | Length::Patched(..) | Length::Rest => what,
    }
}

fn terminator(bytes: &[u8]) -> String {
    if bytes == [0] { "a zero byte".into() } else { code_span(&quoted(bytes)) }
}

impl Page<'_> {
    pub(super) fn size(&self, speller: Speller<'_>, ty: &Type) -> String {
        let fixed = |ty: &Type| Some(ty.size(&self.format.decls)).filter(|size| size.fixed).map(|size| size.least);
        let size = fixed(ty).map(|size| size.to_string()).or_else(|| match ty {
            Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Bytes(length)) => Some(extent(speller, length, 1)),
            Type::Run(Run::Padded(size)) => Some(amount(speller, size)),
            Type::Array(item, Repeat::Count(count)) => Some(extent(speller, count, fixed(item)?)),
            Type::Shared { count, offset, .. } => Some(extent(speller, count, (offset.bits / 8).into())),
            Type::Packed(packed) => Some(extent(speller, packed.stored.as_ref()?, 1)),
            Type::If(_, then, otherwise, _) => Some(format!("{} or {}", fixed(then)?, fixed(otherwise)?)),
            Type::Special(special) => {
                if let Special::Encoded(_, run) = &**special {
                    Some(self.size(speller, run))
                } else {
                    None
                }
            }
            Type::Run(Run::Terminated(_)) | Type::Array(_, Repeat::Until(_) | Repeat::Before(_)) => None,
            Type::Int(_) | Type::Varint(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } | Type::Named(..) => {
                None
            }
        });
        size.unwrap_or("varies".into())
    }

    /// A type for a row that gives its size.
    pub(super) fn ty(&self, speller: Speller<'_>, ty: &Type, shape: &Shape) -> String {
        let format = self.format;
        let stored_as = |int: String| match shape {
            Shape::Named(id) => format!("{} as {int}", self.link(*id)),
            Shape::Bool => speller.using(Term::Bool, format!("bool as {int}")),
            Shape::Int { .. } | Shape::Float { .. } | Shape::Bytes | Shape::Str | Shape::Text => int,
            Shape::Array(..) | Shape::Shared(_) | Shape::Packed(_) => int,
        };
        let inner = |ty: &Type| self.inner(speller, ty, shape.inner().unwrap_or(shape));
        let times = |count: &Length, item: String| {
            let number = given(speller, count).map_or("n".into(), |count| amount(speller, &count));
            prefixed(format, count, "count", format!("{number} × {item}"))
        };
        match ty {
            Type::Int(int) => stored_as(int_name(format, *int)),
            Type::Bits { width, signed, .. } => stored_as(int_word(*width, *signed)),
            Type::Varint(varint) if varint.size().is_some() || matches!(varint, Varint::Digits(_)) => {
                stored_as(code_span(&varint.to_string()))
            }
            Type::Varint(varint) => stored_as(varint.name().into()),
            Type::Special(special) => self.special(speller, special, shape),
            Type::Float { bits, endian } => format!("f{bits}{}", order(format, *bits, *endian)),
            Type::Bool => speller.using(Term::Bool, "bool"),
            Type::Run(run) => {
                let kind = if *shape == Shape::Str {
                    speller.using(Term::String, "string")
                } else if *shape == Shape::Text {
                    speller.using(Term::String, "text")
                } else {
                    shape.word(format)
                };
                match run {
                    Run::Sized(length) => prefixed(format, length, "size", kind),
                    Run::Padded(_) => format!("{kind}, filled up with zeros"),
                    Run::Terminated(end) => format!("{kind}, then {}", terminator(end)),
                }
            }
            Type::Array(item, Repeat::Count(count)) => times(count, inner(item)),
            Type::Array(item, Repeat::Bytes(size)) => {
                prefixed(format, size, "size", format!("array of {}", inner(item)))
            }
            Type::Array(item, Repeat::Before(end)) => format!("array of {}, then {}", inner(item), terminator(end)),
            Type::Array(item, Repeat::Until(test)) => {
                let (name, inside) = speller.enter_loop();
                format!(
                    "array of {}, whose last `{name}` is the first with {}",
                    inner(item),
                    code_span(&inside.expr(test))
                )
            }
            Type::Shared { target, count, offset, base } => {
                let base = if *base == Expr::Int(0) { "the start of the file".into() } else { amount(speller, base) };
                times(count, format!("{} offset of {}, from {base}", int_name(format, *offset), inner(target)))
            }
            Type::Packed(packed) => self.packed(speller, packed, packed.content.as_ref().map(inner)),
            Type::Named(id, arguments) if arguments.is_empty() => self.link(*id),
            Type::Named(id, arguments) => {
                let typed = |(argument, param): (&Expr, &Param)| code_span(&speller.typed(argument, &param.shape));
                let arguments: Vec<_> = arguments.iter().zip(format[*id].params()).map(typed).collect();
                format!("{} with {}", self.link(*id), arguments.join(", "))
            }
            Type::If(test, then, otherwise, [Some(first), Some(second)]) if then == otherwise => {
                let (ty, test) = (self.ty(speller, then, shape), code_span(&speller.expr(test)));
                format!("{ty} (a fault is error {first} if {test}, and else {second})")
            }
            Type::If(test, then, otherwise, codes) => {
                let branch = |ty: &Type, code: Option<u32>| match (ty, code) {
                    (Type::If(..), None) => self.ty(speller, ty, shape),
                    (_, None) => self.inner(speller, ty, shape),
                    (_, Some(code)) => format!("{} (a fault is error {code})", self.inner(speller, ty, shape)),
                };
                let test = code_span(&speller.expr(test));
                format!("if {test}: {}; else {}", branch(then, codes[0]), branch(otherwise, codes[1]))
            }
        }
    }

    /// A type inside another, which has no row to give its size.
    fn inner(&self, speller: Speller<'_>, ty: &Type, shape: &Shape) -> String {
        let text = self.ty(speller, ty, shape);
        let length = match ty {
            Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Bytes(length)) => Some(length.clone()),
            Type::Run(Run::Padded(size)) => Some(Length::Given(size.clone())),
            Type::Packed(packed) => packed.stored.clone(),
            Type::Int(_) | Type::Varint(_) | Type::Float { .. } | Type::Bool | Type::Named(..) => return text,
            Type::Run(Run::Terminated(_))
            | Type::Shared { .. }
            | Type::If(..)
            | Type::Bits { .. }
            | Type::Special(_) => None,
            Type::Array(_, Repeat::Count(_) | Repeat::Until(_) | Repeat::Before(_)) => None,
        };
        match length {
            Some(Length::Prefix(_) | Length::Varint(_)) | None => format!("({text})"),
            Some(length) => format!("({text}; size {})", extent(speller, &length, 1)),
        }
    }

    fn special(&self, speller: Speller<'_>, special: &Special, shape: &Shape) -> String {
        let item = |ty| self.inner(speller, ty, shape.inner().unwrap_or(shape));
        let offset = |int: &IntType| format!("{} offset", int_name(self.format, *int));
        match special {
            Special::Upto(mark) => {
                format!("{}, up to {} or the end of the region", shape.word(self.format), terminator(mark))
            }
            Special::Encoded(charset, run) => {
                format!("{} (in {})", self.ty(speller, run, shape), code_span(charset.name()))
            }
            Special::While(ty, test) => {
                format!(
                    "array of {}, while bytes are left and {}",
                    item(ty),
                    code_span(&speller.in_while(ty).expr(test))
                )
            }
            Special::Sizes { item: ty, table, listed } => {
                let (table, item) = (self.inner(speller, table, &Special::SIZE), item(ty));
                let base = match listed {
                    Listed::Sizes => return format!("a table of sizes, {table}, then one {item} of each size"),
                    Listed::Ends => "its own end".into(),
                    Listed::EndsFrom(base) => code_span(&speller.expr(base)),
                };
                format!("a table of offsets from {base}, {table}, then one {item} that ends at each")
            }
            Special::Running { item, next } => {
                let inside = speller.enter_running().1;
                let after = (*next != Expr::Int(0)).then(|| {
                    format!(
                        "; `running` is 0 at first, and {} after each `item`",
                        code_span(&inside.enter_loop().1.expr(next))
                    )
                });
                format!("{}{}", self.inner(inside, item, shape), after.unwrap_or_default())
            }
            Special::Linked { item: ty, offset: int, .. } => {
                format!(
                    "{} of the first {}, each of which is followed by that of the next, or by 0",
                    offset(int),
                    item(ty)
                )
            }
            Special::Joined { cut, pieces, shape: array, most } => {
                let pieces = self.inner(speller, pieces, array);
                match cut {
                    Cut::Value(content) => format!("{}, cut into {pieces}", self.ty(speller, content, shape)),
                    Cut::EachItem(ty) => {
                        format!("array of {}, each ending with a piece of under {most} bytes in {pieces}", item(ty))
                    }
                    Cut::Array => format!("the items of all of {pieces}"),
                }
            }
            Special::Counter(int, key) => {
                let (int, key) = (int_name(self.format, *int), code_span(&speller.expr(key)));
                format!("{int} sequence number for {key}, whose value is how many it skips")
            }
            Special::Pointer(int, target, base) => {
                let base = (*base != Expr::Int(0)).then(|| format!("from {}", code_span(&speller.expr(base))));
                let base = base.as_deref().unwrap_or("in the file");
                format!("{} {base}, which leads into {}", offset(int), code_span(target))
            }
            Special::Pooled { content, offset: int, pool, number } => {
                let pool = code_span(&format!("{pool}({})", speller.expr(number)));
                format!("{} in the pool {pool} of {}", offset(int), self.inner(speller, content, shape))
            }
            Special::Unclaimed(_) => "the bytes of the heap that only pointers lead into".into(),
        }
    }

    fn packed(&self, speller: Speller<'_>, packed: &Packed, content: Option<String>) -> String {
        let mut text = content.unwrap_or("bytes".into());
        if packed.codec != Expr::Codec(Codec::None) {
            text += &format!(" packed with {}", code_span(&speller.expr(&packed.codec)));
        }
        if let Some(size) = packed.size.as_ref().and_then(|size| given(speller, size)) {
            text += &format!(", {} bytes when decoded", amount(speller, &size));
        }
        match &packed.stored {
            Some(length) => prefixed(self.format, length, "size", text),
            None => text + ", up to where the stream ends",
        }
    }
}
