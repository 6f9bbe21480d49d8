//! Finds schema files and follows their imports. The only part of checking that touches the disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use formwork_runtime::encoding::decode_text;

use super::lexer::lex;
use super::{Token, TokenKind};
use crate::diagnostic::Diagnostics;
use crate::source::{Sources, Span};

const MAX_IMPORT_DEPTH: usize = 64;

/// A schema file with everything that it imports.
pub(crate) struct Unit {
    /// The tokens of each file without its `import` lines. The file that was asked for is first.
    pub files: Vec<Rc<[Token]>>,
}

impl Unit {
    /// Whether both were loaded from the same file.
    pub fn is(&self, other: &Unit) -> bool {
        Rc::ptr_eq(&self.files[0], &other.files[0])
    }

    pub fn imports(&self, other: &Unit) -> bool {
        self.files[1..].iter().any(|file| Rc::ptr_eq(file, &other.files[0]))
    }

    /// The token after the name in the first file's `format NAME`, if it has that line.
    fn after_format_name(&self) -> Option<&Token> {
        let tokens = &self.files[0];
        let at = top_level(tokens).find(|&i| is_word(&tokens[i], "format"))?;
        tokens.get(at + 2)
    }

    /// Whether the first file declares a format, and is not only there to be imported.
    pub fn has_format(&self) -> bool {
        self.after_format_name().is_some()
    }

    /// Whether the first file has `format NAME json`.
    pub fn is_json(&self) -> bool {
        self.json_word().is_some()
    }

    /// Where that `json` is.
    pub fn json_word(&self) -> Option<Span> {
        self.after_format_name().filter(|token| is_word(token, "json")).map(|token| token.span)
    }
}

pub(super) fn is_word(token: &Token, text: &str) -> bool {
    matches!(&token.kind, TokenKind::Word(word) if word == text)
}

/// The indices of the tokens that begin a declaration.
pub(super) fn top_level(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0usize;
    let mut at_start = true;
    (0..tokens.len()).filter(move |&i| {
        let begins = at_start;
        match tokens[i].kind {
            TokenKind::Punct("{") => depth += 1,
            TokenKind::Punct("}") => depth = depth.saturating_sub(1),
            _ => {}
        }
        at_start = depth == 0 && matches!(tokens[i].kind, TokenKind::Punct("}" | ";") | TokenKind::Doc(_));
        begins
    })
}

/// Takes the `import` lines out of the tokens of the file at `path`. Gives each one's file, and where it is named.
pub(crate) fn take_imports(tokens: &mut Vec<Token>, path: &Path) -> Vec<(PathBuf, Span)> {
    let lines: Vec<_> = top_level(tokens).filter(|&i| is_word(&tokens[i], "import")).collect();
    let mut imports = Vec::new();
    for at in lines.into_iter().rev() {
        if let [_, Token { kind: TokenKind::Str(name), span }, end, ..] = &tokens[at..]
            && end.kind == TokenKind::Punct(";")
        {
            imports.insert(0, (path.with_file_name(&*String::from_utf8_lossy(name)), *span));
            tokens.drain(at..at + 3);
        }
    }
    imports
}

struct File {
    tokens: Rc<[Token]>,
    imports: Vec<(PathBuf, Span)>,
}

#[derive(Default)]
pub(crate) struct Loader {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    /// Files that are given as text and are not looked for on disk.
    in_memory: HashMap<PathBuf, Vec<u8>>,
    loaded: HashMap<PathBuf, Option<Rc<File>>>,
}

impl Loader {
    pub fn provide(&mut self, path: PathBuf, bytes: Vec<u8>) {
        self.in_memory.insert(path, bytes);
    }

    /// The files that `path` stands for: itself, or the `.form` files in it.
    pub fn expand(&mut self, path: &Path) -> Vec<PathBuf> {
        let Ok(entries) = std::fs::read_dir(path) else {
            return vec![path.to_owned()];
        };
        let mut files: Vec<_> = entries
            .filter_map(|entry| Some(entry.ok()?.path()))
            .filter(|file| file.extension().is_some_and(|e| e.eq_ignore_ascii_case("form")) && file.is_file())
            .collect();
        files.sort();
        if files.is_empty() {
            self.diagnostics.error(None, format!("there are no `.form` files in {}", path.display()));
        }
        files
    }

    /// `None` if a file could not be read, which has then been reported.
    pub fn unit(&mut self, path: &Path) -> Option<Unit> {
        let mut files = Vec::new();
        let is_whole = self.visit(path, None, &mut Vec::new(), &mut files);
        self.sources.add_unit(files.iter().filter_map(|tokens| Some(tokens.last()?.span.file)).collect());
        is_whole.then_some(Unit { files })
    }

    fn visit(
        &mut self,
        path: &Path,
        from: Option<Span>,
        open: &mut Vec<PathBuf>,
        files: &mut Vec<Rc<[Token]>>,
    ) -> bool {
        let key = match self.in_memory.contains_key(path) {
            true => path.to_owned(),
            false => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
        };
        if open.contains(&key) {
            self.diagnostics
                .error(from, format!("importing {} makes a cycle", path.display()))
                .help("move what both files need into a third");
            return true;
        }
        if open.len() > MAX_IMPORT_DEPTH {
            self.diagnostics.error(from, format!("imports nest more than {MAX_IMPORT_DEPTH} deep"));
            return false;
        }
        if !self.loaded.contains_key(&key) {
            let file = self.read(path, from).map(Rc::new);
            self.loaded.insert(key.clone(), file);
        }
        let Some(file) = self.loaded[&key].clone() else { return false };
        if files.iter().any(|tokens| Rc::ptr_eq(tokens, &file.tokens)) {
            return true;
        }
        files.push(file.tokens.clone());
        open.push(key);
        let mut whole = true;
        for (import, span) in &file.imports {
            whole &= self.visit(import, Some(*span), open, files);
        }
        open.pop();
        whole
    }

    fn read(&mut self, path: &Path, from: Option<Span>) -> Option<File> {
        let text = self
            .bytes(path, from.is_some())
            .map_err(Into::into)
            .and_then(|bytes| Ok::<_, formwork_runtime::Error>(decode_text(&bytes)?.into_owned()))
            .map_err(|error| _ = self.diagnostics.error(from, format!("cannot read {}: {error}", path.display())))
            .ok()?;
        let id = self.sources.add(path.to_owned(), &text);
        let mut tokens = lex(id, self.sources.text(id), &mut self.diagnostics);
        let imports = take_imports(&mut tokens, path);
        Some(File { tokens: tokens.into(), imports })
    }

    fn bytes(&self, path: &Path, imported: bool) -> std::io::Result<Vec<u8>> {
        match self.in_memory.get(path).or_else(|| self.in_memory.get(&path.canonicalize().ok()?)) {
            Some(bytes) => Ok(bytes.clone()),
            // An import of a device or a pipe could go on for ever.
            None if imported && !std::fs::metadata(path)?.is_file() => Err(std::io::Error::other("not a regular file")),
            None => std::fs::read(path),
        }
    }
}
