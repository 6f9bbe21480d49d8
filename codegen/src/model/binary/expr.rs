//! Checked expressions.
//!
//! Numbers follow [`formwork_runtime::Int`]; an enum or flags is its number. Whatever is reached through an absent
//! field, another variant or an index past the end counts as zero, false or empty.

use formwork_runtime::{Checksum, Codec, int};

use super::{DeclId, FieldId, Fold, IntType, MarkId, Op, Shape, Type};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Int(i128),
    Bool(bool),
    Bytes(Vec<u8>),
    /// A value of an enum or of flags, by index.
    Value(DeclId, usize),
    Codec(Codec),
    /// By index into [`Format::codecs`](super::Format::codecs).
    CustomCodec(usize),
    /// A number, a bool or a string.
    Get(Place),
    /// Whether the place is there.
    Has(Place),
    /// The items of an array, the stored bytes of a string, or the decoded bytes of a block.
    Len(Place),
    /// The tag of a union that [knows it](super::Union::knows_its_tag): a number or a string.
    Tag(Place),
    /// Whether a union is this variant, by index.
    Is(Place, usize),
    /// The checksum of a block's decoded bytes, or of a string.
    Digest(Checksum, Place),
    Not(Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Whether a number is in a range, both ends included.
    Within(Box<Expr>, i128, i128),
    /// The length of a string that is no place. Only in what the writer evaluates.
    Width(Box<Expr>),
    /// A string without its first bytes.
    After(Box<Expr>, usize),
    /// By index into [`Format::functions`](super::Format::functions).
    Call(usize, Vec<Expr>),
    /// Folds an expression over an array. Its item is the innermost [`Root::Item`].
    Over(Fold, Place, Box<Expr>),
    /// What a number was when the struct was read, which is kept under this key. Only in a check, outside any loop.
    Was(String, Box<Expr>),
    /// The offset where the step begins.
    Here,
    Mark(MarkId),
    FileSize,
    /// The integer at an offset. Only in a signature or a quirk, like the three below.
    Peek(IntType, Box<Expr>),
    /// Whether these bytes are at an offset.
    PeekIs(Vec<u8>, Box<Expr>),
    /// Whether this could be read and decoded here.
    Fits(Box<Type>, Shape),
    /// Whether the whole file reads with no error and no warning. Only in a signature.
    Reads,
}

