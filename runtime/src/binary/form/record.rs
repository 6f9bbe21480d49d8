//! Fields whose type is a generated struct or union.

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::{Form, items};
use crate::binary::{Input, Int, Kept, KeptKeys, Keys, Layout, Output, ReadCx, Reader, WriteCx, Writer, read, write};
use crate::{Bytes, Result};

/// A generated struct or union whose layout is more than fixed-size fields.
pub trait Binary: Sized {
    /// A tuple of its parameters.
    type Args: Arguments;

    /// The fewest bytes that it takes up.
    const LEAST_SIZE: u64;
    /// The fields that a file may lack, in order.
    const TRAILING: Keys = &[];
    /// What its [`Wire`](crate::Wire) can hold.
    const KEPT: KeptKeys = &[];
    /// Whether its code is short enough to be repeated for each field that holds it.
    const IS_SMALL: bool = false;

    /// Reads it.
    fn read(cx: &mut Input<'_>, args: &Self::Args) -> Result<Self>;

    /// Writes it.
    fn write(&self, cx: &mut Output<'_>, args: &Self::Args) -> Result<()>;
}

impl<T: Binary> Layout for T {
    const LEAST_SIZE: u64 = <T as Binary>::LEAST_SIZE;
    const TRAILING: Keys = <T as Binary>::TRAILING;
    const KEPT: KeptKeys = <T as Binary>::KEPT;
}

/// The argument of a record, or a tuple of them.
pub trait Arguments: Clone {
    /// Adds each to a list that can be compared with another.
    fn list(&self, list: &mut Vec<Kept>);
}

impl Arguments for Int {
    fn list(&self, list: &mut Vec<Kept>) {
        list.push(self.get().map_or(Kept::Flag, |_| Kept::Int(*self)));
    }
}

impl Arguments for bool {
    fn list(&self, list: &mut Vec<Kept>) {
        crate::int(self).list(list);
    }
}

/// An array is never the argument of what is inside a packed block, which is all that this list is for.
impl<T> Arguments for crate::Items<T> {
    fn list(&self, _: &mut Vec<Kept>) {}
}

impl Arguments for Bytes {
    fn list(&self, list: &mut Vec<Kept>) {
        list.push(Kept::Bytes(self.clone()));
    }
}

/// See [`nested`].
#[derive(Debug, Clone, Copy)]
pub struct Nested<A>(A);

/// A generated struct or union, with a tuple of its arguments.
#[inline(always)]
pub fn nested<A>(arguments: A) -> Nested<A> {
    Nested(arguments)
}

impl<T: Binary<Args = A>, A: Arguments> Form<T> for Nested<A> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        #[inline]
        fn apart<T>(form: &impl Form<T>, cx: &mut Input<'_>) -> Result<T> {
            form.load_inline(cx)
        }
        if const { cfg!(debug_assertions) || T::IS_SMALL } {
            return self.load_inline(cx);
        }
        cx.nearby(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx| apart(self, cx),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        #[inline]
        fn apart<T>(form: &impl Form<T>, value: &T, cx: &mut Output<'_>) -> Result<()> {
            form.store_inline(value, cx)
        }
        if const { cfg!(debug_assertions) || T::IS_SMALL } {
            self.store_inline(value, cx)
        } else {
            apart(self, value, cx)
        }
    }

    #[inline(always)]
    fn load_inline(&self, cx: &mut Input<'_>) -> Result<T> {
        cx.deeper(
            <T as Binary>::LEAST_SIZE,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx| T::read(cx, &self.0),
        )
    }

    #[inline(always)]
    fn store_inline(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        cx.deeper(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |cx| value.write(cx, &self.0),
        )
    }

    // Each loop borrows a copy. Lending it this form would keep the array's own form, and so its length's, in memory.
    #[inline(always)]
    fn load_many(&self, count: usize, cx: &mut Input<'_>) -> Result<Vec<T>> {
        items::load_each(&self.clone(), count, cx)
    }

    #[inline(always)]
    fn load_rest(&self, cx: &mut Input<'_>) -> Result<Vec<T>> {
        items::load_rest(&self.clone(), cx)
    }

    #[inline(always)]
    fn store_many(&self, values: &[T], cx: &mut Output<'_>) -> Result<()> {
        items::store_each(&self.clone(), values, cx)
    }

    #[inline(always)]
    fn least_size(&self) -> u64 {
        <T as Binary>::LEAST_SIZE
    }

    fn arguments(&self) -> Option<Vec<Kept>> {
        let mut list = Vec::new();
        self.0.list(&mut list);
        Some(list)
    }
}

/// See [`record`].
#[derive(Debug, Clone, Copy)]
pub struct Record<A>(A);

/// A generated struct or union, with a tuple of its arguments, by way of its `BinRead` and `BinWrite`.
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
        #[allow(non_snake_case, unused_variables)]
        impl<$($arg: Arguments),*> Arguments for ($($arg,)*) {
            fn list(&self, list: &mut Vec<Kept>) {
                let ($($arg,)*) = self;
                $($arg.list(list);)*
            }
        }

        #[allow(non_snake_case)]
        impl<T, $($arg: Clone),*> Binrw<T> for Record<($($arg,)*)>
        where
            T: for<'a> BinRead<Args<'a> = (ReadCx<'a>, $($arg),*)>,
            T: for<'a> BinWrite<Args<'a> = (WriteCx<'a>, $($arg),*)>,
        {
            #[inline(always)]
            fn read_options(&self, cx: &Reader) -> BinResult<T> {
                let ($($arg,)*) = &self.0;
                T::read_options(&mut read::Stream(cx), Endian::Little, (cx.into(), $($arg.clone()),*))
            }

            #[inline(always)]
            fn write_options(&self, value: &T, cx: &Writer) -> BinResult<()> {
                let ($($arg,)*) = &self.0;
                value.write_options(&mut write::Stream(cx), Endian::Little, (cx.into(), $($arg.clone()),*))
            }
        }
    };
}

records!(A B C D E F G H I J K L);

impl<T: Layout, A> Form<T> for Record<A>
where
    Self: Binrw<T>,
{
    #[inline]
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        cx.deeper(0, |cx| Ok(cx.shared(|cx| self.read_options(cx))?))
    }

    #[inline]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        cx.deeper(|cx| Ok(cx.shared(|cx| self.write_options(value, cx))?))
    }

    fn least_size(&self) -> u64 {
        T::LEAST_SIZE
    }
}

/// See [`boxed`].
#[derive(Debug, Clone, Copy)]
pub struct Boxed<F>(F);

/// A value in a `Box`, which a type that contains itself needs.
#[inline(always)]
pub fn boxed<F>(form: F) -> Boxed<F> {
    Boxed(form)
}

impl<T, F: Form<T>> Form<Box<T>> for Boxed<F> {
    #[inline]
    fn load(&self, cx: &mut Input<'_>) -> Result<Box<T>> {
        self.0.load(cx).map(Box::new)
    }

    #[inline]
    fn store(&self, value: &Box<T>, cx: &mut Output<'_>) -> Result<()> {
        self.0.store(value, cx)
    }
}
