//! Integers of seven bits a byte, in which the highest bit says that another byte follows.

use super::Form;
use super::number::no_such_value;
use crate::binary::{AsInt, FromInt, Input, Output, int};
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
    #[inline(always)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Leb128 => "leb128",
            Self::Sleb128 => "sleb128",
            Self::Vlq => "vlq",
        }
    }

    /// Whether it can be negative.
    #[inline(always)]
    pub fn is_signed(self) -> bool {
        self == Self::Sleb128
    }

    #[inline(always)]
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

impl Varint {
    /// The number at the start of `bytes` with its size, if it is in its shortest spelling and has at most 63 bits.
    #[inline(always)]
    fn decode_short(self, bytes: &[u8]) -> Option<(i64, usize)> {
        let (mut number, mut before) = (0u64, 0);
        for (index, &byte) in bytes.iter().take(MOST_BYTES - 1).enumerate() {
            let group = u64::from(byte & !MORE);
            number = if self == Self::Vlq { number << 7 | group } else { number | group << (7 * index) };
            if byte & MORE == 0 {
                let (is_long, spare) = match self {
                    Self::Leb128 => (byte == 0, 0),
                    Self::Sleb128 => (byte == if before & 0x40 == 0 { 0 } else { 0x7F }, 57 - 7 * index),
                    Self::Vlq => (bytes[0] == MORE, 0),
                };
                return (index == 0 || !is_long).then_some(((number as i64) << spare >> spare, index + 1));
            }
            before = byte;
        }
        None
    }

    /// The number that `cx` is at with its size, or what is wrong with it.
    fn decode_any(self, mut cx: Input<'_>) -> Result<(i128, usize)> {
        let start = cx.pos();
        let fault = |message: String| Err(Error::invalid(message).at(start as u64));
        let size = cx.left().iter().take(MOST_BYTES).take_while(|byte| *byte & MORE != 0).count() + 1;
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
        Ok((number, size))
    }

    /// Writes the shortest spelling of a number that it holds, given as its lowest 64 bits.
    #[inline(always)]
    fn encode(self, mut bits: u64, log: &mut Vec<u8>) {
        match self {
            Self::Leb128 => {
                while bits >= MORE.into() {
                    log.push(bits as u8 | MORE);
                    bits >>= 7;
                }
            }
            Self::Sleb128 => {
                while !(-0x40..0x40).contains(&(bits as i64)) {
                    log.push(bits as u8 | MORE);
                    bits = (bits as i64 >> 7) as u64;
                }
            }
            Self::Vlq => {
                (1..=(bits | 1).ilog2() / 7).rev().for_each(|group| log.push((bits >> (7 * group)) as u8 | MORE))
            }
        }
        log.push(bits as u8 & !MORE);
    }
}

impl<T: AsInt + FromInt> Form<T> for Varint {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, form) = (cx.pos(), *self);
        let (bits, size) = match self.decode_short(cx.left()) {
            Some(short) => short,
            None => cx.seldom(move |cx| form.decode_any(cx).map(|(number, size)| (number as i64, size)))?,
        };
        cx.take(size as u64)?;
        let number = if self.is_signed() { int(bits) } else { int(bits as u64) };
        number.to().ok_or_else(|| no_such_value::<T>(number).at(start as u64))
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let (number, name) = (value.int(), self.name());
        let bits = match number.get().filter(|number| self.holds(*number)) {
            Some(number) => number as u64,
            None => cx.refuse(move || Error::unwritable(format!("{number} does not fit in {name}"))).map(|()| 0)?,
        };
        self.encode(bits, &mut cx.log);
        Ok(())
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        1
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }
}
