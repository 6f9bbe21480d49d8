//! How the reader, the writer and the visitor reach into generated types.

use std::any::Any;
use std::borrow::Cow;

use super::{Map, Value, Wire};
use crate::Bytes;

/// A Rust value that stands for some JSON. Generated code implements this through the macros of this module.
///
/// The reader fills values in place, from the outside in, so its stack frames stay small however large the structs
/// are. It calls only the methods that the [`Schema`](super::Schema) says the type has.
pub trait Data: Any {
    /// What the value holds.
    fn view(&self) -> View<'_>;

    /// Goes back to the type's default.
    fn reset(&mut self);

    /// Stores a value that has no parts.
    fn set(&mut self, _: Scalar<'_>) {}

    /// The place for a part: the property at `index`, a new item, or the content of the alternative at `index`.
    fn open(&mut self, _index: usize) -> &mut dyn Data {
        nowhere()
    }

    /// The place for the value of a new key in a map.
    fn open_key(&mut self, _key: &str) -> &mut dyn Data {
        nowhere()
    }

    /// An object's [`Wire`].
    fn wire_mut(&mut self) -> Option<&mut Wire> {
        None
    }

    /// The values directly inside this one.
    fn parts_mut(&mut self) -> Vec<&mut dyn Data> {
        Vec::new()
    }
}

/// A place that keeps nothing. A box of no size allocates nothing, so nothing leaks.
fn nowhere() -> &'static mut dyn Data {
    Box::leak(Box::new(()))
}

/// A value with no parts, on its way from the reader into a [`Data`].
#[derive(Debug)]
pub enum Scalar<'a> {
    /// `true` or `false`.
    Bool(bool),
    /// A whole number that fits its type.
    Int(i128),
    /// A number.
    Float(f64),
    /// A string.
    Text(Cow<'a, str>),
    /// Decoded base64.
    Bytes(Vec<u8>),
    /// A free-form value.
    Any(Box<Value>),
}

/// What a [`Data`] holds.
pub enum View<'a> {
    /// `true` or `false`.
    Bool(bool),
    /// A whole number.
    Int(i128),
    /// A number.
    Float(f64),
    /// A string.
    Text(&'a str),
    /// A string that compares as a UUID.
    Uuid(&'a str),
    /// Bytes.
    Bytes(&'a [u8]),
    /// A free-form value.
    Any(&'a Value),
    /// The content of a `Box`.
    Boxed(&'a dyn Data),
    /// The content of an `Option`.
    Optional(Option<&'a dyn Data>),
    /// The items of a list.
    List(Vec<&'a dyn Data>),
    /// The entries of a map.
    Map(Vec<(&'a str, &'a dyn Data)>),
    /// The index of an alternative, and its content.
    Choice(usize, &'a dyn Data),
    /// The properties of an object.
    Object(Members<'a>),
}

/// The properties of an object.
pub struct Members<'a> {
    /// The tag that the schema gives the object.
    pub tag: Option<&'static str>,
    /// The property that is its id.
    pub id: Option<&'a dyn Data>,
    /// Every property, in the order of [`Object::properties`](super::Object::properties).
    pub values: Vec<&'a dyn Data>,
    /// What else was in the file.
    pub wire: &'a Wire,
    /// Makes the same type with every property at its default.
    pub defaults: fn() -> Box<dyn Data>,
}

impl<'a> View<'a> {
    /// The view of `data`, or of what it holds if it is a `Box`.
    pub(super) fn unboxed(data: &'a dyn Data) -> Self {
        match data.view() {
            Self::Boxed(inner) => Self::unboxed(inner),
            view => view,
        }
    }

    /// The values directly inside.
    pub(super) fn into_parts(self) -> Vec<&'a dyn Data> {
        match self {
            Self::Boxed(part) | Self::Optional(Some(part)) | Self::Choice(_, part) => vec![part],
            Self::List(values) | Self::Object(Members { values, .. }) => values,
            Self::Map(entries) => entries.into_iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }
}

/// Reading into `()` checks a document and keeps nothing.
impl Data for () {
    fn view(&self) -> View<'_> {
        View::Optional(None)
    }

    fn reset(&mut self) {}
}

macro_rules! scalar {
    ($($ty:ty),* => $variant:ident, |$this:ident| $view:expr, |$value:ident| $stored:expr) => {$(
        impl Data for $ty {
            fn view(&self) -> View<'_> {
                let $this = self;
                View::$variant($view)
            }

            fn reset(&mut self) {
                *self = Self::default();
            }

            fn set(&mut self, scalar: Scalar<'_>) {
                if let Scalar::$variant($value) = scalar {
                    *self = $stored;
                }
            }
        }
    )*};
}

scalar!(bool => Bool, |this| *this, |value| value);
scalar!(f64 => Float, |this| *this, |value| value);
scalar!(u8, u16, u32, u64, i8, i16, i32, i64 => Int, |this| (*this).into(), |value| value.try_into().unwrap_or(0));
scalar!(String => Text, |this| this, |value| value.into_owned());
scalar!(Bytes => Bytes, |this| this, |value| value.into());
scalar!(Value => Any, |this| this, |value| *value);

impl<T: Data + Default> Data for Option<T> {
    fn view(&self) -> View<'_> {
        View::Optional(self.as_ref().map(|value| value as _))
    }

    fn reset(&mut self) {
        *self = None;
    }

    fn open(&mut self, _: usize) -> &mut dyn Data {
        self.insert(T::default())
    }

    fn parts_mut(&mut self) -> Vec<&mut dyn Data> {
        self.iter_mut().map(|value| value as _).collect()
    }
}

impl<T: Data + Default> Data for Vec<T> {
    fn view(&self) -> View<'_> {
        View::List(self.iter().map(|item| item as _).collect())
    }

    fn reset(&mut self) {
        self.clear();
    }

    fn open(&mut self, _: usize) -> &mut dyn Data {
        let index = self.len();
        self.push(T::default());
        &mut self[index]
    }

    fn parts_mut(&mut self) -> Vec<&mut dyn Data> {
        self.iter_mut().map(|item| item as _).collect()
    }
}

impl<T: Data + Default> Data for Map<T> {
    fn view(&self) -> View<'_> {
        View::Map(self.iter().map(|(key, value)| (key.as_str(), value as _)).collect())
    }

    fn reset(&mut self) {
        self.clear();
    }

    fn open_key(&mut self, key: &str) -> &mut dyn Data {
        self.entry(key.to_owned()).or_default()
    }

    fn parts_mut(&mut self) -> Vec<&mut dyn Data> {
        self.values_mut().map(|value| value as _).collect()
    }
}

impl<T: Data> Data for Box<T> {
    fn view(&self) -> View<'_> {
        View::Boxed(&**self)
    }

    fn reset(&mut self) {
        T::reset(self);
    }

    fn set(&mut self, scalar: Scalar<'_>) {
        T::set(self, scalar);
    }

    fn open(&mut self, index: usize) -> &mut dyn Data {
        T::open(self, index)
    }

    fn open_key(&mut self, key: &str) -> &mut dyn Data {
        T::open_key(self, key)
    }

    fn wire_mut(&mut self) -> Option<&mut Wire> {
        T::wire_mut(self)
    }

    fn parts_mut(&mut self) -> Vec<&mut dyn Data> {
        vec![&mut **self]
    }
}
