//! What every value of one file shares, and the stack that work on it needs.

use std::ops::Deref;
use std::sync::Arc;

use formwork_codegen::interpret::Interpreter;
use formwork_codegen::interpret::values::Values;
use formwork_runtime::{Limit, Options, Result};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::Datum;
use crate::schema::Schema;

/// The command has the same bound.
const DEEPEST: u32 = 10_000;
/// Stack frames are this many times larger without optimisation.
const SLACK: usize = if cfg!(debug_assertions) { 8 } else { 1 };
/// Enough for one level of any walk, and for reading again an item that was not held.
const ONE_STEP: usize = SLACK << 19;

pub struct Context {
    pub schema: Schema,
    pub values: Values<'static>,
}

impl Context {
    pub fn new(schema: Schema, options: &Options) -> Arc<Self> {
        Arc::new(Self { schema, values: Interpreter::new(schema.0).values(options) })
    }

    pub fn options(&self) -> &Options {
        self.values.options()
    }

    /// Refuses to make `bytes` of Python objects, if that is more than a file may decode to.
    pub fn allow(&self, bytes: u64) -> Result<()> {
        let limits = &self.options().limits;
        // A low limit on decoded blocks does not refuse ordinary lists.
        if bytes > limits.max_total.max(64 << 20) {
            return Err(limits.exceeded(Limit::Total, format!("this would take about {bytes} bytes as Python objects")));
        }
        Ok(())
    }
}

/// How many lists and objects can be inside each other. As in the interpreter, not all count towards `max_depth`.
pub fn most_levels(options: &Options) -> usize {
    4096 + 4 * options.limits.max_depth as usize
}

/// Runs `work`, which may recurse as deeply as a file can nest, on a stack that is large enough.
pub fn deep<T>(options: &Options, work: impl FnOnce() -> T) -> T {
    let needed = most_levels(options) * SLACK * 8192;
    stacker::maybe_grow(needed, 2 * needed, work)
}

/// Runs one level of a walk, on the thread's own stack for as long as that has room. There is also room to drop a whole
/// value, which recurses too, but with small frames.
#[inline]
pub fn deeper<T>(options: &Options, work: impl FnOnce() -> T) -> T {
    let needed = ONE_STEP + most_levels(options) * SLACK * 256;
    stacker::maybe_grow(needed, 2 * needed, work)
}

/// A value that may be the last to hold what is inside it, so that dropping it needs stack.
pub struct Held {
    /// It is there until it is dropped.
    datum: Option<Datum>,
    pub context: Arc<Context>,
}

impl Held {
    pub fn new(datum: Datum, context: &Arc<Context>) -> Self {
        Self { datum: Some(datum), context: context.clone() }
    }
}

impl Deref for Held {
    type Target = Datum;

    #[inline]
    fn deref(&self) -> &Datum {
        self.datum.as_ref().expect("only dropping takes it")
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        deeper(self.context.options(), || self.datum = None);
    }
}

/// `options` with the changes that some keyword arguments ask for.
pub fn changed(mut options: Options, keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    for (key, value) in keywords {
        let (key, limits) = (key.extract::<String>()?, &mut options.limits);
        let whole =
            || value.extract().map_err(|_| PyValueError::new_err(format!("{key} must be a whole number from 0")));
        match &*key {
            "max_block" => limits.max_block = whole()?,
            "max_total" => limits.max_total = whole()?,
            "max_empty_items" => limits.max_empty_items = whole()?,
            "max_work" => limits.max_work = whole()?,
            "max_depth" => {
                let depth = value.extract().ok().filter(|depth| (1..=DEEPEST).contains(depth));
                limits.max_depth =
                    depth.ok_or_else(|| PyValueError::new_err(format!("max_depth must be from 1 to {DEEPEST}")))?;
            }
            "checksums" => options.checksums = value.is_truthy()?,
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument {key:?}"))),
        }
    }
    Ok(options)
}
