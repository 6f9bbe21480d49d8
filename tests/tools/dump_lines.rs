//! Dumps many files in one process, for `tests/interop`. It also knows the gallery and the test schemas.
//!
//! Each line of input is a format's name, a space and a file in hex. Each line of output is that file's dump, or
//! `null` if it does not read.

use std::error::Error;
use std::io::{BufRead, Write};

use formwork_runtime::{FormatInfo, Options};

const FORMATS: [&[FormatInfo]; 3] =
    [formwork_formats::FORMATS, formwork_gallery::FORMATS, formwork_language_tests::FORMATS];

fn main() -> Result<(), Box<dyn Error>> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let (name, hex) = line.split_once(' ').ok_or("a line has no space")?;
        let format =
            FORMATS.into_iter().flatten().find(|format| format.name == name).ok_or("no format has this name")?;
        let byte = |at| u8::from_str_radix(hex.get(at..at + 2).unwrap_or_default(), 16);
        let bytes = (0..hex.len()).step_by(2).map(byte).collect::<Result<Vec<_>, _>>()?;
        let mut dump = Vec::new();
        match (format.dump)(bytes.into(), &Options::default(), &mut dump) {
            Ok(_) => dump.retain(|&byte| byte != b'\n'),
            Err(_) => dump = b"null".into(),
        }
        out.write_all(&dump)?;
        out.write_all(b"\n")?;
    }
    Ok(out.flush()?)
}
