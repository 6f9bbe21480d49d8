//! How a value is stored ([`Type`]), and what it is once read ([`Shape`]).

use formwork_runtime::{IntForm, Varint};

use super::{DeclId, Endian, Expr, FieldId, Format, Param, Place, Root, Special, Struct};

/// An integer. Outside a `bits` block its width is a whole number of bytes. One byte counts as little-endian.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct IntType {
    pub bits: u32,
    pub signed: bool,
    pub endian: Endian,
}

impl IntType {
    pub const U8: Self = Self { bits: 8, signed: false, endian: Endian::Little };

    /// The least and the greatest value.
    pub fn range(self) -> (i128, i128) {
        int_range(self.bits, self.signed)
    }

    /// Whether binrw can read it unaided.
    pub fn is_plain(self) -> bool {
        self.is_native() && self.endian.is_fixed()
    }

    /// Whether Rust has an integer of this width.
    pub fn is_native(self) -> bool {
        matches!(self.bits, 8 | 16 | 32 | 64)
    }

    pub fn form(self) -> IntForm {
        IntForm::new((self.bits / 8) as u8, self.signed, self.endian == Endian::Big)
    }

    pub fn shape(self) -> Shape {
        Shape::Int { bits: self.bits, signed: self.signed }
    }
}

impl Endian {
    /// Whether the schema alone says which it is.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Little | Self::Big)
    }

    /// Whether it is big-endian in a struct or a union with these parameters.
    pub fn is_big(self, params: &[Param], record: Option<&Struct>) -> Expr {
        match self {
            Self::Little | Self::Big => Expr::Bool(self == Self::Big),
            Self::Inherited => Expr::Get(Place::new(Root::Param(params.len().saturating_sub(1)), Shape::Bool)),
            Self::Chosen => record.and_then(|record| record.order.clone()).unwrap_or(Expr::Bool(false)),
        }
    }
}

/// The least and the greatest value of an integer.
pub(crate) fn int_range(bits: u32, signed: bool) -> (i128, i128) {
    if signed { (-(1 << (bits - 1)), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) }
}

/// `u8`, `i24` and so on.
pub(crate) fn int_word(bits: u32, signed: bool) -> String {
    format!("{}{bits}", if signed { 'i' } else { 'u' })
}

/// What a value is in Rust and in a dump.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Shape {
    Int {
        bits: u32,
        signed: bool,
    },
    Float {
        bits: u32,
    },
    Bool,
    Bytes,
    /// Strict UTF-8.
    Str,
    /// Text that keeps odd bytes: `text`, and any padded string.
    Text,
    /// With a count if that is a constant of at most 32, which makes it a Rust array.
    Array(Box<Shape>, Option<usize>),
    Shared(Box<Shape>),
    /// Of bytes, a struct or a union.
    Packed(Box<Shape>),
    Named(DeclId),
}

impl Shape {
    /// Its name in a schema, without anything that it holds.
    pub fn word(&self, format: &Format) -> String {
        match self {
            Self::Int { bits, signed } => int_word(*bits, *signed),
            Self::Float { bits } => format!("f{bits}"),
            Self::Bool => "bool".into(),
            Self::Bytes => "bytes".into(),
            Self::Str => "str".into(),
            Self::Text => "text".into(),
            Self::Array(..) | Self::Shared(_) => "array".into(),
            Self::Packed(_) => "packed".into(),
            Self::Named(id) => format[*id].name.clone(),
        }
    }

    /// Whether serde's own JSON for it would be wrong or lossy, so that a dump needs the runtime's.
    pub fn needs_repr(&self) -> bool {
        match self {
            Self::Int { bits, .. } => *bits > 32,
            Self::Float { .. } | Self::Bytes => true,
            Self::Array(item, _) => item.needs_repr(),
            Self::Bool | Self::Str | Self::Text | Self::Shared(_) | Self::Packed(_) | Self::Named(_) => false,
        }
    }

    pub fn is_string(&self) -> bool {
        matches!(self, Self::Bytes | Self::Str | Self::Text)
    }

    /// The item of an array or a table, or the content of a block.
    pub fn inner(&self) -> Option<&Self> {
        match self {
            Self::Array(inner, _) | Self::Shared(inner) | Self::Packed(inner) => Some(inner),
            Self::Int { .. }
            | Self::Float { .. }
            | Self::Bool
            | Self::Bytes
            | Self::Str
            | Self::Text
            | Self::Named(_) => None,
        }
    }

    /// The declaration at the bottom of any arrays and blocks.
    pub fn decl(&self) -> Option<DeclId> {
        if let Self::Named(decl) = self { Some(*decl) } else { self.inner()?.decl() }
    }
}

