//! Tries the promises on one schema.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use formwork_codegen::diff::Diff;
use formwork_codegen::interpret::{Given, Interpreter};
use formwork_codegen::{Schemas, Target};
use formwork_runtime::{Bytes, Error, FormatInfo, Options};
use serde_json::Value;

use super::values::{Values, content, holds};
use super::{REVERSED, change, files};
use crate::differential::Pair;
use crate::mutate::damaged;
use crate::{hex, without_wire};

/// A promise that a schema breaks.
#[derive(Debug, Clone)]
pub struct Fault {
    /// The seed of the values.
    pub seed: u64,
    /// The text of the schema.
    pub schema: String,
    /// What should have held.
    pub promise: &'static str,
    /// The file or the dump that was being tried.
    pub input: String,
    /// What happened instead.
    pub outcome: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, schema, promise, input, outcome } = self;
        writeln!(f, "== seed {seed} breaks this: {promise}\n{schema}-- input: {input}\n-- outcome: {outcome}")
    }
}

/// How much some trials have really tried.
#[derive(Debug, Default)]
pub struct Tally {
    /// The schemas that pass `check`.
    pub checked: usize,
    /// Those of them that it warns of.
    pub warned: usize,
    /// Those of them for which several different files read.
    pub exercised: usize,
    /// The files that read, and were written back.
    pub files: usize,
    /// The random and edited values that were written, and read back.
    pub values: usize,
    /// The changes to a schema that `diff` calls safe for files or for dumps.
    pub safe_changes: usize,
}

/// The promise, and what happened instead.
type Outcome<T = ()> = Result<T, (&'static str, String)>;

/// Tries every promise on a schema, with the values of `seed`. With the code that was `generated` for it, that must
/// also agree with the interpreter on every input. A schema that fails `check` has nothing to keep.
pub fn trial(schema: &str, seed: u64, generated: Option<&FormatInfo>, tally: &mut Tally) -> Result<(), Fault> {
    let mut input = String::new();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let Ok(schemas) = Schemas::from_text("random.form", schema) else { return Ok(()) };
        let (rng, values, interpreter) = (Rng::with_seed(seed), Values::new(&schemas), interpreter(&schemas));
        let pair = generated.map(|generated| Pair { options: options(), ..Pair::new(generated, interpreter.clone()) });
        let (input, files) = (&mut input, Vec::new());
        Trial { schema, schemas: &schemas, interpreter, pair, values, rng, files, input, tally }.run()
    }));
    let outcome = outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(("nothing panics, and generated code agrees with the interpreter", text.unwrap_or_default().into()))
    });
    outcome.map_err(|(promise, outcome)| Fault { seed, schema: schema.into(), promise, input, outcome })
}

fn interpreter(schemas: &Schemas) -> Interpreter<'_> {
    Interpreter::new(&schemas.formats[0]).with_codec(&REVERSED)
}

/// Limits that keep a random size from taking long.
fn options() -> Options {
    let mut options = Options::default();
    (options.limits.max_block, options.limits.max_total) = (1 << 14, 1 << 16);
    (options.limits.max_depth, options.limits.max_empty_items) = (24, 64);
    options
}

fn dump(interpreter: &Interpreter<'_>, bytes: &[u8]) -> Result<Value, Error> {
    let mut text = Vec::new();
    interpreter.dump(&Bytes::copy_from_slice(bytes), &options(), &mut text)?;
    Ok(serde_json::from_slice(&text).unwrap())
}

fn shown(written: &Result<Vec<u8>, Error>) -> String {
    written.as_deref().map_or_else(Error::to_string, hex)
}

struct Trial<'a> {
    schema: &'a str,
    schemas: &'a Schemas,
    interpreter: Interpreter<'a>,
    pair: Option<Pair<'a>>,
    values: Values,
    rng: Rng,
    /// The valid files so far, each with its dump.
    files: Vec<(Vec<u8>, Value)>,
    input: &'a mut String,
    tally: &'a mut Tally,
}

