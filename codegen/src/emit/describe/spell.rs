//! Expressions as a schema spells them, for people to read.

use formwork_runtime::{Checksum, Codec};

use super::terms::{Term, Terms};
use crate::model::binary::*;

/// How tightly something binds that needs no brackets anywhere.
const ATOM: u8 = 11;
/// How tightly a comparison binds.
const COMPARISON: u8 = 3;
/// The names of the items of nested loops.
const ITEMS: [&str; 3] = ["item", "inner", "innermost"];

/// A string literal.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii()).replace("\\x00", "\\0")
}

/// An integer type, with its byte order if that is not the format's.
pub(crate) fn int_name(format: &Format, int: IntType) -> String {
    int_word(int.bits, int.signed) + order(format, int.bits, int.endian)
}

/// The suffix of a number that is not in the format's byte order.
pub(crate) fn order(format: &Format, bits: u32, endian: Endian) -> &'static str {
    match endian {
        _ if bits <= 8 || endian == format.endian => "",
        Endian::Big => "be",
        Endian::Little => "le",
        Endian::Inherited | Endian::Chosen => "",
    }
}

/// Where an expression stands, which gives it its names.
#[derive(Clone, Copy)]
pub(crate) struct Speller<'m> {
    pub format: &'m Format,
    pub record: Option<&'m Struct>,
    pub params: &'m [Param],
    /// How many loops are around it.
    loops: usize,
    /// How many of them stand outside the index and the running value of an array.
    running_from: Option<usize>,
    /// Where to note the terms that are spelled.
    terms: Option<&'m Terms>,
}

impl<'m> Speller<'m> {
    pub fn of(format: &'m Format, decl: &'m Decl) -> Self {
        Self { record: decl.as_struct(), ..Self::outside(format, decl.params()) }
    }

    /// Outside any type: in a function with these `params`, or in the format's header.
    pub fn outside(format: &'m Format, params: &'m [Param]) -> Self {
        Self { format, record: None, params, loops: 0, running_from: None, terms: None }
    }

    pub fn noting(self, terms: &'m Terms) -> Self {
        Self { terms: Some(terms), ..self }
    }

    /// Gives `text`, which uses `term`.
    pub fn using(self, term: impl Into<Option<Term>>, text: impl Into<String>) -> String {
        if let (Some(terms), Some(term)) = (self.terms, term.into()) {
            terms.note(term);
        }
        text.into()
    }

    /// The name of the item of a loop that stands here, and the speller for the loop's body.
    pub fn enter_loop(self) -> (String, Self) {
        (self.item_name(self.loops), Self { loops: self.loops + 1, ..self })
    }

    pub fn expr(self, expr: &Expr) -> String {
        self.spell(expr).0
    }

    /// With an enum's value in place of a plain number, if `shape` has one for it.
    pub fn typed(self, expr: &Expr, shape: &Shape) -> String {
        match (expr, shape) {
            (Expr::Int(number), Shape::Bool) => (*number != 0).to_string(),
            (Expr::Int(number), Shape::Named(id)) => {
                let value = self.format[*id].values().iter().find(|value| value.number == *number);
                value.map_or_else(|| number.to_string(), |value| value.name.clone())
            }
            _ => self.expr(expr),
        }
    }

    pub fn place(self, place: &Place) -> String {
        let mut text = match (place.root, self.record) {
            (Root::Param(index), _) => self.params[index].name.clone(),
            (Root::Field(id), Some(record)) => record[id].name.clone(),
            (Root::Field(_), None) => String::new(),
            (Root::Item(depth), _) => self.item_name(depth),
        };
        for access in &place.path {
            text += &match access {
                Access::Field(decl, id) => format!(".{}", self.format[*decl].fields()[id.0].name),
                Access::Variant(decl, index) => format!(".{}", self.format[*decl].variants()[*index].name),
                Access::Index(index) => format!("[{}]", self.expr(index)),
            };
        }
        text
    }

