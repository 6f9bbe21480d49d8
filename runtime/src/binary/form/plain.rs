//! The form of fixed-size values. Bounds are checked once, for a whole run of fields or a whole array. If a value is
//! not there or not sound, binrw reads it again to say what is wrong.

use std::io::{Read, Seek, Write};

use binrw::{BinResult, Endian};

use super::{Fixed, Form, items};
use crate::binary::read::Stream;
use crate::binary::{Input, Output};
use crate::{Error, Result};

/// The form of a [`Fixed`] value.
#[derive(Debug, Clone, Copy)]
pub struct Plain<const BIG: bool>;

/// A [`Fixed`] value in little-endian order.
pub const LE: Plain<false> = Plain;
/// A [`Fixed`] value in big-endian order.
pub const BE: Plain<true> = Plain;

impl<const BIG: bool> Plain<BIG> {
    pub(super) const ENDIAN: Endian = if BIG { Endian::Big } else { Endian::Little };

    /// Takes a field from the front of its record's bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take<T: Fixed>(self, bytes: &mut &[u8]) -> Option<T> {
        let (own, rest) = bytes.split_at(T::SIZE);
        *bytes = rest;
        T::decode_fixed::<BIG>(own)
    }

    /// Puts a field at the front of the room for its record.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put<T: Fixed>(self, value: &T, room: &mut &mut [u8]) -> Result<()> {
        let (own, rest) = std::mem::take(room).split_at_mut(T::SIZE);
        *room = rest;
        value.encode_fixed::<BIG>(own)
    }

    /// The next value, if it is there and is sound.
    #[inline(always)]
    fn next<T: Fixed>(cx: &mut Input<'_>) -> Option<T> {
        T::decode_fixed::<BIG>(cx.try_take(T::SIZE)?)
    }

    /// The values that fill `bytes`, if there are some and all are sound.
    #[inline]
    fn decode_all<T: Fixed>(bytes: &[u8]) -> Option<Vec<T>> {
        let first = bytes.get(..T::SIZE).filter(|first| T::decode_fixed::<BIG>(first).is_some())?;
        // The first item stands in for one that is not sound, so that the loop has no way out and no bounds.
        let mut sound = true;
        let mut stand_in = || {
            sound = false;
            T::decode_fixed::<BIG>(first).expect("the first item is sound")
        };
        let mut decode = |item: &[u8]| T::decode_fixed::<BIG>(&item[..T::SIZE]).unwrap_or_else(&mut stand_in);
        // With the size in the iterator's type, the loop is vectorised even where `collect` is not inlined.
        let items = match T::SIZE {
            1 => bytes.as_chunks::<1>().0.iter().map(|item| decode(item)).collect(),
            2 => bytes.as_chunks::<2>().0.iter().map(|item| decode(item)).collect(),
            4 => bytes.as_chunks::<4>().0.iter().map(|item| decode(item)).collect(),
            8 => bytes.as_chunks::<8>().0.iter().map(|item| decode(item)).collect(),
            _ => bytes.chunks_exact(T::SIZE).map(decode).collect(),
        };
        sound.then_some(items)
    }

    /// Reads field by field, with binrw's own errors.
    fn load_slowly<T: Fixed>(cx: &mut Input<'_>) -> Result<T> {
        Ok(cx.shared(|cx| T::read_fixed(&mut Stream(cx), Self::ENDIAN))?)
    }

    /// Writes values through a buffer of `N` bytes on the stack, which they must fit in.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn buffered<T: Fixed, const N: usize>(values: &[T], cx: &mut Output<'_>) -> Result<()> {
        let buffer = &mut [0; N][..values.len() * T::SIZE];
        for (value, room) in values.iter().zip(buffer.chunks_exact_mut(T::SIZE)) {
            value.encode_fixed::<BIG>(room)?;
        }
        cx.append(buffer);
        Ok(())
    }

    /// Writes many small values a block at a time, so that the loop has no bounds to check.
    fn store_blocks<T: Fixed>(values: &[T], cx: &mut Output<'_>) -> Result<()> {
        if values.len() * T::SIZE <= SMALL {
            return Self::buffered::<T, SMALL>(values, cx);
        }
        values.chunks(BLOCK / T::SIZE).try_for_each(|block| Self::buffered::<T, BLOCK>(block, cx))
    }
}

/// The most bytes of one value that go through the stack, where the optimiser can keep them in registers.
const SMALL: usize = 256;
/// The most bytes that go through the stack at once.
const BLOCK: usize = 4096;

impl<T: Fixed, const BIG: bool> Form<T> for Plain<BIG> {
    #[inline(always)]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let start = *cx;
        Self::next(cx).ok_or_else(|| start.seldom(|mut cx| fault(Self::load_slowly::<T>(&mut cx))))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        if const { T::SIZE > SMALL } {
            let start = cx.log.len();
            cx.aside(|cx| cx.log.resize(start + T::SIZE, 0));
            return value.encode_fixed::<BIG>(&mut cx.log[start..][..T::SIZE]);
        }
        let buffer = &mut [0; SMALL][..T::SIZE];
        value.encode_fixed::<BIG>(buffer)?;
        cx.append(buffer);
        Ok(())
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        T::SIZE as u64
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load_many(&self, count: usize, cx: &mut Input<'_>) -> Result<Vec<T>> {
        let start = *cx;
        match cx.try_take(count * T::SIZE).and_then(Self::decode_all) {
            Some(items) => Ok(items),
            // Item by item, to find the one at fault.
            None => start.seldom(move |mut cx| items::load_each(&Plain::<BIG>, count, &mut cx)),
        }
    }

    #[inline(always)]
    fn load_rest(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        self.load_many(cx.rest().div_ceil(T::SIZE), cx)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store_many(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        cx.reserve(values.len() * T::SIZE);
        if const { T::SIZE > 0 && T::SIZE <= 16 } && values.len() >= 16 {
            return cx.aside(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |cx| Self::store_blocks(values, cx),
            );
        }
        for value in values {
            self.store(value, cx)?;
        }
        Ok(())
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

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn decode_fixed<const BIG: bool>(mut bytes: &[u8]) -> Option<Self> {
                Some(($(Plain::<BIG>.take::<$field>(&mut bytes)?,)*))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn encode_fixed<const BIG: bool>(&self, mut room: &mut [u8]) -> $crate::Result<()> {
                let ($($field,)*) = self;
                $(Plain::<BIG>.put($field, &mut room)?;)*
                Ok(())
            }

            fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
                Ok(($($field::read_fixed(stream, endian)?,)*))
            }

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
