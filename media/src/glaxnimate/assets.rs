//! The pictures and fonts that are inside a document.

use formwork_formats::glaxnimate::{Bitmap, Document, EmbeddedFont};
use formwork_runtime::Bytes;
use formwork_runtime::json::Walk;

/// A file that is stored inside a document.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Embedded {
    /// What it is for.
    pub kind: EmbeddedKind,
    /// The asset's name as the document has it. It can be empty, repeated, or unfit for a file.
    pub name: String,
    /// The extension that its first bytes call for, or `bin`.
    pub extension: &'static str,
    /// The whole file.
    pub bytes: Bytes,
}

/// What an [`Embedded`] file is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmbeddedKind {
    /// A picture.
    Bitmap,
    /// A font.
    Font,
}

/// Each signature with its offset and its extension.
const SIGNATURES: &[(usize, &[u8], &str)] = &[
    (0, b"\x89PNG", "png"),
    (0, b"\xFF\xD8\xFF", "jpg"),
    (0, b"GIF8", "gif"),
    (8, b"WEBP", "webp"),
    (0, b"BM", "bmp"),
    (0, b"II*\0", "tif"),
    (0, b"MM\0*", "tif"),
    (0, b"<svg", "svg"),
    (0, b"\0\x01\0\0", "ttf"),
    (0, b"true", "ttf"),
    (0, b"ttcf", "ttc"),
    (0, b"OTTO", "otf"),
    (0, b"wOFF", "woff"),
    (0, b"wOF2", "woff2"),
];

/// The embedded pictures, then the fonts, in the document's order. A picture that is only linked is left out.
pub fn embedded(document: &Document) -> Vec<Embedded> {
    let bitmaps = document.each::<Bitmap>().map(|bitmap| (EmbeddedKind::Bitmap, &bitmap.name, &bitmap.data));
    let fonts = document.each::<EmbeddedFont>().map(|font| (EmbeddedKind::Font, &font.name, &font.data));
    let file = |(kind, name, bytes): (EmbeddedKind, &String, &Bytes)| {
        let known = SIGNATURES.iter().find(|(at, mark, _)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
        Embedded { kind, name: name.clone(), extension: known.map_or("bin", |known| known.2), bytes: bytes.clone() }
    };
    bitmaps.chain(fonts).filter(|(.., bytes)| !bytes.is_empty()).map(file).collect()
}
