//! A file as a tree of values, for bindings to other languages. The tree has the keys of a dump.
//!
//! ```
//! use formwork_codegen::Schemas;
//! use formwork_codegen::interpret::Interpreter;
//! use formwork_codegen::interpret::values::Content;
//!
//! let text = "format note { endian: little, root: Note }  struct Note { id: u16, text: str[prefix u8] }";
//! let schemas = Schemas::from_text("note.form", text)?;
//! let values = Interpreter::new(&schemas.formats[0]).values(&Default::default());
//! let note = values.read(&b"\x07\x00\x02hi".to_vec().into())?.value;
//! assert!(matches!(values.get(&note, "id")?.unwrap().content(), Content::Int(7)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod json;
mod offer;

use formwork_runtime::encoding::closest;
use formwork_runtime::{Bytes, Error, Options, Parsed, Result};

pub(super) use offer::mismatch;
pub use offer::{Offer, Offered};

use super::binary::{Pass, access as binary};
use super::{Interpreter, Label, outline};
use crate::Schema;

/// Reads, changes and writes the values of one format under one set of options.
///
/// It recurses as deeply as a value nests, and so does dropping a [`Datum`].
#[derive(Debug, Clone)]
pub struct Values<'m> {
    interpreter: Interpreter<'m>,
    options: Options,
}

/// A value with its type. It is cheap to clone, and a change to a clone is its own.
#[derive(Clone)]
pub struct Datum<'m>(pub(super) Half<binary::Datum<'m>, json::Datum<'m>>);

/// The type of a value or of a place for one.
#[derive(Clone)]
pub struct Kind<'m>(Half<binary::Kind<'m>, json::Kind<'m>>);

#[derive(Clone)]
pub(super) enum Half<B, J> {
    Binary(B),
    Json(J),
}

/// What a [`Datum`] is.
#[derive(Debug)]
pub enum Content<'a> {
    /// A field that is absent, or JSON's `null`.
    Nothing,
    /// True or false.
    Bool(bool),
    /// A whole number, or a value of an enum that has no name.
    Int(i128),
    /// A number. A narrower NaN keeps its bits.
    Float(f64),
    /// A string, or the name of an enum's value, a flag or a variant.
    Text(&'a str),
    /// Text whose stored bytes are not its UTF-8. Only the [`Datum`] itself writes those back.
    OddText(&'a str),
    /// Bulk data.
    Bytes(Bytes),
    /// An array, an offset table or flags, with this many items for [`Values::for_each_item`].
    List(usize),
    /// Something with keys: a struct, a union, a packed block, an entry of an offset table or a JSON object.
    Object,
}

/// How the items of an array of numbers are held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    /// An integer of this many bits.
    Unsigned(u32),
    /// The same with a sign.
    Signed(u32),
    /// A float of this many bits.
    Float(u32),
}

/// Evaluates one expression for whichever half a value has.
macro_rules! either {
    ($value:expr, $half:ident => $body:expr) => {
        match $value {
            Half::Binary($half) => $body,
            Half::Json($half) => $body,
        }
    };
}

impl<'m> Interpreter<'m> {
    /// The format's files as trees of values.
    pub fn values(&self, options: &Options) -> Values<'m> {
        Values { interpreter: self.clone(), options: *options }
    }
}

impl<'m> Values<'m> {
    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub(super) fn pass(&self, format: &'m crate::binary::Format) -> Pass<'m> {
        Pass::new(format, &self.interpreter.codecs, &self.options)
    }

    /// The root of a file.
    ///
    /// # Errors
    /// The first fault in the file.
    pub fn read(&self, bytes: &Bytes) -> Result<Parsed<Datum<'m>>> {
        match self.interpreter.schema {
            Schema::Binary(format) => self.pass(format).read_root(bytes),
            Schema::Json(format) => json::read(format, bytes, &self.options),
        }
    }

