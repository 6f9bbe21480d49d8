//! The reader: follows a [`Schema`] over JSON text, and fills a [`Data`].
//!
//! A mistake of syntax ends reading. After any other, the value is skipped and reading goes on.

mod objects;
mod scalars;

use std::collections::HashSet;

use super::inspect::Trace;
use super::links::Links;
use super::locate::locate;
use super::scan::{Depth, Ends, Number, Scanner, brief, repeated};
use super::wire::{Step, Stray};
use super::{Bounds, Case, Data, Kind, Scalar, Schema, Type, TypeId, Value, Versions};
use crate::{Error, ErrorKind, Limits, Result};

/// More errors or warnings than this would only bury the first.
const MOST_FINDINGS: usize = 1000;

/// Errors or warnings, up to [`MOST_FINDINGS`].
#[derive(Default)]
struct Findings {
    kept: Vec<Error>,
    dropped: usize,
}

impl Findings {
    #[cold]
    fn add(&mut self, at: usize, finding: Error) {
        if self.kept.len() < MOST_FINDINGS { self.kept.push(finding.at(at as u64)) } else { self.dropped += 1 }
    }

    fn located(self, text: &str) -> Vec<Error> {
        let mut findings = locate(text, self.kept);
        if self.dropped > 0 {
            findings.push(Error::invalid(format!("{} more are not shown", self.dropped)));
        }
        findings
    }
}

/// What a text is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    /// A whole file.
    File,
    /// A whole file with `"$format"` added.
    Dump,
    /// One value of this type, out of a file whose version is not known.
    Part(TypeId),
}

struct Reader<'s, 't> {
    schema: &'s Schema<'s>,
    limits: &'s Limits,
    subject: Subject,
    version: Option<u32>,
    scanner: Scanner<'t>,
    ends: Ends,
    errors: Findings,
    warnings: Findings,
    links: Links<'t>,
    /// On their way out to the nearest struct.
    strays: Vec<Stray>,
    trace: Option<&'s mut Trace>,
}

impl Schema<'_> {
    /// Reads all of `text` into `data`, which must be at its default. Gives the warnings, or else the errors.
    pub(super) fn read(
        &self,
        text: &str,
        subject: Subject,
        data: &mut dyn Data,
        limits: &Limits,
    ) -> Result<Vec<Error>, Vec<Error>> {
        self.read_tracing(text, subject, data, limits, None)
    }

    pub(super) fn read_tracing(
        &self,
        text: &str,
        subject: Subject,
        data: &mut dyn Data,
        limits: &Limits,
        trace: Option<&mut Trace>,
    ) -> Result<Vec<Error>, Vec<Error>> {
        let mut reader = Reader {
            schema: self,
            limits,
            subject,
            version: None,
            scanner: Scanner::new(text, 0),
            ends: Ends::default(),
            errors: Findings::default(),
            warnings: Findings::default(),
            links: Links::default(),
            strays: Vec::new(),
            trace,
        };
        if let Err(fatal) = reader.document(data) {
            reader.errors.kept.push(fatal);
        }
        let Reader { errors, mut warnings, links, trace, scanner, .. } = reader;
        if let Some(trace) = trace {
            trace.end = (0..=scanner.at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        }
        if !errors.kept.is_empty() {
            return Err(errors.located(text));
        }
        links.check(self, |at, message| warnings.add(at, Error::invalid(message)));
        Ok(warnings.located(text))
    }

    /// The version that `text` states, and where.
    pub(super) fn stated_version(&self, text: &str, ends: &mut Ends) -> Option<(i128, usize)> {
        let (first, rest) = self.version?.path.split_first()?;
        let member = Scanner::find_near_end(text, first).or_else(|| Scanner::new(text, 0).find(first, ends))?;
        let mut scanner = rest.iter().try_fold(member, |at, key| at.find(key, ends))?;
        let at = scanner.at;
        Some((scanner.number().ok().and_then(Number::whole)?, at))
    }
}

impl Reader<'_, '_> {
    fn document(&mut self, data: &mut dyn Data) -> Result<()> {
        let ty = match self.subject {
            Subject::Part(ty) => ty,
            Subject::File | Subject::Dump => {
                self.find_version();
                self.schema.root
            }
        };
        if self.scanner.text.trim_start().is_empty() {
            return Err(Error::new(ErrorKind::Truncated, "the file is empty").at(0));
        }
        self.value(ty, data, Depth::default())?;
        self.scanner.peek();
        if self.scanner.at < self.scanner.text.len() {
            return Err(self.scanner.unexpected("the end of the text"));
        }
        Ok(())
    }

    /// The version can come after everything that depends on it.
    fn find_version(&mut self) {
        let Some(version) = self.schema.version else { return };
        let stated = self.schema.stated_version(self.scanner.text, &mut self.ends);
        let nearest = version.nearest(stated.map(|(number, _)| number));
        self.version = Some(nearest);
        if let Some((number, at)) = stated.filter(|(number, _)| *number != nearest.into()) {
            let age = if number > nearest.into() { "newer" } else { "older" };
            let message = format!("version {number} is {age} than any that is known; it is read as version {nearest}");
            self.warnings.add(at, Error::invalid(message));
        }
    }

