//! What can be typed at a place. [`PROBE`] is put there, and the parser and the checker say what they had expected.

use std::collections::BTreeSet;
use std::path::Path;

use super::analysis::is_name_character;
use super::{Analysis, NameKind, Workspace, parse_alone};
use crate::FileId;
use crate::notes::PROBE;

/// A word that can be typed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The word.
    pub word: String,
    /// What it is, unless it is a keyword. A built-in type is an alias, and a built-in value a constant.
    pub kind: Option<NameKind>,
    /// Its doc comment.
    pub docs: String,
}

/// What may make a half-typed line whole, to go after the word that is being typed.
fn endings(line: &str) -> Vec<String> {
    let mut closers = String::new();
    for (index, c) in line.char_indices() {
        match c {
            '(' => closers.insert(0, ')'),
            '[' => closers.insert(0, ']'),
            '{' => closers.insert(0, '}'),
            '<' if line[..index].ends_with(is_name_character) => closers.insert(0, '>'),
            _ if closers.starts_with(c) => _ = closers.remove(0),
            _ => {}
        }
    }
    let inner = closers.split('}').next().unwrap_or_default();
    let ends = ["", ",", "@,", "@;", "@ {}", "; 0@,", "@[0],", " => Variant@,", ": 0@,", " = 0,"];
    let mut endings: Vec<_> = ends.iter().map(|end| end.replace('@', inner)).collect();
    endings.extend(["", ": 0"].map(|value| format!("{value}{closers}")));
    endings.dedup();
    endings
}

impl Workspace {
    /// What can stand in place of the word at `offset` in an open file.
    pub fn complete(&self, path: &Path, offset: usize) -> Vec<Completion> {
        let Some((before, after)) = self.unsaved.get(path).and_then(|text| text.split_at_checked(offset)) else {
            return Vec::new();
        };
        let (before, after) = (before.trim_end_matches(is_name_character), after.trim_start_matches(is_name_character));
        let (mut keywords, mut best) = (BTreeSet::new(), None);
        let mut parse = |ending: &str| {
            let parsed = parse_alone(FileId::default(), &format!("{before}{PROBE}{ending}{after}"));
            let (mistakes, _, notes) = parsed.diagnostics.into_parts();
            keywords.extend(notes.keywords.take());
            (mistakes.len(), notes.names.iter().any(|(name, kind)| name.start == before.len() && kind.is_none()))
        };
        for ending in endings(before.rsplit('\n').next().unwrap_or_default()) {
            let (mistakes, is_use) = parse(&ending);
            if is_use && best.as_ref().is_none_or(|(fewest, _)| mistakes < *fewest) {
                best = Some((mistakes, ending));
            }
            if mistakes == 0 {
                break;
            }
        }
        // Some words are keywords only before a value.
        parse(" value");

        // The loader reads these lines, and not the parser.
        if keywords.contains("format") {
            keywords.insert("import".into());
        }
        let mut words = Vec::new();
        if let Some((_, ending)) = best {
            let names = self.names_at(path, before, &format!("{ending}{after}"), keywords.contains("match"));
            words.extend(names.into_iter().flatten());
        }
        words.extend(keywords.into_iter().map(|word| Completion { word, kind: None, docs: String::new() }));
        let mut seen = BTreeSet::new();
        words.retain(|completion| !completion.word.starts_with(PROBE) && seen.insert(completion.word.clone()));
        words
    }

    /// The names that can stand between `before` and `after`. `is_expression` says that a call could.
    fn names_at(&self, path: &Path, before: &str, after: &str, is_expression: bool) -> Option<Vec<Completion>> {
        let mut workspace = self.clone();
        let mut check = |text: String| {
            workspace.unsaved.insert(path.to_owned(), text);
            workspace.analyze(path)
        };
        let analysis = check(format!("{before}{PROBE}{after}"))?;
        let locals: Vec<_> = analysis.names.locals(analysis.name_at(before.len())?).collect();
        let local = |types: bool| {
            let fitting = locals.iter().filter(move |symbol| (symbol.kind == NameKind::Generic) == types);
            fitting.map(|symbol| analysis.sources.snippet(symbol.span).to_owned())
        };
        // The checker does not look inside a layout or a generic until it is used, so a struct stands in for it.
        let mut elsewhere = |field: String| {
            let text = format!("{before}u8{after}\nstruct {PROBE}_struct {{ {PROBE}_field: {field} }}");
            check(text).map(|other| other.expected()).unwrap_or_default()
        };
        let mut words = analysis.expected();
        let is_member = before.ends_with('.') || before.ends_with("::");
        if words.is_empty() && !is_member {
            words = elsewhere(if is_expression { format!("bytes[{PROBE}]") } else { PROBE.into() });
            words.extend(local(false).filter(|_| is_expression));
        }
        let is_type = words.iter().any(|word| word == "u8") && !is_expression;
        words.extend(local(true).filter(|_| is_type));
        let values = words.len();
        if is_expression {
            words.extend(elsewhere(format!("bytes[{PROBE}()]")));
        }
        let describe = |(index, word): (usize, String)| {
            let others = analysis.names.symbols.iter().filter(|symbol| symbol.kind != NameKind::Format);
            let fits = |symbol: &&super::Symbol| {
                let names_a_type =
                    matches!(symbol.kind, NameKind::Struct | NameKind::Choice | NameKind::Alias | NameKind::Generic);
                analysis.sources.snippet(symbol.span) == word
                    && (names_a_type || !is_type)
                    && (symbol.kind == NameKind::Function) == (index >= values)
            };
            let own = locals.iter().copied().find(fits).filter(|_| !is_member);
            let found: Vec<_> = own.map_or_else(|| others.filter(fits).collect(), |own| vec![own]);
            let built_in = match () {
                () if is_type => NameKind::Alias,
                () if index >= values => NameKind::Function,
                () => NameKind::Constant,
            };
            // Where several things have the name, the doc comment could be that of another.
            let docs = if let [only] = found[..] { analysis.declaration(only).0 } else { String::new() };
            Completion { kind: Some(found.first().map_or(built_in, |symbol| symbol.kind)), word, docs }
        };
        Some(words.into_iter().enumerate().map(describe).collect())
    }
}

impl Analysis {
    /// What the checker would have taken in place of [`PROBE`].
    fn expected(&self) -> Vec<String> {
        let lists = self.mistakes.iter().filter_map(|mistake| mistake.help.as_ref()?.strip_prefix(PROBE));
        lists.flat_map(str::split_whitespace).map(String::from).collect()
    }
}
