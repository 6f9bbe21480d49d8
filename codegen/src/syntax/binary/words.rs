//! Operators and other words that mean the same in the syntax and in the model.

use formwork_runtime::{Int, int};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Endian {
    #[default]
    Little,
    Big,
    /// As the last parameter of the struct or union says.
    Inherited,
    /// As the struct's `endian` says.
    Chosen,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EnumStyle {
    /// A number with no name is an error.
    Closed,
    /// A number with no name is kept.
    Open,
    /// Each value is a mask, and other bits are kept.
    Flags,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Add,
    Sub,
    Mul,
    /// Rounds towards zero.
    Div,
    Rem,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
    Min,
    Max,
    /// How many times the right can be doubled without passing the left. It undoes `right << n`.
    Doublings,
    /// Of numbers or of bools, like `Ne`.
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// Every bit of the right is set in the left.
    HasBits,
    /// The left is a [`Was`](crate::model::binary::Expr::Was) that is defined, and the right is anything else.
    Changed,
    /// Two strings have the same bytes.
    Same,
    /// The left string begins with the right one.
    StartsWith,
    And,
    Or,
}

impl Op {
    pub fn gives_bool(self) -> bool {
        use Op::*;
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge | HasBits | Changed | Same | StartsWith | And | Or)
    }

    /// How it is written and how tightly it binds, as in Rust, if it stands between its operands.
    pub fn infix(self) -> Option<(&'static str, u8)> {
        use Op::*;
        Some(match self {
            Or => ("||", 1),
            And => ("&&", 2),
            Eq | Same => ("==", 3),
            Ne => ("!=", 3),
            Lt => ("<", 3),
            Le => ("<=", 3),
            Gt => (">", 3),
            Ge => (">=", 3),
            BitOr => ("|", 4),
            BitXor => ("^", 5),
            BitAnd => ("&", 6),
            Shl => ("<<", 7),
            Shr => (">>", 7),
            Add => ("+", 8),
            Sub => ("-", 8),
            Mul => ("*", 9),
            Div => ("/", 9),
            Rem => ("%", 9),
            Min | Max | Doublings | HasBits | Changed | StartsWith => return None,
        })
    }

    /// Applies it to numbers, with a bool as 0 or 1.
    pub fn apply(self, a: Int, b: Int) -> Int {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Rem => a % b,
            Self::Shl => a << b,
            Self::Shr => a >> b,
            Self::BitAnd | Self::And => a & b,
            Self::BitOr | Self::Or => a | b,
            Self::BitXor => a ^ b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Doublings => a.doublings(b),
            Self::Same | Self::StartsWith => Int::UNDEFINED,
            Self::Eq => int(a == b),
            Self::Ne => int(a != b),
            Self::Lt => int(a < b),
            Self::Le => int(a <= b),
            Self::Gt => int(a > b),
            Self::Ge => int(a >= b),
            Self::HasBits => int(a.has(b)),
            Self::Changed => int(a.changed(b)),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fold {
    All,
    Any,
    Sum,
}
