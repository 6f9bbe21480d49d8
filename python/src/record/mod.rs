//! A struct, a union, a packed block, an entry of an offset table or a JSON object.
//!
//! A record holds the interpreter's value. The lists and records inside it become Python objects when they are first
//! asked for, and from then on those objects are what counts: [`Record::gathered`] puts them back.

mod methods;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use formwork_codegen::interpret::values::Content;
use formwork_runtime::{Error, Options, Result};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};

pub use methods::{describe, glance};

use crate::Datum;
use crate::context::{Context, Held, deep, deeper};
use crate::errors::{Failure, Outcome, raised};
use crate::list;
use crate::offer::Given;
use crate::place::Place;
use crate::whole::scalar;

/// Longer bytes are made once, so that indexing them in a loop does not copy them each time.
const SHORT_BYTES: usize = 256;

/// A value with fields, which are reached by key or as attributes.
#[pyclass(module = "formwork", subclass, weakref, mapping)]
pub struct Record {
    pub held: Held,
    pub place: Place,
    handed_out: BTreeMap<Box<str>, Py<PyAny>>,
}

impl Drop for Record {
    fn drop(&mut self) {
        deeper(self.held.context.options(), || self.handed_out.clear());
    }
}

/// `datum` as a Python object. `place` is asked for only if that is a list or a record.
#[inline]
pub fn to_python<'py>(
    py: Python<'py>,
    datum: Datum,
    context: &Arc<Context>,
    place: impl FnOnce() -> PyResult<Place>,
) -> Outcome<Bound<'py, PyAny>> {
    match datum.content() {
        Content::List(count) => list::new(py, &datum, count, context, place()?),
        Content::Object => {
            let record = Record { held: Held::new(datum, context), place: place()?, handed_out: BTreeMap::new() };
            Ok(Bound::new(py, record)?.into_any())
        }
        content => Ok(scalar(py, content, &datum)?),
    }
}

/// `made`, which was made from `given`, with the very records of `given` in it, so that changes to those still count.
pub fn graft<'py>(given: &Bound<'py, PyAny>, made: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    deeper(&Options::default(), || graft_level(given, made))
}

fn graft_level<'py>(given: &Bound<'py, PyAny>, made: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let Ok(record) = made.cast_exact::<Record>() else { return list::graft_items(given, made) };
    if let Ok(own) = given.cast_exact::<Record>() {
        if own.try_borrow()?.name() == record.borrow().name() {
            own.try_borrow_mut()?.place = record.borrow().place.clone();
            return Ok(given.clone());
        }
        // It has been wrapped in a block or an entry.
        let key = record.borrow().datum().declared().first().map_or("", |(key, _)| key);
        Record::keep_given(record, key, given)?;
    } else if let Ok(members) = given.cast::<PyDict>() {
        for (key, member) in members.copy()? {
            Record::keep_given(record, key.cast::<PyString>()?.to_str()?, &member)?;
        }
    }
    Ok(made)
}

impl Record {
    pub fn datum(&self) -> &Datum {
        &self.held
    }

    fn name(&self) -> String {
        self.datum().kind().name()
    }

    /// Its value with every change that has been made inside it. `given` is the record itself.
    pub fn gathered(this: &Bound<'_, Self>, given: &Given<'_, '_>) -> Result<Datum> {
        let record = this.try_borrow().map_err(|_| Error::invalid("another thread is changing this"))?;
        let mut datum = record.datum().clone();
        for (key, member) in &record.handed_out {
            let member = member.bind(given.py());
            if !member.is_instance_of::<PyBytes>() {
                change(&mut datum, key, &given.inner(member.clone()), &record.held.context)?;
            }
        }
        Ok(datum)
    }

    /// The same, with the whole path in an error.
    pub fn whole(this: &Bound<'_, Self>) -> PyResult<Held> {
        let context = this.try_borrow()?.held.context.clone();
        let datum = deeper(context.options(), || Self::gathered(this, &Given::new(this, context.options())));
        Ok(Held::new(datum.map_err(|error| Self::fail(this, "Error", error))?, &context))
    }

    pub fn fail(this: &Bound<'_, Self>, class: &str, error: Error) -> PyErr {
        let place = this.try_borrow().map(|record| record.place.clone()).unwrap_or_default();
        raised(class, &place.locate(this, error))
    }

    fn unknown(this: &Bound<'_, Self>, key: &str) -> PyErr {
        match this.try_borrow().map(|record| record.datum().unknown(key)) {
            Ok(error) => Self::fail(this, "FieldError", error),
            Err(error) => error.into(),
        }
    }