    /// In brackets unless it binds at least as tightly as `least`.
    pub fn operand(self, expr: &Expr, least: u8) -> String {
        let (text, binding) = self.spell(expr);
        if binding < least { format!("({text})") } else { text }
    }

    fn list<'e>(self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        exprs.into_iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    /// `number`, named after what it is compared with.
    fn beside(self, number: i128, other: &Expr) -> String {
        if let Expr::Get(place) = other { self.typed(&Expr::Int(number), &place.shape) } else { number.to_string() }
    }

    fn binary(self, op: Op, left: &Expr, right: &Expr) -> (String, u8) {
        match (op, op.infix(), right) {
            (Op::Eq | Op::Ne, Some((sign, binding)), Expr::Int(number)) => {
                (format!("{} {sign} {}", self.operand(left, binding + 1), self.beside(*number, left)), binding)
            }
            (_, Some((sign, binding)), _) => {
                // Bitwise operators are bracketed inside others, as not every language ranks them alike.
                let is_bitwise = |expr: &Expr| matches!(expr, Expr::Binary(own @ (Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr), ..) if *own != op);
                let least = |side: &Expr, usual: u8| {
                    if matches!(op, Op::Shl | Op::Shr) || is_bitwise(side) { ATOM } else { usual }
                };
                let left = self.operand(left, least(left, binding + u8::from(binding == COMPARISON)));
                let associates = matches!(op, Op::And | Op::Or);
                (
                    format!("{left} {sign} {}", self.operand(right, least(right, binding + u8::from(!associates)))),
                    binding,
                )
            }
            (Op::HasBits, _, Expr::Value(..)) => (format!("{}.{}", self.operand(left, ATOM), self.expr(right)), ATOM),
            (Op::HasBits, ..) => {
                let mask = self.operand(right, ATOM);
                (format!("({} & {mask}) == {mask}", self.operand(left, ATOM)), COMPARISON)
            }
            (Op::Changed, ..) => (self.using(Term::Was, format!("changed({})", self.expr(right))), ATOM),
            (Op::StartsWith, ..) => (format!("{} in {}..", self.operand(left, ATOM), self.expr(right)), COMPARISON),
            _ => (format!("{}({})", format!("{op:?}").to_lowercase(), self.list([left, right])), ATOM),
        }
    }

    fn spell(self, expr: &Expr) -> (String, u8) {
        let format = self.format;
        let call = |name: &str, place: &Place| format!("{name}({})", self.place(place));
        let text = match expr {
            Expr::Binary(op, left, right) => return self.binary(*op, left, right),
            Expr::If(test, then, otherwise) => {
                let rest = self.expr(otherwise);
                let rest = if matches!(**otherwise, Expr::If(..)) { rest } else { format!("{{ {rest} }}") };
                return (format!("if {} {{ {} }} else {rest}", self.expr(test), self.expr(then)), 0);
            }
            Expr::Within(number, low, high) => {
                let [low, high] = [low, high].map(|bound| self.beside(*bound, number));
                return (format!("{} in {low}..={high}", self.operand(number, COMPARISON + 1)), COMPARISON);
            }
            Expr::Is(place, index) => {
                let variant = place.shape.decl().map_or("", |id| &format[id].variants()[*index].name);
                return (format!("{} is {variant}", self.place(place)), COMPARISON);
            }
            Expr::Int(number) if *number > 255 && (*number as u128 + 1).is_power_of_two() => format!("{number:#x}"),
            Expr::Int(number) => number.to_string(),
            Expr::Bool(truth) => truth.to_string(),
            Expr::Bytes(bytes) => quoted(bytes),
            Expr::Value(id, index) => format[*id].values()[*index].name.clone(),
            Expr::Codec(Codec::Lzw(bits)) => format!("lzw({bits})"),
            Expr::Codec(codec) => self.using(Term::of_codec(*codec), codec.name()),
            Expr::CustomCodec(index) => format.codecs[*index].name.clone(),
            Expr::Get(place) => self.place(place),
            Expr::Has(place) => call("has", place),
            Expr::Len(place) => self.using(Term::Len, call("len", place)),
            Expr::Tag(place) => call("tag", place),
            Expr::Digest(algorithm, place) => format!("{}({})", Checksum::name(*algorithm), call("decoded", place)),
            Expr::Not(inner) => format!("!{}", self.operand(inner, ATOM)),
            Expr::Width(string) => self.using(Term::Len, format!("len({})", self.expr(string))),
            Expr::After(string, skipped) => format!("{}[{skipped}..]", self.operand(string, ATOM)),
            Expr::Call(index, arguments) => format!("{}({})", format.functions[*index].name, self.list(arguments)),
            Expr::Over(fold, place, body) => {
                let (item, inside) = self.enter_loop();
                let name = format!("{fold:?}").to_lowercase();
                format!("{name}({item} in {}: {})", self.place(place), inside.expr(body))
            }
            Expr::Was(_, value) => self.using(Term::Was, format!("was({})", self.expr(value))),
            Expr::Here => self.using(Term::Here, "here"),
            Expr::Mark(id) => {
                let name = self.record.map_or("", |record| &record.marks[id.0].name);
                match name.rsplit_once('_') {
                    Some((field, edge @ ("start" | "end"))) => format!("{edge}({field})"),
                    _ => name.into(),
                }
            }
            Expr::FileSize => "file_size".into(),
            Expr::Peek(int, offset) => self.peek(int_name(format, *int), offset),
            Expr::PeekIs(bytes, offset) => self.peek(quoted(bytes), offset),
            Expr::Fits(ty, shape) => self.using(Term::Fits, format!("fits({})", self.ty(ty, shape))),
            Expr::Reads => self.using(Term::Reads, "reads"),
        };
        (text, ATOM)
    }