    /// The bytes of the file whose root is `root`.
    ///
    /// # Errors
    /// It is no root, or a value cannot be stored.
    pub fn write(&self, root: &Datum<'m>) -> Result<Vec<u8>> {
        match &root.0 {
            Half::Binary(root) => self.pass(root.kind.format).write_root(root),
            Half::Json(root) => root.write(&self.options),
        }
    }

    /// The type of the root, or the struct, union or object of this name.
    ///
    /// # Errors
    /// The schema has none.
    pub fn kind(&self, name: Option<&str>) -> Result<Kind<'m>> {
        let mut kinds: Vec<_> = match self.interpreter.schema {
            Schema::Binary(format) => binary::Kind::declared(format).map(|kind| Kind(Half::Binary(kind))).collect(),
            Schema::Json(format) => json::Kind::declared(format).map(|kind| Kind(Half::Json(kind))).collect(),
        };
        match kinds.iter().position(|kind| name.is_none_or(|name| kind.name() == name)) {
            Some(index) => Ok(kinds.swap_remove(index)),
            None => {
                let name = name.unwrap_or_default();
                let near = closest(name, kinds.iter().map(Kind::name));
                let hint = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
                Err(Error::invalid(format!("{} has no type named {name:?}{hint}", self.interpreter.name())))
            }
        }
    }

    /// A new value, as the schema describes one.
    ///
    /// # Errors
    /// It is past a limit.
    pub fn new_value(&self, kind: &Kind<'m>) -> Result<Datum<'m>> {
        match &kind.0 {
            Half::Binary(kind) => self.pass(kind.format).new_datum(*kind).map(Datum::from),
            Half::Json(kind) => Ok(kind.new_value().into()),
        }
    }

    /// What `offer` stands for as a value of this type. Fields that it leaves out are those of a new value, except
    /// that one under an `if` is absent.
    ///
    /// # Errors
    /// It does not fit the type. The path starts inside the value.
    pub fn make(&self, kind: &Kind<'m>, offer: &impl Offer<'m>) -> Result<Datum<'m>> {
        match &kind.0 {
            Half::Binary(kind) => self.pass(kind.format).make(*kind, offer).map(Datum::from),
            Half::Json(kind) => kind.make(offer).map(Datum::from),
        }
    }

    /// What an object has under `key`, or `None` if it can have no such key. This decodes a packed block.
    ///
    /// # Errors
    /// The block does not decode.
    #[inline]
    pub fn get(&self, object: &Datum<'m>, key: &str) -> Result<Option<Datum<'m>>> {
        match &object.0 {
            Half::Binary(object) => Ok(object.get(key, self)?.map(Datum::from)),
            Half::Json(object) => Ok(object.get(key).map(Datum::from)),
        }
    }

    /// Changes what an object has under `key`, and says whether that replaced its other members, as a new `kind` does.
    ///
    /// # Errors
    /// It can have no such key, or `offer` does not fit there. It is then unchanged.
    pub fn set(&self, object: &mut Datum<'m>, key: &str, offer: &impl Offer<'m>) -> Result<bool> {
        match &mut object.0 {
            Half::Binary(object) => self.pass(object.kind.format).set_member(object, key, offer),
            Half::Json(object) => object.set(key, offer),
        }
    }

    /// Takes away a field that is under an `if`, or a key of a JSON object.
    ///
    /// # Errors
    /// The object cannot do without it.
    pub fn remove(&self, object: &mut Datum<'m>, key: &str) -> Result<()> {
        match &mut object.0 {
            Half::Binary(_) => self.set(object, key, &offer::Nothing).map(|_| ()),
            Half::Json(object) => object.remove(key),
        }
    }

    /// Passes each item of a list to `visit`.
    ///
    /// # Errors
    /// The first that `visit` gives.
    pub fn for_each_item<E: From<Error>>(
        &self,
        list: &Datum<'m>,
        mut visit: impl FnMut(Datum<'m>) -> Result<(), E>,
    ) -> Result<(), E> {
        match &list.0 {
            Half::Binary(list) => self.pass(list.kind.format).for_each_item(list, |item| visit(item.into())),
            Half::Json(list) => list.items().try_for_each(|item| visit(item.into())),
        }
    }

    /// Whether two values have the same type and content, whatever they keep for an exact rewrite.
    pub fn same(&self, a: &Datum<'m>, b: &Datum<'m>) -> bool {
        match (&a.0, &b.0) {
            (Half::Binary(a), Half::Binary(b)) => a.is_same(b, &self.pass(a.kind.format)),
            (Half::Json(a), Half::Json(b)) => a.is_same(b),
            _ => false,
        }
    }
}

impl<'m> Datum<'m> {
    /// What it is.
    #[inline]
    pub fn content(&self) -> Content<'_> {
        either!(&self.0, datum => datum.content())
    }

    /// Its type. For a JSON value that can be one of several, the one that it is.
    pub fn kind(&self) -> Kind<'m> {
        Kind(match &self.0 {
            Half::Binary(datum) => Half::Binary(datum.kind),
            Half::Json(datum) => Half::Json(datum.kind()),
        })
    }

    /// The keys that its dump has, but for `_wire`.
    pub fn keys(&self) -> Vec<&str> {
        either!(&self.0, datum => datum.keys())
    }

    /// Each key that the schema gives it, there or not, with the name that the schema knows it by.
    pub fn declared(&self) -> Vec<(&'m str, &'m str)> {
        either!(&self.0, datum => datum.declared())
    }

    /// Whether it is a packed block, whose `data` may take long to get.
    pub fn is_packed(&self) -> bool {
        matches!(&self.0, Half::Binary(datum) if datum.is_packed())
    }

    /// Whether it is a packed block or an entry of an offset table. Changing what such a value holds compares all of
    /// that with what it held, to keep the stored bytes or the sharing if they are the same.
    #[inline]
    pub fn is_wrapper(&self) -> bool {
        matches!(&self.0, Half::Binary(datum) if datum.is_wrapper())
    }

    /// Whether it is a struct with a field of this name. This is quicker than a look at [`declared`](Self::declared).
    pub fn has_field(&self, name: &str) -> bool {
        matches!(&self.0, Half::Binary(datum) if datum.has_field(name))
    }

    /// The error for a key that it cannot have, with the key as its path.
    pub fn unknown(&self, key: &str) -> Error {
        let declared = self.declared().into_iter().map(|(key, _)| key);
        let undeclared = self.keys().into_iter().filter(|key| self.declared().iter().all(|(own, _)| own != key));
        match &self.0 {
            Half::Binary(datum) if datum.derives(key) => derived(key),
            Half::Binary(_) | Half::Json(_) => unknown(key, declared.chain(undeclared)),
        }
    }
}

