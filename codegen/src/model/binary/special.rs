//! The types of harder layouts, each of which stores its value by way of something else.

use formwork_runtime::Charset;

use super::{Decl, Expr, IntType, Length, Repeat, Run, Shape, Size, Type};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Special {
    /// A string that ends before these bytes, or at the end of its region.
    Upto(Vec<u8>),
    /// A string in another encoding. The type is a [`Type::Run`] or an `Upto`, with its terminator in that encoding.
    Encoded(Charset, Type),
    /// An array that goes on while its region has bytes and this holds.
    While(Type, Expr),
    /// An array of integers, and then an item of each size that they give.
    Sizes { item: Type, table: Type, listed: Listed },
    /// The item of an array that is inside no other. Its index and the running value are the next two
    /// [`Root::Item`](super::Root::Item)s, and in `next` the item itself is the third.
    Running { item: Type, next: Expr },
    /// An array of pieces in a heap, each followed by the `offset` of the next.
    Linked { item: Type, offset: IntType, align: Expr },
    /// A value that is cut into an array of `pieces`, which has that `shape`. Each piece is its part of the value, or a
    /// struct that stores nothing else. A new part has at most so many bytes or items.
    Joined { cut: Cut, pieces: Type, shape: Shape, most: u32 },
    /// How many numbers are skipped in the sequence that has this key.
    Counter(IntType, Expr),
    /// An offset from a base, as a position in the fields whose [`target`](super::Field::target) this is.
    Pointer(IntType, String, Expr),
    /// An offset into a pool, as the string that it leads to.
    Pooled { content: Type, offset: IntType, pool: String, number: Expr },
    /// The bytes of the struct's heap that only pointers lead into, with the name that those know them by.
    Unclaimed(String),
}

/// What is cut into pieces.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cut {
    /// The bytes of a value of this type.
    Value(Type),
    /// The bytes of each item of an array. An item ends with its first piece that is not full.
    EachItem(Type),
    /// An array, whose items the pieces hold.
    Array,
}

impl Cut {
    /// What is read from joined bytes, as if those were a file.
    pub fn content(&self) -> Option<&Type> {
        if let Self::Value(content) | Self::EachItem(content) = self { Some(content) } else { None }
    }
}

impl From<Special> for Type {
    fn from(special: Special) -> Self {
        Self::Special(special.into())
    }
}

/// What the numbers in the table before an array's items are.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Listed {
    Sizes,
    /// Where each item ends, counted from the end of the table.
    Ends,
    EndsFrom(Expr),
}

impl Special {
    /// The shape of each size in a table.
    pub const SIZE: Shape = Shape::Int { bits: 64, signed: false };

    pub fn size(&self, decls: &[Decl]) -> Size {
        match self {
            Self::Upto(_) | Self::While(..) => Size::ANY,
            Self::Encoded(_, inner) | Self::Running { item: inner, .. } => inner.size(decls),
            Self::Sizes { table: first, .. } | Self::Joined { pieces: first, .. } => {
                Size::at_least(first.size(decls).least)
            }
            Self::Pointer(int, ..) | Self::Counter(int, _) => Size::exactly((int.bits / 8).into()),
            Self::Pooled { offset, .. } | Self::Linked { offset, .. } => Size::exactly((offset.bits / 8).into()),
            Self::Unclaimed(_) => Size::exactly(0),
        }
    }

    pub fn children(&self) -> Vec<&Type> {
        match self {
            Self::Upto(_) | Self::Pointer(..) | Self::Counter(..) | Self::Unclaimed(_) => Vec::new(),
            Self::Encoded(_, inner) | Self::While(inner, _) | Self::Linked { item: inner, .. } => vec![inner],
            Self::Running { item: inner, .. } | Self::Pooled { content: inner, .. } => vec![inner],
            Self::Sizes { item, table, .. } => vec![table, item],
            Self::Joined { cut, pieces, .. } => [pieces].into_iter().chain(cut.content()).collect(),
        }
    }

    /// The expression that it has besides those of its children.
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::While(_, expr) | Self::Running { next: expr, .. } | Self::Pooled { number: expr, .. } => Some(expr),
            Self::Linked { align: expr, .. } | Self::Counter(_, expr) | Self::Pointer(.., expr) => Some(expr),
            Self::Sizes { listed, .. } => {
                if let Listed::EndsFrom(base) = listed {
                    Some(base)
                } else {
                    None
                }
            }
            Self::Upto(_) | Self::Encoded(..) | Self::Joined { .. } | Self::Unclaimed(_) => None,
        }
    }

    fn has_spellings(&self) -> bool {
        match self {
            Self::Encoded(charset, run) => charset.has_spellings() || matches!(run, Type::Run(Run::Padded(_))),
            Self::Joined { cut, .. } => !matches!(cut, Cut::EachItem(_)),
            Self::Linked { .. } | Self::Pooled { .. } | Self::Unclaimed(_) => true,
            Self::Counter(..) => false,
            Self::Upto(_) | Self::While(..) | Self::Sizes { .. } | Self::Running { .. } | Self::Pointer(..) => false,
        }
    }
}

impl Length {
    pub fn has_spellings(&self) -> bool {
        matches!(self, Self::Varint(varint) if varint.has_spellings())
    }
}

impl Type {
    pub fn special(&self) -> Option<&Special> {
        if let Self::Special(special) = self { Some(special) } else { None }
    }

    /// What is read from its joined pieces, if it has any.
    pub fn joined(&self) -> Option<&Self> {
        if let Special::Joined { cut, .. } = self.special()? { cut.content() } else { None }
    }

    /// Whether this is the item of an array that has `index` or `with`.
    pub fn sees_array(&self) -> bool {
        matches!(self.special(), Some(Special::Running { .. }))
    }

    /// The item of an array, without what lets it see its place.
    pub fn bare_item(&self) -> &Self {
        if let Some(Special::Running { item, .. }) = self.special() { item } else { self }
    }

    /// The size of the head of this item, if it has a `later` block.
    pub fn head_size(&self, decls: &[Decl]) -> Option<u64> {
        if let Self::Named(decl, _) = self.bare_item() { decls[decl.0].facts.head_size } else { None }
    }

    /// Whether its value can be stored in several ways, of which its struct must keep the one in the file.
    pub fn has_spellings(&self) -> bool {
        let mut found = false;
        self.walk(&mut |ty| {
            found |= matches!(ty, Self::Varint(varint) if varint.has_spellings())
                || ty.length().is_some_and(Length::has_spellings)
                || ty.special().is_some_and(Special::has_spellings);
        });
        found
    }

    /// The expression that says how many bytes it takes up in sequence, whichever branch is taken.
    pub fn given_size(&self) -> Option<&Expr> {
        if let Self::Run(Run::Sized(length)) | Self::Array(_, Repeat::Bytes(length)) = self {
            return length.expr();
        }
        if let Self::If(_, then, otherwise, _) = self {
            return then.given_size().filter(|size| otherwise.given_size() == Some(size));
        }
        let (Special::Encoded(_, inner) | Special::Joined { pieces: inner, .. }) = self.special()? else { return None };
        inner.given_size()
    }
}
