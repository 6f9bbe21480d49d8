//! Values of a fixed size, which binrw reads and writes unaided.
//!
//! Their bounds are checked once, for a whole run of fields or a whole array. binrw is then given a stream that cannot
//! fail, so all its error handling folds away.

use std::io::{self, Read, Seek, SeekFrom, Write};

use binrw::{BinResult, Endian};

use super::{Form, list};
use crate::binary::read::Stream;
use crate::binary::{Input, Output, read_bool};
use crate::{Error, Result};

/// A value of a fixed size that binrw reads and writes with no arguments.
pub trait Fixed: Sized {
    /// Its size in bytes.
    const SIZE: usize;

    /// Reads it.
    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self>;

    /// Writes it.
    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()>;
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
    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        u16::read_fixed(stream, endian).map(Self::from_bits)
    }

    #[inline(always)]
    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        self.to_bits().write_fixed(stream, endian)
    }
}

impl Fixed for bool {
    const SIZE: usize = 1;

    #[inline(always)]
    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        read_bool(stream, endian, ())
    }

    #[inline(always)]
    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        u8::from(*self).write_fixed(stream, endian)
    }
}

impl<T: Fixed + Copy + Default, const N: usize> Fixed for [T; N] {
    const SIZE: usize = N * T::SIZE;

    #[inline(always)]
    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = T::read_fixed(stream, endian)?;
        }
        Ok(items)
    }

    #[inline(always)]
    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        self.iter().try_for_each(|item| item.write_fixed(stream, endian))
    }
}

/// Exactly the bytes of one value, as a stream that cannot fail.
struct Exact<B>(B);

impl Read for Exact<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    #[inline(always)]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let (taken, left) = self.0.split_at(buffer.len());
        buffer.copy_from_slice(taken);
        self.0 = left;
        Ok(())
    }
}

impl Write for Exact<&mut [u8]> {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (room, left) = std::mem::take(&mut self.0).split_at_mut(bytes.len());
        room.copy_from_slice(bytes);
        self.0 = left;
        Ok(bytes.len())
    }

    #[inline(always)]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes).map(drop)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// binrw seeks and asks where it is only for the sake of an error, which is found again with a real stream.
impl<B> Seek for Exact<B> {
    #[inline(always)]
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Ok(1)
    }

    #[inline(always)]
    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(1)
    }
}

/// The form of a [`Fixed`] value.
#[derive(Debug, Clone, Copy)]
pub struct Plain<const BIG: bool>;

/// A [`Fixed`] value in little-endian order.
pub const LE: Plain<false> = Plain;
/// A [`Fixed`] value in big-endian order.
pub const BE: Plain<true> = Plain;

impl<const BIG: bool> Plain<BIG> {
    const ENDIAN: Endian = if BIG { Endian::Big } else { Endian::Little };

    #[inline(always)]
    fn decode<T: Fixed>(bytes: &[u8]) -> Option<T> {
        T::read_fixed(&mut Exact(bytes), Self::ENDIAN).ok()
    }

    /// The next value, if it is there and is sound.
    #[inline(always)]
    fn next<T: Fixed>(cx: &mut Input<'_>) -> Option<T> {
        Self::decode(cx.try_take(T::SIZE)?)
    }

    /// Reads field by field, with binrw's own errors.
    fn load_slowly<T: Fixed>(cx: &mut Input<'_>) -> Result<T> {
        Ok(cx.shared(|cx| T::read_fixed(&mut Stream(cx), Self::ENDIAN))?)
    }

    /// Writes values through a buffer of `N` bytes on the stack, which they must fit in.
    #[inline(always)]
    fn encode<T: Fixed, const N: usize>(values: &[T], cx: &mut Output<'_>) -> Result<()> {
        let buffer = &mut [0; N][..values.len() * T::SIZE];
        for (value, room) in values.iter().zip(buffer.chunks_exact_mut(T::SIZE)) {
            value.write_fixed(&mut Exact(room), Self::ENDIAN)?;
        }
        cx.append(buffer);
        Ok(())
    }
}

/// The most bytes that go through the stack at once.
const BLOCK: usize = 4096;

