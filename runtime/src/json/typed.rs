//! Generated types as JSON values, which is also how they meet serde and schemars.

use super::document::{first, without_line};
use super::print::{Follow, print};
use super::read::Subject;
use super::{Data, Layout, Schema, TypeId, Value};
use crate::{Options, Result};

/// A generated type, which can be turned into a JSON value and back on its own.
pub trait Typed: Data + Default {
    /// Its format, and its place in that.
    #[doc(hidden)]
    fn schema() -> (&'static Schema<'static>, TypeId);

    /// The JSON value that would be written.
    ///
    /// # Errors
    /// A number has no JSON form, or values nest too deeply.
    fn to_value(&self) -> Result<Value> {
        self.to_value_with(&Options::default())
    }

    /// The same under other limits.
    ///
    /// # Errors
    /// As for [`to_value`](Self::to_value).
    fn to_value_with(&self, options: &Options) -> Result<Value> {
        let (schema, id) = Self::schema();
        schema.write(id, self, &options.limits)
    }

    /// Reads a JSON value.
    ///
    /// # Errors
    /// The first mistake in it, with its path.
    fn from_value(value: &Value) -> Result<Self> {
        Self::from_value_with(value, &Options::default())
    }

    /// The same under other limits.
    ///
    /// # Errors
    /// As for [`from_value`](Self::from_value).
    fn from_value_with(value: &Value, options: &Options) -> Result<Self> {
        let (schema, id) = Self::schema();
        let mut typed = Self::default();
        schema.read_value(id, value, &mut typed, options).map(|()| typed)
    }
}

impl Schema<'_> {
    fn read_value(&self, id: TypeId, value: &Value, data: &mut dyn Data, options: &Options) -> Result<()> {
        let layout = Layout { indent: "", sorted: false, split_empty: false };
        let text = print(value, layout, "", Follow::Content, &options.limits)?;
        let subject = if id == self.root { Subject::File } else { Subject::Part(id) };
        let error = self.read(&text, subject, data, &options.limits).err().map(first);
        error.map_or(Ok(()), |error| Err(without_line(&error, error.kind())))
    }
}
