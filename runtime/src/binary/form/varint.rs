//! Integers of seven bits a byte, in which the highest bit says that another byte follows.

use super::Form;
use super::number::no_such_value;
use crate::binary::{AsInt, FromInt, Reader, Writer, int};
use crate::{Error, Result};

const MORE: u8 = 0x80;
/// Enough for 64 bits.
const MOST_BYTES: usize = 10;

/// A variable-length integer of up to 64 bits. Only its shortest spelling is read, as no other would be written back.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Varint {
    /// Unsigned, with the lowest bits first.
    Leb128,
    /// In two's complement, with the lowest bits first.
    Sleb128,
    /// Unsigned, with the highest bits first.
    Vlq,
}

impl Varint {
    /// Every one.
    pub const ALL: &[Self] = &[Self::Leb128, Self::Sleb128, Self::Vlq];

    /// Its name in a schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Leb128 => "leb128",
            Self::Sleb128 => "sleb128",
            Self::Vlq => "vlq",
        }
    }

    /// Whether it can be negative.
    pub fn is_signed(self) -> bool {
        self == Self::Sleb128
    }

    fn holds(self, number: i128) -> bool {
        if self.is_signed() { i64::try_from(number).is_ok() } else { u64::try_from(number).is_ok() }
    }

    /// The bytes in the shortest spelling of a number that it holds.
    fn size_of(self, number: i128) -> usize {
        let magnitude = if number < 0 { !number } else { number };
        let bits = i128::BITS - magnitude.leading_zeros() + u32::from(self.is_signed());
        bits.div_ceil(7).max(1) as usize
    }

    /// The place in the number of the byte at `index`.
    fn shift(self, index: usize, size: usize) -> usize {
        7 * if self == Self::Vlq { size - 1 - index } else { index }
    }

    fn decode(self, bytes: &[u8]) -> i128 {
        let group = |(index, byte): (usize, &u8)| i128::from(byte & !MORE) << self.shift(index, bytes.len());
        let number: i128 = bytes.iter().enumerate().map(group).sum();
        let spare = if self.is_signed() { 128 - 7 * bytes.len() } else { 0 };
        number << spare >> spare
    }
}

impl<T: AsInt + FromInt> Form<T> for Varint {
    fn read(&self, cx: &Reader) -> Result<T> {
        let start = cx.pos();
        let fault = |message: String| Err(Error::invalid(message).at(start as u64));
        let ahead = &cx.data()[start..start + cx.left().min(MOST_BYTES)];
        let size = ahead.iter().take_while(|byte| *byte & MORE != 0).count() + 1;
        if size > MOST_BYTES {
            return fault(format!("this `{}` has more than {MOST_BYTES} bytes", self.name()));
        }
        let number = self.decode(cx.take(size as u64)?);
        if !self.holds(number) {
            return fault(format!("{number} has more than 64 bits"));
        }
        if size > self.size_of(number) {
            return fault(format!("{number} is stored in {size} bytes, and only its shortest spelling can be read"));
        }
        int(number).to().ok_or_else(|| no_such_value::<T>(int(number)).at(start as u64))
    }

    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        let number = match value.int().get().filter(|number| self.holds(*number)) {
            Some(number) => number,
            None => {
                cx.refuse(Error::unwritable(format!("{} does not fit in {}", value.int(), self.name()))).map(|()| 0)?
            }
        };
        let (size, mut bytes) = (self.size_of(number), [0; MOST_BYTES]);
        for (index, byte) in bytes[..size].iter_mut().enumerate() {
            *byte = (number >> self.shift(index, size)) as u8 | MORE;
        }
        bytes[size - 1] &= !MORE;
        cx.put(&bytes[..size]);
        Ok(())
    }

    fn least_size(&self) -> u64 {
        1
    }
}
