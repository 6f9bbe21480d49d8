//! What a change to a JSON format's schema breaks.
//!
//! Files know keys and tags, and Rust code knows names, so there are two comparisons: of the tables, from the root
//! down, and of the declarations, by name. What both find about one thing is joined.

mod code;
mod files;

use super::{Decl, Format};
use crate::Span;

/// One thing that differs between two schemas.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What has changed, such as `Rect` or `Rect.size`, by its old name if it had one.
    pub subject: String,
    /// How it has changed.
    pub message: String,
    /// Where it is in the old schema.
    pub old: Option<Span>,
    /// Where it is in the new schema.
    pub new: Option<Span>,
    /// What that breaks.
    pub breaks: Breaks,
}

/// What a [`Difference`] breaks. Each level takes in the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Breaks {
    /// Nothing.
    Nothing,
    /// Rust code that was written against the old schema.
    Code,
    /// Files and dumps too: some may stop reading or change their meaning.
    Files,
}

/// Something that may have changed.
#[derive(Clone)]
struct Subject {
    name: String,
    old: Option<Span>,
    new: Option<Span>,
}

impl Subject {
    fn of(old: &Decl, new: Option<&Decl>) -> Self {
        Self { name: old.name.clone(), old: Some(old.span), new: new.map(|new| new.span) }
    }

    fn member(owner: &Decl, name: &str, old: Option<Span>, new: Option<Span>) -> Self {
        Self { name: format!("{}.{name}", owner.name), old, new }
    }
}

#[derive(Default)]
struct Differences(Vec<Difference>);

impl Differences {
    fn add(&mut self, subject: &Subject, breaks: Breaks, message: impl Into<String>) {
        let (message, Subject { name, old, new }) = (message.into(), subject.clone());
        let Some(known) = self.0.iter_mut().find(|known| known.subject == name) else {
            return self.0.push(Difference { subject: name, message, old, new, breaks });
        };
        (known.old, known.new) = (known.old.or(old), known.new.or(new));
        // What is said first is said of files, and is enough if it is the worse.
        if breaks >= known.breaks && !known.message.contains(&message) {
            known.message = format!("{}; {message}", known.message);
            known.breaks = breaks;
        }
    }
}

/// What differs between two schemas of one format. Comments and the order of declarations make no difference.
pub fn diff(old: &Format, new: &Format) -> Vec<Difference> {
    let mut found = Differences::default();
    compare_settings(old, new, &mut found);
    files::compare(old, new, &mut found);
    code::compare(old, new, &mut found);
    found.0.sort_by_key(|difference| (difference.new.is_none(), difference.new, difference.old));
    found.0
}

fn compare_settings(old: &Format, new: &Format, found: &mut Differences) {
    let subject = Subject { name: "format".into(), old: Some(old.header.span), new: Some(new.header.span) };
    let (was, is) = (&old.settings, &new.settings);
    let versions = was.version.as_ref().zip(is.version.as_ref());
    let lacks = |a: &Format, b: &Format| a.versions().any(|version| !b.versions().any(|other| other == version));
    let changes = [
        (is.closed && !was.closed, Breaks::Files, "unknown keys and tags are now refused"),
        (was.null_is_nan && !is.null_is_nan, Breaks::Files, "`null` is no longer read as a number"),
        (versions.is_some_and(|(a, b)| a.path != b.path), Breaks::Files, "the version is stated in another place"),
        (lacks(old, new), Breaks::Files, "a version is no longer described"),
        (old.header.name != new.header.name, Breaks::Code, "its name changes, and with it the module and `$format`"),
        (old.header.root != new.header.root, Breaks::Code, "the root has another name"),
        (old.header.feature != new.header.feature, Breaks::Code, "the cargo feature changes"),
        (lacks(new, old), Breaks::Nothing, "a version is added"),
        (was.closed && !is.closed, Breaks::Nothing, "unknown keys and tags are now kept"),
        (is.null_is_nan && !was.null_is_nan, Breaks::Nothing, "`null` is now read as a number"),
        (old.header.extensions != new.header.extensions, Breaks::Nothing, "the extensions change"),
        (
            (&was.indent, was.sorted, was.split_empty) != (&is.indent, is.sorted, is.split_empty),
            Breaks::Nothing,
            "new text is laid out differently",
        ),
    ];
    for (_, breaks, message) in changes.into_iter().filter(|(changed, ..)| *changed) {
        found.0.push(Difference {
            subject: subject.name.clone(),
            message: message.into(),
            old: subject.old,
            new: subject.new,
            breaks,
        });
    }
}
