//! The checked model of a binary format, which every emitter and the interpreter read.
//!
//! Aliases, layouts, constants and generics are gone: each declaration stands alone and refers to others by id.

mod expr;
mod record;
mod special;
pub(crate) mod tags;
mod types;
mod writing;

use std::collections::BTreeMap;

pub(crate) use expr::{Access, Expr, Place, Root};
pub(crate) use record::*;
pub(crate) use special::{Cut, Listed, Special};
pub(crate) use types::*;

pub(crate) use crate::syntax::binary::words::{Endian, EnumStyle, Fold, Op};
use crate::{Header, Span};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub usize);
    )*};
}

ids! {
    /// An index into [`Format::decls`].
    DeclId,
    /// An index into [`Struct::fields`].
    FieldId,
    /// An index into [`Struct::blocks`].
    BlockId,
    /// An index into [`Struct::conditions`].
    ConditionId,
    /// An index into [`Struct::marks`].
    MarkId
}

/// The checked model of a binary format.
#[derive(Debug, Clone)]
pub struct Format {
    /// What the `format` line says.
    pub header: Header,
    pub(crate) endian: Endian,
    /// A struct with no parameters.
    pub(crate) root: DeclId,
    #[cfg_attr(not(feature = "interpreter"), allow(dead_code))]
    pub(crate) root_shape: Shape,
    /// Whether some content is in this format.
    pub(crate) signature: Option<Expr>,
    /// The code of an error that has no other.
    pub(crate) default_code: Option<u32>,
    pub(crate) decls: Vec<Decl>,
    pub(crate) functions: Vec<Function>,
    pub(crate) codecs: Vec<CustomCodec>,
    /// The names of the aliases, constants, functions and codecs, which other declarations are written with.
    pub(crate) shorthands: Vec<Span>,
    /// Where each number is written, and with how many hex digits, which is 0 for a decimal.
    pub(crate) spellings: BTreeMap<i128, Vec<(Span, usize)>>,
    /// Every word but the commas, in order. A distance in words is the same however the schema is laid out.
    pub(crate) words: Vec<Span>,
    /// The runtime's cargo features that its codecs, checksums and floats need.
    pub(crate) features: std::collections::BTreeSet<&'static str>,
    pub(crate) derives: Derives,
    /// The first thing in it that the Kaitai export and `diff` cannot follow.
    #[cfg_attr(not(feature = "exports"), allow(dead_code))]
    pub(crate) harder: Option<&'static str>,
    /// The same for two schemas that differ only in comments, layout and the order of their declarations.
    #[cfg_attr(not(feature = "exports"), allow(dead_code))]
    pub(crate) fingerprint: u64,
}

/// Which traits of other crates the structs and unions of a binary format derive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derives {
    /// Those of serde and schemars. The runtime needs its features `dump` and `schemars`.
    #[default]
    All,
    /// Only serde's. The runtime needs its feature `dump`.
    Serde,
    /// Neither, so the format has no dump.
    None,
}

impl std::ops::Index<DeclId> for Format {
    type Output = Decl;

    fn index(&self, id: DeclId) -> &Decl {
        &self.decls[id.0]
    }
}

impl Format {
    /// The declarations in the order of the source. A variant's struct follows its union.
    pub(crate) fn in_source_order(&self) -> Vec<DeclId> {
        let mut ids: Vec<_> = (0..self.decls.len()).map(DeclId).collect();
        ids.sort_by_key(|&id| (self[id].span.file, self[id].span.start));
        ids
    }

    /// A number as the schema spells it nearest to `near`, or else as it first does. All ones are in hex.
    pub(crate) fn spelled(&self, number: i128, near: Option<Span>) -> String {
        let rank = |span: Span| self.words.partition_point(|word| *word < Span { end: 0, ..span });
        let distance =
            |(span, _): &&(Span, usize)| near.map(|near| (span.file != near.file, rank(*span).abs_diff(rank(near))));
        let nearest = self.spellings.get(&number).and_then(|all| all.iter().min_by_key(distance));
        let is_mask = number >= 0xFF && (number as u128 + 1).is_power_of_two();
        match nearest.map_or(usize::from(is_mask), |(_, digits)| *digits) {
            // A small number may well come from arithmetic, and is the same in both.
            digits if digits == 0 || (number < 10 && near.is_none()) => number.to_string(),
            digits => format!("0x{number:0digits$X}"),
        }
    }

