//! Which names a schema declares, and which of them each use stands for.

use std::collections::BTreeSet;

use super::Analysis;
use crate::notes::{NameKind, Notes};
use crate::{FileId, Sources, Span};

/// A name where it is declared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name itself.
    pub span: Span,
    /// What it is.
    pub kind: NameKind,
    /// The whole declaration or item, with its doc comment.
    pub extent: Span,
}

impl Symbol {
    pub(super) fn is_top_level(&self) -> bool {
        !matches!(self.kind, NameKind::Field | NameKind::Variant | NameKind::Generic | NameKind::Parameter)
    }
}

#[derive(Debug)]
pub(super) struct Names {
    /// Every word that is no keyword, in order.
    pub all: Vec<Span>,
    /// In order.
    pub symbols: Vec<Symbol>,
    /// Each use with its declaration.
    pub uses: BTreeSet<(Span, Span)>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

impl Names {
    pub fn new(sources: &Sources, notes: Notes) -> Self {
        let symbol = |(&span, kind): (&Span, &Option<NameKind>)| {
            let mut earlier = notes.items.range(..Span { end: usize::MAX, ..span }).rev();
            Some(Symbol { span, kind: (*kind)?, extent: *earlier.find(|item| holds(**item, span)).unwrap_or(&span) })
        };
        let symbols = notes.names.iter().filter_map(symbol).collect();
        let mut names = Self { all: notes.names.keys().copied().collect(), symbols, uses: BTreeSet::new() };
        let mut checked = BTreeSet::new();
        for &(used, declared) in &notes.uses {
            // The checker's span for a name includes any parentheses around it.
            let first = notes.names.range(Span { end: 0, ..used }..).next().filter(|(name, _)| holds(used, **name));
            let Some((&used, _)) = first else { continue };
            checked.insert(used);
            names.uses.extend(declared.filter(|declared| names.symbol(*declared).is_some()).map(|to| (used, to)));
        }
        for (&used, _) in notes.names.iter().filter(|(span, kind)| kind.is_none() && !checked.contains(span)) {
            let declared = names.guess(sources, used);
            names.uses.extend(declared.map(|declared| (used, declared)));
        }
        names
    }

    pub fn symbol(&self, span: Span) -> Option<&Symbol> {
        self.symbols.binary_search_by_key(&span, |symbol| symbol.span).ok().map(|index| &self.symbols[index])
    }

    /// The fields and parameters of the top-level declaration around `span`.
    pub fn locals(&self, span: Span) -> impl Iterator<Item = &Symbol> {
        let around = self.symbols.iter().find(|symbol| symbol.is_top_level() && holds(symbol.extent, span));
        let is_local = move |symbol: &&Symbol| around.is_some_and(|around| holds(around.extent, symbol.span));
        self.symbols.iter().filter(is_local).filter(|symbol| !symbol.is_top_level() && symbol.kind != NameKind::Variant)
    }

    /// The declaration of a name that the checker has not seen: in a layout or a generic that nothing uses yet, or
    /// beside a mistake.
    fn guess(&self, sources: &Sources, used: Span) -> Option<Span> {
        let (text, name) = (sources.text(used.file), sources.snippet(used));
        let (before, after) = (text[..used.start].trim_end(), &text[used.end..]);
        let named: Vec<_> = self.symbols.iter().filter(|symbol| sources.snippet(symbol.span) == name).collect();
        let only = |kinds: &[NameKind]| {
            let mut found = named.iter().copied().filter(|symbol| kinds.contains(&symbol.kind));
            found.next().filter(|_| found.next().is_none())
        };
        let top_level = named.iter().copied().find(|symbol| symbol.is_top_level() && symbol.kind != NameKind::Format);
        let found = if named.is_empty() {
            None
        } else if before.ends_with("::") || (before.ends_with('.') && !before.ends_with("..")) {
            only(&[NameKind::Field, NameKind::Variant])
        } else if after.starts_with('(') || after.starts_with("::") {
            top_level
        } else {
            let locals = self.locals(used).filter(|symbol| named.contains(symbol));
            let nearest = locals.min_by_key(|symbol| (symbol.span > used, symbol.span.start.abs_diff(used.start)));
            nearest.or(top_level).or(only(&[NameKind::Variant]))
        };
        found.map(|symbol| symbol.span)
    }
}

impl Analysis {
    /// The names that the file declares, in order.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.names.symbols.iter().filter(|symbol| symbol.span.file == FileId::default())
    }

    /// The name that `offset` is in, or at the end of.
    pub fn name_at(&self, offset: usize) -> Option<Span> {
        let mut own = self.names.all.iter().take_while(|name| name.file == FileId::default());
        own.find(|name| (name.start..=name.end).contains(&offset)).copied()
    }

    /// Where a name is declared. In a layout or a generic, that can differ from one use of it to the next.
    pub fn definitions(&self, name: Span) -> Vec<&Symbol> {
        let declared = self.names.uses.iter().filter(|(used, _)| *used == name).map(|(_, declared)| *declared);
        declared.chain([name]).filter_map(|span| self.names.symbol(span)).collect()
    }

    /// Every place that must be spelled as `name` is, in order. Each comes with whether it is a declaration.
    pub fn references(&self, name: Span) -> Vec<(Span, bool)> {
        let mut found: BTreeSet<_> = self.definitions(name).iter().map(|symbol| symbol.span).collect();
        loop {
            let linked =
                self.names.uses.iter().filter(|(used, declared)| found.contains(used) != found.contains(declared));
            let linked: Vec<_> = linked.flat_map(|(used, declared)| [*used, *declared]).collect();
            if linked.is_empty() {
                return found.into_iter().map(|span| (span, self.names.symbol(span).is_some())).collect();
            }
            found.extend(linked);
        }
    }
}
