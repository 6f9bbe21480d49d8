//! The steps of a generated struct, which are written once and become both its `read` and its `write`.
//!
//! Each step is `name: form;` for a stored field, or a word with its arguments and perhaps a block. A name is followed
//! by `["label"]` if errors call it something else. [`read_step`](crate::read_step) and
//! [`write_step`](crate::write_step) have one rule for each, in the same order.
//!
//! A block does not end the life of a variable. Each step inside an `if` is guarded by itself, so a later formula can use
//! any field.

mod read;
mod write;

/// The words that steps are written with: each function and constant that the generator names without `rt::`. There
/// is no type among them, because it would hide one of the same name from the schema.
pub mod forms {
    pub use crate::binary::whole_ints::*;
    pub use crate::{
        AsBytes as _, AsInt as _, BE, Binary as _, Form as _, FromInt as _, LE, REST, across, all, alternatives, any,
        array, attempt, before, bit_of, boxed, by_sizes, cannot_hold, coded, counting, differs, differs_exactly,
        during, each_across, either, encoded, exactly, first_fit, gathered, indexed, int, itemwise, lend, like, linked,
        list, nested, not, optional, or_zero, packed, padded, pieces, pointer, pooled, prefix, reads_cleanly, record,
        refuse, running, shared, sized, sum, target, terminated, tolerate, unlisted, until, upto, warn, written,
        wrong_variant,
    };
}

/// `value` as the type of a field.
#[inline(always)]
pub fn like<S, T>(_field: fn(&S) -> &T, value: T) -> T {
    value
}

/// The bit of `name` among `names`.
pub const fn bit_of(names: &[&str], name: &str) -> u64 {
    let (mut index, mut same) = (0, 0);
    loop {
        let (known, name) = (names[index].as_bytes(), name.as_bytes());
        if known.len() == name.len() && same == name.len() {
            return 1 << index;
        }
        (index, same) =
            if known.len() == name.len() && known[same] == name[same] { (index, same + 1) } else { (index + 1, 0) };
    }
}

/// Implements [`Binary`](crate::Binary) for a struct.
///
/// A `small` one is inlined wherever it is used, and any other only in the loop of an array.
/// `fields` lists those that expressions take by value, and then the others. `trailing` has a list for each region.
/// `ahead` names the offsets that the writer must guess.
#[doc(hidden)]
#[macro_export]
macro_rules! steps {
    (
        $first:ident $($second:ident)? ($($head:tt)*) at least $least:literal; $($rest:tt)*
    ) => {
        $crate::steps!(@impl $first $($second)? ($($head)*) $least; $($rest)*);
    };
    (@impl small $type:ident $($rest:tt)*) => { $crate::steps!(@with true $type $($rest)*); };
    (@impl $($rest:tt)*) => { $crate::steps!(@with false $($rest)*); };
    (
        @with $is_small:literal $type:ident($cx:ident $(, $param:ident: $param_type:ident $(<$item:ty>)?)*) $least:literal;
        fields [$($copy:ident),*] [$($borrowed:ident),*];
        $(wire $wire:ident [$($key:literal: $kind:ident),*];)?
        $(trailing $([$($last:ident $([$label:literal])? $(= $default:ident)? $(by $differs:ident)?),*])*;)?
        $(ahead [$($planned:ident),*];)?
        { $($steps:tt)* }
    ) => {
        #[allow(unused, clippy::all)]
        impl $crate::Binary for $type {
            type Args = ($($crate::steps!(@type $param_type $($item)?),)*);
            const LEAST_SIZE: u64 = $least;
            const IS_SMALL: bool = $is_small;
            $(const TRAILING: $crate::Keys = &[$($($crate::label!($last $($label)?),)*)*];)?
            $(const KEPT: $crate::KeptKeys = &[$(($key, $crate::KeptKind::$kind)),*];)?

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read($cx: &mut $crate::Input<'_>, args: &Self::Args) -> $crate::Result<Self> {
                use $crate::forms::*;
                let ($($param,)*) = args;
                $(let $param = $crate::steps!(@value $param_type $param);)*
                $(let mut $wire = $crate::Wire::<Self>::default();)?
                $crate::each_step!(read_step [$cx $($wire)?] [] $($steps)*);
                Ok(Self { $($copy,)* $($borrowed,)* $($wire)? })
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(&self, $cx: &mut $crate::Output<'_>, args: &Self::Args) -> $crate::Result<()> {
                use $crate::forms::*;
                let (($($param,)*), Self { $($borrowed,)* $($wire,)? .. }) = (args, self);
                $(let $param = $crate::steps!(@value $param_type $param);)*
                $(let $copy = self.$copy;)*
                $($(let $planned = $cx.plan();)*)?
                let mut left_out = 0u64;
                $crate::steps!(@trailing self left_out [$($wire)?] $($([$($last [$($default)?] [$($differs)?])*])*)?);
                $crate::each_step!(write_step [$cx self left_out $($wire)?] [] $($steps)*);
                Ok(())
            }
        }
    };
    (@type bool) => { bool };
    (@type $type:ident $($item:ty)?) => { $crate::$type $(<$item>)? };
    (@value Items $param:ident) => { $param };
    (@value Bytes $param:ident) => { $param };
    (@value $type:ident $param:ident) => { *$param };
    (@trailing $this:tt $left_out:ident [$($wire:ident)?]) => {};
    (@trailing $this:tt $left_out:ident [$wire:ident] $([$($last:ident $default:tt $differs:tt)*])+) => {
        let mut first = 0;
        $($left_out |= $wire.left_out(&mut first, || [$($crate::steps!(@differs $differs &$this.$last, $default)),*]);)+
    };
    (@differs [] $($rest:tt)*) => { $crate::steps!(@differs [differs] $($rest)*) };
    (@differs [$differs:ident] $value:expr, $default:tt) => { $crate::$differs($value, $crate::steps!(@default $default)) };
    (@default []) => { ::core::default::Default::default() };
    (@default [$default:ident]) => { Self::$default() };
}

/// Implements `Default` for a struct: these fields have these values, and the others have Rust's defaults.
#[doc(hidden)]
#[macro_export]
macro_rules! initial {
    ($type:ident { $($name:ident: $value:expr,)* ..[$($other:ident),*] }) => {
        impl ::core::default::Default for $type {
            fn default() -> Self {
                Self { $($name: $value,)* $($other: ::core::default::Default::default(),)* }
            }
        }
    };
}

/// What errors call a field.
#[doc(hidden)]
#[macro_export]
macro_rules! label {
    ($name:ident) => {
        stringify!($name)
    };
    ($name:ident $label:literal) => {
        $label
    };
}

/// A value, or its default if it is inside an `if` that does not hold.
#[doc(hidden)]
#[macro_export]
macro_rules! under {
    ([] $value:expr) => {
        $value
    };
    ([$holds:tt $text:tt] $value:expr) => {
        if $holds { $value } else { ::core::default::Default::default() }
    };
}

/// Passes each step to the macro for one side, with the variables of the function and the `if` that it is in.
#[doc(hidden)]
#[macro_export]
macro_rules! each_step {
    ($side:ident $env:tt $when:tt $(
        $head:ident $(($($args:tt)*))? $({$($block:tt)*})? $([$label:literal])? $(: $form:expr;)? $(;)?
    )*) => {$(
        $crate::$side!($env $when $head $(($($args)*))? $({$($block)*})? $([$label])? $(: $form)?);
    )*};
}
