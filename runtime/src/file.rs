//! Loading files, and saving them so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Bytes, Error, Options, Result};

/// Below this size reading is as cheap as mapping.
const MAP_FROM: u64 = 4 << 20;

/// The bytes of a file. A large one is mapped, if `options` allow it.
///
/// # Errors
/// The file cannot be read.
pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Bytes> {
    let path = path.as_ref();
    let load = || -> io::Result<Bytes> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        // Windows cannot rename over a mapped file, which saving needs.
        let mappable = options.map && cfg!(unix) && metadata.is_file() && metadata.len() >= MAP_FROM;
        if mappable && let Ok(bytes) = map(&file) {
            return Ok(bytes);
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    };
    load().map_err(|error| Error::from(error).context(format!("cannot read {}", path.display())))
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Bytes> {
    // SAFETY: a map is sound while nothing changes the file in place. `save` never does: it renames a new file over
    // the old one, which leaves the mapped content alone. Callers who cannot trust other programs to do the same
    // turn off `Options::map`.
    let map = unsafe { memmap2::Mmap::map(file)? };
    Ok(Bytes::from_owner(map))
}

/// Saves `bytes` as [`save_with`] does.
///
/// # Errors
/// The file cannot be written. An old one is then left whole.
pub fn save(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    save_with(path, |out| Ok(out.write_all(bytes)?))
}

/// Saves what `write` writes: to a temporary file beside `path`, which then takes its place.
///
/// An old file's permissions are kept, and a symbolic link is followed, not replaced. A device or a pipe is
/// written to directly.
///
/// # Errors
/// `write` fails or the file cannot be written. An old file is then left whole.
pub fn save_with(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let path = path.as_ref();
    replace(&follow_links(path), write).map_err(|error| match error.kind() {
        crate::ErrorKind::Io => error.context(format!("cannot write {}", path.display())),
        _ => error,
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write_buffered(&File::options().write(true).open(path)?, write);
    }
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Creating the file ourselves gives it the usual permissions, and keeps its random name out of errors.
    let temporary = tempfile::Builder::new().prefix(".formwork-").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    write_buffered(temporary.as_file(), write)?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

fn write_buffered(file: &File, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Where a chain of links to a regular or missing file ends.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    if fs::metadata(&path).is_ok_and(|target| !target.is_file()) {
        return path;
    }
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => break,
        }
    }
    path
}