    /// Whether the root can occur inside a file as well as at its top.
    pub(crate) fn contains_its_root(&self) -> bool {
        self.decls.iter().filter(|decl| decl.facts.reachable).any(|decl| {
            let bodies = decl.variants().iter().filter_map(|variant| Some(&variant.body.as_ref()?.shape));
            decl.fields().iter().map(|field| &field.shape).chain(bodies).any(|shape| shape.decl() == Some(self.root))
        })
    }

    /// Whether an expression gives a bool.
    pub(crate) fn is_bool(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Bool(_) | Expr::Has(_) | Expr::Is(..) | Expr::Not(_) | Expr::Within(..) => true,
            Expr::PeekIs(..) | Expr::Fits(..) | Expr::Reads => true,
            Expr::Get(place) => place.shape == Shape::Bool,
            Expr::Binary(op, ..) => op.gives_bool(),
            Expr::If(_, then, _) => self.is_bool(then),
            Expr::Call(function, _) => self.functions[*function].result == Outcome::Bool,
            Expr::Over(fold, ..) => *fold != Fold::Sum,
            Expr::Int(_) | Expr::Bytes(_) | Expr::Value(..) | Expr::Codec(_) | Expr::CustomCodec(_) => false,
            Expr::Len(_) | Expr::Tag(_) | Expr::Digest(..) | Expr::Width(_) | Expr::After(..) => false,
            Expr::Here | Expr::Mark(_) | Expr::FileSize | Expr::Peek(..) | Expr::Was(..) => false,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Decl {
    /// Unique in the format. An instance of a generic and the struct of a variant have made-up names.
    pub name: String,
    pub docs: String,
    pub span: Span,
    pub kind: DeclKind,
    pub facts: Facts,
}

#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "a schema has few declarations, and most are structs")]
pub(crate) enum DeclKind {
    Struct(Struct),
    Union(Union),
    Enum(Enum),
}

impl Decl {
    pub fn as_struct(&self) -> Option<&Struct> {
        if let DeclKind::Struct(record) = &self.kind { Some(record) } else { None }
    }

    pub fn as_union(&self) -> Option<&Union> {
        if let DeclKind::Union(union) = &self.kind { Some(union) } else { None }
    }

    pub fn as_enum(&self) -> Option<&Enum> {
        if let DeclKind::Enum(values) = &self.kind { Some(values) } else { None }
    }

    /// A struct's fields. Other declarations have none.
    pub fn fields(&self) -> &[Field] {
        self.as_struct().map_or(&[], |record| &record.fields)
    }

    /// A union's variants. Other declarations have none.
    pub fn variants(&self) -> &[Variant] {
        self.as_union().map_or(&[], |union| &union.variants)
    }

    /// The type of each field, or of what each variant holds.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let bodies = self.variants().iter().filter_map(|variant| Some(&variant.body.as_ref()?.ty));
        self.fields().iter().map(|field| &field.ty).chain(bodies)
    }

    /// The values of an enum or of flags. Other declarations have none.
    pub fn values(&self) -> &[Value] {
        self.as_enum().map_or(&[], |values| &values.values)
    }

    pub fn params(&self) -> &[Param] {
        match &self.kind {
            DeclKind::Struct(record) => &record.params,
            DeclKind::Union(union) => &union.params,
            DeclKind::Enum(_) => &[],
        }
    }
}

/// What the checker worked out about a declaration.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Facts {
    /// The bytes that it takes up in sequence, not counting what its offsets lead to.
    pub size: Size,
    /// It reads to the end of its region, so nothing can follow it there.
    pub open_ended: bool,
    /// It is nothing but fixed-size values that need no reader state. These do not count towards the depth limit.
    pub plain: bool,
    /// The root can contain it.
    pub reachable: bool,
    /// It has a `later` block, and this is the size of the rest.
    pub head_size: Option<u64>,
    /// For a union, the variant of a new value: the first that does not contain the union again.
    pub default_variant: usize,
}