impl<'m> Kind<'m> {
    /// Its name in the schema.
    pub fn name(&self) -> String {
        either!(&self.0, kind => kind.name())
    }

    /// The type of its items, if it is that of a list.
    pub fn item(&self) -> Option<Self> {
        match &self.0 {
            Half::Binary(kind) => kind.item().map(|item| Self(Half::Binary(item))),
            Half::Json(kind) => kind.item().map(|item| Self(Half::Json(item))),
        }
    }

    /// Which number it is, if it is one.
    pub fn number(&self) -> Option<Number> {
        either!(&self.0, kind => kind.number())
    }
}

impl<'m> From<binary::Datum<'m>> for Datum<'m> {
    #[inline]
    fn from(datum: binary::Datum<'m>) -> Self {
        Self(Half::Binary(datum))
    }
}

impl<'m> From<json::Datum<'m>> for Datum<'m> {
    fn from(datum: json::Datum<'m>) -> Self {
        Self(Half::Json(datum))
    }
}

/// The error for a `key` that is none of `keys`.
pub(super) fn unknown<'k>(key: &str, keys: impl Iterator<Item = &'k str>) -> Error {
    let labels: Vec<_> = keys.map(Label::Field).collect();
    outline::no_such_value(&[Label::Field(key.into())], &labels, 0).in_field(key)
}

/// The error for naming a `let` field.
pub(super) fn derived(key: &str) -> Error {
    Error::invalid("this is worked out when the file is written, so it is no part of the value").in_field(key)
}
