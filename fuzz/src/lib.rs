//! The properties that the targets check. A panic, a hang and runaway memory are the fuzzer's own to find.

use formwork_formats::FORMATS;
use formwork_media::{Document, FileFormat};
use formwork_runtime::{Bytes, ErrorKind, FormatInfo, Options};

/// Limits that keep each run short, and that are reached in the same way as the default ones.
pub fn options() -> Options {
    let mut options = Options::default();
    options.limits.max_block = 256 << 10;
    options.limits.max_total = 1 << 20;
    options.limits.max_empty_items = 256;
    options
}

/// The built-in format with this name.
pub fn format(name: &str) -> &'static FormatInfo {
    FORMATS.iter().find(|format| format.name == name).unwrap()
}

fn dump(format: &FormatInfo, bytes: &Bytes) -> Option<String> {
    let mut text = Vec::new();
    (format.dump)(bytes.clone(), &options(), &mut text).ok()?;
    Some(String::from_utf8(text).unwrap())
}

/// Whatever reads is written back byte for byte, directly and through a dump, and can be drawn or refused.
pub fn binary_file(name: &str, bytes: &[u8]) {
    let (format, bytes) = (format(name), Bytes::copy_from_slice(bytes));
    match (format.rewrite)(bytes.clone(), &options()) {
        Ok(written) => assert!(written == bytes, "the file changed"),
        Err(error) => return assert_ne!(error.kind(), ErrorKind::Unwritable, "{error}"),
    }
    if let Some(dump) = dump(format, &bytes) {
        assert!((format.build)(&dump, &options()).unwrap() == bytes, "the file changed in a dump");
    }
    tools(name, &bytes);
}

/// Whatever reads is written back as the same document, and writing that again changes nothing.
pub fn json_file(name: &str, bytes: &[u8]) {
    let (format, bytes) = (format(name), Bytes::copy_from_slice(bytes));
    _ = (format.validate)(bytes.clone(), &options());
    let Ok(written) = (format.rewrite)(bytes.clone(), &options()).map(Bytes::from) else { return };
    assert!((format.rewrite)(written.clone(), &options()).unwrap() == written, "the second rewrite differs");
    assert_eq!(dump(format, &written), dump(format, &bytes));
    tools(name, &bytes);
}

/// What `info`, `extract` and `convert` do with a file.
pub fn tools(name: &str, bytes: &Bytes) {
    let Ok(document) = Document::from_bytes(bytes.clone(), FileFormat::named(name).unwrap(), &options()) else {
        return;
    };
    _ = document.summary().map(|summary| (summary.to_string(), summary.to_json()));
    _ = document.animation().and_then(|animation| animation.for_each_frame(|_, _| Ok(())));
    _ = document.extraction().and_then(|files| files.for_each(|_, _| Ok(())));
}
