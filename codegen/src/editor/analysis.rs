//! One run of the checker over a schema that is being edited.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::names::Names;
use super::parse_alone;
use crate::check::check_units;
use crate::diagnostic::Diagnostics;
use crate::syntax::{Loader, Unit, lex, take_imports};
use crate::{Diagnostic, FileId, Schema, Sources, Span};

/// The schemas that an editor works with. Every path is canonical, if its file exists.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Workspace {
    /// The text of the open files, with LF line ends. It is used instead of what is on disk.
    pub unsaved: BTreeMap<PathBuf, String>,
    /// The other schemas, among which those that import a file are looked for.
    pub files: BTreeSet<PathBuf>,
}

/// What is known of one schema and its imports, whether or not it has mistakes.
#[derive(Debug)]
pub struct Analysis {
    pub(super) sources: Sources,
    pub(super) mistakes: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// There are none after a mistake.
    pub(super) formats: Vec<Schema>,
    pub(super) names: Names,
    imports: Vec<(PathBuf, Span)>,
    /// The files that it imports, directly or not.
    imported: Vec<FileId>,
}

/// A mistake or a warning, placed in the file that is being edited.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// Where it is shown. For a mistake in an imported file, that is the `import`.
    pub span: Span,
    /// What the checker says.
    pub diagnostic: Diagnostic,
    /// The schema can be used in spite of it.
    pub is_warning: bool,
    /// The word that was probably meant in place of the one at `span`.
    pub fix: Option<String>,
}

impl Workspace {
    /// Checks the schema at `path`, unless it cannot be read. A file with no `format` line is checked as a part of
    /// those that import it.
    pub fn analyze(&self, path: &Path) -> Option<Analysis> {
        self.run(path, false)
    }

    /// The same together with every schema that shares a file with it, so that each use of its names is known.
    pub fn analyze_widely(&self, path: &Path) -> Option<Analysis> {
        self.run(path, true)
    }

    fn loader(&self) -> Loader {
        let mut loader = Loader::default();
        self.unsaved.iter().for_each(|(path, text)| loader.provide(path.clone(), text.clone().into()));
        loader
    }

    /// The other schemas that import the one at `path`, or if `widely`, that share any file with it.
    fn relatives(&self, path: &Path, widely: bool) -> Vec<&PathBuf> {
        let mut loader = self.loader();
        let Some(own) = loader.unit(path).filter(|own| widely || !own.has_format()) else { return Vec::new() };
        let shared = if widely { &own.files[..] } else { &own.files[..1] };
        let is_related = |other: Unit| other.files.iter().any(|file| shared.iter().any(|own| Rc::ptr_eq(own, file)));
        let others: BTreeSet<_> = self.files.iter().chain(self.unsaved.keys()).filter(|other| *other != path).collect();
        others.into_iter().filter(|other| loader.unit(other).is_some_and(is_related)).collect()
    }

    fn run(&self, path: &Path, widely: bool) -> Option<Analysis> {
        let mut loader = self.loader();
        let own = loader.unit(path);
        loader.sources.paths().next()?;
        let (file, is_whole) = (FileId::default(), own.is_some());
        let imported = own.iter().flat_map(|own| &own.files[1..]).map(|tokens| tokens[0].span.file).collect();
        let mut units: Vec<Unit> = own.into_iter().collect();
        units.extend(self.relatives(path, widely).into_iter().filter_map(|other| loader.unit(other)));
        let Loader { sources, mut diagnostics, .. } = loader;

        // The checker needs every import, and for JSON it needs a format. The parser needs neither.
        let has_format = units.iter().any(Unit::has_format);
        let alone = (!has_format).then(|| parse_alone(file, sources.text(file)));
        let mut formats = Vec::new();
        match alone.filter(|alone| alone.is_json || !is_whole) {
            Some(alone) => {
                let (mistakes, _, notes) = alone.diagnostics.into_parts();
                mistakes.into_iter().for_each(|mistake| *diagnostics.error(None, "") = mistake);
                diagnostics.notes = notes;
            }
            None => formats = check_units(&units, &sources, &mut diagnostics),
        }
        let (mistakes, warnings, notes) = diagnostics.into_parts();
        formats.retain(|_| mistakes.is_empty());
        let imports = take_imports(&mut lex(file, sources.text(file), &mut Diagnostics::default()), path);
        Some(Analysis { names: Names::new(&sources, notes), sources, mistakes, warnings, formats, imports, imported })
    }
}

impl Analysis {
    /// The text that spans point into. The file that was asked for is `FileId::default()`.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The file's mistakes and warnings, and the mistakes of its imports.
    pub fn problems(&self) -> Vec<Problem> {
        let mistakes = self.mistakes.iter().map(|mistake| (mistake, false));
        let all = mistakes.chain(self.warnings.iter().map(|warning| (warning, true)));
        all.filter_map(|(diagnostic, is_warning)| self.problem(diagnostic.clone(), is_warning)).collect()
    }

    fn problem(&self, mut diagnostic: Diagnostic, is_warning: bool) -> Option<Problem> {
        let span = diagnostic.span.unwrap_or_default();
        if span.file == FileId::default() {
            let meant =
                diagnostic.help.as_deref().and_then(|help| help.strip_prefix("did you mean `")?.strip_suffix("`?"));
            let fix = meant.filter(|meant| is_name(meant) && is_name(self.sources.snippet(span))).map(String::from);
            return Some(Problem { span, diagnostic, is_warning, fix });
        }
        if is_warning || !self.imported.contains(&span.file) {
            return None;
        }
        let path = self.sources.path(span.file);
        let (_, import) = self.imports.iter().find(|(import, _)| import == path).or(self.imports.first())?;
        diagnostic.related.insert(0, (span, diagnostic.message.clone()));
        diagnostic.message = format!("in {}: {}", path.file_name()?.display(), diagnostic.message);
        Some(Problem { span: *import, diagnostic, is_warning, fix: None })
    }

    /// The file that the `import` at `offset` names.
    pub fn import_at(&self, offset: usize) -> Option<&Path> {
        self.imports.iter().find(|(_, span)| (span.start..=span.end).contains(&offset)).map(|(path, _)| &**path)
    }
}

pub(super) fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_name_character)
}
