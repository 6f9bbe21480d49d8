//! The pictures and fonts that are inside a document.

use formwork_formats::glaxnimate::{Bitmap, Document, EmbeddedFont};
use formwork_runtime::Bytes;
use formwork_runtime::json::Walk;

use crate::extract::extension_of;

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

/// The embedded pictures, then the fonts, in the document's order. A picture that is only linked is left out.
pub fn embedded(document: &Document) -> Vec<Embedded> {
    let bitmaps = document.each::<Bitmap>().map(|bitmap| (EmbeddedKind::Bitmap, &bitmap.name, &bitmap.data));
    let fonts = document.each::<EmbeddedFont>().map(|font| (EmbeddedKind::Font, &font.name, &font.data));
    let file = |(kind, name, bytes): (EmbeddedKind, &String, &Bytes)| Embedded {
        kind,
        name: name.clone(),
        extension: extension_of(bytes),
        bytes: bytes.clone(),
    };
    bitmaps.chain(fonts).filter(|(.., bytes)| !bytes.is_empty()).map(file).collect()
}
