//! Ids, and references to the objects that have them.

use std::any::Any;
use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::scan::quoted;
use super::{Data, Node, Scalar, View};

/// A UUID as the file spells it. Braces and case make no difference to equality.
#[derive(Clone, Default)]
pub struct Uuid(String);

impl Uuid {
    /// The UUID with these 128 bits, in lower case and without braces.
    pub fn from_u128(bits: u128) -> Self {
        let hex = format!("{bits:032x}");
        Self([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"))
    }

    /// Its 128 bits, unless the text is no UUID.
    pub fn to_u128(&self) -> Option<u128> {
        uuid_bits(&self.0)
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn uuid_bits(text: &str) -> Option<u128> {
    let bare = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let bytes: &[u8; 36] = bare.as_bytes().try_into().ok()?;
    // No branch depends on a digit, because the digits of a UUID cannot be predicted.
    let mut seen = 0;
    let mut hex = |digits: &[u8]| {
        u128::from(digits.iter().fold(0u64, |bits, &byte| {
            let digit = HEX_DIGITS[usize::from(byte)];
            seen |= digit;
            bits << 4 | u64::from(digit)
        }))
    };
    let high = hex(&bytes[..8]) << 32 | hex(&bytes[9..13]) << 16 | hex(&bytes[14..18]);
    let bits = high << 64 | hex(&bytes[19..23]) << 48 | hex(&bytes[24..]);
    (seen < 16 && [8, 13, 18, 23].map(|at| bytes[at]) == [b'-'; 4]).then_some(bits)
}

/// The value of each byte as a hexadecimal digit, or 16.
const HEX_DIGITS: [u8; 256] = {
    let (mut digits, mut byte) = ([16; 256], 0);
    while byte < 256 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit as u8;
        }
        byte += 1;
    }
    digits
};

impl From<&str> for Uuid {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<String> for Uuid {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl PartialEq for Uuid {
    fn eq(&self, other: &Self) -> bool {
        Key::uuid(self.as_str().into()) == Key::uuid(other.as_str().into())
    }
}

impl Eq for Uuid {}

impl Hash for Uuid {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Key::uuid(self.as_str().into()).hash(state);
    }
}

impl fmt::Display for Uuid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Uuid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Data for Uuid {
    fn view(&self) -> View<'_> {
        View::Uuid(&self.0)
    }

    fn reset(&mut self) {
        self.0.clear();
    }

    fn set(&mut self, scalar: Scalar<'_>) {
        self.0.set(scalar);
    }
}

/// An id in the form in which ids are compared.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Key<'a> {
    Int(i128),
    Uuid(u128),
    Text(Cow<'a, str>),
}

impl<'a> Key<'a> {
    pub fn uuid(text: Cow<'a, str>) -> Self {
        uuid_bits(&text).map_or(Self::Text(text), Self::Uuid)
    }

    /// The nil UUID names nothing.
    pub fn is_nil(&self) -> bool {
        *self == Self::Uuid(0)
    }

    fn of(id: &'a dyn Data) -> Option<Self> {
        let key = match id.view() {
            View::Int(number) => Self::Int(number),
            View::Text(text) => Self::Text(text.into()),
            View::Uuid(text) => Self::uuid(text.into()),
            View::Optional(id) => Self::of(id?)?,
            _ => return None,
        };
        (!key.is_nil()).then_some(key)
    }
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => number.fmt(f),
            Self::Uuid(bits) => Uuid::from_u128(*bits).fmt(f),
            Self::Text(text) => quoted(text).fmt(f),
        }
    }
}

/// The id of a `T` elsewhere in the document. [`Index::get`] finds it.
pub struct Ref<T, Id = Uuid> {
    /// The id.
    pub id: Id,
    target: PhantomData<fn() -> T>,
}

impl<T, Id> Ref<T, Id> {
    /// A reference to the object with this id.
    pub fn new(id: impl Into<Id>) -> Self {
        Self { id: id.into(), target: PhantomData }
    }
}

impl<T, Id: Default> Default for Ref<T, Id> {
    fn default() -> Self {
        Self::new(Id::default())
    }
}

impl<T, Id: Clone> Clone for Ref<T, Id> {
    fn clone(&self) -> Self {
        Self::new(self.id.clone())
    }
}

impl<T, Id: PartialEq> PartialEq for Ref<T, Id> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<T, Id: fmt::Debug> fmt::Debug for Ref<T, Id> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ref({:?})", self.id)
    }
}

impl<T: 'static, Id: Data> Data for Ref<T, Id> {
    fn view(&self) -> View<'_> {
        self.id.view()
    }

    fn reset(&mut self) {
        self.id.reset();
    }

    fn set(&mut self, scalar: Scalar<'_>) {
        self.id.set(scalar);
    }
}

/// A type that a [`Ref`] can name.
pub trait Target {
    /// What the reference resolves to: `&Self`, or an enum of references if several types would do.
    type Found<'a>;

    /// `object`, if it is of a type that would do.
    fn cast(object: &dyn Any) -> Option<Self::Found<'_>>;
}

/// The objects of a document by id. [`Walk::index`](super::Walk::index) makes one.
#[derive(Debug)]
pub struct Index<'a> {
    objects: HashMap<Key<'a>, Vec<&'a dyn Any>>,
}

impl<'a> Index<'a> {
    pub(super) fn new(nodes: impl Iterator<Item = Node<'a>>) -> Self {
        let mut objects: HashMap<_, Vec<_>> = HashMap::new();
        for node in nodes {
            if let Some(key) = node.id.and_then(Key::of) {
                objects.entry(key).or_default().push(node.object);
            }
        }
        Self { objects }
    }

    /// The first object that has the reference's id and is of its type.
    pub fn get<T: Target, Id: Data>(&self, reference: &Ref<T, Id>) -> Option<T::Found<'a>> {
        let objects: &HashMap<Key<'_>, Vec<&'a dyn Any>> = &self.objects;
        objects.get(&Key::of(&reference.id)?)?.iter().find_map(|object| T::cast(*object))
    }
}
