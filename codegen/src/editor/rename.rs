//! Whether a name can be changed with nothing else changing.

use super::analysis::is_name;
use super::{Analysis, Workspace};
use crate::{FileId, Span};

impl Workspace {
    /// The places to write `new` in, to rename `name`. `analysis` is from [`analyze_widely`](Self::analyze_widely).
    ///
    /// # Errors
    /// Why it cannot be done. The result is checked, and must have no new mistake and no name with a new meaning.
    pub fn rename(&self, analysis: &Analysis, name: Span, new: &str) -> Result<Vec<Span>, String> {
        let places: Vec<_> = analysis.references(name).into_iter().map(|(span, _)| span).collect();
        if places.is_empty() {
            return Err(format!("`{}` is not declared in a schema", analysis.sources.snippet(name)));
        }
        if !is_name(new) {
            return Err("a name holds only ASCII letters, digits and `_`, and does not begin with a digit".into());
        }
        let mut renamed = self.clone();
        for in_file in places.chunk_by(|a, b| a.file == b.file) {
            let (path, text) = (analysis.sources.path(in_file[0].file), analysis.sources.text(in_file[0].file));
            let mut text = text.to_owned();
            in_file.iter().rev().for_each(|place| text.replace_range(place.start..place.end, new));
            renamed.unsaved.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned()), text);
        }
        let after =
            renamed.analyze_widely(analysis.sources.path(FileId::default())).ok_or("the file cannot be read")?;
        let is_old = |message: &String| analysis.mistakes.iter().any(|old| old.message == *message);
        // A clash points at both names, and is the cause of any other new mistake.
        match after.mistakes.iter().filter(|mistake| !is_old(&mistake.message)).min_by_key(|new| new.related.is_empty())
        {
            Some(mistake) if after.mistakes.len() > analysis.mistakes.len() => Err(mistake.message.clone()),
            _ if links(&after) != links(analysis) => Err(format!("`{new}` already means something where this is used")),
            _ => Ok(places),
        }
    }
}

/// Each use with its declaration, by their numbers among all names, which renaming does not change.
fn links(analysis: &Analysis) -> Vec<[Option<usize>; 2]> {
    let number = |span: &Span| analysis.names.all.binary_search(span).ok();
    analysis.names.uses.iter().map(|(used, declared)| [number(used), number(declared)]).collect()
}
