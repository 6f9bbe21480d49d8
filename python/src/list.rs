//! Arrays, offset tables and flags, as the `List` of `formwork/_values.py`, which is a real `list`.

use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyList, PyTuple, PyType};

use crate::context::{Context, deeper};
use crate::errors::{Failure, Outcome, raised};
use crate::offer::Given;
use crate::place::Place;
use crate::record::{Record, graft, to_python};
use crate::{Datum, Kind};

/// About how many bytes a number takes up as an item, and how many anything else does.
const SIZES: (u64, u64) = (40, 400);

/// What a list may hold, and where its items are.
#[pyclass(frozen, module = "formwork._native")]
pub struct Items {
    kind: Kind,
    context: Arc<Context>,
    own: Place,
    first: Place,
}

/// About how much memory `count` items of a list take up as Python objects.
pub fn cost(list: &Datum, count: usize) -> u64 {
    let is_number = list.kind().item().is_some_and(|item| item.number().is_some());
    (count as u64).saturating_mul(if is_number { SIZES.0 } else { SIZES.1 })
}

pub fn new<'py>(
    py: Python<'py>,
    datum: &Datum,
    count: usize,
    context: &Arc<Context>,
    place: Place,
) -> Outcome<Bound<'py, PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    context.allow(cost(datum, count))?;
    let list = CLASS.import(py, "formwork._values", "List")?.call0()?.cast_into::<PyList>().map_err(PyErr::from)?;
    let (first, mut index) = (place.inside(&list, None)?, 0);
    deeper(context.options(), || {
        context.values.for_each_item(datum, |item| {
            let item = to_python(py, item, context, || Ok(first.at(index)));
            list.append(item.map_err(|failure| failure.placed(|error| error.in_item(index)))?)?;
            index += 1;
            Ok::<_, Failure>(())
        })
    })?;
    if let Some(kind) = datum.kind().item() {
        list.setattr(intern!(py, "_items"), Items { kind, context: context.clone(), own: place, first })?;
    }
    Ok(list.into_any())
}

pub fn may_hold_records(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<Record>()
        || object.is_instance_of::<PyList>()
        || object.is_instance_of::<PyTuple>()
        || object.is_instance_of::<PyDict>()
}

/// [`graft`] for a list. Anything else is left as it is.
pub fn graft_items<'py>(given: &Bound<'py, PyAny>, made: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(list) = made.cast::<PyList>()
        && may_hold_records(given)
    {
        for (index, item) in given.try_iter()?.enumerate().take(list.len()) {
            let item = item?;
            if may_hold_records(&item) {
                list.set_item(index, graft(&item, list.get_item(index)?)?)?;
            }
        }
    }
    Ok(made)
}

#[pymethods]
impl Items {
    /// What `list` is to hold at `index` for `item`: a record itself, and anything else as the list's type.
    fn adopt<'py>(
        &self,
        list: &Bound<'py, PyAny>,
        index: usize,
        item: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let Self { kind, context, own, first } = self;
        deeper(context.options(), || {
            let datum = context.values.make(kind, &Given::new(item, context.options()));
            let datum = datum.map_err(|error| raised("Error", &own.locate(list, error.in_item(index))))?;
            graft(item, to_python(item.py(), datum, context, || Ok(first.at(index)))?)
        })
    }
}
