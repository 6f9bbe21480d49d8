//! The conversions of generated enums and flags, which would otherwise be written out for each.

/// Gives a generated enum its numbers and its names. An open one has the variant `Unlisted`, and ends in `..`.
#[doc(hidden)]
#[macro_export]
macro_rules! enumeration {
    ($type:ident: $raw:ty { $($variant:ident = $number:literal $name:literal,)* }) => {
        impl $type {
            /// The value with this number, if there is one.
            #[inline]
            pub const fn from_raw(raw: $raw) -> ::core::option::Option<Self> {
                match raw {
                    $($number => ::core::option::Option::Some(Self::$variant),)*
                    #[allow(unreachable_patterns)]
                    _ => ::core::option::Option::None,
                }
            }
        }
        $crate::enumeration!(@common $type: $raw, false, Self::from_raw, { $($variant = $number $name,)* });
    };
    ($type:ident: $raw:ty { $($variant:ident = $number:literal $name:literal,)* .. }) => {
        impl $type {
            /// The value with this number.
            #[inline]
            pub const fn from_raw(raw: $raw) -> Self {
                match raw {
                    $($number => Self::$variant,)*
                    #[allow(unreachable_patterns)]
                    other => Self::Unlisted(other),
                }
            }
        }
        $crate::enumeration!(
            @common $type: $raw, true, |raw| ::core::option::Option::Some(Self::from_raw(raw)),
            { $($variant = $number $name,)* } Unlisted
        );
    };
    (@common $type:ident: $raw:ty, $open:literal, $from_raw:expr,
     { $($variant:ident = $number:literal $name:literal,)* } $($unlisted:ident)?) => {
        impl $type {
            /// The number that is stored.
            #[inline]
            pub const fn raw(&self) -> $raw {
                match self {
                    $(Self::$variant => $number,)*
                    $(Self::$unlisted(raw) => *raw,)?
                }
            }
        }

        impl ::core::cmp::PartialEq for $type {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.raw() == other.raw()
            }
        }

        impl ::core::cmp::Eq for $type {}

        impl ::core::hash::Hash for $type {
            fn hash<H: ::core::hash::Hasher>(&self, state: &mut H) {
                ::core::hash::Hash::hash(&self.raw(), state);
            }
        }

        $crate::enumeration!(@names $type: $raw, raw, $from_raw,
            if $open { <$raw as $crate::FromInt>::EXPECTED } else { $crate::LISTED },
            $crate::Names::enumeration($open, &[$(($name, $number)),*]));
    };
    (@names $type:ident: $raw:ty, $to_raw:ident, $from_raw:expr, $expected:expr, $names:expr) => {
        impl $type {
            const NAMES_: $crate::Names<'static> = $names.within(<$raw>::MIN as i128, <$raw>::MAX as i128);
        }

        impl $crate::AsInt for $type {
            #[inline]
            fn int(&self) -> $crate::Int {
                $crate::int(self.$to_raw())
            }
        }

        impl $crate::FromInt for $type {
            const EXPECTED: &'static str = $expected;

            #[inline]
            fn from_int(number: $crate::Int) -> ::core::option::Option<Self> {
                number.to::<$raw>().and_then($from_raw)
            }
        }

        impl ::core::fmt::Display for $type {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(&Self::NAMES_.show($crate::int(self)))
            }
        }

        $crate::feature::dump! {{
            impl $crate::serde::Serialize for $type {
                fn serialize<S: $crate::serde::Serializer>(&self, to: S) -> ::core::result::Result<S::Ok, S::Error> {
                    Self::NAMES_.serialize($crate::int(self), to)
                }
            }

            impl<'de> $crate::serde::Deserialize<'de> for $type {
                fn deserialize<D: $crate::serde::Deserializer<'de>>(from: D) -> ::core::result::Result<Self, D::Error> {
                    $crate::Names::deserialize(Self::NAMES_, from)
                }
            }
        }}

        $crate::feature::schemars! {{
            impl $crate::schemars::JsonSchema for $type {
                fn schema_name() -> ::std::borrow::Cow<'static, str> {
                    ::core::convert::Into::into(stringify!($type))
                }

                fn json_schema(_: &mut $crate::schemars::SchemaGenerator) -> $crate::schemars::Schema {
                    Self::NAMES_.schema()
                }
            }
        }}
    };
}

