//! The printed table and `bench.json`.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// What a row should come to. In `bench.json`, its `ratio` is the quotient that the variant names.
#[derive(Debug, Clone, Copy)]
pub enum Goal {
    /// Our figure divided by the other is at most this.
    AtMost(f64),
    /// The other time divided by ours is at least this.
    Faster(f64),
}

/// The two figures of a row.
#[derive(Debug, Clone, Copy)]
pub struct Sides {
    /// Formwork's.
    pub ours: f64,
    /// The one that it is compared with.
    pub other: f64,
}

#[derive(Serialize, Deserialize)]
struct Row {
    name: String,
    ratio: f64,
    goal: f64,
    met: bool,
}

/// The rows of one benchmark program.
pub struct Report {
    program: &'static str,
    unit: &'static str,
    filters: Vec<String>,
    rows: Vec<Row>,
}

impl Report {
    /// Starts the report of `program`, whose figures are in `unit`, with the name filters on the command line.
    ///
    /// There is none unless `cargo bench` is running: `cargo test --all-targets` also starts these programs.
    pub fn start(program: &'static str, unit: &'static str) -> Option<Self> {
        let (flags, filters): (Vec<_>, _) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
        flags.iter().any(|flag| flag == "--bench").then(|| Self { program, unit, filters, rows: Vec::new() })
    }

    /// Whether the filters let a row through.
    pub fn wants(&self, name: &str) -> bool {
        let name = format!("{}/{name}", self.program);
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// Measures and prints a row, unless the filters leave it out.
    pub fn row(&mut self, name: &str, beside: &str, goal: Goal, measure: impl FnOnce() -> Sides) {
        if !self.wants(name) {
            return;
        }
        let name = format!("{}/{name}", self.program);
        if self.rows.is_empty() {
            println!("\n| Row | Beside | Ours ({0}) | Other ({0}) | Ratio | Goal | Met |", self.unit);
            println!("|---|---|--:|--:|--:|--:|---|");
        }
        let Sides { ours, other } = measure();
        let (ratio, goal, met, sign, suffix) = match goal {
            Goal::AtMost(most) => (ours / other, most, ours / other <= most, '≤', "×"),
            Goal::Faster(least) => (other / ours, least, other / ours >= least, '≥', "× faster"),
        };
        let verdict = if met { "yes" } else { "**no**" };
        println!("| `{name}` | {beside} | {ours:.2} | {other:.2} | {ratio:.2}{suffix} | {sign} {goal} | {verdict} |");
        self.rows.push(Row { name, ratio, goal, met });
    }

    /// The ratio of the row with this name, if it has been measured.
    pub fn ratio(&self, name: &str) -> Option<f64> {
        self.rows.iter().find(|row| row.name == format!("{}/{name}", self.program)).map(|row| row.ratio)
    }

    /// Replaces this program's rows in the `bench.json` beside `scratch`, which is cargo's `target/tmp`.
    pub fn save(self, scratch: &str) {
        let path = Path::new(scratch).with_file_name("bench.json");
        let old = fs::read(&path).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let mut rows: Vec<Row> = old.unwrap_or_default();
        rows.retain(|row| row.name.split_once('/').is_some_and(|(program, _)| program != self.program));
        rows.extend(self.rows);
        let json = serde_json::to_string_pretty(&rows).unwrap() + "\n";
        fs::write(&path, json).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
}
