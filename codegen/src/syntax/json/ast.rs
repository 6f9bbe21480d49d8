//! The syntax of a JSON schema, with names not yet resolved.

use formwork_runtime::json::{Bounds, Versions};

use super::settings::Settings;
use crate::syntax::Name;
use crate::{Header, Span};

pub(crate) enum Item {
    Format(Box<FormatLine>),
    Decl(Box<Decl>),
}

pub(crate) struct FormatLine {
    pub header: Header,
    pub root: Option<Name>,
    pub tag: Option<Name>,
    pub version: Option<(Vec<Name>, Versions)>,
    /// Whether `version` is named, even with a mistake.
    pub versioned: bool,
    pub settings: Settings,
}

pub(crate) struct Decl {
    pub docs: String,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub kind: DeclKind,
}

pub(crate) enum DeclKind {
    Alias(Type),
    Enum {
        int: Option<Name>,
        open: bool,
        variants: Vec<Variant>,
    },
    Object(Box<Object>),
    OneOf(Vec<Member>),
    Union(Vec<Member>),
    /// It has a mistake of syntax. Its name is known, so that its uses are not reported too.
    Broken,
}

pub(crate) struct Object {
    pub is_abstract: bool,
    /// Whether it is an `object` and not a `struct`.
    pub tagged: bool,
    pub tag_key: Option<Name>,
    pub bases: Vec<Name>,
    pub marks: Marks,
    pub properties: Vec<Member>,
}

pub(crate) struct Variant {
    pub docs: String,
    pub name: Name,
    pub value: Option<Literal>,
    pub marks: Marks,
}

/// A property or an alternative.
pub(crate) struct Member {
    pub docs: String,
    pub name: Name,
    pub is_id: bool,
    pub optional: bool,
    pub ty: Type,
    pub marks: Marks,
}

/// The words that can follow something, in any order.
#[derive(Default)]
pub(crate) struct Marks {
    pub key: Option<Name>,
    pub default: Option<Literal>,
    pub since: Option<(u32, Span)>,
    pub until: Option<(u32, Span)>,
}

pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub(crate) enum TypeKind {
    Named(Name, Vec<Type>),
    List(Box<Type>, Bounds),
    Nullable(Box<Type>),
    Bounded { of: Box<Type>, bounds: Bounds, warn: bool },
    Matching { of: Box<Type>, pattern: Name, warn: bool },
}

pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
}

pub(crate) enum LiteralKind {
    Int(i128),
    Float(f64),
    Text(String),
    /// `true`, `false`, `null` or the name of a variant.
    Word(String),
    List(Vec<Literal>),
    /// Properties by position.
    Tuple(Vec<Literal>),
    /// Properties by name.
    Object(Vec<(Name, Literal)>),
}
