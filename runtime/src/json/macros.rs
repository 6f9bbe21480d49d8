//! The macros through which generated types implement this module's traits.

/// Implements [`Data`](crate::json::Data) for a struct: its tag and id if it has them, its [`Wire`](crate::json::Wire)
/// and its properties by index.
#[doc(hidden)]
#[macro_export]
macro_rules! json_object {
    (
        $name:ident $(<$($parameter:ident),*>)? $(, tag $tag:literal)? $(, id $id:ident)?
        { $($index:literal: $field:ident,)* ..$wire:ident }
    ) => {
        impl $(<$($parameter: $crate::json::Data + Default),*>)? $crate::json::Data for $name $(<$($parameter),*>)? {
            fn view(&self) -> $crate::json::View<'_> {
                $crate::json::View::Object($crate::json::Members {
                    tag: None $(.or(Some($tag)))?,
                    id: None $(.or(Some(&self.$id as &dyn $crate::json::Data)))?,
                    values: vec![$(&self.$field),*],
                    wire: &self.$wire,
                    defaults: || Box::<Self>::default(),
                })
            }

            fn reset(&mut self) {
                *self = Default::default();
            }

            fn open(&mut self, index: usize) -> &mut dyn $crate::json::Data {
                match index {
                    $($index => &mut self.$field,)*
                    _ => unreachable!("the table has more properties than the struct"),
                }
            }

            fn wire_mut(&mut self) -> Option<&mut $crate::json::Wire> {
                Some(&mut self.$wire)
            }

            fn parts_mut(&mut self) -> Vec<&mut dyn $crate::json::Data> {
                vec![$(&mut self.$field),*]
            }
        }
    };
}

/// Implements [`Data`](crate::json::Data) and `Default` for an enum whose variants each hold one value.
#[doc(hidden)]
#[macro_export]
macro_rules! json_choice {
    ($name:ident $(<$($parameter:ident),*>)?, default $default:ident { $($index:literal: $variant:ident),* $(,)? }) => {
        impl $(<$($parameter: Default),*>)? Default for $name $(<$($parameter),*>)? {
            fn default() -> Self {
                Self::$default(Default::default())
            }
        }

        impl $(<$($parameter: $crate::json::Data + Default),*>)? $crate::json::Data for $name $(<$($parameter),*>)? {
            fn view(&self) -> $crate::json::View<'_> {
                match self {
                    $(Self::$variant(content) => $crate::json::View::Choice($index, content),)*
                }
            }

            fn reset(&mut self) {
                *self = Default::default();
            }

            fn open(&mut self, index: usize) -> &mut dyn $crate::json::Data {
                match index {
                    $($index => *self = Self::$variant(Default::default()),)*
                    _ => unreachable!("the table has more alternatives than the enum"),
                }
                match self {
                    $(Self::$variant(content) => content,)*
                }
            }

            fn parts_mut(&mut self) -> Vec<&mut dyn $crate::json::Data> {
                match self {
                    $(Self::$variant(content) => vec![content],)*
                }
            }
        }
    };
}

/// Gives the enum of an object's descendants `From` for each of them, and methods for the properties that they share.
#[doc(hidden)]
#[macro_export]
macro_rules! json_family {
    ($name:ident $members:tt $($(#[$doc:meta])* fn $get:ident, $get_mut:ident -> $field:ident: $ty:ty;)*) => {
        $crate::json_family!(@from $name $members);

        impl $name {
            /// The tag that the object has in a file.
            pub fn tag(&self) -> &str {
                $crate::json::Walk::nodes(self).next().and_then(|node| node.tag()).unwrap_or_default()
            }

            $(
                $(#[$doc])*
                pub fn $get(&self) -> &$ty {
                    $crate::json_family!(@field self $members $field)
                }

                #[doc = concat!("[`", stringify!($get), "`](Self::", stringify!($get), "), for changing it.")]
                pub fn $get_mut(&mut self) -> &mut $ty {
                    $crate::json_family!(@field self $members $field mut)
                }
            )*
        }
    };
    (@from $name:ident { $($variant:ident($member:ty)),* $(,)? }) => {$(
        impl From<$member> for $name {
            fn from(member: $member) -> Self {
                Self::$variant(Box::new(member))
            }
        }
    )*};
    (@field $this:ident { $($variant:ident($member:ty)),* $(,)? } $field:ident) => {
        match $this {
            $(Self::$variant(member) => &member.$field,)*
        }
    };
    (@field $this:ident { $($variant:ident($member:ty)),* $(,)? } $field:ident mut) => {
        match $this {
            $(Self::$variant(member) => &mut member.$field,)*
        }
    };
}

/// Implements [`Target`](crate::json::Target) for one object, or for a family with its enum of references.
#[doc(hidden)]
#[macro_export]
macro_rules! json_target {
    ($name:ident) => {
        impl $crate::json::Target for $name {
            type Found<'a> = &'a Self;

            fn cast(object: &dyn ::core::any::Any) -> Option<&Self> {
                object.downcast_ref()
            }
        }
    };
    ($name:ident => $found:ident { $($variant:ident),* $(,)? }) => {
        impl $crate::json::Target for $name {
            type Found<'a> = $found<'a>;

            fn cast(object: &dyn ::core::any::Any) -> Option<$found<'_>> {
                None $(.or_else(|| object.downcast_ref().map($found::$variant)))*
            }
        }
    };
}

/// Implements [`Data`](crate::json::Data) and `Display` for an enum of strings or numbers, and gives it a method for
/// what a file holds.
#[doc(hidden)]
#[macro_export]
macro_rules! json_enumeration {
    ($name:ident: str { $($variant:ident = $value:literal),* $(, ..$unknown:ident)? $(,)? }) => {
        impl $name {
            /// The string that a file holds.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $value,)*
                    $(Self::$unknown(text) => text,)?
                }
            }
        }

        $crate::json_enumeration!(@impl $name as_str Text |text| match &*text {
            $($value => Some(Self::$variant),)*
            _ => None $(.or_else(|| Some(Self::$unknown(text.into_owned()))))?,
        });
    };
    ($name:ident: $int:ident { $($variant:ident = $value:literal),* $(, ..$unknown:ident)? $(,)? }) => {
        impl $name {
            /// The number that a file holds.
            pub fn number(&self) -> $int {
                match self {
                    $(Self::$variant => $value,)*
                    $(Self::$unknown(number) => *number,)?
                }
            }
        }

        $crate::json_enumeration!(@impl $name number Int |number| match number {
            $($value => Some(Self::$variant),)*
            _ => None $(.or_else(|| number.try_into().ok().map(Self::$unknown)))?,
        });
    };
    (@impl $name:ident $stored:ident $kind:ident |$value:ident| $variant:expr) => {
        impl $crate::json::Data for $name {
            fn view(&self) -> $crate::json::View<'_> {
                $crate::json::View::$kind(self.$stored().into())
            }

            fn reset(&mut self) {
                *self = Default::default();
            }

            fn set(&mut self, scalar: $crate::json::Scalar<'_>) {
                if let $crate::json::Scalar::$kind($value) = scalar {
                    *self = $variant.unwrap_or_default();
                }
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.$stored(), f)
            }
        }
    };
}