/// How a value is stored. Its expressions are evaluated once, where the field begins.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Type {
    /// Its shape is an integer or, after `as`, an enum, flags or a bool.
    Int(IntType),
    /// Its shape is a 64-bit integer, an enum, flags or a bool.
    Varint(Varint),
    Float {
        bits: u32,
        endian: Endian,
    },
    /// One byte, 0 or 1.
    Bool,
    /// `bytes`, `str` or `text`; the [`Shape`] says which. A `let` reads all three as bytes.
    Run(Run),
    Array(Box<Type>, Repeat),
    /// A table of `count` offsets from `base`, each to a `target` in the heap.
    Shared {
        target: Box<Type>,
        count: Length,
        offset: IntType,
        base: Expr,
    },
    Packed(Box<Packed>),
    /// A struct or a union with its arguments, or an enum or flags with none.
    Named(DeclId, Vec<Expr>),
    /// Both branches have the field's shape, except that an integer may be narrower. Each may have a code for
    /// the errors in it.
    If(Expr, Box<Type>, Box<Type>, [Option<u32>; 2]),
    /// Part of the word that the last [`StepKind::Word`](super::StepKind::Word) read. `shift` counts from its lowest bit.
    Bits {
        shift: u32,
        width: u32,
        signed: bool,
    },
    Special(Box<Special>),
}

/// Where a run of bytes ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Run {
    Sized(Length),
    Padded(Expr),
    Terminated(Vec<u8>),
}

/// Where an array ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Repeat {
    /// If the item has a [`head_size`](super::Facts::head_size), its `later` blocks follow all the heads.
    Count(Length),
    /// A number of bytes, or the rest of the region.
    Bytes(Length),
    /// After the first item for which this holds. The item is the innermost [`Root::Item`](super::Root::Item).
    Until(Expr),
    /// At these bytes, which are no item.
    Before(Vec<u8>),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Length {
    Given(Expr),
    /// The value of a [`Formula::Patched`](super::Formula::Patched) field, plus a constant.
    Patched(FieldId, i64),
    Prefix(IntType),
    /// A prefix that is not in plain binary.
    Varint(Varint),
    Rest,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Packed {
    pub codec: Expr,
    /// The stored size. With none, the stream ends by itself.
    pub stored: Option<Length>,
    /// The size that it must decode to. Given or patched.
    pub size: Option<Length>,
    /// A field that holds the decoded size but is not trusted. Patched.
    pub hint: Option<Length>,
    /// A [`Type::Named`] struct or union that fills the decoded bytes.
    pub content: Option<Type>,
}

/// How many bytes something takes up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub least: u64,
    /// It is always `least`.
    pub fixed: bool,
}

impl Size {
    pub const ANY: Self = Self { least: 0, fixed: false };

    pub fn exactly(least: u64) -> Self {
        Self { least, fixed: true }
    }

    pub fn at_least(least: u64) -> Self {
        Self { least, fixed: false }
    }

    /// One after the other.
    pub fn then(self, other: Self) -> Self {
        Self { least: self.least.saturating_add(other.least), fixed: self.fixed && other.fixed }
    }

    /// One or the other.
    pub fn or(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), fixed: self.fixed && self == other }
    }
}

impl Length {
    /// The length, if it is a constant.
    pub fn constant(&self) -> Option<u64> {
        if let Self::Given(Expr::Int(length)) = self { u64::try_from(*length).ok() } else { None }
    }

    /// The size of this many things of size `unit`, with the prefix if there is one.
    pub fn times(&self, unit: Size) -> Size {
        match (self, self.constant()) {
            (Self::Prefix(int), _) => Size::at_least((int.bits / 8).into()),
            (Self::Varint(varint), _) => Size::at_least(varint.size().unwrap_or(1) as u64),
            (_, Some(count)) => Size { least: unit.least.saturating_mul(count), fixed: unit.fixed || count == 0 },
            _ => Size::ANY,
        }
    }

    /// The size of this many bytes, with the prefix if there is one.
    pub fn size(&self) -> Size {
        self.times(Size::exactly(1))
    }
}

impl Type {
    /// The bytes that it takes up in sequence.
    pub fn size(&self, decls: &[super::Decl]) -> Size {
        match self {
            Self::Int(IntType { bits, .. }) | Self::Float { bits, .. } => Size::exactly((bits / 8).into()),
            Self::Varint(varint) => varint.size().map_or(Size::at_least(1), |size| Size::exactly(size as u64)),
            Self::Special(special) => special.size(decls),
            Self::Bool => Size::exactly(1),
            Self::Run(Run::Sized(length)) | Self::Array(_, Repeat::Bytes(length)) => length.size(),
            Self::Run(Run::Padded(size)) => Length::Given(size.clone()).size(),
            Self::Run(Run::Terminated(end)) | Self::Array(_, Repeat::Before(end)) => Size::at_least(end.len() as u64),
            Self::Array(item, Repeat::Count(count)) => count.times(item.size(decls)),
            Self::Array(item, Repeat::Until(_)) => Size::at_least(item.size(decls).least),
            Self::Shared { count, offset, .. } => count.times(Size::exactly((offset.bits / 8).into())),
            Self::Packed(packed) => match (&packed.stored, &packed.codec) {
                (Some(stored), _) => stored.size(),
                (None, Expr::Codec(codec)) if codec.ends_by_itself() => Size::at_least(1),
                (None, _) => Size::at_least(packed.size.is_none().into()),
            },
            Self::Named(decl, _) => decls[decl.0].facts.size,
            Self::If(_, then, otherwise, _) => then.size(decls).or(otherwise.size(decls)),
            Self::Bits { .. } => Size::exactly(0),
        }
    }