/// Gives generated flags their operations and their names. Bits that have no name are kept.
#[doc(hidden)]
#[macro_export]
macro_rules! flags {
    ($type:ident: $raw:ty { $($(#[$($doc:tt)*])* $flag:ident = $mask:literal $name:literal,)* }) => {
        $crate::bitflags::bitflags! {
            impl $type: $raw {
                $($(#[$($doc)*])* #[allow(missing_docs)] const $flag = $mask;)*
                const _ = !0;
            }
        }

        impl ::core::fmt::Debug for $type {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                write!(f, "{}({self})", stringify!($type))
            }
        }

        $crate::enumeration!(@names $type: $raw, bits, |raw| ::core::option::Option::Some(Self(raw)),
            <$raw as $crate::FromInt>::EXPECTED, $crate::Names::flags(&[$(($name, $mask)),*]));
    };
}

/// Gives a generated struct of fixed-size fields its size and its byte order. A field may have another, after `as`.
#[doc(hidden)]
#[macro_export]
macro_rules! plain {
    ($type:ident = $size:literal $order:ident: $($field:ident $(as $own:ident)?),*) => {
        impl $crate::Layout for $type {
            const LEAST_SIZE: u64 = $size;
        }

        $crate::fixed_size!(@with $type = $size, {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn decode_fixed<const BIG: bool>(mut bytes: &[u8]) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(Self { $($field: $crate::plain!(@first $($own)? $order).take(&mut bytes)?),* })
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn encode_fixed<const BIG: bool>(&self, mut room: &mut [u8]) -> $crate::Result<()> {
                $($crate::plain!(@first $($own)? $order).put(&self.$field, &mut room)?;)*
                ::core::result::Result::Ok(())
            }
        });
    };
    (@first $order:ident $($other:ident)?) => {
        $crate::$order
    };
}

/// Gives a generated union a method that tests for each variant, and one that gives what it holds.
#[doc(hidden)]
#[macro_export]
macro_rules! variants {
    ($type:ident { $($variant:ident: $is:ident $(, $as:ident -> $body:ty)?;)* }) => {
        #[allow(dead_code, unreachable_patterns)]
        impl $type {$(
            #[doc = concat!("Whether this is [`Self::", stringify!($variant), "`].")]
            #[inline]
            pub fn $is(&self) -> bool {
                ::core::matches!(self, Self::$variant { .. })
            }

            $(
                #[doc = concat!("What [`Self::", stringify!($variant), "`] holds, if this is one.")]
                #[inline]
                pub fn $as(&self) -> ::core::option::Option<&$body> {
                    match self {
                        Self::$variant(value) => ::core::option::Option::Some(value),
                        _ => ::core::option::Option::None,
                    }
                }
            )?
        )*}
    };
}

/// Implements [`Format`](crate::Format) for the root of a binary format, and gives it its everyday methods.
#[doc(hidden)]
#[macro_export]
macro_rules! binary_format {
    ($root:ident {
        name: $name:literal, extensions: $extensions:expr, $(mime: $mime:literal,)? form: $form:expr, detect: $detect:expr,
        $(dump: $dump:ident,)?
    }) => {
        impl $crate::Format for $root {
            const NAME: &'static str = $name;
            const EXTENSIONS: &'static [&'static str] = &$extensions;
            $(const MIME_TYPE: ::core::option::Option<&'static str> = ::core::option::Option::Some($mime);)?

            fn detect(bytes: &$crate::Bytes) -> bool {
                let detect: fn(&$crate::Reader) -> bool = $detect;
                detect(&$crate::Reader::new(bytes.clone(), &::core::default::Default::default()))
            }

            fn parse(bytes: $crate::Bytes, options: &$crate::Options) -> $crate::Result<$crate::Parsed<Self>> {
                $crate::parse(bytes, &$form, options)
            }

            fn encode(&self, options: &$crate::Options) -> $crate::Result<::std::vec::Vec<u8>> {
                $crate::serialize(self, &$form, options)
            }

            $crate::binary_format!(@dump $name $($dump)?);
        }

        impl $crate::Streamed for $root {
            fn load(cx: &mut $crate::Input<'_>) -> $crate::Result<Self> {
                $crate::Form::load(&$form, cx)
            }

            fn store(&self, cx: &mut $crate::Output<'_>) -> $crate::Result<()> {
                $crate::Form::store(&$form, self, cx)
            }
        }

        $crate::entry_points!($root);
    };
    (@dump $name:literal) => {
        fn write_dump(&self, out: &mut dyn ::std::io::Write) -> $crate::Result<()> {
            $crate::dump::write($name, self, out)
        }

        fn from_dump(json: &str, options: &$crate::Options) -> $crate::Result<Self> {
            $crate::dump::read($name, json, &options.limits)
        }
    };
    (@dump $name:literal none) => {
        fn write_dump(&self, _: &mut dyn ::std::io::Write) -> $crate::Result<()> {
            ::core::result::Result::Err($crate::feature::no_dump($name))
        }

        fn from_dump(_: &str, _: &$crate::Options) -> $crate::Result<Self> {
            ::core::result::Result::Err($crate::feature::no_dump($name))
        }
    };
}

/// Lets structs and unions that derive serde's traits, but not `JsonSchema`, stand in a dump even when another crate
/// of the build turns on the feature `schemars`.
#[doc(hidden)]
#[macro_export]
macro_rules! undescribed {
    ($($type:ident),* $(,)?) => {
        $crate::feature::schemars! {{$(
            impl $crate::dump::Repr for $type {
                fn dump<S: $crate::serde::Serializer>(&self, to: S) -> ::core::result::Result<S::Ok, S::Error> {
                    $crate::serde::Serialize::serialize(self, to)
                }

                fn load<'de, D: $crate::serde::Deserializer<'de>>(from: D) -> ::core::result::Result<Self, D::Error> {
                    $crate::serde::Deserialize::deserialize(from)
                }

                fn schema(_: &mut $crate::schemars::SchemaGenerator) -> $crate::schemars::Schema {
                    ::core::convert::Into::into(true)
                }
            }
        )*}}
    };
}
