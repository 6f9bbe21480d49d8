//! Checked schemas, and reading and writing their files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use formwork_catalogue as catalogue;
use formwork_codegen::interpret::Interpreter;
use formwork_codegen::{Schemas, joined};
use formwork_runtime::{Bytes, Error, Options, Parsed, file};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::context::{Context, changed, deep};
use crate::errors::{Outcome, exception, schema_error};
use crate::offer::{Given, bytes_of};
use crate::place::Place;
use crate::record::{Record, graft, to_python};
use crate::whole::bytes_object;

/// A checked schema. Values borrow it, so it is kept for the life of the process, once for each distinct text.
#[pyclass(frozen, eq, hash, module = "formwork._native")]
#[derive(Clone, Copy)]
pub struct Schema(pub &'static formwork_codegen::Schema);

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl std::hash::Hash for Schema {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Schema {
    /// The one that is known by this text, which `model` gives the first time.
    fn kept(text: String, model: impl FnOnce() -> &'static formwork_codegen::Schema) -> Self {
        static KEPT: Mutex<BTreeMap<String, Schema>> = Mutex::new(BTreeMap::new());
        *KEPT.lock().unwrap_or_else(PoisonError::into_inner).entry(text).or_insert_with(|| Self(model()))
    }

    fn of(entry: &'static catalogue::Entry) -> Result<Self, Error> {
        let schemas = entry.schemas()?;
        Ok(Self::kept(entry.text()?, || &schemas.formats[0]))
    }
}

/// Runs `work` while other threads run, with stack enough to check any schema.
fn aside<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    py.detach(|| deep(&Options::default(), work))
}

/// The bytes in an argument.
pub fn content(data: &Bound<'_, PyAny>) -> PyResult<Bytes> {
    let refusal = || Ok::<_, PyErr>(format!("expected bytes or another buffer, found {}", data.get_type().name()?));
    bytes_of(data).ok_or_else(|| refusal().map_or_else(|error| error, PyTypeError::new_err))
}

/// The schema at `path`, or the one in `text` with `path` as its name, and its warnings.
#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf, text: Option<String>) -> PyResult<(Schema, Vec<String>)> {
    let check = || {
        let checked = text.map_or_else(|| Schemas::load([&path]), |text| Schemas::from_text(&path, text));
        let mut schemas = checked.map_err(|report| report.render(false))?;
        schemas.require_a_format().map_err(|error| error.to_string())?;
        if schemas.formats.len() > 1 {
            return Err(format!("{} holds several formats; load one of its files", path.display()));
        }
        let warnings = schemas.warnings.iter().map(|warning| warning.render_warning(&schemas.sources, false)).collect();
        Ok((Schema::kept(joined(&schemas.sources), || Box::leak(schemas.formats.remove(0).into())), warnings))
    };
    aside(py, check).map_err(|report| schema_error(py, report))
}

#[pyfunction]
pub fn named(py: Python<'_>, name: &str) -> Outcome<Schema> {
    Ok(aside(py, || Schema::of(catalogue::named(name)?))?)
}

#[pyfunction]
pub fn names() -> Vec<&'static str> {
    catalogue::all().map(catalogue::Entry::name).collect()
}

/// The format of a file with this content and this path, which may be empty.
#[pyfunction]
pub fn detect(data: &Bound<'_, PyAny>, path: PathBuf) -> Outcome<Option<Schema>> {
    let bytes = content(data)?;
    Ok(aside(data.py(), || catalogue::detect(&bytes, &path).map(Schema::of).transpose())?)
}

#[pyfunction]
pub fn schema_of(record: &Record) -> Schema {
    record.held.context.schema
}

/// Replaces a file in such a way that a failure leaves the old one whole.
#[pyfunction]
pub fn write_file(py: Python<'_>, path: PathBuf, data: &[u8]) -> Outcome<()> {
    Ok(py.detach(|| file::save(path, data))?)
}

type Warnings<'py> = Vec<Bound<'py, PyAny>>;

fn warnings<'py>(py: Python<'py>, found: &[Error]) -> PyResult<Warnings<'py>> {
    found.iter().map(|warning| exception(py, "FileWarning", warning)).collect()
}

#[pymethods]
impl Schema {
    #[getter]
    pub fn name(&self) -> &'static str {
        &self.0.header().name
    }

    #[getter]
    fn extensions(&self) -> Vec<String> {
        self.0.header().extensions.clone()
    }

    fn detect(&self, data: &Bound<'_, PyAny>) -> PyResult<bool> {
        let bytes = content(data)?;
        Ok(aside(data.py(), || Interpreter::new(self.0).detect(&bytes)))
    }

    fn read<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        options: &Bound<'py, PyDict>,
    ) -> Outcome<(Bound<'py, PyAny>, Warnings<'py>)> {
        let (py, bytes, context) =
            (data.py(), content(data)?, Context::new(*self, &changed(Options::default(), options)?));
        let Parsed { value, warnings: found, .. } =
            py.detach(|| deep(context.options(), || context.values.read(&bytes)))?;
        Ok((to_python(py, value, &context, || Ok(Place::default()))?, warnings(py, &found)?))
    }

    fn validate<'py>(&self, data: &Bound<'py, PyAny>, options: &Bound<'py, PyDict>) -> Outcome<Warnings<'py>> {
        let (py, bytes, options) = (data.py(), content(data)?, changed(Options::default(), options)?);
        let outcome = py.detach(|| deep(&options, || Interpreter::new(self.0).validate(&bytes, &options)));
        Ok(warnings(py, &outcome.map_err(|mut faults| faults.swap_remove(0))?)?)
    }

    /// Writes under the limits that `value` was read with, as far as `options` do not change them.
    fn write<'py>(&self, value: &Bound<'py, PyAny>, options: &Bound<'py, PyDict>) -> Outcome<Bound<'py, PyBytes>> {
        let own = value.extract::<PyRef<'_, Record>>().map(|record| *record.held.context.options()).unwrap_or_default();
        let (py, context) = (value.py(), Context::new(*self, &changed(own, options)?));
        let Context { values, .. } = &*context;
        let root = values.make(&values.kind(None)?, &Given::new(value, values.options()))?;
        let bytes = py.detach(|| deep(values.options(), move || values.write(&root)))?;
        Ok(bytes_object(py, &bytes)?)
    }

    /// A value of the type `name`, or of the root's: the one that `plain` stands for, or else a new one.
    fn make<'py>(
        &self,
        name: Option<&str>,
        plain: &Bound<'py, PyAny>,
        options: &Bound<'py, PyDict>,
    ) -> Outcome<Bound<'py, PyAny>> {
        let context = Context::new(*self, &changed(Options::default(), options)?);
        let (values, kind) = (&context.values, context.values.kind(name)?);
        let datum = match plain.is_none() {
            true => deep(values.options(), || values.new_value(&kind))?,
            false => values.make(&kind, &Given::new(plain, values.options()))?,
        };
        let made = to_python(plain.py(), datum, &context, || Ok(Place::default()))?;
        Ok(if plain.is_instance_of::<Record>() { made } else { graft(plain, made)? })
    }
}
