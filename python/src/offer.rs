//! Python objects on their way into a value.

use formwork_codegen::interpret::values::{Offer, Offered};
use formwork_runtime::{Bytes, Error, Limit, Options, Result};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyMapping, PyMemoryView, PyString};
use pyo3::{PyErr, intern};

use crate::Datum;
use crate::context::{deeper, most_levels};
use crate::record::Record;

/// What `OddText`, a `str` whose stored bytes are not its UTF-8, carries along.
#[pyclass(frozen, module = "formwork._native")]
pub struct Stored(pub Datum);

/// A Python object, with how far inside the first one it is.
pub struct Given<'o, 'py> {
    object: Bound<'py, PyAny>,
    options: &'o Options,
    level: usize,
}

impl<'o, 'py> Given<'o, 'py> {
    pub fn new(object: &Bound<'py, PyAny>, options: &'o Options) -> Self {
        Self { object: object.clone(), options, level: 0 }
    }

    pub fn py(&self) -> Python<'py> {
        self.object.py()
    }

    pub fn inner(&self, object: Bound<'py, PyAny>) -> Self {
        Self { object, options: self.options, level: self.level + 1 }
    }

    /// Anything but the commonest objects that hold nothing.
    fn other(&self, as_bytes: bool) -> PyResult<Offered<'static, 'static, Self>> {
        let (object, py) = (&self.object, self.object.py());
        if let Ok(list) = object.cast::<PyList>() {
            return Ok(Offered::List(list.iter().map(|item| self.inner(item)).collect()));
        }
        if let Ok(dict) = object.cast::<PyDict>() {
            return self.members(dict.iter().map(Ok));
        }
        if let Ok(mapping) = object.cast::<PyMapping>() {
            return self.members(mapping.items()?.iter().map(|pair| pair.extract()));
        }
        // NumPy's numbers have a buffer too.
        let has_length = object.len().is_ok();
        if as_bytes
            && has_length
            && let Some(bytes) = bytes_of(object)
        {
            return Ok(Offered::Bytes(bytes));
        }
        let is_iterator = object.hasattr(intern!(py, "__next__"))?;
        if (has_length || is_iterator) && !object.is_instance_of::<PyBytes>() {
            return object.try_iter()?.map(|item| Ok(self.inner(item?))).collect::<PyResult<_>>().map(Offered::List);
        }
        let number = object.extract().map(Offered::Bool).or_else(|_| object.extract().map(Offered::Int));
        Ok(match number.or_else(|_| object.extract().map(Offered::Float)) {
            Ok(number) => number,
            Err(_) => Offered::Other(object.get_type().name()?.to_string()),
        })
    }

    fn members(
        &self,
        pairs: impl Iterator<Item = PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)>>,
    ) -> PyResult<Offered<'static, 'static, Self>> {
        let mut members = Vec::with_capacity(pairs.size_hint().0);
        for pair in pairs {
            let (key, value) = pair?;
            let Ok(key) = key.cast::<PyString>() else {
                return Ok(Offered::Other(format!("a mapping with the key {key:?}")));
            };
            members.push((key.clone().try_into()?, self.inner(value)));
        }
        Ok(Offered::Object(members))
    }
}

impl Offer<'static> for Given<'_, '_> {
    type Key = PyBackedStr;

    fn open<T>(&self, as_bytes: bool, take: impl FnOnce(Offered<'_, 'static, Self>) -> Result<T>) -> Result<T> {
        let object = &self.object;
        if let Ok(truth) = object.cast_exact::<PyBool>() {
            take(Offered::Bool(truth.is_true()))
        } else if let Ok(number) = object.cast::<PyInt>() {
            let whole = number.extract::<i64>().map(Into::into).or_else(|_| number.extract());
            take(whole.map_or_else(|_| Offered::Other("a number of more than 127 bits".into()), Offered::Int))
        } else if let Ok(text) = object.cast::<PyString>() {
            let is_plain = text.is_exact_instance_of::<PyString>();
            let stored = if is_plain { None } else { text.getattr(intern!(object.py(), "_stored")).ok() };
            match stored.as_ref().and_then(|stored| stored.cast::<Stored>().ok()) {
                Some(stored) => take(Offered::Made(stored.get().0.clone())),
                None => take(Offered::Text(text.to_str().map_err(unreadable)?)),
            }
        } else if let Ok(number) = object.cast_exact::<PyFloat>() {
            take(Offered::Float(number.value()))
        } else if object.is_none() {
            take(Offered::Nothing)
        } else if self.level > most_levels(self.options) {
            Err(self.options.limits.exceeded(Limit::Depth, "values nest too deeply, or one is inside itself"))
        } else {
            deeper(self.options, || match object.cast_exact::<Record>() {
                Ok(record) => take(Offered::Made(Record::gathered(record, self)?)),
                Err(_) => take(self.other(as_bytes).map_err(unreadable)?),
            })
        }
    }
}

fn unreadable(error: PyErr) -> Error {
    Error::invalid(format!("this cannot be used: {error}"))
}

/// The content of anything that has a buffer. That of `bytes` cannot change, so it is not copied.
pub fn bytes_of(object: &Bound<'_, PyAny>) -> Option<Bytes> {
    let bytes = match object.cast::<PyBytes>() {
        Ok(bytes) => bytes.clone(),
        Err(_) => PyMemoryView::from(object).ok()?.call_method0("tobytes").ok()?.cast_into().ok()?,
    };
    Some(Bytes::from_owner(PyBackedBytes::from(bytes)))
}
