//! The formatter. It changes only white space and the commas of lists, and verifies that it has.

mod lines;
mod print;
mod words;

use std::path::{Path, PathBuf};

use super::{Parsed, parse_alone};
use crate::syntax::Loader;
use crate::{Diagnostic, Report, Sources};
use words::Word;

/// The schema `text` in the one style. `path` names it in messages. Its lines end as its first one does.
///
/// ```
/// let text = formwork_codegen::editor::format("point.form", "struct Point{x:u8,y :u8,}")?;
/// assert_eq!(text, "struct Point { x: u8, y: u8 }\n");
/// # Ok::<(), formwork_codegen::Report>(())
/// ```
///
/// # Errors
/// Its mistakes of syntax. Other mistakes do not matter, and its imports are not read.
pub fn format(path: impl Into<PathBuf>, text: &str) -> Result<String, Report> {
    let mut sources = Sources::default();
    let file = sources.add(path.into(), text.strip_prefix('\u{feff}').unwrap_or(text));
    let Parsed { tokens, diagnostics, .. } = parse_alone(file, sources.text(file));
    if diagnostics.count() > 0 {
        return Err(diagnostics.into_report(sources));
    }
    let words = words::words(sources.text(file), &tokens, &diagnostics.notes);
    let laid_out = lines::lay_out(&words);

    let Parsed { tokens, diagnostics: again, .. } = parse_alone(file, &laid_out);
    let says_the_same = |new: Vec<Word<'_>>| new.iter().map(Word::meaning).eq(words.iter().map(Word::meaning));
    if again.count() > 0 || !says_the_same(words::words(&laid_out, &tokens, &again.notes)) {
        let message = format!("laying out {} would change what it says", sources.path(file).display());
        let mut mistake = Diagnostic::new(None, message);
        mistake.help("this is a fault in Formwork, and the file has been left as it is");
        return Err(Report { sources, diagnostics: vec![mistake] });
    }
    let has_crlf = text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    Ok(if has_crlf { laid_out.replace('\n', "\r\n") } else { laid_out })
}

/// The files that `path` stands for: itself, or the `.form` files in it.
///
/// # Errors
/// It is a folder with none.
pub fn schema_files(path: &Path) -> Result<Vec<PathBuf>, Report> {
    let mut loader = Loader::default();
    let files = loader.expand(path);
    if files.is_empty() { Err(loader.diagnostics.into_report(loader.sources)) } else { Ok(files) }
}
