//! What a change to a JSON format's schema breaks.
//!
//! Files know keys and tags, and Rust code knows names, so there are two comparisons: of the tables, from the root
//! down, and of the declarations, by name. What both find about one thing is joined.

mod code;
mod files;

use crate::Span;
use crate::diff::breaks::{Breaks, Difference, Files};
use crate::model::json::{Decl, Format};

/// A dump is the document itself, so it breaks whenever files do.
fn documents(files: Files) -> Breaks {
    Breaks::DUMPS | files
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
        // What is said first is said of files, and is enough if it is of a break and this is not.
        if (breaks.wire() || !known.breaks.wire()) && !known.message.contains(&message) {
            known.message = format!("{}; {message}", known.message);
        }
        known.breaks = known.breaks | breaks;
    }
}

/// What differs between two schemas of one format. Comments and the order of declarations make no difference.
pub(crate) fn diff(old: &Format, new: &Format) -> Vec<Difference> {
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
    let keeps_old_root = new.decls.iter().any(|decl| decl.name == old.header.root);
    let changes = [
        (is.closed && !was.closed, documents(Files::Refused), "unknown keys and tags are now refused"),
        (was.null_is_nan && !is.null_is_nan, documents(Files::Refused), "`null` is no longer read as a number"),
        (
            versions.is_some_and(|(a, b)| a.path != b.path),
            documents(Files::Misread),
            "the version is stated in another place",
        ),
        (lacks(old, new), documents(Files::Refused), "a version is no longer described"),
        (old.header.name != new.header.name, Breaks::NAMES, "its name changes, and with it the module and `$format`"),
        (old.header.root != new.header.root && keeps_old_root, Breaks::CODE, "the root is another type"),
        (old.header.feature != new.header.feature, Breaks::CODE, "the cargo feature changes"),
        (lacks(new, old), Breaks::NOTHING, "a version is added"),
        (was.closed && !is.closed, Breaks::NOTHING, "unknown keys and tags are now kept"),
        (is.null_is_nan && !was.null_is_nan, Breaks::NOTHING, "`null` is now read as a number"),
        (old.header.extensions != new.header.extensions, Breaks::NOTHING, "the extensions change"),
        (old.header.mime != new.header.mime, Breaks::NOTHING, "the MIME type changes"),
        (
            (&was.indent, was.sorted, was.split_empty) != (&is.indent, is.sorted, is.split_empty),
            Breaks::NOTHING,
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
