//! What Python sees of a record.

use formwork_codegen::interpret::values::Content;
use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList, PyString};
use pyo3::{IntoPyObjectExt, intern};

use super::{Record, SHORT_BYTES, to_python};
use crate::Datum;
use crate::context::deep;
use crate::place::Place;
use crate::whole::plain;

/// A `repr` shows no longer list.
const FEW_ITEMS: usize = 4;

#[pymethods]
impl Record {
    fn __getattribute__<'py>(this: &Bound<'py, Self>, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        let (py, text) = (this.py(), name.to_str()?);
        if let Some(member) = Self::member(this, text)? {
            return Ok(member);
        }
        let key = this.try_borrow()?.key_of(text);
        if let Some(member) = key.map(|key| Self::member(this, key)).transpose()?.flatten() {
            return Ok(member);
        }
        py.get_type::<PyAny>().call_method1(intern!(py, "__getattribute__"), (this, name))
    }

    /// Python comes here when that has found nothing.
    fn __getattr__(this: &Bound<'_, Self>, name: &str) -> PyResult<()> {
        Err(Self::unknown(this, name))
    }

    fn __setattr__(this: &Bound<'_, Self>, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        Self::assign(this, Self::settable(this, name)?, value)
    }

    fn __delattr__(this: &Bound<'_, Self>, name: &str) -> PyResult<()> {
        Self::remove(this, Self::settable(this, name)?)
    }

    fn __getitem__<'py>(this: &Bound<'py, Self>, key: &str) -> PyResult<Bound<'py, PyAny>> {
        match Self::member(this, key)? {
            Some(member) => Ok(member),
            None if key == "$format" => this.try_borrow()?.held.context.schema.name().into_bound_py_any(this.py()),
            None => Err(Self::unknown(this, key)),
        }
    }

    fn __setitem__(this: &Bound<'_, Self>, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        Self::assign(this, key, value)
    }

    fn __delitem__(this: &Bound<'_, Self>, key: &str) -> PyResult<()> {
        Self::remove(this, key)
    }

    fn __contains__(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        key.extract().map_or(Ok(false), |key| Ok(Self::present(this)?.contains(&key)))
    }

    fn __len__(this: &Bound<'_, Self>) -> PyResult<usize> {
        Ok(Self::present(this)?.len())
    }

    /// A record with no keys is still something.
    fn __bool__(&self) -> bool {
        true
    }

    fn __iter__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(this.py(), Self::present(this)?)?.try_iter()
    }

    /// The keys that it has, as in a dump.
    fn keys(this: &Bound<'_, Self>) -> PyResult<Vec<String>> {
        Self::present(this)
    }

    /// What is under each of its keys.
    fn values<'py>(this: &Bound<'py, Self>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        Ok(Self::items(this)?.into_iter().map(|(_, member)| member).collect())
    }

    /// Each of its keys, with what is under it.
    fn items<'py>(this: &Bound<'py, Self>) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let keys = Self::present(this)?;
        keys.into_iter().map(|key| Self::__getitem__(this, &key).map(|member| (key, member))).collect()
    }

    /// What is under a key, or `default` if it does not have that key.
    #[pyo3(signature = (key, default = None))]
    fn get<'py>(
        this: &Bound<'py, Self>,
        key: &str,
        default: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let has_it = Self::present(this)?.iter().any(|own| own == key);
        if has_it { Self::member(this, key) } else { Ok(default) }
    }

    fn __richcmp__(this: &Bound<'_, Self>, other: &Bound<'_, PyAny>, op: CompareOp) -> PyResult<Py<PyAny>> {
        let (py, wanted) = (this.py(), matches!(op, CompareOp::Eq));
        let is_same = match other.cast_exact::<Self>() {
            _ if !matches!(op, CompareOp::Eq | CompareOp::Ne) => return Ok(py.NotImplemented()),
            Ok(other) => {
                let (own, other) = (Self::whole(this)?, Self::whole(other)?);
                py.detach(|| deep(own.context.options(), || own.context.values.same(&own, &other)))
            }
            Err(_) if other.is_instance_of::<PyDict>() => plain(this)?.eq(other)?,
            Err(_) => return Ok(py.NotImplemented()),
        };
        (is_same == wanted).into_py_any(py)
    }

    fn __copy__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let whole = Self::whole(this)?;
        Ok(to_python(this.py(), whole.clone(), &whole.context, || Ok(Place::default()))?)
    }

    fn __deepcopy__<'py>(this: &Bound<'py, Self>, _memo: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        Self::__copy__(this)
    }

    fn __repr__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        Self::helper(this, "record_repr")
    }

    fn __dir__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        Self::helper(this, "record_dir")
    }
}

/// The name of a record's type, the attributes that the schema gives it, and whether it is a packed block.
#[pyfunction]
pub fn describe(record: &Record) -> (String, Vec<&'static str>, bool) {
    let names = record.datum().declared().into_iter().map(|(_, name)| name).collect();
    (record.name(), names, record.datum().is_packed())
}

/// How many items or bytes are under a key, or else the value there. It makes no list, and copies no long bytes.
#[pyfunction]
pub fn glance<'py>(record: &Bound<'py, Record>, key: &str) -> PyResult<(&'static str, Bound<'py, PyAny>)> {
    let own = record.try_borrow()?;
    let member =
        if own.handed_out.contains_key(key) { None } else { own.held.context.values.get(own.datum(), key).ok() };
    drop(own);
    let (unit, count) = match member.flatten().as_ref().map(Datum::content) {
        Some(Content::List(count)) if count > FEW_ITEMS => ("items", count),
        Some(Content::Bytes(bytes)) if bytes.len() > SHORT_BYTES => ("bytes", bytes.len()),
        _ => return Ok(("", Record::__getitem__(record, key)?)),
    };
    Ok((unit, count.into_bound_py_any(record.py())?))
}
