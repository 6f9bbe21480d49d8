//! A [`Diff`] for a person, and for a script.

use std::fmt;

use formwork_runtime::encoding::printable;
use serde_json::{Value, json};

use super::{Breaks, Diff, Difference, Files};
use crate::{Sources, Span};

/// A longer line is cut, since a schema may be all on one.
const MOST_SHOWN: usize = 160;

/// A place in a schema.
struct Line {
    path: String,
    number: usize,
    column: usize,
    text: String,
}

impl Line {
    fn at(sources: &Sources, span: Option<Span>) -> Option<Self> {
        let span = span?;
        let (number, column) = sources.line_column(span);
        let line = sources.text(span.file).lines().nth(number - 1).unwrap_or_default();
        let skipped = if line.len() > MOST_SHOWN { column - 1 } else { 0 };
        let text: String = line.chars().skip(skipped).take(MOST_SHOWN).collect();
        let path = sources.path(span.file).display().to_string();
        Some(Self { path, number, column, text: text.trim().replace('\t', " ") })
    }

    fn to_json(&self) -> Value {
        json!({ "file": self.path, "line": self.number, "column": self.column, "text": self.text })
    }
}

impl Files {
    /// How a report says it, and its name in JSON.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Safe => ("safe", "safe"),
            Self::Unknown => ("cannot tell, so counted as a break", "unknown"),
            Self::Refused => ("may stop reading", "refused"),
            Self::Misread => ("may change meaning or stop reading", "misread"),
        }
    }
}

impl fmt::Display for Breaks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = if self.code { "breaks" } else { "safe" };
        let dumps = if self.dumps { "break" } else { "safe" };
        write!(f, "files: {}; Rust code: {code}; dumps: {dumps}", self.files.words().0)
    }
}

impl Diff<'_> {
    fn lines(&self, difference: &Difference) -> [Option<Line>; 2] {
        [Line::at(self.old, difference.old), Line::at(self.new, difference.new)]
    }

    /// The report as a JSON object, with what `breaks` in all and the list of `changes`.
    pub fn to_json(&self) -> Value {
        let breaks = |of: Breaks| json!({ "files": of.wire(), "code": of.code, "dumps": of.dumps });
        let change = |(format, difference): (&str, &Difference)| {
            let [old, new] = self.lines(difference).map(|line| line.as_ref().map(Line::to_json));
            json!({
                "format": format,
                "subject": difference.subject,
                "message": difference.message,
                "old": old,
                "new": new,
                "old_files": difference.breaks.files.words().1,
                "breaks": breaks(difference.breaks),
            })
        };
        json!({ "breaks": breaks(self.breaks()), "changes": self.changes().map(change).collect::<Vec<_>>() })
    }

    fn summary(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |test: fn(Breaks) -> bool| self.changes().filter(|(_, change)| test(change.breaks)).count();
        let changes = match self.changes.len() {
            0 => return write!(f, "no change to files, Rust code or dumps"),
            1 => "1 change".into(),
            many => format!("{many} changes"),
        };
        if !self.breaks().anything() {
            return write!(f, "{changes}, and nothing breaks");
        }
        let (files, code, dumps) = (count(Breaks::wire), count(|breaks| breaks.code), count(|breaks| breaks.dumps));
        write!(f, "{changes}: {files} breaking files, {code} breaking Rust code, {dumps} breaking dumps")
    }
}

impl fmt::Display for Diff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (_, difference) in self.changes() {
            let [old, new] = self.lines(difference);
            if let Some(line) = new.as_ref().or(old.as_ref()) {
                write!(f, "{}:{}:{}: ", printable(&line.path), line.number, line.column)?;
            }
            let label = if difference.breaks.anything() { "breaking" } else { "safe" };
            writeln!(f, "{label}: {}: {}", printable(&difference.subject), printable(&difference.message))?;
            let same = old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| old.text == new.text);
            for (sign, line) in if same { [(' ', None), (' ', new)] } else { [('-', old), ('+', new)] } {
                if let Some(line) = line {
                    writeln!(f, "  {sign} {:>4} | {}", line.number, printable(&line.text))?;
                }
            }
            writeln!(f, "  {}\n", difference.breaks)?;
        }
        self.summary(f)
    }
}