    /// The whole bytes that it is stored in, if it is an integer, a bool, an enum or flags.
    pub fn stored_int(&self, format: &Format) -> Option<IntType> {
        match self {
            Self::Int(int) => Some(*int),
            Self::Bool => Some(IntType::U8),
            Self::Named(id, _) => format[*id].as_enum().map(|values| values.int),
            Self::Varint(_) | Self::Float { .. } | Self::Bits { .. } | Self::Run(_) => None,
            Self::Array(..) | Self::Shared { .. } | Self::Packed(_) | Self::If(..) | Self::Special(_) => None,
        }
    }

    /// The length that says where it ends, as a count or as a size.
    pub fn length(&self) -> Option<&Length> {
        match self {
            Self::Run(Run::Sized(length)) | Self::Shared { count: length, .. } => Some(length),
            Self::Array(_, Repeat::Count(length) | Repeat::Bytes(length)) => Some(length),
            Self::Packed(packed) => packed.stored.as_ref(),
            Self::Run(Run::Padded(_) | Run::Terminated(_)) | Self::Array(_, Repeat::Until(_) | Repeat::Before(_)) => {
                None
            }
            Self::Int(_) | Self::Varint(_) | Self::Float { .. } | Self::Bool | Self::Bits { .. } => None,
            Self::Named(..) | Self::If(..) | Self::Special(_) => None,
        }
    }

    /// The types directly inside it.
    pub fn children(&self) -> Vec<&Type> {
        match self {
            Self::Array(inner, _) | Self::Shared { target: inner, .. } => vec![inner],
            Self::Packed(packed) => packed.content.iter().collect(),
            Self::If(_, then, otherwise, _) => vec![then, otherwise],
            Self::Int(_) | Self::Varint(_) | Self::Float { .. } | Self::Bool | Self::Bits { .. } => Vec::new(),
            Self::Run(_) | Self::Named(..) => Vec::new(),
            Self::Special(special) => special.children(),
        }
    }

    /// Passes it and every type inside it to `visit`.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// Every expression in it and in the types inside it.
    pub fn exprs(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        self.walk(&mut |ty| match ty {
            Self::Run(Run::Sized(length)) | Self::Array(_, Repeat::Count(length) | Repeat::Bytes(length)) => {
                found.extend(length.expr());
            }
            Self::Run(Run::Padded(expr)) | Self::Array(_, Repeat::Until(expr)) | Self::If(expr, ..) => found.push(expr),
            Self::Shared { count, base, .. } => found.extend(count.expr().into_iter().chain([base])),
            Self::Packed(packed) => {
                found.push(&packed.codec);
                found.extend([&packed.stored, &packed.size, &packed.hint].into_iter().flatten().flat_map(Length::expr));
            }
            Self::Special(special) => found.extend(special.expr()),
            Self::Named(_, arguments) => found.extend(arguments),
            Self::Int(_) | Self::Varint(_) | Self::Float { .. } | Self::Bool | Self::Bits { .. } => {}
            Self::Run(Run::Terminated(_)) | Self::Array(_, Repeat::Before(_)) => {}
        });
        found
    }
}

impl Length {
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Given(expr) => Some(expr),
            Self::Patched(..) | Self::Prefix(_) | Self::Varint(_) | Self::Rest => None,
        }
    }
}

/// A value that a schema spells out, after `default` or `initial`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Const {
    /// An integer, or the number of an enum value or of some flags.
    Int(i128),
    Float(f64),
    Bool(bool),
    /// A string of any shape, or the data of a packed block.
    Bytes(Vec<u8>),
    Array(Vec<Const>),
    /// A struct whose other fields are those of a new one.
    Record(Vec<(FieldId, Const)>),
    /// A union's variant, by index. With no body given, it has that of a new one.
    Variant(usize, Option<Box<Const>>),
}

impl Const {
    /// Its number, if it is an integer or a bool.
    pub fn number(&self) -> Option<i128> {
        match self {
            Self::Int(number) => Some(*number),
            Self::Bool(truth) => Some((*truth).into()),
            Self::Float(_) | Self::Bytes(_) | Self::Array(_) | Self::Record(_) | Self::Variant(..) => None,
        }
    }
}
