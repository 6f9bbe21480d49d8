//! Saving loses nothing.

use std::fs;
use std::path::Path;

use formwork_runtime::{ErrorKind, Options, file};

fn names_in(folder: &Path) -> Vec<String> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_failure_half_way_leaves_the_old_file_whole_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("art");
    fs::write(&path, "old").unwrap();
    let error = file::save_with(&path, |out| {
        out.write_all(&[0; 100_000])?;
        assert_eq!(fs::read(&path).unwrap(), b"old", "an interruption now would find it whole");
        Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
    });
    assert_eq!(error.unwrap_err().to_string(), format!("cannot write {}: no storage space", path.display()));
    assert_eq!((fs::read(&path).unwrap(), names_in(folder.path())), (b"old".into(), vec!["art".into()]));
}

#[test]
fn a_missing_folder_is_an_error_that_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("missing/art");
    let error = file::save(&path, b"new").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert!(error.message().starts_with(&format!("cannot write {}: ", path.display())), "{error}");
    assert!(!error.message().contains(".formwork-"), "{error}");
}

#[test]
fn a_mapped_file_can_be_saved_over_with_its_own_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (path, content) = (folder.path().join("large"), vec![7; 5 << 20]);
    fs::write(&path, &content).unwrap();
    let mut options = Options::default();
    options.map = true;
    let mapped = file::load(&path, &options).unwrap();
    file::save(&path, &mapped[..10]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), [7; 10]);
    assert!(mapped == content);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [path, link, new, usual] = ["art", "link", "new", "usual"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("art", &link).unwrap();
    file::save(&link, b"new").unwrap();
    assert_eq!((fs::read(&path).unwrap(), mode(&path), link.is_symlink()), (b"new".into(), 0o640, true));

    file::save(&new, b"").unwrap();
    fs::write(&usual, "").unwrap();
    assert_eq!(mode(&new), mode(&usual));
}

#[test]
fn a_large_file_outlives_being_emptied_in_place_unless_mapping_was_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let (path, content) = (folder.path().join("large"), vec![7; 5 << 20]);
    fs::write(&path, &content).unwrap();
    let loaded = file::load(&path, &Options::default()).unwrap();
    fs::write(&path, &loaded).unwrap();
    assert!(fs::read(&path).unwrap() == content);
}

#[cfg(unix)]
#[test]
fn the_owner_is_kept_and_another_hard_link_keeps_the_old_content() {
    use std::os::unix::fs::{MetadataExt, chown};

    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["art", "link"].map(|name| folder.path().join(name));
    let owner = || fs::metadata(&path).map(|file| (file.uid(), file.gid())).unwrap();
    fs::write(&path, "old").unwrap();
    fs::hard_link(&path, &link).unwrap();
    if chown(&path, Some(1234), Some(5678)).is_err() {
        eprintln!("only root can give the file another owner to keep");
    }
    let before = owner();
    file::save(&path, b"new").unwrap();
    assert_eq!((owner(), fs::read(&path).unwrap(), fs::read(&link).unwrap()), (before, b"new".into(), b"old".into()));
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_added_to() {
    use std::os::fd::AsRawFd;

    let folder = tempfile::tempdir().unwrap();
    let [path, link] = ["log", "link"].map(|name| folder.path().join(name));
    fs::write(&path, "old").unwrap();
    let log = fs::File::options().append(true).open(&path).unwrap();
    let descriptor = format!("/dev/fd/{}", log.as_raw_fd());
    std::os::unix::fs::symlink(&descriptor, &link).unwrap();
    file::save(&descriptor, b" new").unwrap();
    file::save(&link, b" newer").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old new newer");
}
