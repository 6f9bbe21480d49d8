//! Everything that reaches the terminal. Results go to standard output and the rest to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use formwork_codegen::{Report, Schemas};
use formwork_runtime::encoding::printable;
use formwork_runtime::{Error, Result, file};

use crate::progress;

/// How a command ended.
pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// Bad input: status 1.
    Invalid(String),
    /// Bad input that has been reported: status 1.
    Reported,
    /// Wrong usage: status 2.
    Usage(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        _ = writeln!(anstream::stderr(), "{}", report.render(true));
        Self::Reported
    }
}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    let (message, status) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Invalid(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    error(message);
    ExitCode::from(status)
}

/// `anstream` drops the colours where there is no terminal, or `NO_COLOR` is set.
fn labelled(label: &str, color: u8, message: impl Display) {
    let message = message.to_string();
    progress::aside(|| _ = writeln!(anstream::stderr(), "\x1b[1;{color}m{label}\x1b[0m: {}", printable(&message)));
}

pub fn error(message: impl Display) {
    labelled("error", 31, message);
}

pub fn warning(message: impl Display) {
    labelled("warning", 33, message);
}

/// Shows what is doubtful in schemas that have passed.
pub fn schema_warnings(schemas: &Schemas) {
    for warning in &schemas.warnings {
        _ = writeln!(anstream::stderr(), "{}\n", warning.render_warning(&schemas.sources, true));
    }
}

pub fn note(message: impl Display) {
    labelled("note", 36, message);
}

/// Prints one line of the result.
pub fn result(line: impl Display) -> Result<()> {
    progress::aside(|| to_stdout(|out| Ok(writeln!(out, "{}", printable(&line.to_string()))?)))
}

/// `1 file` or `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Sends what `write` writes to a file, safely, or to standard output for `-`.
pub fn write_to(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if is_stdout(path) { to_stdout(write) } else { file::save_with(path, write) }
}

/// Whether an output's path is `-` or another name for standard output.
pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Sends what `write` writes to standard output. A reader that stops early, as `head` does, is no fault.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, Stdout { closed: false });
    let result = write(&mut out).and_then(|()| Ok(out.flush()?));
    if out.get_ref().closed { Ok(()) } else { result }
}

struct Stdout {
    closed: bool,
}

impl Stdout {
    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| self.closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}
