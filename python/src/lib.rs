//! The native half of the Python package: the interpreter's values as Python objects. `formwork/` is the other half.

mod context;
mod errors;
mod list;
mod offer;
mod pictures;
mod place;
mod record;
mod schema;
mod whole;

use pyo3::prelude::*;

type Datum = formwork_codegen::interpret::values::Datum<'static>;
type Kind = formwork_codegen::interpret::values::Kind<'static>;

#[pymodule]
mod _native {
    use super::*;

    #[pymodule_export]
    use {
        list::Items,
        offer::Stored,
        pictures::frames,
        record::{Record, describe, glance},
        schema::{Schema, detect, load, named, names, schema_of, write_file},
        whole::{numbers, plain},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
