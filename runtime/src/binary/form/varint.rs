//! Integers that are not stored in plain binary. In most, the highest bit of a byte says that another follows.

use std::fmt;

use super::number::no_such_value;
use super::{Digits, Form};
use crate::binary::{AsInt, FromInt, Input, Int, Output, int};
use crate::{Error, Result};

const MORE: u8 = 0x80;
/// Enough for 64 bits.
const MOST_BYTES: usize = 10;
/// The largest `lacing`, which takes up 16 MiB.
const MOST_LACED: i128 = 255 << 24;

/// An integer of up to 64 bits that is not stored in plain binary.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Varint {
    /// Unsigned, with the lowest seven bits first. Only its shortest spelling is read, as with the next three.
    Leb128,
    /// In two's complement, with the lowest bits first.
    Sleb128,
    /// Unsigned, with the highest bits first.
    Vlq,
    /// A `Leb128` whose lowest bit is the sign.
    Zigzag,
    /// A `Leb128` that may be longer than it need be.
    PaddedLeb128,
    /// The same for `Sleb128`.
    PaddedSleb128,
    /// The same for `Vlq`.
    PaddedVlq,
    /// Bytes that are added up, as far as the first below 255 or the end of the region.
    Lacing,
    /// This many bytes of seven bits, from one to nine, with the highest first.
    Syncsafe(u8),
    /// Text.
    Digits(Digits),
}

impl Varint {
    /// Every one that has no parameters.
    pub const ALL: &[Self] = &[
        Self::Leb128,
        Self::Sleb128,
        Self::Vlq,
        Self::Zigzag,
        Self::PaddedLeb128,
        Self::PaddedSleb128,
        Self::PaddedVlq,
        Self::Lacing,
    ];

