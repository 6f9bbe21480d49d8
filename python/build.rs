//! Hands maturin the generated modules of the built-in formats, because it takes no file from outside this folder.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let (from, to) = ("../generated/python", PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()));
    println!("cargo::rerun-if-changed={from}");
    for old in fs::read_dir(&to)? {
        fs::remove_file(old?.path())?;
    }
    for entry in fs::read_dir(from)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().filter(|_| path.extension().is_some_and(|extension| extension == "py")) {
            fs::copy(&path, to.join(name))?;
        }
    }
    Ok(())
}
