//! Fields whose type is a generated struct or union.

use std::iter::once;
use std::mem::ManuallyDrop;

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

/// The calls to binrw for a record of type `T`. A generated type fixes its own byte order.
trait Binrw<T> {
    fn read_options(&self, cx: &Reader) -> BinResult<T>;

    fn write_options(&self, value: &T, cx: &Writer) -> BinResult<()>;
}

macro_rules! records {
    ($($first:ident $($rest:ident)*)?) => {
        records!(@impl $($first $($rest)*)?);
        $(records!($($rest)*);)?
    };
    (@impl $($arg:ident)*) => {
        // Each argument is bound to the name of its type.
        #[allow(non_snake_case)]
        impl<T, $($arg: Clone),*> Binrw<T> for Record<($($arg,)*)>
        where
            T: for<'a> BinRead<Args<'a> = (ReadCx<'a>, $($arg),*)>,
            T: for<'a> BinWrite<Args<'a> = (WriteCx<'a>, $($arg),*)>,
        {
            #[inline(always)]
            fn read_options(&self, cx: &Reader) -> BinResult<T> {
                let ($($arg,)*) = &self.0;
                T::read_options(&mut Input(cx), Endian::Little, (cx.into(), $($arg.clone()),*))
            }

            #[inline(always)]
            fn write_options(&self, value: &T, cx: &Writer) -> BinResult<()> {
                let ($($arg,)*) = &self.0;
                value.write_options(&mut Output(cx), Endian::Little, (cx.into(), $($arg.clone()),*))
            }
        }
    };
}

records!(A B C D E F G H I J K L);

impl<T: Layout, A> Form<T> for Record<A>
where
    Self: Binrw<T>,
{
    #[inline(always)]
    fn read(&self, cx: &Reader) -> Result<T> {
        cx.deeper(|| {
            let mut value = None;
            T::read_into(Target::One(&mut value), self, cx)?;
            value.ok_or_else(|| cx.invalid("no record was read"))
        })
    }

    #[inline]
    fn read_many(&self, count: usize, cx: &Reader) -> Result<Vec<T>> {
        let mut items = room_for(count, cx);
        if count > 0 {
            let depth = cx.descend().map_err(|error| error.in_item(0))?;
            T::read_into(Target::Many(&mut items, count), self, cx)?;
            cx.depth.set(depth);
        }
        Ok(items)
    }

    #[inline(always)]
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        cx.deeper(|| T::write_from(std::slice::from_ref(value), false, self, cx))
    }

    #[inline]
    fn write_many(&self, values: &[T], cx: &Writer) -> Result<()> {
        if !values.is_empty() {
            let depth = cx.descend().map_err(|error| error.in_item(0))?;
            T::write_from(values, true, self, cx)?;
            cx.depth.set(depth);
        }
        Ok(())
    }

    fn least_size(&self) -> u64 {
        T::LEAST_SIZE
    }
}

/// Where the records that are read go.
enum Target<'a, T> {
    One(&'a mut Option<T>),
    /// An empty array, and the count that it is to reach, which is not 0.
    Many(&'a mut Vec<T>, usize),
}

/// The only calls to a record's `read_options` and `write_options`, whether it stands alone or in an array.
///
/// binrw's functions cannot be marked `#[inline]`, but the optimiser inlines one that has a single caller in its own
/// codegen unit, and rustc picks a method's unit by its `Self`. Once inlined, binrw's stream and `cx` are seen to be one
/// thing, so the position stays in a register, and a record is built in its place instead of being moved there.
trait Records: Sized {
    fn read_into(target: Target<'_, Self>, form: &impl Binrw<Self>, cx: &Reader) -> Result<()>;

    fn write_from(values: &[Self], in_array: bool, form: &impl Binrw<Self>, cx: &Writer) -> Result<()>;
}

impl<T> Records for T {
    #[inline(never)]
    fn read_into(mut target: Target<'_, T>, form: &impl Binrw<T>, cx: &Reader) -> Result<()> {
        loop {
            let (start, warnings) = (cx.pos(), cx.warning_count());
            let outcome = form.read_options(cx);
            let (items, count) = match &mut target {
                Target::One(value) => {
                    **value = Some(outcome?);
                    return Ok(());
                }
                Target::Many(items, count) => (items, *count),
            };
            let index = items.len();
            let place = move |error: Error| error.in_item(index);
            let outcome = outcome.map(|item| push(items, item));
            cx.place_warnings_since(warnings, place);
            outcome.map_err(|error| place(error.into()))?;
            if cx.pos() == start {
                cx.count_empty_record().map_err(place)?;
                cx.count_empty_item()?;
            }
            if index + 1 >= count {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn write_from(values: &[T], in_array: bool, form: &impl Binrw<T>, cx: &Writer) -> Result<()> {
        write_with(values, in_array, cx, |value| Ok(form.write_options(value, cx)?))
    }
}

/// `Vec::push` keeps the item in memory, to drop it should growing panic, and copying it from there stalls.
#[inline(always)]
fn push<T>(items: &mut Vec<T>, item: T) {
    items.extend(once(ManuallyDrop::new(item)).map(ManuallyDrop::into_inner));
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
