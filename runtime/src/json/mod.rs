//! Formats made of JSON.
//!
//! Every generated object has a [`Wire`], which holds what only an exact rewrite needs. [`Walk`] visits what is inside
//! a value, and makes the [`Index`] that resolves a [`Ref`]. [`Typed`] turns a value into JSON and back.

// A generated module holds plain structs and enums, and one `Schema` table that describes them. One reader and one
// writer follow that table and reach the structs through `Data`, so the generated code stays small and a schema that
// is loaded at run time behaves exactly as a compiled one.

mod constraints;
mod data;
mod describe;
mod document;
mod guide;
mod inspect;
mod links;
mod locate;
mod macros;
mod print;
mod read;
mod reference;
mod scan;
mod schema;
mod typed;
mod walk;
mod wire;
mod write;

pub use reference::{Index, Ref, Uuid};
#[doc(no_inline)]
pub use serde_json::Value;
pub use typed::Typed;
pub use walk::{Node, Walk};
pub use wire::Wire;

#[doc(hidden)]
pub use {
    crate::{
        json_choice as choice, json_enumeration as enumeration, json_family as family, json_format as format,
        json_object as object, json_target as target, json_typed as typed,
    },
    constraints::{Bounds, Patterns, Versions},
    data::{Data, Members, Scalar, View},
    describe::{Annotate, definition_name},
    document::parse_value,
    inspect::{Field, Inspection},
    reference::Target,
    schema::{Case, Kind, Layout, Literal, Object, Presence, Property, Schema, Type, TypeId, Variant, Version},
    std::ops::Bound,
};

/// A JSON object whose keys are free, in the order of the file.
pub type Map<T> = indexmap::IndexMap<String, T>;

/// The members of a free-form JSON object.
type Unknown = serde_json::Map<String, Value>;

/// Every whole number up to this one is an `f64` of its own.
const EXACT: f64 = (1u64 << 53) as f64;
