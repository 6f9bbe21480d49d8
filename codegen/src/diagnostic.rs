//! Mistakes in schemas, shown as rustc would show them.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use formwork_runtime::encoding::{closest, is_unprintable, printable};

use crate::notes::{Notes, PROBE};
use crate::source::{Sources, Span};

/// One mistake in a schema.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where, unless it concerns a whole file.
    pub span: Option<Span>,
    /// Other places that bear on it, each with a label.
    pub related: Vec<(Span, String)>,
    /// Why it is wrong, or how to put it right.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A mistake at `span`.
    pub fn new(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { message: message.into(), span: span.into(), related: Vec::new(), help: None }
    }

    /// Says why it is wrong, or how to put it right.
    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    /// Points at another place.
    pub fn related(&mut self, span: Span, label: impl Into<String>) -> &mut Self {
        self.related.push((span, label.into()));
        self
    }

    /// Adds a "did you mean" if `word` is close to one of the candidates.
    pub fn suggest<S: AsRef<str>>(&mut self, word: &str, candidates: impl IntoIterator<Item = S>) -> &mut Self {
        if word == PROBE {
            self.help(candidates.into_iter().fold(PROBE.to_owned(), |all, candidate| all + " " + candidate.as_ref()));
        } else if let Some(candidate) = closest(word, candidates) {
            self.help(format!("did you mean `{}`?", candidate.as_ref()));
        }
        self
    }

    /// The message with the source underlined.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        self.render_as(Level::ERROR, sources, color)
    }

    /// The same for one of [`Schemas::warnings`](crate::Schemas::warnings).
    pub fn render_warning(&self, sources: &Sources, color: bool) -> String {
        self.render_as(Level::WARNING, sources, color)
    }

    fn render_as(&self, level: Level<'static>, sources: &Sources, color: bool) -> String {
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        let mut places: Vec<_> = self.span.iter().map(|span| (*span, None)).collect();
        places.extend(self.related.iter().map(|(span, label)| (*span, Some(label))));
        for same_file in places.chunk_by(|a, b| a.0.file == b.0.file) {
            let file = same_file[0].0.file;
            let path = printable(&sources.path(file).to_string_lossy()).into_owned();
            let annotations = same_file.iter().map(|(span, label)| match label {
                None => AnnotationKind::Primary.span(span.start..span.end),
                Some(label) => AnnotationKind::Context.span(span.start..span.end).label(printable(label)),
            });
            group = group.element(Snippet::source(masked(sources.text(file))).path(path).annotations(annotations));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// The text with control characters replaced by as many bytes of `?`, so that spans stay right.
fn masked(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) && !matches!(c, '\n' | '\t') {
            safe.push_str(&"?".repeat(c.len_utf8()));
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Collects mistakes, so that one run shows them all.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    mistakes: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    pub(crate) notes: Notes,
}

impl Diagnostics {
    /// Records a mistake and hands it back, for adding help.
    pub(crate) fn error(&mut self, span: impl Into<Option<Span>>, message: impl Into<String>) -> &mut Diagnostic {
        self.mistakes.push(Diagnostic::new(span, message));
        self.mistakes.last_mut().expect("just pushed")
    }

    /// The same for something that does not stop the schema from being used.
    pub(crate) fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.warnings.push(Diagnostic::new(span, message));
        self.warnings.last_mut().expect("just pushed")
    }

    pub(crate) fn count(&self) -> usize {
        self.mistakes.len()
    }

    pub(crate) fn into_report(self, sources: Sources) -> Report {
        Report { sources, diagnostics: in_order(self.mistakes) }
    }

    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        in_order(self.warnings)
    }

    /// The mistakes, the warnings and the notes.
    pub(crate) fn into_parts(self) -> (Vec<Diagnostic>, Vec<Diagnostic>, Notes) {
        (in_order(self.mistakes), in_order(self.warnings), self.notes)
    }
}

/// In source order. A generic or an import that is checked twice is reported once.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    diagnostics.dedup();
    diagnostics
}

/// Every mistake that one run found.
pub struct Report {
    /// The files that the spans point into.
    pub sources: Sources,
    /// The mistakes, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// All the messages, then a line that counts them.
    pub fn render(&self, color: bool) -> String {
        /// Something that is no schema at all has a mistake on every line.
        const MOST_SHOWN: usize = 100;
        let mut text = String::new();
        for diagnostic in self.diagnostics.iter().take(MOST_SHOWN) {
            text += &diagnostic.render(&self.sources, color);
            text += "\n\n";
        }
        match self.diagnostics.len() {
            1 => text + "1 mistake found",
            count @ ..=MOST_SHOWN => format!("{text}{count} mistakes found"),
            count => format!("{text}{count} mistakes found; the first {MOST_SHOWN} are shown"),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` show the mistakes readably.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Report {}
