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
    /// An array of integers, and then an item of each of those sizes.
    Sizes { item: Type, table: Type },
    /// The item of an array that is inside no other. Its index and the running value are the next two
    /// [`Root::Item`](super::Root::Item)s, and in `next` the item itself is the third.
    Running { item: Type, next: Expr },
    /// A `content` that fills the joined bytes of an array. Each `piece` is bytes, or a struct that stores only bytes.
    Joined { content: Type, pieces: Type, piece: Shape, most: u32 },
    /// An offset in the file, as a position in the fields whose [`target`](super::Field::target) this is.
    Pointer(IntType, String),
    /// An offset into a pool, as the string that it leads to.
    Pooled { content: Type, offset: IntType, pool: String, number: Expr },
    /// The bytes of the struct's heap that only pointers lead into, with the name that those know them by.
    Unclaimed(String),
}

impl From<Special> for Type {
    fn from(special: Special) -> Self {
        Self::Special(special.into())
    }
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
            Self::Pointer(int, _) | Self::Pooled { offset: int, .. } => Size::exactly((int.bits / 8).into()),
            Self::Unclaimed(_) => Size::exactly(0),
        }
    }

    pub fn children(&self) -> Vec<&Type> {
        match self {
            Self::Upto(_) | Self::Pointer(..) | Self::Unclaimed(_) => Vec::new(),
            Self::Encoded(_, inner) | Self::While(inner, _) => vec![inner],
            Self::Running { item: inner, .. } | Self::Pooled { content: inner, .. } => vec![inner],
            Self::Sizes { item, table } => vec![table, item],
            Self::Joined { content, pieces, .. } => vec![pieces, content],
        }
    }

    /// The expression that it has besides those of its children.
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::While(_, expr) | Self::Running { next: expr, .. } | Self::Pooled { number: expr, .. } => Some(expr),
            Self::Upto(_) | Self::Encoded(..) | Self::Sizes { .. } | Self::Joined { .. } => None,
            Self::Pointer(..) | Self::Unclaimed(_) => None,
        }
    }

    fn has_spellings(&self) -> bool {
        match self {
            Self::Encoded(charset, run) => charset.has_spellings() || matches!(run, Type::Run(Run::Padded(_))),
            Self::Joined { .. } | Self::Pooled { .. } | Self::Unclaimed(_) => true,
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
