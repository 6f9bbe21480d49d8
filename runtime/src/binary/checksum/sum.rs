//! What a schema does with a checksum before it is stored.

use super::Checksum;
use crate::binary::{Int, int};

/// An operation between a checksum and a constant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Then {
    /// Adds the constant.
    Add,
    /// Takes the checksum from the constant.
    From,
    /// Multiplies.
    Mul,
    /// Takes the remainder.
    Rem,
    /// Shifts right.
    Shr,
    /// Keeps the bits of the constant.
    And,
    /// Sets them.
    Or,
    /// Flips them.
    Xor,
}

/// A checksum, with what its own bytes count as and the arithmetic round it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sum {
    /// How the bytes are summed.
    pub algorithm: Checksum,
    /// The byte that the checksum's own bytes count as.
    pub own: u8,
    /// The operations, in order.
    pub steps: [Option<(Then, i64)>; 4],
}

impl From<Checksum> for Sum {
    #[inline(always)]
    fn from(algorithm: Checksum) -> Self {
        Self { algorithm, own: 0, steps: [None; 4] }
    }
}

impl Checksum {
    /// With its own bytes counted as `byte`.
    pub fn own(self, byte: u8) -> Sum {
        Sum { own: byte, ..self.into() }
    }

    /// With the first operation on its result.
    pub fn then(self, operation: Then, constant: i64) -> Sum {
        Sum::from(self).then(operation, constant)
    }
}

impl Sum {
    /// With one more operation, of at most four.
    #[must_use]
    pub fn then(mut self, operation: Then, constant: i64) -> Self {
        self.steps
            .iter_mut()
            .filter(|step| step.is_none())
            .take(1)
            .for_each(|step| *step = Some((operation, constant)));
        self
    }

    #[inline]
    pub(super) fn finish(self, checksum: u32) -> Int {
        self.steps.into_iter().flatten().fold(int(checksum), |value, (operation, constant)| match operation {
            Then::Add => value + constant,
            Then::From => int(constant) - value,
            Then::Mul => value * constant,
            Then::Rem => value % constant,
            Then::Shr => value >> constant,
            Then::And => value & constant,
            Then::Or => value | constant,
            Then::Xor => value ^ constant,
        })
    }
}
