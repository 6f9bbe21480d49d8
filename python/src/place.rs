//! Where a record or a list is, which is worked out only for an error.

use std::sync::Arc;

use formwork_runtime::{Error, Options};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyWeakrefReference};

use crate::context::deeper;
use crate::record::Record;

/// A record that has been put inside itself has no end to its path.
const LONGEST_PATH: usize = 100_000;

/// The default is the top of a value.
#[derive(Clone, Default)]
pub struct Place {
    within: Option<Arc<Within>>,
    /// Its index when it was put in a list.
    index: usize,
}

/// What holds a value. The reference is weak, so that a file is freed as soon as it is let go of.
struct Within {
    holder: Py<PyWeakrefReference>,
    /// The holder's own place, for when it is gone.
    place: Place,
    /// There is none in a list.
    key: Option<Box<str>>,
}

impl Drop for Within {
    fn drop(&mut self) {
        deeper(&Options::default(), || self.place.within = None);
    }
}

impl Place {
    /// The place under `key` in a record that is at this one, or with no key that of the first item of a list.
    pub fn inside(&self, holder: &Bound<'_, PyAny>, key: Option<&str>) -> PyResult<Self> {
        let holder = PyWeakrefReference::new(holder)?.unbind();
        Ok(Self { within: Some(Arc::new(Within { holder, place: self.clone(), key: key.map(Into::into) })), index: 0 })
    }

    /// The place of another item of the same list.
    pub fn at(&self, index: usize) -> Self {
        Self { within: self.within.clone(), index }
    }

    /// Puts the path to `value`, which is at this place, in front of an error's.
    pub fn locate(&self, value: &Bound<'_, PyAny>, mut error: Error) -> Error {
        let (py, mut place, mut value) = (value.py(), self.clone(), Some(value.clone()));
        for _ in 0..LONGEST_PATH {
            let Some(within) = place.within else { break };
            let holder = within.holder.bind(py).upgrade();
            error = match &within.key {
                Some(key) => error.in_field(&**key),
                // The list may have been reordered since.
                None => {
                    let list = holder.as_ref().and_then(|list| list.cast::<PyList>().ok()).zip(value);
                    let index = list.and_then(|(list, value)| list.iter().position(|item| item.is(&value)));
                    error.in_item(index.unwrap_or(place.index))
                }
            };
            let record = holder.as_ref().and_then(|holder| holder.cast::<Record>().ok()?.try_borrow().ok());
            place = record.map_or_else(|| within.place.clone(), |record| record.place.clone());
            value = holder;
        }
        error
    }
}
