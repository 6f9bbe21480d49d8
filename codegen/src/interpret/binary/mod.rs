//! Reads and writes a file straight from the checked model.
//!
//! For each step it makes the call that generated code would make, so both find the same faults at the same places.

pub(super) mod access;
mod defaults;
mod describe;
mod dump;
mod edit;
mod eval;
mod given;
mod items;
mod joined;
mod load;
mod make;
mod plan;
mod progress;
mod read;
mod simple;
mod special;
mod trace;
mod value;
mod write;

use std::cell::{Cell, RefCell};
use std::io::Write;

use formwork_runtime as rt;
use rt::{Bytes, CustomCodec, Decode, Error, ErrorKind, Form, Limit, Options, Parsed, Reader, Result, Writer};

use crate::interpret::{Inspection, View};
use crate::model::binary::Format;
use defaults::Defaults;
use eval::Scope;
use plan::Plan;
use trace::Trace;
pub(super) use value::Value;
use write::Whole;

/// One read or write of one file.
pub(crate) struct Pass<'m> {
    format: &'m Format,
    options: Options,
    codecs: Vec<&'static CustomCodec>,
    /// Counts the values that have been read, to tell what is cheap to read again.
    work: Cell<u64>,
    /// How many values are being read inside each other.
    nesting: Cell<u64>,
    /// The last error came from needing a codec that is not there.
    lacks_codec: Cell<bool>,
    defaults: Defaults<'m>,
    trace: RefCell<Option<Trace<'m>>>,
    is_traced: Cell<bool>,
    /// The last bytes only stand in for the root's footer, so what is read from them is not shown.
    lacks_footer: Cell<bool>,
    /// Why a value could not be dumped, which serde would turn into mere text.
    failure: Cell<Option<Error>>,
}

impl<'m> Pass<'m> {
    pub fn new(format: &'m Format, codecs: &[&'static CustomCodec], options: &Options) -> Self {
        let (work, nesting, lacks_codec, trace, is_traced, failure) = Default::default();
        let defaults = Defaults::new(format, options.limits);
        Self {
            format,
            options: *options,
            codecs: codecs.to_vec(),
            work,
            nesting,
            lacks_codec,
            defaults,
            trace,
            is_traced,
            lacks_footer: Cell::new(false),
            failure,
        }
    }

    pub fn detect(&self, bytes: &Bytes) -> bool {
        let cx = Reader::new(bytes.clone(), &self.options);
        self.format.signature.as_ref().is_some_and(|test| Scope::new(self, &cx).truth(test) == Ok(true))
    }

    pub fn validate(&self, bytes: &Bytes) -> Result<Vec<Error>> {
        Ok(self.parse(bytes, Decode::Check)?.warnings)
    }

    pub fn dump(&self, bytes: &Bytes, out: &mut dyn Write) -> Result<Vec<Error>> {
        let Parsed { value, warnings, .. } = self.parse(bytes, Decode::Keep)?;
        // Only a block whose codec is missing gives a warning of this kind.
        if let Some(undecoded) = warnings.iter().find(|warning| warning.kind() == ErrorKind::Codec) {
            return Err(undecoded.clone().context("cannot dump this"));
        }
        rt::dump::write(&self.format.header.name, &dump::Dumped(self, &value), out)?;
        Ok(warnings)
    }

    pub fn inspect(&self, bytes: &Bytes, view: &'m View) -> Inspection {
        self.trace.replace(Some(Trace::new(view)));
        self.is_traced.set(true);
        let outcome = self.validate(bytes);
        if let Err(error) = &outcome {
            self.blame(self.format[self.format.root].span, bytes, error);
            self.show_beginning(bytes);
        }
        self.trace.take().unwrap_or_else(|| Trace::new(view)).finish(self, outcome)
    }

    fn root(&self) -> Plan<'m> {
        Plan::Named(&self.format[self.format.root], Vec::new()).coded(self.format.default_code)
    }

    pub(super) fn parse(&self, bytes: &Bytes, decode: Decode) -> Result<Parsed<Value<'m>>> {
        rt::parse(bytes.clone(), &Whole(self, &self.root()), &self.options.decoding(decode))
    }

    pub(super) fn encode(&self, root: &Value<'m>) -> Result<Vec<u8>> {
        rt::serialize(root, &Whole(self, &self.root()), &self.options)
    }

    pub(super) fn load(&self, dump: &str) -> Result<Value<'m>> {
        let root = load::Loader(self, &self.format.root_shape);
        rt::dump::read_as(&self.format.header.name, dump, &self.options.limits, root)
    }

    fn spend(&self, work: u64) {
        self.work.set(self.work.get().wrapping_add(work));
    }

    /// Marks what is being read as something that could not be read again by itself.
    fn pin(&self) {
        self.spend(items::CHEAP + 1);
    }

    /// Runs `read` one value deeper. Arrays and plain structs do not count towards the depth limit, but take up stack.
    fn nested<T>(&self, offset: usize, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let (nesting, limits) = (self.nesting.get(), &self.options.limits);
        if nesting > 4096 + 4 * u64::from(limits.max_depth) {
            return Err(limits.exceeded(Limit::Depth, "values nest too deeply").at(offset as u64));
        }
        self.nesting.set(nesting + 1);
        let value = read();
        self.nesting.set(nesting);
        value
    }
}

/// See [`reading`].
struct Reading<F> {
    least_size: u64,
    read: F,
}

/// A function as a form, so that the runtime's combinators can call it.
fn reading<T, F: Fn(&Reader) -> Result<T>>(least_size: u64, read: F) -> Reading<F> {
    Reading { least_size, read }
}

impl<T, F: Fn(&Reader) -> Result<T>> Form<T> for Reading<F> {
    fn read(&self, cx: &Reader) -> Result<T> {
        (self.read)(cx)
    }

    fn write(&self, _: &T, _: &Writer) -> Result<()> {
        Err(Error::unwritable("this form only reads"))
    }

    fn least_size(&self) -> u64 {
        self.least_size
    }
}
