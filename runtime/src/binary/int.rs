//! The integers of schema expressions.

use std::cmp::Ordering;
use std::{fmt, ops};

/// An integer in a schema expression. Arithmetic never wraps or panics: an overflow or a division by zero gives an
/// undefined value, which equals nothing and fits no field.
#[derive(Clone, Copy, Default)]
pub struct Int(i128);

/// `value` as an [`Int`].
#[inline(always)]
pub fn int(value: impl AsInt) -> Int {
    value.int()
}

impl Int {
    /// Zero, which is also what an absent field counts as.
    pub const ZERO: Self = Self(0);
    /// The result of an overflow or a division by zero.
    pub const UNDEFINED: Self = Self(i128::MIN);

    /// The number, unless it is undefined.
    #[inline(always)]
    pub fn get(self) -> Option<i128> {
        (self.0 != i128::MIN).then_some(self.0)
    }

    /// The number as a `T`, if it fits.
    #[inline(always)]
    pub fn to<T: FromInt>(self) -> Option<T> {
        T::from_int(self)
    }

    /// The number as an array index. One that cannot be an index gives one past every array.
    #[inline]
    pub fn index(self) -> usize {
        self.to().unwrap_or(usize::MAX)
    }

    /// Whether the number is in `low..=high`.
    #[inline]
    pub fn within(self, low: impl AsInt, high: impl AsInt) -> bool {
        self >= low.int() && self <= high.int()
    }

    /// Whether every bit of `mask` is set.
    #[inline]
    pub fn has(self, mask: impl AsInt) -> bool {
        self & mask.int() == mask.int()
    }

    /// Whether this number is defined, and `now` is anything else.
    #[inline]
    pub fn changed(self, now: impl AsInt) -> bool {
        self.get().is_some() && self != now
    }

    /// The lesser of the two.
    #[inline]
    pub fn min(self, other: impl AsInt) -> Self {
        self.combine(other, |a, b| Some(a.min(b)))
    }

    /// The greater of the two.
    #[inline]
    pub fn max(self, other: impl AsInt) -> Self {
        self.combine(other, |a, b| Some(a.max(b)))
    }

    /// How many times `unit` can be doubled without passing this number, or 0 if it is past it already.
    pub fn doublings(self, unit: impl AsInt) -> Self {
        self.combine(unit, |number, unit| Some(number.checked_div(unit)?.max(1).ilog2().into()))
    }

    /// The distance from zero.
    #[inline]
    pub fn abs(self) -> Self {
        self.max(-self)
    }

    #[inline(always)]
    fn combine(self, other: impl AsInt, op: impl FnOnce(i128, i128) -> Option<i128>) -> Self {
        self.get().zip(other.int().get()).and_then(|(a, b)| op(a, b)).map_or(Self::UNDEFINED, Self)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:expr;)*) => {$(
        impl<T: AsInt> ops::$trait<T> for Int {
            type Output = Int;
            #[inline(always)]
            fn $method(self, other: T) -> Int {
                self.combine(other, $op)
            }
        }
    )*};
}

/// Checking a 128-bit product is slow, and that of two 64-bit numbers cannot overflow.
#[inline]
fn multiply(a: i128, b: i128) -> Option<i128> {
    if i64::try_from(a).is_ok() && i64::try_from(b).is_ok() { Some(a * b) } else { a.checked_mul(b) }
}

/// Dividing 128 bits is a call. Most numbers have 64 and no sign.
#[inline(always)]
fn divide(a: i128, b: i128, short: fn(u64, u64) -> Option<u64>, long: fn(i128, i128) -> Option<i128>) -> Option<i128> {
    if let (Ok(a), Ok(b)) = (a.try_into(), b.try_into()) { short(a, b).map(i128::from) } else { long(a, b) }
}

#[inline]
fn shift_left(a: i128, b: i128) -> Option<i128> {
    let bits = u32::try_from(b).ok().filter(|bits| *bits < 127)?;
    Some(a << bits).filter(|shifted| shifted >> bits == a)
}

operators! {
    Add add i128::checked_add;
    Sub sub i128::checked_sub;
    Mul mul multiply;
    Div div |a, b| divide(a, b, u64::checked_div, i128::checked_div);
    Rem rem |a, b| divide(a, b, u64::checked_rem, i128::checked_rem);
    BitAnd bitand |a, b| Some(a & b);
    BitOr bitor |a, b| Some(a | b);
    BitXor bitxor |a, b| Some(a ^ b);
    Shl shl shift_left;
    Shr shr |a, b| a.checked_shr(b.min(127).try_into().ok()?);
}

impl ops::Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl<T: AsInt> PartialEq<T> for Int {
    #[inline(always)]
    fn eq(&self, other: &T) -> bool {
        self.0 == other.int().0 && self.get().is_some()
    }
}

impl<T: AsInt> PartialOrd<T> for Int {
    #[inline(always)]
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        Some(self.get()?.cmp(&other.int().get()?))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            Some(value) => value.fmt(f),
            None => f.write_str("undefined (an overflow or a division by zero)"),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Something that an expression can use as a number: an integer, a bool, an enum or flags.
pub trait AsInt {
    /// Its number.
    fn int(&self) -> Int;

    /// Whether its number is other than zero.
    #[inline(always)]
    fn is_true(&self) -> bool {
        self.int() != 0
    }
}

/// Something that a number can become.
pub trait FromInt: Sized {
    /// What the number must be, for messages.
    const EXPECTED: &'static str;

    /// The value with this number, if there is one.
    fn from_int(number: Int) -> Option<Self>;
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl AsInt for $type {
            #[inline(always)]
            fn int(&self) -> Int {
                Int(*self as i128)
            }
        }

        impl FromInt for $type {
            const EXPECTED: &'static str = concat!("a number that fits in ", stringify!($type));

            #[inline(always)]
            fn from_int(number: Int) -> Option<Self> {
                number.get()?.try_into().ok()
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 i128);

impl AsInt for Int {
    #[inline(always)]
    fn int(&self) -> Int {
        *self
    }
}

impl FromInt for Int {
    const EXPECTED: &'static str = "a number";

    #[inline]
    fn from_int(number: Int) -> Option<Self> {
        number.get().map(Int)
    }
}

impl AsInt for bool {
    #[inline(always)]
    fn int(&self) -> Int {
        Int((*self).into())
    }
}

impl FromInt for bool {
    const EXPECTED: &'static str = "0 or 1";

    #[inline(always)]
    fn from_int(number: Int) -> Option<Self> {
        matches!(number.0, 0 | 1).then_some(number.0 == 1)
    }
}

impl<T: AsInt + ?Sized> AsInt for &T {
    #[inline(always)]
    fn int(&self) -> Int {
        T::int(self)
    }
}

impl<T: AsInt> AsInt for Option<T> {
    #[inline]
    fn int(&self) -> Int {
        self.as_ref().map_or(Int::ZERO, T::int)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_spread_instead_of_wrapping() {
        let huge = int(u64::MAX);
        for undefined in [huge * huge * 4, int(1) / 0, int(1) % 0, int(1) << 200, int(1) << -1, (int(1) / 0) & 1] {
            assert_eq!(undefined.get(), None);
            assert_eq!(undefined.to::<u64>(), None);
            assert!(!undefined.within(i64::MIN, u64::MAX));
        }
        assert_eq!((huge + 1) >> 64, 1);
        assert_eq!(int(-7) / 2, -3);
    }
}
