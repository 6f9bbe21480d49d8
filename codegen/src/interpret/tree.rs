//! What an inspection finds.

use std::ops::Range;

use formwork_runtime::encoding::printable;
use formwork_runtime::{Bytes, Error};

use super::Label;
use crate::Span;

/// The values of a file with their places, as far as it reads.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// A tree, flattened: each value is followed by those inside it. Values come in the order in which they are read.
    pub nodes: Vec<Node>,
    /// How many values of the outermost level are not listed.
    pub omitted: usize,
    /// There were more values than one inspection holds, and the later ones are not listed.
    pub is_cut_short: bool,
    /// Why the view's path leads to nothing, if that is so.
    pub bad_path: Option<Error>,
    /// What is odd about the file.
    pub warnings: Vec<Error>,
    /// What is wrong with it. A binary format has at most one.
    pub faults: Vec<Fault>,
    /// What the offsets count in, if that is not the file itself: a JSON file in UTF-16, as UTF-8.
    pub data: Option<Bytes>,
}

/// One value of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// How many of the listed values it is inside.
    pub depth: usize,
    /// Its name or its index. For a JSON format this is text from the file, which may hold any character.
    pub label: Label,
    /// What part it plays in the file.
    pub origin: Origin,
    /// Its type, if the schema gives it one.
    pub type_name: String,
    /// Where it begins.
    pub offset: u64,
    /// How many bytes it takes up in sequence, not counting what its offsets lead to. There is none if it did not read.
    pub size: Option<u64>,
    /// For a bit field, which bits of the integer at `offset` it has, counted from the lowest.
    pub bits: Option<Range<u32>>,
    /// It is inside a packed block, and `offset` counts from the start of the decoded data.
    pub decoded: bool,
    /// Its first bytes.
    pub bytes: Vec<u8>,
    /// Its value as a dump has it, or a union's variant. There is none for other values that hold more, nor for a run
    /// that is longer than `bytes`.
    pub value: Option<serde_json::Value>,
    /// Its value in a few words, with no control characters.
    pub summary: String,
    /// How many of the values directly inside it are not listed.
    pub omitted: usize,
    /// How many of those that are not listed in the value around it come before it.
    pub omitted_before: usize,
    /// Where the schema declares it, if it is a field or a property.
    pub span: Option<Span>,
    /// The offset that it leads to, if it is one.
    pub target: Option<u64>,
    /// For the content of a packed block, all the decoded data, while [`View::block_bytes`](super::View) lasts.
    pub data: Option<Bytes>,
}

/// What part a value plays in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A plain field or an item.
    Stored,
    /// A `let` field.
    Derived,
    /// A field that the file lacks, with its default.
    Default,
    /// A field that holds the tag of its union, and takes up no bytes.
    Tag,
    /// A quirk, which takes up no bytes.
    Quirk,
    /// An entry of an offset table. Its value is the offset, and what that leads to is inside it.
    Offset,
    /// An entry of an offset table that leads where an earlier one does.
    RepeatedOffset,
    /// Bytes that belong to no field: padding, a tail, a gap, a heap or the size of a region.
    Layout,
}

impl Origin {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Derived => "derived",
            Self::Default => "default",
            Self::Tag => "tag",
            Self::Quirk => "quirk",
            Self::Offset => "offset",
            Self::RepeatedOffset => "repeated_offset",
            Self::Layout => "layout",
        }
    }
}

impl Node {
    pub(super) fn new(depth: usize, label: Label) -> Self {
        let (type_name, offset, size, bits, decoded, bytes, value, summary) = Default::default();
        let (origin, omitted, omitted_before) = (Origin::Stored, 0, 0);
        Self {
            depth,
            label,
            origin,
            type_name,
            offset,
            size,
            bits,
            decoded,
            bytes,
            value,
            summary,
            omitted,
            omitted_before,
            span: None,
            target: None,
            data: None,
        }
    }
}

/// Something that is wrong with a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The error, as generated code gives it.
    pub error: Error,
    /// The part of the schema that was being followed.
    pub span: Option<Span>,
    /// The bytes around it, if it has a place.
    pub excerpt: Option<Excerpt>,
}

/// The bytes around a fault.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// Where the first of them is: a multiple of sixteen.
    pub offset: u64,
    /// Up to four rows of sixteen.
    pub bytes: Vec<u8>,
    /// Where the fault is. It can be at the end of the data.
    pub fault: u64,
    /// They are the decoded data of a packed block, and the offsets count from its start.
    pub decoded: bool,
}

impl Fault {
    /// A fault at `offset` in `data`.
    pub(crate) fn new(error: Error, span: Option<Span>, data: &[u8], offset: Option<u64>, decoded: bool) -> Self {
        let excerpt = offset.filter(|offset| *offset <= data.len() as u64).map(|fault| {
            let row = fault as usize / 16;
            let range = row.saturating_sub(2) * 16..data.len().min((row + 2) * 16);
            Excerpt { offset: range.start as u64, bytes: data[range].to_vec(), fault, decoded }
        });
        Self { error, span, excerpt }
    }
}

/// `1 item` or `2 items`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of `text` in quotes, safe to print.
pub(crate) fn quoted(text: &str) -> String {
    const MOST_SHOWN: usize = 60;
    let (start, rest) = text.split_at(text.char_indices().nth(MOST_SHOWN).map_or(text.len(), |(at, _)| at));
    let more = if rest.is_empty() { String::new() } else { format!("… ({})", counted(text.len(), "byte")) };
    format!("\"{}\"{more}", printable(&start.replace('\\', "\\\\").replace('"', "\\\"")))
}