    /// Records a warning or an error. Advice is slow to find, so `finding` is called only if it will be shown.
    fn report(&mut self, warn: bool, at: usize, finding: impl FnOnce() -> Error) {
        let findings = if warn { &mut self.warnings } else { &mut self.errors };
        if findings.kept.len() < MOST_FINDINGS { findings.add(at, finding()) } else { findings.dropped += 1 }
    }

    /// Warns if the document's version does not have `what`.
    #[inline]
    fn check_version(&mut self, versions: Versions, at: usize, what: impl FnOnce() -> String) {
        if let Some(version) = self.version.filter(|version| !versions.contains(*version)) {
            let message = format!("{} is not in version {version}: it belongs to {versions}", what());
            self.warnings.add(at, Error::invalid(message));
        }
    }

    #[inline]
    fn note_type(&mut self, id: TypeId) {
        if let Some(trace) = &mut self.trace {
            trace.types.push((self.scanner.at, id));
        }
    }

    fn free_value(&mut self, depth: Depth) -> Result<Value> {
        self.scanner.value(depth, self.limits)
    }

    /// Moves past a value that has been reported.
    fn discard(&mut self, depth: Depth) -> Result<()> {
        self.free_value(depth).map(drop)
    }

    fn value(&mut self, id: TypeId, data: &mut dyn Data, depth: Depth) -> Result<()> {
        let kind = self.scanner.kind()?;
        self.note_type(id);
        match (&self.schema.types[id], kind) {
            (Type::Object(_), Kind::Object) => self.tagged(&[id], false, data, depth),
            (Type::Family { members, .. }, Kind::Object) => self.tagged(members, true, data, depth),
            (Type::OneOf(_, cases), Kind::Object) => self.one_of(id, cases, data, depth),
            (Type::Map(item), Kind::Object) => self.map(*item, data, depth),
            (Type::List(item, length), Kind::Array) => self.list(*item, length, data, depth),
            (Type::Nullable(_), Kind::Null) => self.scanner.word_value().map(drop),
            (Type::Nullable(of), _) if self.schema.takes(*of, kind) => self.value(*of, data.open(0), depth),
            (Type::Union(_, cases), _) => self.union(id, cases, data, depth),
            (Type::Any, _) => self.any(data, depth),
            _ if self.scalar(id, kind, data)? => Ok(()),
            _ => self.mismatch(id, depth),
        }
    }

    fn any(&mut self, data: &mut dyn Data, depth: Depth) -> Result<()> {
        self.free_value(depth).map(|value| data.set(Scalar::Any(value.into())))
    }

    #[cold]
    fn mismatch(&mut self, id: TypeId, depth: Depth) -> Result<()> {
        let (kind, at) = (self.scanner.kind()?, self.scanner.at);
        self.discard(depth)?;
        let found = match kind {
            Kind::Array | Kind::Object => kind.to_string().into(),
            _ => brief(&self.scanner.text[at..self.scanner.at]),
        };
        self.errors.add(at, Error::invalid("wrong type").expecting(self.schema.expectation(id), found));
        Ok(())
    }

    /// Adds a step to the paths of the strays from `first` on.
    #[inline]
    fn lead_out(&mut self, first: usize, step: impl Fn() -> Step) {
        for stray in &mut self.strays[first..] {
            stray.path.push(step());
        }
    }

    fn list(&mut self, item: TypeId, length: &Bounds, data: &mut dyn Data, depth: Depth) -> Result<()> {
        let (at, inside) = (self.scanner.at, depth.enter(Kind::Array, self.limits, &self.scanner)?);
        let mut count = 0;
        while self.scanner.item(count == 0)? {
            let strays = self.strays.len();
            self.value(item, data.open(count), inside)?;
            self.lead_out(strays, || Step::Index(count));
            count += 1;
        }
        if !length.contains(count as f64) {
            self.errors.add(at, Error::invalid("wrong number of items").expecting(length, count));
        }
        Ok(())
    }

    fn map(&mut self, item: TypeId, data: &mut dyn Data, depth: Depth) -> Result<()> {
        let inside = depth.enter(Kind::Object, self.limits, &self.scanner)?;
        let mut keys = HashSet::new();
        while let Some((key, at)) = self.scanner.key(keys.is_empty())? {
            if !keys.insert(key.clone()) {
                return Err(repeated(&key, at));
            }
            let strays = self.strays.len();
            self.value(item, data.open_key(&key), inside)?;
            self.lead_out(strays, || Step::Key(key.to_string()));
        }
        Ok(())
    }

    fn union(&mut self, id: TypeId, cases: &[Case<'_>], data: &mut dyn Data, depth: Depth) -> Result<()> {
        let kind = self.scanner.kind()?;
        let Some(index) = cases.iter().position(|case| self.schema.takes(case.ty, kind)) else {
            return self.mismatch(id, depth);
        };
        self.check_version(cases[index].versions, self.scanner.at, || format!("{kind} here"));
        self.value(cases[index].ty, data.open(index), depth)
    }
}
