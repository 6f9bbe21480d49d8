//! The table that describes a format to the reader and the writer.

use std::fmt;

use super::{Bounds, Patterns, Versions};

/// An index into [`Schema::types`].
pub type TypeId = usize;

/// A JSON format, with each generic type spelled out for the arguments that it is used with.
#[derive(Debug)]
pub struct Schema<'a> {
    /// The name in the `format` line.
    pub name: &'a str,
    /// The type of a whole file, which is an [`Object`].
    pub root: TypeId,
    /// Where a file states its version, if the format has versions.
    pub version: Option<Version<'a>>,
    /// How new text is laid out.
    pub layout: Layout<'a>,
    /// Whether an unknown key or tag is an error instead of a warning.
    pub closed: bool,
    /// Whether `null` stands for a number that is not finite.
    pub null_is_nan: bool,
    /// The patterns that [`Type::Matching`] names.
    pub patterns: Patterns<'a>,
    /// Every type.
    pub types: &'a [Type<'a>],
}

impl<'a> Schema<'a> {
    /// The object with this id, which the generator guarantees to be one.
    pub(super) fn object(&self, id: TypeId) -> &'a Object<'a> {
        match &self.types[id] {
            Type::Object(object) => object,
            other => unreachable!("{other:?} is not an object"),
        }
    }

    /// The tag values that objects have under `key`.
    pub(super) fn tags(&self, key: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        self.types.iter().filter_map(move |ty| match ty {
            Type::Object(object) if object.tag_key == Some(key) => object.tag,
            _ => None,
        })
    }

    /// Whether a value of this type can be a JSON value of this kind.
    pub fn takes(&self, id: TypeId, kind: Kind) -> bool {
        match self.types[id] {
            Type::Any => true,
            Type::Bool => kind == Kind::Bool,
            Type::Int(..) => kind == Kind::Number,
            Type::Float => kind == Kind::Number || (kind == Kind::Null && self.null_is_nan),
            Type::Text | Type::Uuid | Type::Bytes | Type::Matching { .. } => kind == Kind::String,
            Type::Bounded { of, .. } | Type::Ref { id: of, .. } | Type::Enum { of, .. } => self.takes(of, kind),
            Type::Nullable(of) => kind == Kind::Null || self.takes(of, kind),
            Type::List(..) => kind == Kind::Array,
            Type::Map(_) | Type::Object(_) | Type::Family { .. } | Type::OneOf(..) => kind == Kind::Object,
            Type::Union(_, cases) => cases.iter().any(|case| self.takes(case.ty, kind)),
        }
    }

    /// What a value of this type is, to follow "expected".
    pub(super) fn expectation(&self, id: TypeId) -> String {
        match self.types[id] {
            Type::Any => "a value".into(),
            Type::Bool => Kind::Bool.to_string(),
            Type::Int(..) => "a whole number".into(),
            Type::Float => Kind::Number.to_string(),
            Type::Text | Type::Matching { .. } => Kind::String.to_string(),
            Type::Uuid => "a UUID in a string".into(),
            Type::Bytes => "base64 in a string".into(),
            Type::Bounded { of, .. } | Type::Ref { id: of, .. } | Type::Enum { of, .. } => self.expectation(of),
            Type::Nullable(of) => self.expectation(of) + " or null",
            Type::List(..) => Kind::Array.to_string(),
            Type::Map(_) => Kind::Object.to_string(),
            Type::Object(Object { name, .. }) | Type::Family { name, .. } => {
                format!("an object ({})", name.split('<').next().unwrap_or(name))
            }
            Type::OneOf(_, cases) => {
                let keys: Vec<_> = cases.iter().map(|case| format!("{:?}", case.key)).collect();
                format!("an object with {}", keys.join(" or "))
            }
            Type::Union(_, cases) => {
                cases.iter().map(|case| self.expectation(case.ty)).collect::<Vec<_>>().join(" or ")
            }
        }
    }
}

/// Where a file states its version, and which versions are known.
#[derive(Debug, Clone, Copy)]
pub struct Version<'a> {
    /// The keys that lead from the root to the number.
    pub path: &'a [&'a str],
    /// The versions that the schema describes.
    pub known: Versions,
    /// The version of a file that does not state one.
    pub default: u32,
}

impl Version<'_> {
    /// The known version that a file which states `stated` is read as.
    pub(super) fn nearest(&self, stated: Option<i128>) -> u32 {
        let Versions { since, until } = self.known;
        stated.map_or(self.default, |number| u32::try_from(number.max(0)).unwrap_or(until).clamp(since, until))
    }
}

/// How the format's own application lays out its text.
#[derive(Debug, Clone, Copy)]
pub struct Layout<'a> {
    /// One level of indentation. If it is empty, a document is one line with no spaces.
    pub indent: &'a str,
    /// Whether keys ascend by UTF-16 code unit, instead of following the schema.
    pub sorted: bool,
    /// Whether an empty object or array has its closing bracket on a line of its own.
    pub split_empty: bool,
}