impl<T: Fixed, const BIG: bool> Form<T> for Plain<BIG> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let start = *cx;
        Self::next(cx).ok_or_else(|| start.seldom(|mut cx| fault(Self::load_slowly::<T>(&mut cx))))
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let value = std::slice::from_ref(value);
        match T::SIZE {
            0 => Ok(()),
            ..=16 => Self::encode::<T, 16>(value, cx),
            17..=128 => Self::encode::<T, 128>(value, cx),
            size => {
                let start = cx.log.len();
                cx.log.resize(start + size, 0);
                Ok(value[0].write_fixed(&mut Exact(&mut cx.log[start..]), Self::ENDIAN)?)
            }
        }
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        T::SIZE as u64
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }

    #[inline]
    fn load_many(&self, count: usize, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let start = *cx;
        if let Some(bytes) = cx.try_take(count * T::SIZE)
            && let Some(first) = bytes.get(..T::SIZE).filter(|first| Self::decode::<T>(first).is_some())
        {
            // The first item stands in for one that is not sound, so that the loop has no way out and no bounds.
            let mut sound = true;
            let stand_in = |sound: &mut bool| {
                *sound = false;
                Self::decode(first).expect("the first item is sound")
            };
            let items =
                bytes.chunks_exact(T::SIZE).map(|item| Self::decode(item).unwrap_or_else(|| stand_in(&mut sound)));
            let items = items.collect();
            if sound {
                return Ok(items);
            }
        }
        // Item by item, to find the one at fault.
        *cx = start;
        start.seldom(|mut cx| list::load_each(self, count, &mut cx))
    }

    #[inline]
    fn load_rest(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        self.load_many(cx.rest().div_ceil(T::SIZE), cx)
    }

    #[inline]
    fn store_many(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        cx.log.reserve(values.len() * T::SIZE);
        if !(1..=16).contains(&T::SIZE) || values.len() < 16 {
            return values.iter().try_for_each(|value| self.store(value, cx));
        }
        if values.len() * T::SIZE <= 256 {
            return Self::encode::<T, 256>(values, cx);
        }
        values.chunks(BLOCK / T::SIZE).try_for_each(|block| Self::encode::<T, BLOCK>(block, cx))
    }
}

/// The error of a value that has just failed to read in one piece.
fn fault<T>(outcome: Result<T>) -> Error {
    outcome.err().unwrap_or_else(|| Error::invalid("a value does not have the size that it states"))
}

/// A tuple of [`Fixed`] values, which are the fields of a record that follow one another.
pub trait FixedRun: Fixed {
    /// Reads them one by one, to name the one at fault.
    fn find_fault<const BIG: bool>(names: &[&str], cx: &mut Input<'_>) -> Result<()>;
}

macro_rules! runs {
    ($($first:ident $($rest:ident)*)?) => {$(
        runs!(@impl $first $($rest)*);
        runs!($($rest)*);
    )?};
    (@impl $($field:ident)*) => {
        // Each field is bound to the name of its type.
        #[allow(non_snake_case)]
        impl<$($field: Fixed),*> Fixed for ($($field,)*) {
            const SIZE: usize = 0 $(+ $field::SIZE)*;

            #[inline(always)]
            fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
                Ok(($($field::read_fixed(stream, endian)?,)*))
            }

            #[inline(always)]
            fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
                let ($($field,)*) = self;
                $($field.write_fixed(stream, endian)?;)*
                Ok(())
            }
        }

        impl<$($field: Fixed),*> FixedRun for ($($field,)*) {
            fn find_fault<const BIG: bool>(names: &[&str], cx: &mut Input<'_>) -> Result<()> {
                let mut names = names.iter();
                $(Plain::<BIG>::load_slowly::<$field>(cx).map_err(|error| error.in_field(*names.next().unwrap_or(&"")))?;
                names.next();)*
                Ok(())
            }
        }
    };
}

runs!(A B C D E F G H I J K L);

impl Input<'_> {
    /// Reads the fields with these names, which follow one another.
    #[inline(always)]
    pub fn fixed<T: FixedRun, const BIG: bool>(&mut self, _: Plain<BIG>, names: &[&str]) -> Result<T> {
        let start = *self;
        Plain::<BIG>::next(self).ok_or_else(|| start.seldom(|mut cx| fault(T::find_fault::<BIG>(names, &mut cx))))
    }
}

impl Output<'_> {
    /// Writes fields that follow one another.
    #[inline(always)]
    pub fn fixed<T: Fixed, const BIG: bool>(&mut self, order: Plain<BIG>, values: T) -> Result<()> {
        order.store(&values, self)
    }
}