    /// Its name in a schema, without its parameters.
    #[inline(always)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Leb128 => "leb128",
            Self::Sleb128 => "sleb128",
            Self::Vlq => "vlq",
            Self::Zigzag => "zigzag",
            Self::PaddedLeb128 => "leb128_padded",
            Self::PaddedSleb128 => "sleb128_padded",
            Self::PaddedVlq => "vlq_padded",
            Self::Lacing => "lacing",
            Self::Syncsafe(_) => "syncsafe",
            Self::Digits(digits) => digits.name(),
        }
    }

    /// Whether it can be negative.
    #[inline(always)]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Sleb128 | Self::PaddedSleb128 | Self::Zigzag)
    }

    /// Its size in bytes, if that is always the same.
    #[inline(always)]
    pub fn size(self) -> Option<usize> {
        match self {
            Self::Syncsafe(size) => Some(size.clamp(1, 9).into()),
            Self::Digits(digits) => digits.size(),
            _ => None,
        }
    }

    /// Whether a number has several spellings, of which its struct keeps the one in the file.
    pub fn has_spellings(self) -> bool {
        self.shortest() != self || matches!(self, Self::Lacing | Self::Digits(_))
    }

    /// The same without padding.
    fn shortest(self) -> Self {
        match self {
            Self::PaddedLeb128 => Self::Leb128,
            Self::PaddedSleb128 => Self::Sleb128,
            Self::PaddedVlq => Self::Vlq,
            other => other,
        }
    }

    #[inline(always)]
    pub(in crate::binary) fn holds(self, number: i128) -> bool {
        match self {
            Self::Lacing => (0..=MOST_LACED).contains(&number),
            Self::Syncsafe(size) => (0..1 << (7 * size.clamp(1, 9))).contains(&number),
            Self::Digits(digits) => number.try_into().is_ok_and(|number| digits.spell(number, None).is_some()),
            _ if self.is_signed() => i64::try_from(number).is_ok(),
            _ => u64::try_from(number).is_ok(),
        }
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

    /// The number at the start of `bytes` with its size, if it is in its shortest spelling and has at most 63 bits.
    #[inline(always)]
    pub(in crate::binary) fn decode_short(self, bytes: &[u8]) -> Option<(i64, usize)> {
        let (mut number, mut before) = (0u64, 0);
        for (index, &byte) in bytes.iter().take(MOST_BYTES - 1).enumerate() {
            let group = u64::from(byte & !MORE);
            number = if self == Self::Vlq { number << 7 | group } else { number | group << (7 * index) };
            if byte & MORE == 0 {
                let (is_long, spare) = match self {
                    Self::Sleb128 => (byte == if before & 0x40 == 0 { 0 } else { 0x7F }, 57 - 7 * index),
                    Self::Vlq => (bytes[0] == MORE, 0),
                    _ => (byte == 0, 0),
                };
                return (index == 0 || !is_long).then_some(((number as i64) << spare >> spare, index + 1));
            }
            before = byte;
        }
        None
    }

    /// The number that `cx` is at with its size, or what is wrong with it.
    fn decode_any(self, mut cx: Input<'_>, may_be_long: bool) -> Result<(i128, usize)> {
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
        if size > self.size_of(number) && !may_be_long {
            return fault(format!("{number} is stored in {size} bytes, and only its shortest spelling can be read"));
        }
        Ok((number, size))
    }

    /// Writes the shortest spelling of a number that it holds, given as its lowest 64 bits.
    #[inline(always)]
    pub(in crate::binary) fn encode(self, mut bits: u64, log: &mut Vec<u8>) {
        match self {
            Self::Sleb128 => {
                while !(-0x40..0x40).contains(&(bits as i64)) {
                    log.push(bits as u8 | MORE);
                    bits = (bits as i64 >> 7) as u64;
                }
            }
            Self::Vlq => {
                (1..=(bits | 1).ilog2() / 7).rev().for_each(|group| log.push((bits >> (7 * group)) as u8 | MORE))
            }
            _ => {
                while bits >= MORE.into() {
                    log.push(bits as u8 | MORE);
                    bits >>= 7;
                }
            }
        }
        log.push(bits as u8 & !MORE);
    }

    #[inline(always)]
    pub(in crate::binary) fn load_number(self, cx: &mut Input<'_>) -> Result<Int> {
        let groups = match self {
            Self::Leb128 | Self::Sleb128 | Self::Vlq => self,
            Self::Zigzag => Self::Leb128,
            _ => return self.load_unusual(cx),
        };
        let (bits, size) = match groups.decode_short(cx.left()) {
            Some(short) => short,
            None => cx.seldom(move |cx| groups.decode_any(cx, false).map(|(number, size)| (number as i64, size)))?,
        };
        cx.take(size as u64)?;
        Ok(match self {
            Self::Zigzag => int((bits as u64 >> 1) as i64 ^ -(bits & 1)),
            Self::Sleb128 => int(bits),
            _ => int(bits as u64),
        })
    }

    fn load_unusual(self, cx: &mut Input<'_>) -> Result<Int> {
        let (start, left) = (cx.pos(), cx.left());
        let wrong = |found: &[u8]| {
            let found = &found[..found.len().min(Digits::LONGEST)];
            Error::invalid(format!("\"{}\" is no `{self}`", found.escape_ascii())).at(start as u64)
        };
        let (number, is_odd) = match self {
            Self::Syncsafe(_) => {
                let bytes = cx.take(self.size().unwrap_or(1) as u64)?;
                let is_sound = bytes.iter().all(|byte| byte & MORE == 0);
                return if is_sound { Ok(int(Self::Vlq.decode(bytes))) } else { Err(wrong(bytes)) };
            }
            Self::Digits(digits) => {
                let size = digits.size().or_else(|| digits.ends_after(left)).ok_or_else(|| wrong(left))?;
                let bytes = cx.take(size as u64)?;
                let number = digits.parse(bytes).ok_or_else(|| wrong(bytes))?;
                (number.into(), digits.spell(number, None).is_none_or(|usual| usual != bytes))
            }
            Self::Lacing => {
                let full = left.iter().take_while(|byte| **byte == 255).count();
                let is_cut = full > 0 && full == left.len() && cx.rest() == full;
                let number = cx.take((full + usize::from(!is_cut)) as u64)?.iter().map(|byte| i128::from(*byte)).sum();
                cx.confirm("", is_cut.into(), || "as another `lacing`".into());
                (if self.holds(number) { number } else { return Err(wrong(left)) }, is_cut)
            }
            _ => {
                let (number, size) = self.shortest().decode_any(*cx, true)?;
                (number, cx.take(size as u64)?.len() > self.size_of(number))
            }
        };
        cx.reader.speller()(is_odd.then(|| cx.data().slice(start..cx.pos())));
        Ok(int(number))
    }

    #[inline(always)]
    pub(in crate::binary) fn store_number(self, number: Int, cx: &mut Output<'_>) -> Result<()> {
        if !matches!(self, Self::Leb128 | Self::Sleb128 | Self::Vlq | Self::Zigzag) {
            return self.store_unusual(number, cx);
        }
        let bits = match number.get().filter(|number| self.holds(*number)) {
            Some(number) if self == Self::Zigzag => (number << 1 ^ number >> 127) as u64,
            Some(number) => number as u64,
            None => self.refuse(number, cx).map(|()| 0)?,
        };
        self.encode(bits, &mut cx.log);
        Ok(())
    }

    #[inline(always)]
    fn refuse(self, number: Int, cx: &Output<'_>) -> Result<()> {
        cx.refuse(move || Error::unwritable(format!("{number} does not fit in {self}")))
    }

    fn store_unusual(self, given: Int, cx: &mut Output<'_>) -> Result<()> {
        let old = if self.has_spellings() { cx.spelling() } else { None };
        if let Self::Digits(digits) = self {
            let spell = |number: Int| digits.spell(number.to()?, old.as_deref());
            let bytes = match spell(given) {
                Some(bytes) => bytes,
                None => self.refuse(given, cx).map(|()| spell(Int::ZERO).unwrap_or_default())?,
            };
            cx.writer.spellings.borrow_mut().used.extend(old.map(|old| (cx.pos(), old)));
            cx.append(&bytes);
            return Ok(());
        }
        let number = match given.get().filter(|number| self.holds(*number)) {
            Some(number) => number,
            None => self.refuse(given, cx).map(|()| 0)?,
        };
        if self == Self::Lacing {
            let is_cut = old.is_some() && number > 0 && number % 255 == 0;
            cx.log.resize(cx.log.len() + (number / 255) as usize, 255);
            cx.log.extend((!is_cut).then_some((number % 255) as u8));
            cx.choose(is_cut.into());
            return Ok(());
        }
        let (order, more) = if self.size().is_some() { (Self::Vlq, 0) } else { (self.shortest(), MORE) };
        let size = self.size().unwrap_or(self.size_of(number).max(old.map_or(0, |old| old.len().min(MOST_BYTES))));
        let byte = |index| (number >> order.shift(index, size)) as u8 & !MORE | if index + 1 < size { more } else { 0 };
        cx.log.extend((0..size).map(byte));
        Ok(())
    }
}

impl fmt::Display for Varint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syncsafe(size) => write!(f, "syncsafe({size})"),
            Self::Digits(digits) => digits.fmt(f),
            _ => f.write_str(self.name()),
        }
    }
}

impl<T: AsInt + FromInt> Form<T> for Varint {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, number) = (cx.pos(), self.load_number(cx)?);
        number.to().ok_or_else(|| no_such_value::<T>(number).at(start as u64))
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        self.store_number(value.int(), cx)
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        self.size().unwrap_or(1) as u64
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        matches!(self, Self::Lacing)
    }
}
