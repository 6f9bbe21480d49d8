//! Errors as the exceptions of `formwork/_errors.py`.

use formwork_runtime::Error;
use pyo3::prelude::*;

/// Either side's error, for work that calls both.
pub enum Failure {
    Ours(Error),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl Failure {
    /// With the path that `place` adds, if it is ours.
    pub fn placed(self, place: impl FnOnce(Error) -> Error) -> Self {
        if let Self::Ours(error) = self { Self::Ours(place(error)) } else { self }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Ours(error) => raised("Error", &error),
            Failure::Python(error) => error,
        }
    }
}

pub type Outcome<T> = Result<T, Failure>;

/// An instance of the exception `class`.
pub fn exception<'py>(py: Python<'py>, class: &str, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let kind = format!("{:?}", error.kind());
    let place = (error.path(), error.offset(), error.code(), error.line_column());
    py.import("formwork._errors")?.call_method1("from_native", (class, kind, error.to_string(), place))
}

pub fn raised(class: &str, error: &Error) -> PyErr {
    Python::attach(|py| exception(py, class, error).map_or_else(|failure| failure, PyErr::from_value))
}

/// The exception for the mistakes in a schema. `report` has several lines, which an [`Error`] would escape.
pub fn schema_error(py: Python<'_>, report: String) -> PyErr {
    let made = py.import("formwork._errors").and_then(|errors| errors.call_method1("SchemaError", (report,)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
