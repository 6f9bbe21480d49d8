//! Fields whose type is a generated struct or union.

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::Form;
use super::list::{room_for, write_with};
use crate::binary::reader::Input;
use crate::binary::writer::Output;
use crate::binary::{Layout, ReadCx, Reader, WriteCx, Writer};
use crate::{Error, Result};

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

            #[inline]
            fn read_many(&self, count: usize, cx: &Reader) -> Result<Vec<T>> {
                let ($($arg,)*) = &self.0;
                read_records(count, cx, || T::read_options(&mut Input(cx), Endian::Little, (cx.into(), $($arg.clone()),*)))
            }

            #[inline(always)]
            fn write(&self, value: &T, cx: &Writer) -> Result<()> {
                let ($($arg,)*) = &self.0;
                cx.deeper(|| Ok(value.write_options(&mut Output(cx), Endian::Little, (cx.into(), $($arg.clone()),*))?))
            }

            #[inline]
            fn write_many(&self, values: &[T], cx: &Writer) -> Result<()> {
                let ($($arg,)*) = &self.0;
                let depth = cx.depth.get();
                if !values.is_empty() {
                    cx.descend().map_err(|error| error.in_item(0))?;
                }
                write_with(values, cx, |value| {
                    Ok(value.write_options(&mut Output(cx), Endian::Little, (cx.into(), $($arg.clone()),*))?)
                })?;
                cx.depth.set(depth);
                Ok(())
            }

            fn least_size(&self) -> u64 {
                T::LEAST_SIZE
            }
        }
    };
}

records!(A B C D E F G H I J K L);

/// Reads an array of records. Each goes from binrw's result straight to its place, because a record can be large.
#[inline]
fn read_records<T>(count: usize, cx: &Reader, read: impl Fn() -> BinResult<T>) -> Result<Vec<T>> {
    let depth = cx.depth.get();
    if count > 0 {
        cx.descend().map_err(|error| error.in_item(0))?;
    }
    let mut items = room_for(count, cx);
    for index in 0..count {
        let (start, warnings, place) = (cx.pos(), cx.warning_count(), move |error: Error| error.in_item(index));
        let outcome = read().map(|item| items.push(item));
        cx.place_warnings_since(warnings, place);
        outcome.map_err(|error| place(error.into()))?;
        if cx.pos() == start {
            cx.count_empty_record().map_err(place)?;
            cx.count_empty_item()?;
        }
    }
    cx.depth.set(depth);
    Ok(items)
}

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