/// Implements [`Typed`](crate::json::Typed), and through it serde's and schemars' traits, for types of one table.
#[doc(hidden)]
#[macro_export]
macro_rules! json_typed {
    ($schema:ident { $($id:literal: $ty:ty),* $(,)? }) => {$(
        impl $crate::json::Typed for $ty {
            fn schema() -> (&'static $crate::json::Schema<'static>, $crate::json::TypeId) {
                (&$schema, $id)
            }
        }

        impl $crate::serde::Serialize for $ty {
            fn serialize<W: $crate::serde::Serializer>(&self, to: W) -> ::core::result::Result<W::Ok, W::Error> {
                let value = $crate::json::Typed::to_value(self).map_err($crate::serde::ser::Error::custom)?;
                $crate::serde::Serialize::serialize(&value, to)
            }
        }

        impl<'de> $crate::serde::Deserialize<'de> for $ty {
            fn deserialize<R: $crate::serde::Deserializer<'de>>(from: R) -> ::core::result::Result<Self, R::Error> {
                let value = $crate::serde::Deserialize::deserialize(from)?;
                $crate::json::Typed::from_value(&value).map_err($crate::serde::de::Error::custom)
            }
        }

        $crate::feature::schemars! {{
            impl $crate::schemars::JsonSchema for $ty {
                fn schema_name() -> ::std::borrow::Cow<'static, str> {
                    $schema.name_of($id).unwrap_or_default().into()
                }

                fn inline_schema() -> bool {
                    true
                }

                fn json_schema(generator: &mut $crate::schemars::SchemaGenerator) -> $crate::schemars::Schema {
                    $schema.schemars($id, generator)
                }
            }
        }}
    )*};
}

/// Implements [`Format`](crate::Format) for a root type, and gives it its everyday methods.
#[doc(hidden)]
#[macro_export]
macro_rules! json_format {
    ($root:ident, $schema:ident, $name:literal, $extensions:expr $(, $mime:literal)?) => {
        impl $crate::Format for $root {
            const NAME: &'static str = $name;
            const EXTENSIONS: &'static [&'static str] = &$extensions;
            $(const MIME_TYPE: ::core::option::Option<&'static str> = ::core::option::Option::Some($mime);)?

            fn detect(bytes: &$crate::Bytes) -> bool {
                $schema.detect(bytes)
            }

            fn parse(bytes: $crate::Bytes, options: &$crate::Options) -> $crate::Result<$crate::Parsed<Self>> {
                $schema.parse(&bytes, options)
            }

            fn encode(&self, options: &$crate::Options) -> $crate::Result<Vec<u8>> {
                $schema.encode(self, options)
            }

            fn write_dump(&self, out: &mut dyn ::std::io::Write) -> $crate::Result<()> {
                $schema.write_dump(self, out)
            }

            fn from_dump(json: &str, options: &$crate::Options) -> $crate::Result<Self> {
                $schema.from_dump(json, options)
            }

            fn validate(
                bytes: $crate::Bytes,
                options: &$crate::Options,
            ) -> $crate::Result<Vec<$crate::Error>, Vec<$crate::Error>> {
                $schema.validate(&bytes, options)
            }
        }

        $crate::entry_points!($root);
    };
}
