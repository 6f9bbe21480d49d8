//! A fault, with the bytes around it and its line of the schema.

use std::io::Write;

use formwork_codegen::inspect::{Excerpt, Fault};
use formwork_codegen::{Diagnostic, Sources};

use crate::console;

/// A JSON document can have a great many faults. Only so many get more than a line.
const MOST_EXPLAINED: usize = 3;
const OFFSET_WIDTH: usize = 8;

pub fn report(label: &str, faults: &[Fault], sources: &Sources) {
    for (index, fault) in faults.iter().enumerate() {
        let message = format!("{label}: {}", fault.error);
        if index >= MOST_EXPLAINED {
            console::error(message);
            continue;
        }
        let mut text = Diagnostic::new(fault.span, message).render(sources, true) + "\n";
        text.extend(fault.excerpt.as_ref().map(excerpt));
        _ = write!(anstream::stderr(), "{text}");
    }
}

fn excerpt(excerpt: &Excerpt) -> String {
    let place = if excerpt.decoded { "the block's decoded data" } else { "the file" };
    let is_at_end = excerpt.fault == excerpt.offset + excerpt.bytes.len() as u64;
    let mut text =
        format!("\nThe bytes {} {place}:\n", if is_at_end { "at the end of" } else { "around the fault, in" });
    if excerpt.bytes.is_empty() {
        return format!("\nThere are no bytes in {place}.\n");
    }
    let last = excerpt.fault - u64::from(is_at_end);
    for (offset, row) in hex_rows(excerpt.offset, &excerpt.bytes) {
        text += &format!("{row}\n");
        if (offset..offset + 16).contains(&last) {
            let indent = row.find(' ').unwrap_or(0) + 2 + 3 * (excerpt.fault - offset) as usize;
            text += &format!("{:indent$}\x1b[1;31m^^\x1b[0m\n", "");
        }
    }
    text
}

/// The rows of a hex dump of `bytes`, which begin at `offset`. Each comes with its own offset.
pub fn hex_rows(offset: u64, bytes: &[u8]) -> impl Iterator<Item = (u64, String)> {
    (offset..).step_by(16).zip(bytes.chunks(16)).map(|(offset, row)| {
        let hex: String = row.iter().map(|byte| format!("{byte:02x} ")).collect();
        let shown = |&byte: &u8| if byte.is_ascii_graphic() || byte == b' ' { char::from(byte) } else { '.' };
        (offset, format!("{offset:0OFFSET_WIDTH$x}  {hex:48} |{}|", row.iter().map(shown).collect::<String>()))
    })
}
