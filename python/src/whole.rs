//! Values as Python's own types, with no tie to where they came from.

use formwork_codegen::interpret::values::{Content, Number};
use formwork_runtime::{Error, Result};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use crate::context::{Context, deep, deeper};
use crate::errors::{Failure, Outcome};
use crate::offer::Stored;
use crate::record::Record;
use crate::{Datum, list};

/// A value that holds no other. `content` is that of `datum`.
#[inline]
pub fn scalar<'py>(py: Python<'py>, content: Content<'_>, datum: &Datum) -> PyResult<Bound<'py, PyAny>> {
    match content {
        Content::Bool(truth) => truth.into_bound_py_any(py),
        Content::Int(number) => match i64::try_from(number) {
            Ok(small) => small.into_bound_py_any(py),
            Err(_) => number.into_bound_py_any(py),
        },
        Content::Float(number) => number.into_bound_py_any(py),
        Content::Text(text) => text.into_bound_py_any(py),
        Content::OddText(text) => {
            py.import("formwork._values")?.call_method1("odd_text", (text, Stored(datum.clone())))
        }
        Content::Bytes(bytes) => bytes_object(py, &bytes).map(Bound::into_any),
        Content::Nothing | Content::List(_) | Content::Object => Ok(py.None().into_bound(py)),
    }
}

/// Unlike `PyBytes::new`, it raises `MemoryError` where there is no room.
pub fn bytes_object<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// A record as dicts and lists, with every block decoded.
#[pyfunction]
pub fn plain<'py>(record: &Bound<'py, Record>) -> PyResult<Bound<'py, PyAny>> {
    let whole = Record::whole(record)?;
    unpacked(record.py(), &whole, &whole.context, &mut 0).map_err(|failure| match failure {
        Failure::Ours(error) => Record::fail(record, "Error", error),
        Failure::Python(error) => error,
    })
}

/// `spent` counts the memory that lists have taken up so far.
fn unpacked<'py>(py: Python<'py>, datum: &Datum, context: &Context, spent: &mut u64) -> Outcome<Bound<'py, PyAny>> {
    deeper(context.options(), || match datum.content() {
        Content::List(count) => {
            *spent = spent.saturating_add(list::cost(datum, count));
            context.allow(*spent)?;
            let list = PyList::empty(py);
            context.values.for_each_item(datum, |item| {
                let item = unpacked(py, &item, context, spent);
                Ok::<_, Failure>(
                    list.append(item.map_err(|failure| failure.placed(|error| error.in_item(list.len())))?)?,
                )
            })?;
            Ok(list.into_any())
        }
        Content::Object => {
            let dict = PyDict::new(py);
            for key in datum.keys() {
                let get = || context.values.get(datum, key);
                let member = if datum.is_packed() { py.detach(|| deep(context.options(), get)) } else { get() }?;
                let member = member.map(|member| unpacked(py, &member, context, spent)).transpose();
                dict.set_item(key, member.map_err(|failure| failure.placed(|error| error.in_field(key)))?)?;
            }
            Ok(dict.into_any())
        }
        content => Ok(scalar(py, content, datum)?),
    })
}

/// The array of numbers under `key`, as bytes in this machine's order with their `struct` code. There are none if
/// something else is there.
#[pyfunction]
pub fn numbers<'py>(record: &Bound<'py, Record>, key: &str) -> PyResult<Option<(Bound<'py, PyBytes>, char)>> {
    let (py, datum) = (record.py(), Record::whole(record)?);
    let context = &datum.context;
    let pack = || -> Result<_> {
        let Some(list) = context.values.get(&datum, key)? else { return Ok(None) };
        let (Content::List(count), Some(number)) = (list.content(), list.kind().item().and_then(|item| item.number()))
        else {
            return Ok(None);
        };
        let (code, size) = layout(number);
        context.allow((count as u64).saturating_mul(size as u64)).map_err(|error| error.in_field(key))?;
        let mut bytes = Vec::with_capacity(count * size);
        context.values.for_each_item(&list, |item| {
            let bits = match item.content() {
                Content::Float(number) if size == 4 => (number as f32).to_bits().into(),
                Content::Float(number) => number.to_bits(),
                Content::Int(number) => number as u64,
                _ => 0,
            };
            let low = if cfg!(target_endian = "big") { 8 - size } else { 0 };
            bytes.extend_from_slice(&bits.to_ne_bytes()[low..low + size]);
            Ok::<_, Error>(())
        })?;
        Ok(Some((bytes, code)))
    };
    let packed = py.detach(|| deep(context.options(), pack)).map_err(|error| Record::fail(record, "Error", error))?;
    packed.map(|(bytes, code)| Ok((bytes_object(py, &bytes)?, code))).transpose()
}

/// The `struct` code and the size of the smallest type that a `memoryview` has for such a number.
fn layout(number: Number) -> (char, usize) {
    let whole = |bits: u32, codes: [char; 4]| {
        let size = bits.div_ceil(8).next_power_of_two();
        (codes[size.ilog2() as usize], size as usize)
    };
    match number {
        Number::Unsigned(bits) => whole(bits, ['B', 'H', 'I', 'Q']),
        Number::Signed(bits) => whole(bits, ['b', 'h', 'i', 'q']),
        Number::Float(..=32) => ('f', 4),
        Number::Float(_) => ('d', 8),
    }
}
