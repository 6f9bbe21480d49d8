//! Integers of any width.

use std::fmt;

use super::Form;
use crate::binary::{AsInt, FromInt, Input, Int, Output, int};
use crate::{Error, Result};

/// An integer of one to eight bytes. As a [`Form`] it stores any integer, bool, enum or flags.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct IntForm {
    size: u8,
    signed: bool,
    big: bool,
}

macro_rules! int_forms {
    ($($size:literal: $($name:ident $signed:literal $big:literal),*;)*) => {$($(
        #[doc = concat!("The ", stringify!($size), "-byte integer form `", stringify!($name), "`.")]
        pub const $name: IntForm = IntForm::new($size, $signed, $big);
    )*)*};
}

pub use whole_ints::*;

pub(crate) mod whole_ints {
    use super::IntForm;

    int_forms! {
        1: U8 false false, I8 true false;
        2: U16LE false false, U16BE false true, I16LE true false, I16BE true true;
        3: U24LE false false, U24BE false true, I24LE true false, I24BE true true;
        4: U32LE false false, U32BE false true, I32LE true false, I32BE true true;
        5: U40LE false false, U40BE false true, I40LE true false, I40BE true true;
        6: U48LE false false, U48BE false true, I48LE true false, I48BE true true;
        7: U56LE false false, U56BE false true, I56LE true false, I56BE true true;
        8: U64LE false false, U64BE false true, I64LE true false, I64BE true true;
    }
}

impl IntForm {
    /// An integer of `size` bytes, kept within one to eight.
    pub const fn new(size: u8, signed: bool, big_endian: bool) -> Self {
        let size = match size {
            0 => 1,
            1..=8 => size,
            _ => 8,
        };
        Self { size, signed, big: big_endian }
    }

    /// The same integer in the byte order that a file has chosen.
    #[inline(always)]
    #[must_use]
    pub fn big_if(self, big: bool) -> Self {
        Self { big, ..self }
    }

    /// Its size in bytes.
    #[inline(always)]
    pub const fn size(self) -> usize {
        self.size as usize
    }

    #[inline(always)]
    pub(in crate::binary) fn is_signed(self) -> bool {
        self.signed
    }

    /// `bytes` has the form's size.
    #[inline(always)]
    pub(in crate::binary) fn decode(self, bytes: &[u8]) -> Int {
        let mut wide = [0; 8];
        wide[..self.size()].copy_from_slice(bytes);
        let spare = 64 - 8 * u32::from(self.size);
        let high = if self.big { u64::from_be_bytes(wide) } else { u64::from_le_bytes(wide) << spare };
        if self.signed { int(high as i64 >> spare) } else { int(high >> spare) }
    }

    /// The first `size` bytes hold the number, if it fits.
    #[inline(always)]
    pub(in crate::binary) fn encode(self, number: Int) -> Option<[u8; 8]> {
        let bits = 8 * u32::from(self.size);
        let raw = low_bits(number, bits, self.signed)?;
        Some(if self.big { (raw << (64 - bits)).to_be_bytes() } else { raw.to_le_bytes() })
    }
}

/// `number` in two's complement, if it fits in `bits` bits.
#[inline(always)]
pub(in crate::binary) fn low_bits(number: Int, bits: u32, signed: bool) -> Option<u64> {
    let (number, span) = (number.get()?, 1i128 << bits);
    let least = if signed { -span / 2 } else { 0 };
    (least..least + span).contains(&number).then_some((number & (span - 1)) as u64)
}

/// The error for a number that is no value of `T`.
#[cold]
pub(in crate::binary) fn no_such_value<T: FromInt>(number: Int) -> Error {
    Error::invalid("unknown value").expecting(T::EXPECTED, number)
}

impl fmt::Display for IntForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.size * 8)
    }
}

impl<T: AsInt + FromInt> Form<T> for IntForm {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let number = self.decode(cx.take(self.size.into())?);
        number.to().ok_or_else(|| no_such_value::<T>(number).at((cx.pos() - self.size()) as u64))
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let number = value.int();
        let bytes = match self.encode(number) {
            Some(bytes) => bytes,
            None => {
                cx.refuse(move || Error::unwritable(format!("{number} does not fit in {self}"))).map(|()| [0; 8])?
            }
        };
        cx.append(&bytes[..self.size()]);
        Ok(())
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        self.size.into()
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }
}
