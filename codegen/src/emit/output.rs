//! Generated files in memory, and bringing a folder up to date with them.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use formwork_runtime::{Error, Result, file};

use crate::Target;
use crate::emit::NOTICE;

const CRATE_ROOT: &str = "src/lib.rs";
/// In a `Cargo.toml`, says that the crate beside it is nothing but generated files.
const GENERATED_CRATE: &str = "[package.metadata.formwork-output]";

/// The files that one run of the emitters made.
#[derive(Debug, Clone)]
pub struct Output {
    files: BTreeMap<String, String>,
    targets: Vec<Target>,
    exclusive: bool,
}

/// One way in which a folder differs from an [`Output`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// This file is missing or stale.
    Write(PathBuf),
    /// This file was generated from a schema that is gone.
    Remove(PathBuf),
}

impl Change {
    /// The file, inside the output folder.
    pub fn path(&self) -> &Path {
        let (Self::Write(path) | Self::Remove(path)) = self;
        path
    }
}

impl Output {
    pub(crate) fn new(targets: &[Target]) -> Self {
        Self { files: BTreeMap::new(), targets: targets.to_vec(), exclusive: false }
    }

    pub(crate) fn add(&mut self, target: Target, name: &str, text: String) {
        debug_assert!(is_generated(text.as_bytes()), "{name} lacks the notice");
        self.files.insert(format!("{}/{name}", target.folder()), text);
    }

    /// The text of a file, by a path such as `src/note.rs`.
    pub fn get(&self, path: &str) -> Option<&str> {
        self.files.get(path).map(String::as_str)
    }

    /// Every path with its text, in order of path.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// Says that these are all the formats in the output folder, so generated files of others are left over.
    #[must_use]
    pub fn exclusive(self, exclusive: bool) -> Self {
        Self { exclusive, ..self }
    }

    /// What [`write`](Self::write) would do to `folder`.
    ///
    /// # Errors
    /// A file cannot be read, or one that was not generated is in the way.
    pub fn changes(&self, folder: &Path) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for (name, text) in self.files() {
            let path = folder.join(name);
            let old = match fs::read(&path) {
                Ok(old) => String::from_utf8_lossy(&old).replace("\r\n", "\n"),
                Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
                Err(error) => return Err(Error::from(error).context(format!("cannot read {}", path.display()))),
            };
            let is_ours = old.is_empty() || is_generated(old.as_bytes()) || self.is_damaged(folder, name);
            // A hand-written `lib.rs` stays, and so does one that lists formats which this run was not asked about.
            let lists_others = || !self.exclusive && old.lines().any(|line| is_module(line) && !text.contains(line));
            if old == text || (name == CRATE_ROOT && (!is_ours || lists_others())) {
                continue;
            }
            if !is_ours {
                let message = format!("{} was not generated and would be lost; move it or delete it", path.display());
                return Err(Error::invalid(message));
            }
            changes.push(Change::Write(name.into()));
        }
        if self.exclusive {
            changes.extend(self.left_over(folder).into_iter().map(Change::Remove));
        }
        Ok(changes)
    }

    /// Whether a file that lacks the notice was generated all the same, as far as what is around it tells.
    fn is_damaged(&self, folder: &Path, name: &str) -> bool {
        let read = |name: &str| fs::read_to_string(folder.join(name));
        let generated = |name: &str| read(name).ok().filter(|text| is_generated(text.as_bytes()));
        let manifest = read("Cargo.toml");
        let stem = name.rsplit('/').next().and_then(|file| file.split('.').next()).unwrap_or_default();
        let lists_it =
            |line: &str| is_module(line) && line.trim_end_matches(';').rsplit([' ', '#']).next() == Some(stem);
        manifest.as_ref().is_ok_and(|manifest| manifest.contains(GENERATED_CRATE))
            || match name {
                CRATE_ROOT => manifest.is_err() && self.files().any(|(other, _)| generated(other).is_some()),
                _ => generated(CRATE_ROOT).is_some_and(|root| root.lines().any(lists_it)),
            }
    }

    fn left_over(&self, folder: &Path) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for target in &self.targets {
            for entry in fs::read_dir(folder.join(target.folder())).into_iter().flatten().flatten() {
                let name = format!("{}/{}", target.folder(), entry.file_name().to_string_lossy());
                if !self.files.contains_key(&name) && fs::read(entry.path()).is_ok_and(|bytes| is_generated(&bytes)) {
                    found.push(name.into());
                }
            }
        }
        found.sort();
        found.dedup();
        found
    }

    /// Brings `folder` up to date, touching only the files that differ, and says which those were.
    ///
    /// # Errors
    /// As for [`changes`](Self::changes), or a file cannot be written.
    pub fn write(&self, folder: &Path) -> Result<Vec<Change>> {
        let changes = self.changes(folder)?;
        for change in &changes {
            let path = folder.join(change.path());
            let cannot = |error| Error::from(error).context(format!("cannot update {}", path.display()));
            match self.get(&change.path().to_string_lossy()) {
                Some(text) => {
                    fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(cannot)?;
                    file::save(&path, text.as_bytes())?;
                }
                None => fs::remove_file(&path).map_err(cannot)?,
            }
        }
        Ok(changes)
    }
}

fn is_module(line: &str) -> bool {
    line.starts_with("pub mod ")
}

fn is_generated(bytes: &[u8]) -> bool {
    String::from_utf8_lossy(&bytes[..bytes.len().min(400)]).contains(NOTICE)
}
