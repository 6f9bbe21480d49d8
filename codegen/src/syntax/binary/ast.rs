//! The syntax of a binary schema, as it was written.

use super::words::{Endian, EnumStyle, Fold, Op};
use crate::syntax::Name;
use crate::{Header, Span};

pub(crate) struct Decl {
    pub name: Name,
    /// All of it but its docs.
    pub span: Span,
    pub docs: String,
    pub generics: Vec<Name>,
    pub params: Vec<Param>,
    pub kind: DeclKind,
    /// Part of it did not parse, so a name that seems to be missing may only have been lost.
    pub damaged: bool,
}

pub(crate) enum DeclKind {
    Format(Box<FormatLine>),
    Struct(Vec<Item>),
    Layout(Vec<Item>),
    Union {
        first_fit: bool,
        arms: Vec<Arm>,
    },
    Enum {
        int: Type,
        style: EnumStyle,
        values: Vec<EnumValue>,
    },
    Alias(Type),
    Function(Expr),
    Const(Expr),
    Codec(Name),
    /// Only the name parsed.
    Broken,
}

pub(crate) struct FormatLine {
    pub header: Header,
    pub root: Option<Name>,
    pub endian: Option<Endian>,
    pub signature: Option<Expr>,
    pub default_code: Option<u32>,
}

#[derive(Clone)]
pub(crate) struct Param {
    pub name: Name,
    pub ty: Type,
}

pub(crate) struct EnumValue {
    pub name: Name,
    pub docs: String,
    pub number: Option<Expr>,
}

pub(crate) struct Arm {
    pub name: Name,
    pub docs: String,
    pub patterns: Vec<Pattern>,
    /// The field that holds the tag.
    pub binding: Option<Name>,
    pub body: ArmBody,
    pub code: Option<u32>,
}

pub(crate) enum ArmBody {
    Empty,
    Value(Type),
    /// With every word between the braces, to tell which of the union's parameters it uses.
    Fields(Vec<Item>, Vec<String>),
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum PatternKind {
    One(Expr),
    Range(Expr, Expr),
    Prefix(Vec<u8>),
    Any,
}

pub(crate) struct Item {
    pub kind: ItemKind,
    pub docs: String,
    /// The name, or the first word.
    pub span: Span,
}

pub(crate) enum ItemKind {
    Field {
        name: Name,
        ty: Type,
        value: Option<(Given, Const)>,
        code: Option<u32>,
    },
    Let {
        name: Name,
        ty: Option<Type>,
        formula: Option<Formula>,
    },
    Derive(Name, Formula),
    Quirk {
        name: Name,
        found: Expr,
        possible: Option<Expr>,
    },
    If(Expr, Vec<Item>, Vec<Item>),
    Block(Option<Name>, Placement, Vec<Item>),
    Bits {
        word: Type,
        high_first: Option<bool>,
        items: Vec<Item>,
    },
    Pad(Extent),
    Align(Expr, Option<Expr>),
    /// With whether it is `stable`.
    Heap(Extent, bool),
    Pool(Name, Option<Expr>, Extent),
    Endian(Expr),
    Check(Expr, Otherwise),
    Size(Expr, Expr),
    For(Name, Expr, Vec<Item>),
    Use(Reference, Option<Vec<Item>>),
    /// The `..` of a layout.
    Content,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Given {
    Default,
    Initial,
}

pub(crate) struct Formula {
    pub expr: Expr,
    pub literals: Vec<Expr>,
    pub any: bool,
    pub otherwise: Otherwise,
}

/// `else error 1002 "message"` or `else warning "message"`.
#[derive(Default)]
pub(crate) struct Otherwise {
    pub warning: bool,
    pub code: Option<u32>,
    pub message: Option<String>,
}

pub(crate) enum Placement {
    Region { size: Extent, exact: bool },
    Footer(Expr),
    FoundFooter(Vec<u8>, Expr),
    At { offset: Expr, or_here: bool, align: Option<Expr>, pinned: Option<Expr> },
    Later,
}

/// `Name<types>(arguments)`.
#[derive(Clone)]
pub(crate) struct Reference {
    pub name: Name,
    pub types: Vec<Type>,
    pub arguments: Vec<Expr>,
}

#[derive(Clone)]
pub(crate) struct Type {
    pub kind: Box<TypeKind>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum TypeKind {
    Named(Reference),
    /// `bytes`, `str` or `text`. Only a parameter has no extent.
    Run(RunKind, Option<Extent>),
    Array(Type, Extent),
    Shared {
        target: Type,
        offset: Type,
        base: Option<Expr>,
        count: Extent,
    },
    Packed {
        content: Option<Type>,
        codec: Expr,
        size: Option<Expr>,
        hint: Option<Expr>,
        stored: Extent,
    },
    /// With each branch's error code.
    If(Expr, Type, Type, [Option<u32>; 2]),
    /// An enum, flags or a bool that is stored as another integer than its own.
    As(Type, Type),
    Indirect(Indirect),
}

/// A type with something more said of how it is stored.
#[derive(Clone)]
pub(crate) enum Indirect {
    Encoded(Name, Type),
    /// An array, with the name and the next value of what runs through it.
    With(Type, Name, Expr),
    Joined {
        content: Type,
        pieces: Type,
        most: Expr,
    },
    /// `u32 into Struct.field`.
    Pointer(Type, Name, Name, Option<Expr>),
    /// `u32 counting key`.
    Counter(Type, Expr),
    Pooled {
        content: Type,
        offset: Type,
        pool: Name,
        number: Option<Expr>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RunKind {
    Bytes,
    Str,
    Text,
}

#[derive(Clone)]
pub(crate) struct Extent {
    pub kind: ExtentKind,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum ExtentKind {
    Given(Expr),
    Prefix(Type),
    Rest,
    /// An array's size in bytes.
    Bytes(Box<Extent>),
    Padded(Expr),
    Before(Vec<u8>),
    Until(Expr),
    Stream,
    Upto(Vec<u8>),
    While(Expr),
    Sizes(Type),
    /// A table, and what it counts from.
    Ends(Type, Option<Expr>),
    /// With the type of the offsets, and the alignment.
    Linked(Type, Option<Expr>),
    /// That of an array which is a parameter, or is in pieces.
    Unsaid,
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum ExprKind {
    Int(u64),
    Str(Vec<u8>),
    Name(String),
    /// `Enum::Value`.
    Path(Name, Name),
    Member(Expr, Name),
    Index(Expr, Expr),
    Call(Name, Vec<Argument>),
    Not(Expr),
    Neg(Expr),
    Binary(Op, Expr, Expr),
    If(Expr, Expr, Expr),
    Match(Expr, Vec<(Vec<Pattern>, Expr)>),
    In(Expr, Vec<Pattern>),
    Is(Expr, Name),
    Over(Fold, Name, Expr, Expr),
    /// With the type as a value too, if it is a bare name, which may be that of a string.
    Peek(Type, Expr, Option<Expr>),
    Fits(Type),
}

/// `value`, `value..end` or `label: value`.
#[derive(Clone)]
pub(crate) struct Argument {
    pub label: Option<Name>,
    pub value: Expr,
    pub end: Option<Expr>,
}

pub(crate) struct Const {
    pub kind: ConstKind,
    pub span: Span,
}

pub(crate) enum ConstKind {
    Float(f64),
    /// A number, a string, a bool, or the name of a value or of a variant.
    Expr(Expr),
    Array(Vec<Const>),
    Record(Vec<(Name, Const)>),
    Variant(Name, Box<Const>),
}