    fn peek(self, what: String, offset: &Expr) -> String {
        self.using(Term::Peek, format!("peek({what}, {})", self.expr(offset)))
    }

    fn length(self, length: &Length) -> String {
        match length {
            Length::Given(expr) => self.expr(expr),
            Length::Patched(id, more) => self.expr(&patched(self.record, *id, *more)),
            Length::Prefix(int) => format!("prefix {}", int_name(self.format, *int)),
            Length::Varint(varint) => format!("prefix {varint}"),
            Length::Rest => self.using(Term::Rest, "rest"),
        }
    }

    /// The names of an item's index and running value, and the speller for where those are in scope.
    pub fn enter_running(self) -> ([String; 2], Self) {
        let inside = Self { loops: self.loops + 2, running_from: Some(self.loops), ..self };
        ([inside.item_name(self.loops), inside.item_name(self.loops + 1)], inside)
    }

    /// The speller for the `while` of an array of these items.
    pub fn in_while(self, item: &Type) -> Self {
        if item.sees_array() { self.enter_running().1 } else { self }
    }

    fn item_name(self, depth: usize) -> String {
        match self.running_from.and_then(|first| depth.checked_sub(first)) {
            Some(place @ ..3) => ["index", "running", "item"][place].into(),
            _ => ITEMS.get(depth).map_or_else(|| format!("item_{}", depth + 1), |name| (*name).into()),
        }
    }

