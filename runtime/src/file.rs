//! Loading files, and saving them so that a failure loses nothing.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Bytes, Error, Options, Result};

/// The bytes of a file. A large one is mapped, if `options` ask for that.
///
/// # Errors
/// The file cannot be read.
pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Bytes> {
    let path = path.as_ref();
    let load = || -> io::Result<Bytes> {
        let mut file = File::open(path)?;
        if options.map
            && let Some(bytes) = map(&file)
        {
            return Ok(bytes);
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    };
    load().map_err(|error| Error::from(error).context(format!("cannot read {}", path.display())))
}

#[cfg(not(feature = "mmap"))]
fn map(_: &File) -> Option<Bytes> {
    None
}

/// The file's map, if it is worth one and can have one.
#[cfg(feature = "mmap")]
#[allow(unsafe_code)]
fn map(file: &File) -> Option<Bytes> {
    /// Below this size reading is as cheap as mapping.
    const MAP_FROM: u64 = 4 << 20;
    // Windows cannot rename over a mapped file, which saving needs.
    file.metadata().ok().filter(|metadata| cfg!(unix) && metadata.is_file() && metadata.len() >= MAP_FROM)?;
    // SAFETY: a map is sound while nothing changes the file in place. `save` never does: it renames a new file over
    // the old one, which leaves the mapped content alone. A caller who turns on `Options::map` answers for every
    // other writer.
    unsafe { memmap2::Mmap::map(file) }.ok().map(Bytes::from_owner)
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
/// An old file's permissions are kept, and so are its owner and group where the system allows. A symbolic link is
/// followed, not replaced. Other hard links to the old file keep the old content. A device, a pipe or an open descriptor
/// such as `/dev/stdout` is written to directly.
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
    #[cfg(unix)]
    if is_descriptor(path) {
        return write_buffered(&open_descriptor(path)?, write);
    }
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write_buffered(&File::options().write(true).open(path)?, write);
    }
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (file, temporary) = Temporary::create_in(folder)?;
    if let Some(old) = old {
        // The owner comes first, because changing it clears the set-user-ID bit.
        #[cfg(unix)]
        keep_owner(&file, &old);
        file.set_permissions(old.permissions())?;
    }
    write_buffered(&file, write)?;
    file.sync_all()?;
    Ok(temporary.rename(path)?)
}

/// Only root may give a file away, but anyone may give it to a group that they are in.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
}

/// Whether `path` names a file that a process has open, as `/dev/fd/1` does. Whoever opened it chose whether to empty it.
fn is_descriptor(path: &Path) -> bool {
    let folder = std::path::absolute(path).ok().and_then(|path| path.parent()?.canonicalize().ok());
    folder
        .is_some_and(|folder| folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")))
}

#[cfg(unix)]
fn open_descriptor(path: &Path) -> io::Result<File> {
    use std::os::fd::AsFd;
    let is = |number: &str| path.ends_with(number) && is_own(path);
    // A duplicate shares its position with whatever writes there next. Safe Rust can duplicate only these.
    if is("0") {
        Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
    } else if is("1") {
        io::stdout().flush()?;
        Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
    } else if is("2") {
        Ok(io::stderr().as_fd().try_clone_to_owned()?.into())
    } else {
        File::options().append(true).open(path)
    }
}

/// Whether a descriptor is one of this process's.
#[cfg(unix)]
fn is_own(descriptor: &Path) -> bool {
    descriptor.parent().and_then(|folder| folder.canonicalize().ok()) == Path::new("/dev/fd").canonicalize().ok()
}

/// A file that is removed unless it is renamed. The `tempfile` crate would add five crates to every user's build.
struct Temporary(Option<PathBuf>);

impl Temporary {
    fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        // Absolute, so that a change of the current folder cannot leave it behind.
        let path = std::path::absolute(folder)?.join(format!(".formwork-{:016x}", RandomState::new().hash_one(())));
        Ok((File::create_new(&path)?, Self(Some(path))))
    }

    fn rename(mut self, to: &Path) -> io::Result<()> {
        self.0.iter().try_for_each(|path| fs::rename(path, to))?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        _ = self.0.as_ref().map(fs::remove_file);
    }
}

fn write_buffered(file: &File, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Where a chain of links ends, or the first descriptor in it.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = path.parent().unwrap_or(Path::new("")).join(target),
            _ => break,
        }
    }
    path
}
