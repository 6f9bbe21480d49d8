//! Collects what is found, so that one change in the source is one line in the report.

use std::collections::{BTreeMap, BTreeSet};

use super::text::{Text, cause};
use super::{NEW, OLD};
use crate::Span;
use crate::diff::breaks::{Breaks, Difference};

/// Something that may have changed.
#[derive(Debug, Clone)]
pub(super) struct Subject {
    pub name: String,
    pub spans: [Option<Span>; 2],
    /// The names of the declarations that it is in.
    pub owners: [Span; 2],
}

/// What about a subject has changed. Only the worst that is said of each is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aspect {
    Name,
    Place,
    Role,
    Condition,
    Type,
    Length,
    Value,
    Code,
    Key,
}

struct Finding {
    name: String,
    /// What it was found in, if that is not the place to blame.
    through: Option<String>,
    /// Everything that has the same change.
    subjects: BTreeSet<String>,
    notes: BTreeMap<Aspect, (String, Breaks)>,
}

#[derive(Default)]
pub(super) struct Findings(BTreeMap<[Option<Span>; 2], Finding>);

impl Findings {
    pub fn add(&mut self, texts: &[Text<'_>; 2], subject: &Subject, aspect: Aspect, message: String, breaks: Breaks) {
        let can_be_elsewhere = matches!(aspect, Aspect::Condition | Aspect::Type | Aspect::Length | Aspect::Value);
        let item = subject.spans[OLD].zip(subject.spans[NEW]).filter(|_| can_be_elsewhere);
        let (name, spans, through) = match item.and_then(|item| cause(texts, subject.owners, item.into())) {
            Some((name, spans)) => (name, spans.map(Some), Some(subject.name.clone())),
            None => (subject.name.clone(), subject.spans, None),
        };
        let fresh = || Finding { name, through, subjects: BTreeSet::new(), notes: BTreeMap::new() };
        let finding = self.0.entry(spans).or_insert_with(fresh);
        finding.subjects.insert(subject.name.clone());
        let (said, known) = finding.notes.entry(aspect).or_insert((message.clone(), breaks));
        if breaks.files > known.files {
            *said = message;
        }
        *known = *known | breaks;
    }

    pub fn breaks(&self) -> Breaks {
        self.0.values().fold(Breaks::NOTHING, |all, finding| all | finding.breaks())
    }

    /// In the order of the new source, and then what is only in the old one.
    pub fn into_differences(self) -> Vec<Difference> {
        let difference = |([old, new], finding): ([Option<Span>; 2], Finding)| {
            let mut message = finding.notes.values().map(|(message, _)| &**message).collect::<Vec<_>>().join("; ");
            if let Some(subject) = &finding.through {
                message = format!("this changes `{subject}`: {message}");
            }
            match finding.subjects.len() - 1 {
                0 => {}
                1 => message += " (and likewise in 1 other place)",
                others => message += &format!(" (and likewise in {others} other places)"),
            }
            Difference { breaks: finding.breaks(), subject: finding.name, message, old, new }
        };
        let mut differences: Vec<_> = self.0.into_iter().map(difference).collect();
        differences.sort_by_key(|difference| (difference.new.is_none(), difference.new, difference.old));
        differences
    }
}

impl Finding {
    fn breaks(&self) -> Breaks {
        self.notes.values().fold(Breaks::NOTHING, |all, (_, breaks)| all | *breaks)
    }
}