    fn special(self, special: &Special, shape: &Shape) -> String {
        let item = |ty| self.ty(ty, shape.inner().unwrap_or(shape));
        match special {
            Special::Upto(mark) => format!("{}[upto {}]", shape.word(self.format), quoted(mark)),
            Special::Encoded(charset, run) => self.ty(run, shape).replacen('[', &format!("({})[", charset.name()), 1),
            Special::While(ty, test) => format!("[{}; while {}]", item(ty), self.in_while(ty).expr(test)),
            Special::Sizes { item: ty, table, listed } => {
                let (item, table) = (item(ty), self.ty(table, &Special::SIZE));
                match listed {
                    Listed::Sizes => format!("[{item}; sizes {table}]"),
                    Listed::Ends => format!("[{item}; ends {table}]"),
                    Listed::EndsFrom(base) => format!("[{item}; ends {table} from {}]", self.expr(base)),
                }
            }
            Special::Running { item, .. } => self.enter_running().1.ty(item, shape),
            Special::Linked { item: ty, offset, .. } => {
                format!("[{}; linked {}]", item(ty), int_name(self.format, *offset))
            }
            Special::Joined { cut, pieces, shape: array, most } => {
                let content = match cut {
                    Cut::Value(content) => self.ty(content, shape),
                    Cut::EachItem(ty) => format!("[{}]", item(ty)),
                    Cut::Array => format!("[{}]", shape.inner().unwrap_or(shape).word(self.format)),
                };
                format!("{content} across {} of {most}", self.ty(pieces, array))
            }
            Special::Counter(int, key) => format!("{} counting {}", int_name(self.format, *int), self.expr(key)),
            Special::Pointer(int, target, base) => {
                let base = (*base != Expr::Int(0)).then(|| format!(" from {}", self.expr(base)));
                format!("{} into {target}{}", int_name(self.format, *int), base.unwrap_or_default())
            }
            Special::Pooled { content, offset, pool, number } => {
                format!(
                    "{} at {} in {pool}({})",
                    self.ty(content, shape),
                    int_name(self.format, *offset),
                    self.expr(number)
                )
            }
            Special::Unclaimed(_) => "unclaimed".into(),
        }
    }

    /// A type as a schema spells it.
    fn ty(self, ty: &Type, shape: &Shape) -> String {
        let inner = |ty: &Type| self.ty(ty, shape.inner().unwrap_or(shape));
        match ty {
            Type::Int(int) => int_name(self.format, *int),
            Type::Varint(varint) => varint.to_string(),
            Type::Special(special) => self.special(special, shape),
            Type::Float { bits, endian } => format!("f{bits}{}", order(self.format, *bits, *endian)),
            Type::Bool => self.using(Term::Bool, "bool"),
            Type::Bits { width, signed, .. } => int_word(*width, *signed),
            Type::Run(run) => {
                let extent = match run {
                    Run::Sized(length) => self.length(length),
                    Run::Padded(size) => format!("padded {}", self.expr(size)),
                    Run::Terminated(end) => format!("before {}", quoted(end)),
                };
                format!("{}[{extent}]", shape.word(self.format))
            }
            Type::Array(item, repeat) => {
                let extent = match repeat {
                    Repeat::Count(length) | Repeat::Bytes(length @ Length::Rest) => self.length(length),
                    Repeat::Bytes(length) => format!("bytes {}", self.length(length)),
                    Repeat::Until(test) => format!("until {}", self.enter_loop().1.expr(test)),
                    Repeat::Before(end) => format!("before {}", quoted(end)),
                };
                format!("[{}; {extent}]", inner(item))
            }
            Type::Shared { target, count, offset, .. } => {
                format!("[{} at {}; {}]", inner(target), int_name(self.format, *offset), self.length(count))
            }
            Type::Packed(packed) => {
                let content = packed.content.as_ref().map(|content| format!("<{}>", inner(content)));
                let stored = packed.stored.as_ref().map_or("stream".into(), |length| self.length(length));
                format!("packed{}({})[{stored}]", content.unwrap_or_default(), self.expr(&packed.codec))
            }
            Type::Named(id, arguments) if arguments.is_empty() => self.format[*id].name.clone(),
            Type::Named(id, arguments) => format!("{}({})", self.format[*id].name, self.list(arguments)),
            Type::If(test, then, otherwise, _) => {
                format!(
                    "if {} {{ {} }} else {{ {} }}",
                    self.expr(test),
                    self.ty(then, shape),
                    self.ty(otherwise, shape)
                )
            }
        }
    }
}

/// What a [`Length::Patched`] comes to.
pub(crate) fn patched(record: Option<&Struct>, id: FieldId, more: i64) -> Expr {
    let shape = record.map_or(IntType::U8.shape(), |record| record[id].shape.clone());
    let op = if more < 0 { Op::Sub } else { Op::Add };
    Expr::binary(op, Expr::Get(Place::new(Root::Field(id), shape)), Expr::Int(more.unsigned_abs().into()))
}