/// A parameter, a field or an item, or something inside one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Place {
    pub root: Root,
    pub path: Vec<Access>,
    /// What is at the end of the path.
    pub shape: Shape,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Root {
    /// By index, in the enclosing struct, union or function.
    Param(usize),
    Field(FieldId),
    /// The item of an enclosing `for`, fold or `until`. The outermost is 0.
    Item(usize),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Access {
    /// A stored field of this struct.
    Field(DeclId, FieldId),
    /// The body of this union's variant, by index.
    Variant(DeclId, usize),
    Index(Expr),
}

impl Expr {
    pub fn binary(op: Op, left: Self, right: Self) -> Self {
        match (op, &left, &right) {
            (Op::Add | Op::Sub, _, Self::Int(0)) | (Op::Mul | Op::Div, _, Self::Int(1)) => left,
            (Op::Add, Self::Int(0), _) | (Op::Mul, Self::Int(1), _) => right,
            (Op::And, _, Self::Bool(true)) | (Op::Or, _, Self::Bool(false)) => left,
            (Op::And, Self::Bool(true), _) | (Op::Or, Self::Bool(false), _) => right,
            (Op::And, Self::Bool(false), _) | (Op::Or, Self::Bool(true), _) => left,
            (_, Self::Int(a), Self::Int(b)) => match op.apply(int(a), int(b)).get() {
                Some(number) if op.gives_bool() => Self::Bool(number != 0),
                Some(number) => Self::Int(number),
                None => Self::Binary(op, left.into(), right.into()),
            },
            _ => Self::Binary(op, left.into(), right.into()),
        }
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "`Not` is right for any expression")]
    pub fn negated(self) -> Self {
        match self {
            Self::Bool(value) => Self::Bool(!value),
            Self::Not(inner) => *inner,
            Self::Binary(Op::Eq, left, right) => Self::Binary(Op::Ne, left, right),
            Self::Binary(Op::Ne, left, right) => Self::Binary(Op::Eq, left, right),
            other => Self::Not(other.into()),
        }
    }

    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        if condition == Self::Bool(false) {
            otherwise
        } else if condition == Self::Bool(true) || then == otherwise {
            then
        } else {
            Self::If(condition.into(), then.into(), otherwise.into())
        }
    }

    /// The place that it looks at directly, if any.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Get(place) | Self::Has(place) | Self::Len(place) | Self::Tag(place) => Some(place),
            Self::Is(place, _) | Self::Digest(_, place) | Self::Over(_, place, _) => Some(place),
            Self::Int(_) | Self::Bool(_) | Self::Bytes(_) | Self::Value(..) | Self::Codec(_) | Self::CustomCodec(_) => {
                None
            }
            Self::Here
            | Self::Mark(_)
            | Self::FileSize
            | Self::Reads
            | Self::Peek(..)
            | Self::PeekIs(..)
            | Self::Fits(..) => None,
            Self::Not(_) | Self::Binary(..) | Self::If(..) | Self::Within(..) | Self::Width(_) | Self::After(..) => {
                None
            }
            Self::Call(..) | Self::Was(..) => None,
        }
    }

    /// The field of the enclosing struct that it looks at directly, if any.
    pub fn field(&self) -> Option<FieldId> {
        if let Root::Field(field) = self.place()?.root { Some(field) } else { None }
    }

    /// The expressions directly inside it.
    pub fn children(&self) -> Vec<&Expr> {
        let indices = self.place().into_iter().flat_map(Place::indices);
        indices
            .chain(match self {
                Self::Not(a) | Self::Within(a, ..) | Self::After(a, _) | Self::Over(_, _, a) => vec![&**a],
                Self::Width(a) | Self::Peek(_, a) | Self::PeekIs(_, a) | Self::Was(_, a) => vec![&**a],
                Self::Binary(_, a, b) => vec![&**a, b],
                Self::If(a, b, c) => vec![&**a, b, c],
                Self::Call(_, arguments) => arguments.iter().collect(),
                Self::Fits(ty, _) => ty.exprs(),
                Self::Get(_) | Self::Has(_) | Self::Len(_) | Self::Tag(_) | Self::Is(..) | Self::Digest(..) => {
                    Vec::new()
                }
                Self::Int(_)
                | Self::Bool(_)
                | Self::Bytes(_)
                | Self::Value(..)
                | Self::Codec(_)
                | Self::CustomCodec(_) => Vec::new(),
                Self::Here | Self::Mark(_) | Self::FileSize | Self::Reads => Vec::new(),
            })
            .collect()
    }

    /// It and every expression inside it, outermost first.
    pub fn nodes(&self) -> Vec<&Expr> {
        let (mut found, mut stack) = (Vec::new(), vec![self]);
        while let Some(expr) = stack.pop() {
            found.push(expr);
            stack.extend(expr.children().into_iter().rev());
        }
        found
    }

    /// Replaces each outermost part for which `replacement` gives something. A `fits` is left as it is.
    pub fn replace(&mut self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) {
        if let Some(new) = replacement(self) {
            *self = new;
            return;
        }
        let (place, children): (_, Vec<&mut Expr>) = match self {
            Self::Get(place) | Self::Has(place) | Self::Len(place) | Self::Tag(place) => (Some(place), Vec::new()),
            Self::Is(place, _) | Self::Digest(_, place) => (Some(place), Vec::new()),
            Self::Over(_, place, a) => (Some(place), vec![a]),
            Self::Not(a)
            | Self::Within(a, ..)
            | Self::After(a, _)
            | Self::Width(a)
            | Self::Was(_, a)
            | Self::Peek(_, a)
            | Self::PeekIs(_, a) => (None, vec![a]),
            Self::Binary(_, a, b) => (None, vec![a, b]),
            Self::If(a, b, c) => (None, vec![a, b, c]),
            Self::Call(_, arguments) => (None, arguments.iter_mut().collect()),
            Self::Int(_) | Self::Bool(_) | Self::Bytes(_) | Self::Value(..) | Self::Codec(_) | Self::CustomCodec(_) => {
                return;
            }
            Self::Here | Self::Mark(_) | Self::FileSize | Self::Reads | Self::Fits(..) => return,
        };
        for access in place.into_iter().flat_map(|place| &mut place.path) {
            if let Access::Index(index) = access {
                index.replace(replacement);
            }
        }
        children.into_iter().for_each(|child| child.replace(replacement));
    }
}

impl Place {
    pub fn new(root: Root, shape: Shape) -> Self {
        Self { root, path: Vec::new(), shape }
    }

    fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.path.iter().filter_map(|access| match access {
            Access::Index(index) => Some(index),
            Access::Field(..) | Access::Variant(..) => None,
        })
    }
}