    /// The key that an attribute stands for. Python's keywords take a final `_`, and JSON keys can have names.
    fn key_of(&self, attribute: &str) -> Option<&'static str> {
        let declared = self.datum().declared();
        let find = |wanted: &str| {
            let by_key = declared.iter().find(|(key, _)| *key == wanted);
            by_key.or_else(|| declared.iter().find(|(_, name)| *name == wanted)).map(|(key, _)| *key)
        };
        find(attribute).or_else(|| find(attribute.strip_suffix('_')?))
    }

    /// What is under `key`, or `None` if nothing can be.
    #[inline]
    pub fn member<'py>(this: &Bound<'py, Self>, key: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, record) = (this.py(), this.try_borrow()?);
        if let Some(member) = record.handed_out.get(key) {
            return Ok(Some(member.bind(py).clone()));
        }
        let found = if record.datum().is_wrapper() {
            let (datum, context) = (record.datum().clone(), record.held.context.clone());
            drop(record);
            py.detach(|| deep(context.options(), || context.values.get(&datum, key)))
        } else {
            let found = record.held.context.values.get(record.datum(), key);
            drop(record);
            found
        };
        let Some(member) = found.map_err(|error| Self::fail(this, "Error", error))? else { return Ok(None) };
        match member.content() {
            Content::List(_) | Content::Object => {}
            Content::Bytes(bytes) if bytes.len() > SHORT_BYTES => {}
            content => return scalar(py, content, &member).map(Some),
        }
        Self::hand_out(this, key, member).map(Some)
    }

    fn hand_out<'py>(this: &Bound<'py, Self>, key: &str, member: Datum) -> PyResult<Bound<'py, PyAny>> {
        let (context, place) = this.try_borrow().map(|record| (record.held.context.clone(), record.place.clone()))?;
        let made = match to_python(this.py(), member, &context, || place.inside(this, Some(key))) {
            Ok(made) => made,
            Err(Failure::Ours(error)) => return Err(Self::fail(this, "Error", error.in_field(key))),
            Err(Failure::Python(error)) => return Err(error),
        };
        // Another thread may have come first.
        Ok(this.try_borrow_mut()?.handed_out.entry(key.into()).or_insert(made.unbind()).bind(this.py()).clone())
    }

    fn assign(this: &Bound<'_, Self>, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let record = this.try_borrow()?;
        if record.handed_out.get(key).is_some_and(|member| member.is(value)) {
            return Ok(());
        }
        let (mut datum, context) = (record.datum().clone(), record.held.context.clone());
        drop(record);
        match change(&mut datum, key, &Given::new(value, context.options()), &context) {
            Ok(is_reshaped) => Self::update(this, datum, key, is_reshaped)?,
            Err(error) => return Err(Self::fail_at(this, key, error)),
        }
        Self::keep_given(this, key, value)
    }

    /// The exception for a failed change to `key`.
    fn fail_at(this: &Bound<'_, Self>, key: &str, error: Error) -> PyErr {
        let is_unknown = this.try_borrow().is_ok_and(|record| record.datum().unknown(key).message() == error.message());
        Self::fail(this, if is_unknown { "FieldError" } else { "Error" }, error)
    }

    fn update(this: &Bound<'_, Self>, datum: Datum, key: &str, is_reshaped: bool) -> PyResult<()> {
        let mut record = this.try_borrow_mut()?;
        let others = if is_reshaped { std::mem::take(&mut record.handed_out) } else { BTreeMap::new() };
        let held = Held::new(datum, &record.held.context);
        let old = (std::mem::replace(&mut record.held, held), record.handed_out.remove(key), others);
        // Dropping a Python object can run any code, so the record is let go of first.
        drop(record);
        drop(old);
        Ok(())
    }

    /// Makes the records in `given`, which has just become the member `key`, a part of this one.
    fn keep_given(this: &Bound<'_, Self>, key: &str, given: &Bound<'_, PyAny>) -> PyResult<()> {
        if list::may_hold_records(given)
            && let Some(made) = Self::member(this, key)?
            && this.try_borrow()?.handed_out.contains_key(key)
        {
            let kept = graft(given, made)?.unbind();
            let old = this.try_borrow_mut()?.handed_out.insert(key.into(), kept);
            drop(old);
        }
        Ok(())
    }

    fn remove(this: &Bound<'_, Self>, key: &str) -> PyResult<()> {
        let (mut datum, context) =
            this.try_borrow().map(|record| (record.datum().clone(), record.held.context.clone()))?;
        context.values.remove(&mut datum, key).map_err(|error| Self::fail_at(this, key, error))?;
        Self::update(this, datum, key, false)
    }

    /// The key of an attribute that is to be changed. A new key of a JSON object must be given as a key.
    fn settable<'k>(this: &Bound<'_, Self>, name: &'k str) -> PyResult<&'k str> {
        let record = this.try_borrow()?;
        if record.datum().has_field(name) {
            return Ok(name);
        }
        let key = record.key_of(name).or_else(|| record.datum().keys().contains(&name).then_some(name));
        key.ok_or_else(|| Self::unknown(this, name))
    }

    /// Its keys. A default that has been handed out has one too, if it has been changed since.
    fn present(this: &Bound<'_, Self>) -> PyResult<Vec<String>> {
        let owned = |datum: &Datum| datum.keys().into_iter().map(String::from).collect::<Vec<_>>();
        let record = this.try_borrow()?;
        let keys = owned(record.datum());
        let listed: HashSet<_> = keys.iter().map(String::as_str).collect();
        if record.handed_out.keys().all(|key| listed.contains(&**key)) {
            return Ok(keys);
        }
        drop(record);
        Ok(owned(&*Self::whole(this)?))
    }

    fn helper<'py>(this: &Bound<'py, Self>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("formwork._values")?.call_method1(name, (this,))
    }
}

/// Changing a block or an entry compares its content with the old, to keep what it was stored as.
fn change(datum: &mut Datum, key: &str, given: &Given<'_, '_>, context: &Context) -> Result<bool> {
    match datum.is_wrapper() {
        true => deep(context.options(), || context.values.set(datum, key, given)),
        false => context.values.set(datum, key, given),
    }
}
