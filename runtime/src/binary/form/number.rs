//! Integers of any width, and the values that binrw reads unaided.

use std::fmt;
use std::io::Cursor;

use binrw::{BinResult, Endian};

use super::{Form, list};
use crate::binary::reader::Input;
use crate::binary::writer::Output;
use crate::binary::{AsInt, FromInt, Int, Reader, Writer, int};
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

    /// Its size in bytes.
    #[inline(always)]
    pub fn size(self) -> usize {
        self.size.into()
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
    fn read(&self, cx: &Reader) -> Result<T> {
        let number = self.decode(cx.take(self.size.into())?);
        number.to().ok_or_else(|| no_such_value::<T>(number).at((cx.pos() - self.size()) as u64))
    }

    #[inline(always)]
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        let bytes = match self.encode(value.int()) {
            Some(bytes) => bytes,
            None => cx.refuse(Error::unwritable(format!("{} does not fit in {self}", value.int()))).map(|()| [0; 8])?,
        };
        cx.put(&bytes[..self.size()]);
        Ok(())
    }

    fn least_size(&self) -> u64 {
        self.size.into()
    }
}

/// A value of a fixed size that binrw reads and writes with no arguments.
pub trait Fixed: Sized {
    /// Its size in bytes.
    const SIZE: usize;

    /// Reads it.
    fn read_fixed<R: std::io::Read + std::io::Seek>(stream: &mut R, endian: Endian) -> BinResult<Self>;

    /// Writes it.
    fn write_fixed<W: std::io::Write + std::io::Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()>;
}

/// Implements [`Fixed`] for a type that implements `BinRead` and `BinWrite`.
#[doc(hidden)]
#[macro_export]
macro_rules! fixed_size {
    ($($type:ty = $size:expr),*) => {$(
        impl $crate::Fixed for $type {
            const SIZE: usize = $size;

            #[inline(always)]
            fn read_fixed<R: ::std::io::Read + ::std::io::Seek>(
                stream: &mut R,
                endian: $crate::binrw::Endian,
            ) -> $crate::binrw::BinResult<Self> {
                $crate::binrw::BinRead::read_options(stream, endian, ())
            }

            #[inline(always)]
            fn write_fixed<W: ::std::io::Write + ::std::io::Seek>(
                &self,
                stream: &mut W,
                endian: $crate::binrw::Endian,
            ) -> $crate::binrw::BinResult<()> {
                $crate::binrw::BinWrite::write_options(self, stream, endian, ())
            }
        }
    )*};
}

fixed_size!(u8 = 1, u16 = 2, u32 = 4, u64 = 8, i8 = 1, i16 = 2, i32 = 4, i64 = 8, f32 = 4, f64 = 8);

#[cfg(feature = "f16")]
impl Fixed for half::f16 {
    const SIZE: usize = 2;

    #[inline(always)]
    fn read_fixed<R: std::io::Read + std::io::Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        u16::read_fixed(stream, endian).map(Self::from_bits)
    }

    #[inline(always)]
    fn write_fixed<W: std::io::Write + std::io::Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        self.to_bits().write_fixed(stream, endian)
    }
}

/// The form of a [`Fixed`] value. Arrays of it are converted in bulk, over one slice whose bounds are checked once.
#[derive(Debug, Clone, Copy)]
pub struct Plain<const BIG: bool>;

/// A [`Fixed`] value in little-endian order.
pub const LE: Plain<false> = Plain;
/// A [`Fixed`] value in big-endian order.
pub const BE: Plain<true> = Plain;

impl<const BIG: bool> Plain<BIG> {
    const ENDIAN: Endian = if BIG { Endian::Big } else { Endian::Little };
}

impl<T: Fixed + Default, const BIG: bool> Form<T> for Plain<BIG> {
    #[inline]
    fn read(&self, cx: &Reader) -> Result<T> {
        Ok(T::read_fixed(&mut Input(cx), Self::ENDIAN)?)
    }

    #[inline]
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        Ok(value.write_fixed(&mut Output(cx), Self::ENDIAN)?)
    }

    fn least_size(&self) -> u64 {
        T::SIZE as u64
    }

    #[inline]
    fn read_many(&self, count: usize, cx: &Reader) -> Result<Vec<T>> {
        let start = cx.pos();
        let mut sound = true;
        let item = |bytes| {
            T::read_fixed(&mut Cursor::new(bytes), Self::ENDIAN).unwrap_or_else(|_| {
                sound = false;
                T::default()
            })
        };
        let items = cx.take((count * T::SIZE) as u64)?.chunks_exact(T::SIZE).map(item).collect();
        if sound {
            return Ok(items);
        }
        // Item by item, to find the one at fault.
        cx.seek(start);
        list::read_each(self, count, cx)
    }

    fn read_rest(&self, cx: &Reader) -> Result<Vec<T>> {
        let count = cx.rest().div_ceil(T::SIZE);
        if count * T::SIZE == cx.left() { self.read_many(count, cx) } else { list::read_each(self, count, cx) }
    }

    #[inline]
    fn write_many(&self, values: &[T], cx: &Writer) -> Result<()> {
        let (start, size) = (cx.pos(), values.len() * T::SIZE);
        cx.seek(start + size);
        let written = cx.edit(start, size, |room| {
            let mut pairs = values.iter().zip(room.chunks_exact_mut(T::SIZE));
            pairs.try_for_each(|(value, room)| value.write_fixed(&mut Cursor::new(room), Self::ENDIAN))
        });
        Ok(written.unwrap_or(Ok(()))?)
    }
}
