//! Values of a fixed size. Each comes from, or goes to, a slice of known length, so it needs no bounds check of its own.

use std::io::{Cursor, Read, Seek, Write};

use binrw::{BinResult, Endian};

use super::{IntForm, Plain};
use crate::Result;
use crate::binary::{AsInt, FromInt, read_bool};

/// A value of a fixed size that binrw reads and writes with no arguments. One with a byte order of its own ignores `BIG`.
pub trait Fixed: Sized {
    /// Its size in bytes.
    const SIZE: usize;

    /// Reads it.
    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self>;

    /// Writes it.
    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()>;

    /// The value that these `SIZE` bytes hold, if it is sound.
    #[inline]
    fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> Option<Self> {
        Self::read_fixed(&mut Cursor::new(bytes), Plain::<BIG>::ENDIAN).ok()
    }

    /// Fills `SIZE` bytes.
    #[inline]
    fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> Result<()> {
        Ok(self.write_fixed(&mut Cursor::new(room), Plain::<BIG>::ENDIAN)?)
    }
}

/// Implements [`Fixed`] for a type that implements `BinRead` and `BinWrite`. It is given its size or, as an enum or
/// flags, its integer.
#[doc(hidden)]
#[macro_export]
macro_rules! fixed_size {
    (@with $type:ty = $size:expr, { $($methods:tt)* }) => {
        impl $crate::Fixed for $type {
            const SIZE: usize = $size;

            fn read_fixed<R: ::std::io::Read + ::std::io::Seek>(
                stream: &mut R,
                endian: $crate::binrw::Endian,
            ) -> $crate::binrw::BinResult<Self> {
                $crate::binrw::BinRead::read_options(stream, endian, ())
            }

            fn write_fixed<W: ::std::io::Write + ::std::io::Seek>(
                &self,
                stream: &mut W,
                endian: $crate::binrw::Endian,
            ) -> $crate::binrw::BinResult<()> {
                $crate::binrw::BinWrite::write_options(self, stream, endian, ())
            }

            $($methods)*
        }
    };
    ($type:ty: $form:ident) => {
        $crate::fixed_size!(@with $type = $crate::$form.size(), {
            #[inline(always)]
            fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> ::core::option::Option<Self> {
                $crate::$form.value_in(bytes)
            }

            #[inline(always)]
            fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> $crate::Result<()> {
                $crate::$form.put_in(self, room);
                ::core::result::Result::Ok(())
            }
        });
    };
    ($($type:ty = $size:expr),*) => {
        $($crate::fixed_size!(@with $type = $size, {});)*
    };
}

#[doc(hidden)]
impl IntForm {
    /// The enum or flags that `bytes` hold.
    #[inline(always)]
    pub fn value_in<T: FromInt>(self, bytes: &[u8]) -> Option<T> {
        self.decode(bytes).to()
    }

    /// Stores an enum or flags in its own integer, which it always fits.
    #[inline(always)]
    pub fn put_in(self, value: &impl AsInt, room: &mut [u8]) {
        room.copy_from_slice(&self.encode(value.int()).unwrap_or_default()[..self.size()]);
    }
}

macro_rules! numbers {
    ($($type:ty)*) => {$(
        fixed_size!(@with $type = size_of::<Self>(), {
            #[inline(always)]
            fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> Option<Self> {
                let bytes = *bytes.first_chunk()?;
                Some(if BIG { Self::from_be_bytes(bytes) } else { Self::from_le_bytes(bytes) })
            }

            #[inline(always)]
            fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> $crate::Result<()> {
                room.copy_from_slice(&if BIG { self.to_be_bytes() } else { self.to_le_bytes() });
                Ok(())
            }
        });
    )*};
}

numbers!(u8 u16 u32 u64 i8 i16 i32 i64 f32 f64);

#[cfg(feature = "f16")]
impl Fixed for half::f16 {
    const SIZE: usize = 2;

    #[inline(always)]
    fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> Option<Self> {
        u16::decode_fixed::<BIG>(bytes).map(Self::from_bits)
    }

    #[inline(always)]
    fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> Result<()> {
        self.to_bits().encode_fixed::<BIG>(room)
    }

    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        u16::read_fixed(stream, endian).map(Self::from_bits)
    }

    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        self.to_bits().write_fixed(stream, endian)
    }
}

impl Fixed for bool {
    const SIZE: usize = 1;

    #[inline(always)]
    fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> Option<Self> {
        (bytes[0] <= 1).then_some(bytes[0] == 1)
    }

    #[inline(always)]
    fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> Result<()> {
        u8::from(*self).encode_fixed::<BIG>(room)
    }

    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        read_bool(stream, endian, ())
    }

    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        u8::from(*self).write_fixed(stream, endian)
    }
}

impl<T: Fixed + Copy + Default, const N: usize> Fixed for [T; N] {
    const SIZE: usize = N * T::SIZE;

    #[inline(always)]
    fn decode_fixed<const BIG: bool>(bytes: &[u8]) -> Option<Self> {
        let mut items = [T::default(); N];
        for (index, item) in items.iter_mut().enumerate() {
            *item = T::decode_fixed::<BIG>(&bytes[index * T::SIZE..][..T::SIZE])?;
        }
        Some(items)
    }

    #[inline(always)]
    fn encode_fixed<const BIG: bool>(&self, room: &mut [u8]) -> Result<()> {
        for (index, item) in self.iter().enumerate() {
            item.encode_fixed::<BIG>(&mut room[index * T::SIZE..][..T::SIZE])?;
        }
        Ok(())
    }

    fn read_fixed<R: Read + Seek>(stream: &mut R, endian: Endian) -> BinResult<Self> {
        let mut items = [T::default(); N];
        for item in &mut items {
            *item = T::read_fixed(stream, endian)?;
        }
        Ok(items)
    }

    fn write_fixed<W: Write + Seek>(&self, stream: &mut W, endian: Endian) -> BinResult<()> {
        self.iter().try_for_each(|item| item.write_fixed(stream, endian))
    }
}