/// One type of a [`Schema`].
#[derive(Debug, Clone, Copy)]
pub enum Type<'a> {
    /// Any JSON value.
    Any,
    /// `true` or `false`.
    Bool,
    /// A whole number, with the least and the greatest that its Rust type holds.
    Int(i64, u64),
    /// A number.
    Float,
    /// A string.
    Text,
    /// A string that should be a UUID.
    Uuid,
    /// Base64 in a string.
    Bytes,
    /// A number in a range.
    Bounded {
        /// The kind of number.
        of: TypeId,
        /// The range.
        bounds: Bounds,
        /// Whether a number outside it is only a warning.
        warn: bool,
    },
    /// A string that matches a pattern.
    Matching {
        /// What the schema calls such a string, or nothing.
        name: &'a str,
        /// The index into [`Schema::patterns`].
        pattern: usize,
        /// Whether another string is only a warning.
        warn: bool,
    },
    /// An array of this type, with the range of its length.
    List(TypeId, Bounds),
    /// An object with free keys and values of this type.
    Map(TypeId),
    /// This type, or `null`.
    Nullable(TypeId),
    /// The id of an object somewhere in the document.
    Ref {
        /// The type of the id.
        id: TypeId,
        /// The object that the target must be or descend from.
        target: TypeId,
    },
    /// One of some strings or numbers.
    Enum {
        /// Its name in the schema.
        name: &'a str,
        /// [`Type::Text`] or a [`Type::Int`].
        of: TypeId,
        /// Whether other values are kept.
        open: bool,
        /// The known values.
        variants: &'a [Variant<'a>],
    },
    /// An object with named properties.
    Object(Object<'a>),
    /// One of several objects, chosen by its tag.
    Family {
        /// The name of their common base.
        name: &'a str,
        /// The objects. The last is the base itself, which takes in unknown tags.
        members: &'a [TypeId],
    },
    /// A named object that holds one of some keys. The first that is there counts.
    OneOf(&'a str, &'a [Case<'a>]),
    /// A named choice of types, told apart by the kind of JSON value.
    Union(&'a str, &'a [Case<'a>]),
}

/// The six kinds of JSON value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool,
    /// A number.
    Number,
    /// A string.
    String,
    /// An array.
    Array,
    /// An object.
    Object,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 6] = [Self::Null, Self::Bool, Self::Number, Self::String, Self::Array, Self::Object];
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Null => "null",
            Self::Bool => "true or false",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}

/// An object with named properties, inherited ones included.
#[derive(Debug, Clone, Copy)]
pub struct Object<'a> {
    /// Its name in the schema.
    pub name: &'a str,
    /// The key of its tag, if it has one.
    pub tag_key: Option<&'a str>,
    /// The value of its tag. An abstract object has none.
    pub tag: Option<&'a str>,
    /// The versions that have it.
    pub versions: Versions,
    /// Every object that it descends from.
    pub bases: &'a [TypeId],
    /// The index of the property that is its id, and a number that it shares with every object which inherits that
    /// property. Ids are unique among those.
    pub id: Option<(usize, usize)>,
    /// Its properties, in the order of the Rust struct.
    pub properties: &'a [Property<'a>],
}

/// One property of an [`Object`].
#[derive(Debug, Clone, Copy)]
pub struct Property<'a> {
    /// Its key.
    pub key: &'a str,
    /// Its type.
    pub ty: TypeId,
    /// What happens if it is absent.
    pub presence: Presence,
    /// The versions that have it.
    pub versions: Versions,
}

/// What happens if a [`Property`] is absent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// That is an error.
    Required,
    /// That is an error in the versions that have the property, and `None` in the others.
    Versioned,
    /// It reads as `None`.
    Optional,
    /// It reads as its default.
    Defaulted,
}

/// One alternative of a [`Type::OneOf`] or a [`Type::Union`].
#[derive(Debug, Clone, Copy)]
pub struct Case<'a> {
    /// Its key, or in a union its name.
    pub key: &'a str,
    /// Its type.
    pub ty: TypeId,
    /// The versions that have it.
    pub versions: Versions,
}

/// One value of a [`Type::Enum`].
#[derive(Debug, Clone, Copy)]
pub struct Variant<'a> {
    /// What a file holds.
    pub value: Literal<'a>,
    /// The versions that have it.
    pub versions: Versions,
}

/// What a file holds for a [`Variant`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Literal<'a> {
    /// A string.
    Text(&'a str),
    /// A whole number.
    Int(i128),
}

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(&super::scan::quoted(text)),
            Self::Int(number) => write!(f, "{number}"),
        }
    }
}

impl<'a> Property<'a> {
    /// A property that is [`Presence::Required`].
    pub const fn required(key: &'a str, ty: TypeId) -> Self {
        Self { key, ty, presence: Presence::Required, versions: Versions::ALL }
    }

    /// A property that is [`Presence::Versioned`].
    pub const fn versioned(key: &'a str, ty: TypeId) -> Self {
        Self { key, ty, presence: Presence::Versioned, versions: Versions::ALL }
    }

    /// A property that is [`Presence::Optional`].
    pub const fn optional(key: &'a str, ty: TypeId) -> Self {
        Self { key, ty, presence: Presence::Optional, versions: Versions::ALL }
    }

    /// A property that is [`Presence::Defaulted`].
    pub const fn defaulted(key: &'a str, ty: TypeId) -> Self {
        Self { key, ty, presence: Presence::Defaulted, versions: Versions::ALL }
    }
}

impl<'a> Case<'a> {
    /// An alternative that every version has.
    pub const fn new(key: &'a str, ty: TypeId) -> Self {
        Self { key, ty, versions: Versions::ALL }
    }
}

impl<'a> Variant<'a> {
    /// A value that every version has.
    pub const fn new(value: Literal<'a>) -> Self {
        Self { value, versions: Versions::ALL }
    }
}

macro_rules! versioned {
    ($($item:ident),*) => {$(
        impl $item<'_> {
            /// The same, from `version` on.
            #[must_use]
            pub const fn since(mut self, version: u32) -> Self {
                self.versions.since = version;
                self
            }

            /// The same, up to and including `version`.
            #[must_use]
            pub const fn until(mut self, version: u32) -> Self {
                self.versions.until = version;
                self
            }
        }
    )*};
}

versioned!(Property, Case, Variant);
