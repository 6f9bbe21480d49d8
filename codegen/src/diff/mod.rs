//! What a change to some schemas breaks: old files, Rust code or stored dumps.
//!
//! ```
//! use formwork_codegen::Schemas;
//! use formwork_codegen::diff::{Breaks, Diff};
//!
//! let schema = |field| format!("format note {{ endian: little, root: Note }}  struct Note {{ {field}: u8 }}");
//! let old = Schemas::from_text("old.form", schema("colour"))?;
//! let new = Schemas::from_text("new.form", schema("color"))?;
//! let diff = Diff::new(&old, &new);
//! assert_eq!(diff.breaks(), Breaks::NAMES);
//! assert!(diff.to_string().contains("Note.colour: it is renamed to `color`"));
//! # Ok::<(), formwork_codegen::Report>(())
//! ```

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod binary;
mod breaks;
mod json;
mod show;

pub use breaks::{Breaks, Difference, Files};

use crate::{Schema, Schemas, Sources};

/// Everything that differs between two sets of schemas. `Display` gives the report for a person.
#[derive(Debug, Clone)]
pub struct Diff<'s> {
    old: &'s Sources,
    new: &'s Sources,
    /// Each with the name of its format.
    changes: Vec<(&'s str, Difference)>,
}

impl<'s> Diff<'s> {
    /// Compares the formats that have the same name. If that leaves one on each side, it is taken to be renamed.
    pub fn new(old: &'s Schemas, new: &'s Schemas) -> Self {
        let named = |schemas: &'s Schemas, like: &Schema| {
            schemas.formats.iter().find(|format| format.header().name == like.header().name)
        };
        let removed: Vec<_> = old.formats.iter().filter(|format| named(new, format).is_none()).collect();
        let mut added: Vec<_> = new.formats.iter().filter(|format| named(old, format).is_none()).collect();
        let renamed = if removed.len() == 1 && added.len() == 1 { added.pop() } else { None };

        let mut changes = Vec::new();
        for was in &old.formats {
            let found = match (was, named(new, was).or(renamed)) {
                (Schema::Binary(was), Some(Schema::Binary(is))) => {
                    binary::diff((was, &old.sources), (is, &new.sources))
                }
                (Schema::Json(was), Some(Schema::Json(is))) => json::diff(was, is),
                (_, is) => {
                    let message = if is.is_some() { "it changes between bytes and JSON" } else { "it is removed" };
                    vec![of_format(Some(was), is, message, Breaks::NAMES | Files::Refused)]
                }
            };
            changes.extend(found.into_iter().map(|difference| (&*was.header().name, difference)));
        }
        for is in added {
            changes.push((&is.header().name, of_format(None, Some(is), "it is new", Breaks::NOTHING)));
        }
        Self { old: &old.sources, new: &new.sources, changes }
    }

    /// Each change with the name of its format, in the order of the source.
    pub fn changes(&self) -> impl Iterator<Item = (&'s str, &Difference)> {
        self.changes.iter().map(|(format, difference)| (*format, difference))
    }

    /// What all the changes together break.
    pub fn breaks(&self) -> Breaks {
        self.changes().fold(Breaks::NOTHING, |breaks, (_, difference)| breaks | difference.breaks)
    }
}

fn of_format(old: Option<&Schema>, new: Option<&Schema>, message: &str, breaks: Breaks) -> Difference {
    let span = |schema: &Schema| schema.header().span;
    let name = old.or(new).map_or("", |schema| &schema.header().name);
    Difference {
        subject: format!("format {name}"),
        message: message.into(),
        old: old.map(span),
        new: new.map(span),
        breaks,
    }
}