impl Trial<'_> {
    fn run(mut self) -> Outcome {
        self.tally.checked += 1;
        self.tally.warned += usize::from(!self.schemas.warnings.is_empty());
        if self.rng.u8(..4) == 0 {
            self.schemas.emit(Target::ALL);
        }
        for _ in 0..3 {
            let dump = self.values.dump(&mut self.rng);
            self.write_mended(dump, 12)?;
            let bytes = files::guessed(&self.interpreter, &options(), &mut self.rng);
            self.read(bytes)?;
        }
        for round in 0..24 {
            let Some((bytes, mut dump)) = self.rng.choice(&self.files).cloned() else { break };
            match round % 8 {
                0 => _ = self.write(&without_wire(&content(&dump)))?,
                1 | 2 => {
                    self.values.edit(&mut dump, &mut self.rng);
                    self.write_mended(dump, 2)?;
                }
                3 => self.set(&bytes, dump)?,
                _ => {
                    let bytes = damaged(&bytes, &mut self.rng);
                    self.read(bytes)?;
                }
            }
        }
        self.tally.exercised += usize::from(self.files.len() >= 3);
        (0..3).try_for_each(|_| self.change())
    }

    /// Whatever reads is written back exactly. Only a schema that `check` warns of may refuse.
    fn read(&mut self, bytes: Vec<u8>) -> Outcome {
        if self.files.iter().any(|(known, _)| *known == bytes) {
            return Ok(());
        }
        *self.input = hex(&bytes);
        if let Some(pair) = &self.pair {
            pair.assert_agree("the input", &bytes);
        }
        let may_refuse = !self.schemas.warnings.is_empty();
        let exact =
            |promise, written: Result<Vec<u8>, Error>| match written.as_ref().map_or(may_refuse, |own| *own == bytes) {
                true => Ok(()),
                false => Err((promise, shown(&written))),
            };
        let dumped = dump(&self.interpreter, &bytes);
        match self.interpreter.open(&bytes.clone().into(), &options()) {
            Ok(document) => exact("what reads is written back", document.to_bytes())?,
            Err(error) if dumped.is_ok() => return Err(("what dumps also opens", error.to_string())),
            Err(error) if error.offset().is_none() => return Err(("an error has an offset", error.to_string())),
            Err(_) => {}
        }
        if let Ok(dumped) = dumped {
            exact("a dump builds its file", self.interpreter.build(&dumped.to_string(), &options()))?;
            self.tally.files += 1;
            self.files.push((bytes, dumped));
        }
        Ok(())
    }

    /// Writes a dump, and changes it up to `tries` times for as long as it is refused.
    fn write_mended(&mut self, mut dump: Value, tries: usize) -> Outcome {
        for _ in 0..tries {
            let Some(refusal) = self.write(&dump)? else { break };
            self.values.mend(&mut dump, &refusal, &mut self.rng);
        }
        Ok(())
    }

    /// A dump reads back the same, or is refused. Gives the refusal.
    fn write(&mut self, dump: &Value) -> Outcome<Option<Error>> {
        *self.input = dump.to_string();
        if let Some(pair) = &self.pair {
            pair.assert_builds_alike(self.input);
        }
        match self.interpreter.build(self.input, &options()) {
            Ok(bytes) => self.read_back(bytes, dump).map(|()| None),
            Err(refusal) => Ok(Some(refusal)),
        }
    }

    /// The same for a field that is set in an open file.
    fn set(&mut self, bytes: &[u8], mut dump: Value) -> Outcome {
        let Some((name, value)) = self.values.assignment(&mut self.rng) else { return Ok(()) };
        *self.input = format!("{} with {name}={value}", hex(bytes));
        let written = self.interpreter.open(&Bytes::copy_from_slice(bytes), &options()).and_then(|mut document| {
            document.set(&name.parse().unwrap(), &Given::Text(&value.to_string()))?;
            document.to_bytes()
        });
        dump[name] = value;
        written.map_or(Ok(()), |bytes| self.read_back(bytes, &dump))
    }

    fn read_back(&mut self, bytes: Vec<u8>, given: &Value) -> Outcome {
        match dump(&self.interpreter, &bytes) {
            Ok(read) if holds(&content(&read), &content(given)) => self.tally.values += 1,
            Ok(read) => {
                return Err(("what is written reads back the same", format!("{} reads as {read}", hex(&bytes))));
            }
            Err(error) => return Err(("what is written reads", format!("{} gives: {error}", hex(&bytes)))),
        }
        self.read(bytes)
    }

    /// What `diff` calls safe keeps the files and the dumps so far.
    fn change(&mut self) -> Outcome {
        let text = change::changed(self.schema, &mut self.rng);
        *self.input = format!("the new schema\n{text}");
        let Ok(schemas) = Schemas::from_text("random.form", &*text) else { return Ok(()) };
        let (breaks, new) = (Diff::new(self.schemas, &schemas).breaks(), interpreter(&schemas));
        let may_refuse = !self.schemas.warnings.is_empty() || !schemas.warnings.is_empty();
        // `diff` takes unknown bytes, where a field with a default is added, to be that field.
        let has_grown = text.matches(" default ").count() > self.schema.matches(" default ").count();
        self.tally.safe_changes += usize::from(!breaks.wire() || !breaks.dumps);
        // Once an enum or flags change, what a dump gave as a number may have a name.
        let has_new_names = self
            .schema
            .lines()
            .any(|line| (line.starts_with("flags") || line.starts_with("enum")) && !text.contains(line));
        for (bytes, old) in &self.files {
            let keeps = |read: Result<Value, Error>, promise| match read {
                Ok(read) if breaks.dumps || has_new_names || holds(&content(&read), &content(old)) => Ok(()),
                read => {
                    Err((promise, format!("{} was {old}, and is {:?}", hex(bytes), read.map(|read| read.to_string()))))
                }
            };
            if !(breaks.wire() || has_grown && old.to_string().contains("_wire")) {
                keeps(dump(&new, bytes), "a change that is safe for files keeps them")?;
            }
            if !breaks.dumps {
                match new.build(&old.to_string(), &options()) {
                    Err(_) if may_refuse => {}
                    built => {
                        keeps(built.and_then(|bytes| dump(&new, &bytes)), "a change that is safe for dumps keeps them")?
                    }
                }
            }
        }
        Ok(())
    }
}
