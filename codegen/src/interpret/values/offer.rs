//! Values of another language, on their way to becoming a format's own.

use std::ops::Deref;

use formwork_runtime::{Bytes, Error, Result};

use super::Datum;
use crate::interpret::quoted;

/// A value of another language. It must bound how deeply it lets itself be followed.
pub trait Offer<'m>: Sized {
    /// A key of an object.
    type Key: Deref<Target = str>;

    /// Passes what it is to `take`. With `as_bytes`, something that can be either bytes or a list should be bytes.
    ///
    /// # Errors
    /// It cannot be looked at, or `take` fails.
    fn open<T>(&self, as_bytes: bool, take: impl FnOnce(Offered<'_, 'm, Self>) -> Result<T>) -> Result<T>;
}

/// What an [`Offer`] is.
pub enum Offered<'a, 'm, O: Offer<'m>> {
    /// No value.
    Nothing,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i128),
    /// Any other number.
    Float(f64),
    /// A string.
    Text(&'a str),
    /// Bulk data.
    Bytes(Bytes),
    /// Items.
    List(Vec<O>),
    /// Keys with their values.
    Object(Vec<(O::Key, O)>),
    /// A value that has its type already, and keeps what an exact rewrite needs.
    Made(Datum<'m>),
    /// Something that no field takes, in words that follow "found".
    Other(String),
}

/// The error for a value that is not the `expected` sort of thing.
pub(in crate::interpret) fn mismatch<'m, O: Offer<'m>>(expected: &str, offered: &Offered<'_, 'm, O>) -> Error {
    let found = match offered {
        Offered::Nothing => "nothing".into(),
        Offered::Bool(truth) => truth.to_string(),
        Offered::Int(number) => number.to_string(),
        Offered::Float(number) => format!("{number:?}"),
        Offered::Text(text) => quoted(text),
        Offered::Bytes(_) => "bytes".into(),
        Offered::List(_) => "a list".into(),
        Offered::Object(_) => "an object".into(),
        Offered::Made(datum) if expected.ends_with(&format!("({})", datum.kind().name())) => {
            "one of another schema or type".into()
        }
        Offered::Made(datum) => format!("a value of {}", datum.kind().name()),
        Offered::Other(words) => words.clone(),
    };
    Error::invalid("wrong type").expecting(expected, found)
}

/// Offers no value.
pub(super) struct Nothing;

impl<'m> Offer<'m> for Nothing {
    type Key = String;

    fn open<T>(&self, _: bool, take: impl FnOnce(Offered<'_, 'm, Self>) -> Result<T>) -> Result<T> {
        take(Offered::Nothing)
    }
}
