//! The files that the editor has open, and the other schemas around them.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

use formwork_codegen::editor::Workspace;
use lsp_types::{InitializeParams, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// The search for schemas ends here, in case the editor was opened on a whole disk.
const MOST_ENTRIES: usize = 20_000;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub version: i32,
    /// With the line ends that the editor has.
    pub text: String,
}

pub struct Documents {
    pub workspace: Workspace,
    open: BTreeMap<String, Document>,
    roots: Vec<PathBuf>,
}

impl Documents {
    pub fn new(params: &InitializeParams) -> Self {
        #[allow(deprecated, reason = "some editors send only this")]
        let root = params.root_uri.iter();
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let mut roots: Vec<_> = root.chain(folders).map(path_of).collect();
        roots.dedup();
        Self { workspace: Workspace::default(), open: BTreeMap::new(), roots }
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.open.get(uri.as_str())
    }

    pub fn uris(&self) -> impl Iterator<Item = &Uri> {
        self.open.values().map(|document| &document.uri)
    }

    pub fn set(&mut self, uri: Uri, version: i32, text: String) {
        self.close(&uri);
        // A byte order mark counts as a column.
        let plain = text.strip_prefix('\u{feff}').map_or_else(|| text.clone(), |rest| format!(" {rest}"));
        let path = path_of(&uri);
        self.workspace.unsaved.insert(path.clone(), plain.replace("\r\n", "\n").replace('\r', "\n"));
        self.open.insert(uri.as_str().into(), Document { uri, path, version, text });
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(document) = self.open.remove(uri.as_str()) {
            self.workspace.unsaved.remove(&document.path);
        }
    }

    /// Lists the schemas beside the open files, and those anywhere in the editor's folders.
    pub fn find_schemas(&mut self) {
        let mut folders: VecDeque<_> =
            self.open.values().filter_map(|open| Some((open.path.parent()?.to_owned(), false))).collect();
        folders.extend(self.roots.iter().map(|root| (root.clone(), true)));
        self.workspace.files.clear();
        let mut room = MOST_ENTRIES;
        while let Some((folder, is_deep)) = folders.pop_front() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(room) {
                room -= 1;
                let (path, name) = (entry.path(), entry.file_name());
                let is_skipped =
                    name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules";
                if is_deep && !is_skipped && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push_back((path, true));
                } else if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("form")) && path.is_file() {
                    self.workspace.files.insert(canonical(&path));
                }
            }
        }
    }

    /// For an open file, the spelling that the editor knows it by.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        let path = canonical(path);
        if let Some(document) = self.open.values().find(|document| document.path == path) {
            return Some(document.uri.clone());
        }
        let mut text = path.to_str()?.to_owned();
        if cfg!(windows) {
            text = format!("/{}", text.trim_start_matches(r"\\?\").replace('\\', "/"));
        }
        format!("file://{}", utf8_percent_encode(&text, ESCAPED)).parse().ok()
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A buffer that has never been saved goes by its URI.
fn path_of(uri: &Uri) -> PathBuf {
    if !uri.as_str().starts_with("file:") {
        return uri.as_str().into();
    }
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    canonical(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}