/// A parameter is a number (an integer, an enum or flags), a bool, a string or an array.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Param {
    pub name: String,
    pub shape: Shape,
}

/// An enum or flags.
#[derive(Debug, Clone)]
pub(crate) struct Enum {
    pub int: IntType,
    pub style: EnumStyle,
    pub values: Vec<Value>,
}

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub name: String,
    pub docs: String,
    pub span: Span,
    pub number: i128,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Union {
    /// The first is the tag, unless the union is first-fit.
    pub params: Vec<Param>,
    /// The variants are tried in order, and the first that reads is taken.
    pub first_fit: bool,
    pub variants: Vec<Variant>,
}

impl Union {
    /// The tags that it has variants for, as a message lists them.
    pub fn tags(&self) -> String {
        let show = |pattern: &Pattern| match pattern {
            Pattern::Int(number) => number.to_string(),
            Pattern::Range(low, high) => format!("{low} to {high}"),
            Pattern::Bytes(bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Pattern::Prefix(bytes) => format!("\"{}…\"", bytes.escape_ascii()),
            Pattern::Any => String::new(),
        };
        self.variants.iter().flat_map(|variant| &variant.patterns).map(show).collect::<Vec<_>>().join(", ")
    }

    /// Whether each value says what its tag is, so that the writer can derive the tag.
    pub fn knows_its_tag(&self) -> bool {
        let knows =
            |variant: &Variant| variant.holds_tag || matches!(*variant.patterns, [Pattern::Int(_) | Pattern::Bytes(_)]);
        !self.first_fit && self.variants.iter().all(knows)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Variant {
    pub name: String,
    pub docs: String,
    pub span: Span,
    /// The tags that choose it, unless an earlier variant has them. Empty in a first-fit union.
    pub patterns: Vec<Pattern>,
    /// The body is a struct whose first field is the tag, or what follows the prefix.
    pub holds_tag: bool,
    /// In a first-fit union there always is one, if only an empty struct.
    pub body: Option<Body>,
}

/// What a variant holds.
#[derive(Debug, Clone)]
pub(crate) struct Body {
    pub ty: Type,
    pub shape: Shape,
    pub boxed: bool,
    pub code: Option<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Pattern {
    Int(i128),
    /// Both ends are included.
    Range(i128, i128),
    Bytes(Vec<u8>),
    Prefix(Vec<u8>),
    Any,
}

impl Pattern {
    /// Whether every tag that `other` matches is matched by this too.
    pub fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) => true,
            (Self::Range(low, high), Self::Int(n)) => (low..=high).contains(&n),
            (Self::Range(low, high), Self::Range(a, b)) => low <= a && b <= high,
            (Self::Prefix(prefix), Self::Bytes(bytes) | Self::Prefix(bytes)) => bytes.starts_with(prefix),
            _ => self == other,
        }
    }

    /// Whether some tag matches both.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Range(low, high), Self::Range(a, b)) => low <= b && a <= high,
            _ => self.covers(other) || other.covers(self),
        }
    }
}

/// A function of numbers and bools. It calls only functions with a lower index.
#[derive(Debug, Clone)]
pub(crate) struct Function {
    pub name: String,
    pub docs: String,
    pub span: Span,
    pub params: Vec<Param>,
    pub result: Outcome,
    pub body: Expr,
}

/// What a function gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Number,
    Bool,
    Codec,
}

/// A codec of the user's own.
#[derive(Debug, Clone)]
pub(crate) struct CustomCodec {
    pub name: String,
    /// The Rust path of a `static` of type `formwork_runtime::CustomCodec`.
    pub path: String,
}
