//! Fields whose type is a generated struct or union.

use binrw::{BinRead, BinWrite, Endian};

use super::Form;
use crate::Result;
use crate::binary::reader::Input;
use crate::binary::writer::Output;
use crate::binary::{Layout, ReadCx, Reader, WriteCx, Writer};

/// See [`record`].
#[derive(Debug, Clone, Copy)]
pub struct Record<A>(A);

/// A generated struct or union, with a tuple of its arguments.
#[inline(always)]
pub fn record<A>(arguments: A) -> Record<A> {
    Record(arguments)
}

macro_rules! records {
    ($($first:ident $($rest:ident)*)?) => {
        records!(@impl $($first $($rest)*)?);
        $(records!($($rest)*);)?
    };
    (@impl $($arg:ident)*) => {
        // Each argument is bound to the name of its type. A generated type fixes its own byte order.
        #[allow(non_snake_case)]
        impl<T, $($arg: Clone),*> Form<T> for Record<($($arg,)*)>
        where
            T: Layout,
            T: for<'a> BinRead<Args<'a> = (ReadCx<'a>, $($arg),*)>,
            T: for<'a> BinWrite<Args<'a> = (WriteCx<'a>, $($arg),*)>,
        {
            #[inline(always)]
            fn read(&self, cx: &Reader) -> Result<T> {
                let ($($arg,)*) = &self.0;
                cx.deeper(|| Ok(T::read_options(&mut Input(cx), Endian::Little, (cx.into(), $($arg.clone()),*))?))
            }

            #[inline(always)]
            fn write(&self, value: &T, cx: &Writer) -> Result<()> {
                let ($($arg,)*) = &self.0;
                cx.deeper(|| Ok(value.write_options(&mut Output(cx), Endian::Little, (cx.into(), $($arg.clone()),*))?))
            }

            fn least_size(&self) -> u64 {
                T::LEAST_SIZE
            }
        }
    };
}

records!(A B C D E F G H I J K L);

/// See [`boxed`].
#[derive(Debug, Clone, Copy)]
pub struct Boxed<F>(F);

/// A value in a `Box`, which a type that contains itself needs.
pub fn boxed<F>(form: F) -> Boxed<F> {
    Boxed(form)
}

impl<T, F: Form<T>> Form<Box<T>> for Boxed<F> {
    fn read(&self, cx: &Reader) -> Result<Box<T>> {
        self.0.read(cx).map(Box::new)
    }

    fn write(&self, value: &Box<T>, cx: &Writer) -> Result<()> {
        self.0.write(value, cx)
    }
}
