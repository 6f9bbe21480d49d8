//! This crate's cargo features, as generated code sees them.
//!
//! A `cfg` inside a macro would test the features of the crate that calls it. So each feature has a macro here that
//! keeps or drops some items: `feature::dump! { { ... } else { ... } }`.

use crate::{Error, ErrorKind};

/// The macro of a feature that is on.
#[doc(hidden)]
#[macro_export]
macro_rules! feature_on {
    ({ $($on:tt)* } $(else { $($off:tt)* })?) => { $($on)* };
}

/// The macro of a feature that is off.
#[doc(hidden)]
#[macro_export]
macro_rules! feature_off {
    ({ $($on:tt)* } $(else { $($off:tt)* })?) => { $($($off)*)? };
}

macro_rules! features {
    ($($macro:ident = $feature:literal),*) => {$(
        #[cfg(not(feature = $feature))]
        pub use crate::feature_off as $macro;
        #[cfg(feature = $feature)]
        pub use crate::feature_on as $macro;
    )*};
}

features! {
    checksums = "checksums", deflate = "deflate", dump = "dump", f16 = "f16", json = "json", lz4 = "lz4", lzw = "lzw",
    qmk_rle = "qmk_rle", schemars = "schemars", zlib = "zlib"
}

/// Stops the build of a format, with an error that names each of these features that is off.
#[doc(hidden)]
#[macro_export]
macro_rules! requires {
    ($format:literal: $($feature:ident),*) => {$(
        $crate::feature::$feature! {
            {} else {
                ::core::compile_error!(::core::concat!(
                    "the format `", $format, "` needs the feature `", ::core::stringify!($feature),
                    "` of formwork-runtime: turn it on in Cargo.toml", $crate::requires!(@otherwise $feature),
                ));
            }
        }
    )*};
    (@otherwise dump) => { ", or generate the code with `Derives::None` or `--derives none`" };
    (@otherwise schemars) => { ", or generate the code with `Derives::Serde` or `--derives serde`" };
    (@otherwise $feature:ident) => { "" };
}

/// The error for a codec or a checksum that is asked for at run time, and that `feature` would have given.
#[cold]
pub(crate) fn missing(name: &str, feature: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{name} needs the feature `{feature}` of formwork-runtime"))
}

/// The error for a dump of a format that has no serde derives.
#[cold]
pub fn no_dump(format: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("`{format}` has no dump: it was generated without the serde derives"))
}
